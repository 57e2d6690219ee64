"""`wm.fit` finds known walks, refuses others, and says what it cannot tell."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import wmctrw as wm
from wmctrw._engine.running import Run
from wmctrw.fitting.landscape import Landscape
from wmctrw.fitting.record import read
from wmctrw.fitting.search import _on_ladder, _same_speeds
from wmctrw.fitting.space import V0, Space, V
from wmctrw.fitting.speeds import ladders, refined_drift
from wmctrw.fitting.uncertainty import _unresolved

WALK = wm.Model(N=8, tau=3.5, v=1.15, tau0=2)
EVERYTHING = ("N", "tau", "v", "tau0", "v0", "noise", "alpha", "eta")


def noisy(model=WALK, n=1400, noise=0.3, seed=0, dragon=None):
    walk = wm.simulate(model, n, seed)
    x = (walk.with_dragon(dragon) if dragon else walk).positions()
    return x + noise * np.random.default_rng(seed).normal(size=n + 1)


def assert_finds(fit, model, noise, names=EVERYTHING):
    """Every true value lies within 3.3 standard errors."""
    for name in names:
        low, high = fit.interval(name, level=0.999)
        assert low <= (noise if name == "noise" else getattr(model, name)) <= high, name


@pytest.fixture(scope="module")
def fit():
    return wm.fit(noisy())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "noise", "n"),
    [
        (wm.PAPER, 1.0, 13_000),  # long enough to be searched through an excerpt
        (wm.Model(8, 3, 1.3), 0.0, 2000),
        (wm.Model(6, 3.2, 0.8), 0.3, 2000),
    ],
)
def test_finds_a_walk_with_nothing_known(model, noise, n):
    fit = wm.fit(noisy(model, n, noise, seed=5))
    assert_finds(fit, model, noise)
    low, high = fit.interval("alpha")
    assert high - low < 0.35 * math.sqrt(13_000 / n)
    assert all(map(fit.determined, ("alpha", "eta", "v")))
    assert fit.p_value > 0.01
    assert "drift   none seen" in repr(fit)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "drift"), [(wm.PAPER, 0.1), (wm.Model(4, 2, 1.2), -0.05), (WALK, 8.0)]
)
def test_a_drift_is_fitted_and_is_no_hierarchy(model, drift):
    t = np.arange(1001) / 10
    fit = wm.fit(pd.Series(noisy(model, 1000) + 10 * drift * t, index=t))
    assert_finds(fit, model, 0.3, ("alpha", "eta", "v", "noise"))
    low, high = fit.interval("drift", level=0.999)
    assert low <= 10 * drift <= high
    assert fit.determined("drift")
    assert any("drifts" in note for note in fit.notes)
    assert fit.held == {}


def test_a_known_drift_is_held_and_simulated():
    known = {"N": 8, "tau": 3.5, "v": 1.15, "noise": 0.3}
    fit = wm.fit(noisy(n=500) - 20 * np.arange(501), drift=-20, **known)
    assert_finds(fit, WALK, 0.3)
    assert fit.held["drift"] == fit.estimate("drift") == -20
    assert fit.displacements(seed=0).mean() == pytest.approx(-20, abs=2)


def test_opposite_stretches_sharpen_a_guess_of_the_drift():
    record, _ = read(noisy(n=3000, noise=0.05) + 0.2 * np.arange(3001), None, "fresh")
    found = refined_drift(record, *np.array([0.05, 0.25, 0.05]) / record.length)
    assert found * record.length == pytest.approx(0.2, abs=0.005)


@pytest.mark.slow
def test_the_bias_of_the_filter_is_taken_off():
    # The filter overestimates short steps. Here the uncorrected tau0 is 10 % too long.
    model = wm.Model(v=1, tau0=0.4)
    fit = wm.fit(noisy(model, 16_000, 0.2), N=4, tau=2.52, v=1, v0=1, drift=0)
    low, high = fit.interval("tau0", level=0.99)
    assert low <= 0.4 <= high < 0.5
    assert fit.model.tau0 == pytest.approx(0.4, abs=(high - low) / 2)


def tracks(count, n, start, model=wm.PAPER):
    """Tracks far from each other, so that a move between two would wreck a fit."""
    rng = np.random.default_rng(0)
    walks = (wm.simulate(model, n, rng, start=start) for _ in range(count))
    errors = rng.normal(size=(count, n + 1))
    return [w.positions() + 0.3 * errors[i] + 1e3 * i for i, w in enumerate(walks)]


@pytest.mark.slow
def test_many_short_tracks_that_began_long_ago():
    fit = wm.fit(tracks(100, 30, "stationary"))
    assert_finds(fit, wm.PAPER, 0.3)
    assert fit.determined("alpha")
    assert not fit.determined("tau")
    assert fit.moves == 3000
    assert fit.notes == (
        "The tracks fit start='stationary' better, so that start was used.",
    )


@pytest.mark.slow
def test_tracks_that_begin_above_the_highest_level_get_a_note():
    model = wm.Model(N=2.1, tau=2, v=1)  # a quarter of the walkers are above level 26
    given = tracks(40, 20, "stationary", model)
    fit = wm.fit(given, tau=2, v=1, drift=0, start="stationary")
    assert "Trust alpha and eta, but not the other" in fit.notes[0]
    assert_finds(fit, model, 0.3, ["alpha", "eta"])


def at_the_truth(model, positions, noise):
    """Return a landscape with no drift, and the point of the true model in it."""
    record, _ = read(positions, None, "fresh")
    land = Landscape(record, Space.of(record, {"drift": 0}), Run(1))
    speed, error = 1 / record.length, math.hypot(noise / record.length, record.blur)
    return land, np.r_[np.log([model.alpha, model.tau, model.v, 1, speed, error]), 0]


def test_the_search_leaves_a_ladder_with_three_times_too_many_rungs():
    model = wm.Model(N=16, tau=3.4, v=1.8)
    land, truth = at_the_truth(model, noisy(model, 500), 0.3)
    point = truth.copy()
    point[1:3] /= 3
    point[V0] -= point[V]
    assert _same_speeds(land, point, 3)[[V, V0]] == pytest.approx(truth[[V, V0]])


def test_the_most_precise_speed_may_be_that_of_a_very_high_level():
    model = wm.Model(v=1.02)
    land, truth = at_the_truth(model, noisy(model, 500, 0), 0)
    best, _ = _on_ladder(land, truth, (truth[V0] + 24 * truth[V], truth[V]))
    assert best[[V, V0]] == pytest.approx(truth[[V, V0]])


def test_short_tracks_leave_close_levels_in_doubt_even_without_noise():
    model = wm.Model(v=0.998)
    given = [wm.simulate(model, 30, seed).positions() for seed in range(100)]
    assert _unresolved(*at_the_truth(model, given, 0))


@pytest.mark.parametrize(
    ("v", "noise", "trusted"), [(0.992, 0.3, False), (0.992, 0, True), (1.1, 0.3, True)]
)
def test_noise_leaves_close_levels_in_doubt_however_long_the_record(v, noise, trusted):
    # A whole fit of so long a record is slow, so we begin at the true peak.
    model = wm.Model(v=v)
    land, point = at_the_truth(model, noisy(model, 100_000, noise), noise)
    assert _unresolved(land, point) != trusted


def test_each_simulated_track_begins_afresh():
    record, _ = read(tracks(300, 20, "fresh"), None, "fresh")
    made = record.imitation(np.r_[4, 2.52, 1, 1, 1, 0, 0], np.random.default_rng(0))
    straight = abs(made.moves[~made.holes].reshape(300, 20).sum(axis=1)) > 19.99
    # A stationary walker goes straight for 20 samples about a quarter of the time.
    assert straight.mean() < 0.06


def test_every_form_of_tracks_gives_the_same_moves():
    xs = tracks(3, 20, "fresh")
    xs[1][[0, 7]] = np.nan
    series = {k: pd.Series(x, 0.5 * np.arange(21)).dropna() for k, x in enumerate(xs)}
    series[3] = pd.Series([5.0])  # one observation is no move
    table = pd.concat(series, names=["particle", "t"])
    wanted, _ = read(xs, 0.5, "fresh")
    assert np.sum(~wanted.holes) == 58
    for form in series, table, table.swaplevel(), table.to_frame("x").groupby(level=0):
        record, _ = read(form, None, "fresh")
        assert record.moves[~record.holes] == pytest.approx(wanted.moves[~wanted.holes])
        assert record.spans[~record.holes] == pytest.approx(wanted.spans[~wanted.holes])
        assert record.dt == 0.5


def test_tracks_may_be_sampled_at_different_rates():
    slow, fast = (
        pd.Series(noisy(n=n), step * np.arange(n + 1)) for n, step in [(9, 3), (20, 1)]
    )
    record, _ = read([slow, fast], None, "fresh")
    assert record.dt * record.spans == pytest.approx([3] * 9 + [0] + [1] * 20)


@pytest.mark.slow
def test_one_coordinate_of_a_planar_track_is_not_trusted():
    rng = np.random.default_rng(0)
    speeds = np.cos(rng.uniform(0, 2 * np.pi, 200))
    x = np.repeat(speeds, rng.geometric(0.1, 200))[:1000].cumsum()
    fit = wm.fit(x + 0.1 * rng.normal(size=1000), drift=0)
    assert fit.p_value > 0.05  # the test of adequacy does not see it
    assert any("Do not trust" in note for note in fit.notes)


def test_a_planar_track_is_refused_with_the_reason_and_advice_that_works():
    x = np.arange(30.0)[:, None] * [3, 4]
    for positions in x, {"a": x, "b": x}:
        with pytest.raises(ValueError, match=r"Do not fit one coordinate.*wm\.msd"):
            wm.fit(positions)
        assert wm.msd(positions, 2) == pytest.approx([0, 25, 100])


def test_a_short_record(fit):
    assert_finds(fit, WALK, 0.3)
    assert fit.estimate("eta") == pytest.approx(fit.model.eta)
    assert fit.estimate("alpha") == pytest.approx(fit.model.alpha)
    assert repr(fit).startswith("Verdict: the walk can describe these 1,400 moves")
    assert max(map(len, repr(fit).splitlines())) <= 72


def test_draws_of_eta_are_those_of_the_drawn_models():
    fit = wm.fit(noisy(n=12))  # so short that the draws reach every phase
    drawn = [fit.draws(name)[:300] for name in ("N", "tau", "v")]
    models = [wm.Model(*values) for values in zip(*drawn, strict=True)]
    assert len({model.phase for model in models}) >= 4
    assert fit.draws("eta")[:300] == pytest.approx([model.eta for model in models])


def test_units_do_not_matter(fit):
    times = 5 + 0.01 * np.arange(1401)
    other = wm.fit(pd.Series(3 + 1e-6 * noisy(), index=times))
    scales = {"tau0": 0.01, "v0": 1e-4, "noise": 1e-6}
    for name in EVERYTHING:
        wanted = fit.estimate(name) * scales.get(name, 1)
        assert other.estimate(name) == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize(
    "held",
    [
        {"N": 8},
        {"alpha": WALK.alpha},
        {"N": 8, "tau": 3.5},
        {"N": 8, "alpha": WALK.alpha},
        {"v": 1.15, "v0": 1, "noise": 0.3},
        {"N": 8, "tau": 3.5, "v": 1.15, "tau0": 2, "v0": 1, "noise": 0.3},
    ],
    ids="-".join,
)
def test_any_parameter_can_be_held(held):
    fit = wm.fit(noisy(n=500), **held)
    for name, value in held.items():
        assert fit.interval(name) == pytest.approx((value, value))
        assert fit.draws(name) == pytest.approx(value)
    assert fit.model.alpha == pytest.approx(fit.estimate("alpha"))
    assert_finds(fit, WALK, 0.3, {*EVERYTHING} - {*fit.held, "eta"})
    assert repr(fit).count("held fixed") == len(fit.held)


@pytest.mark.slow
def test_missing_values_and_holes():
    x = noisy(n=1400)
    x[np.random.default_rng(1).random(1401) < 0.25] = np.nan
    x[500:600], x[600:] = np.nan, x[600:] + 1e4
    fit = wm.fit(list(x), drift=0)
    assert_finds(fit, WALK, 0.3)
    assert "holes are left out" in repr(fit)
    with_nan, dropped = (read(y, None, "fresh")[0] for y in (x, pd.Series(x).dropna()))
    for field in "moves", "spans", "holes", "units":
        assert np.array_equal(getattr(with_nan, field), getattr(dropped, field))


@pytest.mark.slow
def test_uneven_times():
    rng = np.random.default_rng(2)
    ticks = np.cumsum(rng.integers(20, 200, 1200))
    x = wm.simulate(WALK, 1500, seed=2, dt=0.01).positions()[ticks]
    fit = wm.fit(pd.Series(x + 0.3 * rng.normal(size=1200), ticks / 100), drift=0)
    assert_finds(fit, WALK, 0.3)


@pytest.mark.slow
@pytest.mark.parametrize("tick", [0.1, 1.0])
def test_rounded_values(tick):
    fit = wm.fit(tick * np.round(noisy(n=2000, noise=0) / tick), drift=0)
    assert_finds(fit, WALK, 0, ("alpha", "eta", "v"))
    low, high = fit.interval("noise")  # rounding errors are uniform over one tick
    assert 0 < low - 1e-9 <= tick / math.sqrt(12) <= high < 0.6 * tick
    assert fit.p_value > 0.01


def test_dates_are_counted_in_samples_and_weekends_are_not_gaps():
    x = pd.Series(noisy(n=100), index=pd.bdate_range("2001-01-01", periods=101))
    dated, plain = (read(y, None, "fresh")[0] for y in (x, x.to_numpy()))
    for field in "moves", "spans", "holes", "units":
        assert np.array_equal(getattr(dated, field), getattr(plain, field))


def test_a_shock_does_not_bend_the_fit(fit):
    x = noisy()
    x[700:] += 1e6
    assert wm.fit(x).model.alpha == pytest.approx(fit.model.alpha, abs=0.05)


@pytest.mark.parametrize("x", [noisy(n=9), np.arange(200.0)], ids=["short", "line"])
def test_what_is_not_determined_gets_no_estimate(x):
    fit = wm.fit(x)
    for name in ("alpha", "N", "tau"):
        assert not fit.determined(name)
        assert f"{name:8}not determined" in repr(fit)
    assert fit.interval("tau")[0] == 1


def test_a_bound_of_the_search_is_no_estimate():
    fit = wm.fit(noisy(wm.Model(N=1e3, tau=1.1, v=1, tau0=3), n=600), tau=1.4)
    assert not fit.determined("alpha")
    assert fit.interval("alpha")[1] == math.inf


def pausing(current):
    """A walker that rests, prefers one direction, and has speeds on no ladder."""
    rng = np.random.default_rng(0)
    speeds = rng.choice([0, 1, -1], 200, p=[0.4, 0.5, 0.1]) * rng.uniform(0.5, 1, 200)
    x = np.repeat(speeds + current, rng.geometric(0.1, 200))[:800].cumsum()
    return x + 0.1 * rng.normal(size=len(x))


@pytest.mark.slow
def test_a_walker_that_pauses_is_not_that_walk():
    report = repr(wm.fit(pausing(0)))
    assert report.startswith("Verdict: this is not that walk")
    assert "alpha" not in report


@pytest.mark.slow
def test_a_drift_that_cannot_be_fitted_is_still_mentioned():
    assert "seems to drift" in wm.fit(pausing(0.5)).notes[0]


@pytest.mark.parametrize("v", [0.8, 0.992, 1.3])
def test_the_ladder_is_read_off_straight_stretches(v):
    record, _ = read(noisy(wm.Model(v=v), 50_000, noise=0.02), None, "fresh")
    _, spacing = ladders(record, 0.02 / record.length, count=1)[0]
    assert spacing == pytest.approx(abs(math.log(v)), rel=0.01)


@pytest.mark.slow
def test_a_dragon_does_not_bend_the_null_that_judges_it():
    x = noisy(n=2000, dragon=wm.Sustained(500, 1000, velocity=3.3))
    bent = wm.fit(x, tau=3.5, drift=0)
    make, name, notes = bent.as_null(x, [(500, 1500)])
    assert "fitted walk" in name
    assert notes == ()
    make, rng = pickle.loads(pickle.dumps(make)), np.random.default_rng(0)
    speeds = [np.median(abs(np.diff(make(rng)))) for _ in range(30)]
    assert np.median(speeds) == pytest.approx(
        np.median(abs(np.diff(noisy()))), rel=0.15
    )
    assert wm.detect(x, null=bent, simulations=99).sustained.p_value <= 0.05


def test_the_null_keeps_the_gaps_the_rounding_and_the_units(fit):
    x = np.round(noisy(seed=1, n=300), 1)
    x[50] = np.nan
    make, _, notes = fit.as_null(x, [])
    made = make(np.random.default_rng(0))
    assert np.array_equal(np.isnan(made), np.isnan(x))
    assert made == pytest.approx(made.round(1), abs=1e-6, nan_ok=True)
    assert np.nanmedian(abs(np.diff(made))) == pytest.approx(1.1, abs=0.5)
    assert "another record" in notes[0]


def test_a_suspect_that_fills_the_record_stays_in_the_fit(fit):
    assert "could not be left out" in fit.as_null(noisy(), [(0, 1390)])[2][0]


def test_the_null_warns_of_an_inadequate_fit():
    x = noisy(n=600)
    fit = wm.fit(x, noise=0.02, v=1, tau=3, v0=1, drift=0)
    assert "inadequate" in str(wm.detect(x, null=fit, simulations=19))


def test_progress_is_shown_when_asked(capsys):
    wm.fit(noisy(n=50), progress=True)
    assert "%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([1, 2, 4], {}, "too short: it has 2 usable moves"),
        ([np.nan] * 50, {}, "too short"),
        ([3] * 50, {}, "constant"),
        ([1, np.inf] * 30, {}, "infinite or huge value at index 1"),
        ({"a": [1, 2], "b": [1, np.inf]}, {}, "track 'b' holds an infinite"),
        (noisy(n=30), {"drift": np.nan}, "drift is nan"),
        (noisy(n=30), {"N": 1}, "N must be greater than 1"),
        (noisy(n=30), {"noise": -1}, "noise must be 0 or more"),
        (noisy(n=30), {"N": 4, "tau": 2, "alpha": 2}, "at most two"),
        (noisy(n=30), {"dt": 0}, "dt must be greater than 0"),
        (noisy(n=30), {"start": "old"}, "'fresh' or 'stationary'"),
    ],
)
def test_bad_input_is_named(x, options, message):
    with pytest.raises(ValueError, match=message):
        wm.fit(x, **options)


def test_bad_questions_are_named(fit):
    with pytest.raises(ValueError, match="Choose from N, tau"):
        fit.interval("beta")
    with pytest.raises(ValueError, match="between 0 and 1"):
        fit.interval("alpha", 95)
