"""Drawing frames quickly: a fixed background, and only what moves on top of it."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from matplotlib.artist import Artist, getp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from .pictures import canvas_for, snapshot
from .style import add_legend, labelled

FOREGROUND = 5  # the zorder of a legend: from here up, artists stay on top
_DRESSING = ("xscale", "yscale", "xlim", "ylim", "xlabel", "ylabel")


class NothingToDraw(Exception):
    """Raised by a live figure's `draw` to tell the reader why there is no picture."""


class Frame(NamedTuple):
    """A picture and the line of text under it."""

    picture: Image.Image
    readout: str
    empty: bool = False


class Stage:
    """A figure on which `draw` adds artists, which are removed after each frame.

    The frame at `start` settles the layout, the legend and any limits left open.
    The axes in `rescale` are drawn afresh each time, so their limits may change.
    """

    def __init__(
        self,
        draw: Callable[..., object],
        fig: Figure,
        start: Mapping[str, Any],
        rescale: Sequence[Axes] = (),
    ) -> None:
        self._draw, self._fig, self._rescale = draw, fig, list(rescale)
        self._canvas = canvas_for(fig)
        self._axes = list(fig.axes)
        try:
            with self._drawn(start):
                self._our_legend = add_legend(fig)
                self._labels = set(labelled(fig))
                fig.draw_without_rendering()
                fig.set_layout_engine("none")
                for ax in self._axes:
                    ax.set_autoscale_on(False)
        except NothingToDraw as reason:
            raise ValueError(
                f"There is nothing to draw at the sliders' start ({reason}). "
                "Choose another with Slider(..., start=...)."
            ) from None
        self._fixed = [ax for ax in self._axes if ax not in self._rescale]
        self._dressing = {ax: _dressing(ax) for ax in self._axes}
        children = [artist for ax in self._fixed for artist in ax.get_children()]
        self._on_top = [a for a in children if a.get_zorder() >= FOREGROUND]
        hidden = [a for a in (*self._on_top, *self._rescale) if a.get_visible()]
        for artist in hidden:
            artist.set_visible(False)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(fig.bbox)
        for artist in hidden:
            artist.set_visible(True)

    def frame(self, values: Mapping[str, Any]) -> Frame:
        """Draw the figure for one setting of the sliders."""
        try:
            with self._drawn(values) as (readout, added):
                self._check()
                moving = [a for a in added if a.axes not in self._rescale]
                return Frame(self._paint(moving), readout)
        except NothingToDraw as reason:
            picture = self._paint([]).point(lambda level: 255 - (255 - level) // 4)
            return Frame(picture, str(reason), empty=True)
        except Exception as error:
            error.add_note(f"The sliders were at {values}.")
            raise
        finally:
            # Only what changed: to set a scale again would undo custom ticks.
            for ax in self._axes:
                ax.set(**self._changed(ax))

    def _changed(self, ax: Axes) -> dict[str, Any]:
        """Return the first values of the scales, limits and labels that differ now."""
        now = _dressing(ax)
        return {key: old for key, old in self._dressing[ax].items() if now[key] != old}

    def _paint(self, moving: list[Artist]) -> Image.Image:
        self._canvas.restore_region(self._background)
        layers = sorted(moving + self._on_top, key=lambda artist: artist.get_zorder())
        for artist in self._rescale + layers:
            self._fig.draw_artist(artist)
        return snapshot(self._canvas)

    @contextmanager
    def _drawn(self, values: Mapping[str, Any]) -> Iterator[tuple[str, list[Artist]]]:
        """Call `draw`, yield its readout and its artists, then take them away."""
        before = set(self._artists())
        containers = {ax: list(ax.containers) for ax in self._axes}
        for ax in self._axes:
            ax.set_prop_cycle(None)
        try:
            readout = self._draw(**values)
            if not isinstance(readout, str | None):
                raise TypeError(
                    "draw must return a line of text or nothing, "
                    f"not a {type(readout).__name__}."
                )
            yield readout or "", self._artists(besides=before)
        finally:
            for artist in self._artists(besides=before):
                artist.remove()
            for ax, kept in containers.items():
                ax.containers[:] = kept

    def _artists(self, besides: Container[Artist] = ()) -> list[Artist]:
        return [a for ax in self._axes for a in ax.get_children() if a not in besides]

    def _check(self) -> None:
        """Refuse a change that the fixed background would silently hide."""
        if self._fig.axes != self._axes:
            raise ValueError("draw added axes. Make them before calling explore.")
        for ax in self._fixed:
            if changed := self._changed(ax):
                raise ValueError(
                    f"draw changed the {next(iter(changed))} of fixed axes. Set it "
                    "before calling explore, or pass explore(..., rescale=[ax])."
                )
        new = labelled(self._fig).keys() - self._labels
        if new and self._our_legend:
            raise ValueError(
                f"The legend is fixed, and lacks {sorted(new)}. Put changing text "
                "in the readout, or add ax.plot([], [], label=...) beforehand."
            )


def _dressing(ax: Axes) -> dict[str, Any]:
    return {key: getp(ax, key) for key in _DRESSING} | {"title": ax.get_title("left")}
