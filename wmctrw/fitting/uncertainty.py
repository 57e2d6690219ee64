"""From the likelihood's peaks to an estimate, and draws of plausible parameters."""

from __future__ import annotations

import math

import numpy as np

from .._inputs import Floats
from .landscape import Landscape, Peak
from .null import without_strongest
from .record import Measurement
from .space import DRIFT, IDENTITY, LOWEST, NOISE, TAU, V0, V, along_ridge
from .speeds import straight_speeds

DRAWS = 4000
MARGIN = 1.2  # a factor on each variance, which the approximate filter underestimates
SHORT, SHORT_IF_CUT = 1500, 100  # with fewer moves, the bias is too small to matter
RESOLVED = 25  # v is trusted if this many steps tell neighbouring levels' speeds apart


def estimate(
    land: Landscape, peaks: list[Peak], uncut: Measurement | None = None
) -> tuple[Floats, Floats]:
    """Return the best point, and draws around all the peaks, free of their bias.

    If the record has lost its strongest events, `uncut` is what it was before.
    """
    points, heights, covariances, *_ = map(np.array, zip(*peaks, strict=True))
    best, rng = points[0], np.random.default_rng(2)
    bias, doubt = _bias(land, best, uncut)
    # Rounding errors follow the path, so the filter can miss their variance, tick²/12,
    # or count it twice. That is two standard errors, and the axis is ln(variance) / 2.
    doubt[NOISE, NOISE] += (land.record.tick**2 / 48 / math.exp(2 * best[NOISE])) ** 2
    covariances = (MARGIN * covariances + doubt) * (1 + 1e-6 * IDENTITY)
    roots = np.linalg.cholesky(covariances + 1e-30 * IDENTITY)  # held axes have none
    # To be cautious, the differences in log-likelihood between the peaks are halved.
    odds = np.exp((heights - heights[0]) / 2)
    chosen = rng.choice(len(peaks), DRAWS, p=odds / odds.sum())
    normal = rng.normal(size=(DRAWS, len(best)))
    draws = points[chosen] + np.einsum("dij,dj->di", roots[chosen], normal)
    if land.space.free[TAU] and land.space.free[V] and _unresolved(land, best):
        draws = _other_ladders(draws, rng)
    return land.space.inside(best - bias), land.space.inside(draws - bias)


def _bias(
    land: Landscape, point: Floats, uncut: Measurement | None
) -> tuple[Floats, Floats]:
    """Return the bias from the filter, rounding and cuts, and its covariance.

    This is a parametric bootstrap, with one Newton step in place of each new fit.
    """
    bias, doubt = 0 * point, 0 * IDENTITY
    if len(land.record) < (SHORT_IF_CUT if uncut else SHORT):
        return bias, doubt
    count = int(np.clip(5e4 / len(land.record), 4, 12))
    rng, values = np.random.default_rng(0), land.space.values(point)
    for _ in range(count):
        made = (uncut or land.record).imitation(values, rng)
        twin = land.of(without_strongest(made) if uncut else made).slope(point)
        bias += twin.step / count
        doubt += twin.covariance / count**2
    return bias, doubt + np.diag(bias / 4) ** 2  # one Newton step is not exact


def _unresolved(land: Landscape, point: Floats) -> bool:
    """Whether the record leaves it open which speed belongs to which level.

    If few steps have precise speeds, the likelihood has more peaks than a search can
    visit. If the levels' speeds differ by far less than the noise, the filter's small
    errors can lift a wrong peak above the right one, however long the record is.
    """
    *_, noise, drift = land.space.values(point)
    _, errors = straight_speeds(land.record.less(drift), noise)
    # The likelihood sees the blur, which a short track cannot average away.
    errors = np.maximum(errors, land.record.blur / land.record.lengths.max() ** 0.5)
    finest = abs(point[V]) / point[TAU] * math.log(2)  # the spacing at tau = 2
    too_close = abs(point[V]) < min(noise / 10, 0.03)
    return bool(too_close or np.sum(errors < finest / 2) < RESOLVED)


def _other_ladders(draws: Floats, rng: np.random.Generator) -> Floats:
    """Spread the draws along the ridge, and v0 as far as the next level's speed."""
    along, speed, drift = rng.normal(size=(3, DRAWS))
    draws[:, V0] += 0.6 * draws[:, V] * speed
    draws[:, DRIFT] += 0.5 * draws[:, V] * np.exp(draws[:, V0]) * drift
    draws[:, TAU] = np.maximum(draws[:, TAU], LOWEST[TAU])
    wanted = np.maximum(draws[:, TAU] + 0.4 * along, LOWEST[TAU])
    return along_ridge(draws, (wanted / draws[:, TAU])[:, None])
