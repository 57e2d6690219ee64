"""Checks for the exercises of Chapter 5."""

import numpy as np

import wmctrw as wm
from wmctrw.book.checks import Answer, exercise, expect


@exercise("5.2")
def total_time(answer: Answer) -> None:
    for model in (wm.PAPER, wm.Model(N=3, tau=2, tau0=0.5)):
        counts = wm.simulate(model, 1e4, seed=2).level_counts()
        j = np.arange(counts.size)
        right = counts @ model.level_duration(j)
        mistakes = {
            "That is the number of steps, not the time they take.": counts.sum(),
            "You gave every step the overall mean duration, but the counts say "
            "which levels these steps were in.": counts.sum() * model.mean_duration,
            "That is right for the paper's model, but the parameter that sets "
            "the unit of time is missing.": counts @ model.tau**j,
        }
        hint = "The total is off. How long does a step of level j last, on average?"
        expect(answer(counts, model), right, hint, mistakes=mistakes)


@exercise("5.3")
def median_interval(answer: Answer) -> None:
    for seed in (1, 2):
        values = np.random.default_rng(seed).pareto(1.5, 15)
        ordered = np.sort(values)
        mistakes = {
            "The values are not in order yet.": values[[3, 11]],
            "An end is one place off: Python counts from 0.": ordered[[4, 12]],
            "Count equally far from both ends of the list.": ordered[[3, 12]],
            "That interval holds most single runs. The median is known far "
            "better than that.": np.quantile(values, [0.025, 0.975]),
        }
        hint = "The interval is off. Its ends are two of the values themselves."
        expect(answer(values.copy()), ordered[[3, 11]], hint, mistakes=mistakes)
