"""The paper's experiment: its settings, its Table I, and one run of our own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from . import theory
from ._inputs import Floats, Integers, reals
from .dragons import Dragon, Shock, Sustained
from .model import PAPER, Model
from .steps import Census
from .walk import simulate

T_TOT = 1.4e8
MAX_LAG = 100_000
LEVELS = (13, 15, 17, 19)
SHOCK_SIZES = (0.41e6, 2.44e6, 5.26e6)
F = 0.30
#: Where the dragons begin. This is our choice: the paper gives none.
T_L = 5e7

# fmt: off
#: Table I as printed: for each dragon level, the steps in levels 0 … 12.
TABLE_I = {
    13: (51763445, 12948042, 3234819, 809231, 202591, 50583, 12773, 3162, 811, 192,
         48, 6, 5),
    15: (51439530, 12866869, 3214452, 804047, 201289, 50521, 12704, 3141, 801, 191,
         47, 6, 5),
    17: (49410801, 12360063, 3087567, 772246, 193303, 48326, 12211, 3012, 765, 181,
         43, 6, 4),
    19: (36182538, 9049915, 2260332, 565401, 141499, 35374, 8895, 2212, 565, 128,
         29, 4, 3),
}
# fmt: on

SUSTAINED = {j: Sustained.from_level(PAPER, j, start=T_L) for j in LEVELS}
SHOCKS = {size: Shock(start=T_L, size=size) for size in SHOCK_SIZES}


@dataclass(frozen=True, eq=False, repr=False)
class Replication:
    """Table I and the curves of Figures 4 and 5 for one seed. It prints as a report.

    Attributes
    ----------
    seed : int
    vaf : array
        Eq. 1 with no dragon, at `lags`.
    sustained, shock : dict of arrays
        The same with each dragon, by its level or by its size.
    level_counts : dict of arrays
        Table I, by the dragon's level. The dragon itself is not counted.
    census : Census
        The steps of the dragon-free walk.
    mean : float
        Its mean velocity.
    before, after : array
        The velocities 1 … `MAX_LAG` samples before and after the shock.
    """

    seed: int
    vaf: Floats
    sustained: dict[int, Floats]
    shock: dict[float, Floats]
    level_counts: dict[int, Integers]
    census: Census
    mean: float
    before: Floats
    after: Floats

    @property
    def lags(self) -> Floats:
        """The lags 0 … `MAX_LAG`."""
        return np.arange(MAX_LAG + 1.0)

    def sustained_theory(self, j: int, C: ArrayLike | None = None) -> Floats:
        """Return Eq. 26 for the dragon of level `j`, by default on this run's VAF."""
        dragon = Sustained.from_level(PAPER, j, start=T_L)
        return theory.sustained_vaf(
            self.lags,
            self.vaf if C is None else C,
            t_d=round(dragon.duration),
            v_d=dragon.velocity,
            t_tot=T_TOT,
        )

    def shock_theory(self, size: float) -> Floats:
        """Return Eq. 32 on this run's own velocities, at the lags from 1 on."""
        return theory.shock_vaf(
            self.lags[1:],
            self.vaf[1:],
            self.before,
            self.after,
            X_d=size,
            t_tot=T_TOT,
            mean=self.mean,
        )

    def measured_f(self, size: float = SHOCK_SIZES[-1]) -> float:
        """Return the factor f for which Eq. 46 is the r.m.s. of the shock's band."""
        lags = self.lags[1:]
        a = size / (T_TOT - lags)
        scatter = (self.shock[size][1:] - self.vaf[1:] + a**2) / a
        twice = theory.vaf(PAPER, 2 * lags[::100] + 100).mean()  # it varies slowly
        return float((np.mean(scatter**2) / 2 - twice) / self.vaf[0])

    def __repr__(self) -> str:
        lines = [
            f"The paper's experiment, seed {self.seed}: {T_TOT:.1e} samples, "
            f"lags to {MAX_LAG}",
            f"No dragon: C(100) = {self.vaf[100]:.4f} "
            f"(exact {theory.vaf(PAPER, 100, dt=1):.4f}, "
            f"Eq. 11 as printed {theory.vaf_asymptote(PAPER, 100, printed=True):.4f})",
            "",
            "Sustained dragons (Table I, Figure 4)",
            f"  j_d       steps  top level  p (Eq. 3)  C_d({MAX_LAG})  Eq. 26, own C",
        ]
        for j, counts in self.level_counts.items():
            lines.append(
                f"{j:5} {counts.sum():11,} {counts.size - 1:10} "
                f"{level_fit(PAPER, counts):10.2f} {self.sustained[j][-1]:12.5f} "
                f"{self.sustained_theory(j)[-1]:14.5f}"
            )
        lines += ["", "Shocks (Figure 5)"]
        lines += [f"       X_d  half-height  f (paper: {F:.2f})"]
        for size, curve in self.shock.items():
            height = np.abs(curve - self.vaf)[1:].max()
            lines.append(f"{size:10.2e} {height:12.4f} {self.measured_f(size):16.2f}")
        return "\n".join(lines)


def replicate(
    seed: int = 0, *, threads: int | None = None, progress: bool | None = None
) -> Replication:
    """Run the paper's experiment at full size, in a few seconds.

    One pass over the walk gives all eight curves, since each dragon is spliced into
    the same trajectory. `threads` and `progress` are as for `wm.vaf`.
    """
    walk = simulate(PAPER, T_TOT, seed)
    dragons: list[Dragon] = [*SUSTAINED.values(), *SHOCKS.values()]
    splice = walk.splice(dragons, MAX_LAG, threads=threads, progress=progress)
    left, _, right = splice.parts(dragons[-1])
    return Replication(
        seed=walk.seed,
        vaf=splice.vaf(),
        sustained={j: splice.vaf(dragon) for j, dragon in SUSTAINED.items()},
        shock={size: splice.vaf(dragon) for size, dragon in SHOCKS.items()},
        level_counts={j: splice.census(d).level_counts for j, d in SUSTAINED.items()},
        census=splice.census(),
        mean=splice.lag_sums().mean,
        before=left.tail[::-1],
        after=right.head,
    )


def level_fit(model: Model, counts: ArrayLike) -> float:
    """Return the p-value of Pearson's χ² test of level counts against Eq. 3.

    The highest levels are pooled, so that each class expects at least five steps.
    """
    observed = reals("counts", counts, least=0)
    total = observed.sum()
    last = 0  # the pooled class begins here
    while total * min(model.weight(last), model.N ** -(last + 1)) >= 5:
        last += 1
    if observed.ndim != 1 or last == 0:
        raise ValueError(
            "counts must be 1-D, with enough steps to expect five in level 0 and five "
            "above it. Pass the level_counts() of a longer walk."
        )
    observed = np.pad(observed, (0, last))
    observed = np.append(observed[:last], observed[last:].sum())
    expected = total * np.append(model.weight(np.arange(last)), model.N**-last)
    return float(chdtrc(last, ((observed - expected) ** 2 / expected).sum()))
