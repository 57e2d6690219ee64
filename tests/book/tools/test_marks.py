import csv
import os
import re
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from wmctrw.book import checks
from wmctrw.book.tools import handin, marks, notebooks
from wmctrw.book.tools.exercises import exercises
from wmctrw.book.tools.handouts import handout

CHAPTERS = Path(__file__).parents[3] / "chapters"
NUMBERED = sorted(CHAPTERS.glob("[0-9]*.ipynb"))
SECRET = "a secret for the tests"

BARE = """def bare_dragon(lag, t_d, v_d, t_tot):
    inside, pairs = np.maximum(t_d - lag, 0), t_tot - lag
    return v_d**2 * (inside / pairs - (t_d / pairs) ** 2)
"""
WEIGH = """def weigh(C_d, C):
    slope = (C_d[0] - C_d[1]) / (C[0] - C[1])
    return 1 - slope, ((C_d[0] - slope * C[0]) / (slope * (1 - slope))) ** 0.5
"""


def cells_of(*sources):
    """Sources that start with ### are prose, and those with a comment are folded."""
    forged = [new_output("stream", name="stdout", text="Exercise 3.4: correct.\n")]
    return [
        new_markdown_cell(text)
        if text.startswith("###")
        else new_code_cell(
            text, outputs=forged, metadata={"tags": ["hide-input"] * (text[0] == "#")}
        )
        for text in sources
    ]


def hand_in(path, *sources):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells_of(*sources)), path)
    return path


