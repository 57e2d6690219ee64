"""Does the record look like the simulations of the walk that was fitted to it?"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._engine.running import Run
from .._inputs import Floats
from .record import Measurement

SIMULATIONS = 99
SCALES = (1, 4, 16, 64, 256)  # the numbers of samples over which moves are added up
#: What `traits` measures at each scale, and the words for too little and too much.
TRAITS = (
    ("smallest moves{} are", "smaller", "larger"),
    ("typical moves{} are", "smaller", "larger"),
    ("large moves{} are", "smaller", "larger"),
    ("largest moves{} are", "smaller", "larger"),
    ("moves{} are", "more alike in size", "more varied in size"),
    ("successive moves{} differ", "less", "more"),
    ("moves{} keep their direction", "less often", "more often"),
    ("large moves{} come in clusters", "less", "more"),
    ("calm and wild spells, in moves{}, differ", "less", "more"),
    ("moves{} favour one direction", "less", "more"),
)


class Adequacy(NamedTuple):
    """A p-value, and in words the way in which the record stands out most."""

    p_value: float
    oddity: str


def judge(record: Measurement, values: Floats, progress: bool | None) -> Adequacy:
    """Rank the record among simulations, each by its most unusual trait."""
    noise, drift = values[5:]
    moves = ordinary_moves(record.less(drift), noise)
    longest = max(min(len(moves) / 30, record.lengths.max()), 1)
    scales = [scale for scale in SCALES if scale <= longest]
    rng, rows = np.random.default_rng(1), [traits(moves, scales)]
    with Run(SIMULATIONS, 1, progress, "simulations") as run:
        for _ in range(SIMULATIONS):
            twin = ordinary_moves(record.imitation(values, rng).less(drift), noise)
            rows.append(traits(np.resize(twin, len(moves)), scales))
            run.advance(1)
    # One long step skews a trait, so each side of the median gets its own scale.
    low, middle, high = np.quantile(rows, [0.05, 0.5, 0.95], axis=0)
    excess = np.array(rows) - middle
    usual = np.maximum(
        np.where(excess > 0, high - middle, middle - low), (high - low) / 4
    )
    oddness = abs(excess) / (usual + 1e-3)
    worst = oddness.max(axis=1)

    place = int(oddness[0].argmax())
    scale, trait = divmod(place, len(TRAITS))
    subject, *ways = TRAITS[trait]
    over = f" over {SCALES[scale]} samples" if scale else ""
    oddity = f"{subject.format(over)} {ways[int(excess[0, place] > 0)]}"
    return Adequacy(float(np.mean(worst >= worst[0])), oddity)


def ordinary_moves(record: Measurement, noise: float) -> Floats:
    """Leave out the few longest steps, which are for `wm.detect` to judge."""
    moves = (record.blurred / np.maximum(record.spans, 1))[~record.holes]
    size = max(len(moves) // 64, 32)
    paths = moves[: len(moves) // size * size].reshape(-1, size).cumsum(axis=1)
    t = np.arange(size) - (size - 1) / 2
    scatter = (paths - np.outer(paths @ t / (t @ t), t)).var(axis=1)
    straight = np.repeat(scatter < 2 * noise**2 + record.blur**2 * size / 3, size)
    kept = np.delete(moves, np.flatnonzero(straight))
    return kept if len(kept) >= 2 * size else moves


def traits(moves: Floats, scales: list[int]) -> Floats:
    """Describe moves by quantiles and shares, which one shock hardly changes."""
    found = []
    for scale in scales:
        d = moves[: len(moves) // scale * scale].reshape(-1, scale).sum(axis=1)
        sizes, changes = abs(d), abs(np.diff(d))
        ranks = (len(d) * np.array([0.1, 0.5, 0.9, 0.99])).astype(int)
        small, typical, large, largest = np.log(np.sort(sizes)[ranks])
        change = np.sort(changes)[len(changes) // 2]
        big, restless = np.log(sizes) > typical, changes > change
        spell = min(32, len(restless))
        spells = restless[: len(restless) // spell * spell].reshape(-1, spell)
        found += [
            *(small, typical, large, largest, large - typical, np.log(change)),
            np.mean(d[1:] * d[:-1] > 0),
            np.mean(big[1:] == big[:-1]),
            spells.mean(axis=1).std(),
            abs(np.mean(d > 0) - 0.5),
        ]
    return np.array(found)
