"""The forward algorithm for a noisy walk, for eight sets of parameters at once.

`wmctrw.fitting.likelihood` says what is computed. Every array here is flat, and its
last axis runs over the eight sets, so that each operation is one vector instruction.
A *triple* is a chance, and that chance times the mean and the mean square of a
distance.
"""

from __future__ import annotations

import math

import numpy as np

from .._inputs import Floats, Integers
from .lanes import WIDTH, Lanes, load, store
from .machine import kernel

Triple = tuple[Lanes, Lanes, Lanes]
Pair = tuple[Triple, Triple]  # for a walker that goes right, and one that goes left
WILD = 1e-15  # the density of a move that the walk cannot make, such as a shock
_FAST = {"error_model": "numpy", "fastmath": {"contract", "nnan", "ninf", "nsz"}}


@kernel(**_FAST)
def forward(
    moves: Floats,
    spans: Floats,
    kinds: Integers,
    stretches: Floats,
    straight: Floats,
    turned: Floats,
    restarts: Floats,
    drift: Floats,
    noise: Floats,
    blur: float,
    belief: Floats,
    work: Floats,
    densities: Floats,
) -> None:
    """Carry `belief` through `moves`, and write the density of each.

    Parameters
    ----------
    moves, spans, kinds, stretches : (move)
        Each move's size, its duration, its row of the tables, and its duration over
        the one for which that row was made. The row is −1 at a hole, and −2 between
        two tracks.
    straight : (kind, triple, level, set)
    turned : (kind, level after, level before, way, triple, set)
        Moves that end to the right. The ways are: without a reversal, reversed from
        the right, and reversed from the left.
    belief : (triple, sign, level, set)
        The state, and the true position less the last observed one.
    restarts : (2, triple, sign, level, set)
        The belief after a hole, and the belief at the start of a track.
    drift, noise : (set)
        A velocity that is added to the walk's, and the variance of a position's error.
    blur : float
        The variance of the error that was added to each move.
    work
        Room for five times as much as `belief`.
    densities : (move, set)
    """
    size = len(belief) // 3
    branches = 3 * size
    ahead = work[: 3 * branches]
    sharpness, falloff = work[3 * branches : 4 * branches], work[4 * branches :]
    for k in range(len(moves)):
        if kinds[k] < 0:
            for i in range(0, 3 * size, WIDTH):
                store(belief, i, load(restarts, (-1 - kinds[k]) * 3 * size + i))
            for i in range(WIDTH):
                densities[k * WIDTH + i] = 1.0
            continue
        _predict(belief, kinds[k], stretches[k], straight, turned, ahead)

        # Kalman's update of each branch. The processor runs short loops fastest.
        move = load(drift, 0) * -spans[k] + moves[k]
        stretch, error = stretches[k], load(noise, 0)
        for i in range(branches):
            sharpness[i] = 1 / max(ahead[i], 1e-200)
        for i in range(0, branches, WIDTH):
            _, first, second = _get(ahead, i, branches)
            mean = first * load(sharpness, i) * stretch
            spread = second * load(sharpness, i) * (stretch * stretch) - mean * mean
            store(ahead, branches + i, mean - move)
            store(sharpness, i, spread + (error + blur))
        for i in range(branches):
            sharpness[i] = 1 / math.sqrt(max(sharpness[i], blur))
        for i in range(0, branches, WIDTH):
            store(falloff, i, load(ahead, branches + i) * load(sharpness, i))
        for i in range(branches):
            falloff[i] = _bell(falloff[i])

        density = error * 0.0
        for state in range(0, size, WIDTH):
            chance, first, second = _get(restarts, state, size)
            chance, first, second = WILD * chance, WILD * first, WILD * second
            for i in range(state, branches, size):
                root = load(sharpness, i)
                weight = load(ahead, i) * root * load(falloff, i)
                kept = error * root * root
                mean = load(ahead, branches + i) * kept
                chance, first = chance + weight, first + weight * mean
                second = second + weight * (error - error * kept + mean * mean)
            _put(belief, state, size, (chance, first, second))
            density = density + chance
        store(densities, k * WIDTH, density)
        for i in range(WIDTH):
            falloff[i] = 1 / densities[k * WIDTH + i]
        for i in range(0, 3 * size, WIDTH):
            store(belief, i, load(belief, i) * load(falloff, 0))


def aligned(array: Floats) -> Floats:
    """Return a flat copy that begins on a cache line, where vectors load fastest."""
    room = np.empty(array.size + WIDTH)
    copy = room[-room.ctypes.data // 8 % WIDTH :][: array.size]
    copy.reshape(array.shape)[...] = array
    return copy


@kernel(inline="always", **_FAST)
def _predict(
    belief: Floats,
    kind: int,
    stretch: float,
    straight: Floats,
    turned: Floats,
    ahead: Floats,
) -> None:
    """Fill `ahead`, whose axes are (triple, branch, sign, level, set)."""
    size = len(belief) // 3
    half, branches = size // 2, 3 * size
    if stretch != 1:
        for i in range(size):
            belief[size + i] /= stretch
            belief[2 * size + i] /= stretch**2
    nothing = load(belief, 0) * 0.0
    zero = ((nothing, nothing, nothing), (nothing, nothing, nothing))
    at = kind * 9 * half * half // WIDTH
    for b in range(0, half, WIDTH):
        bent = back = zero
        for a in range(0, half, WIDTH):
            right, left = _get(belief, a, size), _get(belief, half + a, size)
            bent = _both(bent, (right, left), _get(turned, at, WIDTH))
            back = _both(back, (right, left), _get(turned, at + 3 * WIDTH, WIDTH))
            back = _both(back, (left, right), _get(turned, at + 6 * WIDTH, WIDTH))
            at += 9 * WIDTH
        right, left = _get(belief, b, size), _get(belief, half + b, size)
        onward = _both(zero, (right, left), _get(straight, kind * 3 * half + b, half))
        for place, (right, left) in (b, onward), (size + b, bent), (2 * size + b, back):
            _put(ahead, place, branches, right)
            _put(ahead, place + half, branches, left)


@kernel(inline="always", **_FAST)
def _bell(z: float) -> float:
    """Return the normal density, flat beyond 14, in plain arithmetic for vectors."""
    y = min(z * z, 200.0) * (1 / 256)
    y = 1 - y * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120)))))
    for _ in range(7):
        y *= y
    return y * (2 * math.pi) ** -0.5


@kernel(**_FAST)
def _add(total: Triple, a: Triple, b: Triple) -> Triple:
    """Add to `total` the triple of the sum of two independent distances."""
    return (
        total[0] + a[0] * b[0],
        total[1] + a[1] * b[0] + a[0] * b[1],
        total[2] + a[2] * b[0] + (a[1] + a[1]) * b[1] + a[0] * b[2],
    )


@kernel(**_FAST)
def _both(totals: Pair, before: Pair, way: Triple) -> Pair:
    """Add a move that ends to the right, and its mirror image that ends to the left."""
    mirrored = way[0], way[1] * -1.0, way[2]
    return _add(totals[0], before[0], way), _add(totals[1], before[1], mirrored)


@kernel(inline="always", **_FAST)
def _get(array: Floats, at: int, apart: int) -> Triple:
    return load(array, at), load(array, at + apart), load(array, at + 2 * apart)


@kernel(inline="always", **_FAST)
def _put(array: Floats, at: int, apart: int, triple: Triple) -> None:
    store(array, at, triple[0])
    store(array, at + apart, triple[1])
    store(array, at + 2 * apart, triple[2])
