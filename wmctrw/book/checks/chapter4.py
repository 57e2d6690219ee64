"""Checks for the exercises of Chapter 4."""

import numpy as np

import wmctrw as wm
from wmctrw.book.checks import Answer, exercise, expect, numbers


@exercise("4.2")
def shock_size(answer: Answer) -> None:
    """Measure the spike of a known shock, and ask for its size back."""
    for n, dt, size in [(5_000, 0.25, 400.0), (20_000, 3.0, 350.0)]:
        u = wm.simulate(wm.PAPER, n * dt, seed=1, dt=dt).velocities()
        variance = u.var()
        u[n // 3] = size / dt
        mistakes = {
            "That is the shock's velocity, not its displacement.": size / dt,
            "The sampling interval enters twice: the number of samples is not "
            "the total time.": size / np.sqrt(dt),
            "That is the square of the size.": size**2,
            "Part of the VAF at lag 0 is there without the shock.": (
                dt * np.sqrt(n * u.var())
            ),
        }
        hint = (
            "The size is off. Which product makes the spike, and how many products "
            "share the average with it?"
        )
        found = answer(u.var(), variance, n, dt)
        expect(found, size, hint, mistakes=mistakes, rtol=0.01)


@exercise("4.3")
def smoothed_f(answer: Answer) -> None:
    """Sum the covariances of all pairs among `m` neighbouring samples."""
    for model, m in [(wm.PAPER, 7), (wm.Model(N=3, tau=2, v0=2), 50)]:
        i = np.arange(m)
        C = wm.theory.vaf(model, i, dt=1)
        smoothed = C[abs(i[:, None] - i)].mean()
        f = smoothed / C[0]
        mistakes = {
            "That would hold if neighbouring velocities were independent.": 1 / m,
            "The factor scales the variance, not the r.m.s.": np.sqrt(f),
            "That is a variance. The factor is a ratio, 1 for m = 1.": smoothed,
            "Compare with the variance of the sampled velocities, which is less "
            "than that of the instantaneous ones.": (
                smoothed / wm.theory.vaf(model, 0)
            ),
        }
        hint = (
            "The factor is off. What is the variance of the mean of m neighbouring "
            "velocities?"
        )
        expect(answer(model, m), f, hint, mistakes=mistakes, rtol=0.01)


@exercise("4.4")
def locate(answer: Answer) -> None:
    """Hide a shock of each sign, and ask where it was.

    The last lies where the mirror sum is small, so that a larger one elsewhere has the
    larger dot product with the band, whether or not the means are taken out.
    """
    first = (
        "That is not the place. At the true place, `change` is a linear function "
        "of the mirror sum. Do you read both sides outwards from the shock?"
    )
    negative = (
        "You found a positive shock, but not a negative one. What does the "
        "sign do to the band?"
    )
    small = (
        "You found two shocks, but not one whose mirror sum is small. Does "
        "your score favour a mirror sum for its size, as well as its shape?"
    )
    mistakes = {
        "One sample off. Which two samples meet at lag 1?": 1,
        "That counts from the first candidate, not from sample 0.": 200,
    }
    cases = [(2, 871, 90.0, first), (3, 1402, -60.0, negative), (22, 1565, 70.0, small)]
    for seed, s, size, hint in cases:
        walk = wm.simulate(wm.PAPER, 2_000, seed=seed)
        change = walk.with_dragon(wm.Shock(s, size)).vaf(200) - walk.vaf(200)
        miss = abs(numbers(answer(walk.velocities(), change[1:]), ()) - s)
        expect(miss, 0, hint, mistakes=mistakes)
