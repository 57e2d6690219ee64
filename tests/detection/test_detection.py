"""What `wm.detect` finds, says and refuses."""

import numpy as np
import pandas as pd
import pytest
from families import HIDDEN

import wmctrw as wm


def walk_of(moves):
    return np.concatenate([[0.0], np.cumsum(moves)])


def gaussian(n=3000, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def words(report):
    return " ".join(str(report).split())


def no_dragon(report):
    return min(report.shock.p_value, report.sustained.p_value) > 0.05


@pytest.mark.parametrize("model", [None, wm.PAPER])
@pytest.mark.parametrize(("start", "size"), [(0, 100), (4321, -100), (99_999, 100)])
def test_a_shock_is_found_at_its_exact_sample(model, start, size):
    walk = wm.simulate(wm.PAPER, 1e5, seed=start).with_dragon(wm.Shock(start, size))
    shock = wm.detect(walk.positions(), model=model).shock
    assert (shock.start, shock.end, shock.duration) == (start, start + 1, 1)
    assert shock.size == pytest.approx(size)
    assert shock.p_value < 1e-6


def test_a_run_is_measured_from_the_last_observation_before_it():
    moves = gaussian()
    moves[999:1501] = [1, *[-0.5] * 500, 1]
    moves[1200:1210] = 0  # standing still does not end a run
    found = wm.detect(walk_of(moves)).sustained
    assert (found.start, found.end, found.duration) == (1000, 1500, 500)
    assert found.size == pytest.approx(-245)
    assert found.p_value < 0.01


def test_standing_still_is_no_dragon():
    moves = gaussian()
    moves[1000:2500] = 0
    assert no_dragon(wm.detect(walk_of(moves)))


def test_a_rebound_does_not_mask_a_shock():
    moves = gaussian()
    moves[700:702] = 25.1, -25
    report = wm.detect(walk_of(moves))
    assert report.shock.start == 700
    assert report.shock.p_value < 1e-3
    assert [move.start for move in report.shock.together] == [700, 701]
    assert "the largest still stands out" in words(report)


@pytest.mark.parametrize("count", [5, 12, 25])
def test_equal_jumps_are_listed_with_both_readings(count):
    moves = gaussian(10_000)
    places = 300 * np.arange(1, count + 1)
    moves[places] = 20 + np.arange(count) / 100
    report = wm.detect(walk_of(moves))
    assert [move.start for move in report.shock.together] == list(places[::-1])
    said = words(report)
    assert said.startswith(f"Verdict: undecided. {count} moves stand out together")
    assert f"at {places[-1] + 1};" in said
    assert "they are dragon-kings" in said
    assert "a heavier tail of black swans" in said


@pytest.mark.parametrize("family", HIDDEN)
def test_the_false_alarms_of_a_hidden_tail_come_with_a_warning(family):
    rng = np.random.default_rng(0)
    reports = (wm.detect(HIDDEN[family](rng, 10_000)) for _ in range(100))
    alarms = (report for report in reports if not no_dragon(report))
    for _ in range(3):
        assert "may be far too small" in words(next(alarms))


def test_no_such_warning_comes_with_a_duration_or_without_an_alarm():
    moves = gaussian()
    assert wm.detect(walk_of(moves)).notes == ()
    moves[1000:1500] = 0.1 * abs(moves[1000:1500])
    report = wm.detect(walk_of(moves))
    assert (report.sustained.p_value < 0.01, report.notes) == (True, ())


def test_the_next_speed_of_a_walk_is_no_shock():
    # The speeds are 1, 5, 25 and so on. Few steps reach the highest that is seen.
    walks = (wm.simulate(wm.Model(30, 10, 5), 2000, seed) for seed in range(30))
    assert sum(wm.detect(w.positions()).shock.p_value <= 0.05 for w in walks) <= 2


@pytest.mark.parametrize("size", [30, 100, 1e6])
def test_a_shock_is_no_sustained_event_but_it_is_a_drawdown(size):
    moves = gaussian()
    moves[700] = -size
    assert wm.detect(walk_of(moves)).sustained.p_value > 0.05
    plain = wm.detect(walk_of(moves), tolerance=0, null="exponential")
    assert plain.sustained.p_value < 1e-3
    assert plain.sustained.size <= -size
    assert "not separate evidence" in words(plain)


def test_a_pause_under_noise_is_no_dragon():
    moves = gaussian(10_000)
    moves[2000:6000] = 0
    assert no_dragon(wm.detect(walk_of(moves) + 0.05 * gaussian(10_001, seed=1)))


def test_a_fixed_tolerance_must_exceed_the_setbacks():
    moves = gaussian(10_000)
    moves[3000:5000] = np.tile([1, 1, 1, -1.5], 500)
    x = walk_of(moves)
    assert wm.detect(x, tolerance=1.4).sustained.duration < 100
    found = wm.detect(x, tolerance=1.6).sustained
    assert (found.tolerance, found.p_value < 0.05) == (1.6, True)
    assert found.duration == pytest.approx(2000, abs=20)
    assert wm.detect(x).sustained.duration == pytest.approx(2000, abs=20)


@pytest.mark.parametrize("null", [None, "exponential"])
def test_the_size_said_to_be_needed_is_about_enough(null):
    moves = gaussian()
    report = wm.detect(walk_of(moves), null=null)
    assert "A dragon-king would need a size of about" in words(report)
    for factor in 0.98, 1.02:
        moves[report.shock.start] = factor * report.shock.needed * report.shock.size
        moves[report.shock.start] /= abs(report.shock.size)
        found = wm.detect(walk_of(moves), null=null).shock
        assert (found.p_value <= 0.05) == (factor > 1)


@pytest.mark.parametrize(("null", "power"), [("power law", 0.5), ("exponential", 0.9)])
def test_a_fall_over_five_samples_is_found(null, power):
    moves = gaussian((30, 10_000))
    moves[:, 4000:4005] -= 4
    reports = [wm.detect(walk_of(u), null=null) for u in moves]
    found = [r.sustained for r in reports if r.sustained.p_value <= 0.05]
    assert len(found) >= power * len(moves)
    assert all(f.start <= 4000 < 4005 <= f.end for f in found)
    assert null.replace(" ", "-") in words(reports[0])


def test_a_second_sustained_dragon_does_not_mask_the_first():
    walk = wm.simulate(wm.PAPER, 1e6, seed=0)
    for start, duration in [(1e5, 3e5), (6e5, 2.9e5)]:
        walk = walk.with_dragon(wm.Sustained(start, duration, 0.9))
    found = wm.detect(walk.positions()).sustained
    assert found.start == pytest.approx(1e5, abs=3000)
    assert found.p_value < 0.05


def test_a_shock_against_a_strong_drift_is_found():
    moves = gaussian() + 50
    moves[123] = 0.5
    report = wm.detect(walk_of(moves))
    assert report.shock.start == 123
    assert report.shock.p_value < 1e-3
    assert report.sustained.p_value > 0.05
    assert f"from the usual {np.median(moves):+.3g} is +0.5," in words(report)


def test_units_sign_and_container_change_nothing():
    x = np.round(100 * walk_of(np.random.default_rng(1).standard_t(3, 2000)))
    first = wm.detect(x)
    assert wm.detect(x) == first
    unsigned = (x - x.min()).astype(np.uint32)
    for same in (x.tolist(), x.astype(int), unsigned, pd.Series(x), -x, x * 2.0**-400):
        report = wm.detect(same)
        assert report.shock.start == first.shock.start
        assert report.shock.p_value == pytest.approx(first.shock.p_value)
        assert report.sustained.p_value == pytest.approx(first.sustained.p_value)


def test_a_series_is_answered_in_its_labels_and_a_weekend_is_ordinary():
    moves = gaussian(999)
    days = pd.bdate_range("2015-01-05", periods=1000)
    moves[4] = -40  # from Friday to Monday
    report = wm.detect(pd.Series(walk_of(moves), days))
    assert report.shock.start == pd.Timestamp("2015-01-09")
    assert report.shock.p_value == wm.detect(walk_of(moves)).shock.p_value
    assert "from 2015-01-09 to 2015-01-12" in words(report)


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("America/Santiago", "2024-09-08"),  # the clocks skip midnight
        ("Africa/Cairo", "2024-04-26"),
        ("America/Havana", "2024-03-10"),
        ("America/Havana", "2024-11-03"),  # midnight comes twice
    ],
)
def test_an_event_on_a_day_whose_clocks_change_at_midnight(zone, day):
    noon = pd.Timestamp(f"{day} 12:00", tz=zone)
    hours = noon + pd.to_timedelta(np.arange(-100, 100), unit="h")
    moves = gaussian(199)
    moves[100] = 40
    assert f"from {day} 12:00" in words(wm.detect(pd.Series(walk_of(moves), hours)))


