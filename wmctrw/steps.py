"""The steps of a walk in continuous time (Eqs. 33–34), drawn in batches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ._engine import draws
from ._engine.machine import require_memory
from ._inputs import Floats, Integers
from .model import Model


class Steps(NamedTuple):
    """Successive steps of a walk, one entry each.

    Attributes
    ----------
    level : array of int
        The level :math:`j`, or −1 for a dragon.
    duration, velocity : array of float
    """

    level: Integers
    duration: Floats
    velocity: Floats

    @property
    def start(self) -> Floats:
        """Time at which each step begins."""
        return np.concatenate([[0.0], np.cumsum(self.duration[:-1])])

    @property
    def displacement(self) -> Floats:
        """Signed length of each step (Eq. 34)."""
        return self.velocity * self.duration

    def between(self, first: float, last: float) -> Steps:
        """Return the steps between two times, cutting those at the ends."""
        start = self.start
        end = start + self.duration
        inside = (end > first) & (start < last)
        cut = (start < first) | (end > last)
        overlap = np.minimum(end[inside], last) - np.maximum(start[inside], first)
        duration = np.where(cut[inside], overlap, self.duration[inside])
        return Steps(self.level[inside], duration, self.velocity[inside])


def concatenate(parts: Iterable[Steps]) -> Steps:
    """Join runs of steps end to end."""
    return Steps(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def expected_steps(model: Model, duration: float) -> float:
    """Estimate the steps in a time T as T / Σ w_j min(τ_j, T), for any alpha."""
    shorter = math.ceil(
        (math.log(duration) - math.log(model.tau0)) / math.log(model.tau)
    )
    if shorter <= 0:
        return 1.0
    log_q = model.log_ratio(tau=1)
    series = (
        math.expm1(min(shorter * log_q, 700)) / math.expm1(log_q) if log_q else shorter
    )
    return duration / (
        model.tau0 * model.deficit() * series + duration * model.N**-shorter
    )


def batches(model: Model, seed: int, stationary: bool) -> Iterator[Steps]:
    r"""Draw steps for ever.

    A uniform number :math:`R` gives the level :math:`\lfloor -\ln R/\ln N \rfloor`
    and a sign, and an exponential one the duration in units of :math:`\tau_j`.
    """
    scales = model.tau0, model.tau, model.v0, model.v
    # A walker caught at a random moment is in level j with the chance p_j, not w_j.
    first = (*scales, model.log_ratio(tau=1)) if stationary else None
    return map(Steps._make, draws.batches(seed, (*scales, -math.log(model.N)), first))


class Census(NamedTuple):
    """What a walk's own steps amount to. Dragons are not counted.

    Attributes
    ----------
    level_counts : array of int
        Number of steps begun in each level, up to the highest (Table I).
    longest, farthest : float
        Greatest duration and greatest length of a step.
    """

    level_counts: Integers
    longest: float
    farthest: float


def take_census(
    stream: Iterator[Steps], times: Iterable[float], results: dict[float, Census]
) -> Iterator[Steps]:
    """Pass batches on, and put the census up to each of `times` into `results`."""
    pending = sorted(set(times), reverse=True)
    census, clock = Census(np.zeros(0, np.int64), 0.0, 0.0), 0.0
    for batch in stream:
        span = float(batch.duration.sum())
        while pending and pending[-1] <= clock + span:
            time = pending.pop()
            results[time] = _add(census, batch.between(0, time - clock))
        if pending:
            census, clock = _add(census, batch), clock + span
        yield batch


def _add(census: Census, steps: Steps) -> Census:
    size = max(census.level_counts.size, int(steps.level.max(initial=-1)) + 1)
    require_memory(16 * size, "The level counts", "Use walk.steps(), or raise N.")
    counts = np.zeros(size, np.int64)
    counts[: census.level_counts.size] = census.level_counts
    longest, farthest = draws.tally(steps, counts)
    return Census(counts, max(longest, census.longest), max(farthest, census.farthest))
