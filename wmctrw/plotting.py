"""`plot`, which loads Matplotlib and the book's drawing code when first called."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

called = False  # if `plot` is what imports the book, the book restyles no other plots


def plot(result: object, positions: Any = None, **options: Any) -> Figure:
    """Draw the result of `wm.replicate`, `wm.detect` or `wm.fit`.

    A notebook shows the figure once. In a script, call ``plt.show()`` or the figure's
    ``savefig``. The API page lists the `options` for each kind of result.

    Parameters
    ----------
    result : Replication, Report or Fit
    positions
        With a Report only: the series that was tested.
    """
    global called
    called = True
    try:
        from .book.figures.results import draw
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"wm.plot needs Matplotlib and ipywidgets, and {error.name} is missing. "
            "Install them with: pip install matplotlib ipywidgets",
            name=error.name,
        ) from error
    return draw(result, positions, **options)