def test_a_hole_is_neither_a_shock_nor_part_of_a_run():
    moves = gaussian(1999)
    moves[992:1007] = 1
    moves[999] = 1e6
    days = pd.bdate_range("2000-01-03", periods=4000).delete(slice(1000, 3000))
    report = wm.detect(pd.Series(walk_of(moves), days))
    assert no_dragon(report)
    assert max(abs(report.shock.size), abs(report.sustained.size)) < 100
    assert "a long hole" in words(report)
    assert "The largest is +1,000,000, from 2003-10-31 to" in words(report)


def test_a_few_missing_samples_are_no_shock():
    x = pd.Series(wm.simulate(wm.PAPER, 1e4, seed=0).positions())
    first = wm.detect(x).sustained.start + 5
    assert wm.detect(x.drop(range(first, first + 8))).shock.p_value > 0.05


def test_nan_is_a_missing_sample_in_any_container():
    moves = gaussian()
    moves[2000] = 40
    x = walk_of(moves)
    x[[0, 5, 6, *range(100, 150)]] = np.nan
    dropped = wm.detect(pd.Series(x).dropna())
    named = pd.Series(x, [f"row {i}" for i in range(len(x))])
    for same in x, np.ma.masked_invalid(x), pd.Series(x, dtype="Float64"), named:
        report = wm.detect(same)
        assert report.shock.row == 2000
        assert report.shock.p_value == dropped.shock.p_value
        assert report.sustained.p_value == dropped.sustained.p_value
        assert "Missing samples (NaN): 53 of 3,001" in words(report)
        assert "a long hole" in words(report)


