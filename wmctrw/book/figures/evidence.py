"""Draw the evidence behind a verdict of `wm.detect`."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from ..._inputs import Floats
from ...detection import Candidate, Report
from ...detection.record import Trajectory
from ...detection.report import chance
from ...timegrid.spacing import as_times
from .. import colours
from .markup import literal
from .style import figure

POINTS = 1500  # pieces of a long series, each drawn by its lowest and highest value
MEASURES = {
    "move": "size of a move",
    "size": "size of a stretch",
    "duration": "duration of a stretch",
    "steepness": "steepness of a run",
    "window": "drift in a window",
    "line": "length of a line",
}


def evidence(
    positions: ArrayLike | pd.Series,
    report: Report,
    axes: Sequence[Axes | None] | None = None,
) -> Figure:
    """Draw a series with its candidates, and the rank plot behind each p-value.

    A rank plot shows the largest events of a kind. Under the null hypothesis each
    falls in the band nine times in ten, and one above the dashed line is a
    dragon-king. A known ``model`` gives no band.

    Parameters
    ----------
    positions
        The series that was tested.
    report
        What `wm.detect` returned for it.
    axes : sequence of three, optional
        Where to draw the series, the shock's ranks and the sustained event's; None
        leaves one out. In a live figure, pass them to ``explore`` as ``rescale``.

    Returns
    -------
    matplotlib.figure.Figure
        Ready for `show`.
    """
    if not isinstance(report, Report):
        raise TypeError("Pass the series, then its report: evidence(x, wm.detect(x)).")
    record = Trajectory.of(positions, report.box)
    first, last = record.ends(report.shock)
    alike = report.observations == len(record.x) > last
    if not (alike and record.candidate(first, last).size == report.shock.size):
        raise ValueError(
            "This report is of another series. Pass the very positions that were "
            "given to wm.detect."
        )
    if axes is None:
        fig, grid = figure(2, 2, height=5.0, height_ratios=[4, 5])
        for ax in grid[0]:
            ax.remove()
        axes = [fig.add_subplot(grid[1, 0].get_gridspec()[0, :]), *grid[1]]
    if len(axes) != 3 or all(ax is None for ax in axes):
        raise ValueError(
            "axes must be three: for the series, the shock and the sustained event. "
            "Pass None for a panel that you do not want."
        )
    path, left, right = axes
    if path is not None:
        _series(path, record, report, getattr(positions, "name", None))
    if left is not None:
        _ranks(left, report.shock, "shock", colours.shock)
    if right is not None:
        _ranks(right, report.sustained, "sustained", colours.sustained)
    return cast(Figure, next(ax for ax in axes if ax is not None).figure)


def _series(ax: Axes, record: Trajectory, report: Report, name: object) -> None:
    (times, clock), cuts = _times(record), np.append(False, record.sampling.holes)
    trace(ax, times, record.x, cuts, color=colours.swan, lw=1)
    marks: dict[str, Any] = {"marker": "o", "markevery": [0, -1], "lw": 2.5}
    shocks = report.shock.together or [report.shock]
    for kind, found in ("sustained", [report.sustained]), ("shock", shocks):
        marks |= {"color": getattr(colours, kind), "label": kind}
        for first, last in (record.ends(event) for event in found if event.duration):
            part = slice(first, last + 1)
            trace(ax, times[part], record.x[part], cuts[part], **marks)
    if times.dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    ax.relim()  # a live figure's last frame may have shown another series
    ax.autoscale()
    ax.set(
        xlabel=clock,
        ylabel="position" if name is None else literal(fill(str(name)[:30], 20)),
    )


def trace(ax: Axes, times: NDArray, x: Floats, cuts: NDArray, **style: Any) -> None:
    """Draw a series as a line, which is broken before each sample that `cuts` marks.

    Of a long series, only the few samples that make it look the same are drawn.
    """
    shown = np.arange(len(x))
    if (width := len(x) // POINTS) >= 3:
        lows = [i + x[i : i + width].argmin() for i in shown[::width]]
        highs = [i + x[i : i + width].argmax() for i in shown[::width]]
        shown = np.unique([0, *lows, *highs, *shown[cuts], len(x) - 1])
    breaks = np.flatnonzero(cuts[shown[1:]]) + 1
    times = times[np.insert(shown, breaks, shown[breaks])]
    ax.plot(times, np.insert(x[shown], breaks, np.nan), **style)


def _times(record: Trajectory) -> tuple[NDArray, str]:
    """Return the samples' dates, times or else rows, and a label for that axis."""
    times = None if record.index is None else as_times(record.index)
    if isinstance(times, pd.TimedeltaIndex):
        return times.total_seconds().to_numpy(), "time, in seconds"
    if isinstance(times, pd.DatetimeIndex):
        return times.tz_localize(None).to_numpy(), "time"
    return (record.rows, "sample") if times is None else (times.to_numpy(float), "time")


def _ranks(ax: Axes, event: Candidate, kind: str, colour: str) -> None:
    found = event.evidence
    if found is None or not len(found.sizes):
        ax.set(title=f"{kind}: not tested", xticks=[], yticks=[], xlabel="", ylabel="")
        return
    ranks = np.arange(1, len(found.sizes) + 1)
    if len(found.ranks):
        low, middle, high = found.band
        band: dict[str, Any] = {"color": colours.swan, "alpha": 0.18, "lw": 0}
        ax.fill_between(found.ranks, low, high, label="null (90%)", **band)
        ax.plot(found.ranks, middle, color=colours.theory, lw=1.2)
    ax.plot(ranks, found.sizes, ".", color=colours.swan)
    count = max(len(event.together), 1)
    ax.plot(ranks[:count], found.sizes[:count], "o", color=colour, ms=8)
    if event.needed is not None:
        ax.axhline(event.needed, color=colours.grey, ls="--", lw=1.2, label="alarm")
    top = max(found.sizes[0], min(event.needed or 0, 1e3 * found.sizes[0]))
    room = max(top / found.sizes[-1], 4) ** 0.1
    ax.set(xscale="log", yscale="log", xlabel="rank", ylabel=MEASURES[event.measure])
    ax.set(xlim=(0.75, 1.2 * ranks[-1]), ylim=(found.sizes[-1] / room, top * room))
    ax.set_title(f"{kind}: {chance(event.p_value)}")
    if top < 30 * found.sizes[-1]:  # too few powers of ten to read the scale by
        ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5)))
        ax.yaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_major_formatter("{x:g}")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_minor_formatter(ticker.NullFormatter())
