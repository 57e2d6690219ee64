import dataclasses
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import wmctrw as wm
from wmctrw._engine import draws

SCALED = wm.Model(N=2.7, tau=1.8, v=1.1, tau0=0.3, v0=2.5)
AGEING = wm.Model(N=2, tau=4, v=0.8)


@pytest.mark.parametrize("model", [wm.PAPER, SCALED, wm.Model(1.01, 1.005, 1)])
def test_steps_follow_eqs_3_33_and_34(model):
    level, duration, velocity = wm.simulate(model, 3e5, seed=1).steps()
    assert wm.paper.level_fit(model, np.bincount(level)) > 1e-3
    assert stats.kstest(duration / model.level_duration(level), "expon").pvalue > 1e-3
    np.testing.assert_allclose(abs(velocity), model.level_speed(level))
    sign = np.sign(velocity)
    for product in (sign, sign[1:] * sign[:-1], sign * stats.zscore(level)):
        assert abs(product.mean()) < 4 / np.sqrt(sign.size)


def test_levels_have_no_cap():
    rarest = draws._choose(1 - 2.0**-53, (1.0, 1.0, 1.0, 1.0, -math.log(1.5)))[0]
    assert rarest == int(52 * math.log(2) / math.log(1.5))
    assert wm.simulate(wm.Model(1.01, 1.001, 1), 1e5, 0).level_counts().size > 800


@pytest.mark.parametrize("model", [wm.PAPER, SCALED, AGEING])
@pytest.mark.parametrize("dt", [0.013, 1, 37.5])
def test_samples_lie_on_the_continuous_path(model, dt):
    walk = wm.simulate(model, 3000, seed=2, dt=dt)
    steps = wm.simulate(model, 3000, seed=2).steps()
    corners = np.r_[steps.start, 3000], np.r_[0, steps.displacement.cumsum()]
    path = np.interp(np.arange(walk.n + 1) * dt, *corners)
    np.testing.assert_allclose(walk.positions(), path, atol=1e-8)
    np.testing.assert_allclose(walk.velocities(), np.diff(path) / dt, atol=1e-7)


def test_a_seed_gives_one_walk(monkeypatch):
    walk = wm.simulate(wm.PAPER, 200_000, seed=3)
    u = walk.velocities()
    for size in (7, 4096, 10**9):
        assert (np.concatenate(list(walk.blocks(size))) == u).all()
    assert (wm.simulate(wm.PAPER, 777, seed=3).velocities() == u[:777]).all()
    assert (pickle.loads(pickle.dumps(walk)).velocities() == u).all()
    assert (wm.simulate(wm.PAPER, 200_000, seed=4).velocities() != u).mean() > 0.5
    monkeypatch.setattr(draws, "BATCH", 33)
    assert (walk.velocities() == u).all()


def test_a_drawn_seed_is_kept():
    walk = wm.simulate(wm.PAPER, 100)
    assert walk == wm.simulate(wm.PAPER, 100, walk.seed) != wm.simulate(wm.PAPER, 100)
    twins = [wm.simulate(wm.PAPER, 100, np.random.default_rng(1)) for _ in range(2)]
    assert twins[0] == twins[1]


def test_streamed_results_are_those_of_the_arrays():
    walk = wm.simulate(SCALED, 4e5, seed=5, dt=0.5)
    assert (
        walk.vaf(2000, threads=3) == wm.vaf(walk.velocities(), 2000, threads=1)
    ).all()
    np.testing.assert_allclose(walk.msd(2000), wm.msd(walk.positions(), 2000), 1e-9)
    steps, census = walk.steps(), walk.census()
    assert (walk.level_counts() == np.bincount(steps.level)).all()
    assert census.longest == pytest.approx(steps.duration.max())
    assert census.farthest == pytest.approx(abs(steps.displacement).max())


def within_sampling_error(samples, expected):
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    return (abs(samples.mean(axis=0) - expected) < 4 * error).all()


