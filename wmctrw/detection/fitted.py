"""P-values from the record's own tails, corrected for the search among stretches."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..timegrid.spacing import label
from . import cautions, events
from .events import Events
from .record import Trajectory
from .report import Candidate, Evidence, chance, number
from .tail import CROWD, FEWEST, Tail

# The tests of stretches mostly judge the same events, and each is cautious. So under a
# power law they count as this many independent tests. The benchmark `search` finds it.
SEARCH = 1.5
COVER = 0.6  # the share of a stretch that another must cover to be the same event


def by_tail(
    record: Trajectory,
    power: bool,
    K: int | None,
    tolerance: float | None,
    level: float,
) -> tuple[Candidate, Candidate, list[str]]:
    """Test the strongest event of each kind against a power law, or an exponential."""
    shock, notes = _shock(record, power, K, level)
    if record.trend:
        notes.append(
            f"The series has a trend of about {record.trend:+.3g} per move. A trend "
            "can hide a sustained event, so the search was repeated with it taken off."
        )
    if tails := stretch_tails(record, power, K, tolerance):
        tail = min(tails, key=lambda tail: tail.cautious().p_value)
        event = _whole(tail.events, [t.events for t in tails])
        sustained = _tested(event.candidate(record), tail, level)
        notes += _close_call("sustained", tail, level)
    else:
        longest = events.sustained(record, tolerance or 0.0, plain=True)[0]
        sustained = longest.candidate(record)
    if power:
        notes += cautions.hidden_tail(shock, sustained, level)
    return shock, sustained, notes


def stretch_tails(
    record: Trajectory, power: bool, K: int | None, tolerance: float | None
) -> list[Tail]:
    """Fit the stretches at each tolerance, with the trend left in and taken off."""
    tails = []
    for trend in [0.0, record.trend] if record.trend else [0.0]:
        path = record.without_trend() if trend else record
        for each in events.ladder(path) if tolerance is None else [tolerance]:
            kinds = events.sustained(path, each, plain=tolerance is not None)
            enough = [kind for kind in kinds if len(kind.sizes) >= FEWEST]
            if not enough:
                break
            tails += [Tail.of(kind._replace(usual=trend), power, K) for kind in enough]
    return [replace(tail, tries=_tries(tail, len(tails))) for tail in tails]


def _shock(
    record: Trajectory, power: bool, K: int | None, level: float
) -> tuple[Candidate, list[str]]:
    """Test the largest move, and say what its p-value leaves unsaid."""
    jumps = events.jumps(record, CROWD)
    if len(jumps[0].sizes) < FEWEST:
        return jumps[0].candidate(record), []
    tail = Tail.of(jumps[0], power, K)
    shock = _tested(jumps[0].candidate(record), tail, level)
    if (count := tail.outliers(level)) > 1:
        together = tuple(record.candidate(j.first, j.last) for j in jumps[:count])
        shock = replace(shock, together=together)
        notes = [_several_jumps(shock, tail, level)]
    else:
        notes = _close_call("shock", tail, level)
    if shock.p_value > level:
        notes += cautions.coarse_grid(record, threshold=tail.top[tail.K])
    return shock, notes


def _several_jumps(shock: Candidate, tail: Tail, level: float) -> str:
    """List the moves that stand out together, and say what they may be."""
    count = len(shock.together)
    apart = tail.resized(tail.K, np.delete(tail.top, slice(1, count))).p_value
    listed = [f"{number(m.size, '+')} at {label(m.end)}" for m in shock.together]
    text = (
        f"{count} moves stand out together: {'; '.join(listed[:10])}"
        f"{'; …' if count > 10 else '.'} Against the moves below them, they are "
        f"dragon-kings ({chance(apart)} for the largest)."
    )
    if not tail.power:
        return f"{text} Or the tail is heavier than this null allows."
    text += " If instead they begin a heavier tail of black swans, the largest"
    if shock.p_value <= level:
        return f"{text} still stands out ({chance(shock.p_value)})."
    return f"{text} is one of those ({chance(shock.p_value)}). Sizes cannot tell which."


def _tries(tail: Tail, count: int) -> float:
    """Return as how many independent tests a search among `count` tails counts.

    Under a power law, the duration of the series' own plain runs is not corrected.
    """
    if not tail.power:
        return count
    kind = tail.events
    plain_runs = kind.measure == "duration" and not (kind.tolerance or kind.usual)
    return 1.0 if plain_runs else min(SEARCH, count)


def _whole(found: Events, searched: list[Events]) -> Events:
    """Return the event that was found, at the least tolerance that keeps it whole.

    Too small a tolerance breaks an event, and too large a one adds its neighbours. So
    take the first whose stretch covers most of the event, and hardly grows at the next.
    """
    duration = found.last - found.first
    same = [
        other
        for other in searched
        if (other.measure, other.usual) == (found.measure, found.usual)
        and min(other.last, found.last) - max(other.first, found.first)
        >= COVER * duration
        and other.last - other.first <= 3 * duration
    ]
    for event, wider in pairwise(same):
        if wider.last - wider.first <= 1.02 * (event.last - event.first):
            return event
    return found


def _tested(event: Candidate, tail: Tail, level: float) -> Candidate:
    """Give a candidate its p-value, and the evidence for it."""
    fit = tail.cautious()
    ranks = np.unique(np.geomspace(1, fit.K, 20).round())
    shown = Evidence(tail.top[: 2 * tail.K], ranks, fit.band(ranks))
    event = replace(event, p_value=fit.p_value, tail=fit.K, evidence=shown)
    return replace(event, needed=max(rival.needed(level) for rival in tail.rivals()))


def _close_call(kind: str, tail: Tail, level: float) -> list[str]:
    """Say so if the whole tail, or half or twice that tail, reverses the verdict."""
    found = tail.cautious().p_value <= level
    half, twice = tail.resized(tail.K // 2), tail.resized(2 * tail.K)
    for other in tail, half.cautious(), twice.cautious():
        if (other.p_value <= level) != found:
            return [
                f"The {kind} verdict is a close one: a tail of {other.K} gives "
                f"{other.p_value:.2g} for its p-value, and reverses it."
            ]
    return []
