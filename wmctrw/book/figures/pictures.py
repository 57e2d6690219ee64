"""Finished pictures: encoding them, storing them for the site, and `show`."""

import base64
import hashlib
import html
import io
import os
from pathlib import Path

from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .markup import id_attribute, to_html
from .style import add_legend

#: Set by the Sphinx extension: the folder in which the site's pictures are kept.
STORE_VARIABLE = "WMCTRW_PICTURES"
#: Stands for that folder in a cell's output, until the page's address is known.
PLACEHOLDER = "wmctrw-pictures/"

SITE_DPI = 260  # 1872 pixels across: a projector's full width
NOTEBOOK_DPI = 150
FIGURE_WIDTH = "760px"
WIDGET = "application/vnd.jupyter.widget-view+json"  # the MIME type of a widget


def building_site() -> bool:
    """Say whether this kernel was started by the site build."""
    return bool(os.environ.get(STORE_VARIABLE))


def canvas_for(fig: Figure) -> FigureCanvasAgg:
    """Give the figure a canvas as fine as its destination needs."""
    fig.set_dpi(SITE_DPI if building_site() else NOTEBOOK_DPI)
    return FigureCanvasAgg(fig)


def snapshot(canvas: FigureCanvasAgg) -> Image.Image:
    """Copy what is on the canvas."""
    pixels = canvas.buffer_rgba()
    height, width, _ = pixels.shape
    return Image.frombytes("RGB", (width, height), pixels, "raw", "RGBX")


def render(fig: Figure) -> Image.Image:
    """Draw a whole figure, with its legend."""
    canvas = canvas_for(fig)
    add_legend(fig)
    canvas.draw()
    return snapshot(canvas)


def encode(picture: Image.Image) -> bytes:
    """Return lossless WebP: as quick to make as PNG, and under half its size."""
    file = io.BytesIO()
    picture.save(file, "webp", lossless=True, method=1, quality=0)
    return file.getvalue()


def address(picture: Image.Image) -> str:
    """Return a picture's address: a file on the site, or the data in a notebook."""
    data = encode(picture)
    if not building_site():
        return "data:image/webp;base64," + base64.b64encode(data).decode()
    name = hashlib.sha256(data).hexdigest()[:16] + ".webp"
    Path(os.environ[STORE_VARIABLE], name).write_bytes(data)
    return PLACEHOLDER + name


def image_html(picture: Image.Image, alt: str) -> str:
    """Return an ``<img>`` that holds its place on the page while it loads."""
    return (
        f'<img src="{address(picture)}" alt="{html.escape(alt)}" '
        f'width="{picture.width}" height="{picture.height}" '
        'style="width:100%;height:auto">'
    )


def require_words(caption: str, alt: str) -> None:
    """Refuse a figure that a reader, or a screen reader, could not make out."""
    if not caption.strip() or not alt.strip():
        raise ValueError(
            "A figure needs a caption (what to see) and alt text (what is there)."
        )


def show(fig: Figure, *, caption: str, alt: str, id: str | None = None) -> None:
    """Show a static figure.

    Labelled artists get one legend above the panels, unless there is one already.

    Parameters
    ----------
    fig
        From `figure`.
    caption
        What to see. It may hold ``$maths$``.
    alt
        What is there, in plain words, for a reader who cannot see it.
    id
        The figure's name in links and on slides.
    """
    require_words(caption, alt)
    page = (
        f'<figure class="wm-figure"{id_attribute(id)} '
        f'style="margin:0;max-width:{FIGURE_WIDTH}">'
        f"{image_html(render(fig), alt)}"
        f'<figcaption class="wm-caption">{to_html(caption)}</figcaption></figure>'
    )
    display({"text/html": page, "text/plain": f"Figure: {alt}"}, raw=True)
