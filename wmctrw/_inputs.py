"""Checks on what users pass in. Each error names the cause and the fix."""

import math
import numbers
import sys
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
#: One track (an array, Series or DataFrame), or a mapping, list or groupby of tracks.
Measured = ArrayLike | Iterable[Any]


class Missing(ValueError):
    """A series lacks a sample."""


def real(name: str, value: Any, above: float | None = None) -> float:
    """Return one finite number, which must exceed `above` if that is given."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {value!r}.")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} is {number}: it must be finite, not NaN or infinite.")
    if above is not None and number <= above:
        raise ValueError(f"{name} must be greater than {above:g}, but is {number:g}.")
    return number


def whole(name: str, value: Any, least: int = 0) -> int:
    """Return a whole number of at least `least`; 1e5 counts as whole."""
    if real(name, value) % 1 or value < least:
        raise ValueError(
            f"{name} must be a whole number, {least} or more: got {value}."
        )
    return int(value)


def reals(name: str, values: ArrayLike, least: float | None = None) -> Floats:
    """Return finite numbers of any shape as a float array."""
    array = numeric(name, values).astype(float, copy=False)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinite values: it must be finite.")
    if least is not None and (array < least).any():
        raise ValueError(
            f"{name} must be {least:g} or more, but holds {array.min():g}."
        )
    return array


def levels(j: ArrayLike) -> Floats:
    """Return levels of the hierarchy, which are 0, 1, 2, …"""
    array = reals("the level j", j, least=0)
    if (array % 1).any():
        raise ValueError("the level j must be a whole number: 0, 1, 2, …")
    return array


def series(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return a non-empty 1-D array of real numbers, without copying a memmap."""
    array = numeric(name, values)
    if array.ndim != 1:
        raise ValueError(
            f"{name} must be 1-D (one-dimensional), but has shape {array.shape}. "
            "Pass one column at a time."
        )
    if array.size == 0:
        raise ValueError(f"{name} is empty: pass a series with at least one value.")
    return array


def require_finite(name: str, block: NDArray[Any], offset: int = 0) -> None:
    """Name the first NaN or infinity in a block that starts at index `offset`."""
    finite = np.isfinite(block)
    if not finite.all():
        i = int(finite.argmin())
        if np.isnan(block[i]):
            raise Missing(
                f"{name} holds NaN at index {offset + i}. Only wm.msd and wm.vaf allow "
                "for missing samples: to drop or fill them would bend the lags."
            )
        raise ValueError(
            f"{name} holds an infinite value at index {offset + i}. If it marks a "
            "missing sample, set it to NaN."
        )


def lag_within(max_lag: Any, n: int) -> int:
    """Return `max_lag`, which must leave at least one pair in `n` values."""
    lag = whole("max_lag", max_lag)
    if lag >= n:
        raise ValueError(
            f"max_lag = {lag} is as long as the series ({n} values), so no pair is "
            f"that far apart. Use max_lag ≤ {n - 1}, or a longer series."
        )
    return lag


def warn(message: str) -> None:
    """Warn at the user's line: the nearest one outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("wmctrw."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def numeric(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return an array of real numbers, of any shape and type."""
    if np.ma.is_masked(values):
        raise Missing(
            f"{name} has masked values. Only wm.msd and wm.vaf allow for them."
        )
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must hold real numbers only, with none missing ({error})."
        ) from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype} values.")
    return array
