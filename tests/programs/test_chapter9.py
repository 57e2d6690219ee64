"""Chapter 9's program finds alpha, and computes the likelihood that the module does."""

from pathlib import Path

import numpy as np
import pytest

import wmctrw as wm
from wmctrw.book.tools import notebooks
from wmctrw.fitting import log_likelihood

CHAPTERS = Path(__file__).parents[2] / "chapters"
pytestmark = pytest.mark.slow


@pytest.fixture
def runs(run_program):
    return run_program("09-fitting", [None, 2])


def test_the_peak_is_near_the_truth_and_as_wide_as_the_text_says(runs):
    for run in runs:
        curvature, slope, _ = np.polyfit(run.alphas, run.log_L, 2)
        error = (-2 * curvature) ** -0.5
        assert 2 * error == pytest.approx(0.15, abs=0.04)
        assert -slope / (2 * curvature) == pytest.approx(
            wm.PAPER.alpha, abs=3.3 * error
        )


@pytest.mark.parametrize("sigma_d", [0.05, 2])
def test_the_wavenumbers_suit_small_and_large_errors(sigma_d):
    cells = notebooks.read(CHAPTERS / "09-fitting.ipynb").cells
    (source,) = [cell.source for cell in cells if "program" in notebooks.tags(cell)]
    source = source.replace("4000, 0.3", f"300, {sigma_d}").partition("plt.plot")[0]
    finer = source.replace("0.15, 7 / sigma_d, 0.3", "0.075, 9 / sigma_d, 0.15")
    finer = finer.replace("0.3 / np.pi", "0.15 / np.pi")
    plain, fine = {}, {}
    exec(source, plain)
    exec(finer, fine)
    assert plain["sigma_d"] == sigma_d
    assert len(fine["k"]) > 2 * len(plain["k"])
    assert plain["log_L"] == pytest.approx(fine["log_L"], abs=1e-3)


def test_the_likelihood_is_the_modules(runs):
    run = runs[0]
    models = [wm.Model(run.tau**alpha, run.tau, 1) for alpha in run.alphas]
    ours = log_likelihood(np.r_[0, run.d.cumsum()], models, jitter=run.sigma_d)
    # The module's approximations cost less than 0.01 a move, and hardly tilt the curve.
    assert ours == pytest.approx(run.log_L, abs=0.01 * run.n)
    assert abs(ours.argmax() - run.log_L.argmax()) <= 1
