"""Dragon-kings in the Weierstrass-Mandelbrot continuous-time random walk.

Equation numbers are those of Gubiec, Werner, Kutner and Sornette, arXiv:1011.6472.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _moved, paper, theory
from .correlation import LagSums, msd, vaf
from .dragons import Shock, Sustained
from .ensembles import ensemble
from .model import PAPER, Model
from .paper import Replication, replicate
from .plotting import plot
from .splice import Splice
from .steps import Census, Steps
from .walk import Walk, simulate

if TYPE_CHECKING:
    from .detection import detect
    from .fitting import fit
    from .series import read_series, read_tracks

__all__ = [
    "PAPER",
    "Census",
    "LagSums",
    "Model",
    "Replication",
    "Shock",
    "Splice",
    "Steps",
    "Sustained",
    "Walk",
    "detect",
    "ensemble",
    "fit",
    "msd",
    "paper",
    "plot",
    "read_series",
    "read_tracks",
    "replicate",
    "simulate",
    "theory",
    "vaf",
]

# These need pandas, which is slow to import, so they are loaded on first use.
_LAZY = {
    "detect": ".detection",
    "fit": ".fitting",
    "read_series": ".series",
    "read_tracks": ".series",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name], __name__), name)
    return _moved.attribute(__name__, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
