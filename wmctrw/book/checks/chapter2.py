"""Checks for the exercises of Chapter 2."""

import numpy as np

from wmctrw import Model, theory
from wmctrw.book.checks import Answer, Wrong, exercise, expect


@exercise("2.3")
def msd_from_vaf(answer: Answer) -> None:
    for model, dt, count in [
        (Model(N=5, tau=3, v=0.9), 0.5, 12),
        (Model(N=3, tau=2, v=1.1, v0=2), 4.0, 7),
    ]:
        k = np.arange(1, count + 1)
        C = theory.vaf(model, dt * (k - 1), dt=dt)
        right = theory.msd(model, dt * k)
        diagonal = dt**2 * k * C[0]
        mistakes = {
            "The products at lag 0 are counted twice.": right + diagonal,
            "Two different samples can be paired in either order.": (
                (right + diagonal) / 2
            ),
            "The correlations between different samples are missing.": diagonal,
            "Check the units: dt has been left out.": right / dt**2,
            "Check the units: the power of dt is wrong.": right / dt,
            "The first value belongs to the time dt, not 0.": (
                theory.msd(model, dt * (k - 1))
            ),
        }
        hint = (
            "The values are off. Write out the square of a sum of three samples, "
            "and count the products at each lag."
        )
        expect(answer(C, dt), right, hint, mistakes=mistakes)


@exercise("2.4")
def cross_sums(answer: Answer) -> None:
    rng = np.random.default_rng(24)
    # An even and an odd length, since a real FFT treats them differently.
    for n, max_lag in [(40, 10), (33, 28)]:
        a, b = rng.normal(1, 1, (2, n))
        k = np.arange(max_lag + 1)
        full = np.correlate(b, a, "full")
        right = full[n - 1 + k]
        ring = [a @ np.roll(b, -lag) for lag in k]
        mistakes = {
            "The end of one record is paired with the start of the other.": ring,
            "The records have changed places: b is the later.": full[n - 1 - k],
            "One record is read backwards: this is a convolution.": (
                np.convolve(a, b)[k]
            ),
            "These are means, and the exercise asks for sums.": right / (n - k),
        }
        hint = (
            "The sums are off. Compare them with dot products on records of four "
            "numbers, and then of five."
        )
        sums = answer(a.copy(), b.copy(), max_lag)
        expect(sums, right, hint, mistakes=mistakes, atol=1e-9)
    # With a lone 1 at each end of a, plain sums are right to the last bit, whereas a
    # transform leaves rounding errors. That tells the two apart without a clock.
    a, b = np.zeros(1000), rng.normal(1, 1, 1000)
    a[[0, -1]] = 1
    right = np.append(b[0] + b[-1], b[1:])
    sums = answer(a, b, a.size - 1)
    hint = "The sums are off on a long record. Check the padding."
    expect(sums, right, hint, atol=1e-9)
    if np.array_equal(sums, right):
        raise Wrong(
            "The sums are right, but they were added up pair by pair, which takes "
            "hours on a long record. Get all the lags at once, from the transforms."
        )
