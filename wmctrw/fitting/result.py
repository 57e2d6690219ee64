"""A fitted walk: its estimates, their intervals, and whether to believe it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from .._engine.running import Run
from .._inputs import Floats, Measured, real
from ..model import Model
from .adequacy import Adequacy, judge
from .landscape import Landscape, Peak
from .likelihood import MOST_LEVELS
from .null import imitate, without
from .record import Measurement, read
from .report import HELD, INADEQUATE, Row, write
from .search import choose, search_near
from .space import ALPHA, AXES, BREADTH, DRIFT, IDENTITY, TAU, Space, V, crowded
from .uncertainty import estimate

NAMES = ("N", "tau", "v", "tau0", "v0", "noise", "drift", "alpha", "eta")
PASSES = 25  # about how often a fit reads a long record, for the progress bar


def fit(
    positions: Measured,
    *,
    N: float | None = None,
    tau: float | None = None,
    v: float | None = None,
    tau0: float | None = None,
    v0: float | None = None,
    alpha: float | None = None,
    noise: float | None = None,
    drift: float | None = None,
    dt: float | None = None,
    start: str = "fresh",
    progress: bool | None = None,
) -> Fit:
    """Fit the walk, and the noise on its positions, by maximum likelihood.

    It needs no starting values, and the same record always gives the same fit. The
    time is linear in the length, about ten seconds for 100,000 samples. Print the
    result first: it says whether the record is such a walk at all.

    Parameters
    ----------
    positions : array, list or pandas.Series, or a list or mapping of such tracks
        Positions on a line, in any units, rounded or not. NaN is a missing value. A
        Series' index is its time, which may be uneven. Moves across holes and nights
        are left out. Several tracks are independent walks with the same parameters.
    N, tau, v, tau0, v0, alpha, noise : float, optional
        Values to hold fixed. `noise` is the standard deviation of a position's error.
    drift : float, optional
        A known velocity that is added to the walk's. By default a drift is fitted if
        the record clearly has one, and is otherwise taken to be zero.
    dt : float, optional
        The usual sampling interval: by default 1, or a numeric index's step.
    start : {"fresh", "stationary"}
        Whether a step began with the record, or the walk had long been under way. If
        several tracks fit the other start much better, the fit uses it and says so.
    progress : bool, optional
        Whether to show a bar. By default a long fit does, if someone is watching.

    Returns
    -------
    Fit

    Examples
    --------
    >>> import wmctrw as wm
    >>> x = wm.simulate(wm.Model(N=4, tau=2, v=1.2), 500, seed=1).positions()
    >>> round(wm.fit(x).model.v, 2)
    1.2
    """
    record, _ = read(positions, dt, start)
    given = dict(zip(NAMES, [N, tau, v, tau0, v0, noise, drift, alpha], strict=False))
    asked = Space.of(record, given)
    with _run(record, progress) as run:
        land = Landscape(record, Space.of(record, given | {"drift": drift or 0}), run)
        land, peaks = choose(land, asked if drift is None else None)
        best, cloud = estimate(land, peaks)
    return Fit(land.record, land.space, peaks, best, cloud, dt, progress, asked.held)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `fit`. Print it for a report.

    `model` and `noise` are the likeliest values whether or not the record pins them
    down: ask `determined`, `interval` and `p_value` before you quote one.
    """

    _record: Measurement
    _space: Space
    _peaks: list[Peak]
    _best: Floats
    _cloud: Floats
    _dt: float | None
    _progress: bool | None
    _held: dict[str, float]

    def __repr__(self) -> str:
        remarks = {"eta": self.model.phase} | dict.fromkeys(self._held, HELD)
        rows = {}
        for name in NAMES:
            found = self.estimate(name), self.interval(name), self.determined(name)
            rows[name] = Row(*found, remarks.get(name, ""))
        return write(self.adequacy, self.moves, rows, list(self.notes))

    @cached_property
    def model(self) -> Model:
        """The fitted walk, in the units of the positions and of `dt`."""
        return Model(*(self.estimate(name) for name in NAMES[:5]))

    @property
    def noise(self) -> float:
        """Standard deviation of a position's error, rounding included."""
        return self.estimate("noise")

    @property
    def held(self) -> dict[str, float]:
        """The values that were held fixed, and any that follows from them."""
        return dict(self._held)

    @property
    def moves(self) -> int:
        """The number of moves that were fitted."""
        return int(np.sum(~self._record.holes))

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions, such as holes in the record."""
        notes = list(self._record.notes)
        N, tau, _, tau0, *_ = self._space.values(self._best)
        if self._space.free[DRIFT]:
            notes.append(
                "The record drifts, so a constant velocity was fitted with the walk. "
                "The other estimates describe the walk without that drift."
            )
        if tau0 < 0.2 and not self.interval("tau0")[0]:
            notes.append(
                "The best walk's steps are far shorter than a sample, where a fit is "
                "unreliable. A walk of that kind must be sampled more finely."
            )
        too_high = len(self._record.lengths) * min(tau / N, 1) ** MOST_LEVELS
        if self._record.start == "stationary" and too_high > 0.2:
            notes.append(
                f"A track may well have begun above the {MOST_LEVELS} levels that a "
                "fit can hold. Trust alpha and eta, but not the other estimates."
            )
        enough = max(N, tau) > (self._record.duration / tau0) ** (1 / MOST_LEVELS)
        if crowded(self._peaks[0].point) and self.p_value > INADEQUATE:
            notes.append(
                "The fit set the levels as close as it could, as it does if the speeds "
                "are not those of a hierarchy (in one coordinate of a planar track, "
                "for example). Do not trust the estimates."
            )
        elif not enough and self.p_value > INADEQUATE:
            notes.append(
                f"The levels lie so close that the {MOST_LEVELS} which a fit can hold "
                "miss the longest steps. The estimates may be biased: try tau=2."
            )
        return tuple(notes)

    @property
    def p_value(self) -> float:
        """The share of the fitted walk's simulations that are as odd as the record.

        At 0.05 or less, the record is not this walk. It comes from 99 simulations,
        which are made when first needed, and so is never below 0.01.
        """
        return self.adequacy.p_value

    @cached_property
    def adequacy(self) -> Adequacy:
        """The `p_value`, and in words the record's greatest `oddity`."""
        values = self._space.values(self._best)
        return judge(self._record, values, self._progress)

    def estimate(self, name: str) -> float:
        """Return the fitted N, tau, v, tau0, v0, noise, drift, alpha or eta."""
        value = self._quantity(name, self._best)
        return self._space.held.get(name, float(value))

    def draws(self, name: str) -> Floats:
        """Return 4,000 plausible values. The i-th values of all names are one walk."""
        return self._quantity(name, self._cloud)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """Return the interval of one of the quantities of `estimate`.

        An end that the record leaves open is given as the least value possible, or
        as infinity.
        """
        if not 0 < real("level", level) < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95: {level}.")
        values, best = self.draws(name), self.estimate(name)
        if name in self._space.held:
            return best, best
        shares = (1 - level) / 2, (1 + level) / 2
        low, high = np.quantile(values, shares, method="inverted_cdf")
        if name not in ("eta", "drift"):
            axes = IDENTITY[AXES.index("tau" if name == "N" else name)] > 0
            axes[ALPHA] |= name == "N" or (name == "tau" and "N" in self._held)
            walls = np.isclose(self._cloud[:, None], self._space.walls)
            walled = np.any(walls & axes & self._space.free, axis=(1, 2))
            if walled[values <= low].mean() > 0.5:
                rounding = self._record.tick * self._record.length / math.sqrt(12)
                low = {"N": 1.0, "tau": 1.0, "noise": rounding}.get(name, 0.0)
            if walled[values >= high].mean() > 0.5 and name != "noise":
                high = math.inf
        return min(float(low), best), max(float(high), best)

    def determined(self, name: str) -> bool:
        """Whether the record, and not the limits of the search, decides a quantity."""
        low, high = self.interval(name)
        if name in self._held:
            return True
        if name == "drift":
            return low > 0 or high < 0
        if name == "eta":
            parts = ("alpha", "v")
            return low == high or (
                high - low < 0.6 and all(map(self.determined, parts))
            )
        if name in ("N", "tau"):
            return low > 1 and math.log(high) < 1.6 * math.log(low)
        breadth = BREADTH[AXES.index(name)]
        return low > 0 and math.log(high / low) < min(2 * breadth, 1.4)

    def displacements(self, seed: int | None = None) -> Floats:
        """Return the record's moves, or with a `seed` those of a simulation of the fit.

        A simulation has the record's times, noise and rounding. In both, a move that
        was left out of the fit is NaN.
        """
        record = self._record
        if seed is not None:
            values = self._space.values(self._best)
            record = record.imitation(values, np.random.default_rng(seed))
        return np.where(record.holes, np.nan, record.length * record.moves)

    def as_null(
        self, positions: Measured, suspects: Sequence[tuple[int, int]] = ()
    ) -> tuple[Callable[[np.random.Generator], Floats], str, tuple[str, ...]]:
        """Serve `wm.detect` as its null hypothesis.

        If `positions` is the record that was fitted, it is fitted again without the
        `suspects`, each a first and a last index, so that a dragon cannot change
        the model against which it is tested. A fit of another record is used as it is.

        Returns
        -------
        make, name, notes
            ``make(rng)`` draws a walk from the fit's uncertainty and returns its
            positions, at the same times and with noise and rounding.
        """
        record, seen = read(positions, self._dt, self._record.start)
        rest = without(record, np.searchsorted(seen, np.reshape(suspects, (-1, 2))))
        used, notes = self, []
        if not np.array_equal(record.moves, self._record.moves):
            notes.append("The walk was fitted to another record, and is used as it is.")
        elif rest is record:
            notes.append(
                "The strongest event fills nearly all of the record, so it could not "
                "be left out of the fit. The test may miss a dragon."
            )
        elif len(suspects):
            with _run(rest, self._progress) as run:
                land = Landscape(rest, self._space, run)
                peaks = search_near(land, self._peaks)
                best, cloud = estimate(land, peaks, uncut=record)
            used = replace(self, _record=rest, _peaks=peaks, _best=best, _cloud=cloud)
        if used.p_value <= INADEQUATE:
            notes.append(
                f"The fit is inadequate (p = {used.p_value:.2g}): the record's "
                f"{used.adequacy.oddity} than the walk's. These p-values cannot be "
                "trusted: leave out null=."
            )
        sets = used._space.values(used._cloud) * used._record.units / record.units
        make = partial(imitate, record, sets, seen, len(np.asarray(positions)))
        return make, "the fitted walk, with its noise", tuple(notes)

    def _quantity(self, name: str, points: Floats) -> Floats:
        if name not in NAMES:
            raise ValueError(f"A fit has no {name!r}. Choose from {', '.join(NAMES)}.")
        alpha = np.exp(points[..., ALPHA])
        if name == "alpha":
            return alpha
        if name == "eta":  # as Model.eta, for many at once
            flight = 2 + 2 * points[..., V] / points[..., TAU]
            eta = np.maximum(np.minimum(alpha, 1), flight - np.maximum(alpha - 1, 0))
            return np.where(flight < 2 + alpha - (alpha > 1), eta, np.inf)
        return (self._space.values(points) * self._record.units)[..., NAMES.index(name)]


def _run(record: Measurement, progress: bool | None) -> Run:
    return Run(PASSES * len(record) + 5e5, 1, progress)  # 5e5 for the excerpts
