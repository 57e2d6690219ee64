"""Many dragons tried in one walk: left + dragon + right (Eqs. 14–19 as code)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from ._engine.blocks import of_stream
from ._engine.machine import require_memory
from ._engine.running import Run
from ._engine.sampler import Sampler
from ._inputs import Floats
from .correlation import LagSums
from .dragons import Dragon, Place, Shock, Sustained, place
from .steps import Census, Steps, take_census


class Splice:
    """A walk cut open where dragons may go. Make it with `Walk.splice`.

    It keeps the lag sums on both sides of each dragon, so the VAF with that dragon
    costs two joins, whatever the length of the walk. Each method takes one of the
    prepared dragons, or one that differs from it only in velocity or size. With no
    dragon it describes the walk itself.
    """

    def __init__(
        self,
        stream: Iterator[Steps],
        n: int,
        dt: float,
        dragons: Iterable[Dragon],
        max_lag: int,
        run: Run,
    ) -> None:
        self._n, self._dt = n, dt
        if isinstance(dragons, Sustained | Shock):
            dragons = [dragons]
        spans = {span for d in dragons for span in self._sides(place(d, n, dt))}
        spans.add((0, n))
        cuts = sorted({cut for span in spans for cut in span})
        what = f"A splice with {len(cuts)} cuts"
        require_memory(72 * max_lag * len(cuts), what, "Try fewer dragons or lags.")

        self._censuses: dict[float, Census] = {}
        stream = take_census(stream, [cut * dt for cut in cuts], self._censuses)
        fill = Sampler(stream, dt, run).fill
        nothing = LagSums.constant(0.0, 0, max_lag)
        self._spans = dict.fromkeys(spans, nothing)
        reach = dict(sorted(spans))  # the furthest end for each beginning
        growing: dict[int, LagSums] = {}
        for first, last in pairwise(cuts):
            piece = LagSums(*of_stream(fill, last - first, max_lag, run))
            growing = {
                a: sums + piece for a, sums in growing.items() if reach[a] > first
            }
            if first in reach:
                growing[first] = piece
            self._spans |= {
                (a, last): growing[a] for a in growing if (a, last) in spans
            }
        while n * dt not in self._censuses:  # the last step ended just at the end
            next(stream)

    def parts(self, dragon: Dragon) -> tuple[LagSums, LagSums, LagSums]:
        """Return the lag sums before, of and after the dragon."""
        where = self._prepared(dragon)
        left, right = (self._spans[span] for span in self._sides(where))
        return left, LagSums.constant(where.velocity, where.length, left.max_lag), right

    def lag_sums(self, dragon: Dragon | None = None) -> LagSums:
        """Return the lag sums of the whole walk."""
        if dragon is None:
            return self._spans[0, self._n]
        left, middle, right = self.parts(dragon)
        return left + middle + right

    def vaf(self, dragon: Dragon | None = None) -> Floats:
        """Return what ``walk.with_dragon(dragon).vaf(max_lag)`` would."""
        return self.lag_sums(dragon).vaf()

    def census(self, dragon: Dragon | None = None) -> Census:
        """Return what ``walk.with_dragon(dragon).census()`` would."""
        end = self._n if dragon is None else self._sides(self._prepared(dragon))[1][1]
        return self._censuses[end * self._dt]

    def _sides(self, dragon: Place) -> tuple[tuple[int, int], tuple[int, int]]:
        """Return the samples of the background that lie left and right of a dragon."""
        end = self._n - dragon.length + dragon.replaces
        return (0, dragon.first), (dragon.first + dragon.replaces, end)

    def _prepared(self, dragon: Dragon) -> Place:
        where = place(dragon, self._n, self._dt)
        if not all(span in self._spans for span in self._sides(where)):
            raise ValueError(
                f"The walk was not cut open for {dragon}. Pass a dragon of this kind, "
                "start and duration to walk.splice()."
            )
        return where
