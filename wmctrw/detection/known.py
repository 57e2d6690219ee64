r"""Exact p-values when the model of the walk is known.

Steps have no memory, so the level is a Markov chain in continuous time, which
leaves level :math:`i` for level :math:`j` at the rate :math:`w_j/\tau_i`.
"""

import math
from bisect import bisect
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._engine.matrices import expm
from .._inputs import Floats, real, whole
from ..model import Model, require_model, require_start
from .events import Events, largest, line_ends, longest_line
from .record import Trajectory
from .report import Candidate, Evidence

MOST_LEVELS = 200


def by_model(
    record: Trajectory, model: Model, dt: float | None, start: str, level: float
) -> tuple[Candidate, Candidate, list[str]]:
    """Test the fastest move and the longest straight line against a known walk."""
    dt, n = _interval(record, dt), len(record.moves)

    def tested(kind: Events, p: Callable[[float], float]) -> Candidate:
        top = largest(kind.sizes, 50)
        p_value, needed = p(top[0]), None
        if p_value > level:  # by how many steps of 1 % would the event have to grow?
            k = bisect(range(10**4), False, key=lambda k: p(top[0] * 1.01**k) <= level)
            needed = float(top[0] * 1.01**k)
        shown = Evidence(top[top > 0], np.empty(0), np.empty((3, 0)))
        event = kind.candidate(record)
        return replace(event, p_value=p_value, tail=None, needed=needed, evidence=shown)

    def fast(size: float) -> float:
        speed = (size - record.rounding) / dt * (1 - 1e-9)
        return speed_p_value(model, speed, n * dt, start)

    def long(length: float) -> float:
        return line_p_value(model, math.ceil(length), n, dt, start)

    i = int(np.abs(record.moves).argmax())
    shock = tested(Events(np.abs(record.moves), 0.0, i, i + 1), fast)
    lengths = 1.0 * np.diff(line_ends(record.moves, record.rounding))
    first, last = longest_line(record.moves, record.rounding)
    line = tested(Events(lengths, 1.0, first, last, "line"), long)
    noisy = (
        "This model almost always makes longer straight lines than the series "
        "has. If the values are noisy or rounded, as in most files, neither "
        "p-value holds: leave out model=, or pass null= a simulation with the noise."
    )
    return shock, line, [noisy] if line.p_value > 0.9999 else []


def line_p_value(
    model: Model, length: int, n: int, dt: float = 1.0, start: str = "fresh"
) -> float:
    r"""Chance that `n` samples of the walk hold `length` equal moves in a row.

    Two neighbouring moves are equal if the velocity changes in neither sample.
    Let the matrix :math:`P` carry the level across any sample, and :math:`A`
    across one without a change. A line of :math:`r` samples begins with the
    series, or is the pattern :math:`(P - A)A^r`. With :math:`M_k` the mean number
    of sets of :math:`k` such lines,

    .. math:: p = M_1 - M_2 + M_3 - \dots

    The sum stops at an odd term, so it can only err upwards: by less than
    :math:`10^{-7}` if 25 terms get that small, as they do unless lines so long are
    common (:math:`M_1 > 5`, where :math:`p` is close to 1).
    """
    require_model(model)
    length, n, dt = whole("length", length), whole("n", n, 1), real("dt", dt, above=0)
    if not 2 <= length <= n:
        return float(length <= n)
    first, leave, enter = _chain(model, n * dt, start)
    # A new step keeps the velocity if it draws the same sign and the same speed.
    kept = enter / 2 if model.v == 1 else np.diag(np.diag(enter)) / 2
    anyhow, straight = expm((enter - leave) * dt), expm((kept - leave) * dt)
    line = np.linalg.matrix_power(straight, length)
    pattern = (anyhow - straight) @ line

    def moments(count: int) -> Floats:
        # Let y mark a line. M_k is the y^k term of the matrix polynomial
        # first·(1 + y·line)·(anyhow + y·pattern)^(n − k·length), found by squaring.
        k = np.arange(1, min(count, n // length) + 1)
        power = np.zeros((count + 1, *anyhow.shape))
        power[0], power[1] = anyhow, pattern
        rows = np.zeros((count + 1, len(k), len(first)))
        rows[0], rows[1] = first, first @ line
        for bit in range((n - length).bit_length()):
            due = ((n - k * length) >> bit) % 2 == 1
            rows[:, due] = _times(rows[:, due], power)
            power = _times(power, power)
        return np.pad(rows[k, k - 1].sum(axis=1), (0, count - len(k)))

    terms = moments(11)
    if terms[-1] > 1e-7 and terms[0] < 8:
        terms = moments(25)
    sums = np.cumsum(terms * (-1) ** np.arange(len(terms)))
    return float(np.clip(sums[::2].min(), 0.0, 1.0))


def speed_p_value(
    model: Model, speed: float, duration: float, start: str = "fresh"
) -> float:
    r"""Chance that the walk ever moves at `speed` or faster.

    It is 0 above :math:`v_0` if :math:`v \le 1`. No sample averages more than the
    top speed, so this bounds from above the chance of so large a move. The bound
    is sharp where fast steps outlast a sample: a step in level :math:`j` covers a
    whole one with a chance of at least :math:`e^{-2dt/\tau_j}`.
    """
    first, leave, enter = _chain(model, duration, start)
    fast = model.level_speed(np.arange(len(first))) >= speed
    fast[-1] |= model.v > 1  # it stands for all the levels above it
    if not fast.any():
        return 0.0
    rates = enter - leave
    rates[fast] = 0.0  # once there, stay
    return float(np.clip((first @ expm(rates * duration))[fast].sum(), 0.0, 1.0))


def _interval(record: Trajectory, dt: float | None) -> float:
    """Return the sampling interval of a series that a model is to describe."""
    if np.abs(record.sampling.spans - 1).max() > 1e-3:
        raise ValueError(
            "An exact p-value needs evenly spaced samples, and this series has gaps. "
            "Pass an even stretch of the series, or leave out model=."
        )
    if dt is not None:
        return real("dt", dt, above=0)
    numeric = record.index is not None and record.index.dtype.kind in "iuf"
    times = np.asarray(record.index if numeric else record.rows)
    return real("the index's step", (times[-1] - times[0]) / len(record.moves), above=0)


def _times(left: Floats, right: Floats) -> Floats:
    """Multiply polynomials whose coefficients are matrices, dropping high powers."""
    product = np.zeros_like(left)
    for i, coefficient in enumerate(left):
        product[i:] += coefficient @ right[: len(left) - i]
    return product


def _chain(model: Model, duration: float, start: str) -> tuple[Floats, Floats, Floats]:
    """Return the first level's law, and the rates of leaving and entering levels.

    The last level stands for all higher ones. It is so high that it is never
    reached (1e-14), or never left (1e-9), within `duration`.
    """
    require_start(model, start)
    ratio = 1 / model.N
    if start == "stationary":
        ratio *= model.tau
    steps = max(duration / model.tau0, 1.0)
    unreached = max(math.log(1e14 * steps, model.N), math.log(1e-14, ratio))
    top = math.ceil(min(unreached, math.log(1e9 * steps, model.tau)))
    if top > MOST_LEVELS:
        raise ValueError(
            f"An exact p-value for this model needs {top} levels, past the limit of "
            f"{MOST_LEVELS}, as N and tau are both close to 1. Leave out model=."
        )
    j = np.arange(top + 1)
    weights, first = (q**j * np.where(j < top, 1 - q, 1) for q in (1 / model.N, ratio))
    rates = model.tau ** -j.astype(float) / model.tau0
    return first, np.diag(rates), np.outer(rates, weights)
