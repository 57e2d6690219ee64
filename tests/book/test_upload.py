"""The upload panel, driven as the browser drives it."""

import datetime
import html
import io
import re

import numpy as np
import pandas as pd
import pytest

import wmctrw as wm
from wmctrw.book import upload
from wmctrw.book.datasets import data_path
from wmctrw.book.figures import pictures

CALM = 500 + np.random.default_rng(1).normal(size=200).cumsum().round(4)
SHOCKED = CALM + 300 * (np.arange(200) > 120)
FRAME = pd.DataFrame(
    {"calm": CALM, "shocked": SHOCKED}, pd.bdate_range("2020-01-01", periods=200)
)


def send(content, name="mine.csv", panel=None):
    panel = panel or upload.Panel()
    raw = content.encode() if isinstance(content, str) else content
    now = datetime.datetime.now(datetime.UTC)
    file = {"name": name, "type": "", "size": len(raw), "last_modified": now}
    if hasattr(panel.button, "_counter"):  # ipywidgets 7
        panel.button.metadata, panel.button.data = [file | {"last_modified": 0}], [raw]
        panel.button._counter += 1
    else:
        panel.button.value = [file | {"content": memoryview(raw)}]
    return panel


def choose(panel, question, answer):
    menu = [m for m in panel.menus.children if m.description == question][-1]
    (menu.label,) = (text for text, _ in menu.options if text.startswith(answer))


def words(widget):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", widget.value)).split())


def verdict_on(series):
    return " ".join(str(wm.detect(series)).split())


def test_upload_choose_a_column_and_take_logs():
    panel = send(FRAME.to_csv())
    assert "Several columns" in words(panel.message)
    assert not panel.verdict.value
    choose(panel, "Column", "shocked")
    assert verdict_on(FRAME["shocked"]) in words(panel.verdict)
    assert "a shock dragon-king" in words(panel.verdict)
    picture = panel.image.value
    choose(panel, "Column", "calm")
    assert verdict_on(FRAME["calm"]) in words(panel.verdict)
    assert panel.image.value != picture
    panel.log.value = True
    assert verdict_on(np.log(FRAME["calm"])) in words(panel.verdict)
    assert "read_series('mine.csv', column='calm', log=True)" in words(panel.verdict)


def test_every_ambiguity_of_a_text_file_is_settled_in_turn():
    months = pd.date_range("2000-01-01", periods=200, freq="MS")
    rows = [
        f"{t:%d/%m/%Y};{t:%Y}-12-31;{x / 100:.3f};7".replace(".", ",")
        for t, x in zip(months, SHOCKED, strict=True)
    ]
    lines = ["from;to;x;y", rows[0], *rows, "01/09/2016;2016-12-31;shut;7"]
    panel = send("\n".join([*lines, "01/10/2016;2016-12-31;void;7"]))
    for question, answer in [
        ("Time column", "from"),
        ("Column", "x"),
        ("Drop the rows that hold", "shut"),
        ("Drop the rows that hold", "void"),
        ("Decimal mark", "comma"),
        ("Dates start with", "the day"),
        ("Of repeated times, keep the", "last"),
    ]:
        assert not panel.verdict.value
        choose(panel, question, answer)
    expected = pd.Series([float(f"{x / 100:.3f}") for x in SHOCKED], months)
    assert verdict_on(expected) in words(panel.verdict)
    assert "Dropped 2 of 203 rows" in words(panel.message)


def test_another_sheet_is_asked_about_afresh():
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        FRAME.to_excel(writer, sheet_name="both")
        FRAME["calm"].rename("other").to_excel(writer, sheet_name="one")
    panel = send(file.getvalue(), "mine.xlsx")
    choose(panel, "Sheet", "both")
    choose(panel, "Column", "shocked")
    assert verdict_on(FRAME["shocked"]) in words(panel.verdict)
    choose(panel, "Sheet", "one")
    assert verdict_on(FRAME["calm"]) in words(panel.verdict)


def test_unreadable_times_can_be_ignored():
    panel = send("Date,x\n" + "".join(f"dzień {i},{x}\n" for i, x in enumerate(CALM)))
    assert "Row 2 holds the time" in words(panel.message)
    panel.untimed.value = True
    assert verdict_on(CALM) in words(panel.verdict)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (bytes(range(256)), "neither text"),
        ("x\n1.5\n2.5\n", "too short"),
        ("1.5\n" * 50, "constant"),
        ("1.5\n-2.5\n" * 50, "Row 2 holds -2.5, which has no logarithm"),
    ],
)
def test_a_bad_file_gives_the_cause_and_clears_the_last_result(content, message):
    panel = upload.Panel(log=True)
    panel.open("good.csv", FRAME.to_csv().encode(), "calm")
    assert "Verdict" in words(panel.verdict)
    send(content, panel=panel)
    assert message in words(panel.message)
    assert not panel.verdict.value
    assert not panel.menus.children
    assert panel.image.layout.display == "none"


