"""The coordinates in which the search moves, and the parameters held fixed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._inputs import Floats, real
from .record import Measurement

#: A point holds the drift and the logarithms of the others, in the record's units. The
#: noise includes the record's blur, so that a noise of zero has a finite logarithm.
AXES = ("alpha", "tau", "v", "tau0", "v0", "noise", "drift")
ALPHA, TAU, V, TAU0, V0, NOISE, DRIFT = range(len(AXES))
IDENTITY = np.eye(len(AXES))
LOWEST = np.r_[np.log([0.3, 1.35, 0.1, 0.05, 1e-3, 1e-9]), -10]
HIGHEST = np.r_[np.log([10.0, 50.0, 10.0, 1e6, 1e3, 10.0]), 10]
# A wide Gaussian prior, which keeps the search near ordinary values if data are few.
CENTRE = np.r_[np.log([1.5, 2.5, 1.0, 1.0, 1.0, 0.2]), 0]
BREADTH = np.array([0.7, 0.7, 0.5, 2.0, 2.0, 3.0, 1.0])


@dataclass(frozen=True, eq=False)
class Space:
    """The walks among which a fit chooses. `held` is in the user's units."""

    held: dict[str, float]
    units: Floats
    blur: float

    @classmethod
    def of(cls, record: Measurement, held: dict[str, float | None]) -> Space:
        """Check the values to hold, and add any that follows from them."""
        least = {"N": 1.0, "tau": 1.0, "noise": None, "drift": None}
        known = {
            name: real(name, value, least.get(name, 0.0))
            for name, value in held.items()
            if value is not None
        }
        if known.get("noise", 0) < 0:
            raise ValueError(f"noise must be 0 or more, but is {known['noise']:g}.")
        N, tau, alpha = (known.get(name, 0.0) for name in ("N", "tau", "alpha"))
        if N and tau and alpha:
            raise ValueError("alpha = ln N / ln tau: hold at most two of the three.")
        if N and tau:
            known["alpha"] = math.log(N) / math.log(tau)
        elif N and alpha:
            known["tau"] = N ** (1 / alpha)
        elif tau and alpha:
            known["N"] = tau**alpha
        return cls(known, record.units, record.blur)

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        """The axes along which to search. With N held, tau follows from alpha."""
        tied = {"tau"} if "N" in self.held else set()
        return np.array([name not in {*self.held, *tied} for name in AXES])

    @cached_property
    def walls(self) -> tuple[Floats, Floats]:
        """The lower and upper bounds, which are equal on an axis that is held."""
        low, high = LOWEST.copy(), HIGHEST.copy()
        low[NOISE] = math.log(self.blur)
        high[NOISE] = max(high[NOISE], low[NOISE] + 1)
        for i, name in enumerate(AXES):
            if name in self.held:
                value = self.held[name] / self.units[i]
                value = math.hypot(value, self.blur) if i == NOISE else value
                low[i] = high[i] = value if i == DRIFT else math.log(value)
        return low, high

    def inside(self, points: Floats) -> Floats:
        """Return the nearest points that are allowed."""
        points = np.clip(points, *self.walls)
        if "N" in self.held:
            points[..., TAU] = math.log(self.held["N"]) / np.exp(points[..., ALPHA])
        return points

    def values(self, points: Floats) -> Floats:
        """Return N, tau, v, tau0, v0, the noise and the drift in the record's units."""
        values = np.where(IDENTITY[DRIFT], points, np.exp(points))
        if "N" in self.held:
            values[..., TAU] = self.held["N"] ** (1 / values[..., ALPHA])
        values[..., 0] = values[..., TAU] ** values[..., ALPHA]
        excess = np.expm1(2 * (points[..., NOISE] - math.log(self.blur)))
        values[..., NOISE] = self.blur * np.sqrt(np.maximum(excess, 0))
        return values


def along_ridge(points: Floats, factor: float | Floats) -> Floats:
    """Keep the exponents, and set the levels `factor` times as far apart."""
    moved, growth = points.copy(), (factor - 1) * points[..., [TAU, V]]
    moved[..., [TAU, V]] += growth
    moved[..., [TAU0, V0]] += growth / 3  # level 0 widens as well
    return moved


def crowded(point: Floats) -> bool:
    """Whether the levels are as close as allowed, as if to cover a range of speeds."""
    return bool(point[TAU] < LOWEST[TAU] + 0.05 and abs(point[V]) > 0.02)
