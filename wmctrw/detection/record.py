"""Turn what the user passed into the positions and moves that are tested."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inputs import Floats, Integers, real, series
from ..timegrid.intake import one_series, with_nan
from ..timegrid.records import unwrap
from ..timegrid.spacing import Sampling, as_times, inspect_sampling
from .report import Candidate

SHORTEST = 30  # observations
BLOCKS = 32  # the trend is the median of the mean moves in this many blocks


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The observed positions, without the missing ones."""

    x: Floats  # unwrapped, if there is a box
    sampling: Sampling
    rounding: float  # the most by which floating-point error makes equal moves differ
    length: int  # how many values were passed
    rows: Integers  # which of those values x holds
    index: pd.Index | None  # the labels of x, if a Series was passed
    box: float | None
    doubt: str  # why the unwrapping may be wrong, if it may

    @classmethod
    def of(
        cls, positions: ArrayLike | pd.Series, box: float | None = None
    ) -> Trajectory:
        """Check the positions, drop the missing ones and unwrap the rest."""
        positions = one_series(positions)
        given = values("positions", positions)
        rows = np.flatnonzero(~np.isnan(given))
        x = given[rows].astype(np.float64, copy=False)
        index = positions.index[rows] if isinstance(positions, pd.Series) else None
        if len(x) < SHORTEST:
            raise ValueError(
                f"The series is too short: {len(x)} observations have no tail to "
                f"compare with. Pass at least {SHORTEST}, and better some hundreds."
            )
        if max(-x.min(), x.max()) > 1e300:
            raise ValueError("The positions are too large to subtract: rescale them.")
        sampling, doubt = _sampling(index, rows), ""
        if box is not None:
            box = real("box", box, above=0)
            gaps = np.where(sampling.holes, 1, np.rint(sampling.spans).clip(1))
            free, doubt = unwrap(x[:, None], gaps, box)
            x = free[:, 0]
        low, high = float(x.min()), float(x.max())
        if low == high:
            raise ValueError(
                f"The series is constant (every value is {low:g}), so there is no "
                "event to test. Check that it is the right column."
            )
        precision = np.finfo(given.dtype if given.dtype.kind == "f" else float).eps
        rounding = 4 * max(float(precision), 2.0**-52) * max(-low, high, box or 0)
        return cls(x, sampling, rounding, len(given), rows, index, box, doubt)

    @cached_property
    def moves(self) -> Floats:
        """The changes of position."""
        return np.diff(self.x)

    @cached_property
    def grid(self) -> float:
        """The step to which the positions were rounded, or a tiny one if none."""
        return grid(self.moves)

    @cached_property
    def trend(self) -> float:
        """The background drift per move, or 0 if the blocks do not agree on one."""
        kept = (self.moves != 0) & ~self.sampling.holes
        moves, spans = self.moves[kept], self.sampling.spans[kept].clip(1e-9)
        if len(moves) < BLOCKS:
            return 0.0
        starts = np.arange(BLOCKS) * len(moves) // BLOCKS
        drifts = np.add.reduceat(moves, starts) / np.add.reduceat(spans, starts)
        trend = float(np.median(drifts))
        # The median absolute deviation is about three standard errors of the median.
        return trend if abs(trend) > np.median(np.abs(drifts - trend)) else 0.0

    def without_trend(self) -> Trajectory:
        """Take the trend off each move. A sample that stands still stays still."""
        moves = self.moves - self.trend * self.sampling.spans
        moves[(self.moves == 0) | (np.abs(moves) <= 2 * self.rounding)] = 0
        return replace(self, x=np.append(0.0, moves.cumsum()))

    def observe(self, made: ArrayLike) -> Trajectory:
        """Return a simulated series as it would be recorded, with the same gaps."""
        x = values("the series that null returns", made).astype(np.float64, copy=False)
        if len(self.x) < self.length and abs(len(x) - self.length) <= 1:
            x = x[np.minimum(self.rows, len(x) - 1)]
        if abs(len(x) - len(self.x)) > 1:
            raise ValueError(
                f"null returned {len(x):,} positions, but the series has "
                f"{self.length:,}. Make it return as many: extremes grow with length."
            )
        # Summed moves lack one position, and a walk of n samples has one more.
        x = np.append(x, x[-1])[: len(self.x)]
        if np.isnan(x).any():
            raise ValueError(
                "null returned NaN where the series has a value. If it is made from "
                "the series' moves, use those that exist: moves[~np.isnan(moves)]."
            )
        return replace(self, x=np.unwrap(x, period=self.box) if self.box else x)

    def candidate(self, first: int, last: int) -> Candidate:
        """Describe an event, as yet untested, in the user's rows and labels."""
        across = self.moves[first:last][self.sampling.holes[first:last]].sum()
        size = float(self.x[last] - self.x[first] - across)
        row, final = self.rows[[first, last]].tolist()
        labels = self.rows if self.index is None else self.index
        start, end = labels[[first, last]].tolist()
        return Candidate(1.0, start, end, final - row, size, tail=0, row=row)

    def ends(self, event: Candidate) -> list[int]:
        """Return the places in `x` at which an event begins and ends."""
        return self.rows.searchsorted([event.row, event.row + event.duration]).tolist()


Record = Trajectory  # the name under which it was released


def grid(moves: Floats) -> float:
    """Estimate the step to which the positions were rounded, called the tick.

    If many samples stand still, then many moves are of one tick. So a low quantile
    of their sizes finds the tick even if it varies, as in the logarithm of a price.
    """
    sizes = np.abs(moves[moves != 0])
    if not len(sizes):
        return 0.0
    still = 1 - len(sizes) / len(moves)
    return float(np.quantile(sizes, still / 2) if still else sizes.min())


def values(name: str, given: Any) -> np.ndarray:
    """Return one series of numbers as an array, with NaN for the missing ones."""
    array = series(name, with_nan(given))
    if np.isinf(array).any():
        raise ValueError(
            f"{name} holds an infinite value at index {np.isinf(array).argmax()}. If "
            "nothing was measured there, make it NaN, which marks a missing sample."
        )
    return array


def _sampling(index: pd.Index | None, rows: Integers) -> Sampling:
    """Describe the spacing. Where the index holds no times, the rows are the clock."""
    if index is not None and as_times(index) is not None:
        return inspect_sampling(index)
    unbroken = rows[-1] - rows[0] < len(rows)
    return Sampling.even(len(rows)) if unbroken else inspect_sampling(pd.Index(rows))
