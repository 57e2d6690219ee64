"""Claims that the paper makes, set against exact sums and our runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import bdtr

from . import paper, theory
from ._inputs import Floats
from .model import PAPER
from .paper import TABLE_I, Replication

FEWEST_RUNS = 6  # with fewer, no interval holds the median 19 times in 20

# The ranges of values that count as holding.
SMALL = 0, 0.05  # for a relative error, or for the chance of a rare event
SAME = 0.99, 1.01  # for a ratio that an exact sum, or any one run, fixes closely

Runs = Sequence[Replication]
#: The claim, the quantity that tests it, the values found, and the range expected.
Row = tuple[str, str, Any, tuple[float, float]]


class Claim(NamedTuple):
    """One row of the scorecard.

    Attributes
    ----------
    topic : str
        The group of rows that it belongs to.
    quantity : str
        What we measure to test it, with LaTeX between dollar signs.
    paper : str
        The place in the paper, a colon, and what is said there, in our words.
    ours : float
        An exact value, or the median over the runs.
    interval : (float, float)
        A 95 % confidence interval for that median.
    allowed : (float, float)
        The range of values that counts as holding.
    """

    topic: str
    quantity: str
    paper: str
    ours: float
    interval: tuple[float, float]
    allowed: tuple[float, float]

    @property
    def verdict(self) -> str:
        """``"holds"``, ``"differs"``, or ``"too close"`` to call from these runs."""
        (least, most), (low, high) = self.interval, self.allowed
        if low <= least and most <= high:
            return "holds"
        return "differs" if most < low or least > high else "too close"


def scorecard(runs: Runs) -> list[Claim]:
    """Score the paper's claims on six or more results of `wm.replicate`.

    The main results come first. Chapter 5 gives the reason for each tolerance.
    """
    if len(runs) < FEWEST_RUNS:
        raise ValueError(
            f"{len(runs)} runs cannot tell a claim from luck. Pass at least "
            f"{FEWEST_RUNS}, such as wm.ensemble(wm.replicate, range(20))."
        )
    topics = "Main formulas", "Further claims", "A likely misprint"
    groups = _main(runs), _further(runs), [_misprint()]
    return [
        Claim(topic, quantity, claim, *_median(found), (float(low), float(high)))
        for topic, rows in zip(topics, groups, strict=True)
        for claim, quantity, found, (low, high) in rows
    ]


def _median(values: Any) -> tuple[float, tuple[float, float]]:
    """Return the median and its interval by the sign test, which needs no variance."""
    x = np.sort(np.atleast_1d(values))
    k = max(int((bdtr(np.arange(x.size), x.size, 0.5) <= 0.025).sum()) - 1, 0)
    return float(np.median(x)), (float(x[k]), float(x[-1 - k]))


def _main(runs: Runs) -> Iterator[Row]:
    yield (
        "Eq. 26: this formula gives the VAF with the dragons $j_d = 17$ and 19",
        "Largest relative error, given the run's own background",
        [max(_gap(run, j, run.vaf) for j in (17, 19)) for run in runs],
        SMALL,
    )
    yield (
        "Eq. 32: two velocities give a shock's effect at each lag",
        "Largest error, as a fraction of the largest effect",
        [_shock_error(run) for run in runs],
        (0, 0.01),
    )
    yield (
        "Eqs. 9, 12, 13: the MSD tends to a power law, with the constants given",
        "Exact MSD ÷ Eq. 9, at time $10^5$",
        theory.msd(PAPER, 1e5) / theory.msd_asymptote(PAPER, 1e5),
        SAME,
    )
    printed = theory.vaf_asymptote(PAPER, 100, printed=True)
    yield (
        r"Eq. 11: the VAF's power law has the prefactor $2D_{st}/\Gamma(\eta - 1)$",
        "Simulation ÷ Eq. 11, at lag 100",
        [run.vaf[100] / printed for run in runs],
        (0.9, 1.1),
    )


def _further(runs: Runs) -> Iterator[Row]:
    yield (
        rf"Eqs. 11, 13: the VAF decays with the power $2 - \eta = {2 - PAPER.eta:.3f}$",
        "The power measured between the lags 10 and 100",
        [np.log10(run.vaf[10] / run.vaf[100]) for run in runs],
        (2 - PAPER.eta - 0.03, 2 - PAPER.eta + 0.03),
    )
    exact = theory.vaf(PAPER, runs[0].lags, dt=1)
    gaps = np.array([[_gap(run, j, exact) for j in paper.LEVELS] for run in runs])
    yield (
        "Sec. V B 1: the longer the dragon, the better Eq. 26 fits",
        "How many of the three longer dragons fit better than the one before",
        (np.diff(gaps) < 0).sum(axis=1),
        (3, 3),
    )
    yield (
        "Sec. V B 1: for the smaller dragons, theory lies above simulation",
        "Simulation ÷ Eq. 26, for $j_d = 15$ at lag $10^5$",
        [r.sustained[15][-1] / r.sustained_theory(15, exact)[-1] for r in runs],
        (0, 1),
    )
    yield (
        "Eq. 27: the curve's two ends give the dragon's duration and speed",
        "The larger relative error for $j_d = 19$, given the sampled $C_0$",
        [_reading_error(run.sustained[19], exact[0]) for run in runs],
        SMALL,
    )
    measured = [run.measured_f() for run in runs]
    for f, whose in (1, "as derived"), (paper.F, "as the paper chooses"):
        claim = f"Eq. 46: $f = {f:.2f}$, {whose}, describes a shock's scatter"
        quantity = "The $f$ that gives the scatter's root mean square"
        yield claim, quantity, measured, (f - 0.1, f + 0.1)
    for j, name in (15, "$j_d = 15$ and above"), (13, "$j_d = 13$"):
        t_d = paper.SUSTAINED[j].duration
        yield (
            f"Abstract, Table I: a dragon outlasts every other event, for {name}",
            "Chance that a walk with no dragon holds a longer step",
            theory.longest_step_exceeds(PAPER, t_d, paper.T_TOT, within=True),
            SMALL,
        )
    yield (
        "Sec. V B: the simulated walk is fractional Brownian motion",
        "Exact kurtosis of $X(1000)$, which is 3 for a Gaussian",
        theory.moment(PAPER, 4, 1000) / theory.msd(PAPER, 1000) ** 2,
        (2.5, 3.5),
    )
    yield (
        "Table I: the levels are drawn by Eq. 3",
        "Lowest p-value of its four columns",
        min(paper.level_fit(PAPER, column) for column in TABLE_I.values()),
        (0.01, 1),
    )
    yield (
        f"Table I: the walk with $j_d = 19$ has {sum(TABLE_I[19]):,} other steps",
        "Our count ÷ the paper's",
        [run.level_counts[19].sum() / sum(TABLE_I[19]) for run in runs],
        SAME,
    )


def _misprint() -> Row:
    # Column 15 is column 13 with its end cut off, so the lost steps follow Eq. 3 too.
    lost = (sum(TABLE_I[13]) - sum(TABLE_I[15])) * PAPER.weight(5)
    printed, leeway = TABLE_I[15][5], 3 * np.sqrt(lost)
    claim = f"Table I: $S(5) = {printed}$ for $j_d = 15$"
    quantity = "The count that the column for $j_d = 13$ implies"
    return claim, quantity, TABLE_I[13][5] - lost, (printed - leeway, printed + leeway)


def _gap(run: Replication, j: int, C: Floats) -> float:
    """Return the largest relative difference between a simulation and Eq. 26."""
    return float(abs(run.sustained[j] / run.sustained_theory(j, C) - 1).max())


def _shock_error(run: Replication) -> float:
    """Return the error of Eq. 32 as printed, which takes the mean velocity as 0."""
    size = paper.SHOCK_SIZES[-1]
    curve, eq_32 = run.shock[size][1:], replace(run, mean=0.0).shock_theory(size)
    return float(abs(curve - eq_32).max() / abs(curve - run.vaf[1:]).max())


def _reading_error(curve: Floats, variance: float) -> float:
    """Solve Eq. 27 for the largest dragon, and return the worse relative error."""
    share = 1 - (curve[0] - curve[-1]) / variance
    speed = np.sqrt(curve[-1] / (share * (1 - share)))
    true = paper.SUSTAINED[19].duration / paper.T_TOT, paper.SUSTAINED[19].velocity
    return float(abs(np.divide((share, speed), true) - 1).max())
