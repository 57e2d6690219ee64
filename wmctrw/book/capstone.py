"""The capstone, "find the dragon": a personal mystery series for each student.

Everything random in a mystery comes from HMAC-SHA256(secret, ID). This source and
an ID therefore tell nothing about the answer without the course's secret.

In the "clean" tier the positions are exact. In the "noisy" tier each has an error
with a heavy tail, which breaks every run and makes moves larger than any shock.
"""

import hmac
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmctrw import PAPER, Shock, Sustained, Walk, simulate
from wmctrw.book.checks import CORRECT, UNANSWERED, Wrong, expect
from wmctrw.detection import stretches

__all__ = ["Mystery", "mystery", "practice"]

KINDS = ("none", "sustained", "shock")
FINDING = ("kind", "start", "duration", "size")
TIERS = ("clean", "noisy")
SAMPLES = 200_000
LONGEST_SWAN = 4_000  # samples in one direction; a dragon lasts 30,000 or more
TOLERANCE = 0.02
SHORTEST_SECRET = 16

NOISE = 5.0  # times a number of Student's law with two degrees of freedom
NOISY_TOLERANCE = 0.1
NOISY_SLACK = 3  # samples, for a shock
SETBACK = 100.0  # a noisy mystery stays fair if setbacks up to this are forgiven

_SHOCKS = {"clean": (1_500, 4_500), "noisy": (200, 400)}
_PRACTICE = "the public practice secret"


@dataclass(frozen=True, repr=False)
class Mystery:
    """A walk of the paper's model that holds one dragon-king or none.

    Attributes
    ----------
    walk : Walk
    kind : {"none", "sustained", "shock"}
    start, duration, size : float
        Time of the last position before the dragon, how long it lasts and how far it
        carries the walker. All are 0 if there is no dragon.
    noise_seed : int or None
        The seed of the positions' errors; None in the clean tier.
    """

    walk: Walk
    kind: str
    start: float = 0.0
    duration: float = 0.0
    size: float = 0.0
    noise_seed: int | None = None

    def __repr__(self) -> str:
        return "Mystery(...)"  # showing one must not spoil it

    def positions(self) -> NDArray[np.float64]:
        """Return the measured positions at the times 0, 1, …, `SAMPLES`."""
        exact = self.walk.positions(progress=False)
        if self.noise_seed is None:
            return exact
        rng = np.random.default_rng(self.noise_seed)
        return exact + NOISE * rng.standard_t(2, len(exact))

    def check(
        self,
        kind: object,
        start: object = ...,
        duration: object = ...,
        size: object = ...,
    ) -> None:
        """Print whether a finding is right and, if not, which part is wrong."""
        truth = self.kind, self.start, self.duration, self.size
        tier = "clean" if self.noise_seed is None else "noisy"
        print(f"Your finding: {verdict(truth, (kind, start, duration, size), tier)}")


def verdict(truth: tuple[Any, ...], finding: tuple[Any, ...], tier: str) -> str:
    """Judge a finding. It and the truth each hold the values that `FINDING` names."""
    try:
        _compare(truth, finding, tier == "noisy")
    except Wrong as hint:
        return UNANSWERED if finding[0] is ... else f"not yet. {hint}"
    return CORRECT


def _compare(truth: tuple[Any, ...], finding: tuple[Any, ...], noisy: bool) -> None:
    true_kind, true_start, true_duration, true_size = truth
    kind, start, duration, size = finding
    if not isinstance(kind, str) or kind not in KINDS:
        raise Wrong('The kind is "none", "sustained" or "shock".')
    if kind != true_kind:
        raise Wrong("That is not the kind. Weigh the evidence against black swans.")
    if kind == "none":
        return
    if any(value is ... for value in finding):
        raise Wrong("The kind is right. Now give the start, duration and size.")
    tolerance = NOISY_TOLERANCE if noisy else TOLERANCE
    slack = max(tolerance * true_duration, NOISY_SLACK if noisy else 0)
    hint = "The start is off: it is the time of the last position before the event."
    expect(start, true_start, hint, rtol=0, atol=slack)
    hint = "The duration is off: count the samples that the dragon fills."
    expect(duration, true_duration, hint, rtol=0, atol=slack)
    hint = "The size is off: it is the change of position over the event."
    mistakes = {"The size has the wrong sign.": -true_size}
    expect(size, true_size, hint, mistakes=mistakes, rtol=tolerance)


