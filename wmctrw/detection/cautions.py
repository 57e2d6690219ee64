"""Warn of what may spoil a verdict: gaps, rounding and faults of the measurement."""

import math
from collections.abc import Iterator

import numpy as np

from .._inputs import Floats
from ..timegrid.spacing import label
from .events import longest_line
from .record import Trajectory
from .report import Candidate, number


def gaps(record: Trajectory, shock: Candidate) -> Iterator[str]:
    """Say what the tests leave out or scale down."""
    sampling, sizes = record.sampling, np.abs(record.moves)
    yield from filter(None, [record.doubt, *sampling.notes])
    if missing := record.length - len(record.x):
        yield f"Missing samples (NaN): {missing:,} of {record.length:,}."
    if sampling.holes.any():
        move = _largest(record, np.where(sampling.holes, sizes, -1))
        yield f"Moves across holes are left out of both tests. The largest is {move}."
    sizes[sampling.holes] = 0
    top = sizes.argmax()
    paused = sampling.spans[top] > 1.5 or sampling.nights[top]
    if paused and sizes[top] > 2 * abs(shock.size):
        yield (
            f"A move of {_largest(record, sizes)}, spans a gap and is scaled down for "
            "it. If it happened at once, it is the largest."
        )
    if sampling.uneven:
        yield "The tests assume even sampling: treat the p-values as rough."
    # A wrap goes from one edge to the other, short of at most one ordinary move.
    span = float(np.ptp(record.x))
    ordinary = sizes.max(where=sizes < span / 2, initial=0)
    if not record.box and span - abs(shock.size) < ordinary < span / 3:
        yield (
            "The largest move leaps from one edge of the series' range to the "
            "other, like the wrap of a periodic box or an angle. If it is one, "
            f"pass box= with the period, which is {number(span)} or a little more."
        )


def coarse_grid(record: Trajectory, threshold: float) -> Iterator[str]:
    """If the tail begins within five ticks, show a null that simulates the rounding."""
    tick, sizes = record.grid, np.abs(record.moves[~record.sampling.holes])
    if threshold > 5 * tick or np.isclose(sizes[sizes > 0], tick, 0.1, 0).mean() < 0.3:
        return
    # Rounding leaves the mean size of a move unchanged, so that gives their spread.
    spread = math.sqrt(math.pi / 2) * sizes.mean() / tick
    yield (
        f"The positions are rounded to steps of about {tick:.4g}. Such coarse rounding "
        "limits this test, which may miss even a large event. If the moves are "
        "independent and Gaussian before rounding, simulate the rounding instead: "
        f"wm.detect(positions, null=lambda rng: {tick:.4g} * rng.normal(0, "
        f"{spread:.3g}, {record.length}).cumsum().round())"
    )


def hidden_tail(shock: Candidate, sustained: Candidate, level: float) -> Iterator[str]:
    """Warn of an alarm that rests on sizes. Noise does not hide durations so well."""
    if any(c.p_value <= level and c.measure != "duration" for c in (shock, sustained)):
        yield (
            "Noise can hide all of a heavy tail but its one or two largest events, as "
            "in a noisy Lévy flight. If that is so here, the p-value may be far too "
            "small. To find out, pass null= a simulation of the noisy system."
        )


def false_shock(record: Trajectory, shock: Candidate) -> Iterator[str]:
    """Say so if a shock looks like a stuck sensor or a spike."""
    moves, i = record.moves - shock.usual, record.ends(shock)[0]
    moving = np.flatnonzero(record.moves[:i])
    stuck = i - 1 - moving[-1] if len(moving) else i
    rare = stuck >= 3 and np.mean(record.moves == 0) ** stuck < 1e-3
    if rare and abs(moves[i]) <= (stuck + 1) * np.quantile(np.abs(moves), 0.99):
        yield (
            f"Just before the shock, one value is repeated {stuck:,} times, as when a "
            f"sensor sticks and then catches up. {_remedy(record, i - stuck, i + 1)}"
        )
    for j in i + 1, i - 1, i + 2, i - 2, i + 3, i - 3:
        if 0 <= j < len(moves) and abs(moves[i] + moves[j]) < abs(moves[i]) / 2:
            remedy = _remedy(record, min(i, j), max(i, j) + 1)
            yield (
                "The shock is one side of a spike: the series leaps and returns at "
                f"once, as after a faulty reading. {remedy}"
            )
            return


def false_drift(record: Trajectory, event: Candidate) -> Iterator[str]:
    """Say so if a sustained event is largely a straight line in a rough series."""
    first, last = record.ends(event)
    bends = np.abs(np.diff(record.moves))
    slack = max(0.05 * bends.mean(), 1.5 * record.grid)  # the line may be rounded
    a, b = (first + end for end in longest_line(record.moves[first:last], slack))
    elsewhere = np.delete(bends, slice(a, b - 1)) <= slack
    if b - a >= max(5, (last - first) / 4) and elsewhere.sum() < len(elsewhere) / 4:
        yield (
            f"The sustained event holds a straight line of {b - a:,} moves, unlike the "
            "rest of the series, as when a gap is filled by interpolation. "
            f"{_remedy(record, a, b)}"
        )


def overlap(shock: Candidate, sustained: Candidate) -> Iterator[str]:
    """Say so if a sustained event is in large part the shock."""
    inside = sustained.row <= shock.row < sustained.row + sustained.duration
    if inside and (share := shock.size / (sustained.size or math.inf)) >= 0.5:
        yield (
            f"The largest move makes {min(share, 1):.0%} of the sustained event, so "
            "the two are not separate evidence."
        )


def _remedy(record: Trajectory, before: int, after: int) -> str:
    """Advise the user to drop the samples between two good ones."""
    bad = record.candidate(before + 1, after - 1)
    which = f"values from {label(bad.start)} to" if bad.duration else "value at"
    return (
        f"If that is what happened, set the {which} {label(bad.end)} to NaN, do the "
        "same for any other such fault, and test again."
    )


def _largest(record: Trajectory, sizes: Floats) -> str:
    """Describe the move with the largest of these sizes."""
    i = int(sizes.argmax())
    at = record.candidate(i, i + 1)
    return f"{number(record.moves[i], '+')}, from {label(at.start)} to {label(at.end)}"
