"""The steps of a walk in continuous time (Eqs. 33–34), drawn in batches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._inputs import Floats
from ._machine import kernel, require_memory
from .model import Model

Integers = NDArray[np.int64]
Scales = tuple[float, float, float, float]  # tau0, tau, v0, v
Table = tuple[Integers, Floats, Floats]  # level, mean duration, velocity
BATCH = 2**16  # steps drawn at a time; the walk does not depend on it
BINS = 2**11  # in the table from a uniform number to a level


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
    """Draw steps for ever. Levels and durations have a random stream each."""
    choices, clocks = (
        np.random.Generator(np.random.SFC64(stream))
        for stream in np.random.SeedSequence(seed).spawn(2)
    )
    scales = model.tau0, model.tau, model.v0, model.v

    def draw(size: int, log_ratio: float, table: Table) -> Steps:
        uniform, exponential = choices.random(size), clocks.standard_exponential(size)
        steps = Steps(np.empty(size, np.int64), exponential, uniform)
        _make_steps(*steps, table, log_ratio, scales)
        return steps

    if stationary:  # a walker caught at a random moment is in level j with chance p_j
        log_ratio = model.log_ratio(tau=1)
        yield draw(1, log_ratio, _table(log_ratio, scales))
    log_ratio, size = -math.log(model.N), 256
    table = _table(log_ratio, scales)
    while True:
        yield draw(size, log_ratio, table)
        size = min(4 * size, BATCH)


@kernel()
def _choose(u: float, log_ratio: float, scales: Scales) -> tuple[int, float, float]:
    """Turn a uniform number into a level, its mean duration and a velocity.

    Its first bit is the sign. The other 52 invert the geometric law of Eq. 3, so
    there is no highest level but that of a chance of 2⁻⁵².
    """
    tau0, tau, v0, v = scales
    sign, rest = (1.0, 1 - 2 * u) if u < 0.5 else (-1.0, 2 - 2 * u)
    j = np.floor(math.log(rest) / log_ratio)
    return int(j), tau0 * tau**j, sign * v0 * v**j


def _table(log_ratio: float, scales: Scales) -> Table:
    """Tabulate `_choose`. A bin that spans more than one level is marked −1."""
    table = np.empty(BINS, np.int64), np.empty(BINS), np.empty(BINS)
    _fill_table(table, log_ratio, scales)
    return table


@kernel()
def _fill_table(table: Table, log_ratio: float, scales: Scales) -> None:
    level, mean, velocity = table
    for i in range(BINS):
        j, mean[i], velocity[i] = _choose(i / BINS, log_ratio, scales)
        last = _choose((i + 1) / BINS - 2.0**-53, log_ratio, scales)[0]
        level[i] = j if j == last else -1


@kernel()
def _make_steps(
    level: Integers,
    exponential: Floats,
    uniform: Floats,
    table: Table,
    log_ratio: float,
    scales: Scales,
) -> None:
    """Turn random numbers into steps, in place. The table saves most logarithms."""
    levels, means, velocities = table
    for i in range(uniform.size):
        k = np.uint32(uniform[i] * BINS)
        j, mean, velocity = levels[k], means[k], velocities[k]
        if j < 0:
            j, mean, velocity = _choose(uniform[i], log_ratio, scales)
        level[i], exponential[i], uniform[i] = j, mean * exponential[i], velocity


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
            results[time] = _plus(census, batch.between(0, time - clock))
        if pending:
            census, clock = _plus(census, batch), clock + span
        yield batch


def _plus(census: Census, steps: Steps) -> Census:
    size = max(census.level_counts.size, int(steps.level.max(initial=-1)) + 1)
    require_memory(16 * size, "The level counts", "Use walk.steps(), or raise N.")
    counts = np.zeros(size, np.int64)
    counts[: census.level_counts.size] = census.level_counts
    return Census(counts, *_tally(*steps, counts, census.longest, census.farthest))


@kernel()
def _tally(
    level: Integers,
    duration: Floats,
    velocity: Floats,
    counts: Integers,
    longest: float,
    farthest: float,
) -> tuple[float, float]:
    for i in range(level.size):
        counts[np.uint64(level[i])] += 1
        longest = max(longest, duration[i])
        farthest = max(farthest, duration[i] * abs(velocity[i]))
    return longest, farthest
