"""Checks for the exercises of Chapter 10."""

import numpy as np

from wmctrw import Model
from wmctrw.book.checks import Answer, exercise, expect

MODEL = Model(N=5, tau=2, v=0.9, tau0=1.5, v0=2)
LEVELS = np.arange(60)
W, P = MODEL.weight(LEVELS), MODEL.time_share(LEVELS)
RATE, SPEED = 1 / MODEL.level_duration(LEVELS), MODEL.level_speed(LEVELS)


@exercise("10.2")
def stationary_transform(answer: Answer) -> None:
    for k, s in [(0.3, 0.1), (0.02, 0.004)]:
        r = (s + RATE) / ((s + RATE) ** 2 + (k * SPEED) ** 2)
        fresh, ended = W @ r / (1 - W @ (r * RATE)), P @ (r * RATE)
        mistakes = {
            "That is the transform for a fresh start.": fresh,
            "Only the first step is drawn from p_j.": P @ r / (1 - ended),
            "The first step may also be still going.": ended * fresh,
        }
        hint = (
            "Either the first step is still going, or it has ended and a walk follows."
        )
        expect(answer(MODEL, k, s), P @ r + ended * fresh, hint, mistakes=mistakes)


@exercise("10.3")
def stationary_tail(answer: Answer) -> None:
    x, t = np.array([60.0, 150.0, 230.0]), 200.0
    needed = x[:, None] / SPEED
    lasts = np.exp(-needed * RATE)
    later = (np.maximum(t - needed, 0) * lasts) @ W / MODEL.mean_duration
    first = lasts * (needed < t)
    mistakes = {
        "The step that is under way at t = 0 is missing.": later,
        "The big step may also begin later.": first @ P,
        "A step under way does not have the weights w_j.": first @ W + later,
        "Some levels are too slow to cover x in the time t.": lasts @ P + later,
    }
    hint = "Add the chance that the first step covers the distance x before the time t."
    expect(answer(MODEL, x, t), first @ P + later, hint, mistakes=mistakes)
