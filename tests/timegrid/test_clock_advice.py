"""The advice on an index or a box is followed, and must lead to the right number."""

import re

import numpy as np
import pandas as pd
import pytest

import wmctrw as wm
from wmctrw._engine import machine

#: A walker at unit speed, seen at every step but one. Its MSD is 0, 1, 4.
STEPS = np.delete(np.arange(12), 5)
LINE = pd.Series(STEPS, STEPS)
DAYS = pd.Timestamp("2021-03-01") + pd.to_timedelta(STEPS, unit="D")
MONTHS = pd.MultiIndex.from_arrays([[2021] * 11, STEPS + 1], names=["year", "month"])


def as_dates(x):
    return x.set_axis(pd.to_datetime(x.index.to_frame().assign(day=1)))


#: The advice, the positions that draw it, and what the advice does to them.
ADVICE = [
    (
        "Give all one clock",
        {0: LINE, 1: LINE.set_axis(DAYS)},
        lambda x: x | {0: x[0].set_axis(DAYS)},
    ),
    ("Join them into dates", LINE.set_axis(MONTHS), as_dates),
    (
        "pd.to_datetime",
        LINE.set_axis(DAYS.strftime("%m/%d/%Y")),
        lambda x: x.set_axis(pd.to_datetime(x.index)),
    ),
    (
        "pd.to_numeric",
        LINE.set_axis([f"{t}.5" for t in STEPS]),
        lambda x: x.set_axis(pd.to_numeric(x.index)),
    ),
    ("Mend the index", LINE.rename({11: np.inf}), lambda x: x.rename({np.inf: 11})),
    (
        "give each a time of its own",
        LINE.set_axis(STEPS % 4),
        lambda x: x.set_axis(STEPS),
    ),
    (
        "give it one index of times",
        LINE.set_axis([STEPS // 4, STEPS % 4]),
        lambda x: x.set_axis([4 * a + b for a, b in x.index]),
    ),
    (
        "Give each the same columns",
        {0: LINE.to_frame("x"), 1: LINE.to_frame("x").assign(y=0)},
        lambda x: {k: track[["x"]] for k, track in x.items()},
    ),
    ("Use larger units", 1e200 * LINE, lambda x: x / 1e200),
]


@pytest.mark.parametrize(("advice", "x", "follow"), ADVICE, ids=[a[0] for a in ADVICE])
def test_advice_on_positions(advice, x, follow):
    with pytest.raises((ValueError, UserWarning), match=advice):  # warnings are errors
        wm.msd(x, 2)
    np.testing.assert_allclose(wm.msd(follow(x), 2), [0, 1, 4])


@pytest.mark.parametrize("unit", [None, "s", "h"])
def test_resampling_gives_the_msd_in_the_new_step(unit):
    """At unit speed, the mean positions of two bins lie about one bin apart."""
    t = np.random.default_rng(0).uniform(0.5, 1.5, 2000).cumsum()
    x = pd.Series(t, pd.to_timedelta(t, unit=unit) if unit else t)
    with pytest.warns(UserWarning, match="no grid") as caught:
        wm.msd(x, 20)
    mended = eval(re.search(r"x\..*\.mean\(\)", str(caught[0].message))[0])
    step = np.ptp(t) / (len(mended) - 1 if unit else np.ptp(mended.index))
    # A mean lies anywhere in its bin, which adds at most 2/12 of a bin's square, and
    # the step is known to one part in the number of bins.
    excess = wm.msd(mended, 20)[20] / step**2 - 20**2
    assert abs(excess) < 2 / 12 + 2 * 20**2 / 2000


def test_frame_numbers_in_place_of_rounded_times():
    frames = np.arange(400)
    with pytest.warns(UserWarning, match="frame numbers"):
        wm.msd(pd.Series(frames, np.round(frames / 80, 2)), 2)
    np.testing.assert_allclose(wm.msd(pd.Series(frames, frames), 2), [0, 1, 4])


def test_the_whole_length_of_a_box():
    x = np.arange(200) % 40
    with pytest.warns(UserWarning, match="Check its whole length"):
        wm.msd(x, 2, box=20)
    np.testing.assert_allclose(wm.msd(x, 2, box=40), [0, 1, 4])


def test_gaps_that_do_not_fit_the_memory(monkeypatch):
    t = (100_000 * np.arange(500)[:, None] + np.arange(3)).ravel()
    monkeypatch.setattr(machine, "memory", lambda: 5e8)
    with pytest.raises((MemoryError, ValueError), match="Lower max_lag"):
        wm.msd(pd.Series(t, t), 100_000)
    np.testing.assert_allclose(wm.msd(pd.Series(t, t), 2), [0, 1, 4])


def test_the_detectors_advice_on_times():
    x = pd.Series(np.random.default_rng(0).normal(size=300).cumsum(), np.arange(300.0))
    x.iloc[200:] += 30
    series = x.sample(frac=1, random_state=0)
    with pytest.raises(ValueError, match="out of order") as error:
        wm.detect(series)
    assert wm.detect(
        eval(re.search(r"series\.sort\w+\(\)", str(error.value))[0])
    ) == wm.detect(x)
    labelled = x.set_axis(series.index)
    assert "series.to_numpy()" in str(error.value)
    assert wm.detect(labelled.to_numpy()).shock.p_value == wm.detect(x).shock.p_value
    series = pd.concat([x, pd.Series([7.0], [np.nan])])
    with pytest.raises(ValueError, match="is missing") as error:
        wm.detect(series)
    assert wm.detect(
        eval(re.search(r"series\[.*\]", str(error.value))[0])
    ) == wm.detect(x)
