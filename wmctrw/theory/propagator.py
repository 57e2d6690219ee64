"""The law of the position X(t), by inverting the Montroll–Weiss formula.

The private functions measure times in units of t, and lengths in units of v₀t.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import erfc

from .._inputs import Floats, real, reals, whole
from ..model import Model, require_start

Array = NDArray[Any]


def displacement_exceeds(
    model: Model, x: ArrayLike, t: float, start: str = "stationary"
) -> Floats:
    r"""Exact chance :math:`P(|X(t)| > x)`, for distances `x` and one time `t`.

    `start` is ``"stationary"`` or ``"fresh"``, as in `simulate`. The error is below
    :math:`10^{-9}` at every `x`, so a smaller chance cannot be told from 0. Where that
    accuracy is out of reach, a ValueError says why.
    """
    require_start(model, start)
    distance, time = reals("x", x, least=0), real("t", t)
    moved = reals("t", time, least=0) > 0
    chance = np.array(moved & (distance == 0), dtype=float)
    todo = moved & (distance > 0) & ((distance < model.v0 * time) | (model.v > 1))
    for width in (11, 33, 99):  # finer and finer grids, for the x that need them
        with np.errstate(all="ignore"):  # a result that fails its checks is NaN
            chance[todo] = _tail(model, distance[todo], time, start, width)
        if not (todo := ~np.isfinite(chance)).any():
            return np.clip(chance, 0, 1)[()]
    raise ValueError(
        "The chance cannot be found to 1e-9, because the levels that matter span "
        "too many powers of ten. Bring v, tau or N nearer to 1, or lower t."
    )


def displacement_histogram(
    model: Model, edges: ArrayLike, t: float, start: str = "stationary"
) -> Floats:
    """Exact density of :math:`X(t)`, averaged over each bin between `edges`.

    The density has spikes, so it is drawn in bins: ``plt.stairs(density, edges)``.
    A spike that lies on an edge counts in the bin nearer to 0.
    """
    x = reals("edges", edges)
    if x.ndim != 1 or x.size < 2 or (np.diff(x) <= 0).any():
        raise ValueError("edges must be a sequence of two or more increasing numbers.")
    distance, index = np.unique(abs(x), return_inverse=True)
    within = 1 - displacement_exceeds(model, distance, t, start)[index]
    return np.maximum(np.diff(np.sign(x) * within) / 2, 0) / np.diff(x)


def moment(model: Model, q: int, t: ArrayLike, start: str = "stationary") -> Floats:
    r"""Exact moment :math:`\langle X^q\rangle(t)`, to nine digits, for even `q` ≤ 40.

    `start` is ``"stationary"`` or ``"fresh"``. An infinite moment raises a ValueError.
    """
    require_start(model, start)
    order, times = whole("q", q), reals("t", t, least=0)
    if order % 2 or order > 40:
        raise ValueError(
            f"q must be even and at most 40, but is {order}. Odd moments are 0 by "
            "symmetry. For the mean of |X|^q, integrate displacement_exceeds."
        )
    if model.deficit(tau=int(start == "stationary"), v=order) <= 0:
        raise ValueError(
            f"The moment of order {order} is infinite for a {start} start, because "
            f"{'tau·' * (start == 'stationary')}v^{order} ≥ N: the fast levels are "
            "not rare enough. Lower q or v, or raise N."
        )
    result = np.full(times.shape, float(order == 0))
    with np.errstate(all="ignore"):
        result[times > 0] = [_moment(model, order, t, start) for t in times[times > 0]]
    if not np.isfinite(result).all():
        raise ValueError(f"The moment of order {order} is out of range. Lower q or t.")
    return result[()]


def _levels(needed: float, most: int, cure: str) -> Array:
    if needed > most:
        raise ValueError(f"This needs {needed:.3g} levels, of {most} at most. {cure}")
    return np.arange(max(needed, 0) + 1)


def _moment(model: Model, q: int, t: float, start: str) -> float:
    """Expand the formula in powers of −k², and invert the term of order q in s."""
    log_tau, age = math.log(model.tau), max(t / model.tau0, 1e-20)
    j = _levels((math.log(age) + 35) / log_tau, 5000, "Raise tau.")
    rate = age * np.exp(-j * log_tau)

    def series(s: Array, power: int) -> Array:
        """Expand Σ w_j τ_j^power h_j, with the top level standing for all above it."""
        rows, wait = [], 1 / (s[:, None] + rate)
        for m in range(0, q + 1, 2):
            log_r = model.log_ratio(tau=power, v=m)
            terms = np.exp(j * log_r + (m + 1) * np.log(wait))
            rows.append(terms.sum(axis=1) + terms[:, -1] / np.expm1(-log_r))
        return model.deficit() * np.array(rows) / age**power

    def transform(s: Array) -> Array:
        going, ended, fresh = series(s, 0), series(s, -1), [1 / s]
        for m in range(1, q // 2 + 1):
            renewed = (ended[m:0:-1] * fresh).sum(axis=0)
            fresh.append((going[m] + renewed) / (s * going[0]))
        if start == "fresh":
            return fresh[-1]
        total = series(s, 1)[-1] + (going[::-1] * fresh).sum(axis=0)
        return total * age * model.tau0 / model.mean_duration

    # All poles lie at s ≤ 0. Pass them on a parabola through the saddle point.
    trial = np.geomspace(2, 600, 40)
    saddle = trial[np.argmin(trial + np.log(transform(trial)))]
    z = 1 + 1j * np.arange(0.02, 5, 0.04)
    total = (np.exp(saddle * z**2) * transform(saddle * z**2) * z).real.sum()
    scaled = math.factorial(q) * 0.08 * saddle / math.pi * total
    if not total > 1e-280:
        return math.nan
    return np.exp(np.log(scaled) + q * np.log(model.v0 * t))


def _tail(model: Model, x: Floats, t: float, start: str, width: int) -> Floats:
    """Add up the spikes exactly, and invert the rest along the line Re s = 1."""
    age, y = t / model.tau0, x / (model.v0 * t)
    j = _levels(
        (math.log1p(age) + 28) / math.log(model.N) - 1, 150, "Raise N or lower t."
    )
    rate = np.maximum(age / model.tau**j, 1e-20 / (j + 1))  # too slow to matter
    first = model.weight(j) if start == "fresh" else model.time_share(j)
    chain = rate, model.v**j, model.weight(j), first

    # As s → ∞, each mode becomes a spike: the walkers whose velocity has not changed.
    far = 1e30 * (1 + age)
    spike, level, spike_delay, spike_decay = (a[0] for a in _modes(far, *chain))
    mass, leaving = far * spike.real, (spike_decay / spike_delay).real
    chance = (model.level_speed(level) * t > x[:, None]) @ (mass * np.exp(-leaving))
    if start == "stationary":  # above the levels j, the first step outlasts t
        ratio, split = model.tau / model.N, np.ceil(np.log(y) / math.log(model.v))
        above = ratio ** np.maximum(split, j.size)
        chance += above if model.v >= 1 else ratio**j.size - above

    # The steps in s grow in proportion to s, so that the grid reaches 10¹⁶.
    du = 0.35 / width
    u = np.arange(du / 2, 37, du)[:, None]
    s = 1 + 1j * np.sinh(u)
    parts = [_modes(part, *chain) for part in np.array_split(s, 2 * width)]
    c, _, delay, decay = (np.vstack(part) for part in zip(*parts, strict=True))
    c = np.hstack([c, -mass / (s + leaving)]) * np.cosh(u) * du / np.pi
    delay = np.hstack([delay, np.tile(spike_delay, u.shape)])
    decay = np.hstack([decay, np.tile(spike_decay.real, u.shape)])
    for i in range(x.size):
        # A mode that oscillates fast adds nothing, so it is cut off smoothly.
        power = s * (1 - y[i] * delay) - y[i] * decay
        kept = (abs(power.imag) < 13 * width) & (power.real > -40)
        terms, phase = (c[kept] * np.exp(power[kept])).real, abs(power[kept].imag)
        # Two cutoffs must agree, or else the grid is too coarse.
        early, late = (terms @ erfc(phase / width - at) / 2 for at in (6, 7.5))
        chance[i] += late if abs(late - early) < 3e-11 else np.nan
    return chance


def _modes(at: Any, rate: Array, v: Array, w: Array, first: Array) -> list[Array]:
    """Write the Laplace transform of the tail as Σ c exp(−κx), at each value of s.

    Each z = κ² = −k² is a root of the formula's denominator 1 − ψ, found by Aberth's
    method. Most lie very near a pole of ψ, so a root is kept as its gap to the nearest
    anchor, which is a level's pole or 0. Returns c, the anchor's index, and the delay
    and the decay in κ = s·delay + decay.
    """
    s, n = np.reshape(at, (-1, 1)).astype(complex), rate.size
    a, delay, decay = s + rate, np.append(1 / v, 0), np.append(rate / v, 0)
    root = s * delay + decay
    apart = s[..., None] * (delay - delay[:, None]) + (decay - decay[:, None])
    apart *= root[:, None] + root[..., None]  # the differences between the anchors
    pole, share, rest = root[:, :n] ** 2, w * rate / a, (w * s / a).sum(axis=1)

    # 1 − ψ = rest − z Σ share/(pole − z). The first guess holds all other terms fixed.
    others = (share[:, None] / np.where(np.eye(n), np.inf, apart[:, :n, :n])).sum(2)
    gap = pole * share / (rest[:, None] + share - pole * others)
    anchor, z, c = np.tile(np.arange(n), s.shape), pole - gap, np.zeros_like(gap)
    i, m = np.nonzero(np.ones(gap.shape))
    for _ in range(100):
        gaps = apart[i, anchor[i, m]] + gap[i, m, None]
        anchor[i, m] = abs(gaps).argmin(axis=1)
        gap[i, m] = gaps[np.arange(i.size), anchor[i, m]]
        z[i, m], g = -gaps[:, n], 1 / gaps[:, :n]
        h = g * (a / v**2)[i]
        value, slope = rest[i] - z[i, m] * (g * share[i]).sum(1), (h * g) @ (w * rate)
        c[i, m] = (h @ (first * rate)) * (h @ w) / slope / z[i, m]
        moving = abs(value / slope) > 1e-13 * abs(gap[i, m])
        i, m, g, value, slope = (part[moving] for part in (i, m, g, value, slope))
        if not i.size:
            break
        between = apart[i[:, None], anchor[i, m, None], anchor[i]]
        repulsion = 1 / (gap[i] - gap[i, m, None] - between)
        repulsion[np.arange(i.size), m] = 0
        gap[i, m] -= value / (slope + value * (g + repulsion).sum(axis=1))
    c[~(abs(s[:, 0] * c.sum(axis=1) - first.sum()) < 1e-11)] = np.nan  # a root is lost
    shift = gap / (s * delay[anchor] + decay[anchor] + np.sqrt(z))
    return [c, anchor, delay[anchor], decay[anchor] - shift]
