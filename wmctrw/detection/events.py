"""Cut a series into the events that are compared: jumps, stretches, windows, lines."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._engine.detection import cut, measure
from .._inputs import Floats, Integers, real, reals, series
from .record import Trajectory, grid
from .report import Candidate

ONE_MOVE = 0.75  # a stretch that owes more of its size to one move is a shock


class Events(NamedTuple):
    """The sizes of all events of one kind, and the ends of the largest."""

    sizes: Floats
    tick: float  # the step to which the sizes are rounded
    first: int
    last: int
    measure: str = "move"  # this and the next two are explained in Candidate
    tolerance: float | None = None
    usual: float = 0.0
    padding: float = 0.0  # how much a large event gains by merging with small ones
    mean: float | None = None  # of all the events, if `sizes` holds only the largest

    def candidate(self, record: Trajectory) -> Candidate:
        """Describe the largest event, as yet untested."""
        event = record.candidate(self.first, self.last)
        return replace(
            event, measure=self.measure, tolerance=self.tolerance, usual=self.usual
        )


def jumps(record: Trajectory, count: int = 1) -> list[Events]:
    """Take the largest move of each run, so that a fast step counts only once.

    The `count` results differ only in their ends, which mark the largest in turn.
    """
    moves, usual = _comparable(record)
    sizes = np.where(record.sampling.holes, 0.0, np.abs(moves))
    ends, _ = _cut(np.append(0.0, np.sign(moves).cumsum()), record.sampling.holes, 0.0)
    if not len(ends):
        return [Events(np.empty(0), 0.0, 0, 0)]
    peaks = np.maximum.reduceat(sizes, ends[:, 0])
    tick = max(grid(moves), _spacing(peaks, record.rounding), record.rounding)
    top = np.flatnonzero(peaks >= largest(peaks, count)[-1])
    top = top[np.argsort(-peaks[top], kind="stable")]  # of equal moves, the earlier
    places = [int(a + sizes[a:b].argmax()) for a, b in ends[top[:count]]]
    return [Events(peaks, tick, i, i + 1, usual=usual) for i in places]


def stretches(positions: ArrayLike, tolerance: float = 0.0) -> Integers:
    """Cut a series into rises and falls that forgive setbacks up to `tolerance`.

    These are the ε-drawups and ε-drawdowns of Johansen and Sornette. Each goes from
    one extreme to the next, and is over once the series has come back from that
    extreme by more than the tolerance.

    Returns
    -------
    ndarray
        One row for each stretch: its first and its last sample.

    Examples
    --------
    >>> stretches([0, 3, 2, 6, 1], tolerance=1).tolist()
    [[0, 3], [3, 4]]
    """
    x = reals("positions", series("positions", positions))
    return _cut(x, np.zeros(len(x), dtype=bool), checked_tolerance(tolerance))[0].copy()


def checked_tolerance(tolerance: float) -> float:
    """Return a tolerance, which is a distance."""
    return float(reals("tolerance", real("tolerance", tolerance), least=0))


def ladder(record: Trajectory) -> Iterator[float]:
    """Yield the tolerances: 0, then the median move, twice that, and so on."""
    yield 0.0
    sizes = np.abs(record.moves[record.moves != 0])
    median = float(np.median(sizes[:: 1 + len(sizes) // 10**5]))
    yield from (median * 2**k for k in range(1000))


def sustained(record: Trajectory, tolerance: float, plain: bool) -> list[Events]:
    """Return the stretches at a tolerance, by duration and by size.

    A sample without a move neither counts nor ends a stretch. A hole ends it. Unless
    the stretches are to be `plain`, one that is mostly a single move is left to the
    test for shocks, and they are also judged by their steepness, size / √duration.
    """
    slack = tolerance + record.rounding if tolerance else 0.0
    ends, (size, duration, top, middle) = _cut(record.x, record.sampling.holes, slack)
    tick = max(record.grid, record.rounding)

    def among(kept: NDArray[np.bool_], values: Floats, measure: str) -> Events:
        first, last = ends[(values * kept).argmax()].tolist() if kept.any() else (0, 0)
        return Events(values[kept], tick, first, last, measure, tolerance)

    # A pause under noise makes a long stretch that goes nowhere, so it is passed over.
    longest = (duration * (middle >= tolerance)).max(initial=0)
    lasting = among(duration <= longest, duration, "duration")
    # A run joins a long step to its short neighbours. They add more where the mean run
    # is longer than a fair coin's 2. That mean omits the longest, which may be dragons.
    lengths = lasting.sizes
    mean = (lengths.sum() - largest(lengths, 10).sum()) / max(len(lengths), 1)
    kinds = [
        lasting._replace(tick=1.0, padding=1.5 * max(mean - 2, 0)),
        among(plain | (top <= ONE_MOVE * size), size, "size"),
    ]
    if not plain and len(ends):
        steepness, kept = size / np.sqrt(duration), top <= size / 2
        rises = record.x[ends[:, 1]] > record.x[ends[:, 0]]
        alike = rises == rises[(steepness * kept).argmax()]
        # If the large moves all go one way, the other way's light tail is left out.
        if alike[top >= largest(top, 20)[-1]].mean() >= 0.8:
            kept &= alike
        kinds.append(among(kept, steepness, "steepness"))
    return kinds


def runs(moves: Floats, holes: NDArray[np.bool_]) -> Events:
    """Count the moves in each run in one direction."""
    ends, (lengths, *_) = _cut(np.append(0.0, np.sign(moves).cumsum()), holes, 0.0)
    first, last = ends[lengths.argmax()].tolist() if len(ends) else (0, 0)
    return Events(lengths, 1.0, first, last, "duration", 0.0)


def steady_path(record: Trajectory) -> Floats:
    """Return the path without its mean drift, and with its few largest moves clipped.

    A shock then does not pass for a drift in the windows that hold it.
    """
    holes = record.sampling.holes
    moves, few = record.moves[~holes], 2 + math.isqrt(len(holes)) // 10
    moves = moves.clip(-largest(-moves, few)[-1], largest(moves, few)[-1])
    path = np.zeros(len(record.x))
    path[1:][~holes] = moves - moves.mean()
    return path.cumsum()


def windows(path: Floats) -> Iterator[Events]:
    """Yield the displacements over sliding windows, from 2 samples to half the path."""
    halves = np.arange(2, int(2 * np.log2(len(path) / 2 - 1)) + 1)
    for width in np.round(2 ** (halves / 2)).astype(int).tolist():
        stride = 1 + width // 8
        sizes = np.abs(path[width::stride] - path[:-width:stride])
        # Windows overlap, so each block of the path gives only its largest.
        block = math.ceil(len(sizes) / min(len(path) // (2 * width), 200))
        peaks = np.maximum.reduceat(sizes, np.arange(0, len(sizes), block))
        first = stride * int(sizes.argmax())
        yield Events(peaks, 0.0, first, first + width, "window", mean=sizes.mean())


def sharpened(window: Events, path: Floats) -> Events:
    """Move the largest window's ends in turn to where a constant drift is likeliest."""
    first, last = window.first, window.last
    way = np.sign(path[last] - path[first])
    for _ in range(3):
        width = last - first
        a = np.arange(max(first - width, 0), first + (width + 1) // 2)
        first = int(a[np.argmax(way * (path[last] - path[a]) / np.sqrt(last - a))])
        b = np.arange(last - (width - 1) // 2, min(last + width + 1, len(path)))
        last = int(b[np.argmax(way * (path[b] - path[first]) / np.sqrt(b - first))])
    return window._replace(first=first, last=last)


def line_ends(moves: Floats, rounding: float) -> Integers:
    """Return the samples at which the series begins, changes its velocity or ends."""
    corners = np.flatnonzero(np.abs(np.diff(moves)) > rounding) + 1
    return np.concatenate([[0], corners, [len(moves)]])


def longest_line(moves: Floats, rounding: float) -> tuple[int, int]:
    """Return the ends of the longest stretch of equal moves."""
    ends = line_ends(moves, rounding)
    best = int(np.diff(ends).argmax())
    return int(ends[best]), int(ends[best + 1])


def largest(values: Floats, count: int) -> Floats:
    """Return the `count` largest values in falling order, in linear time."""
    if len(values) > 200 * count:  # first drop all but the largest few, by a sample
        values = values[values >= largest(values[::20], count)[-1]]
    first = max(len(values) - count, 0)
    return np.sort(np.partition(values, first)[first:])[::-1] if len(values) else values


def _cut(x: Floats, holes: NDArray, tolerance: float) -> tuple[Integers, Floats]:
    """Return the stretches' ends, and what `measure` says of each."""
    x = np.require(x, requirements=["C", "W"])  # so that one compiled version serves
    ends = np.empty((len(x), 2), dtype=np.int64)
    ends = ends[: cut(x, holes, tolerance, ends)]
    measures = np.empty((4, len(ends)))
    measure(x, ends, measures)
    return ends, measures


def _comparable(record: Trajectory) -> tuple[Floats, float]:
    """Scale the moves over gaps and nights to the rest, and take off a strong drift."""
    moves = record.moves / np.maximum(record.sampling.spans, 1.0)
    nights = record.sampling.nights
    if nights.any():
        by_night, by_day = np.abs(moves[nights]).mean(), np.abs(moves[~nights]).mean()
        if by_night > by_day > 0:
            moves[nights] *= by_day / by_night
    drifts = max(np.mean(moves > 0), np.mean(moves < 0)) > 0.75
    usual = float(np.median(moves)) if drifts else 0.0
    return moves - usual, usual


def _spacing(peaks: Floats, rounding: float) -> float:
    """Return the gap between the two largest sizes that recur, such as two speeds."""
    top = largest(peaks, 2000)
    recurring = top[:-5][top[:-5] - top[5:] <= rounding]
    gaps = -np.diff(recurring)
    return float(next(iter(gaps[gaps > rounding]), 0.0))