def test_names_stay_text():
    name = r"<b>US$ & \frac{ 円$</b>"
    panel = send(FRAME["calm"].rename(name).to_csv(), "<i>a</i>.csv")
    assert f"<i>a</i>.csv, column {name}:" in words(panel.message)
    assert "Verdict" in words(panel.verdict)
    assert not re.search("<[bi]>", panel.message.value + panel.verdict.value)


def test_the_figure_has_the_evidence_and_a_vaf_that_skips_a_hole():
    series = FRAME["shocked"].reset_index(drop=True).drop(range(20, 70))
    report = wm.detect(series)
    shock, _, top, bottom = upload.draw(series, report, log=False).axes
    assert np.isnan(top.lines[0].get_ydata()).nonzero()[0].tolist() == [20]
    assert top.lines[-1].get_ydata().tolist() == SHOCKED[120:122].tolist()
    assert shock.lines[-3].get_ydata().tolist() == report.shock.evidence.sizes.tolist()
    u = series.reindex(range(200)).diff().to_numpy()
    a, b = (v[~np.isnan(u[1:] * u[:-1])] for v in (u[1:], u[:-1]))
    lag_one = (np.mean(a * b) - a.mean() * b.mean()) / np.nanvar(u)
    assert bottom.lines[-1].get_ydata()[0] == pytest.approx(lag_one)


def test_a_track_is_chosen_and_the_code_reads_the_same(tmp_path, monkeypatch):
    tracks = {
        k: pd.DataFrame({"x": x, "y": CALM}) for k, x in enumerate([CALM, SHOCKED])
    }
    text = pd.concat(tracks, names=["particle", "frame"]).to_csv()
    panel = send(text)
    assert "'particle' names 2 tracks" in words(panel.message)
    choose(panel, "Track", "1")
    choose(panel, "Column", "x")
    assert verdict_on(tracks[1]["x"]) in words(panel.verdict)
    choose(panel, "Track", "0")
    assert verdict_on(tracks[0]["x"]) in words(panel.verdict)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text(text)
    code = re.search(r"series = (.*) print", words(panel.verdict))[1]
    assert eval(code).tolist() == CALM.tolist()
    choose(panel, "Track", "none")
    assert "The times start again" in words(panel.message)


def test_what_a_note_suggests_is_offered():
    seconds = 1_600_041_600 + 86_400 * np.arange(200)
    frame = pd.DataFrame({"x": CALM, "who": np.repeat(["A", "B"], 100)}, seconds)
    frame.iloc[50, 0] = -99.99
    panel = send(frame.to_csv())
    choose(panel, "Drop the rows that hold", "-99.99")
    choose(panel, "Times are Unix time, in", "s")
    assert "199 values, from 2020-09-14" in words(panel.message)
    choose(panel, "Tracks are named in", "who")
    choose(panel, "Track", "B")
    assert "100 values, from 2020-12-23" in words(panel.message)


def test_a_second_mark_is_offered_after_the_first():
    series = pd.Series(CALM, name="x", copy=True)
    series.iloc[[50, 70]] = -99.99, 9999
    panel = send(series.to_csv(index_label="t"))
    choose(panel, "Drop the rows that hold", "-99.99")
    panel.questions[-1].index = 1
    assert "198 values" in words(panel.message)
    assert "missing=['-99.99', '9999']" in words(panel.verdict)


def test_a_notebook_gets_the_widget_and_no_tex(monkeypatch):
    shown, panel = [], upload.Panel(log=True)
    monkeypatch.setattr(upload, "Panel", lambda log: panel)
    monkeypatch.setattr(upload, "display", lambda bundle, raw: shown.append(bundle))
    upload.upload(data_path("ecb-rates.csv"), "CHF", log=True)
    view = shown[0]["application/vnd.jupyter.widget-view+json"]
    assert view["model_id"] == panel.box.model_id
    assert "2015-01-15" in words(panel.verdict)
    assert not re.search(r"[$\\]", words(panel.message) + words(panel.verdict))


def test_the_website_gets_a_worked_example(monkeypatch, tmp_path):
    shown = []
    monkeypatch.setenv(pictures.STORE_VARIABLE, str(tmp_path))
    monkeypatch.setattr(upload, "display", lambda bundle, raw: shown.append(bundle))
    upload.upload(data_path("ecb-rates.csv"), "CHF", log=True)
    assert set(shown[0]) == {"text/plain", "text/html"}
    for part in ("make lab", "<img", "Verdict", "2015-01-15"):
        assert part in shown[0]["text/html"]
