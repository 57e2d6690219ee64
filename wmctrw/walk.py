"""A walk as a recipe, replayed whenever something is asked of it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ._engine.blocks import Fill, of_stream
from ._engine.machine import require_memory
from ._engine.running import Run
from ._engine.sampler import Sampler, with_dragons
from ._inputs import Floats, Integers, lag_within, real, whole
from .correlation import LagSums
from .dragons import Dragon, Place, places
from .model import Model, require_start
from .splice import Splice
from .steps import Census, Steps, batches, concatenate, expected_steps, take_census

MOST_STEPS = MOST_SAMPLES = 10**12  # each a matter of hours
STREAMED = (
    "The streamed routes walk.vaf(max_lag), walk.msd(max_lag), walk.blocks() and "
    "walk.level_counts() never hold the series."
)


@dataclass(frozen=True)
class Walk:
    """One trajectory, held as a recipe. Make it with `simulate`.

    The same recipe gives the same walk, whatever the threads or the block size. A
    shorter walk is the beginning of a longer one, and another `dt` samples the same
    path.

    Attributes
    ----------
    model, duration, seed, dt, start
        As given to `simulate`.
    dragons : tuple
        As given to `with_dragon`.
    """

    model: Model
    duration: float
    seed: int
    dt: float = 1.0
    start: str = "fresh"
    dragons: tuple[Dragon, ...] = ()

    def __post_init__(self) -> None:
        require_start(self.model, self.start)
        for name in ("duration", "dt"):
            object.__setattr__(self, name, real(name, getattr(self, name), above=0))
        object.__setattr__(self, "seed", whole("seed", self.seed))
        samples = self.duration / self.dt
        for count, limit, what, fix in (
            (samples, MOST_SAMPLES, "samples", "dt"),
            (expected_steps(self.model, self.duration), MOST_STEPS, "steps", "tau0"),
        ):
            if count > limit:
                raise ValueError(
                    f"This walk has about {count:.1e} {what}, past the limit of "
                    f"{limit:.0e} that holds even for the streamed walk.vaf(max_lag). "
                    f"Shorten the duration, or raise {fix}."
                )
        if self.n == 0:
            raise ValueError(
                f"duration = {self.duration:g} is shorter than one sample, dt = "
                f"{self.dt:g}. Lengthen the walk, or lower dt."
            )
        self._places()

    @property
    def n(self) -> int:
        """Number of samples, that is, of whole intervals `dt` in the duration."""
        return math.floor(self.duration / self.dt * (1 + 1e-14))

    def with_dragon(self, dragon: Dragon) -> Walk:
        """Return the same walk, of the same total time, with one more dragon.

        Each dragon begins at its own `start`, in whatever order they are added.
        """
        return replace(self, dragons=(*self.dragons, dragon))

    def velocities(self, *, progress: bool | None = None) -> Floats:
        """Return the `n` velocities, each averaged over its interval `dt`."""
        return self._array(0, progress)

    def positions(self, *, progress: bool | None = None) -> Floats:
        """Return the `n` + 1 positions at the times 0, `dt`, 2 `dt`, …"""
        X = self._array(1, progress)
        for first in range(1, X.size, 2**16):  # short sums round less than a long one
            block = X[first : first + 2**16]
            block[:] = X[first - 1] + self.dt * np.cumsum(block)
        return X

    def blocks(self, size: int = 2**20) -> Iterator[Floats]:
        """Yield the velocities, `size` at a time."""
        size = min(whole("size", size, least=1), self.n)
        require_memory(8 * size, f"A block of {size:.3g} samples", "Lower the size.")
        fill = self._filler(Run(self.n, 1, progress=False))
        for first in range(0, self.n, size):
            block = np.empty(min(size, self.n - first))
            fill(block)
            yield block

    def steps(self) -> Steps:
        """Return the steps in continuous time.

        The last is cut at the end of the walk. A dragon is a step of level −1, and
        splits the step that it interrupts.
        """
        count = expected_steps(self.model, self.duration)
        require_memory(100 * count, f"About {count:.2g} steps", STREAMED)
        drawn, clock = [], 0.0
        for batch in self._batches():
            drawn.append(batch)
            if (clock := clock + batch.duration.sum()) > self.duration:
                break
        own, dt, parts = concatenate(drawn), self.dt, []
        used = pushed = 0  # samples of its own steps so far, and how late the rest come
        for first, length, velocity, replaces in self._places():
            parts.append(own.between(used * dt, (first - pushed) * dt))
            parts.append(Steps(*map(np.array, ([-1], [length * dt], [velocity]))))
            used = first - pushed + replaces
            pushed += length - replaces
        steps = concatenate([*parts, own.between(used * dt, (self.n - pushed) * dt)])
        self._refuse_overflow(steps.velocity)
        return steps

    def census(self, *, progress: bool | None = None) -> Census:
        """Count the walk's own steps and find the greatest, without storing them."""
        pushed = sum(d.length - d.replaces for d in self._places())
        end = (self.n - pushed) * self.dt
        results: dict[float, Census] = {}
        stream = take_census(self._batches(), [end], results)
        with Run(self.duration, 1, progress, "time units") as run:
            while not results:
                run.advance(next(stream).duration.sum())
        return results[end]

    def level_counts(self, *, progress: bool | None = None) -> Integers:
        """Return the number of steps begun in each level, not counting dragons."""
        return self.census(progress=progress).level_counts

    def lag_sums(
        self, max_lag: int, *, threads: int | None = None, progress: bool | None = None
    ) -> LagSums:
        """Summarise the velocities in one streamed pass. Arguments as for `wm.vaf`."""
        with Run(self.n, threads, progress) as run:
            return LagSums(*of_stream(self._filler(run), self.n, max_lag, run))

    def vaf(
        self, max_lag: int, *, threads: int | None = None, progress: bool | None = None
    ) -> Floats:
        """Return Eq. 1 at lags of 0 … `max_lag` samples, never holding the series."""
        lag = lag_within(max_lag, self.n)
        return self.lag_sums(lag, threads=threads, progress=progress).vaf()

    def msd(
        self, max_lag: int, *, threads: int | None = None, progress: bool | None = None
    ) -> Floats:
        """Return the time-averaged MSD at the same lags, streamed like `vaf`."""
        lag = lag_within(max_lag, self.n + 1)
        return self.dt**2 * self.lag_sums(lag, threads=threads, progress=progress).msd()

    def splice(
        self,
        dragons: Iterable[Dragon],
        max_lag: int,
        *,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> Splice:
        """Prepare, in one pass, to try each of `dragons` in this dragon-free walk."""
        if self.dragons:
            raise ValueError(
                "splice() starts from a dragon-free walk. For several dragons at once, "
                "use with_dragon(...).vaf(max_lag), or add up LagSums."
            )
        lag = lag_within(max_lag, self.n)
        with Run(self.n, threads, progress) as run:
            return Splice(self._batches(), self.n, self.dt, dragons, lag, run)

    def _batches(self) -> Iterator[Steps]:
        return batches(self.model, self.seed, self.start == "stationary")

    def _places(self) -> list[Place]:
        return places(self.dragons, self.n, self.dt)

    def _filler(self, run: Run) -> Fill:
        sampler = Sampler(self._batches(), self.dt, run)
        return with_dragons(sampler, self._places(), self._refuse_overflow)

    def _refuse_overflow(self, velocities: Floats) -> None:
        if self.model.v > 1 and not np.isfinite(velocities).all():
            raise ValueError(
                "The walk reached a level so high that its speed is infinite in "
                "floating point. Lower v, or raise N."
            )

    def _array(self, zeros: int, progress: bool | None) -> Floats:
        require_memory(8 * self.n, f"An array of {self.n:.3g} samples", STREAMED)
        array = np.zeros(zeros + self.n)
        with Run(self.n, 1, progress) as run:
            self._filler(run)(array[zeros:])
        return array


def simulate(
    model: Model,
    duration: float,
    seed: int | np.random.Generator | None = None,
    dt: float = 1.0,
    start: str = "fresh",
) -> Walk:
    r"""Make a walk by the algorithm of Eqs. 33–34. Nothing is computed yet.

    Parameters
    ----------
    model : Model
    duration : float
        Total time. At most :math:`10^{12}` samples and :math:`10^{12}` steps.
    seed : int or numpy.random.Generator, optional
        With a generator, or with none, a seed is drawn and kept as ``walk.seed``.
    dt : float
        Sampling interval. The steps themselves are in continuous time.
    start : {"fresh", "stationary"}
        Whether a step begins at time 0, as in the paper, or the walker has been
        going for ever, which needs :math:`\alpha > 1`.

    Examples
    --------
    >>> walk = simulate(Model(), duration=1000, seed=1)
    >>> walk.positions().shape, walk.vaf(max_lag=10).shape
    ((1001,), (11,))
    """
    if seed is None or isinstance(seed, np.random.Generator):
        seed = int(np.random.default_rng(seed).integers(2**63))
    return Walk(model, duration, seed, dt, start)
