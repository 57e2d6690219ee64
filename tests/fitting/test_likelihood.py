"""The filter against exact sums, and against filters that approximate nothing."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import expm

import wmctrw as wm
from wmctrw.fitting import log_likelihood
from wmctrw.fitting.likelihood import sample_moments

FAST = wm.Model(N=6, tau=2.5, v=1.2, tau0=1.5)


def levels(model, count):
    j = np.arange(count)
    weights = model.weight(j)
    weights[-1] += 1 - weights.sum()
    return weights, 1 / model.level_duration(j), model.level_speed(j)


def chain(model, count=7):
    """The first state's law, Q and V, with the states that go right first."""
    weights, rates, speeds = levels(model, count)
    first, rates = np.tile(weights / 2, 2), np.tile(rates, 2)
    return first, np.outer(rates, first) - np.diag(rates), np.diag([*speeds, *-speeds])


def exact(model, x, noise):
    """Carry the state and the position's error, the latter on a grid."""
    first, Q, V = chain(model)
    q = np.arange(-60, 61) * 2 * np.pi / 24
    transfer = expm(Q + 1j * q[:, None, None] * V)
    grid = np.arange(-12, 12, 0.1)
    waves, bell = np.exp(1j * np.outer(q, grid)), stats.norm.pdf(grid, scale=noise)
    belief, total = np.outer(bell, first), 0.0
    for move in np.diff(x):
        spectrum = np.einsum("qa,qab->qb", waves @ belief * 0.1, transfer)
        shifted = spectrum * np.exp(-1j * q * move)[:, None]
        belief = np.maximum((waves.conj().T @ shifted).real, 0) / 24 * bell[:, None]
        density = belief.sum() * 0.1
        belief, total = belief / density, total + np.log(density)
    return total


def noisy(model, n, noise, seed):
    x = wm.simulate(model, n, seed).positions()
    return x + noise * np.random.default_rng(seed).normal(size=n + 1)


@pytest.mark.parametrize("span", [0.3, 1.0, 7.0])
def test_moments_are_the_series_of_the_transform(span):
    _, Q, V = chain(FAST)
    straight, turned = sample_moments(*(a[None] for a in levels(FAST, 7)), span)
    same = (turned[0, :, :, :2].sum(axis=2).T + straight[0, :, None] * np.eye(7)).copy()
    ours = np.concatenate([same, turned[0, :, :, 2].T], axis=1)
    h = 1e-3 / span
    level, tilted = (expm((Q + 1j * q * V) * span)[:, :7] for q in (0, h))
    series = [level.real, tilted.imag / h, 2 * (level - tilted).real / h**2]
    assert ours == pytest.approx(np.array(series), rel=1e-4, abs=1e-8)


