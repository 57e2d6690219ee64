"""Whatever `wm.msd` and `wm.vaf` are given, as arrays with a row for each step."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .. import _inputs
from .._engine.machine import require_memory
from .._inputs import Floats, Integers
from .grid import NoGrid, common_grid, is_even, times_of

_NO_COORDINATE = re.compile(
    r"(t|time|timestamp|date|frame|step|particle|track|trajectory|id)"
    r"([ _.-]?(id|\(.*))?",
    re.IGNORECASE,
)


class Record(NamedTuple):
    """A column for each coordinate, and each row's step if any step is skipped."""

    values: NDArray[Any]
    slots: Integers | None = None

    @property
    def span(self) -> int:
        """The number of steps from the first row to the last, both included."""
        return len(self.values) if self.slots is None else int(self.slots[-1]) + 1

    def present(self) -> tuple[Floats, Integers]:
        """Return the rows that lack no coordinate, and their steps."""
        values = np.asarray(self.values, float)
        whole = ~np.isnan(values).any(axis=1)
        slots = np.flatnonzero(whole) if self.slots is None else self.slots[whole]
        return values[whole], slots


def records(name: str, given: Any) -> list[Record]:
    """Return the one track in `given`, or those in a mapping, on a common grid."""
    tracks = {name: given}
    if isinstance(given, Mapping):
        tracks = {f"track {key!r}": track for key, track in given.items()}
        if not tracks:
            raise ValueError(f"{name} is empty: pass a mapping with a track or more.")
    found = [Record(_coordinates(*track)) for track in tracks.items()]
    if len(widths := {record.values.shape[1] for record in found}) > 1:
        raise ValueError(
            f"The tracks have {min(widths)} and {max(widths)} coordinates. Give each "
            "the same columns."
        )
    try:
        return _on_grid(found, list(tracks.values()))
    except NoGrid as why:
        each = isinstance(given, Mapping) and " x." in str(why)
        _inputs.warn(
            f"{why}{', where x is each track' * each}. Until then the lags count rows, "
            "whatever time lies between."
        )
        return found


def with_nan(given: Any) -> Any:
    """Write the missing values of pandas, or of a masked array, as NaN."""
    if isinstance(given, pd.Series | pd.DataFrame):
        kinds = given.dtypes if isinstance(given, pd.DataFrame) else [given.dtype]
        plain = all(isinstance(k, np.dtype) and k.kind != "O" for k in kinds)
        if not plain and np.any(given.isna()):
            return given.astype(object).to_numpy(na_value=np.nan)
    elif np.ma.is_masked(given):
        return given.astype(float).filled(np.nan)
    return given


def spread(values: Floats, slots: Integers, max_lag: int) -> Floats:
    """Put NaN at the missing steps. Holes are shortened to what no lag can cross."""
    gaps = np.minimum(np.diff(slots), max_lag + 1)
    slots = np.concatenate([[0], np.cumsum(gaps)])
    advice = "Lower max_lag, or resample to a longer step."
    require_memory(32.0 * slots[-1] * values.shape[1], "Filling the gaps", advice)
    full = np.full((slots[-1] + 1, values.shape[1]), np.nan)
    full[slots] = values
    return full


def nearest_image(moves: Floats, box: ArrayLike) -> Floats:
    """Take off each move the whole boxes that it seems to have crossed."""
    sides = _inputs.reals("box", box)
    if sides.ndim > 1 or sides.size not in (1, moves.shape[1]) or (sides <= 0).any():
        raise ValueError(
            f"box must be a positive length, or one for each of the {moves.shape[1]} "
            f"coordinates: got {box!r}."
        )
    return moves - sides * np.rint(moves / sides)


def unwrap(values: Floats, gaps: Integers, box: ArrayLike) -> tuple[Floats, str]:
    """Undo a periodic box. Return also the reason to doubt the result, if any."""
    seen = np.diff(values, axis=0)
    moves, sides, doubt = nearest_image(seen, box), np.asarray(box, float), ""
    if not len(moves):
        return values, doubt
    usual, far = moves[gaps == gaps.min()], gaps.max() / gaps.min()
    if (abs(usual.mean(0)) * far + 2 * usual.std(0) * far**0.5 > sides / 2).any():
        doubt = (
            "The walker may cross half of the box between two samples, so its turns "
            "round the box cannot be counted. Sample more often, or cut the track at "
            "its long gaps and take the pieces as separate tracks."
        )
    elif ((moves != seen).any(0) & (np.ptp(values, axis=0) > 1.1 * sides)).any():
        doubt = (
            f"The positions spread wider than box = {box!r}. Check its whole length."
        )
    turns = np.cumsum(np.rint((moves - seen) / sides), axis=0)
    return np.concatenate([values[:1], values[1:] + sides * turns]), doubt


def _coordinates(name: str, track: Any) -> NDArray[Any]:
    columns = list(track.columns) if isinstance(track, pd.DataFrame) else []
    if odd := [c for c in columns if _NO_COORDINATE.fullmatch(str(c))]:
        raise ValueError(
            f"{name} has a column {odd[0]!r}, which would count as a coordinate. "
            "Make the time the index, and keep only the coordinates, as in "
            'x.set_index("frame")[["x", "y"]]. Pass several tracks as a mapping.'
        )
    values = _inputs.numeric(name, with_nan(track))
    if values.size == 0:
        raise ValueError(f"{name} is empty: pass a series with at least one value.")
    if values.ndim == 1:
        return values[:, None]
    if values.ndim != 2 or values.shape[1] > 3:
        raise ValueError(
            f"{name} has shape {values.shape}, but must be 1-D, or have a row for each "
            "time and a column for each of up to 3 coordinates. Transpose it, or pass "
            "several tracks as a mapping."
        )
    return values


def _on_grid(found: list[Record], tracks: list[Any]) -> list[Record]:
    found, timed = found.copy(), {}
    for i, track in enumerate(tracks):
        if not isinstance(track, pd.Series | pd.DataFrame) or len(track) < 2:
            continue
        if len(tracks) == 1 and is_even(track.index):
            continue
        if (times := times_of(track.index)) is None:
            continue
        values = found[i].values
        if times.hasnans:
            times, values = times.dropna(), values[times.notna()]
        if times.is_monotonic_decreasing:  # a pair is the same either way round
            times, values = times[::-1], values[::-1]
        found[i] = Record(values)
        if len(times) > 1:
            timed[i] = times
    if not timed:
        return found
    if len({times.dtype.kind in "mM" for times in timed.values()}) > 1:
        raise NoGrid("Some tracks have dates and some numbers. Give all one clock")
    grid = common_grid(list(timed.values()))
    if grid.rare:
        _inputs.warn(
            f"A lag is {grid.step}, the step that fits all the times, although few "
            "samples are so close. For a longer step, resample, or drop stray rows."
        )
    if grid.nights and (grid.weekends or found[0].values.shape[1] > 1):
        _inputs.warn(
            "Each night counts as one step, as for a market. If the walker goes on "
            f"by night, resample at the step of {grid.step}, which makes them gaps."
        )
    for i, slots in zip(timed, grid.slots, strict=True):
        if slots[-1] >= len(slots):
            found[i] = Record(found[i].values, slots)
    return found
