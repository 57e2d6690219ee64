"""Checks for the exercises of Chapter 7."""

import numpy as np
from scipy.optimize import brentq

from wmctrw.book.checks import Answer, exercise, expect
from wmctrw.detection import mrs_p_value, stretches


@exercise("7.2")
def longest_run(answer: Answer) -> None:
    broken = "A zero has ended a run. It should be passed over."
    counted = "Zeros have been counted as moves."
    cases: list[tuple[list[int], int, dict[str, int]]] = [
        ([-1, 2, 1, 3, -1, -2, 1], 3, {"That is a distance, not a count of moves.": 6}),
        ([1, -1, -2, -1, -1, 1, 1, -1], 4, {"Falling runs count too.": 2}),
        ([1, -1, 1, 1, 1], 3, {"The run that ends the record is missing.": 1}),
        ([1, 1, 1, -1, 1], 3, {"The run that opens the record is missing.": 1}),
        ([-1, 1, 1, 0, 1, 1, -1], 4, {broken: 2, counted: 5}),
        ([1, -1, -1, 0, -1, -1, 1], 4, {broken: 2, counted: 5}),
        ([1, 1, 0, 0, 0, 0, -1, 1], 2, {counted: 4}),
    ]
    for moves, length, mistakes in cases:
        hint = f"The length is off for the moves {moves}. Count them by hand."
        expect(answer(np.array(moves)), length, hint, mistakes=mistakes)


@exercise("7.3")
def critical(answer: Answer) -> None:
    for K, m in [(30, 4), (80, 8)]:
        mistakes = {
            "The sum still holds the largest excesses.": _exceeded(0.05, K, 0),
            "That is the wrong end of the distribution.": _exceeded(0.95, K, m),
        }
        hint = "The value is off. Sort each tail, largest first, and draw enough tails."
        expect(answer(K, m), _exceeded(0.05, K, m), hint, mistakes=mistakes, rtol=0.04)


@exercise("7.6")
def worst_drawdown(answer: Answer) -> None:
    cases: list[tuple[list[int], int, dict[str, int]]] = [
        (
            [0, 9, 5, 6, 2, 8, 7],
            0,
            {"Rises do not count.": 9, "Give the depth as a positive number.": -4},
        ),
        ([9, 5, 6, 2, 8, 7], 1, {"A rebound of just the tolerance is forgiven.": 4}),
        ([9, 5, 7, 9, 6], 3, {"A drawdown ends at its lowest point.": 2}),
        ([9, 4, 5, 6, 7, 1], 2, {"Measure a rebound from the lowest point.": 8}),
        ([5, 4, 6, 3, 4, 0], 3, {"A drawdown starts at the highest point.": 5}),
    ]
    walk = np.random.default_rng(0).integers(-3, 4, 300).cumsum().tolist()
    for path, tolerance, mistakes in [*cases, (walk, 2, {}), (walk, 5, {})]:
        x = np.array(path, dtype=float)
        first, last = stretches(x, tolerance).T
        right = (x[first] - x[last]).max()
        which = "a long path" if path is walk else path
        hint = f"The depth is off for {which} with a tolerance of {tolerance}."
        expect(answer(x.copy(), tolerance), right, hint, mistakes=mistakes)


def _exceeded(chance: float, K: int, m: int) -> float:
    return float(brentq(lambda t: mrs_p_value(t, K, m) - chance, 0, 100))
