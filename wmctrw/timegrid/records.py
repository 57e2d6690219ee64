"""A track as an array with a row for each step, and the periodic box around it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _inputs
from .._engine.machine import require_memory
from .._inputs import Floats, Integers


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

    def moves(self) -> Record:
        """Return the move over each step, which is NaN where a time is skipped."""
        moves = np.diff(np.asarray(self.values, float), axis=0)
        if self.slots is None:
            return Record(moves)
        moves[np.diff(self.slots) > 1] = np.nan
        return Record(moves, self.slots[:-1])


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
