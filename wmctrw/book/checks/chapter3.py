"""Checks for the exercises of Chapter 3."""

import numpy as np
from scipy.optimize import brentq

import wmctrw as wm
from wmctrw.book.checks import Answer, Wrong, exercise, expect, numbers


@exercise("3.2")
def bare_dragon(answer: Answer) -> None:
    """Compare with Eq. 1, measured on a record that holds only a dragon."""
    for t_d, v_d, t_tot in [(40, -1.5, 400), (25, 0.6, 300)]:
        u = np.zeros(t_tot)
        u[120 : 120 + t_d] = v_d
        lag = np.arange(101)
        right, pairs = wm.vaf(u, 100), t_tot - lag
        means = (t_d * v_d / pairs) ** 2
        inside = np.maximum(t_d - lag, 0) * v_d**2
        mistakes = {
            "This is right up to the lag t_d. Beyond it, your number of windows "
            "inside the dragon is negative.": (t_d - lag) * v_d**2 / pairs - means,
            "This is right up to the lag t_d. Beyond it the products vanish, but "
            "do the window means?": np.where(lag <= t_d, right, 0),
            "The window means have not been subtracted.": inside / pairs,
            "A longer lag leaves fewer windows to average over.": (
                inside / t_tot - (t_d * v_d / t_tot) ** 2
            ),
        }
        hint = (
            "The values are off. Which windows have a product other than zero, and "
            "how many windows are there in all?"
        )
        expect(answer(lag, t_d, v_d, t_tot), right, hint, mistakes=mistakes, atol=1e-12)


@exercise("3.3")
def weigh(answer: Answer) -> None:
    """Hide a dragon in Eq. 27, and ask for it back."""
    for gamma, speed, C in [(0.2, 0.7, [0.9, 0.3]), (0.6, 2.5, [1.4, 0.1])]:
        C_d = wm.theory.sustained_vaf_simple(C, t_d=gamma, v_d=speed, t_tot=1)
        share, found = numbers(answer(C_d.copy(), np.array(C)), (2,))
        mistakes = {
            "The second lag is not yet on the plateau, because the ordinary VAF "
            "has not died away there.": 1 - (C_d[0] - C_d[1]) / C[0],
            "That is the share of the ordinary walk, not the dragon's.": 1 - gamma,
            "Return the share first and the speed second.": speed,
        }
        hint = "The share is off. How can you combine the two lags so that H cancels?"
        expect(share, gamma, hint, mistakes=mistakes)
        mistakes = {
            "The share is right, but that is the square of the speed.": speed**2,
            "The share is right. In the speed, remember that the dilution acts "
            "on the dragon's own term too.": speed * np.sqrt(1 - gamma),
        }
        hint = "The share is right, but the speed is off. Find the height H first."
        expect(found, speed, hint, mistakes=mistakes)


@exercise("3.4")
def threshold(answer: Answer) -> None:
    other = wm.Model(N=3, tau=1.8, tau0=2.0)
    for model, t_tot, p in [(wm.PAPER, 1e7, 0.02), (other, 1e9, 0.4)]:
        t = numbers(answer(model, t_tot, p), ())
        if t <= 0:
            raise Wrong("A duration is positive.")
        right = _duration(model, t_tot, p)
        too = "short" if t < right else "long"
        mistakes = {
            "The number of steps is not the total time: steps have a mean duration.": (
                _duration(model, t_tot * model.mean_duration, p)
            ),
            "You have solved for the expected number of long steps. That equals the "
            "chance of at least one only when both are small.": (
                _duration(model, t_tot, -np.expm1(-p))
            ),
            "At this duration, p is the chance that no step is as long.": (
                _duration(model, t_tot, 1 - p)
            ),
            "Use the model that is passed in, not the paper's.": (
                _duration(wm.PAPER, t_tot, p)
            ),
        }
        hint = f"This duration is too {too}. Compute its p-value to test it."
        expect(t, right, hint, mistakes=mistakes, rtol=0.01)


def _duration(model: wm.Model, t_tot: float, p: float) -> float:
    """Return the duration whose p-value is `p`."""
    chance = wm.theory.longest_step_exceeds
    return float(brentq(lambda t: chance(model, t, t_tot) - p, 1, t_tot / 2))
