"""What `wm.plot` draws: a replication, a report's evidence, or a fit."""

from collections.abc import Sequence
from typing import Any, cast

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ... import paper, theory
from ..._inputs import Floats, Integers
from ...detection import Report
from ...fitting import Fit
from ...model import PAPER
from .. import colours
from . import style
from .evidence import evidence, trace

THEORY: dict[str, Any] = {"color": colours.theory, "lw": 1, "zorder": 3}


class ShownOnce(Figure):
    """A figure that pyplot forgets when a notebook shows it in another way.

    Jupyter shows pyplot's figures at the end of each cell, so a figure that is the
    cell's value, or that the book's `show` has drawn, would appear twice.
    """

    def _repr_html_(self) -> None:
        if "inline" in plt.get_backend():
            plt.close(self)

    def set_canvas(self, canvas: Any) -> None:
        if type(canvas) is FigureCanvasAgg and self.canvas.manager:  # as `show` does
            plt.close(self)
        super().set_canvas(canvas)


def draw(result: object, positions: Any, **options: Any) -> Figure:
    """Choose the drawing. A new figure gets a legend, and is handed to pyplot."""
    if isinstance(result, Report) == (positions is None):
        raise TypeError(
            "Call wm.plot(report, positions), with the series that was tested, or "
            "wm.plot(result) alone for the result of wm.replicate or wm.fit."
        )
    with plt.rc_context():  # the book's style must not spread to the user's own plots
        if isinstance(result, Report):
            fig = evidence(positions, result, **options)
        elif isinstance(result, paper.Replication):
            fig = _replication(result, **options)
        elif isinstance(result, Fit):
            fig = _fit(result, **options)
        else:
            raise TypeError(
                "wm.plot draws the result of wm.replicate, wm.detect or wm.fit, and "
                f"not a {type(result).__name__}. For an array, use plt.plot."
            )
        if options.get("axes") is not None:
            return fig
        style.add_legend(fig)
    fig.__class__ = ShownOnce
    return plt.figure(FigureClass=cast(Any, lambda **_: fig))


def _replication(
    run: paper.Replication,
    figure: int | None = None,
    C: ArrayLike | None = None,
    f: float = paper.F,
    axes: Sequence[Axes] | None = None,
) -> Figure:
    numbers = [4, 5] if figure is None else [figure]
    if figure not in (None, 4, 5) or (axes is not None and len(axes) != len(numbers)):
        raise ValueError("figure must be 4, 5 or None, and axes a panel for each.")
    if axes is None:
        height = 1 + 3 * len(numbers)
        axes = style.figure(len(numbers), height=height, squeeze=False)[1][:, 0]
    for number, ax in zip(numbers, axes, strict=True):
        ax.set(xscale="log", xlabel=r"lag $\Delta t$", ylabel=r"$\hat C_d(\Delta t)$")
        if number == 4:
            _sustained(ax, run, C)
        else:
            _shocks(ax, run, f)
        if figure is None:
            ax.set_title(f"The paper's Figure {number}, from seed {run.seed}")
    axes[-1].plot([], label="theory", **THEORY)
    return cast(Figure, axes[0].figure)


def _lags(count: int, last: int = paper.MAX_LAG) -> Integers:
    return np.unique(np.geomspace(1, last, count).astype(int))


def _sustained(ax: Axes, run: paper.Replication, C: ArrayLike | None) -> None:
    """Draw the paper's Figure 4: the simulation as points, and Eq. 26 as lines."""
    k, dots = _lags(300), _lags(36)
    shades = colours.shades(colours.sustained, len(run.sustained))
    for j, shade in zip(run.sustained, shades, strict=True):
        ax.plot(dots, run.sustained[j][dots], "o", color=shade, label=f"$j_d = {j}$")
        ax.plot(k, run.sustained_theory(j, C)[k], **THEORY)
    ax.plot(k, theory.vaf(PAPER, k, dt=1), "--", color=colours.swan, label="no dragon")
    ax.set(yscale="log", xlim=(0.8, 1.2e5), ylim=(2e-4, 1.6))


def _shocks(ax: Axes, run: paper.Replication, f: float) -> None:
    """Draw the paper's Figure 5: the simulation as points, and Eq. 46 as lines."""
    k, dots = _lags(300), _lags(6000)
    background = k, run.vaf[k], theory.vaf(PAPER, 2 * k, dt=1)
    known = {"t_tot": paper.T_TOT, "variance": run.vaf[0], "f": f}
    shades = colours.shades(colours.shock, len(run.shock))
    for X_d, shade in zip(reversed(run.shock), shades, strict=True):
        ax.plot(dots, run.shock[X_d][dots], ".", ms=2.5, color=shade)
        ax.plot([], "o", color=shade, label=f"$X_d$ = {X_d / 1e6} million")
        for edge in theory.shock_band(*background, X_d=X_d, **known):
            ax.plot(k, edge, **THEORY)
    ax.set(xlim=(30, 1e5), ylim=(-0.09, 0.2))


def _fit(fit: Fit) -> Figure:
    """Draw the record beside one simulation, and its statistics among those of 39."""
    fig, (paths, statistics) = style.figure(2, 2, height=6.0)
    paths[1].sharey(paths[0])
    for ax, seed, colour in (paths[0], None, colours.swan), (paths[1], 0, colours.grey):
        x, piece = _path(fit.displacements(seed))
        cuts = np.diff(piece, prepend=0) > 0
        trace(ax, np.arange(len(x)), x, cuts, color=colour, lw=1)
        ax.set(xlabel="move number", ylabel="displacement")
    paths[0].set_title("the record")
    paths[1].set_title("the fitted walk" + " (rejected)" * (fit.p_value <= 0.05))
    record, *simulated = (_statistics(fit.displacements(s)) for s in [None, *range(39)])
    shade: dict[str, Any] = {"color": colours.grey, "alpha": 0.3, "lw": 0}
    for i, ax in enumerate(statistics):
        band = np.quantile([curves[i][1] for curves in simulated], [0.05, 0.95], axis=0)
        ax.semilogx(*record[i], "o", color=colours.swan, label="the record")
        ax.fill_between(record[i][0], *band, label="90% of simulations", **shade)
    statistics[0].set(xlabel="rank", ylabel="size of a move")
    statistics[1].set(xlabel="lag, in samples", ylabel="MSD", yscale="log")
    statistics[1].minorticks_off()
    return fig


def _path(moves: Floats) -> tuple[Floats, Integers]:
    """Return the positions and their pieces. After a missing move, one begins at 0."""
    x, piece = np.r_[0, np.nancumsum(moves)], np.r_[0, np.isnan(moves).cumsum()]
    return x - x[piece.searchsorted(piece)], piece


def _statistics(moves: Floats) -> list[tuple[Integers, Floats]]:
    """Return the sizes of the moves by rank, and the MSD by lag within each piece."""
    x, piece = _path(moves)
    sizes = np.sort(abs(moves[~np.isnan(moves)]))[::-1]
    ranks = _lags(25, len(sizes) // 2)
    lags = _lags(20, max(np.bincount(piece).max() // 4, 1))
    msd = [np.mean((x[k:] - x[:-k])[piece[k:] == piece[:-k]] ** 2) for k in lags]
    return [(ranks, sizes[ranks - 1]), (lags, np.array(msd))]
