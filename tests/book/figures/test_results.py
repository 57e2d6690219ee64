"""`wm.plot`: what it draws, and that a figure appears once."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import wmctrw as wm
from wmctrw.book import figure

X = np.random.default_rng(0).normal(size=200).cumsum()


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def run():
    """A replication with made-up curves, which tell the panels' lines apart."""
    C = wm.theory.vaf(wm.PAPER, np.arange(wm.paper.MAX_LAG + 1), dt=1)
    sustained = {j: C + j / 100 for j in wm.paper.LEVELS}
    shock = {size: C + size / 1e8 for size in wm.paper.SHOCK_SIZES}
    return wm.Replication(0, C, sustained, shock, {}, None, 0.0, C, C)


def test_figure_4_holds_each_curve_and_eq_26_on_the_given_background(run):
    (ax,) = wm.plot(run, figure=4, C=2 * run.vaf).axes
    for i, j in enumerate(wm.paper.LEVELS):
        (dots, points), (k, line) = (ax.lines[2 * i + n].get_data() for n in (0, 1))
        assert points == pytest.approx(run.sustained[j][dots])
        assert line == pytest.approx(run.sustained_theory(j, 2 * run.vaf)[k])


def test_figure_5_holds_eq_46_with_the_given_f(run):
    fig, axes = figure(2)
    assert wm.plot(run, f=1, axes=axes) is fig
    (dots, points), _, (k, low), (_, high) = (a.get_data() for a in axes[1].lines[:4])
    assert points == pytest.approx(run.shock[5.26e6][dots])
    twice = wm.theory.vaf(wm.PAPER, 2 * k, dt=1)
    half = 5.26e6 / (1.4e8 - k) * np.sqrt(2 * (run.vaf[0] + twice))
    assert (high - low) / 2 == pytest.approx(half)


def test_a_fit_is_drawn_in_the_users_units_and_without_its_holes():
    x = 7 * wm.simulate(wm.Model(v=1), 300, seed=0).positions()
    x[100:150] = np.nan
    x[150:] += 1e4
    path, _, sizes, msd = wm.plot(wm.fit(x, N=4, tau=2.52, v=1)).axes
    assert path.lines[0].get_ydata()[:100] == pytest.approx(x[:100])
    assert sizes.lines[0].get_ydata()[0] == pytest.approx(7)
    lag, found = msd.lines[0].get_xydata()[-1]
    pairs = x[int(lag) :] - x[: -int(lag)]
    assert found == pytest.approx(np.nanmean(pairs**2))


def test_a_script_can_show_the_figure_and_keeps_its_own_style():
    with plt.style.context("default"):
        fig = wm.plot(wm.detect(X), X)
        assert plt.gcf() is fig
        assert not plt.rcParams["axes.grid"]


def test_wrong_calls_say_what_to_pass(run):
    for arguments in [wm.detect(X)], [X, wm.detect(X)], [run, X]:
        with pytest.raises(TypeError, match=r"wm\.plot\(report, positions\)"):
            wm.plot(*arguments)
    with pytest.raises(TypeError, match="not a ndarray"):
        wm.plot(X)
    with pytest.raises(ValueError, match="4, 5 or None"):
        wm.plot(run, figure=3)


def test_without_matplotlib_it_says_what_to_install(python):
    code = (
        "import sys; sys.modules['matplotlib'] = None; import wmctrw as wm\n"
        "try: wm.plot(None)\n"
        "except ImportError as error: print(error)"
    )
    assert "pip install matplotlib" in python(code)


@pytest.mark.slow
def test_the_readmes_example_ends_in_a_picture(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "README.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(wm, "replicate", lambda: None)  # it has tests of its own
    exec(re.search(r"```python\n(.+?)```", page, re.S)[1], {})
    assert plt.imread("dragon.png").std() > 0


@pytest.mark.slow
def test_a_notebook_shows_the_figure_once_and_keeps_its_own_style():
    cells = [
        "import numpy as np, wmctrw as wm; x = np.arange(50.0); r = wm.detect(x)\n"
        "wm.plot(r, x)",
        "fig = wm.plot(r, x)",
        "import matplotlib.pyplot as plt; wm.plot(r, x); plt.show()",
        "assert not plt.rcParams['axes.grid']; _ = plt.plot(x)",
        "from wmctrw.book import show; show(wm.plot(r, x), caption='c', alt='a')",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    NotebookClient(notebook).execute()
    for cell in notebook.cells:
        (output,) = cell.outputs
        assert {"image/png", "text/html"} & set(output.data), cell.source
    assert not notebook.cells[3].outputs[0].metadata  # as for a "retina" picture
