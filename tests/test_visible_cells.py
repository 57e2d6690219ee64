"""The code that a reader can see tells the whole story."""

import ast
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from visible_cells import watch

from wmctrw.book.tools import notebooks
from wmctrw.book.tools.exercises import exercises
from wmctrw.book.tools.notebooks import FOLDED

CHAPTERS = Path(__file__).parents[1] / "chapters"
NOTEBOOKS = sorted(CHAPTERS.glob("*.ipynb"))
WITH_PROGRAM = [p for p in NOTEBOOKS if p.name[0].isdigit() or p.stem == "index"]

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(path):
    return [cell for cell in notebooks.read(path).cells if cell.cell_type == "code"]


def core(cells):
    """Leave out each detour, which runs to the next heading of its level or above."""
    depth = 0
    for cell in cells:
        prose = cell.source if cell.cell_type == "markdown" else ""
        for marks, title in re.findall(r"^(#+) (.*)", prose, re.MULTILINE):
            if not depth or len(marks) <= depth:
                depth = len(marks) if title.startswith("Detour:") else 0
        if not depth:
            yield cell


def visible_code(path, choose):
    notebook = notebooks.read(path)
    solutions = {cell.id for e in exercises(notebook) for cell in e.solution}
    return "\n".join(
        cell.source
        for cell in choose(notebook.cells)
        if cell.cell_type == "code"
        and cell.id not in solutions
        and not FOLDED & set(notebooks.tags(cell))
    )


@each_notebook
@pytest.mark.parametrize("choose", [iter, core], ids=["visible cells", "core"])
def test_the_code_is_plain_python_and_defines_its_own_names(path, choose):
    # nbval shows that it also runs alone: see visible_cells.py.
    done = subprocess.run(
        [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", "-"],
        input=visible_code(path, choose).encode(),
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout.decode()


@pytest.mark.parametrize("path", WITH_PROGRAM, ids=lambda path: path.stem)
def test_has_one_short_program_that_stands_alone(path):
    (cell,) = [c for c in code_cells(path) if "program" in notebooks.tags(c)]
    assert not FOLDED & set(notebooks.tags(cell))
    assert len(cell.source.splitlines()) <= 30
    imported = set()
    for node in ast.walk(ast.parse(cell.source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", alias.name) for alias in node.names]
            imported.update(name.partition(".")[0] for name in names)
    reads_a_file = {"pandas"} if "no-link" in notebooks.tags(cell) else set()
    assert imported <= {"numpy", "matplotlib", "scipy"} | reads_a_file
    number = path.name[:2].lstrip("0")
    tests = "test_index.py" if path.stem == "index" else f"test_chapter{number}.py"
    assert (Path(__file__).parent / "programs" / tests).exists()


@each_notebook
def test_each_plain_plot_has_alt_text(path):
    plots = [cell for cell in code_cells(path) if "plt.show()" in cell.source]
    images = [(c.source, c.metadata.get("mystnb", {}).get("image", {})) for c in plots]
    assert [source for source, image in images if not image.get("alt")] == []


@each_notebook
def test_the_first_line_of_a_folded_cell_says_what_it_does(path):
    # That line is all that JupyterLab shows of it.
    folded = [c.source for c in code_cells(path) if FOLDED & set(notebooks.tags(c))]
    assert [source[:60] for source in folded if not source.startswith("# ")] == []


SEEN = """
import numpy as np, pandas as pd, wmctrw as wm
x, rng, found = np.zeros(3), np.random.default_rng(1), {"a": [1]}
frame, model, n = pd.DataFrame({"a": [1.0]}), wm.Model(), 1000
class Box: pass
box = Box()
def later(): return y
"""


@pytest.mark.parametrize(
    ("folded", "visible", "needed"),
    [
        ("y = 1", "y", "y"),
        ("y = 1", "later()", "y"),
        ("import math", "math.pi", "math"),
        ("n = 5", "n", "n"),
        ("model = wm.Model(N=5)", "model", "model"),
        ("def later(): pass", "later()", "later"),
        ("x[1:] += 1", "x", "x"),
        ("found['a'].append(2)", "found", "found"),
        ("frame['b'] = 2", "frame", "frame"),
        ("box.size = 2", "box", "box"),
        ("rng.random()", "rng", "rng"),
        ("y = 1", "y = 2; later()", None),
        ("y, n = x + 1, 10**3; import numpy as np", "x, n, np, rng, frame, box", None),
    ],
)
def test_nbval_takes_away_what_a_folded_cell_did(folded, visible, needed):
    names, hooks = {"__name__": "__main__"}, {}
    events = SimpleNamespace(register=hooks.__setitem__)
    own = {"__name__", "__builtins__"}
    watch(
        SimpleNamespace(user_ns=names, user_ns_hidden=own, events=events),
        {SEEN, visible},
    )

    def run(code):
        info, error = SimpleNamespace(raw_cell=code), None
        hooks["pre_run_cell"](info)
        try:
            exec(code, names)
        except NameError as caught:
            error = caught
        hooks["post_run_cell"](SimpleNamespace(info=info, error_in_exec=error))
        return error and error.name

    assert [run(SEEN), run(folded), run(visible)] == [None, None, needed]
    assert needed is None or needed in names  # later folded cells still have it
