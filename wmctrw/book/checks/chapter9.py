"""Checks for the exercises of Chapter 9."""

from itertools import product

import numpy as np

from wmctrw._inputs import Floats
from wmctrw.book.checks import Answer, exercise, expect


@exercise("9.2")
def hindsight(answer: Answer) -> None:
    rng = np.random.default_rng(9)
    for states, moves in [(2, 4), (3, 5)]:
        first = rng.dirichlet(np.ones(states))
        matrices = rng.random((moves, states, states)) ** 3
        chances = _over_histories(first, matrices)
        filtered = [_over_histories(first, matrices[: k + 1])[-1] for k in range(moves)]
        mistakes: dict[str, Floats | list[Floats]] = {
            "Those are the filter's beliefs, which know only the past.": filtered,
            "Those are the states before each move, not after it.": chances[:-1],
        }
        hint = (
            "The chances are off. Each row must add up to 1, and the last must equal "
            "the filter's last belief."
        )
        found = answer(first.copy(), matrices.copy())
        expect(found, chances[1:], hint, mistakes=mistakes)


def _over_histories(first: Floats, matrices: Floats) -> Floats:
    """Return the chances of the states at every time, by listing all histories."""
    times = np.arange(len(matrices) + 1)
    chances = np.zeros((len(times), len(first)))
    for history in product(range(len(first)), repeat=len(times)):
        steps = matrices[times[:-1], history[:-1], history[1:]]
        chances[times, history] += first[history[0]] * steps.prod()
    return chances / chances[0].sum()