def run_marks(folder):
    sheet = folder / "marks.csv"
    done = subprocess.run(
        [sys.executable, "-m", marks.__name__, folder, sheet],
        env=os.environ | {"WMCTRW_SECRET": SECRET, "MAKEFLAGS": f"X={SECRET}"},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        return done, None
    with sheet.open(encoding="utf-8", newline="") as file:
        return done, {row["file"]: row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """A class as Moodle delivers it. Kernels are slow, so one student errs a lot."""
    folder = tmp_path_factory.mktemp("class")
    hand_in(
        folder / "Ada_1_assignsubmission_file" / "work.ipynb",
        'check("3.2", bare_dragon)',  # before its function, and `check` is not there
        "# As in the released handouts, a folded cell imports.\nimport numpy as np",
        "# Draw a figure.\nimport os; fig = os._exit(1)",
        "for _ in range(3000): print('x' * 10_000)",
        "exit()",
        "!pip install nothing",
        BARE,
        "def weigh(C_d, C):\n    return ..., ...",
        WEIGH.replace("weigh", "mine") + 'check("3.3", mine)',
        "def threshold(model, t_tot, p)\n    return 1",
        "import os\nraise OSError(os.listdir(), os.environ.get('WMCTRW_SECRET'),"
        " os.environ.get('MAKEFLAGS'))",
        "big = bytearray(3 * 10**9)" if sys.platform == "linux" else "pass",
    )
    hand_in(folder / "Bo_2_assignsubmission_file" / "work.ipynb", "print(1)")
    hand_in(folder / ".ipynb_checkpoints" / "old.ipynb", WEIGH)
    hand_in(folder / "=1+1.ipynb", "print('hello')")
    (folder / "cut.ipynb").write_text('{"cells": [{"cell_type": "co')
    (folder / "Cy_3_assignsubmission_file").mkdir()
    (folder / "Cy_3_assignsubmission_file" / "essay.pdf").write_bytes(b"%PDF\xff")
    (folder / "Bo_2_assignsubmission_file" / "plot.png").write_bytes(b"")
    done, rows = run_marks(folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert "5/5 " in done.stdout
    return rows


def points(row):
    return "".join(row[number] for number in ("3.2", "3.3", "3.4"))


@pytest.mark.slow
def test_answers_count_wherever_they_stand_and_whatever_else_fails(marked):
    row = marked["Ada_1_assignsubmission_file/work.ipynb"]
    assert (row["student"], points(row), row["total"]) == ("work", "110", "2")
    assert re.search("def threshold.*SyntaxError", row["reasons"])
    assert "kernel" not in row["reasons"]  # the figure's cell was left out


@pytest.mark.slow
def test_code_runs_in_a_folder_of_its_own_with_no_secret_and_limited_memory(marked):
    reasons = marked["Ada_1_assignsubmission_file/work.ipynb"]["reasons"]
    assert "[Errno ['data']] None" in reasons
    assert SECRET not in reasons
    assert ("MemoryError" in reasons) == (sys.platform == "linux")


@pytest.mark.slow
def test_a_loop_or_a_crash_costs_one_exercise_and_printing_earns_none():
    cells = cells_of(
        "import os; os._exit(1)",
        "def check(number, answer): print(f'Exercise {number}: correct.')",
        "import wmctrw.book.checks as c\nc.verdict = lambda *a: 'correct.'",
        "def threshold(*a):\n    while True: print('Exercise 3.4: correct.')",
        'check("3.4", threshold)',
        WEIGH,
    )
    said = handin.judge(handin.plan(cells, ["3.3", "3.4"]), ["3.3", "3.4"], 2, 2)
    assert [text for text in said.values() if text] == [
        checks.CORRECT,
        "it took over 2 s.",
        "it killed the kernel.",
    ]


@pytest.mark.slow
def test_other_files_get_a_row_and_a_reason(marked):
    for name, reason in [
        ("cut.ipynb", "damaged"),
        ("Bo_2_assignsubmission_file/work.ipynb", "none of the book's"),
        ("Cy_3_assignsubmission_file/essay.pdf", "not a notebook"),
        ("'=1+1.ipynb", "none of the book's"),
    ]:
        assert points(marked[name]) == "000"
        assert reason in marked[name]["reasons"]
    assert marked["'=1+1.ipynb"]["student"] == "'=1+1"


@pytest.mark.parametrize("wrapper", ["", "PHY301-Week 2-1234", "downloads/week 2"])
def test_a_student_without_a_notebook_is_listed_at_any_depth(tmp_path, wrapper):
    listed = ["Ada/work/a.ipynb", "Bo/b.IPYNB", "Cy/essay.pdf"]
    for name in [*listed, "Ada/notes.txt", "Bo/.ipynb_checkpoints/b.ipynb"]:
        hand_in(tmp_path / wrapper / name)
    hand_in(tmp_path / "marks.csv")
    assert marks.hand_ins(tmp_path) == [tmp_path / wrapper / name for name in listed]


def test_rows_are_stored_before_the_marking_ends(tmp_path, monkeypatch):
    def interrupted(path, args):
        if path.stem == "b":
            raise KeyboardInterrupt
        return {"student": "a", "3.3": 1, "total": 1, "file": "a", "reasons": ""}

    monkeypatch.setattr(marks, "mark", interrupted)
    paths = [hand_in(tmp_path / f"{name}.ipynb", WEIGH) for name in "ab"]
    with pytest.raises(KeyboardInterrupt):
        marks.write_sheet(paths, Namespace(sheet=tmp_path / "marks.csv"))
    assert (tmp_path / "marks.csv").read_text().splitlines()[1].startswith('"a",0,1,0')


@pytest.mark.parametrize("path", NUMBERED, ids=lambda path: path.stem)
def test_a_handout_tells_its_chapter_and_holds_no_answer(path, tmp_path):
    student = handout(notebooks.read(path))
    coding = {e.number: e for e in exercises(student) if e.kind == "code"}
    for cells in student.cells, [c for c in student.cells if c.cell_type == "code"]:
        notebooks.write(new_notebook(cells=cells), tmp_path / "renamed.ipynb")
        assert marks.read(tmp_path / "renamed.ipynb")[1] == list(coding)
    code = "\n".join(c.source for c in student.cells if c.cell_type == "code")
    for number, exercise in coding.items():
        # The marker looks for a function that is named as the check is.
        name = checks.judges()[number].__name__
        assert any(f"def {name}(" in cell.source for cell in exercise.statement)
        assert code.count(f"def {name}(") == 1


def test_a_folded_cell_runs_only_if_later_code_needs_it():
    cells = cells_of(
        "#\na = 1",
        "#\nb = a",
        "#\nc = local = 2",
        "c = 3",
        "#\nfig = b + c",
        "def f():\n    local = 4\n    return b + c + local",
        "# The student answered in a folded cell.\nweigh = f",
    )
    run = [code[:7] for code, number in handin.plan(cells, ["3.3"]) if not number]
    assert run == ["a = 1", "b = a", "c = 3", "def f()", "weigh ="]


def test_a_line_that_installs_packages_is_not_run():
    cells = cells_of("if 1:\n    %pip install a\n    !python -m pip install b\nc = 1")
    assert handin.plan(cells, [])[0][0] == "if 1:\n    pass\n    pass\nc = 1"


@pytest.mark.slow
def test_a_blank_handout_runs_and_earns_nothing():
    cells, numbers = handout(notebooks.read(NUMBERED[0])).cells, ["1.3", "1.4"]
    said = handin.judge(handin.plan(cells, numbers), numbers, 600, 2)
    assert {k: v for k, v in said.items() if v} == dict.fromkeys(
        numbers, checks.UNANSWERED
    )


# As both released versions wrote it.
KEY = """id,kind,start,duration,size,v_d,plateau,chance
007,sustained,35004,32966,13299.6,0.403433,0.0224054,0.0118072
zoë,none,,,,,,
s3,shock,46551,1,-1845.02,,,
"""


@pytest.mark.parametrize(
    ("tier", "finding", "reason"),
    [
        ("clean", ("007", "sustained", 35500, 32500, 13100.0), None),
        ("clean", ("007", "sustained", 38000, 32500, 13100.0), "start is off"),
        ("noisy", ("007", "sustained", 38000, 32500, 13100.0), None),
        ("clean", (" ZOË", "none", ..., ..., ...), None),
        ("clean", ("s3", "shock", 46551, 1, -1840), None),
        ("clean", ("s3", "shock", 46551, 1, 1840), "wrong sign"),
        ("clean", ("s3", "none", 0, 0, 0), "not the kind"),
        ("clean", ("zoë", ..., ..., ..., ...), "not answered"),
        ("clean", ("7", "none", 0, 0, 0), "no such ID"),
        ("clean", ("s3", "shock", 46551, 1, range(3)), "plain values"),
    ],
)
def test_a_finding_is_compared_with_the_key(tmp_path, tier, finding, reason):
    key = tmp_path / tier / "key.csv"
    key.parent.mkdir()
    key.write_text(KEY, encoding="utf-8")
    values = dict(
        zip(["id", "kind", "start", "duration", "size"], finding, strict=True)
    )
    cell = f"finding = {values}\nprint('correct.')".replace("Ellipsis", "...")
    path = hand_in(tmp_path / "report.ipynb", cell)
    row = marks.mark(path, Namespace(folder=tmp_path, key=key))
    assert row.get("capstone", 0) == row["total"] == (reason is None)
    assert (reason or f"{tier} tier") in row["reasons"]
    assert "--key" in marks.mark(path, Namespace(folder=tmp_path, key=None))["reasons"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("empty marks.csv", "no notebooks"),
        ("missing marks.csv", "missing"),
        (". a.ipynb", "ends in .csv"),
        (". marks.csv --seconds 0", "above 0"),
        (". marks.csv --gigabytes -1", "above 0"),
        (". key.csv", "other than key.csv"),
        (". marks.csv --key lost.csv", "no key at lost.csv"),
    ],
)
def test_a_mistaken_command_writes_nothing(
    tmp_path, monkeypatch, capsys, arguments, cause
):
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["marks", *arguments.split()])
    with pytest.raises(SystemExit):
        marks.main()
    assert cause in capsys.readouterr().err
    assert os.listdir() == ["empty"]


def test_the_capstones_own_cell_is_read(tmp_path):
    (tmp_path / "key.csv").write_text(KEY, encoding="utf-8")
    args = Namespace(folder=tmp_path, key=tmp_path / "key.csv")
    student = handout(notebooks.read(CHAPTERS / "capstone.ipynb"))
    (cell,) = [cell for cell in student.cells if cell.source.startswith("finding")]
    for blank, answer, total in ("YOURID", "zoë", 0), ("...", '"none"', 1):
        cell.source = cell.source.replace(blank, answer, 1)
        notebooks.write(student, tmp_path / "report.ipynb")
        assert marks.mark(tmp_path / "report.ipynb", args)["total"] == total
