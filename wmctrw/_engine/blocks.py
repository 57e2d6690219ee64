"""Lag sums of a series of any length, taken block by block."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .. import _inputs
from .._inputs import Floats
from . import spectra
from .machine import require_memory
from .running import Run

Fill = Callable[[Floats], Floats | None]
Summary = tuple[int, float, float, Floats, Floats, Floats]  # the fields of LagSums
CHUNK = 2**17  # samples that a thread takes at a time, at least


def of_stream(fill: Fill, n: int, max_lag: int, run: Run) -> Summary:
    """Summarise `n` samples, which `fill` writes into one array after another.

    To save a copy, `fill` may return the samples and leave the array alone.

    Blocks are longer than `max_lag`, so a pair lies in one block or in two
    neighbours. Each block is transformed once, and all products are added up as
    spectra, which leaves a single inverse transform at the end.
    """
    lag = lag_that_fits(max_lag, run.threads)
    if n == 0:
        return 0, 0.0, 0.0, np.zeros(lag + 1), np.empty(0), np.empty(0)
    block = max(2 ** min(lag, n).bit_length(), spectra.SMALLEST_BLOCK)
    rows = min(-(-CHUNK // block), -(-n // block))
    size, plan = rows * block, spectra.plan(block)
    products, previous = spectra.planes(2, block)
    head = tail = np.empty(0)
    shift = total = 0.0

    @cache
    def buffers(thread: int) -> tuple[Floats, Floats]:
        return np.empty(size), spectra.planes(rows, block)

    def read(i: int, thread: int) -> tuple[Floats, Floats]:
        nonlocal head, tail, shift
        chunk, planes = buffers(thread)
        chunk = chunk[: n - i * size]
        if (own := fill(chunk)) is not None:
            chunk = own
        if i == 0:
            with np.errstate(over="ignore", invalid="ignore"):
                head, shift = chunk[:lag].copy(), float(chunk.mean())
        if (wanted := (i * size + chunk.size) - (n - lag)) > 0:
            tail = np.concatenate([tail, chunk[-wanted:]])
        if lacking := -chunk.size % block:  # the shift will turn this padding into 0
            chunk = np.append(chunk, np.full(lacking, shift))
        return chunk.reshape(-1, block), planes[: chunk.size // block]

    def transform(buffer: tuple[Floats, Floats]) -> tuple[float, Floats]:
        samples, planes = buffer
        return spectra.transform(samples, shift, plan, planes), planes

    def collect(result: tuple[float, Floats]) -> None:
        nonlocal total
        total += result[0]
        spectra.add_products(result[1], previous, products)

    run.pipeline(-(-n // size), read, transform, collect)
    if not np.abs(products).max() < 1e300:
        raise ValueError(
            "The velocities are too large: their squares overflow. Use larger units."
        )
    sums = np.zeros(lag + 1)
    sums[:n] = spectra.lag_sums(products, plan, min(lag, n - 1))
    return n, shift, total, sums, head, tail


def of_array(
    name: str,
    values: ArrayLike,
    max_lag: int,
    threads: int | None,
    progress: bool | None,
    increments: bool = False,
) -> Summary:
    """Summarise an array or its increments, without a copy of the whole."""
    array = _inputs.series(name, values)
    n, done = array.size - increments, 0

    def fill(out: Floats) -> Floats:
        nonlocal done
        part = array[done : done + out.size + increments]
        _inputs.require_finite(name, part, done)
        done += out.size
        run.advance(out.size)
        if increments:
            return np.subtract(part[1:], part[:-1], out=out, dtype=float)
        if part.dtype == float and part.flags.carray:  # as the kernels need it
            return part
        out[:] = part
        return out

    with Run(max(n, 1), threads, progress) as run:
        return of_stream(fill, n, max_lag, run)


def lag_that_fits(max_lag: int, threads: int) -> int:
    """Return `max_lag`, unless its spectra would not fit the memory."""
    lag = _inputs.whole("max_lag", max_lag)
    advice = "The streamed route needs memory for the lags only: lower max_lag."
    require_memory((300 + 80 * threads) * lag, f"max_lag = {lag}", advice)
    return lag


def convolve(a: Floats, b: Floats) -> Floats:
    """Return ``np.convolve(a, b)``, in the quickest way."""
    if min(a.size, b.size) <= 32:
        return np.convolve(a, b) if a.size and b.size else np.empty(0)
    length = a.size + b.size - 1
    for flat, other in (a, b), (b, a):
        if (flat == flat[0]).all():  # such as a dragon: a moving sum needs no transform
            sums = np.cumsum(np.pad(other, (0, flat.size - 1)))
            sums[flat.size :] -= sums[: -flat.size]
            return flat[0] * sums
    size = fft.next_fast_len(length, real=True)
    product = fft.rfft(a, size)
    product *= fft.rfft(b, size)
    return fft.irfft(product, size, overwrite_x=True)[:length]
