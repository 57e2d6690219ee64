"""Find the strongest event of each kind, and test it against the null."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._engine.running import each
from .._inputs import real, whole
from ..model import Model, require_model
from ..timegrid.intake import one_series
from . import cautions
from .events import checked_tolerance
from .fitted import by_tail
from .known import by_model
from .record import Trajectory
from .report import Report
from .simulated import Maker, by_simulation
from .tail import BIGGEST, SMALLEST

# The nulls that are fitted to the series' own tails, and their names in a verdict.
LAWS = {"power law": "a heavy (power-law)", "exponential": "an exponential"}


class Fitted(Protocol):
    """A fitted model that can simulate its record, as the result of `wm.fit` can."""

    def as_null(self, positions: Any, suspects: Any) -> tuple[Maker, str, Any]: ...


def detect(
    positions: ArrayLike | pd.Series,
    *,
    level: float = 0.05,
    null: str | Maker | Fitted | None = None,
    tolerance: float | None = None,
    box: float | None = None,
    tail: int | None = None,
    simulations: int = 199,
    seed: int | np.random.Generator | None = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
    model: Model | None = None,
    dt: float | None = None,
    start: str = "fresh",
) -> Report:
    r"""Find the strongest shock and sustained event, and test each as a dragon-king.

    A shock is a single move. A sustained event is a stretch in one direction that
    forgives setbacks up to a tolerance, sought with and without the series' trend.
    The null hypothesis is "black swans only", and `null` says what they are like.

    By default each candidate is compared with the rest of its tail, through

    .. math:: T = \ln\frac{y_1}{y_{K+1}} \Big/ \sum_{i=m+1}^{K}\ln\frac{y_i}{y_{K+1}}

    for sizes :math:`y_1 \ge y_2 \ge \dots`. The sum spares the :math:`m` largest (2
    to 10), so that a rebound or a second dragon does not mask the first. Corrections
    for ties and bent tails make this p-value approximate: mostly too high, but too
    low where noise hides all of a heavy tail but one or two events.

    Parameters
    ----------
    positions : array, list or pandas.Series
        At least 30 values, taken as given: take the logarithm of prices first. A
        Series' index is its time, and NaN is a missing sample. A move across a long
        hole is left out; one across a shorter gap, or a night, is scaled down.
    level : float
        The verdict's threshold for each p-value.
    null : "power law", "exponential", callable or the result of `fit`
        The law of the tails, by default a power law. Or a function ``make(rng)``
        that returns dragon-free positions, as many as the series has and in its
        units: the p-values are then ranks among simulated series, and sliding
        windows are searched too, for drifts far below the noise.
    tolerance : float, optional
        The setback that a stretch forgives, in the positions' units; 0 gives plain
        runs and drawdowns. By default 0, the median move, twice that and so on are
        tried, stretches are judged by their steepness as well as by their size and
        duration, and the p-value is corrected for this search.
    box : float, optional
        The period of positions that wrap round, such as 360 for degrees.
    tail : int, optional
        :math:`K`, at least 8. By default twice the root of the number of events, at
        most 200. A note says if half or twice that tail reverses the verdict.
    simulations : int
        How many series a simulated null makes. No p-value is below one over one more
        than this.
    seed : int or numpy.random.Generator
        For those series. A seed gives the same report on any executor.
    executor : concurrent.futures.Executor, optional
        Where they are made. A process pool needs a function that it can import.
    progress : bool, optional
        Whether they show a progress bar. By default, in a notebook or a terminal.
    model : Model, optional
        In place of `null`: the walk that the series would be without dragons, free
        of noise and rounding. The p-values are the exact chances that it holds so
        long a straight line, and that it ever moves so fast. The second is an upper
        bound on the chance of so large a move if fast steps are shorter than `dt`.
    dt : float, optional
        The sampling interval, with `model`: by default 1, or a numeric index's step.
    start : {"fresh", "stationary"}
        How that walk began, with `model`.

    Returns
    -------
    Report
        Its ``shock`` and ``sustained`` have ``p_value``, ``start``, ``end``,
        ``duration`` and ``size``. It prints as a verdict. Time and memory are linear
        in the length of the series.

    Examples
    --------
    >>> import wmctrw as wm
    >>> walk = wm.simulate(wm.PAPER, duration=1e4, seed=1)
    >>> report = wm.detect(walk.with_dragon(wm.Shock(500, 100)).positions())
    >>> report.shock.start, report.shock.p_value < 0.001
    (500, True)
    """
    if not 0 < real("level", level) < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.05: got {level}.")
    if tolerance is not None:
        tolerance = checked_tolerance(tolerance)
    if model is None and (dt is not None or start != "fresh"):
        raise ValueError("dt and start describe a known walk: pass model= as well.")
    positions = one_series(positions)
    record = Trajectory.of(positions, box)

    if model is not None:
        require_model(model)
        _refuse("A known model", tail=tail, null=null, tolerance=tolerance)
        shock, sustained, notes = by_model(record, model, dt, start, level)
        values = (f"{name}\xa0=\xa0{x:g}" for name, x in vars(model).items())
        said = f"The series is the walk with {', '.join(values)}."
    elif null is None or (isinstance(null, str) and null in LAWS):
        if tail is not None and (tail := whole("tail", tail, SMALLEST)) > BIGGEST:
            raise ValueError(f"tail must be at most {BIGGEST:,}: got {tail:,}.")
        power = null != "exponential"
        shock, sustained, notes = by_tail(record, power, tail, tolerance, level)
        said = (
            f"Each candidate is just the largest of {LAWS[null or 'power law']} tail, "
            "measured from the series itself."
        )
    else:
        _refuse("A simulated null", tail=tail)
        if (whole("simulations", simulations, least=2) + 1) * level < 1:
            raise ValueError(
                f"{simulations} simulations cannot give a p-value as small as "
                f"{level:g}. Pass simulations={round(10 / level) - 1}, or thereabouts."
            )
        rngs = np.random.default_rng(seed).spawn(int(simulations))
        repeat = partial(
            each, items=rngs, executor=executor, progress=progress, unit="series"
        )
        make, name, doubts = _maker(null, positions, record)
        shock, sustained, notes = by_simulation(record, make, repeat, tolerance, level)
        notes += doubts
        said = f"The series is like {len(rngs):,} simulations of {name}."
    notes = [*cautions.gaps(record, shock), *notes]
    if shock.p_value <= level or shock.together:
        notes += cautions.false_shock(record, shock)
    if sustained.p_value <= level:
        shared = list(cautions.overlap(shock, sustained))
        notes += shared or cautions.false_drift(record, sustained)
    return Report(
        shock, sustained, level, len(record.x), model, tuple(notes), said, record.box
    )


def _refuse(who: str, **options: object) -> None:
    """Refuse the options that would have no effect under this null."""
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"{who} needs no {name}: leave out {name}=.")


def _maker(
    null: Any, positions: Any, record: Trajectory
) -> tuple[Maker, str, tuple[str, ...]]:
    """Return the function that simulates a null, its name and its cautions."""
    if hasattr(null, "as_null"):  # a fit, which must keep suspected dragons out
        shock, sustained, _ = by_tail(record, True, K=None, tolerance=None, level=0.05)
        found = shock, sustained, *shock.together[1:]
        suspects = [(c.row, c.row + c.duration) for c in found if c.duration]
        if record.box:  # the fit needs the unwrapped positions
            positions = positions.astype(float)
            positions[~np.isnan(positions)] = record.x
        return null.as_null(positions, suspects)
    if isinstance(null, Model):
        raise TypeError(
            "null cannot be a bare Model. Pass it as model= if the series is free of "
            "noise, or else a function make(rng) that simulates it with the noise."
        )
    if not callable(null):
        raise (ValueError if isinstance(null, str) else TypeError)(
            f"null must be {', '.join(map(repr, LAWS))}, the result of wm.fit, or a "
            f"function make(rng) that returns dragon-free positions: got {null!r:.60}."
        )
    name = getattr(null, "__name__", "")
    return null, f"{name}()" if name.isidentifier() else "your function", ()
