"""The detector's loops: stretches, and a race of waits."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._inputs import Floats, Integers
from .machine import kernel


@kernel()
def cut(x: Floats, holes: NDArray[np.bool_], tolerance: float, ends: Integers) -> int:
    """Fill `ends` with the first and last sample of each stretch, and count them.

    A stretch goes from one extreme to the next. It is over at a hole, or once the
    series has come back from its extreme by more than `tolerance`.
    """
    count = way = low = high = 0  # way: +1 rising, −1 falling, 0 not yet known
    for i in range(1, len(x) + 1):
        if i == len(x) or holes[i - 1]:
            ends[count, 0], ends[count, 1] = min(low, high), max(low, high)
            count += abs(way)
            way, low, high = 0, i, i
        elif way >= 0 and x[high] - x[i] > tolerance:
            ends[count, 0], ends[count, 1] = low, high
            count += abs(way)
            way, low = -1, i
        elif way <= 0 and x[i] - x[low] > tolerance:
            ends[count, 0], ends[count, 1] = high, low
            count += abs(way)
            way, high = 1, i
        elif way >= 0 and x[i] > x[high]:
            high = i
        elif way <= 0 and x[i] < x[low]:
            low = i
    return count


@kernel()
def measure(x: Floats, ends: Integers, out: Floats) -> None:
    """Fill `out` with four numbers for each stretch, and trim a still beginning.

    They are its size, its number of moves other than zero, its largest move, and how
    far it advances in its middle half.
    """
    for k in range(len(ends)):
        first, last = ends[k, 0], ends[k, 1]
        while x[first + 1] == x[first]:
            first += 1
        moves, largest = 0, 0.0
        for i in range(first, last):
            move = abs(x[i + 1] - x[i])
            moves += move > 0
            largest = max(largest, move)
        quarter = (last - first) // 4
        ends[k, 0] = first
        out[0, k], out[1, k], out[2, k] = abs(x[last] - x[first]), moves, largest
        out[3, k] = abs(x[last - quarter] - x[first + quarter])


@kernel()
def outlasts(ours: Floats, theirs: Floats) -> float:
    """Chance that one chain of exponential waits, given by means, outlasts another.

    Neither wait has a memory, so whenever one ends the race starts afresh.
    """
    chance = np.zeros(len(theirs) + 1)  # by the number of their waits left
    chance[0] = 1.0
    for a in ours:
        for left, b in enumerate(theirs):
            chance[left + 1] = (a * chance[left] + b * chance[left + 1]) / (a + b)
    return chance[-1]
