"""Put times on a grid, so that a lag means the same time wherever it is taken."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._inputs import Floats, Integers, warn
from .intake import Track, numbers_rows
from .records import Record
from .rounding import sharpened, unrounded
from .spacing import DAY, HOLE, as_times, closures, gaps_of, label, length

JITTER = 0.25  # steps by which a gap may miss the grid
DRIFT = 0.02  # and the share of its own length
FEW = 30  # gaps, which fit some rough grid by chance unless it is held tighter
_UNITS = {"h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


class NoGrid(ValueError):
    """Why times fit no grid, and what to do about it."""


def on_grid(tracks: list[Track]) -> list[Record]:
    """Give each row its step on a common grid, or warn that the lags count rows."""
    found, timed = [Record(track.values) for track in tracks], {}
    try:
        _refuse_row_numbers([track.times for track in tracks])
        for i, (_, values, index, _) in enumerate(tracks):
            if index is None or len(index) < 2 or (len(tracks) == 1 and is_even(index)):
                continue
            if (times := _times(index)) is None:
                continue
            if times.hasnans:
                times, values = times.dropna(), values[times.notna()]
            if times.is_monotonic_decreasing:
                times, values = times[::-1], values[::-1]
            found[i] = Record(values)
            if len(times) > 1:
                timed[i] = times
        grid = _slots(list(timed.values()), [found[i] for i in timed]) if timed else []
    except NoGrid as why:
        several = tracks[0].key is not None and " x." in str(why)
        each = ", where x is each track" if several else ""
        warn(
            f"{why}{each}. Until then the lags count rows, whatever time lies between."
        )
        return found
    for i, slots in zip(timed, grid, strict=True):
        if slots[-1] >= len(slots):
            found[i] = Record(found[i].values, slots)
    return found


def _slots(times: Sequence[pd.Index], found: Sequence[Record]) -> list[Integers]:
    """Count each track's times in the longest step that fits every gap of them all.

    A market's night, weekend or holiday is one step.
    """
    if len({t.dtype.kind in "mM" for t in times}) > 1:
        raise NoGrid("Some tracks have dates and some numbers. Give all one clock")
    written = [_ordered_gaps(t) for t in times]
    gaps, sure = unrounded(written, times)
    if not sure and _loses_samples(written, gaps, found):
        gaps = written
    elif not sure:
        lag = length(gaps[0].min(), times[0])
        warn(
            f"The times seem to be rounded, so a lag is {lag}. If instead a sample is "
            "lost at regular intervals, put a row of NaN at each lost time. If you "
            "have the frame numbers, they make a safer index."
        )
    closed = [
        closures(t, g, float(np.median(g))) for t, g in zip(times, gaps, strict=True)
    ]
    running = np.concatenate([g[~c] for g, c in zip(gaps, closed, strict=True)])
    exact, few = _exact_step(running), running.size < FEW
    frames = exact == 1 and times[0].dtype.kind not in "mM"
    step = exact if exact and (frames or few) else _rough_step(running) or exact
    if step is None:
        typical = float(np.median(running))
        fix = f'x.resample("{_frequency(typical)}").mean()'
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
    longer = commonest - single > 2.5 * (commonest + single) ** 0.5
    if (rare or longer) and numbers_rows(times[0]):
        warn(
            "Most steps of the index are longer than 1, and yet a lag is 1. If the "
            "index holds the row numbers of a table, which are not times, take the "
            "track from wm.read_tracks(table)."
        )
    elif rare or (longer and not frames):
        warn(
            f"A lag is {length(step, times[0])}, the step that fits all the times, "
            "although few samples are so close. For a longer step, resample, or drop "
            "stray rows."
        )
    if nights and (weekends or found[0].values.shape[1] > 1):
        warn(
            "Each night counts as one step, as for a market. If the walker goes on by "
            f"night, make the nights gaps with x.resample({_frequency(step)!r}).mean()."
        )
    return slots


def _loses_samples(
    written: list[Floats], even: list[Floats], found: Sequence[Record]
) -> bool:
    """Tell whether the walker moves farther in the gaps that seem to be rounded up."""
    gaps, steps = np.concatenate(written), np.concatenate(even)
    moves = np.concatenate([record.moves().values for record in found])
    squares, long = pd.Series((moves**2).sum(axis=1)), gaps > 1.5 * gaps.min()
    squares = squares.clip(0, float(squares.quantile(0.95)))  # one leap proves nothing
    doubtful, short = squares[long & (steps < 1.5 * steps.min())], squares[~long]
    if 3 * len(doubtful) < np.sum(long & (gaps < 2.5 * gaps.min())):
        return False  # among many true losses, these few may be the wrong ones
    # A lost sample doubles a random walk's mean square, so a small excess is chance.
    error = (2 / max(len(doubtful), 1) + 2 / len(short)) ** 0.5
    return doubtful.mean() > (1 + max(3 * error, 0.3)) * short.mean()


def _frequency(seconds: float) -> str:
    """Write a step as pandas takes it, such as "1.5min"."""
    unit = next((u for u in _UNITS if seconds > 0.9 * _UNITS[u]), "ns")
    return f"{round(seconds / _UNITS[unit], 1 * (unit != 'ns')):g}{unit}"


def _refuse_row_numbers(indexes: list[pd.Index | None]) -> None:
    """Notice tracks that still have the row numbers of a table that mixed them."""
    counted = [index for index in indexes if index is not None and numbers_rows(index)]
    if len(counted) > 1:
        rows, spans = np.concatenate(counted), sum(np.ptp(i) + 1 for i in counted)
        if spans > 1.5 * (np.ptp(rows) + 1) and len(np.unique(rows)) == len(rows):
            raise NoGrid(
                "The tracks seem to be indexed by a table's row numbers, which are not "
                "times. Take them from wm.read_tracks(table)"
            )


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


def _times(index: pd.Index) -> pd.Index | None:
    """Return an index as times, or None if it only names or counts the rows."""
    if isinstance(index, pd.MultiIndex):
        raise NoGrid("The time is spread over several levels. Join them into dates")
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
            "If there are several tracks, take them from wm.read_tracks(table). If "
            "there is one, keep a row for each time with x.groupby(level=0).last()"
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
    step = sharpened(step, gaps)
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
    micro = local.as_unit("us").to_numpy()  # nanoseconds span only 292 years
    seconds = (micro - micro[0]) / np.timedelta64(1, "s")

    def skipped(period: float) -> Integers:
        turn, phase = np.divmod(np.rint(seconds / step), round(period / step))
        usual, rank = np.unique(phase, return_inverse=True)
        return np.diff(turn * usual.size + rank).astype(np.int64)

    same_day = np.diff(local.normalize()).astype(np.int64) == 0
    steps = np.where(steps * step > 1.5 * DAY, skipped(7 * DAY), steps)
    return np.where(closed, np.where(same_day, skipped(DAY), 1), steps)
