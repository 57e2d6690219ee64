"""The advice of the detector and the fit is followed, and must lead to the truth.

test_cautions.py does the same for rounding and for faults of a sensor.
"""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from families import HIDDEN

import wmctrw as wm

WALK = wm.simulate(wm.PAPER, 1000, seed=0)
X = WALK.with_dragon(wm.Shock(700, 400)).positions()
HOLED = np.where(np.arange(len(X)) == 100, np.nan, X)
MOVES = np.diff(HOLED)


def make(rng):
    return wm.simulate(wm.PAPER, 1000, rng).positions()


def resampled(moves):
    ordinary = moves[~(abs(moves) > 2)]
    return {"null": lambda rng: rng.choice(ordinary, len(X)).cumsum()}


#: The advice, the call that draws it, and the call that follows it.
ADVICE = [
    ("make it NaN", (np.nan_to_num(HOLED, nan=np.inf), {}), (HOLED, {})),
    ("sort_index", (pd.Series(X)[::-1], {}), (pd.Series(X)[::-1].sort_index(), {})),
    ("Pass it as model=", (X, {"null": wm.PAPER}), (X, {"model": wm.PAPER})),
    ("pass model= as well", (X, {"dt": 1}), (X, {"dt": 1, "model": wm.PAPER})),
    ("Leave out model=", (X, {"model": wm.Model(1.01, 1.01)}), (X, {})),
    ("leave out tail=", (X, {"null": make, "tail": 50}), (X, {"null": make})),
    (
        "Pass an even stretch",
        (HOLED, {"model": wm.PAPER}),
        (pd.Series(HOLED)[101:], {"model": wm.PAPER}),
    ),
    (
        "simulations=199,",
        (X, {"null": make, "simulations": 5}),
        (X, {"null": make, "simulations": 199}),
    ),
    (
        "Make it return as many",
        (X, {"null": lambda rng: make(rng)[:500]}),
        (X, {"null": make}),
    ),
    (
        "moves[~np.isnan(moves)]",
        (HOLED, resampled(MOVES)),
        (HOLED, resampled(MOVES[~np.isnan(MOVES)])),
    ),
]


@pytest.mark.parametrize(("advice", "bad", "good"), ADVICE, ids=[a[0] for a in ADVICE])
def test_a_refusal_leads_to_the_planted_shock(advice, bad, good):
    with pytest.raises((ValueError, TypeError), match=re.escape(advice)):
        wm.detect(bad[0], **bad[1])
    shock = wm.detect(good[0], **good[1]).shock
    assert shock.start == 700
    assert shock.size == pytest.approx(400, abs=1)
    assert shock.p_value <= 0.01


def test_huge_positions_are_rescaled():
    with pytest.raises(ValueError, match="rescale"):
        wm.detect(1e300 * X)
    assert wm.detect(1e300 * X / 1e300).shock.size == pytest.approx(400, abs=1)


@pytest.mark.slow
def test_a_simulation_of_the_noisy_system_ends_the_alarms_of_a_hidden_tail():
    system = partial(HIDDEN["Cauchy, position noise 1000"], n=10_000)
    rng, warned = np.random.default_rng(0), []
    for x in (system(rng) for _ in range(60)):
        if "a simulation of the noisy system" in " ".join(wm.detect(x).notes):
            warned.append(wm.detect(x, null=system, simulations=19, seed=rng))
    most = 60 * 0.05 + 3 * np.sqrt(60 * 0.05 * 0.95)
    assert len(warned) > most
    assert sum(report.shock.p_value <= 0.05 for report in warned) <= most


def test_a_simulation_with_the_noise_finds_what_the_bare_model_misses():
    def measured(rng, walk=None):
        x = make(rng) if walk is None else walk.positions()
        return x + 0.1 * rng.normal(size=len(x))

    dragon = WALK.with_dragon(wm.Sustained(100, 800, 0.9))
    x = measured(np.random.default_rng(0), dragon)
    bare = wm.detect(x, model=wm.PAPER)
    assert "a simulation with the noise" in " ".join(bare.notes)
    assert bare.sustained.p_value > 0.99
    found = wm.detect(x, null=measured, simulations=99).sustained
    assert found.p_value <= 0.05
    assert found.duration == pytest.approx(800, rel=0.1)


def test_an_infinite_position_becomes_a_missing_one_in_a_fit():
    x = WALK.positions()[:300] + np.random.default_rng(0).normal(0, 0.2, 300)
    x[50] = np.inf
    with pytest.raises(ValueError, match="Put NaN there"):
        wm.fit(x)
    x[50] = np.nan
    low, high = wm.fit(x, N=4, tau=2.52, v=0.992).interval("noise", 0.999)
    assert 0.1 < low <= 0.2 <= high < 0.3


@pytest.mark.slow
def test_coarser_levels_serve_when_a_fit_cannot_hold_enough_fine_ones():
    model = wm.Model(N=1.3, tau=1.2, v=1)
    x = wm.simulate(model, 3000, seed=0).positions()  # outlasts level 26
    x += np.random.default_rng(0).normal(0, 0.2, len(x))
    fine, coarse = (wm.fit(x, tau=tau, v=1, drift=0) for tau in (1.2, 2))
    assert "try tau=2" in fine.notes[0]
    assert coarse.notes == ()
    low, high = coarse.interval("alpha", 0.999)
    assert 0.5 < low <= model.alpha <= high < 4