def practice(name: str | int, tier: str = "clean") -> Mystery:
    """Return a mystery that anyone can make and check: another for every name."""
    return _draw(name, _PRACTICE, tier)


def mystery(student: str | int, secret: str, tier: str = "clean") -> Mystery:
    """Return a student's mystery, with its answer.

    Parameters
    ----------
    student : str or int
        The student's ID. Letter case and surrounding spaces do not count.
    secret : str
        The course's secret, of 16 characters or more. Students can try guesses
        against their own series, so make it random.
    tier : {"clean", "noisy"}
        A student's two mysteries are independent, so one secret serves for both.
    """
    if not isinstance(secret, str) or len(secret.strip()) < SHORTEST_SECRET:
        raise ValueError(
            f"The secret must be text of {SHORTEST_SECRET} characters or more, or a "
            "student could guess it. Make one, and keep it, with\n"
            '    python -c "import secrets; print(secrets.token_hex(16))"'
        )
    return _draw(student, secret, tier)


def canonical(student: str | int) -> str:
    """Return the form of an ID that decides its mystery."""
    if not isinstance(student, str | int | np.integer):
        raise TypeError(f"An ID is text or a whole number, not {student!r}.")
    if not (name := _plain(str(student)).casefold()):
        raise ValueError("The ID is empty. Give a name or a number.")
    return name


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def _draw(student: str | int, secret: str, tier: str) -> Mystery:
    if not isinstance(tier, str) or tier not in TIERS:
        raise ValueError(f'The tier is "clean" or "noisy", not {tier!r}.')
    noisy = tier == "noisy"
    message = "NOISY " * noisy + canonical(student)  # no ID has these capitals
    digest = hmac.digest(_plain(secret).encode(), message.encode(), "sha256")
    rng = np.random.default_rng(int.from_bytes(digest))
    kind = KINDS[rng.integers(len(KINDS))]
    while True:
        case = _candidate(kind, tier, rng)
        x = case.positions()
        turns = np.flatnonzero(np.diff(np.sign(np.diff(x)))) + 1
        if not _is_fair(case, [0, *turns, SAMPLES], LONGEST_SWAN, TOLERANCE):
            continue
        if not noisy:
            return case
        if _is_fair(case, stretches(x, SETBACK), 2 * LONGEST_SWAN, NOISY_TOLERANCE):
            return replace(case, noise_seed=int(rng.integers(2**63)))


def _candidate(kind: str, tier: str, rng: np.random.Generator) -> Mystery:
    walk = simulate(PAPER, SAMPLES, seed=rng)
    if kind == "none":
        return Mystery(walk, kind)
    sign = int(rng.choice([-1, 1]))
    duration = 1 if kind == "shock" else int(rng.integers(30_000, 60_000))
    start = int(rng.integers(20_000, SAMPLES - 20_000 - duration))
    if kind == "shock":
        size = sign * rng.uniform(*_SHOCKS[tier])
        walk = walk.with_dragon(Shock(start, size))
    else:
        size = sign * rng.uniform(0.4, 0.9) * duration
        walk = walk.with_dragon(Sustained(start, duration, size / duration))
    return Mystery(walk, kind, start, duration, size)


def _is_fair(case: Mystery, ends: ArrayLike, swan: int, tolerance: float) -> bool:
    """See that no black swan could pass for a dragon, or blur the dragon's ends.

    `ends` are those of the runs or stretches, and `swan` is the longest one allowed.
    """
    lengths = np.sort(np.diff(ends), axis=None)
    if case.kind != "sustained":
        return lengths[-1] <= swan
    return lengths[-1] <= (1 + tolerance / 2) * case.duration and lengths[-2] <= swan
