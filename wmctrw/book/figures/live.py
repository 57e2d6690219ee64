"""Live figures: widgets with a kernel, and frames drawn ahead on the site."""

import html
import itertools
import json
import math
import os
import traceback
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as widgets
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import pictures
from .markup import id_attribute, to_html
from .slider import Slider
from .snapshot import with_present_globals
from .stage import Frame, Stage

#: When this is 1, `explore` also draws the ends of its sliders, so tests see them.
CHECK_VARIABLE = "WMCTRW_CHECK_SLIDERS"
MAX_FRAMES = 400
_READOUT = '<div style="text-align:center;line-height:2">{}</div>'
_FAILURE = '<pre style="color:#c00;line-height:1.3">{}</pre>'


def explore(
    draw: Callable[..., str | None],
    fig: Figure,
    /,
    *,
    caption: str,
    alt: str,
    rescale: Sequence[Axes] = (),
    id: str | Slider | None = None,
    formerly: str | Slider | None = None,
    play: str | Slider | None = None,
    **sliders: Slider,
) -> None:
    """Show a figure with sliders, which works with a kernel and without one.

    Parameters
    ----------
    draw
        Called with the figure's axes, in order, and then each slider's value by
        name. It adds the artists that move, and may return a line of text to
        show under them, or raise `NothingToDraw` with a reason. The notebook's
        names keep, for `draw`, the meaning they have now.
    fig
        From `figure`. What is on it already is the fixed background.
    caption
        What to see. It may hold ``$maths$``.
    alt
        What is there, in plain words, for a reader who cannot see it.
    rescale
        Axes whose limits, labels or title `draw` sets. They are slower to draw.
    id
        The figure's name in links and on slides. Without one, the page's third live
        figure is ``live-3``, and a link to it is lost when another is put above it.
    formerly
        An id that the figure used to have, so that old links still find it.
    play
        The name of a slider that gets a play button.
    **sliders
        A `Slider` for each named argument of `draw`.
    """
    pictures.require_words(caption, alt)
    # A slider may have the name of an option, which is then not given.
    options: dict[str, Any] = {"id": id, "formerly": formerly, "play": play}
    sliders |= {name: s for name, s in options.items() if isinstance(s, Slider)}
    id, formerly, play = (None if key in sliders else options[key] for key in options)
    named, old = id_attribute(id), id_attribute(formerly)
    if play is not None and play not in sliders:
        raise ValueError(f"play must name one of {list(sliders)}, not {play!r}.")
    if not sliders or not all(isinstance(s, Slider) for s in sliders.values()):
        raise TypeError("Give explore one or more sliders: name=Slider(values, label).")
    count = math.prod(len(slider.values) for slider in sliders.values())
    if count > MAX_FRAMES:
        raise ValueError(
            f"These sliders have {count} combinations, and the site draws each. "
            f"Use coarser grids, with at most {MAX_FRAMES}."
        )
    axes = [ax for ax in fig.axes if ax.get_label() != "<colorbar>"]
    start = {name: slider.values[slider.start] for name, slider in sliders.items()}
    stage = Stage(partial(with_present_globals(draw), *axes), fig, start, rescale)
    live = _LiveFigure(stage, sliders, play, caption, alt)
    bundle: dict[str, Any] = {"text/plain": f"Live figure: {alt}"}
    if pictures.building_site():
        bundle["text/html"] = live.page(named, old)
    else:
        if os.environ.get(CHECK_VARIABLE) == "1":
            for ends in itertools.product((0, -1), repeat=len(sliders)):
                live.frame(ends)
        bundle[pictures.WIDGET] = live.widget().get_view_spec()
    display(bundle, raw=True)


class _LiveFigure(NamedTuple):
    """A stage with its sliders and words. A setting is one index for each slider."""

    stage: Stage
    sliders: dict[str, Slider]
    play: str | None
    caption: str
    alt: str

    def frame(self, setting: Sequence[int]) -> Frame:
        pairs = zip(self.sliders.items(), setting, strict=True)
        return self.stage.frame({name: slider.values[i] for (name, slider), i in pairs})

    def page(self, named: str, old: str) -> str:
        """Draw every frame, and return the HTML that ``live.js`` brings to life."""
        start = tuple(slider.start for slider in self.sliders.values())
        grids = [range(len(slider.values)) for slider in self.sliders.values()]
        frames = []
        for setting in itertools.product(*grids):
            picture, text, empty = self.frame(setting)
            frames.append([pictures.address(picture), to_html(text), empty])
            if setting == start:
                image, readout = pictures.image_html(picture, self.alt), to_html(text)
        controls = [s.as_html(key, key == self.play) for key, s in self.sliders.items()]
        anchor = f'<span class="wm-formerly"{old}></span>' if old else ""
        return (
            f'<figure class="wm-figure wm-live"{named} '
            f'data-frames="{html.escape(json.dumps(frames))}">'
            f'<div class="wm-picture">{anchor}{image}</div>'
            f'<div class="wm-readout" aria-live="polite">{readout}</div>'
            f'<div class="wm-controls">{"".join(controls)}</div><figcaption '
            f'class="wm-caption">{to_html(self.caption)}</figcaption></figure>'
        )

    def widget(self) -> widgets.Widget:
        """Return sliders that draw each frame as it is asked for."""
        image = widgets.Image(format="webp", layout={"width": "100%", "margin": "0"})
        readout = widgets.HTMLMath(layout={"align_self": "center"})
        controls = {name: slider.as_widget() for name, slider in self.sliders.items()}

        def paint() -> None:
            picture, text, _ = self.frame([c.index for c in controls.values()])
            image.value = pictures.encode(picture)
            readout.value = _READOUT.format(to_html(text))

        def move(_change: object) -> None:
            try:
                paint()
            except Exception:  # Jupyter would hide it in its log
                readout.value = _FAILURE.format(html.escape(traceback.format_exc()))

        paint()
        for control in controls.values():
            control.observe(move, "index")
        rows = [image, readout, *controls.values()]
        if self.play is not None:
            rows.append(_player(controls[self.play], self.sliders[self.play]))
        # An image widget has no alt text, so an empty element carries it.
        words = widgets.HTMLMath(
            f'<div role="img" aria-label="{html.escape(self.alt)}"></div>'
            f'<div style="line-height:1.5">{to_html(self.caption)}</div>'
        )
        return widgets.VBox([*rows, words], layout={"max_width": pictures.FIGURE_WIDTH})


def _player(control: widgets.Widget, slider: Slider) -> widgets.Widget:
    """Return play and stop buttons. The browser keeps time, so no cell is held up."""
    player = widgets.Play(
        value=slider.start,
        max=len(slider.texts) - 1,
        interval=slider.pause,
        show_repeat=False,
        layout={"align_self": "center"},
    )
    widgets.jslink((player, "value"), (control, "index"))
    return player
