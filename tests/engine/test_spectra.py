import os

import numpy as np
import pytest
from scipy.signal import fftconvolve

import wmctrw as wm
from wmctrw._engine import spectra


@pytest.mark.parametrize("block", [2**k for k in range(13, 21)])
def test_the_transform_is_numpys_in_another_order(block):
    x, plan = np.random.default_rng(block).normal(size=block), spectra.plan(block)
    (out,) = planes = spectra.planes(1, block)
    total = spectra.transform(x[None] + 3, 3.0, plan, planes)
    quarter = np.exp(0.5j * np.pi * np.arange(x.size) / block)
    expected = np.fft.ifft(x * quarter, block, norm="forward")[plan.order]
    np.testing.assert_allclose(
        out[0, :block] + 1j * out[1, :block], expected, atol=1e-10
    )
    assert total == pytest.approx(x.sum())


@pytest.mark.parametrize("max_lag", [8191, 8192, 2**17 - 1])
@pytest.mark.parametrize("extra", [-1, 0, 1])
def test_every_lag_at_the_borders_of_blocks(max_lag, extra):
    x = np.random.default_rng(0).normal(size=3 * 2**17 + extra)
    found = wm.LagSums.of(x, max_lag)
    y = x - found.shift
    expected = fftconvolve(y, y[::-1])[y.size - 1 :][: max_lag + 1]
    np.testing.assert_allclose(found.sums, expected, atol=1e-8)


@pytest.mark.parametrize(
    "setting",
    [
        {"NUMBA_DISABLE_JIT": "1"},  # where NumPy checks the bounds of every access
        {"NUMBA_CPU_NAME": "generic"},  # no wide registers
    ],
    ids=["uncompiled", "plainest processor"],
)
@pytest.mark.slow
def test_the_sums_are_right_however_the_kernels_run(setting, tmp_path, python):
    code = """if True:
        import numpy as np, wmctrw as wm
        x = np.random.default_rng(0).normal(size=20_000)
        for lag in (100, 9_000):
            found = wm.LagSums.of(x, lag)
            y = x - found.shift
            direct = [y[k:] @ y[: y.size - k] for k in range(lag + 1)]
            print(np.abs(found.sums - direct).max())
    """
    environment = os.environ | setting | {"NUMBA_CACHE_DIR": str(tmp_path)}
    errors = python(code, env=environment)
    assert [float(error) for error in errors.split()] == pytest.approx([0, 0], abs=1e-9)
