"""Checks for the exercises of Chapter 8."""

from itertools import groupby

import numpy as np

from wmctrw._inputs import Floats
from wmctrw.book.checks import Answer, exercise, expect


@exercise("8.2")
def waiting_time(answer: Answer) -> None:
    rng = np.random.default_rng(82)
    for n, size, tail in [(3000, 40.0, 30), (800, 25.0, 60)]:
        moves = rng.standard_t(3, n)
        moves[n // 2] = -30.0
        right = _wait(np.abs(moves), size, tail)
        mistakes = {
            "You have counted only the days in the tail. Count the others too.": (
                right * tail / n
            ),
            "That is a chance per day, not a waiting time.": 1 / right,
            "Give the wait in days, not years.": right / 256,
            "Falls count as well as rises.": _wait(moves, size, tail),
            "The largest move must not raise the estimate of the heaviness.": (
                _wait(np.abs(moves), size, tail, cap=False)
            ),
        }
        hint = (
            "The wait is off. Find the chance that one day exceeds the size, and "
            "check which of the sorted sizes is the threshold."
        )
        expect(answer(moves.copy(), size, tail), right, hint, mistakes=mistakes)


@exercise("8.3")
def longest_rise(answer: Answer) -> None:
    cases = [
        ([-1, 2, 1, 3, -2, 1, -1], "The length is off: count moves, not positions."),
        ([1, 2, -1, -2, -1, -3, 1, -1], "A run of falls is not a run of rises."),
        ([-1, 1, 2, 0, 1, -1], "A move of zero is not a rise."),
        ([1, -1, 2, 1, 3], "A run may last until the end of the series."),
        ([2, 1, 3, -1, 1, -2], "A run may begin with the first move."),
        ([-1, -2, -1], "Think of a series with no rise at all."),
        (np.random.default_rng(83).normal(0.6, 1, 500), "It fails on a long series."),
    ]
    for moves, hint in cases:
        values = np.array(moves, dtype=float)
        lengths = [len(list(run)) for rising, run in groupby(values > 0) if rising]
        expect(answer(values), max(lengths, default=0), hint)


def _wait(sizes: Floats, size: float, tail: int, cap: bool = True) -> float:
    x = np.sort(sizes)[::-1]
    excess = np.log(x[:tail] / x[tail])
    h = (excess[1] + excess[1:].sum()) / (tail - 1) if cap else excess.mean()
    return float(len(x) / tail * (size / x[tail]) ** (1 / h))
