"""Put times on a grid, so that a lag means the same time wherever it is taken."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._inputs import Floats, Integers
from .spacing import DAY, HOLE, as_times, closures, gaps_of, label, length

JITTER = 0.25  # steps by which a gap may miss the grid
DRIFT = 0.02  # and the share of its own length
FEW = 30  # gaps, which fit some rough grid by chance unless it is held tighter
_UNITS = {"h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


class Grid(NamedTuple):
    """Each record's rows as whole steps since its first, and what to know of them."""

    slots: list[Integers]
    step: str  # in words
    rare: bool  # few samples are as close as one step
    nights: bool  # were left out
    weekends: bool  # have samples, as a market's have not


class NoGrid(ValueError):
    """Why times fit no grid, and what to do about it."""


def common_grid(times: Sequence[pd.Index]) -> Grid:
    """Find the longest step of which every gap, in every record, is a multiple.

    A market's night, weekend or holiday is one step.
    """
    gaps = [_ordered_gaps(t) for t in times]
    closed = [
        closures(t, g, float(np.median(g))) for t, g in zip(times, gaps, strict=True)
    ]
    running = np.concatenate([g[~c] for g, c in zip(gaps, closed, strict=True)])
    exact, few = _exact_step(running), running.size < FEW
    frames = exact == 1 and times[0].dtype.kind not in "mM"
    step = exact if exact and (frames or few) else _rough_step(running) or exact
    if step is None:
        typical = float(np.median(running))
        unit = next((u for u in _UNITS if typical > 0.9 * _UNITS[u]), "ns")
        rounded = round(typical / _UNITS[unit], 1 * (unit != "ns"))
        fix = f'x.resample("{rounded:g}{unit}").mean()'
        if times[0].dtype.kind not in "mM":
            fix = f"x.groupby(x.index // {typical:.3g}).mean()"
        raise NoGrid(
            f"The times lie on no grid, about {length(typical, times[0])} apart. "
            f"Resample them, as with {fix}"
        )
    slots, nights, weekends = [], False, False
    for t, g, c in zip(times, gaps, closed, strict=True):
        steps = np.rint(g / step).astype(np.int64)
        if c.any():
            steps, nights = _open_steps(t, steps, c, step), step < 0.9 * DAY
            weekends |= {5, 6} <= set(pd.DatetimeIndex(t).day_of_week.unique())
        slots.append(np.concatenate([[0], np.cumsum(steps)]))
    # Where samples are lost by chance, one step is still the commonest gap.
    single = np.sum(running < 1.5 * step)
    commonest = np.unique(np.rint(running / step), return_counts=True)[1].max()
    rare = single < 0.05 * running.size and not (frames and few)
    rare |= commonest - single > 2.5 * (commonest + single) ** 0.5 and not frames
    return Grid(slots, length(step, times[0]), bool(rare), nights, weekends)


def is_even(index: pd.Index) -> bool:
    """Tell quickly whether an index has equal steps, as most long ones do."""
    if isinstance(index, pd.RangeIndex):
        return True
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        t = np.asarray(index.array.view("int64"))
    elif isinstance(index.dtype, np.dtype) and index.dtype.kind in "if":
        t = index.to_numpy()
    else:
        return False
    step, chunk = t[1] - t[0], 2**15
    parts = (np.diff(t[i : i + chunk + 1]) for i in range(0, t.size - 1, chunk))
    return step > 0 and all(
        0.999 * step <= g.min() and g.max() <= 1.001 * step for g in parts
    )


def times_of(index: pd.Index) -> pd.Index | None:
    """Return an index as times, or None if it only names or counts the rows."""
    if isinstance(index, pd.MultiIndex):
        raise NoGrid(
            "The index has several levels. If the first names the track, pass "
            "{k: t.droplevel(0) for k, t in x.groupby(level=0)}"
        )
    if index.dtype == object:
        index = index.infer_objects()
    times = as_times(index)
    text = times is None and index.inferred_type == "string"
    if text and index.str.match(r"\s*\d+[-/.:]\d").all():
        raise NoGrid(
            f"The times are text, such as {index[0]!r}. Convert them with "
            "pd.to_datetime, pd.to_timedelta or pd.to_numeric"
        )
    return times


def _ordered_gaps(times: pd.Index) -> Floats:
    if not times.is_monotonic_increasing or not (gaps := gaps_of(times)).all():
        if times.is_unique:
            raise NoGrid("The times are out of order. Sort them with x.sort_index()")
        raise NoGrid(
            f"The time {label(times[times.duplicated()][0])} occurs more than once. "
            "If there are several tracks, pass a mapping of them, as wm.read_tracks "
            "returns. If there is one, keep one row for each time"
        )
    if not np.isfinite(gaps).all():
        raise NoGrid("A time is infinite. Mend the index")
    return gaps


def _exact_step(gaps: Floats) -> float | None:
    """Try the shortest gap and its fractions, down to a tenth of the usual gap."""
    shortest = float(gaps.min())
    for parts in range(1, int(HOLE * shortest / np.median(gaps)) + 1):
        steps = gaps / (shortest / parts)
        if np.abs(steps - np.rint(steps)).max() < 1e-3:
            return shortest / parts
    return None


def _rough_step(gaps: Floats) -> float | None:
    """Try the shortest gaps, allowing for a clock's jitter or rounding."""
    step = float(gaps[gaps <= 1.6 * gaps.min()].mean())
    if HOLE * step < np.median(gaps):
        return None
    for reach in (4, 32, 256):  # longer gaps sharpen the estimate
        near = gaps[gaps < reach * step]
        step = float(near.sum() / np.rint(near / step).sum())
    return step if _fits(gaps / step) else None


def _fits(steps: Floats) -> bool:
    """See that each gap is near a whole number, and that the misses do not add up."""
    whole = np.rint(steps)
    runs = np.arange(0, steps.size, 32)
    misses = np.concatenate([steps - whole, np.add.reduceat(steps - whole, runs) / 2])
    spans = np.concatenate([whole, np.add.reduceat(whole, runs) / 2])
    allowed = (JITTER + DRIFT * spans) * (0.35 if steps.size < FEW else 1)
    return bool((np.abs(misses) <= allowed).all())


def _open_steps(
    times: pd.Index, steps: Integers, closed: np.ndarray, step: float
) -> Integers:
    """Count only the steps at which a market is usually open."""
    local = pd.DatetimeIndex(times).tz_localize(None)
    seconds = np.asarray((local - local[0]) / pd.Timedelta(seconds=1))

    def skipped(period: float) -> Integers:
        turn, phase = np.divmod(np.rint(seconds / step), round(period / step))
        usual, rank = np.unique(phase, return_inverse=True)
        return np.diff(turn * usual.size + rank).astype(np.int64)

    same_day = np.diff(local.normalize()).astype(np.int64) == 0
    steps = np.where(steps * step > 1.5 * DAY, skipped(7 * DAY), steps)
    return np.where(closed, np.where(same_day, skipped(DAY), 1), steps)
