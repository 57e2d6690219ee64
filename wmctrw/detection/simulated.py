"""P-values by simulation, for any null that can make a dragon-free series.

The record and the simulated series are searched alike. Under the null the record is
just one of them, so its rank among them is a p-value that allows for the search.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .._inputs import Floats
from . import events
from .events import Events
from .record import Trajectory
from .report import BAND, Candidate, Evidence, number

Maker = Callable[[Generator], ArrayLike]
Found = tuple[list[Events], float]  # each kind of event in a series, and its mean move

RANKS = 50  # of each kind of event, kept for the rank plot
TOLERANCES = 6  # a drift that needs a larger tolerance is found by the windows


def by_simulation(
    record: Trajectory,
    make: Maker,
    repeat: Callable,
    tolerance: float | None,
    level: float,
) -> tuple[Candidate, Candidate, list[str]]:
    """Rank the record's events among those of simulated series.

    ``repeat(task)`` returns the results of ``task(rng)`` for many generators.
    """
    ladder = list(islice(events.ladder(record), TOLERANCES))
    search = partial(_search, ladder=ladder, tolerance=tolerance)
    found = [search(record), *repeat(partial(_simulate, make, record, search))]
    tops = np.array([[kind.sizes for kind in kinds] for kinds, _ in found])
    means = np.array([[kind.mean for kind in kinds] for kinds, _ in found])
    typical = np.array([move for _, move in found])
    if (tops[1:] == tops[1]).all():
        raise ValueError(
            "null returned the same series every time. It must draw its random "
            "numbers from the generator that it is passed."
        )

    seen, _ = found[0]
    measured = np.array([kind.measure for kind in seen])
    # An event's score is its size over the mean of its kind. The kinds that hold the
    # null's black swans then outweigh those that hold its noise, which saves power.
    scores = tops[:, :, 0] / np.maximum(means.mean(axis=0), 1e-300)

    def judged(*measures: str) -> Candidate:
        groups = [np.flatnonzero(measured == measure) for measure in measures]
        best = np.array([scores[:, group].max(axis=1) for group in groups])
        p_value, winner = _ranked(best)
        i = groups[winner][scores[0, groups[winner]].argmax()]
        kind = seen[i]
        if kind.measure == "window":
            kind = events.sharpened(kind, events.steady_path(record))
        alarm = np.quantile(best[winner, 1:], 1 - level / len(measures))
        needed = float(alarm * means[:, i].mean())
        sizes = tops[0, i][tops[0, i] > 0]
        band = np.quantile(tops[1:, i, : len(sizes)], BAND, axis=0)
        shown = Evidence(sizes, np.arange(1.0, len(sizes) + 1), band)
        event = kind.candidate(record)
        return replace(event, p_value=p_value, tail=None, needed=needed, evidence=shown)

    shock = judged("move")
    sustained = judged("window" if tolerance is None else "size", "duration")
    notes = []
    if np.allclose(tops[:, 0, 0], tops[0, 0, 0], rtol=1e-6, atol=0):
        shock = replace(shock, needed=None)
        notes.append(
            "Every simulated series has the same largest move as this one, as after "
            "a shuffle. If it was made from this series, the null cannot see a shock."
        )
    if not typical[1:].min() / 1.05 <= typical[0] <= typical[1:].max() * 1.05:
        notes.append(
            f"The mean move is {number(typical[0])} in size, but about "
            f"{number(np.median(typical[1:]))} in the simulated series. Unless a "
            "dragon explains that, the null does not fit and neither p-value holds."
        )
    return shock, sustained, notes


def _simulate(make: Maker, like: Trajectory, search: Callable, rng: Generator) -> Found:
    return search(like.observe(make(rng)))


def _search(record: Trajectory, ladder: list[float], tolerance: float | None) -> Found:
    """Find the moves, and the sustained events by duration and by size."""
    kinds = events.jumps(record)
    if tolerance is None:
        kinds += [events.sustained(record, step, plain=True)[0] for step in ladder]
        kinds += events.windows(events.steady_path(record))
    else:
        kinds += events.sustained(record, tolerance, plain=True)
    typical = np.abs(record.moves).mean(where=~record.sampling.holes)
    return [_shortened(kind) for kind in kinds], float(typical)


def _shortened(kind: Events) -> Events:
    """Keep only the mean size and the `RANKS` largest, filled up with zeros."""
    top = events.largest(np.append(kind.sizes, np.zeros(RANKS)), RANKS)
    mean = kind.mean or kind.sizes.sum() / max(len(kind.sizes), 1)
    return kind._replace(sizes=top, mean=mean)


def _ranked(scores: Floats) -> tuple[float, int]:
    """Return the first column's p-value, and the row in which it ranks highest.

    Each series is as extreme as its best rank; its other ranks only break ties.
    """
    # Scores that differ from the record's by rounding alone are ties.
    ours = scores[:, :1]
    scores = np.where(np.isclose(scores, ours, rtol=1e-6, atol=0), ours, scores)
    ranks = np.array([np.sort(row).searchsorted(row, "right") for row in -scores])
    order = ranks.min(axis=0) + ranks.sum(axis=0) / (ranks.size + 1)
    return float(np.mean(order <= order[0])), int(ranks[:, 0].argmin())
