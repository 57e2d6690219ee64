"""Eq. 1 and the time-averaged MSD, from lag sums that concatenate.

The lag sum S_k = Σ u_i u_{i+k} adds up the pairs that lie k apart. Divide it by their
number and take off the two means, and it is the VAF. Add it up twice over k, and it is
the MSD. The pairs of two series end to end are those of each, and those with a foot on
either side, for which the last and the first `max_lag` samples are enough.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs
from ._engine import blocks
from ._engine.blocks import convolve
from ._inputs import Floats, Integers, Measured
from .timegrid import as_records
from .timegrid import pairs as by_pairs
from .timegrid.quantity import doubt_velocities
from .timegrid.records import Record


@dataclass(frozen=True, eq=False, repr=False)
class LagSums:
    r"""All that Eq. 1 needs to know of a series, in memory of the order of `max_lag`.

    ``a + b`` is the summary of one series followed by the other, exactly. Make one
    with `of`, `constant` or `Walk.lag_sums`.

    Attributes
    ----------
    n : int
        Number of samples.
    shift : float
        A value near the mean. The sums are of :math:`y_i = u_i - \text{shift}`, so
        that a large offset costs no digits.
    total : float
        :math:`\sum_i y_i`.
    sums : array
        :math:`\sum_i y_i y_{i+k}` for :math:`k = 0, \dots,` `max_lag`.
    head, tail : array
        The first and last `max_lag` samples :math:`u_i`, or all there are.
    """

    n: int
    shift: float
    total: float
    sums: Floats
    head: Floats
    tail: Floats

    @classmethod
    def of(cls, values: ArrayLike, max_lag: int, threads: int | None = None) -> LagSums:
        """Summarise a series, which may be shorter than `max_lag`."""
        return cls(*blocks.of_array("the series", values, max_lag, threads, None))

    @classmethod
    def constant(cls, value: float, n: int, max_lag: int) -> LagSums:
        """Summarise `n` copies of `value`, such as a dragon, in closed form."""
        n, max_lag = _inputs.whole("n", n), blocks.lag_that_fits(max_lag, 1)
        value = _inputs.real("value", value)
        ends = np.full(min(n, max_lag), value)
        return cls(n, value, 0.0, np.zeros(max_lag + 1), ends, ends)

    @property
    def max_lag(self) -> int:
        """The longest lag kept."""
        return self.sums.size - 1

    @property
    def mean(self) -> float:
        """Mean of the series."""
        return self.shift + self.total / max(self.n, 1)

    def __repr__(self) -> str:
        return f"LagSums(n={self.n}, max_lag={self.max_lag})"

    def __add__(self, other: LagSums) -> LagSums:
        if not isinstance(other, LagSums):
            return NotImplemented
        lag, n = self.max_lag, self.n + other.n
        if other.max_lag != lag:
            raise ValueError(
                f"Cannot join lag sums with max_lag = {lag} and {other.max_lag}. "
                "Summarise both parts with the same max_lag."
            )
        shift = self.mean + (other.mean - self.mean) * (other.n / max(n, 1))
        (total_a, sums_a), (total_b, sums_b) = self._about(shift), other._about(shift)
        sums = sums_a + sums_b
        across = convolve(self.tail[::-1] - shift, other.head - shift)[:lag]
        sums[1 : across.size + 1] += across  # the pairs with one foot on each side
        head = np.concatenate([self.head, other.head[: lag - self.head.size]])
        kept = max(0, self.tail.size + other.tail.size - lag)
        tail = np.concatenate([self.tail[kept:], other.tail])
        return LagSums(n, shift, total_a + total_b, sums, head, tail)

    def vaf(self) -> Floats:
        """Return Eq. 1 at lags 0 … `max_lag`."""
        pairs = self.n - np.arange(_inputs.lag_within(self.max_lag, self.n) + 1)
        first, last = self._end_sums()
        means = (self.total - last) / pairs * ((self.total - first) / pairs)
        result = self.sums / pairs - means
        if (few := self._few()) >= pairs[-1]:
            a, b = self.head[:few] - self.shift, self.tail[::-1][:few] - self.shift
            m = pairs[pairs <= few]
            result[-m.size :] = convolve(a, b)[m - 1] / m - first[m] * last[m] / m**2
        return result

    def msd(self) -> Floats:
        """Return the mean square of the sum of k successive samples, k ≤ `max_lag`.

        If the samples are increments, this is the time-averaged MSD.
        """
        k = np.arange(_inputs.lag_within(self.max_lag, self.n + 1) + 1)
        first, last = self._end_sums()
        # Sum over every window that touches the series, less those that stick out.
        growth = 2 * np.cumsum(self.sums) - self.sums[0] - first**2 - last**2
        squares = _running_sum(growth[:-1])
        sums = _running_sum((self.total - first - last)[:-1])
        windows, drift = self.n + 1 - k, k * self.shift
        if (few := self._few()) >= windows[-1]:  # each is the total less two ends
            a, b, m = self.total - first[:few], last[:few], windows[windows <= few]
            direct = np.cumsum(a**2 + b**2) - 2 * convolve(a, b)[:few]
            squares[-m.size :], sums[-m.size :] = direct[m - 1], np.cumsum(a - b)[m - 1]
        return np.maximum((squares + 2 * drift * sums) / windows + drift**2, 0)

    def _few(self) -> int:
        """Count the last lags, whose few pairs the whole sum's rounding would swamp.

        They are summed afresh from `head` and `tail`.
        """
        return self.n // 100

    def _end_sums(self) -> tuple[Floats, Floats]:
        """Return the sums of the first k and of the last k shifted samples."""
        first, last = self.head - self.shift, self.tail[::-1] - self.shift
        return _running_sum(first), _running_sum(last)

    def _about(self, shift: float) -> tuple[float, Floats]:
        """Return `total` and `sums` as they would be with another shift."""
        move = shift - self.shift
        ends = _running_sum((self.head - self.shift) + (self.tail[::-1] - self.shift))
        pairs = self.n - np.arange(ends.size)
        sums = self.sums.copy()
        sums[: ends.size] += move * (move * pairs - 2 * self.total + ends)
        return self.total - self.n * move, sums


@overload
def vaf(
    velocities: Measured,
    max_lag: int,
    *,
    of_positions: bool = ...,
    box: ArrayLike | None = ...,
    counts: Literal[False] = ...,
    threads: int | None = ...,
    progress: bool | None = ...,
) -> Floats: ...
@overload
def vaf(
    velocities: Measured,
    max_lag: int,
    *,
    of_positions: bool = ...,
    box: ArrayLike | None = ...,
    counts: Literal[True],
    threads: int | None = ...,
    progress: bool | None = ...,
) -> tuple[Floats, Integers]: ...
def vaf(
    velocities: Measured,
    max_lag: int,
    *,
    of_positions: bool = False,
    box: ArrayLike | None = None,
    counts: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> Floats | tuple[Floats, Integers]:
    r"""Velocity autocorrelation function of a series (Eq. 1).

    .. math:: C_k = \overline{u_i u_{i+k}} - \overline{u_i}\;\overline{u_{i+k}}

    Each bar is a mean over the pairs that lie `k` steps apart and lack neither sample.

    Parameters
    ----------
    velocities : array, Series or DataFrame, or several of these
        Of shape (n,), or (n, d) for a vector of up to 3 coordinates, with the dot
        product. NaN, or a time that the index skips, is a missing sample. The pairs
        of several tracks are pooled: pass a mapping, as `read_tracks` returns, a list,
        a groupby, or an index of (track, time). A memmap with no gaps may be larger
        than the memory.
    max_lag : int
        In steps of the time grid, and less than the length of a single series.
    of_positions : bool
        Whether the values are positions. The velocities are then their moves per step.
    box : float, or one for each column, optional
        The side of a periodic box. The velocities must then be moves per step.
    counts : bool
        Whether to return the number of pairs at each lag too.
    threads : int, optional
        By default the cores that the process is granted, up to 4. The result does
        not depend on it.
    progress : bool, optional
        Whether to draw a bar. By default a long run does, in a terminal or notebook,
        unless the environment sets ``WMCTRW_PROGRESS=0``.

    Returns
    -------
    array, or two with `counts`
        The VAF at lags 0 … `max_lag`. It is NaN at a lag with no pair.
    """
    tracks = as_records("velocities", velocities, max_lag)
    if of_positions:
        tracks = [track.moves() for track in tracks]
    else:
        doubt_velocities([track.values for track in tracks])
    if box is None and _is_unbroken(tracks, max_lag):
        with suppress(_inputs.Missing):  # a NaN shows only while the blocks are read
            parts = (
                LagSums(*blocks.of_array("velocities", u, max_lag, threads, progress))
                for u in tracks[0].values.T
            )
            C = np.sum([part.vaf() for part in parts], axis=0)
            return (C, tracks[0].span - np.arange(len(C))) if counts else C
    C, count = by_pairs.vaf(tracks, max_lag, box, progress)
    return (C, count) if counts else C


@overload
def msd(
    positions: Measured,
    max_lag: int,
    *,
    box: ArrayLike | None = ...,
    counts: Literal[False] = ...,
    threads: int | None = ...,
    progress: bool | None = ...,
) -> Floats: ...
@overload
def msd(
    positions: Measured,
    max_lag: int,
    *,
    box: ArrayLike | None = ...,
    counts: Literal[True],
    threads: int | None = ...,
    progress: bool | None = ...,
) -> tuple[Floats, Integers]: ...
def msd(
    positions: Measured,
    max_lag: int,
    *,
    box: ArrayLike | None = None,
    counts: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> Floats | tuple[Floats, Integers]:
    r"""Time-averaged mean-square displacement :math:`\overline{|X_{i+k} - X_i|^2}`.

    The arguments and the result are as for `vaf`. With `box`, each track is unwrapped.
    """
    tracks = as_records("positions", positions, max_lag)
    if box is None and _is_unbroken(tracks, max_lag):
        with suppress(_inputs.Missing):
            parts = [_msd_of(X, max_lag, threads, progress) for X in tracks[0].values.T]
            M = np.sum(parts, axis=0)
            return (M, tracks[0].span - np.arange(len(M))) if counts else M
    M, count = by_pairs.msd(tracks, max_lag, box, progress)
    return (M, count) if counts else M


def _is_unbroken(tracks: list[Record], max_lag: int) -> bool:
    """Tell whether lag sums will do: for one long track that skips no time."""
    one = len(tracks) == 1 and tracks[0].slots is None
    return one and _inputs.whole("max_lag", max_lag) < tracks[0].span


def _msd_of(X: Floats, lag: int, threads: int | None, progress: bool | None) -> Floats:
    """Return the MSD of one coordinate with no gap."""
    _inputs.require_finite("positions", X[:1])
    steps = LagSums(*blocks.of_array("positions", X, lag, threads, progress, True))
    result = steps.msd()
    # Summing increments is the precise way for a walk, but its rounding errors pile
    # up at long lags if the positions never wander. There, expand the square.
    k = np.arange(len(result))
    rounding = steps.sums[0] * k * np.sqrt(k / max(lag, 1))
    if (rounding <= 1e5 * (X.size - k) * result).all():
        return result
    s = LagSums(*blocks.of_array("positions", X, lag, threads, progress))
    ends = _running_sum((s.head - s.shift) ** 2 + (s.tail[::-1] - s.shift) ** 2)
    expanded = np.maximum(2 * (s.sums[0] - s.sums) - ends, 0) / (X.size - k)
    better = (rounding > s.sums[0]) & (X.size - k > steps._few())
    return np.where(better, expanded, result)


def _running_sum(values: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(values)])
