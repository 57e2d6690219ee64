r"""The likelihood of a walk whose positions are seen through noise.

The level and the sign form a Markov chain with rates :math:`Q` and velocities
:math:`V`. The joint law of a move and the next state has the Fourier transform
:math:`\exp[(Q + iqV)t]`.

A position's error enters two moves, so the filter must also remember where the
walker truly is. It keeps a mean and a variance of that for every state. Within a
sample the walker goes *straight*, *bends* to another level without reversing, or
*reverses*. The first is treated exactly. The other two are given Gaussian laws with
the exact chance, mean and variance, from the transform's series in :math:`q`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace

import numpy as np

from .._engine.forward import aligned, forward
from .._engine.lanes import WIDTH
from .._engine.matrices import expm
from .._inputs import Floats, Measured, real
from ..model import Model, require_model
from .record import Measurement, read

MOST_LEVELS = 26
BLOCK = 2**13  # the number of moves that the filter reads at a time
FASTEST = 1e4  # the greatest speed of a level, in typical moves per sample


def count_levels(values: Floats, record: Measurement) -> int:
    """Count the levels up to one that the record hardly ever reaches."""
    N, tau, _, tau0, *_ = values
    steps = max(record.duration / tau0, 1.0)
    top = min(math.log(100 * steps, N), math.log(30 * steps, tau))
    if record.start == "stationary" and tau < N:
        top = max(top, math.log(300 * len(record.lengths), N / tau))
    return min(math.ceil(top) + 1, MOST_LEVELS)


def log_likelihood(
    positions: Measured,
    model: Model | Sequence[Model],
    noise: float = 0.0,
    *,
    jitter: float = 0.0,
    drift: float = 0.0,
    dt: float | None = None,
    start: str = "fresh",
) -> Floats:
    """Return the log density of a record's moves, under one model or each of many.

    Parameters
    ----------
    positions, drift, dt, start
        As for `wm.fit`.
    model : Model or a sequence of them
        Up to eight models take the same time as one.
    noise, jitter : float
        The standard deviations of independent errors in the positions, and in the
        moves. One must be positive: without errors the density is infinite.
    """
    record, _ = read(positions, dt, start)
    models = list(model) if isinstance(model, Sequence) else [model]
    for each in models:
        require_model(each)
    noise, jitter = real("noise", noise), real("jitter", jitter)
    if min(noise, jitter) < 0 or max(noise, jitter) < 1e-6 * record.length:
        raise ValueError(
            "noise and jitter cannot be negative, and one must be at least a millionth "
            "of a typical move: without errors, the density is infinite."
        )
    drift = real("drift", drift)
    sets = np.array([[*astuple(each), noise, drift] for each in models]) / record.units
    total = log_likelihoods(replace(record, blur=0.0), sets, jitter / record.length)
    total -= np.sum(~record.holes) * math.log(record.length)
    return total if isinstance(model, Sequence) else total[0]


def log_likelihoods(record: Measurement, sets: Floats, jitter: float = 0.0) -> Floats:
    """Sum `log_densities` over the record, for any number of sets."""
    totals = np.zeros(len(sets))
    for first in range(0, len(sets), WIDTH):
        part = slice(first, first + WIDTH)
        for block in log_densities(record, sets[part], jitter):
            totals[part] += block.sum(axis=0)
    return totals


def log_densities(
    record: Measurement, sets: Floats, jitter: float = 0.0
) -> Iterator[Floats]:
    """Yield, in blocks, the log density of each move given all those before it.

    `sets` has up to eight rows of N, tau, v, tau0, v0, the noise and the drift, in
    the record's units. Each row gives one column of the result.
    """
    levels = max(count_levels(values, record) for values in sets)
    count, j = len(sets), np.arange(levels)
    N, tau, v, tau0, v0, noise, drift = sets.T[:, :, None]
    weights = N**-j * np.where(j < levels - 1, 1 - 1 / N, 1)  # the top holds the rest
    rates, speeds = 1 / (tau0 * tau**j), np.minimum(v0 * v**j, FASTEST)
    spans, kinds, stretches = record.kinds
    tables = [sample_moments(weights, rates, speeds, span) for span in spans]

    def packed(array: Floats, axis: int = 0) -> Floats:
        return aligned(np.moveaxis(array, axis, -1)[..., np.arange(WIDTH) % count])

    def belief_from(chances: Floats) -> Floats:
        either = np.tile(chances / (2 * chances.sum(axis=1, keepdims=True)), 2)
        return packed(np.stack([either, 0 * either, noise**2 * either], axis=1))

    straight, turned = (packed(np.array(t), 1) for t in zip(*tables, strict=True))
    belief = belief_from(weights if record.start == "fresh" else weights / rates)
    restarts = aligned(np.r_[belief_from(weights / rates), belief])
    errors = packed(drift), packed(noise**2), record.blur**2 + jitter**2 + 1e-14
    work = aligned(np.empty(5 * len(belief)))
    for first in range(0, len(record), BLOCK):
        part = slice(first, first + BLOCK)
        moves = record.blurred[part], record.spans[part], kinds[part], stretches[part]
        found = np.empty(len(moves[0]) * WIDTH)
        forward(*moves, straight, turned, restarts, *errors, belief, work, found)
        yield np.log(found).reshape(-1, WIDTH)[:, :count]


def sample_moments(
    weights: Floats, rates: Floats, speeds: Floats, span: float
) -> tuple[Floats, Floats]:
    """Return the moments 0, 1 and 2 of a move that ends going right.

    The arguments' axes are (set, level). The straight moves' are (set, moment,
    level), and the others' (set, level after, level before, way, moment). The ways
    are: bent, reversed from the right, reversed from the left.
    """
    eye = np.eye(weights.shape[1])
    leave = span * rates[:, :, None] * eye
    enter = span * rates[:, :, None] * weights[:, None, :]
    stay = np.exp(-span * rates * (1 - weights / 2))
    straight = np.stack([stay * (span * speeds) ** m for m in range(3)], axis=1)

    # The sum over both signs moves with Q. Their difference is forgotten when a step
    # ends, so it only decays. Each power of V turns one into the other.
    even, odd = _series([enter - leave, -leave] * 2, span * speeds)
    (onward,) = _series([enter / 2 - leave] * 3, span * speeds)
    bent = onward - straight[..., None] * eye
    ways = np.stack([bent, (even + odd) / 2 - onward, (even - odd) / 2], axis=1)
    ways *= ways[:, :, :1] > 0  # rounding can push the rarest below zero
    return straight, ways.transpose(0, 4, 3, 1, 2)


def _series(rates: list[Floats], distances: Floats) -> list[Floats]:
    """Return the moments 0, 1 and 2, for each three `rates` in a row.

    With the rates on the diagonal of a block matrix and V above it, the exponential
    holds the term in the m-th power of V, m blocks to the right.
    """
    (sets, size), count = distances.shape, len(rates)
    blocks = np.zeros((sets, count, size, count, size))
    unit = distances.max(axis=1)[:, None, None]
    for i, block in enumerate(rates):
        blocks[:, i, :, i] = block
        if i:
            blocks[:, i - 1, :, i] = distances[:, :, None] / unit * np.eye(size)
    power = expm(blocks.reshape(sets, count * size, -1)).reshape(blocks.shape)
    factors = list(enumerate([1, unit, 2 * unit**2]))
    return [
        np.stack([factor * power[:, i, :, i + m] for m, factor in factors], axis=1)
        for i in range(count - 2)
    ]
