"""Checks for the exercises of Chapter 6."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from wmctrw._inputs import Floats
from wmctrw.book.checks import Answer, Wrong, exercise, expect


@exercise("6.2")
def fluctuation(answer: Answer) -> None:
    rng = np.random.default_rng(6)
    for borders in [[7, 30], [12], [4, 5, 21, 38]]:
        u = rng.normal(size=50) + np.linspace(-2, 5, 50)
        given = u.copy()
        result = answer(given, list(borders))
        if not np.array_equal(given, u):
            raise Wrong("Your function changes the array it is given. Work on a copy.")
        y = _centred(u, borders)
        last = borders[-1]
        mistakes = {
            "One mean for the whole record leaves the skeleton's jumps in place.": (
                u - u.mean()
            ),
            "This is the skeleton. Subtract it from the record.": u - y,
            "The piece after the last border has kept its mean.": (
                np.concatenate([y[:last], u[last:]])
            ),
            "The cuts are one sample late: a border is a piece's first sample.": (
                _centred(u, [border + 1 for border in borders])
            ),
        }
        hint = "The fluctuation should average to zero over each piece."
        expect(result, y, hint, mistakes=mistakes, atol=1e-9)


@exercise("6.4")
def spikes(answer: Answer) -> None:
    clusters = [
        ([40, 43, 50], [20.0, -30.0, 50.0], 200, 12),
        ([60, 64, 68, 73], [10.0, 40.0, -70.0, 20.0], 150, 13),  # two pairs at lag 4
        ([100, 102, 130], [-60.0, -10.0, 30.0], 300, 9),  # pairs beyond the last lag
    ]
    for times, sizes, n, max_lag in clusters:
        shocks = list(zip(times, sizes, strict=True))
        every, neighbours = (
            [(late - early, X * Y) for (early, X), (late, Y) in pairs]
            for pairs in (combinations(shocks, 2), pairwise(shocks))
        )
        windows = n - np.arange(1, max_lag + 1)
        right = _by_lag(every, max_lag) / windows
        result = answer(np.array(times), np.array(sizes), n, max_lag)
        if np.shape(result) == (max_lag + 1,):
            raise Wrong("There is one value too many. Leave out lag 0.")
        mistakes = {
            "Shocks that are not neighbours make spikes too.": (
                _by_lag(neighbours, max_lag) / windows
            ),
            "Where pairs share a lag, one has overwritten another.": (
                _by_lag(list(dict(every).items()), max_lag) / windows
            ),
            "The number of windows depends on the lag.": right * windows / n,
            "These are sums, and the VAF is a mean.": right * windows,
            "Each pair has been counted twice.": 2 * right,
            "The signs of the shocks have been lost.": np.abs(right),
            "Leave out the second term, which is the product of the means.": (
                right - (sum(sizes) / windows) ** 2
            ),
        }
        hint = "The heights are off. Which windows have a shock at both ends?"
        expect(result, right, hint, mistakes=mistakes, atol=1e-9)


def _centred(u: Floats, borders: Sequence[int]) -> Floats:
    return np.concatenate([part - part.mean() for part in np.split(u, borders)])


def _by_lag(products: Sequence[tuple[int, float]], max_lag: int) -> Floats:
    """Add up (lag, product) pairs at the lags 1 … `max_lag`."""
    lags, weights = zip(*products, strict=True)
    return np.bincount(lags, weights, max_lag + 1)[1 : max_lag + 1].astype(float)