def test_a_stationary_start_gives_the_exact_vaf_and_msd():
    model, dt = dataclasses.replace(wm.PAPER, tau0=0.5, v0=3), 0.25
    walks = [wm.simulate(model, 50, seed, dt, "stationary") for seed in range(4000)]
    u, k = np.array([walk.velocities() for walk in walks]), np.array([0, 1, 10, 199])
    assert within_sampling_error(u[:, :1] * u[:, k], wm.theory.vaf(model, k * dt, dt))
    squares = (dt * u.cumsum(axis=1)[:, k]) ** 2
    assert within_sampling_error(squares, wm.theory.msd(model, (k + 1) * dt))


def test_a_fresh_start_begins_with_an_ordinary_step():
    first = [wm.simulate(wm.PAPER, 1, seed).steps().level[0] for seed in range(2000)]
    assert wm.paper.level_fit(wm.PAPER, np.bincount(first)) > 1e-3


def test_a_stationary_start_weighs_each_level_by_its_time_and_not_its_length():
    model = wm.Model(N=4, tau=2, v=0.5)  # p_j halves at each level, whatever v is
    walks = (wm.simulate(model, 1, seed, start="stationary") for seed in range(300))
    lowest = sum(walk.steps().level[0] == 0 for walk in walks)
    assert stats.binomtest(int(lowest), 300, 0.5).pvalue > 1e-3


def test_an_ageing_walk_spreads_with_its_exponent():
    walks = [wm.simulate(AGEING, 4**7, seed, dt=4**4) for seed in range(2000)]
    squares = np.array([walk.positions()[[1, -1]] for walk in walks]) ** 2
    rescaled = squares[:, 1] / 64**AGEING.eta - squares[:, 0]
    assert within_sampling_error(rescaled, 0)


def test_a_step_longer_than_any_float_ends_with_the_walk():
    walk = wm.simulate(wm.Model(4, 4 - 1e-10, 1), 1000, seed=1, start="stationary")
    assert abs(walk.positions()[-1]) == walk.steps().duration.sum() == 1000


def test_duration_is_counted_in_whole_samples():
    assert wm.simulate(wm.PAPER, 0.3, 0, dt=0.1).n == 3
    assert wm.simulate(wm.PAPER, 10.9, 0).positions().size == 11


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wm.simulate(wm.PAPER, 0), "duration must be greater than 0"),
        (lambda: wm.simulate(wm.PAPER, np.nan), "NaN"),
        (lambda: wm.simulate(wm.PAPER, 1, dt=2), "shorter than one sample"),
        (lambda: wm.simulate(wm.PAPER, 1, seed=-1), "seed must be a whole number"),
        (lambda: wm.simulate(wm.PAPER, 1, start="old"), "'fresh' or 'stationary'"),
        (lambda: wm.simulate(AGEING, 9, start="stationary"), "no stationary state"),
        (lambda: wm.simulate(1e6, wm.PAPER), "must be a wm.Model"),
        (lambda: wm.simulate(wm.PAPER, 1e18), r"samples, past the limit.*streamed"),
        (lambda: wm.simulate(wm.Model(tau0=1e-12), 1e3), "steps, past the limit"),
        (lambda: wm.simulate(wm.PAPER, 1e12).velocities(), r"GB.*walk\.vaf"),
        (lambda: wm.simulate(wm.PAPER, 1e12).positions(), r"GB.*walk\.vaf"),
        (lambda: wm.simulate(wm.PAPER, 1e12).steps(), r"GB.*walk\.vaf"),
        (lambda: wm.simulate(wm.PAPER, 1e12).vaf(1e11), "lower max_lag"),
        (lambda: wm.simulate(wm.PAPER, 10).vaf(10), "as long as the series"),
        (lambda: wm.simulate(wm.Model(1.00001, 2, 3), 9, 0).positions(), "Lower v"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
