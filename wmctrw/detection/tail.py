"""Is the largest event too large for the rest of the tail?

This is the max-robust-sum test of Wheatley and Sornette (arXiv:1507.08689), made more
cautious for tails that are not yet a power law. Chapter 7 derives and measures it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaincinv

from .._engine.detection import outlasts
from .._inputs import Floats, real, whole
from .events import Events, largest
from .report import BAND

FEWEST = 20  # events needed to speak of a tail
SMALLEST, BIGGEST = 8, 10_000  # tails; the exact p-value costs the square
LIGHTEST = 0.1  # no tail is taken to be lighter than x ** (-1 / LIGHTEST)
HEAVY = 0.7  # the margin raises no heaviness beyond this
# A fitted heaviness h is raised to factor · h − offset, as a margin of safety. That of
# stretches is large, because sums of many steps reach their power law late.
MARGIN = {"move": (1.1, 0.0), "size": (1.5, 0.0), "duration": (1.5, 0.0)}
MARGIN["steepness"] = (2.5, 0.225)  # so none up to h = 0.15, as for Gaussian moves
SHORT_TAILS = (8, 16, 32)  # in these, a heavy tail shows above a light bulk
BEYOND_CHANCE = 1.5  # standard errors by which a short tail must look heavier to count
CROWD = 32  # the most events that can be said to stand out together


@dataclass(frozen=True, eq=False)
class Tail:
    r"""The `K` largest events of one kind, and the law that is fitted to them.

    Their excesses are taken to be exponential, with the mean `heaviness`. The excess
    of a size :math:`y` is :math:`\ln(y/y_{K+1})` for a power law, with the padding
    taken off both, and otherwise :math:`y/y_{K+1} - 1`.
    """

    events: Events
    top: Floats  # the largest sizes, each spread over its tick, in falling order
    K: int
    power: bool  # whether the law is a power law, and not an exponential
    tries: float = 1.0  # the search for the event counts as this many independent tests

    @classmethod
    def of(cls, events: Events, power: bool, count: int | None) -> Tail:
        """Take `count` events, or twice the root of their number, at most 200."""
        count = count or min(200, round(2 * math.sqrt(len(events.sizes))))
        top = _dithered_top(events.sizes, events.tick, 2 * count + CROWD + 1)
        return cls(events._replace(sizes=top), top, count, power).resized(count)

    def resized(self, count: int, top: Floats | None = None) -> Tail:
        """Return a tail of up to `count` events, taken from `top` if that is given."""
        top = self.top if top is None else top
        return replace(self, top=top, K=min(max(count, SMALLEST), len(top) - 1))

    @property
    def padding(self) -> float:
        """How much of each size is due to the small events that it has merged with."""
        return min(self.events.padding, self.top[self.K] / 2) if self.power else 0.0

    def excess(self, size: Floats) -> Floats:
        """Return the excess of each size."""
        ratio = (size - self.padding) / (self.top[self.K] - self.padding)
        return np.log(ratio) if self.power else ratio - 1

    def size(self, excess: Floats | float) -> Floats:
        """Return the size that has this excess."""
        ratio = np.exp(np.minimum(excess, 100)) if self.power else excess + 1
        return self.padding + (self.top[self.K] - self.padding) * ratio

    @cached_property
    def estimate(self) -> float:
        """The heaviness that is seen without the largest, which may be dragons."""
        return self.excess(self.top[_spared(self.K) : self.K]).sum() / _mean_sum(self.K)

    @cached_property
    def heaviness(self) -> float:
        """The heaviness that the test assumes, which errs on the heavy side."""
        # A tail may look light only because it is bounded, coarsely rounded or short.
        floor = max(LIGHTEST, self.events.tick / 2 / (self.top[self.K] - self.padding))
        if not self.power:
            return max(self.estimate, floor)
        factor, offset = MARGIN[self.events.measure]
        raised = min(factor * self.estimate - offset, HEAVY)
        return max(self.estimate, raised, floor, 3 / self.K)

    @cached_property
    def p_value(self) -> float:
        """The chance that such a tail goes beyond the largest event."""
        statistic = self.excess(self.top[0]) / (self.heaviness * _mean_sum(self.K))
        single = mrs_p_value(float(statistic), self.K, _spared(self.K))
        return _corrected(single, self.tries)

    def needed(self, level: float) -> float:
        """Return the size whose p-value is `level`."""
        single = _corrected(level, 1 / self.tries)
        return float(self.size(self.heaviness * _critical(single, self.K)))

    def rivals(self) -> list[Tail]:
        """Return this tail, and those of its short tops that look clearly heavier."""
        tails = [self]
        if self.power and self.events.measure != "duration":
            for short in (replace(self, K=k) for k in SHORT_TAILS if k < self.K):
                if short.estimate > self.heaviness * (1 + BEYOND_CHANCE / short.K**0.5):
                    tails.append(short)
        return tails

    def cautious(self) -> Tail:
        """Return the rival that gives the verdict: the one with the largest p-value."""
        return max(self.rivals(), key=lambda tail: tail.p_value)

    def outliers(self, level: float) -> int:
        """Return the last rank whose event is too large for the events below it."""
        for rank in range(min(CROWD, len(self.top) - FEWEST + 1), 0, -1):
            rest = self.resized(self.K, self.top[rank - 1 :])
            if rest.top[0] >= rest.needed(level):
                return rank
        return 0

    def band(self, ranks: Floats) -> Floats:
        """Return the quantiles `BAND` of the sizes at these ranks."""
        beyond = betaincinv(ranks, self.K + 1 - ranks, 1 - np.c_[list(BAND)])
        return self.size(-self.heaviness * np.log(beyond))


def mrs_p_value(statistic: float, tail: int, spared: int) -> float:
    r"""Exact chance that a power-law tail gives a larger max-robust-sum statistic.

    .. math:: T = E_1 \Big/ \sum_{i=m+1}^{K} E_i

    with :math:`K` = `tail` and :math:`m` = `spared`. By Rényi's representation,
    :math:`E_i = \sum_{l \ge i} Z_l/l` with independent unit exponentials
    :math:`Z_l`, so :math:`T > t` says that a weighted sum of the :math:`Z_l` is
    positive: its positive part outlasts its negative part.
    """
    tail, spared = whole("tail", tail, least=2), whole("spared", spared)
    if not spared < tail <= 2 * BIGGEST:
        raise ValueError(f"tail must be more than spared, and at most {2 * BIGGEST:,}.")
    ranks = np.arange(1, tail + 1)
    means = (1 - real("statistic", statistic) * np.maximum(ranks - spared, 0)) / ranks
    return float(outlasts(means[means > 0], -means[means < 0]))


@lru_cache(maxsize=1024)
def _critical(level: float, count: int) -> float:
    """Return the excess whose p-value is `level`, in a tail of heaviness 1."""
    spared, high = _spared(count), 1 / count
    while mrs_p_value(high, count, spared) > level:
        high *= 2
    statistic = brentq(lambda t: mrs_p_value(t, count, spared) - level, 0, high)
    return float(statistic * _mean_sum(count))


def _corrected(p_value: float, tries: float) -> float:
    """Return 1 − (1 − p)^tries, which is Šidák's correction for several tests."""
    return -math.expm1(tries * math.log1p(-p_value)) if p_value < 1 else 1.0


def _spared(count: int) -> int:
    """Return how many of a tail's largest sizes are left out of its estimate."""
    return min(max(count // 8, 2), 10)


@lru_cache(maxsize=1024)
def _mean_sum(count: int) -> float:
    """Return the mean of the robust sum, in a tail of heaviness 1."""
    return float(np.maximum(1 - _spared(count) / np.arange(1, count + 1), 0).sum())


def _dithered_top(values: Floats, tick: float, count: int) -> Floats:
    """Spread each value over its tick, and return the `count` largest.

    Within a tick the smaller sizes are the commoner, as in a cubic tail.
    """
    near = values >= largest(values, count)[-1] - tick
    uniform = np.random.default_rng(0).random(len(values))[near]
    low = values[near] - np.minimum(tick, values[near]) / 2
    high = values[near] + tick / 2
    return largest(low / np.cbrt(1 - uniform * (1 - (low / high) ** 3)), count)
