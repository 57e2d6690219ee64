"""Warn where the values are plainly another quantity than the one that is wanted."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs import Floats, warn


def doubt_velocities(tracks: Sequence[NDArray[Any]]) -> None:
    """Warn if a coordinate wanders as positions do, in most tracks or across them."""
    samples = [np.asarray(x[:: len(x) // 1000 + 1], float) for x in tracks[:100]]
    for i in range(samples[0].shape[1]):
        parts = [x[np.abs(x[:, i]) < 1e140, i] for x in samples]
        if _wanders(parts) or np.mean([_wanders([x]) for x in parts]) > 0.5:
            return warn(
                "These velocities look like positions: they wander far, by small "
                "moves. If they are, pass of_positions=True, which takes their moves."
            )


def _wanders(parts: list[Floats]) -> bool:
    """Tell whether series spread far beyond their moves, and never in one jump.

    The variance of a random walk is about n/6 times its mean square move, while that
    of a velocity does not grow with n. A dragon's velocity arrives in one jump, and
    then it does not change at all.
    """
    x, moves = np.concatenate(parts), np.concatenate([np.diff(part) for part in parts])
    if len(moves) < 4 or x.var() <= np.clip(len(x) / 50, 2, 100) * np.mean(moves**2):
        return False
    usual, largest = np.quantile(np.abs(moves), [0.5, 1])
    return bool(usual > 1e-9 * np.ptp(x) and largest < np.ptp(x) / 3)


def doubt_coordinates(tracks: Sequence[NDArray[Any]], columns: list[Hashable]) -> None:
    """Warn if one of several coordinates is a clock, or names the tracks."""
    with np.errstate(all="ignore"):
        starts = [np.asarray(x[:100_000], float) for x in tracks[:1000]]
        moves = np.concatenate([np.diff(x, axis=0) for x in starts])
        moves = moves[np.isfinite(moves).all(axis=1)]
        for i, column in enumerate(columns if len(moves) > 2 else []):
            others = np.delete(moves, i, axis=1)
            if _is_clock(moves[:, i], others, first=i == 0):
                what = "rises evenly, as a clock does"
            elif _names_tracks(moves[:, i], others):
                what = "changes only where the others jump, as the name of a track does"
            else:
                continue
            warn(
                f"Column {column!r} counts as a coordinate, but it {what}. If it is no "
                "coordinate, leave it out, or pass the table to wm.read_tracks, with "
                "columns=, time= and track= to say which column is which."
            )


def _is_clock(own: Floats, others: Floats, first: bool) -> bool:
    """Tell from its moves whether a column ticks, perhaps from 0 for each track."""
    tick, usual = np.median(own), np.median(others, axis=0)
    even = np.mean(np.abs(own - tick) <= 0.02 * tick) > 0.6
    rounded = len(np.unique(np.round(own / tick, 3))) == 2 < len(own) / 10
    rising = tick > 0 and ((own > 0) | (own < -2 * tick)).all()
    # Along a straight line every coordinate rises evenly, so there only a first column
    # that far outruns the rest is taken for the clock.
    straight = np.mean((np.abs(others - usual) <= 0.02 * abs(usual)).all(axis=1)) > 0.8
    odd = not straight or (first and tick > 5 * abs(usual).sum() > 0)
    return bool(rising and (even or rounded) and odd)


def _names_tracks(own: Floats, others: Floats) -> bool:
    """Tell from their moves whether a column of whole numbers parts the others."""
    if not 0 < np.mean(own != 0) < 0.4 or (own % 1).any():
        return False
    sizes = np.abs(others).sum(axis=1)
    return bool(np.median(sizes[own != 0]) > 5 * np.quantile(sizes[own == 0], 0.75) > 0)


def doubt_order(values: NDArray[Any]) -> None:
    """Warn if the rows of what should be one track seem to belong to several."""
    x = np.asarray(values[:5000], float)
    x = x[(np.abs(x) < 1e140).all(axis=1)]
    if len(x) >= 60 and (_take_turns(x[:1500]) or _follow_one_another(x)):
        warn(
            "The rows seem to go from one track to another, and they are joined here. "
            "If they come from a table of several tracks, pass the whole of it, with "
            "its times and the names of its tracks, to wm.read_tracks(table)."
        )


def _take_turns(x: Floats) -> bool:
    """Tell whether rows leap across their range, but come back after a fixed count."""
    moves = np.diff(x, axis=0)
    usual, spread = (np.ptp(np.quantile(a, [0.15, 0.85], 0), 0) for a in (moves, x))
    # An orbit comes back too, but each of its moves is much like the one before.
    rough = np.sum(moves[1:] * moves[:-1], 0) < np.sum(moves**2, 0) / 3
    if not (rough & (usual > spread / 2)).any():
        return False

    def distances(lag: int) -> Floats:
        return np.sort(np.abs(x[lag:] - x[:-lag]).sum(axis=1))

    # It is no chance if 30 pairs at one lag are much closer than all but 10 neighbours.
    close = min(distances(lag)[30] for lag in range(2, len(x) // 3))
    return bool(1e-9 * np.ptp(x) < close < distances(1)[10] / 2)


def _follow_one_another(x: Floats) -> bool:
    """Tell whether a vector has several huge jumps, and hardly any of a middle size.

    A heavy tail has jumps of every size. On a line, huge jumps are taken for shocks.
    """
    sizes = np.abs(np.diff(x, axis=0)).sum(axis=1)
    usual = np.quantile(sizes, 0.75)
    if x.shape[1] == 1 or usual == 0:
        return False
    huge, large = np.flatnonzero(sizes > 20 * usual), np.sum(sizes > 5 * usual)
    # A faulty reading makes two jumps in a row.
    return bool(len(huge) > max(1, 0.9 * large) and np.mean(np.diff(huge) > 1) > 0.75)
