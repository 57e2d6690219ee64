"""Tables in memory give the right number, or advice that leads to it."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import wmctrw as wm
from wmctrw.timegrid.spacing import inspect_sampling

RNG = np.random.default_rng(3)
#: Three tracks in a plane, far apart, each with frames missing.
TRACKS = {
    k: pd.DataFrame(
        100 * k + RNG.normal(size=(40, 2)).cumsum(0),
        pd.Index(np.sort(RNG.choice(48, 40, replace=False)), name="frame"),
        ["x", "y"],
    )
    for k in (1, 2, 5)
}
LEVELS = pd.concat(TRACKS, names=["particle"])
STACKED = LEVELS.reset_index()
MIXED = STACKED.sort_values("frame", ignore_index=True)  # as trackpy has it
#: The MSD at lags 0, 1 and 2, by a join of each track with itself.
MSD = [
    (pd.concat(t - t.set_axis(t.index + k) for t in TRACKS.values()).dropna() ** 2)
    .sum(axis=1)
    .mean()
    for k in range(3)
]


def follow(message, start, **names):
    """Run the call that a message shows, which begins with `start`."""
    text = str(message)[str(message).index(start) :]
    call = re.match(r"\{.*\}|[\w.]+\(([^()]|\([^()]*\))*\)(\.\w+\(\))?", text)[0]
    return eval(call, {"wm": wm, "np": np, "pd": pd, **names})


@pytest.mark.parametrize(
    "given",
    [
        list(TRACKS.values()),
        TRACKS.values(),
        LEVELS,
        LEVELS.sample(frac=1, random_state=0),
        MIXED.sort_values("x").set_index("frame").groupby("particle"),
        LEVELS.swaplevel().sort_index(),
        LEVELS.rename_axis([None, "frame"]),
        LEVELS.rename(index=lambda k: f"Ada {k}", level=0).rename_axis([None, None]),
        LEVELS.swaplevel().groupby(level="particle"),
        MIXED.set_index("frame").groupby("particle"),
        MIXED.set_index("frame").groupby("particle")[["x", "y"]],
    ],
)
def test_tracks_are_pooled_and_not_joined(given):
    np.testing.assert_allclose(wm.msd(given, 2), MSD)


@pytest.mark.parametrize("table", [STACKED, MIXED], ids=["stacked", "mixed"])
@pytest.mark.parametrize(
    "attempt",
    [
        lambda t: t,
        lambda t: t.set_index("frame"),
        lambda t: t.set_index("frame")[["x", "y"]],
        lambda t: t.set_index("frame").x.sort_index(),
        lambda t: t.set_index("particle").x,
        lambda t: t.groupby("particle"),
        lambda t: t.groupby("particle").x,
        lambda t: t.set_index(["particle", "frame"]).groupby("frame"),
        lambda t: t.set_index("particle").groupby("frame").x,
        lambda t: dict(iter(t.groupby("particle"))),
    ],
)
def test_a_long_table_is_refused_with_the_call_that_reads_it(table, attempt):
    for call in wm.detect, wm.fit, lambda x: wm.vaf(x, 2), lambda x: wm.msd(x, 2):
        with pytest.raises(ValueError, match=r"wm\.read_tracks\(table\)") as error:
            call(attempt(table))
    np.testing.assert_allclose(wm.msd(follow(error.value, "wm.", table=table), 2), MSD)


def test_tracks_that_keep_a_tables_row_numbers():
    tracks = {k: rows[["x", "y"]] for k, rows in MIXED.groupby("particle")}
    with pytest.warns(UserWarning, match="row numbers") as caught:
        wm.msd(tracks, 2)
    np.testing.assert_allclose(
        wm.msd(follow(caught[0].message, "wm.", table=MIXED), 2), MSD
    )


def film(count):
    """Return spots in order of frame, as trackpy links them. A tenth are lost."""
    rng = np.random.default_rng(count)
    xy = rng.uniform(0, 512, (count, 2)) + rng.normal(size=(50, count, 2)).cumsum(0)
    levels = pd.MultiIndex.from_product([range(50), range(count)])
    spots = pd.DataFrame(xy.reshape(-1, 2), levels, ["x", "y"])
    spots = spots.rename_axis(["frame", "particle"]).sample(frac=0.9, random_state=1)
    return spots.sort_values(["frame", "y"])


@pytest.mark.parametrize("count", [2, 9, 40])
@pytest.mark.parametrize("columns", [["x", "y"], "x"])
def test_coordinates_that_are_cut_out_of_a_table_by_frame(count, columns):
    spots = film(count)
    table = spots.reset_index()
    for call in wm.detect, wm.fit, lambda x: wm.vaf(x, 2), lambda x: wm.msd(x, 2):
        with pytest.raises(UserWarning, match="from one track to another") as error:
            call(table[columns])  # warnings are errors here
    found = wm.msd(follow(error.value, "wm.", table=table), 2)
    np.testing.assert_allclose(found, wm.msd(spots.sort_index(), 2))
    for given in table[columns].to_numpy(), wm.read_tracks(table[["x", "y"]]):
        with pytest.warns(UserWarning, match="from one track to another"):
            wm.msd(given, 2)


@pytest.mark.parametrize("count", [5, 8, 12])
def test_a_few_spots_are_noticed_wherever_they_lie(count):
    rng = np.random.default_rng(count)
    for _ in range(10):
        x = rng.uniform(0, 900, count) + rng.normal(size=(30, count)).cumsum(0)
        with pytest.warns(UserWarning, match="from one track to another"):
            wm.msd(x.ravel(), 2)


def test_the_angle_of_a_motor_is_one_track():
    angle = np.random.default_rng(0).normal(40, 2, 400).cumsum()
    assert wm.msd(angle % 360, 1, box=360)[1] == pytest.approx(40**2, rel=0.01)


def test_coordinates_of_one_track_after_another():
    for given in STACKED[["x", "y"]], STACKED[["x", "y"]].to_numpy():
        with pytest.warns(UserWarning, match="from one track to another") as caught:
            wm.msd(given, 2)
    found = wm.msd(follow(caught[0].message, "wm.", table=STACKED), 2)
    np.testing.assert_allclose(found, MSD)


@pytest.mark.parametrize("count", [2, 9])
def test_one_track_that_keeps_a_tables_row_numbers(count):
    table = film(count).reset_index()
    rows = table[table["particle"] == 1]
    with pytest.warns(UserWarning, match="row numbers") as caught:
        wm.msd(rows[["x", "y"]], 2)
    found = wm.msd(follow(caught[0].message, "wm.", table=table)[1], 2)
    np.testing.assert_allclose(found, wm.msd(rows.set_index("frame")[["x", "y"]], 2))


@pytest.mark.parametrize("n", [60, 100, 200])
def test_one_track_that_leaps_about_is_quiet(n):
    rng = np.random.default_rng(n)
    for _ in range(10):
        noise, sites = rng.normal(size=(n, 2)), rng.integers(0, 3, n)
        orbit = np.sin(np.add.outer(np.arange(n) * rng.uniform(0, 1.2), [0, np.pi / 2]))
        for x in (
            noise,
            (3 * noise).round(),
            sites + noise[:, 0] / 100,
            orbit,
            np.arange(n) % 2,
        ):
            assert wm.msd(x, 1)[1] == pytest.approx(np.sum(np.diff(x.T) ** 2) / (n - 1))


def test_levels_that_do_not_say_which_is_the_track():
    given = LEVELS.rename_axis([None, None])
    with pytest.raises(ValueError, match="not clear which") as error:
        wm.msd(given, 2)
    groups = follow(error.value, "positions.groupby", positions=given)
    np.testing.assert_allclose(wm.msd(groups, 2), MSD)


def test_tracks_that_are_named_by_two_levels():
    given = pd.concat({"a": LEVELS, "b": LEVELS + 500}, names=["film"])
    with pytest.raises(ValueError, match="If the last is the time") as error:
        wm.msd(given, 2)
    groups = follow(error.value, "positions.groupby", positions=given)
    np.testing.assert_allclose(wm.msd(groups, 2), MSD)


def test_pairs_of_a_name_and_a_track():
    given = list(LEVELS.groupby("particle"))
    with pytest.raises(ValueError, match="a name and a track") as error:
        wm.msd(given, 2)
    tracks = follow(error.value, "dict(", positions=given)
    np.testing.assert_allclose(wm.msd(tracks, 2), MSD)


@pytest.mark.parametrize("columns", [["x", "y"], ["frame", "x"]])
def test_a_mapping_of_columns_is_not_quietly_taken_for_tracks(columns):
    given = {"frame": np.arange(9), "x": 3.0 * np.arange(9), "y": 4.0 * np.arange(9)}
    given = {name: given[name] for name in columns}
    with pytest.warns(UserWarning, match="like the columns of a table") as caught:
        wm.msd(given, 1)
    with warnings.catch_warnings(action="ignore"):
        tracks = follow(caught[0].message, "wm.", positions=given)
    assert wm.msd(tracks, 1)[1] == pytest.approx(25 if "y" in columns else 9)


def test_a_wide_table_that_does_not_say_what_its_columns_are():
    table = pd.concat([track[c] for track in TRACKS.values() for c in "xy"], axis=1)
    table = table.sort_index().set_axis(list("abcdef"), axis=1)
    with pytest.raises(ValueError, match="each column is a track") as error:
        wm.msd(table, 2)
    tracks = follow(error.value, "dict(", table=table)
    np.testing.assert_allclose(wm.msd(tracks, 2), np.divide(MSD, 2))


def test_a_pivot_has_a_track_in_each_column():
    wide = STACKED.pivot(index="frame", columns="particle", values="x")
    np.testing.assert_allclose(wm.msd(wide, 2), wm.msd(LEVELS.x, 2))
    with pytest.raises(ValueError, match="one track") as error:
        wm.detect(wide)
    assert list(follow(error.value, "{", positions=wide)) == list(TRACKS)


def test_a_list_that_may_be_coordinates_or_tracks():
    lines = [np.arange(9.0), 3 * np.arange(9.0)]
    with pytest.raises(ValueError, match="list of 2 series") as error:
        wm.msd(lines, 1)
    for start, right in ("np.column", 10), ("dict(", 5):
        assert wm.msd(follow(error.value, start, positions=lines), 1)[
            1
        ] == pytest.approx(right)
    assert wm.msd([[0, 0], [3, 4], [6, 8]], 1)[1] == pytest.approx(25)
    rows = np.outer([1, 1, 3, 3], np.arange(9))
    with pytest.raises(ValueError, match="If they are tracks") as error:
        wm.msd(rows, 1)
    assert wm.msd(follow(error.value, "dict(", positions=rows), 1)[1] == pytest.approx(
        5
    )


@pytest.mark.parametrize(
    "given",
    [
        TRACKS,
        list(TRACKS.values()),
        TRACKS.values(),
        LEVELS,
        LEVELS.x.swaplevel(),
        LEVELS.x.groupby(level=0),
    ],
)
def test_detect_takes_tracks_in_turn(given):
    with pytest.raises(ValueError, match="one track") as error:
        wm.detect(given)
    reports = follow(error.value, "{", positions=given)
    for report, track in zip(reports.values(), TRACKS.values(), strict=True):
        assert report.shock == wm.detect(track.x).shock


def test_detect_takes_one_track_in_any_form():
    right = wm.detect(TRACKS[1].x)
    for given in {1: TRACKS[1][["x"]]}, LEVELS.x.loc[[1]], TRACKS[1][["x"]]:
        assert wm.detect(given) == right
    with pytest.raises(ValueError, match="2 columns") as error:
        wm.detect(TRACKS[1])
    assert follow(error.value, "wm.", positions=TRACKS[1]) == right
    timed = TRACKS[1].x.reset_index().to_numpy()
    with pytest.raises(ValueError, match=r"positions\[:, 1\]"):  # not the clock
        wm.detect(timed)


def test_a_series_that_repeats_its_times_is_not_taken_for_tracks():
    ticks = pd.Series(RNG.normal(size=3000).cumsum(), np.arange(3000) // 3)
    assert wm.detect(ticks).observations == 3000
    with pytest.warns(UserWarning, match="more than once") as caught:
        wm.msd(ticks, 2)
    kept = follow(caught[0].message, "x.groupby", x=ticks)
    np.testing.assert_allclose(wm.msd(kept, 2), wm.msd(ticks.to_numpy()[2::3], 2))


# The wrong quantity

PLANE = RNG.normal(size=(200, 2)).cumsum(0)


@pytest.mark.parametrize("column", [0, 2])
@pytest.mark.parametrize(
    "clock",
    [
        0.04 * np.arange(200),
        np.round(np.arange(200) / 60, 2),
        np.sort(RNG.choice(240, 200, replace=False)),
        np.arange(200) + RNG.normal(0, 0.005, 200),
        np.arange(200) % 50,
    ],
    ids=["even", "rounded", "with gaps", "with jitter", "track after track"],
)
def test_a_clock_among_the_coordinates(clock, column):
    table = np.insert(PLANE, column, clock, axis=1)
    for given in table, pd.DataFrame(table):
        with pytest.warns(UserWarning, match=f"Column {column} .*as a clock does"):
            wm.msd(given, 2)


def test_a_clock_beside_a_straight_line():
    table = pd.DataFrame({"t [sec]": 10 * np.arange(5), "x": np.arange(5), "y": 0})
    with pytest.raises(ValueError, match=r"column 't \[sec\]'") as error:
        wm.msd(table, 2)
    with pytest.warns(UserWarning, match="Column 0 .*leave it out"):
        wm.msd(table.to_numpy(), 2)
    for mended in follow(error.value, "wm.", table=table), table.to_numpy()[:, 1:]:
        np.testing.assert_allclose(wm.msd(mended, 2), [0, 1, 4])


def test_a_clock_beside_a_walk_on_a_lattice():
    x = np.random.default_rng(0).choice([-1, 1], 200).cumsum()
    with pytest.warns(UserWarning, match="Column 0 .*as a clock does"):
        wm.msd(np.c_[range(200), x], 2)


def test_the_names_of_tracks_among_the_coordinates():
    table = STACKED.rename(columns={"particle": "k"})
    with (
        pytest.warns(UserWarning, match="from one track to another"),
        pytest.warns(UserWarning, match="Column 'k' .*name of a track.*track="),
    ):
        wm.msd(table[["k", "x", "y"]], 2)
    tracks = wm.read_tracks(table, columns=["x", "y"], time="frame", track="k")
    np.testing.assert_allclose(wm.msd(tracks, 2), MSD)


def test_true_tracks_are_quiet():
    t, rng = np.arange(200), np.random.default_rng(0)
    flow = PLANE + np.outer(t, [10, 0])
    slices = np.c_[PLANE, t // 50]
    lattice = rng.choice([-1, 1], (200, 3)).cumsum(0)
    walks = [wm.simulate(wm.PAPER, 199, seed).positions() for seed in (1, 2)]
    flight = rng.standard_cauchy((200, 2)).cumsum(0)
    spiky, struck = PLANE + 99 * (t % 50 == 9)[:, None], PLANE + 99 * (t > 70)[:, None]
    straight, walks = np.outer(t, [3, 4]), np.transpose(walks)
    for track in PLANE, flow, slices, lattice, straight, walks, flight, spiky, struck:
        assert wm.msd(track, 1)[1] == pytest.approx(
            (np.diff(track.T) ** 2).sum(0).mean()
        )


def test_positions_are_not_taken_for_velocities():
    with pytest.warns(UserWarning, match="of_positions=True"):
        wm.vaf(TRACKS, 2)
    with pytest.warns(UserWarning, match="of_positions=True"):
        wm.vaf({k: t[:6] for k, t in TRACKS.items()}, 2)
    moves = {k: t.reindex(range(48)).diff() for k, t in TRACKS.items()}
    np.testing.assert_allclose(wm.vaf(TRACKS, 2, of_positions=True), wm.vaf(moves, 2))
    line = wm.read_tracks(
        pd.DataFrame({"particle": 1, "frame": range(9), "x": range(0, 18, 2)})
    )
    with pytest.warns(UserWarning, match="look like positions"):
        wm.vaf(line, 2)
    np.testing.assert_array_equal(wm.vaf(line, 2, of_positions=True), [0, 0, 0])


@pytest.mark.parametrize("n", [300, 100_000])
@pytest.mark.parametrize("seed", range(2))
def test_a_walks_positions_are_noticed_and_its_velocities_are_quiet(n, seed):
    walk = wm.simulate(wm.PAPER, n, seed)
    with pytest.warns(UserWarning, match="look like positions"):
        wm.vaf(walk.positions(), 2)
    for start, share, speed in (0.3, 0.5, 0.9), (0.01, 0.98, 1), (0.5, 0.49, 300):
        struck = walk.with_dragon(wm.Sustained(start * n + 0.5, share * n, speed))
        np.testing.assert_allclose(
            wm.vaf(struck.positions(), 2, of_positions=True),
            wm.vaf(struck.velocities(), 2),
            rtol=1e-6,
        )


def test_the_velocities_of_short_tracks_are_quiet():
    for first in range(0, 60, 2):
        walks = [
            wm.simulate(wm.PAPER, 8, first + k, start="stationary") for k in (0, 1)
        ]
        tracks = {k: walk.velocities() for k, walk in enumerate(walks)}
        assert wm.vaf(tracks, 0)[0] == pytest.approx(np.var(list(tracks.values())))


# Clocks


@pytest.mark.parametrize("lost", [0, 0.1])
@pytest.mark.parametrize("n", [40, 600])
@pytest.mark.parametrize(
    ("rate", "digits"), [(60, 2), (59.94, 2), (24, 2), (6, 1), (300, 3)]
)
def test_rounded_times_lie_on_their_grid(rate, digits, n, lost):
    frames = np.flatnonzero(np.random.default_rng(n).random(n) >= lost)
    times = np.round(7.3 + frames / rate, digits)
    stamps = pd.to_datetime(np.rint(1000 * times), unit="ms")
    for index in (
        times,
        stamps,
        pd.Index(np.rint(times * 10**digits).astype(int), name="t"),
    ):
        np.testing.assert_allclose(wm.msd(pd.Series(frames, index), 3), [0, 1, 4, 9])
    sampling = inspect_sampling(pd.Index(times))
    assert sampling.spans.tolist() == pytest.approx(np.diff(frames))
    assert sampling.step == pytest.approx(1 / rate, rel=0.005)


def test_a_rounded_clock_is_told_from_a_regular_loss_of_samples():
    frames = np.arange(400)
    with pytest.warns(UserWarning, match="seem to be rounded.*row of NaN"):
        found = wm.msd(pd.Series(frames, np.round(frames / 80, 2)), 2)
    np.testing.assert_allclose(found, [0, 1, 4])
    kept = frames[frames % 5 > 0]
    noise = pd.Series(np.random.default_rng(0).normal(size=400), frames / 100)
    with pytest.warns(UserWarning, match="row of NaN"):  # velocities cannot tell
        wm.vaf(noise.iloc[kept], 2)
    filled = noise.iloc[kept].reindex(noise.index)
    np.testing.assert_allclose(wm.vaf(filled, 2), wm.vaf(filled.to_numpy(), 2))
    np.testing.assert_allclose(wm.msd(pd.Series(kept, kept / 100), 2), [0, 1, 4])


@pytest.mark.parametrize("rate", [64, 71.3, 80, 90, 95, 99])
@pytest.mark.parametrize("tracks", [1, 20])
def test_a_fast_rounded_clock_that_also_loses_frames(rate, tracks):
    rng = np.random.default_rng(0)
    frames = np.flatnonzero(rng.random(3000) > 0.05)
    walk = pd.Series(rng.normal(size=3000).cumsum()[frames], frames)
    # Each track overlaps the next, as in a film.
    step = len(walk) // tracks
    true = {i: walk.iloc[i * step : (i + 2) * step] for i in range(tracks)}
    given = {i: x.set_axis(np.round(7.3 + x.index / rate, 2)) for i, x in true.items()}
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        found = wm.msd(given, 30)
    assert all("seem to be rounded" in str(w.message) for w in said)
    np.testing.assert_allclose(found, wm.msd(true, 30))
    if said:
        lag = re.search(r"a lag is ([\d.]+\d)", str(said[0].message))[1]
        assert float(lag) == pytest.approx(1 / rate, rel=1e-3)


@pytest.mark.parametrize("how", ["singly", "in bursts", "in spells", "every fifth too"])
def test_a_true_grid_that_loses_frames_is_quiet(how):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        u, x = rng.random(1500), rng.normal(size=1500).cumsum()
        lost = {
            "singly": u < 0.1 * (seed + 1),
            "in bursts": np.convolve(u < 0.05, np.ones(seed + 1), "same") > 0,
            "in spells": u < np.repeat(rng.choice([0.01, 0.4], 30), 50),
            "every fifth too": (u < 0.05) | (np.arange(1500) % 5 == 0),
        }[how]
        found = wm.msd(pd.Series(x, np.arange(1500) / 100)[~lost], 5)
        np.testing.assert_allclose(found, wm.msd(np.where(lost, np.nan, x), 5))


def test_frames_lost_by_chance_are_no_rounding():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        frames = np.flatnonzero(rng.random(60) > rng.uniform(0.03, 0.4))
        line = pd.Series(frames, frames / 100)
        np.testing.assert_allclose(wm.msd(line, 2), [0, 1, 4])


OLD = np.arange("1650-01-01", "1650-03-01", dtype="M8[D]")


@pytest.mark.parametrize(
    "index",
    [
        OLD.astype("M8[s]"),
        OLD.tolist(),
        OLD.astype(str),
        pd.period_range("1650-01-01", periods=len(OLD), freq="D"),
    ],
    ids=["stamps", "dates", "text", "periods"],
)
def test_days_before_1678(index):
    line = pd.Series(np.arange(len(OLD)), index)
    line = line.drop(line.index[[9, 30]])
    np.testing.assert_allclose(wm.msd(line, 2), [0, 1, 4])
    assert inspect_sampling(line.index).notes == ()


def test_business_days_over_more_than_292_years():
    days = np.arange("1700-01-01", "2020-01-01", dtype="M8[D]")
    days = pd.DatetimeIndex(days[np.is_busday(days)].astype("M8[ns]"))
    np.testing.assert_allclose(wm.msd(pd.Series(range(len(days)), days), 2), [0, 1, 4])
    (note,) = inspect_sampling(days[np.r_[:40, -40:0]]).notes
    assert f"{(days[-40].date() - days[39].date()).days:,} days" in note


@pytest.mark.parametrize(
    ("index", "start"),
    [
        ([0, 2, 1, 4], "x.sort_index"),
        (["0:00:00", "0:00:02", "0:00:01", "0:00:04"], None),
    ],
)
def test_the_advice_on_an_index_that_is_no_clock(index, start):
    x = pd.Series([0, 2, 1, 4], index)
    if start is None:
        with pytest.warns(UserWarning, match=r"pd\.to_timedelta"):
            wm.msd(x, 2)
        x.index = pd.to_timedelta(x.index)
    with pytest.warns(UserWarning, match="out of order") as caught:
        wm.msd(x, 2)
    np.testing.assert_allclose(
        wm.msd(follow(caught[0].message, "x.sort", x=x), 2), [0, 1, 4]
    )


def test_the_advice_on_nights_and_on_a_stray_row():
    hours = pd.date_range("2024-01-01", periods=24 * 14, freq="h")
    x = pd.Series(range(len(hours)), hours).between_time("6:00", "19:00")
    with pytest.warns(UserWarning, match="Each night") as caught:
        wm.msd(x, 2)
    np.testing.assert_allclose(
        wm.msd(follow(caught[0].message, "x.res", x=x), 2), [0, 1, 4]
    )
    times = np.sort(np.r_[0:200:1.0, 7.5])
    with pytest.warns(UserWarning, match="drop stray rows"):
        wm.msd(x := pd.Series(times, times), 2)
    np.testing.assert_allclose(wm.msd(x.drop(7.5), 2), [0, 1, 4])


def test_the_advice_on_a_shape_and_on_a_box():
    with pytest.raises(ValueError, match="Transpose"):
        wm.msd(rows := np.outer([3, 4], range(9)), 1)
    assert wm.msd(rows.T, 1)[1] == pytest.approx(25)
    x = np.r_[0:50, np.full(50, np.nan), 100:150] % 40
    with pytest.warns(UserWarning, match="take the pieces as separate tracks"):
        wm.msd(x, 2, box=40)
    np.testing.assert_allclose(wm.msd({0: x[:50], 1: x[100:]}, 2, box=40), [0, 1, 4])


def test_an_estimator_loads_no_reader(python):
    code = "import sys, wmctrw as wm; wm.msd([0, 1, 2, 4], 2); print(*sys.modules)"
    assert "wmctrw.series" not in python(code)
