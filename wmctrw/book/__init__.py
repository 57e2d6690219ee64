"""What the chapters use to draw figures, ask questions and check exercises."""

from typing import TYPE_CHECKING, Any

from .. import _moved, plotting
from . import colours
from .checks import check
from .figures.live import explore
from .figures.markup import literal, table
from .figures.pictures import show
from .figures.questions import ask, ask_number
from .figures.slider import Slider
from .figures.stage import NothingToDraw
from .figures.style import figure, style_plain_plots

if TYPE_CHECKING:
    from .figures.evidence import evidence

__all__ = [
    "NothingToDraw",
    "Slider",
    "ask",
    "ask_number",
    "check",
    "colours",
    "evidence",
    "explore",
    "figure",
    "literal",
    "show",
    "table",
]

if not plotting.called:
    style_plain_plots()


def __getattr__(name: str) -> Any:
    if name == "evidence":  # it needs pandas, which is slow to import
        from .figures.evidence import evidence

        return evidence
    return _moved.attribute(__name__, name)