def test_a_jump_in_a_short_gap_is_mentioned():
    moves = gaussian()
    moves[1003] = 25
    x = walk_of(moves)
    x[1001:1009] = np.nan
    assert "from 1000 to 1009, spans a gap" in words(wm.detect(x))


@pytest.mark.parametrize("box", [20, 100])  # many wraps, and few
def test_a_wrap_is_recognised_and_a_box_undoes_it(box):
    x = walk_of(gaussian() + 0.05) + 3
    assert "pass box=" in words(wm.detect(x % box))
    report, free = wm.detect(x % box, box=box), wm.detect(x)
    assert report.notes == free.notes == ()
    assert report.shock.p_value == pytest.approx(free.shock.p_value)
    assert report.sustained.size == pytest.approx(free.sustained.size)


def test_an_unwrapping_that_cannot_be_trusted_is_noted():
    x = walk_of(gaussian())
    assert "wider than box" in words(wm.detect(x % 40, box=30))
    assert "cannot be counted" in words(wm.detect(x % 3, box=3))
    x[1000:2000] = np.nan  # the move across a hole is left out anyway
    assert "box" not in words(wm.detect(x % 40, box=40))


@pytest.mark.parametrize("container", [np.asarray, pd.Series])
def test_a_fit_that_serves_as_the_null_gets_the_unwrapped_positions(container):
    x = walk_of(gaussian(300)) + 2
    x[50] = np.nan
    wrapped = container(x % 20)

    class Fit:
        def as_null(self, positions, suspects):
            np.testing.assert_allclose(positions, x, atol=1e-9)
            return lambda rng: rng.normal(size=301).cumsum(), "a fit", ()

    assert "of a fit" in words(wm.detect(wrapped, box=20, null=Fit(), simulations=19))
    np.testing.assert_array_equal(wrapped, x % 20)


def test_a_true_shock_is_not_taken_for_a_wrap():
    moves = gaussian()
    moves[1500] = 1000
    assert "box" not in words(wm.detect(walk_of(moves)))


TABLE = pd.DataFrame({"X": walk_of(gaussian(99)), "Y": np.arange(100) % 7})


@pytest.mark.parametrize(
    "positions",
    [{7: TABLE}, {7: TABLE.X, 8: -TABLE.X}, {7: TABLE[["X", "Y"]].to_numpy()}],
    ids=["tables", "series", "arrays"],
)
def test_the_advice_for_tables_and_tracks_works(positions):
    with pytest.raises(ValueError, match="in turn") as error:
        wm.detect(positions)
    reports = eval(
        str(error.value).splitlines()[-1], {"wm": wm, "positions": positions}
    )
    assert next(iter(reports.values())) == wm.detect(TABLE.X)


