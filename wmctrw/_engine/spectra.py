"""Lag sums of a stream of blocks, by a Fourier transform made for the purpose.

A block of B samples is a polynomial, X(z) = Σ x_n z^n, and the coefficient of z^k in
X(1/z) X(z) is its lag sum. We evaluate X at the B roots of z^B = i. There the block
before enters with a mere factor i, and whatever wraps round lands in the imaginary
part, so no zeros need be appended.

One step does all the work. Where z^h = ±w, the polynomial A + z^h B is just A ± wB:
two polynomials of half the length, which take the place of A and B in the array.
Split again and again, they end as the values of X.

The values are only multiplied and added, so we never sort them. That makes this
faster than a general FFT, which otherwise takes most of a run's time.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray
from scipy import fft

from .._inputs import Floats
from .lanes import WIDTH, Lanes, load, store, weave
from .machine import kernel

Complexes = NDArray[np.complex128]
Planes = tuple[Floats, Floats]  # real parts, imaginary parts
Eight = tuple[Lanes, Lanes]  # the same for eight numbers
Four = tuple[Eight, Eight, Eight, Eight]
Root = Eight | tuple[float, float]
SMALLEST_BLOCK = 2**13
LEAF = 4 * WIDTH  # a polynomial this short is finished in the registers

inline = register_jitable(forceinline=True)


class Plan(NamedTuple):
    """The constants for one size of block."""

    roots: Complexes  # w for each polynomial longer than WIDTH, numbered by `_tree`
    last: Complexes  # w in the first lane, for each call and step of `_finish`
    lanes: Floats  # the factors from there to the other lanes
    order: NDArray[np.int64]  # value number s is at z = exp(2πi (order[s] + ¼)/B)
    untwist: Complexes  # undoes that ¼ in the lag sums


def plan(block: int) -> Plan:
    """Return the plan for a block whose size is a power of two. Small ones are kept."""
    return _plan(block) if block <= 2**18 else _plan.__wrapped__(block)


@cache
def _plan(block: int) -> Plan:
    roots, turns = _tree(block, 1 / 4)
    pairs = np.arange(block // WIDTH, 2 * block // WIDTH, 2)
    factors = _tree(2 * WIDTH, 0)[0]
    lanes = np.concatenate([np.resize(factors[n : 2 * n], WIDTH) for n in (2, 4, 8)])
    return Plan(
        roots=roots[: block // WIDTH].copy(),
        last=roots[np.outer(pairs, [1, 2, 4])],
        lanes=np.array([lanes.real, lanes.imag]),
        order=(block * turns.reshape(-1, WIDTH, 2).mT).astype(np.int64).ravel(),
        untwist=np.exp(-0.5j * np.pi * np.arange(block) / block),
    )


def planes(count: int, block: int) -> Floats:
    """Return zeros for `count` spectra, each a real and an imaginary plane.

    Each plane begins on a cache line, and is padded so that no two compete for one.
    """
    size = count * 2 * (block + 136)
    memory = np.zeros(size + 8)
    skip = -memory.ctypes.data // 8 % 8
    return memory[skip : skip + size].reshape(count, 2, -1)


def lag_sums(spectrum: Floats, plan: Plan, max_lag: int) -> Floats:
    """Turn the products of `add_products` back into sums at lags below the block."""
    block, kept = plan.order.size, slice(max_lag + 1)
    values = np.empty(block, complex)
    values.real[plan.order], values.imag[plan.order] = spectrum[:, :block]
    values = fft.fft(values, norm="forward", overwrite_x=True)
    return (values[kept] * plan.untwist[kept]).real


@kernel()
def transform(blocks: Floats, shift: float, plan: Plan, spectra: Floats) -> float:
    """Put the spectrum of each row of `blocks` − `shift` into `spectra`.

    Returns the sum of the shifted samples.
    """
    block, total = plan.order.size, 0.0
    for row in range(blocks.shape[0]):
        z = spectra[row, 0], spectra[row, 1]
        total += _begin(blocks[row], shift, plan.roots, z)
        for quarter in range(4):
            _split(z, quarter * block // 4, block // 4, plan)
    return total


@kernel()
def add_products(spectra: Floats, previous: Floats, total: Floats) -> None:
    """Add |X|² + i X conj(P) for each spectrum X and the one before it, P."""
    for row in range(spectra.shape[0]):
        for f in range(spectra.shape[2]):
            x, y = spectra[row, 0, f], spectra[row, 1, f]
            p, q = previous[0, f], previous[1, f]
            total[0, f] += x * (x + q) + y * (y - p)
            total[1, f] += x * p + y * q
            previous[0, f], previous[1, f] = x, y


def _tree(size: int, turn: float) -> tuple[Complexes, Floats]:
    """Factor z^size − exp(2πi·turn) again and again, as z² − w² = (z − w)(z + w).

    Returns each w, with the children of number k at 2k and 2k + 1, and the angles
    of the final roots, in turns.
    """
    turns, roots = np.array([turn]), [np.ones(1, complex)]
    while turns.size < size:
        roots.append(np.exp(1j * np.pi * turns))
        turns = np.column_stack([turns / 2, turns / 2 + 1 / 2]).ravel()
    return np.concatenate(roots), turns


@inline
def _begin(x: Floats, shift: float, roots: Complexes, z: Planes) -> float:
    """Split the real samples into quarters, and return their sum."""
    h = x.size // 4
    zero = sums = 0.0 * load(x, 0)
    for i in range(0, h, WIDTH):
        a, b = load(x, i) - shift, load(x, i + h) - shift
        c, d = load(x, i + 2 * h) - shift, load(x, i + 3 * h) - shift
        sums = sums + (a + b + c + d)
        parts = (a, zero), (b, zero), (c, zero), (d, zero)
        _put_four(z, i, h, _quarters(parts, roots, 1))
    total = np.empty(WIDTH)
    store(total, 0, sums)
    return total.sum()


@inline
def _split(z: Planes, first: int, span: int, plan: Plan) -> None:
    """Split the polynomial in z[first : first + span] down to its values.

    Each part is finished before the next is begun, while it is still in the cache.
    """
    block, roots = plan.order.size, plan.roots
    lanes, last = (plan.lanes[0], plan.lanes[1]), plan.last
    longest = LEAF
    while 4 * longest <= span:
        longest *= 4
    if longest < span:  # one step now, so that the others come in pairs
        w = _root(roots, (block + first) // span)
        for i in range(first, first + longest, WIDTH):
            a, b = _halves(_get(z, i), _get(z, i + longest), w)
            _put(z, i, a)
            _put(z, i + longest, b)
    for start in range(first, first + span, LEAF):
        size = longest
        while size > LEAF:
            h = size // 4
            if start & (size - 1) == 0:  # a part of this size begins here
                node = (block + start) // size
                for i in range(start, start + h, WIDTH):
                    _put_four(z, i, h, _quarters(_get_four(z, i, h), roots, node))
            size = h
        node, pair = (block + start) // LEAF, start // (2 * WIDTH)
        a, b, c, d = _quarters(_get_four(z, start, WIDTH), roots, node)
        a, b = _finish(a, b, last[pair], lanes)
        c, d = _finish(c, d, last[pair + 1], lanes)
        _put_four(z, start, WIDTH, (a, b, c, d))


@inline
def _finish(a: Eight, b: Eight, roots: Complexes, lanes: Planes) -> tuple[Eight, Eight]:
    """Split two polynomials of eight terms into their sixteen values.

    Weaving collects the first halves of all polynomials in one set of lanes, and the
    second halves in the other.
    """
    for step in range(3):
        (p, q), (x, y) = _root(roots, step), _get(lanes, step * WIDTH)
        re, im = weave(a[0], b[0]), weave(a[1], b[1])
        a, b = _halves((re[0], im[0]), (re[1], im[1]), (p * x - q * y, p * y + q * x))
    return a, b


@inline
def _quarters(parts: Four, roots: Complexes, node: int) -> Four:
    """Make two steps at once, which halves the trips to the cache."""
    (a, b, c, d), w = parts, _root(roots, node)
    (a, c), (b, d) = _halves(a, c, w), _halves(b, d, w)
    p, q = _root(roots, 2 * node)  # the other child's is i times this
    return _halves(a, b, (p, q)) + _halves(c, d, (-q, p))


@inline
def _halves(a: Eight, b: Eight, w: Root) -> tuple[Eight, Eight]:
    """Return a + wb and a − wb."""
    re = a[0] + w[0] * b[0] - w[1] * b[1]
    im = a[1] + w[0] * b[1] + w[1] * b[0]
    return (re, im), (2.0 * a[0] - re, 2.0 * a[1] - im)


@inline
def _root(roots: Complexes, node: int) -> tuple[float, float]:
    w = roots[np.uint64(node)]
    return w.real, w.imag


@inline
def _get(z: Planes, i: int) -> Eight:
    return load(z[0], i), load(z[1], i)


@inline
def _put(z: Planes, i: int, value: Eight) -> None:
    store(z[0], i, value[0])
    store(z[1], i, value[1])


@inline
def _get_four(z: Planes, i: int, h: int) -> Four:
    return _get(z, i), _get(z, i + h), _get(z, i + 2 * h), _get(z, i + 3 * h)


@inline
def _put_four(z: Planes, i: int, h: int, parts: Four) -> None:
    for k in range(4):
        _put(z, i + k * h, parts[k])
