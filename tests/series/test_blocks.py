"""A file that is read block by block gives what it gives when read row by row."""

from contextlib import suppress
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from test_series import notes, read

from wmctrw.series import ReadError, body, lines

SEEDED = settings(
    derandomize=True,
    max_examples=50,
    deadline=None,
    database=None,
    phases=[Phase.generate],
)
FORMS = [
    "%Y-%m-%d %H:%M",
    "%d.%m.%Y %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%f",
    "%d-%b-%Y %I:%M %p",
]


def in_blocks(text, *args, **options):
    """Read a few kilobytes as a large file is read."""
    with mock.patch.multiple(lines, BLOCK=900, EDGE=150, GLIMPSE=30):
        return read(text, *args, **options)


def outcome(reader, text):
    try:
        series = reader(text, "x")
    except ReadError as error:
        return str(error)
    return series.to_dict(), series.index.dtype, notes(series)


@st.composite
def layouts(draw):
    """Return a known series, and the lines of a file that holds it."""
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    sep, mark = draw(st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", "|."]))
    form = draw(st.sampled_from([None, None, *FORMS]))
    times = (
        pd.date_range("2020-01-10", periods=200, freq="h") if form else np.arange(200)
    )
    x = pd.Series(rng.normal(0, 10.0 ** rng.integers(-8, 8), 200), times)
    columns = {
        "time": times.strftime(form) if form else times,
        "x": [repr(v).replace(".", mark) for v in x.tolist()],
        "other": draw(st.sampled_from(["7", "ok", "5%", '"a b"'])),
    }
    table = pd.DataFrame(columns).astype(str)
    lost = rng.random(200) < draw(st.sampled_from([0, 0.03]))
    table.loc[lost, "x"] = draw(st.sampled_from(["NaN", "n/a", "#N/A", "-", "nUll"]))
    table = table[draw(st.permutations(list(table)))][:: draw(st.sampled_from([1, -1]))]
    if table.columns[0] == "other":
        table["other"] = "ok"
    rows = [sep.join(row) for row in table.to_numpy()]
    for line in draw(
        st.lists(st.sampled_from(["", '# 12" pipe', sep * 2]), max_size=3)
    ):
        rows.insert(rng.integers(200), line)
    above = draw(st.sampled_from([[], ["Title", ""], ["# a remark, in run 5"] * 40]))
    below = draw(st.sampled_from([[], ["End of record"], ["All done"] * 40]))
    return x[~lost], [*above, sep.join(table), *rows, *below]


@SEEDED
@given(
    layouts(),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_a_known_series_comes_back(layout, end, encoding):
    x, rows = layout
    assert in_blocks(end.join(rows).encode(encoding), "x").to_dict() == x.to_dict()


@SEEDED
@given(
    layouts(),
    st.integers(60, 180),
    st.integers(0, 30),
    st.sampled_from([*'x,; "-e:9\n', "inf", "True"]),
)
def test_a_slip_has_the_same_outcome_wherever_it_lies(layout, row, place, slip):
    _, rows = layout
    rows[row] = rows[row][:place] + slip + rows[row][place:]
    assert outcome(in_blocks, "\n".join(rows)) == outcome(read, "\n".join(rows))


@SEEDED
@given(
    st.sampled_from([b"", b"t,x\n1,", b"\x1f\x8b", b"BZh", b"PK\3\4", b"\xff\xfe"]),
    st.binary(max_size=60),
)
def test_any_bytes_give_a_series_or_a_read_error(start, rest):
    with suppress(ReadError):
        assert np.isfinite(read(start + rest)).all()


@pytest.mark.parametrize("text", ["1," * 30_000, "1" * 5_000_000], ids=["wide", "long"])
def test_an_endless_row_is_refused(text):
    with pytest.raises(ReadError, match="not one that the reader knows"):
        read(text)


LONG = ["t,x,track", *(f"{t},{t % 7}.5,A" for t in range(900))]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("499,oops,A", "Row 501 .*'oops'"),
        ("499,inf,A", "Row 501 .*'inf'"),
        ("soon,1.5,A", "Row 501.*soon"),
        ("499,1,234.5,7", "Row 501 has 4 cells"),
        ('499,1.5,"A', "Row 501 opens a quote"),
        ("498,1.5,A", "repeated, in rows 500, 501"),
        ("499,1.5,B", "'track' names several tracks"),
    ],
)
def test_a_bad_row_outside_the_sample_is_named(row, message):
    with pytest.raises(ReadError, match=message):
        in_blocks("\n".join([*LONG[:500], row, *LONG[501:]]))


def test_a_header_printed_again_is_skipped_wherever_it_lies():
    for row in 3, 500, 901:
        series = in_blocks("\n".join([*LONG[:row], LONG[0], *LONG[row:]]))
        assert series.to_dict() == {t: t % 7 + 0.5 for t in range(900)}
        assert ("printed again" in notes(series)) == (row < 901)


def test_a_marker_that_is_a_time_too():
    text = "t,x\n" + "".join(f"{9.5 + t / 1000:.3f},1.5\n" for t in range(900))
    assert len(in_blocks(text, missing="9.999")) == 900


def test_rows_keep_their_numbers_past_cells_of_several_lines():
    rows = [f'{t},{"" if t == 700 else 1.5},"two\nlines"' for t in range(900)]
    assert "no value: row 1402." in notes(in_blocks("\n".join(["t,x,remark", *rows])))


def test_a_mark_that_the_sample_does_not_settle_is_asked_for():
    rows = [f"{t};{'1.234' if t == 500 else t}" for t in range(900)]
    with pytest.raises(ReadError, match=r"Row 502 holds '1\.234'"):
        in_blocks("\n".join(["t;x", *rows]))


@pytest.mark.parametrize("sep", [",", ";", " "])
@pytest.mark.parametrize("dated", ["", "%Y-%m-%dT%X", "%d.%m.%Y~%X"])
def test_a_clean_body_is_left_to_pandas(sep, dated):
    times = (
        pd.date_range("2019-12-31", periods=9000, freq="s")
        if dated
        else np.arange(9000)
    )
    x = pd.Series(np.random.default_rng(1).normal(size=9000), times, name="x")
    x.iloc[4000] = np.nan
    text = x.to_csv(sep=sep, index_label="t", na_rep="NaN", date_format=dated or None)
    text = text.replace("~", " ")  # with no quotes
    spy = {"autospec": True, "side_effect": body.Body._split}
    with mock.patch.object(body.Body, "_split", **spy) as split:
        assert read(text).to_dict() == x.dropna().to_dict()
    assert sum(len(call.args[1]) for call in split.call_args_list) < 1000
