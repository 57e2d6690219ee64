"""Formulas only: no randomness, no input or output.

Equation numbers are the paper's. Times and lags are in the model's own units, and
each function takes a number or an array of them.
"""

from .dragons import (
    plateau,
    plateau_margin,
    shock_band,
    shock_general,
    shock_no_drift,
    shock_vaf,
    sustained_general,
    sustained_no_drift,
    sustained_plateau,
    sustained_vaf,
    sustained_vaf_simple,
    window_means,
    window_weights,
)
from .hierarchy import (
    largest_step,
    ordered_mean_square_step,
    ordered_msd,
    ordered_msd_by_largest,
    ordered_msd_by_steps,
    ordered_steps,
    pareto_density,
)
from .propagator import displacement_exceeds, displacement_histogram, moment
from .sums import (
    duration_density,
    duration_survival,
    longest_step_exceeds,
    msd,
    msd_asymptote,
    vaf,
    vaf_asymptote,
    vaf_ripple,
)

__all__ = [
    "displacement_exceeds",
    "displacement_histogram",
    "duration_density",
    "duration_survival",
    "largest_step",
    "longest_step_exceeds",
    "moment",
    "msd",
    "msd_asymptote",
    "ordered_mean_square_step",
    "ordered_msd",
    "ordered_msd_by_largest",
    "ordered_msd_by_steps",
    "ordered_steps",
    "pareto_density",
    "plateau",
    "plateau_margin",
    "shock_band",
    "shock_general",
    "shock_no_drift",
    "shock_vaf",
    "sustained_general",
    "sustained_no_drift",
    "sustained_plateau",
    "sustained_vaf",
    "sustained_vaf_simple",
    "vaf",
    "vaf_asymptote",
    "vaf_ripple",
    "window_means",
    "window_weights",
]
