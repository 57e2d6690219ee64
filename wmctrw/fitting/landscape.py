"""The likelihood of one record as a function of the parameters, and its local maxima.

A climb takes Newton's steps with the BHHH curvature (Berndt, Hall, Hall and Hausman):
the sum, over the moves, of the outer product of each move's gradient with itself.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._engine.running import Run
from .._inputs import Floats
from .likelihood import log_densities
from .record import Measurement
from .space import BREADTH, CENTRE, IDENTITY, Space

RIVAL = 6.0  # a peak is kept if its log-likelihood is within this much of the highest
# For each axis: the step of its finite difference, and the longest step of a climb.
NUDGES = np.array([1e-5, 1e-5, 1e-8, 1e-5, 1e-8, 1e-5, 1e-8])
STRIDES = np.array([0.4, 0.4, 0.2, 1.0, 0.5, 1.0, 0.2])


class Peak(NamedTuple):
    """A point that a climb has reached, and the parabola that fits the heights there.

    The `height` is the log-likelihood with the prior, and the `score` is its gradient.
    Newton's `step` leads to the parabola's top, which is higher by the `gain`.
    """

    point: Floats
    height: float
    covariance: Floats
    score: Floats
    step: Floats
    gain: float

    def holds(self, point: Floats) -> bool:
        """Whether a point lies within a standard error, on every free axis."""
        errors = np.sqrt(np.diag(self.covariance))
        return bool(np.all((abs(point - self.point) <= errors) | (errors == 0)))


def rivals(peaks: list[Peak], within: float = RIVAL) -> list[Peak]:
    """Return the first peak, which is the highest, and those nearly as high."""
    return [peak for peak in peaks if peak.height > peaks[0].height - within]


@dataclass(frozen=True)
class Landscape:
    """A record's likelihood over a space of walks. `run` counts the moves read."""

    record: Measurement
    space: Space
    run: Run

    def of(self, record: Measurement, **changes: Any) -> Landscape:
        """Return the landscape of another record, with any `changes` to its fields."""
        return Landscape(replace(record, **changes), self.space, self.run)

    def slope(self, point: Floats) -> Peak:
        """Read the record once, at the point and a little way along each free axis."""
        free = self.space.free
        points = point + np.vstack([0 * point, np.diag(NUDGES)[free]])
        pull = free * (point - CENTRE) / BREADTH
        height, score = -pull @ pull / 2, -pull / BREADTH
        information = np.diag(BREADTH**-2.0)
        for block in log_densities(self.record, self.space.values(points)):
            shares = (block[:, 1:] - block[:, :1]) / NUDGES[free]
            height += block[:, 0].sum()
            score[free] += shares.sum(axis=0)
            information[np.ix_(free, free)] += shares.T @ shares
            self.run.advance(len(block))
        low, high = self.space.walls
        blocked = np.where(score > 0, point >= high, point <= low)
        step = _inverse(information, free & ~blocked) @ score
        gain = float(step @ score) / 2
        return Peak(point, height, _inverse(information, free), score, step, gain)

    def climb(self, point: Floats, known: list[Peak]) -> Peak | None:
        """Take Newton's steps uphill. Return None on reaching a `known` peak.

        A climb stops early if it cannot come near the highest of the known peaks.
        """
        bar = known[0].height - RIVAL if known else -math.inf
        if any(peak.holds(point) for peak in known):
            return None
        here, reach = self.slope(point), 1.0  # reach is the share of the step to take
        for _ in range(25):
            if here.gain < 0.05 or reach < 0.01 or here.height + 3 * here.gain < bar:
                break
            taken = min(reach, 1 / float(np.max(abs(here.step) / STRIDES)))
            trial = self.space.inside(here.point + taken * here.step)
            if any(peak.holds(trial) and peak.height > here.height for peak in known):
                return None
            there = self.slope(trial)
            if there.height > here.height:
                # The slope that is left tells how long the step should have been.
                left = float(here.step @ there.score) / (2 * here.gain)
                reach *= 1 / min(max(1 - left, 0.5), 2.0)
                here, reach = there, min(math.sqrt(reach) if left < 0 else reach, 8.0)
            else:
                reach = taken / 3
        return here

    def climb_all(
        self,
        starts: Iterable[Floats],
        known: Iterable[Peak] = (),
        limit: float = math.inf,
    ) -> list[Peak]:
        """Return the `known` peaks and the new ones, the highest first.

        No climb begins once the run has read `limit` moves.
        """
        peaks = list(known)
        for start in starts:
            if self.run.done > limit:
                break
            if peak := self.climb(self.space.inside(start), peaks):
                peaks = [
                    other
                    for other in peaks
                    if other.height > peak.height or not other.holds(peak.point)
                ]
                peaks = sorted([*peaks, peak], key=lambda peak: -peak.height)
        return peaks


def _inverse(information: Floats, axes: NDArray[np.bool_]) -> Floats:
    """Invert the information along some of the axes, and give 0 for the others."""
    unit = axes / np.sqrt(np.diag(information))
    scale = np.outer(unit, unit)
    return np.linalg.inv(information * scale + 1e-9 * IDENTITY) * scale
