"""False alarms and power of `wm.detect` at its defaults.

A family fails if its false alarms exceed 7.5 % by more than two standard errors,
which a test at its nominal 5 % does about once in a thousand seeds. It passes early if
its first 50 records raise at most two alarms of each kind, which a family at 15 % does
once in seventy seeds. The benchmark measures the rates more closely.
"""

import numpy as np
import pytest
from families import FAMILIES, FLIGHTS, blurred

import wmctrw as wm
from wmctrw.book import capstone


@pytest.mark.parametrize(
    ("family", "n"),
    [(name, n) for name in FAMILIES for n in (300, 10_000)]
    + [(name, 10_000) for name in FLIGHTS],
)
@pytest.mark.slow
def test_false_alarms(family, n):
    rng, make = np.random.default_rng(n), (FAMILIES | FLIGHTS)[family]

    def alarms(runs):
        reports = [wm.detect(make(rng, n)) for _ in range(runs)]
        p = np.array([[r.shock.p_value, r.sustained.p_value] for r in reports])
        return np.sum(p <= 0.05, axis=0)

    first = alarms(50)
    if first.max() > 2:
        rate = (first + alarms(100)).max() / 150
        assert rate <= 0.075 + 2 * np.sqrt(0.05 * 0.95 / 150)


@pytest.mark.slow
def test_a_jump_of_ten_sigma_is_found():
    moves = np.random.default_rng(0).normal(size=(150, 10_000))
    moves[:, 5000] += 10
    assert np.mean([wm.detect(u.cumsum()).shock.p_value <= 0.05 for u in moves]) >= 0.9


@pytest.mark.parametrize(
    ("size", "duration", "trend"),
    [(50, 8, 0), (50, 13, 0), (50, 20, 0), (200, 300, 0), (-2000, 2000, 0.3)],
)
@pytest.mark.slow
def test_a_drift_is_found_at_any_duration_and_against_a_trend(size, duration, trend):
    moves = np.random.default_rng(duration).normal(trend, 1, size=(40, 10_000))
    moves[:, 3000 : 3000 + duration] += size / duration
    found = [wm.detect(u.cumsum()).sustained for u in moves]
    assert np.mean([f.p_value <= 0.05 for f in found]) >= 0.9
    assert np.mean([f.start < 3000 + duration / 2 < f.end for f in found]) >= 0.9


@pytest.mark.slow
def test_a_crash_of_moves_that_are_each_ordinary_is_found_in_a_heavy_tail():
    moves = np.random.default_rng(0).standard_t(3, size=(30, 10_000))
    moves[:, 3000:3005] -= 20
    p = [wm.detect(u.cumsum()).sustained.p_value for u in moves]
    assert np.mean(np.array(p) <= 0.05) >= 0.75


@pytest.mark.slow
def test_the_search_is_corrected_for_under_the_exponential_null():
    # Without the correction, about four of these walks in ten raise the alarm.
    walks = np.random.default_rng(0).laplace(size=(100, 10_000)).cumsum(axis=1)
    p = [wm.detect(x, null="exponential").sustained.p_value for x in walks]
    assert np.mean(np.array(p) <= 0.05) <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / 100)


@pytest.mark.parametrize(
    "noise",
    [
        {"position": 1},
        {"position": 10},
        {"velocity": 0.3},
        {"velocity": 1},
        {"tick": 5},
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_papers_dragon_is_found_and_placed_under_noise(noise):
    rng = np.random.default_rng(0)
    dragon = wm.Sustained.from_level(wm.PAPER, 12, start=6e4)
    walks = (wm.simulate(wm.PAPER, 2e5, rng).with_dragon(dragon) for _ in range(20))
    found = [wm.detect(blurred(rng, w.positions(), **noise)).sustained for w in walks]
    assert np.mean([f.p_value <= 0.05 for f in found]) >= 0.9
    errors = [abs(f.start - 6e4) + abs(f.duration - dragon.duration) for f in found]
    assert np.median(errors) <= 0.02 * dragon.duration


def test_a_slow_dragon_is_found_by_its_duration():
    walk = wm.simulate(wm.PAPER, 2e5, seed=0).with_dragon(wm.Sustained(6e4, 6e4, 0.01))
    found = wm.detect(walk.positions()).sustained
    assert (found.measure, found.p_value <= 0.05) == ("duration", True)
    assert found.duration == pytest.approx(6e4, rel=0.02)


@pytest.mark.slow
def test_the_capstones_mysteries_are_solved(capsys):
    for mystery in map(capstone.practice, range(30)):
        report = wm.detect(mystery.positions())
        kinds = {"shock": report.shock, "sustained": report.sustained}
        found = [
            (k, c.start, c.duration, c.size)
            for k, c in kinds.items()
            if c.p_value <= 0.05
        ]
        assert len(found) <= 1
        mystery.check(*found[0] if found else ["none"])
        assert "not yet" not in capsys.readouterr().out


@pytest.mark.parametrize(("j_d", "power", "runs"), [(12, 0.75, 20), (14, 0.95, 5)])
@pytest.mark.slow
def test_power_and_placement_on_a_million_samples(j_d, power, runs):
    dragon = wm.Sustained.from_level(wm.PAPER, j_d, start=3e5)
    walks = (wm.simulate(wm.PAPER, 1e6, seed) for seed in range(runs))
    found = [wm.detect(w.with_dragon(dragon).positions()).sustained for w in walks]
    assert np.mean([f.p_value <= 0.05 for f in found]) >= power
    errors = [abs(f.start - 3e5) + abs(f.duration - dragon.duration) for f in found]
    assert np.median(errors) <= 0.01 * dragon.duration
