"""Find the likelihood's peaks: many climbs on an excerpt, and few on the whole."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from .._inputs import Floats
from .landscape import RIVAL, Landscape, Peak, rivals
from .likelihood import log_likelihoods
from .space import DRIFT, IDENTITY, NOISE, TAU, V0, Space, V, along_ridge, crowded
from .speeds import Ladder, ladders, refined_drift

Searched = tuple[Landscape, list[Peak]]
PILOT, EXCERPT = 1500, 8000  # the numbers of moves in the first and the second climbs
SMOOTH = 0.15  # the blur of the first climbs, which merges the narrow peaks
SUSPECT = 2.5  # standard errors from zero, at which a drift is worth a second search
OTHER_START = 2.0  # the gain in log-likelihood at which tracks change their start
UNFITTED_DRIFT = (
    "The record seems to drift, but the search found no clear hierarchy with a drift, "
    "so it fitted none. Do not trust the estimates. If you know the drift, pass drift=."
)


def choose(land: Landscape, drifting: Space | None) -> Searched:
    """Search, and search again if another start or a drift explains the record better.

    A fit that is denied either of these bends the hierarchy to imitate it.
    """
    found = _with_any_drift(land, drifting)
    if (record := land.record).breaks.any():
        start = "stationary" if record.start == "fresh" else "fresh"
        note = f"The tracks fit start={start!r} better, so that start was used."
        land = land.of(record, start=start, notes=(*record.notes, note))
        other = _with_any_drift(land, drifting)
        if other[1][0].height > found[1][0].height + OTHER_START:
            return other
    return found


def _with_any_drift(land: Landscape, drifting: Space | None) -> Searched:
    """Search without a drift, and keep one only if it explains much more."""
    peaks = search(land)
    if drifting is None:
        return land, peaks
    free = Landscape(land.record, drifting, land.run)
    drift = _suspected_drift(free, peaks[0].point)
    found = search(free, drift) if drift else peaks
    if found[0].height <= peaks[0].height + RIVAL:
        return land, peaks
    if crowded(found[0].point):
        return land.of(land.record, notes=(*land.record.notes, UNFITTED_DRIFT)), peaks
    return free, found


def search(whole: Landscape, drift: float = 0.0) -> list[Peak]:
    """Return the highest peak and its rivals. Only a drift needs a starting value."""
    record, space = whole.record, whole.space
    pilot = whole.of(record.excerpt(PILOT))
    rough = _rough_peaks(pilot, drift, ratios=(1.0, 0.8, 1.25))
    peaks = pilot.climb_all(peak.point for peak in rough[:2])

    base, noise = rough[0].point.copy(), space.values(peaks[0].point)[NOISE]
    if error := math.sqrt(rough[0].covariance[DRIFT, DRIFT]):
        base[DRIFT] = refined_drift(record, noise, base[DRIFT], error)
    found = ladders(record.less(base[DRIFT]), noise, count=3) if space.free[V] else []
    starts = [p for ladder in found for p in _on_ladder(pilot, base, ladder)]
    starts[2:2] = [peak.point for peak in peaks[:2]]  # after the best ladder's
    excerpt = whole.of(record.excerpt(EXCERPT))
    peaks = _explore(excerpt, starts, ridge=True, passes=60)
    if len(excerpt.record) < len(record):
        peaks = _explore(whole, _finalists(peaks, found), ridge=False, passes=20)
    return rivals(peaks)


def search_near(whole: Landscape, peaks: list[Peak]) -> list[Peak]:
    """Return the peaks, given those of nearly the same record."""
    if whole.slope(peaks[0].point).gain > RIVAL:
        return search(whole)  # the difference matters, so begin afresh
    return rivals(whole.climb_all(peak.point for peak in peaks[:4]))


def _explore(
    land: Landscape, starts: list[Floats], ridge: bool, passes: int
) -> list[Peak]:
    """Climb from each start, then from the neighbours of each high peak.

    A neighbour has the same speeds one level up or down, or the same exponents. No
    climb begins after the given number of `passes` through the record.
    """
    limit = land.run.done + passes * len(land.record)
    peaks = land.climb_all(starts, (), limit)
    visited: list[Peak] = []
    while fresh := [
        peak for peak in rivals(peaks) if not any(v.holds(peak.point) for v in visited)
    ]:
        visited.append(fresh[0])
        point = fresh[0].point
        neighbours = [point + sign * point[V] * IDENTITY[V0] for sign in (1, -1)]
        if ridge:
            neighbours += [_same_speeds(land, point, f) for f in (0.5, 2, 3)]
            neighbours += [along_ridge(point, f) for f in (0.7, 1.4)]
        peaks = land.climb_all(neighbours, peaks, limit)
    return peaks


def _same_speeds(land: Landscape, point: Floats, factor: float) -> Floats:
    """Set the levels `factor` times as far apart, but keep them on the old speeds."""
    points = np.tile(along_ridge(point, factor), (3, 1))
    points[:, V0] = point[V0] + min(factor, 1) * point[V] * np.array([-1, 0, 1])
    return _likeliest(land, points, 1)[0]


def _rough_peaks(land: Landscape, drift: float, ratios: Sequence[float]) -> list[Peak]:
    """Climb a smoothed likelihood, from the likeliest guess for each ratio v."""
    record, starts = land.record, []
    drift = drift if land.space.free[DRIFT] else land.space.walls[0][DRIFT]
    sizes = abs(record.less(drift).moves[~record.holes])
    size = max(np.quantile(sizes, 0.75), record.blur) if drift else 1.0
    smooth = land.of(record, blur=max(SMOOTH * size, record.blur))
    for v in ratios:
        speeds = size * np.array({1.0: (0.5, 1), 0.8: (1, 3), 1.25: (0.25, 0.6)}[v])
        noises = 0.1 * size, 0.5 * size
        grid = itertools.product([1.6], [2.5], [v], [0.7, 7], speeds, noises)
        starts += _likeliest(smooth, np.insert(np.log([*grid]), DRIFT, drift, 1), 1)
    return smooth.climb_all(starts)


def _suspected_drift(whole: Landscape, best: Floats) -> float:
    """Return a first estimate of the drift, or 0 if the record shows no sign of one.

    The gradient at the `best` point reveals a small drift. The hierarchy can imitate a
    larger one, which therefore needs a climb from a new start.
    """
    record = whole.record.excerpt(EXCERPT)
    velocities = record.moves[~record.holes] / record.spans[~record.holes]
    middle = float(np.quantile(velocities, [0.1, 0.9]).mean())
    middle = refined_drift(record, whole.space.values(best)[NOISE], middle, 0.1)
    (rough,) = _rough_peaks(whole.of(record), middle, ratios=[1.0])
    near = whole.slope(best)
    for peak, drift in (rough, rough.point[DRIFT]), (near, near.step[DRIFT]):
        if drift**2 > SUSPECT**2 * peak.covariance[DRIFT, DRIFT] or crowded(best):
            return float(drift)
    return 0.0


def _on_ladder(land: Landscape, rough: Floats, ladder: Ladder) -> list[Floats]:
    """Return the likeliest starts in which some level has the ladder's speed."""
    points, (rung, spacing) = [], ladder
    for ln_v, shift, tau in itertools.product(
        (spacing, -spacing), range(-8, 9), (1.7, 2.5, 4.0)
    ):
        level = round((rung - rough[V0]) / ln_v) + shift
        point = along_ridge(rough, math.log(tau) / rough[TAU])
        point[[V, V0]] = ln_v, rung - level * ln_v
        if level >= 0 and abs(point[V0] - rough[V0]) < 0.3 + 2 * spacing:
            points.append(point)
    return _likeliest(land, np.array(points), 2) if points else []


def _likeliest(land: Landscape, points: Floats, count: int) -> list[Floats]:
    points = np.unique(land.space.inside(points), axis=0)
    heights = log_likelihoods(land.record, land.space.values(points))
    return list(points[np.argsort(-heights, kind="stable")[:count]])


def _finalists(peaks: list[Peak], found: list[Ladder]) -> list[Floats]:
    """Choose an excerpt's peaks for the whole record: one for each ladder or tau."""
    points = [peak.point for peak in rivals(peaks, 2 * RIVAL)]
    chosen: list[Floats] = []
    for rung, spacing in found:
        for point in points:
            if abs(abs(point[V]) / spacing - 1) < 0.3:
                point = along_ridge(point, spacing / abs(point[V]))
                point[V0] = rung + spacing * round((point[V0] - rung) / spacing)
                chosen.append(point)
                break
    for point in points:
        if all(abs(point[TAU] / other[TAU] - 1) > 0.2 for other in chosen):
            chosen.append(point)
    return chosen[:4]
