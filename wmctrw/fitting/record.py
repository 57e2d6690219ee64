"""A user's positions, as the moves that the likelihood reads."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._inputs import Floats, Integers, Measured, real
from ..model import PAPER, Model, require_start
from ..timegrid.intake import Track, intake
from ..timegrid.spacing import HOLE, Sampling, inspect_sampling
from ..walk import simulate

FEWEST = 8  # the least number of moves that can be fitted
BLUR = 0.01  # the least blur, as a share of a typical move


@dataclass(frozen=True, eq=False)
class Measurement:
    """Moves in the record's own units: a typical move, and the usual interval.

    Attributes
    ----------
    moves, spans
        The size and the duration of each move.
    holes, breaks
        True at the moves that are left out, and at those of them between two tracks.
    tick
        The grid to which the positions were rounded, or 0.
    blur
        The size of a known error that is added to every move before it is fitted.
        Without it a clean record's likelihood is infinite at the exact speeds, and
        the regular pattern of rounding errors would pass for steps.
    length, dt
        The record's two units, measured in the user's units.
    start
        How the walk began, as for `wm.simulate`.
    duration
        The duration of the whole record, which an excerpt keeps.
    """

    moves: Floats
    spans: Floats
    holes: NDArray[np.bool_]
    breaks: NDArray[np.bool_]
    tick: float
    blur: float
    length: float
    dt: float
    start: str
    duration: float
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.moves)

    @cached_property
    def lengths(self) -> Integers:
        """The number of moves in each track, counting the break before it."""
        return np.bincount(self.breaks.cumsum())

    def less(self, drift: float) -> Measurement:
        """Return the record with a constant velocity subtracted."""
        return replace(self, moves=self.moves - drift * self.spans)

    @cached_property
    def blurred(self) -> Floats:
        """The moves with the error `blur`, which is the same every time."""
        rng = np.random.default_rng(1011_6472)
        return self.moves + self.blur * rng.standard_normal(len(self))

    @cached_property
    def kinds(self) -> tuple[Floats, Integers, Floats]:
        """Group the durations: each group's mean, and each move's group and ratio."""
        kinds, used = np.where(self.breaks, -2, -1), ~self.holes
        octaves = np.log2(np.maximum(self.spans[used], 1 / 8))
        kinds[used] = np.unique(np.round(3 * octaves), return_inverse=True)[1]
        means = np.bincount(kinds[used], self.spans[used]) / np.bincount(kinds[used])
        return means, kinds, np.where(used, self.spans / means[kinds * used], 1.0)

    def excerpt(self, size: int, pieces: int = 8) -> Measurement:
        """Return about `size` moves, in pieces from all over the record."""
        used = np.flatnonzero(~self.holes | self.breaks)
        if len(used) <= 1.5 * size:
            return self
        firsts = np.linspace(0, len(used) - size // pieces, pieces).astype(int)
        chosen = used[(firsts[:, None] + np.arange(size // pieces)).ravel()]
        moves, spans, breaks = (
            a[chosen] for a in (self.moves, self.spans, self.breaks)
        )
        holes = breaks | (np.diff(chosen, prepend=-1) > 1)
        return replace(self, moves=moves, spans=spans, holes=holes, breaks=breaks)

    @property
    def units(self) -> Floats:
        """The factors that give N, tau, v, tau0, v0, noise and drift in user units."""
        speed = self.length / self.dt
        return np.array([1, 1, 1, self.dt, speed, self.length, speed])

    def imitation(self, values: Floats, rng: np.random.Generator) -> Measurement:
        """Simulate the walk with these values, at the same times and as rounded."""
        model, (noise, drift) = Model(*values[:5]), values[5:]
        start = self.start if model.is_stationary else "fresh"
        times = np.r_[0, self.spans.cumsum()]
        tracks = np.split(times, np.flatnonzero(self.breaks) + 1)
        x = np.concatenate([_walk(model, t - t[0], start, rng) for t in tracks])
        x += drift * times
        # The fitted noise includes the rounding, whose variance is tick²/12.
        x += math.sqrt(max(noise**2 - self.tick**2 / 12, 0)) * rng.normal(size=len(x))
        if self.tick:
            x = self.tick * np.round(x / self.tick + rng.random())
        return replace(self, moves=np.diff(x))


Record = Measurement  # its released name


def _walk(model: Model, times: Floats, start: str, rng: np.random.Generator) -> Floats:
    """Return the positions of a new walk at the given times, which begin at 0."""
    walk = simulate(model, times[-1] + 1, rng, start=start)
    if (np.diff(times) == 1).all():
        return walk.positions(progress=False)[:-1]
    steps = walk.steps()
    corners = np.r_[0, steps.duration.cumsum()]
    return np.asarray(np.interp(times, corners, np.r_[0, steps.displacement.cumsum()]))


def read(
    positions: Measured, dt: float | None, start: str
) -> tuple[Measurement, Integers]:
    """Return the record, and the rows of its observations, counted over all tracks."""
    require_start(PAPER, start)
    tracks = intake("positions", positions, vectors=False)
    given = np.concatenate([_coordinate(track) for track in tracks])
    seen = np.flatnonzero(~np.isnan(given))
    clocks = [
        Sampling.even(len(t.values)) if t.times is None else inspect_sampling(t.times)
        for t in tracks
    ]
    step = float(np.median([c.step for c in clocks if len(c.spans)] or 1))

    def per_move(gaps: Iterable[ArrayLike], between: float = 0) -> Floats:
        """Add up each track's gaps from one observation to the next."""
        joined = np.concatenate([np.r_[between, each] for each in gaps])
        return np.diff(joined.cumsum()[seen])

    breaks = per_move((0 * clock.spans for clock in clocks), between=1) > 0
    spans = per_move(clock.spans * (clock.step / step) for clock in clocks) * ~breaks
    usual = float(np.median(spans[spans > 0])) if spans.any() else 1.0
    spans = spans / usual
    spans = np.where(abs(spans - spans.round()) < 1e-6, spans.round(), spans)
    # The walk goes on while a market is closed, for a time that nobody knows.
    holes = (spans > HOLE) | (spans == 0) | (per_move(c.nights for c in clocks) > 0)
    moves = np.diff(given[seen].astype(float))
    sizes = np.abs(moves[~holes])
    if len(sizes) < FEWEST:
        raise ValueError(
            f"The series is too short: it has {len(sizes)} usable moves. A fit "
            f"needs at least {FEWEST}, and thousands to say much."
        )
    if not sizes.any():
        raise ValueError(
            "The series is constant, so there is no walk to fit. Check that it is "
            "the right column."
        )

    length = float(np.quantile(sizes[sizes > 0], 0.75))
    precision = np.finfo(given.dtype if given.dtype.kind == "f" else float).eps
    tick = _tick(sizes, 4 * float(precision) * float(np.abs(given[seen]).max()))
    notes = [*clocks[0].notes] if len(tracks) == 1 else []
    if left_out := np.sum(holes & ~breaks):
        notes.append(f"Moves across holes are left out: {left_out:,} in all.")
    if dt is None:  # dates are counted in samples
        times = tracks[0].times
        dt = step if times is not None and times.dtype.kind in "iuf" else 1.0
    spans, dt = np.minimum(spans, HOLE + 1), real("dt", dt, above=0) * usual
    units = tick / length, math.hypot(BLUR, tick / length / 2), length, dt
    about = start, float(spans.sum()), tuple(notes)
    return Measurement(moves / length, spans, holes, breaks, *units, *about), seen


