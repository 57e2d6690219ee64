"""The MSD and the VAF over the pairs that exist.

Let the mask m be 1 at a sample and 0 at a gap, and put the value 0 there too. Then the
lag sum of m counts the pairs, and every other sum over them is a lag sum of the values
with themselves or with m. Sums add, over blocks, coordinates and tracks alike.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _inputs
from .._engine.blocks import lag_that_fits
from .._engine.running import Run
from .._engine.windows import cross, windows
from .._inputs import Floats, Integers
from .records import nearest_image, records, spread, unwrap

Track = tuple[Floats, Integers]  # the rows that are there, and their steps


def estimate(
    name: str,
    whole: Callable[[Floats, int], Floats],
    given: Any,
    max_lag: int,
    box: ArrayLike | None,
    progress: bool | None,
) -> tuple[Floats, Integers]:
    """Return the MSD of "positions" or the VAF of "velocities", and the counts.

    `whole` does the same, and faster, for one coordinate with no gap.
    """
    found, lag = records(name, given), lag_that_fits(max_lag, 1)
    if not isinstance(given, Mapping):
        _inputs.lag_within(lag, found[0].span)
        if found[0].slots is None and box is None:
            with suppress(_inputs.Missing):
                curves = [whole(x, lag) for x in found[0].values.T]
                return np.sum(curves, axis=0), found[0].span - np.arange(lag + 1)
    for record in found:
        for x in record.values.T:
            _inputs.require_finite(name, np.where(np.isinf(x), x, 0))
    tracks = [track for record in found if len((track := record.present())[0])]
    if not tracks:
        raise ValueError(f"{name} holds only NaN. Check that it is the right column.")
    if max(np.abs(values).max() for values, _ in tracks) > 1e140:
        raise ValueError(f"The squares of the {name} overflow. Use larger units.")
    with Run(sum(len(slots) for _, slots in tracks), 1, progress) as run:
        return (_msd if name == "positions" else _vaf)(tracks, lag, box, run)


def _msd(
    tracks: list[Track], max_lag: int, box: ArrayLike | None, run: Run
) -> tuple[Floats, Integers]:
    """Add up (b − a)² = a² + b² − 2ab over the pairs (a, b)."""
    pairs, squares = np.zeros(max_lag + 1, np.int64), np.zeros(max_lag + 1)
    for values, slots in tracks:
        if box is not None:
            values, doubt = unwrap(values, np.diff(slots), box)
            if doubt:
                _inputs.warn(doubt)
        X = spread(values, slots, max_lag)
        lag = min(max_lag, len(X) - 1)
        count, total, size = np.zeros(lag + 1), np.zeros(lag + 1), 0.0
        for a, m_a, b, m_b in windows(X, lag, centred=True):
            a2, b2 = (a**2).sum(axis=0), (b**2).sum(axis=0)
            count += np.rint(cross(m_a, m_b, lag))
            total += cross(np.stack([a2, m_a, *a]), np.stack([m_b, b2, *(-2 * b)]), lag)
            size += b2.sum()
            run.advance(m_a.sum())
        total[0] = 0.0
        # Where the three terms nearly cancel, rounding would show: sum those directly.
        for k in np.flatnonzero((count > 0) & (total < 1e-5 * size))[1:]:
            total[k] = np.nansum((X[k:] - X[:-k]) ** 2)
        pairs[: lag + 1] += count.astype(np.int64)
        squares[: lag + 1] += np.where(count > 0, total, 0.0)
    return _mean(squares, pairs), pairs


def _vaf(
    tracks: list[Track], max_lag: int, box: ArrayLike | None, run: Run
) -> tuple[Floats, Integers]:
    """Add up ab, a and b over the pairs (a, b), for each coordinate."""
    if box is not None:
        tracks = [(nearest_image(u, box), slots) for u, slots in tracks]
    shift = np.concatenate([u for u, _ in tracks]).mean(axis=0)
    pairs, sums = (
        np.zeros(max_lag + 1, np.int64),
        np.zeros((shift.size, 3, max_lag + 1)),
    )
    for u, slots in tracks:
        y = spread(u - shift, slots, max_lag)
        lag = min(max_lag, len(y) - 1)
        for a, m_a, b, m_b in windows(y, lag):
            pairs[: lag + 1] += np.rint(cross(m_a, m_b, lag)).astype(np.int64)
            for own, p, q in zip(sums[..., : lag + 1], a, b, strict=True):
                own += cross(p, q, lag), cross(p, m_b, lag), cross(m_a, q, lag)
            run.advance(m_a.sum())
    product, early, late = _mean(sums, pairs).swapaxes(0, 1)
    return (product - early * late).sum(axis=0), pairs


def _mean(sums: Floats, pairs: Integers) -> Floats:
    return sums / np.where(pairs > 0, pairs, np.nan)
