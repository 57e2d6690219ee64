"""Each piece of advice is followed, and must lead to the numbers that were meant.

The advice on marks, epochs, sheets, dates and unknown layouts is followed where those
are tested. Unless a test says otherwise, the file holds the values 0.5, 1.5, … 4.5.
"""

import gzip
import io
import re
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import trackpy
from test_series import read, workbook
from test_tracks import SPOTS, TRACKS, tracks

import wmctrw as wm
from wmctrw.series import ReadError, files

VALUES = [0.5, 1.5, 2.5, 3.5, 4.5]
PLAIN = "t,x\n0,0.5\n1,1.5\n2,2.5\n3,3.5\n4,4.5\n"


def rows(head, *cells):
    """Write a row for each value, with the given cells before it."""
    return "\n".join([head, *(f"{c},{x}" for c, x in zip(cells, VALUES, strict=True))])


def said(call, *args, **options):
    """Return the error of a call, or else its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call(*args, **options)
        except ReadError as error:
            return str(error)
    notes = getattr(result, "attrs", {}).get("notes", [])
    return " ".join([*notes, *(str(w.message) for w in caught)])


def is_right(series):
    assert series.tolist() == VALUES
    assert all("have been sorted" in note for note in series.attrs["notes"])
    np.testing.assert_allclose(wm.msd(series, 2), [0, 1, 4])


#: The advice, a file, the arguments that draw the advice, and those that follow it.
ARGUMENTS = [
    (
        "Choose another column",
        rows("t,a,x", *(f"{t}," for t in range(5))),
        {"column": "a"},
        {"column": "x"},
    ),
    (
        "try 'cp1250'",
        PLAIN.replace("x", "długość").encode("cp1250"),
        {"encoding": "polish"},
        {"encoding": "cp1250"},
    ),
    (
        "name its encoding",
        PLAIN.replace("x", "długość").encode("cp1250"),
        {"encoding": "ascii"},
        {"encoding": "cp1250"},
    ),
    (
        "pass time=False if it is not",
        rows("T,x", 20, 23, 21, 22, 25),
        {"column": "x"},
        {"time": False},
    ),
    (
        "or name another with time=",
        rows("T,k,x", "20,0", "23,1", "21,2", "22,3", "25,4"),
        {"column": "x"},
        {"time": "k"},
    ),
    (
        "pass time=False if they are not",
        rows("", *(f"2001,{m}" for m in (3, 1, 2, 5, 4))),
        {"column": 2},
        {"time": False},
    ),
    (
        "time=False if not",
        rows("depth,x", 9, 7, 6, 2, 1),
        {"column": "x"},
        {"time": False},
    ),
    (
        "If there is one, name it with time=",
        "who,x,k\na,4.5,4\nb,0.5,0\nc,2.5,2\nd,1.5,1\ne,3.5,3",
        {"column": "x"},
        {"time": "k"},
    ),
    (
        "If that column holds the values, pass time=False",
        "note,t\n" + "".join(f"ok,{x}\n" for x in VALUES),
        {},
        {"time": False},
    ),
    (
        "Several columns may be the time",
        rows("step,t,x", "7,0", "3,1", "8,2", "1,3", "5,4"),
        {"column": "x"},
        {"time": "t"},
    ),
    (
        "time=False counts the rows",
        "x,k\n0.5,1\n1.5,2\n2.5,3\n3.5,4\n4.5,9",
        {"column": "x"},
        {"time": False},
    ),
    (
        "needs a column of numeric times",
        "x,k\n4.5,4\n0.5,0\n2.5,2\n1.5,1\n3.5,3",
        {"column": "x", "epoch": "s"},
        {"time": "k"},
    ),
    (
        "Pass time=False to ignore it",
        rows("t,a,x", *[",7"] * 5),
        {"column": "x", "time": "t"},
        {"time": False},
    ),
    (
        "time=False will do",
        rows("Date,x", *(f"{d} février 2020" for d in range(1, 6))),
        {"column": "x"},
        {"time": False},
    ),
    (
        "If not, pass track=False",
        rows("t,who,x", "0,a", "1,a", "2,a", "3,b", "4,b"),
        {},
        {"track": False},
    ),
    (
        "names no tracks, pass track=False",
        rows("t,id,x", "0,a", "1,a", "2,a", "3,b", "4,b"),
        {},
        {"track": False},
    ),
]


@pytest.mark.parametrize(
    ("advice", "text", "first", "then"), ARGUMENTS, ids=[a[0] for a in ARGUMENTS]
)
def test_advice_on_an_argument(advice, text, first, then):
    assert advice in said(read, text, **first)
    is_right(read(text, **first | then))


PARTS = rows("Year,Month,Day,x", *(f"2021,3,{day}" for day in range(1, 6)))
#: The advice, a file that draws it, and the file as the advice would have it.
MENDS = [
    ("Remove or close it", PLAIN.replace("1.5", '"1.5'), PLAIN.replace("1.5", '"1.5"')),
    (
        "Write every number with the same mark",
        "t;x\n0;0,5\n1;1,5\n2;2.5\n3;3,5\n4;4,5",
        "t;x\n0;0,5\n1;1,5\n2;2,5\n3;3,5\n4;4,5",
    ),
    ("Remove the flag or the unit", PLAIN.replace("1.5", "1.5 cm"), PLAIN),
    ("Correct the file", PLAIN.replace("1.5", "l.5"), PLAIN),
    (
        "Correct it, or delete the row",
        PARTS.replace("x\n", "x\n2021,2,30,9.5\n"),
        PARTS,
    ),
    (
        "Fetch it again",
        gzip.compress(PLAIN.encode(), mtime=0)[:-9],
        gzip.compress(PLAIN.encode(), mtime=0),
    ),
    ("Save the table as CSV", b"\xd0\xcf\x11\xe0" + bytes(600), PLAIN),
]


@pytest.mark.parametrize(("advice", "text", "mended"), MENDS, ids=[m[0] for m in MENDS])
def test_advice_on_the_file(advice, text, mended):
    assert advice in said(read, text)
    is_right(read(mended))


def test_values_that_have_no_logarithm():
    text = "t,x\n0,-1.5\n1,-0.5\n2,0.5\n"
    assert "Pass log=False" in said(read, text, log=True)
    assert read(text, log=False).tolist() == [-1.5, -0.5, 0.5]


def test_a_position_is_safe_under_a_short_header():
    text = "t,x,days\n" + "".join(f"{t},7.5,{x},-1\n" for t, x in enumerate(VALUES))
    assert "A position is safe" in said(read, text, "days")
    assert read(text, 2).tolist() == VALUES


def test_a_workbook_whose_library_is_missing(monkeypatch):
    raw = workbook(S=[["t", "x"], *enumerate(VALUES)])
    with monkeypatch.context() as without:
        without.setitem(sys.modules, "openpyxl", None)
        assert "pip install openpyxl" in said(read, raw)
    is_right(read(raw))


def test_a_file_that_is_too_large(monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", len(PLAIN))
    wide = rows("t,y,x", *(f"{t},7.25" for t in range(5)))
    assert "only the columns you need, or load it with pandas" in said(read, wide, "x")
    is_right(read(PLAIN))
    is_right(wm.read_series(pd.read_csv(io.StringIO(wide)), "x"))


def test_a_saved_array():
    np.save(file := io.BytesIO(), np.arange(40.0))
    assert "np.load, goes straight to wm.msd" in said(read, file.getvalue())
    file.seek(0)
    np.testing.assert_allclose(wm.msd(np.load(file), 2), [0, 1, 4])


def test_a_table_whose_times_are_not_understood():
    days = pd.date_range("2021-03-01", periods=5)
    table = pd.DataFrame({"time": days.strftime("%a %b %d %H:%M:%S %Y"), "x": VALUES})
    assert "pandas.to_datetime" in said(wm.read_series, table)
    is_right(wm.read_series(table.assign(time=pd.to_datetime(table["time"]))))


def test_a_time_in_two_columns():
    table = pd.DataFrame({"t": [0, 0, 1, 1, 2], "ms": [0, 500] * 2 + [0], "x": VALUES})
    assert "join the parts into one column" in said(wm.read_series, table, "x")
    table["t"] += table.pop("ms") / 1000
    is_right(wm.read_series(table, "x"))


def test_months_and_days_without_a_year():
    table = pd.DataFrame(
        {"Month": [1, 1, 2, 2, 2], "Day": [30, 31, 1, 2, 3], "x": VALUES}
    )
    assert "no year. Add a column for it" in said(wm.read_series, table, "x")
    is_right(wm.read_series(table.assign(Year=2021), "x"))


def test_a_table_with_several_values_in_a_cell():
    table = pd.DataFrame({"x": ["0.5;1.5;2.5", "3.5;4.5"]})
    assert "each row holds one time" in said(wm.read_series, table)
    is_right(wm.read_series(table["x"].str.split(";").explode(ignore_index=True)))


# Tracks, which must give the MSD of the tracks that were written

MSD = wm.msd(TRACKS, 2)


def test_the_call_that_a_file_of_tracks_is_refused_with(tmp_path):
    SPOTS.to_csv(path := tmp_path / "spots.csv", index=False)
    call = re.search(r"wm\.read_tracks\(.*?\)", said(wm.read_series, path, "x"))[0]
    found = eval(call, {"wm": wm, "path": path, "columns": ["x", "y"]})
    np.testing.assert_allclose(wm.msd(found, 2), MSD)


def test_a_guess_at_the_tracks_is_overruled():
    table = SPOTS.rename(columns={"particle": "k"}).assign(frame=range(len(SPOTS)))
    assert "pass track=False if it is not" in said(wm.read_tracks, table)
    (track,) = wm.read_tracks(table, track=False).values()
    np.testing.assert_array_equal(track, SPOTS[["x", "y"]])


def test_tracks_whose_names_look_like_measurements():
    table = SPOTS.assign(particle=SPOTS["particle"] + 0.5)
    table = table.rename(columns={"particle": "radius"}).sort_values("frame")
    assert "Name one with track=" in said(wm.read_tracks, table)
    assert "use wm.read_tracks with track=" in said(wm.read_series, table, "x")
    np.testing.assert_allclose(wm.msd(wm.read_tracks(table, track="radius"), 2), MSD)


@pytest.mark.filterwarnings("ignore:::trackpy", "ignore:Starting with pandas version 4")
def test_spots_are_linked_first():
    spots = SPOTS.sort_values("frame").drop(columns="particle")
    assert "link the spots into tracks" in said(wm.read_tracks, spots)
    linked = trackpy.link(spots, 30, memory=10, link_strategy="recursive")
    np.testing.assert_allclose(wm.msd(wm.read_tracks(linked), 2), MSD)


def test_a_track_that_splits():
    text = "track,t,x\nA,0,0\nA,1,1\nA,2,2\nA,2,7\nA,3,3\nA,3,6\nB,0,20\nB,1,21\n"
    assert "branches of a track that splits" in said(wm.read_tracks, io.StringIO(text))
    cut = text.replace("A,2,7", "C,2,7").replace("A,3,6", "C,3,6")
    np.testing.assert_allclose(wm.msd(tracks(cut), 2), [0, 1, 4])


def test_two_films_that_number_their_tracks_alike():
    far = SPOTS.assign(x=SPOTS["x"] + 500)
    table = pd.concat([SPOTS.assign(film="a"), far.assign(film="b")], ignore_index=True)
    assert "a name of its own" in said(wm.read_tracks, table)
    table["particle"] = table.pop("film") + table["particle"].astype(str)
    np.testing.assert_allclose(wm.msd(wm.read_tracks(table), 2), MSD)


def test_metres_in_place_of_degrees():
    table = SPOTS.rename(columns={"x": "east", "y": "north"})
    table = table.assign(lon=table["east"] / 7e4, lat=47 + table["north"] / 1.1e5)
    assert "name columns in metres" in said(wm.read_tracks, table)
    np.testing.assert_allclose(wm.msd(wm.read_tracks(table, ["east", "north"]), 2), MSD)