def test_nights_are_no_shocks_in_intraday_data():
    minutes = pd.date_range("2024-03-04", "2024-03-09", freq="min")
    minutes = minutes[(minutes.hour >= 9) & (minutes.hour < 16)]
    moves = gaussian(len(minutes) - 1)
    moves[419::420] = [12, -20, 9, 25]
    x = walk_of(moves)
    assert wm.detect(x).shock.together
    timed = wm.detect(pd.Series(x, minutes))
    assert no_dragon(timed)
    assert not timed.shock.together


def test_uneven_sampling_is_said():
    times = np.random.default_rng(0).exponential(size=3001).cumsum()
    report = wm.detect(pd.Series(walk_of(gaussian()), times))
    assert "seriously uneven" in words(report)


@pytest.mark.parametrize(
    "x",
    [
        np.arange(1000),
        0.1 * np.arange(1000) + 1e9,
        (0.1 * np.arange(100_000)).astype(np.float32),
        np.arange(1000) % 2,
        np.arange(1000) // 500,
        np.arange(1000) // 10,
        np.sin(np.arange(5000) / 7),
        np.exp(np.arange(500) / 100),
        walk_of(np.tile([1, 0, 0, -1, 0], 2000) * (1 + (np.arange(10_000) == 55))),
    ],
    ids=[
        "line",
        "offset",
        "float32",
        "zigzag",
        "step",
        "stairs",
        "sine",
        "exp",
        "tick",
    ],
)
def test_degenerate_series_hold_no_dragon(x):
    report = wm.detect(x)
    assert no_dragon(report)
    assert "a dragon-king." not in words(report)


def test_too_few_events_give_no_verdict():
    assert words(wm.detect(np.arange(100) // 50)).startswith("Verdict: none.")
    assert "too short" in words(wm.detect(walk_of(gaussian(29))))


def test_the_verdict_names_its_null_and_follows_the_level():
    moves = gaussian()
    moves[10] = 15
    x = walk_of(moves)
    report = wm.detect(x)
    assert words(report).startswith("Verdict: a shock dragon-king in 3,001 obs")
    assert "Null hypothesis: black swans only" in words(report)
    assert max(map(len, str(report).splitlines())) <= 72
    assert "no evidence" in words(wm.detect(x, level=report.shock.p_value / 2))


def test_a_verdict_that_only_the_top_of_the_tail_denies_says_so():
    moves = gaussian(10_000)
    moves[500:2500:500] = 12, -7, 5.5, -5
    report = wm.detect(walk_of(moves))
    assert (report.shock.tail, report.shock.p_value > 0.05) == (8, True)
    assert "close one: a tail of 14" in words(report)


def test_a_verdict_that_hangs_on_the_tail_says_so():
    x = walk_of(np.random.default_rng(2).standard_t(3, 5000))
    low, high = sorted(wm.detect(x, tail=k).shock.p_value for k in (50, 100))
    assert "close one" in words(wm.detect(x, tail=100, level=(low + high) / 2))
    assert "close one" not in words(wm.detect(x, tail=100, level=1e-6))


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        ([], {}, "empty"),
        ([1, 2, 50], {}, "too short"),
        (np.ones(100), {}, "constant"),
        (np.ones((50, 2)), {}, "1-D"),
        ([*range(50), np.inf], {}, "infinite value at index 50"),
        (np.full(50, np.nan), {}, "too short: 0 observations"),
        (gaussian(), {"tolerance": -1}, "0 or more"),
        (gaussian(), {"box": 0}, "box must be"),
        (gaussian(), {"null": "normal"}, "'power law', 'exponential'"),
        (gaussian(), {"model": wm.PAPER, "null": "exponential"}, "leave out null="),
        (np.tile([-1e308, 1e308], 50), {}, "rescale"),
        (pd.Series(gaussian())[::-1], {}, "sort_index"),
        (gaussian(), {"level": 5}, "between 0 and 1"),
        (gaussian(), {"tail": 3}, "8 or more"),
        (gaussian(), {"tail": 10**6}, "at most"),
        (gaussian(), {"dt": 2}, "pass model="),
        (gaussian(), {"model": wm.PAPER, "tail": 50}, "needs no tail"),
        (gaussian(), {"model": wm.PAPER, "dt": 0}, "dt must be"),
        (gaussian(), {"model": wm.PAPER, "start": "old"}, "'fresh' or"),
        (gaussian(), {"model": wm.Model(1.01, 1.01)}, "Leave out model="),
        (pd.Series(gaussian()).drop(5), {"model": wm.PAPER}, "evenly spaced"),
    ],
)
def test_bad_input_is_refused_with_its_cause(x, options, cause):
    with pytest.raises(ValueError, match=cause):
        wm.detect(x, **options)
