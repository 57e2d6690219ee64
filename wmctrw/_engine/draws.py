"""Drawing steps in batches, and counting them."""

import math
from collections.abc import Iterator

import numpy as np

from .._inputs import Floats, Integers
from .machine import kernel

#: tau0, tau, v0, v, and the logarithm of a level's chance over that of the one below.
Law = tuple[float, float, float, float, float]
Batch = tuple[Integers, Floats, Floats]  # level, duration, velocity
Table = Batch  # with each level's mean duration
BATCH = 2**16  # steps drawn at a time; the walk does not depend on it
BINS = 2**11  # in the table from a uniform number to a level


def batches(seed: int, law: Law, first: Law | None) -> Iterator[Batch]:
    """Draw steps for ever. The first step may have a law of its own.

    Levels and durations have a random stream each.
    """
    choices, clocks = (
        np.random.Generator(np.random.SFC64(stream))
        for stream in np.random.SeedSequence(seed).spawn(2)
    )

    def draw(size: int, law: Law, table: Table) -> Batch:
        uniform, exponential = choices.random(size), clocks.standard_exponential(size)
        batch = np.empty(size, np.int64), exponential, uniform
        _make_steps(batch, law, table)
        return batch

    table = np.empty(BINS, np.int64), np.empty(BINS), np.empty(BINS)
    if first is not None:
        _tabulate(first, table)
        yield draw(1, first, table)
    _tabulate(law, table)
    size = 256
    while True:
        yield draw(size, law, table)
        size = min(4 * size, BATCH)


@kernel()
def _choose(u: float, law: Law) -> tuple[int, float, float]:
    """Turn a uniform number into a level, its mean duration and a velocity.

    Its first bit is the sign. The other 52 invert the geometric law of Eq. 3, so
    there is no highest level but that of a chance of 2⁻⁵².
    """
    tau0, tau, v0, v, log_ratio = law
    sign, rest = (1.0, 1 - 2 * u) if u < 0.5 else (-1.0, 2 - 2 * u)
    j = np.floor(math.log(rest) / log_ratio)
    return int(j), tau0 * tau**j, sign * v0 * v**j


@kernel()
def _tabulate(law: Law, table: Table) -> None:
    """Tabulate `_choose`. A bin that spans more than one level is marked −1."""
    level, mean, velocity = table
    for i in range(BINS):
        j, mean[i], velocity[i] = _choose(i / BINS, law)
        last = _choose((i + 1) / BINS - 2.0**-53, law)[0]
        level[i] = j if j == last else -1


@kernel()
def _make_steps(batch: Batch, law: Law, table: Table) -> None:
    """Turn random numbers into steps, in place. The table saves most logarithms."""
    level, exponential, uniform = batch
    levels, means, velocities = table
    for i in range(uniform.size):
        k = np.uint32(uniform[i] * BINS)
        j, mean, velocity = levels[k], means[k], velocities[k]
        if j < 0:
            j, mean, velocity = _choose(uniform[i], law)
        level[i], exponential[i], uniform[i] = j, mean * exponential[i], velocity


@kernel()
def tally(batch: Batch, counts: Integers) -> tuple[float, float]:
    """Add the levels to `counts`, and return the greatest duration and length."""
    level, duration, velocity = batch
    longest = farthest = 0.0
    for i in range(level.size):
        counts[np.uint64(level[i])] += 1
        longest = max(longest, duration[i])
        farthest = max(farthest, duration[i] * abs(velocity[i]))
    return longest, farthest