def test_chances_add_up_over_levels_far_apart():
    model = wm.Model(N=9, tau=3, v=1.4, tau0=0.1)
    straight, turned = sample_moments(*(a[None] for a in levels(model, 14)), 1.0)
    total = straight[0, 0] + turned[0, ..., 0].sum(axis=(0, 2))
    assert total == pytest.approx(1, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("model", [wm.PAPER, FAST, wm.Model(5, 3, 0.8)])
@pytest.mark.parametrize("noise", [0.4, 1.0])
def test_is_close_to_the_exact_filter(model, noise):
    x = noisy(model, 400, noise, seed=3)
    right = exact(model, x, noise)
    # The approximation costs about 0.01 a move, and 400 moves scatter that by 3.
    assert log_likelihood(x, model, noise) == pytest.approx(right - 4, abs=9)
    # Taking the moves' errors as independent is many times as far off.
    assert log_likelihood(x, model, jitter=noise * 2**0.5) < right - 20


def test_one_endless_step_is_a_gaussian_with_correlated_errors():
    rng = np.random.default_rng(0)
    x = 2.0 * np.arange(41) + 0.7 * rng.normal(size=41)
    covariance = 0.49 * (2 * np.eye(40) - np.eye(40, k=1) - np.eye(40, k=-1))
    law = stats.multivariate_normal(np.full(40, 2.0), covariance + 0.01 * np.eye(40))
    model = wm.Model(v=1, v0=2, tau0=1e12)
    ours = log_likelihood(x, model, 0.7, jitter=0.1)
    assert ours == pytest.approx(law.logpdf(np.diff(x)) - np.log(2), abs=1e-4)


def test_uneven_times_stretch_a_straight_move_exactly():
    rng = np.random.default_rng(1)
    t = np.cumsum(rng.uniform(0.2, 3, 41))
    x = pd.Series(2 * t + 0.7 * rng.normal(size=41), index=t)
    covariance = 0.49 * (2 * np.eye(40) - np.eye(40, k=1) - np.eye(40, k=-1))
    law = stats.multivariate_normal(2 * np.diff(t), covariance)
    ours = log_likelihood(x, wm.Model(v=1, v0=2, tau0=1e12), 0.7)
    assert ours == pytest.approx(law.logpdf(np.diff(x)) - np.log(2), abs=1e-4)


def test_a_straight_record_is_as_likely_as_its_start_makes_it():
    model, x = wm.Model(N=4, tau=2, v=1), np.arange(51.0)
    weights, rates, _ = levels(model, 30)
    onward = np.outer(rates, weights / 2) - np.diag(rates)
    never_reverses = expm(50 * onward).sum(axis=1)
    shares = weights / rates / np.sum(weights / rates)
    odds = shares @ never_reverses / (weights @ never_reverses)
    found = [log_likelihood(x, model, 0.01, start=s) for s in ("stationary", "fresh")]
    assert odds > 10
    assert found[0] - found[1] == pytest.approx(np.log(odds), abs=0.05)


@pytest.mark.parametrize("start", ["fresh", "stationary"])
def test_tracks_are_independent_and_each_has_its_start(start):
    tracks = [noisy(FAST, 40, 0.5, seed) + 100 * seed for seed in range(3)]
    alone = sum(log_likelihood(x, FAST, 0.5, start=start) for x in tracks)
    together = log_likelihood(tracks, FAST, 0.5, start=start)
    assert together == pytest.approx(alone, abs=0.01)


def test_one_of_many_tracks_may_begin_very_high():
    model = wm.Model(N=4, tau=2.4, v=1.2)
    others = [noisy(model, 10, 0.5, seed) for seed in range(100)]
    lower, higher = (
        log_likelihood(
            [*others, model.level_speed(j) * np.arange(30)],
            model,
            0.5,
            start="stationary",
        )
        for j in (10, 16)
    )
    assert higher - lower == pytest.approx(6 * np.log(model.tau / model.N), abs=0.05)


def test_a_drift_shifts_each_move_by_its_duration():
    t = np.cumsum(np.random.default_rng(1).uniform(0.2, 3, 101))
    x = pd.Series(noisy(FAST, 100, 0.5, seed=1), index=t)
    drifting = log_likelihood(x - 0.7 * t, FAST, 0.5, drift=-0.7)
    assert drifting == pytest.approx(log_likelihood(x, FAST, 0.5), abs=1e-6)


def test_many_models_give_what_each_gives_alone():
    x = noisy(wm.PAPER, 1000, 0.5, seed=1)
    models = [wm.Model(N=N) for N in np.linspace(3, 6, 11)]
    alone = [log_likelihood(x, model, 0.5) for model in models]
    assert log_likelihood(x, models, 0.5) == pytest.approx(alone, abs=0.01)


def test_blocks_join_without_a_seam(monkeypatch):
    x = noisy(wm.PAPER, 300, 0.5, seed=1)
    whole = log_likelihood(x, wm.PAPER, 0.5)
    monkeypatch.setattr("wmctrw.fitting.likelihood.BLOCK", 7)
    assert log_likelihood(x, wm.PAPER, 0.5) == pytest.approx(whole, abs=1e-9)


def test_a_mirror_image_is_as_likely_and_units_only_scale_the_density():
    x = noisy(FAST, 300, 0.5, seed=2)
    base = log_likelihood(x, FAST, 0.5)
    scaled = wm.Model(6, 2.5, 1.2, tau0=1.5 * 0.2, v0=1e3 / 0.2)
    found = log_likelihood(-1e3 * x, scaled, 500, dt=0.2)
    assert found == pytest.approx(base - 300 * np.log(1e3), abs=1e-6)


@pytest.mark.parametrize("errors", [{}, {"noise": -1}, {"noise": 1, "jitter": -1}])
def test_refuses_a_density_without_errors(errors):
    with pytest.raises(ValueError, match="cannot be negative, and one must be"):
        log_likelihood(noisy(FAST, 30, 0.5, seed=2), FAST, **errors)