def _coordinate(track: Track) -> NDArray[Any]:
    """Return a track's only coordinate."""
    if len(track.columns) > 1:
        raise ValueError(
            f"positions has {len(track.columns)} coordinates, but wm.fit models a walk "
            "on a line. Do not fit one coordinate alone: its speed changes with the "
            "direction of each step, and the fit would mistake that for levels. To "
            "measure how such a track spreads, use wm.msd(positions, max_lag)."
        )
    if (huge := np.abs(track.values[:, 0], dtype=float) > 1e300).any():
        name = "positions" if track.key is None else f"track {track.key!r}"
        raise ValueError(
            f"{name} holds an infinite or huge value at index {huge.argmax()}. Put "
            "NaN there, or rescale the series."
        )
    return track.values[:, 0]


def _tick(sizes: Floats, rounding: float) -> float:
    """Return the grid on which the moves lie, or 0 if they lie on none."""
    gaps = np.diff(np.unique(np.r_[0, sizes]))
    gaps = gaps[gaps > rounding]
    if not len(gaps) or np.ptp(sizes) <= rounding:  # one speed is not a grid
        return 0.0
    ticks = sizes / gaps.min()
    on_grid = np.mean(abs(ticks - ticks.round()) < 0.05) > 0.99
    return float(gaps.min()) if on_grid else 0.0
