"""Checks for the exercises of Chapter 1."""

import math

import numpy as np

from wmctrw import Model
from wmctrw._inputs import Floats
from wmctrw.book.checks import Answer, Wrong, exercise, expect


@exercise("1.3")
def moment(answer: Answer) -> None:
    model = Model(N=5, tau=2, v=0.8, tau0=1.3, v0=2)  # beta = 3.42
    for q in (3.0, 0.5, 1.0, 3.4):
        deficit = 1 - model.b**q / model.N
        fixed = model.b0**q * (1 - 1 / model.N) / deficit
        right = math.gamma(1 + q) * fixed
        mistakes = {
            "The lengths within a level are random, not all equal.": fixed,
            "The argument of the gamma function is wrong.": right / q,
            "Check the units: b0 has been left out.": right / model.b0**q,
            "Check the units: the power of b0 is wrong.": right * model.b0 ** (2 - q),
            "The levels' weights must add up to 1.": right / (1 - 1 / model.N),
        }
        hint = (
            "The value is wrong. Find the mean within one level first, and compare "
            "your result at q = 2 with the mean square step."
        )
        expect(answer(model, q), right, hint, mistakes=mistakes)
    for heavy, q in [(model, 3.5), (Model(N=4, tau=2, v=1), 2.0)]:
        if answer(heavy, q) != math.inf:
            raise Wrong(
                "The finite moments are right, but you also return a number where "
                "the sum over levels diverges. When does a geometric series converge?"
            )


@exercise("1.4")
def tail_exponent(answer: Answer) -> None:
    rng = np.random.default_rng(14)
    for beta, size, K in [(1.2, 500, 20), (2.7, 2000, 150)]:
        x = rng.choice([-1, 1], size) * rng.pareto(beta, size)
        lengths, signed = np.sort(np.abs(x))[::-1], np.sort(x)[::-1]
        right = _hill(lengths[:K], lengths[K])
        mistakes = {
            "That is the mean of the logarithms. How does it depend on beta?": (
                1 / right
            ),
            "Long steps to the left count too.": _hill(signed[:K], signed[K]),
            "Use natural logarithms.": right * math.log(10),
            "The threshold is one rank too high: Python counts from 0.": (
                _hill(lengths[:K], lengths[K - 1])
            ),
            "The threshold is one rank too low: Python counts from 0.": (
                _hill(lengths[:K], lengths[K + 1])
            ),
            "The step that sets the threshold must stay out of the average.": (
                _hill(lengths[: K + 1], lengths[K])
            ),
            "That is the exponent of the density, not of the tail.": right + 1,
        }
        hint = (
            "The estimate is wrong. Sort the lengths, longest first, and check which "
            "of them enter the average."
        )
        expect(answer(x.copy(), K), right, hint, mistakes=mistakes)


def _hill(lengths: Floats, threshold: float) -> float:
    return float(1 / np.mean(np.log(lengths / threshold)))
