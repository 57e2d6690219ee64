"""`make refresh`, and nbval as the chapters' conftest sets it up."""

import copy
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_notebook, new_output

from wmctrw.book.tools import notebooks

ROOT = Path(__file__).parents[3]
DRAFT = """\
# %% [markdown]
# # Title

# %%
print("sum", end=" ", flush=True)
print(2 + 2)

# %% tags=["hide-input"]
from wmctrw.book import Slider, explore, figure, table
from IPython.display import display
import ipywidgets

table([[1.5]], ["x"])
display(ipywidgets.IntSlider())
display({"image/png": "AAAA", "text/plain": "<Figure>"}, raw=True)

def draw(ax, slope):
    ax.plot([0, slope])

fig, ax = figure()
explore(draw, fig, slope=Slider([1, 2], "Slope"), caption="c", alt="A line.")

# %% [markdown]
# #### Solution

# %% [markdown]
# #### Solution
"""


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("refresh")
    (folder / "draft.py").write_text(DRAFT)
    assert notebooks.refresh(folder / "a.ipynb", folder / "draft.py") == []
    return folder / "a.ipynb"


@pytest.mark.slow
def test_only_text_is_stored(refreshed):
    cells = notebooks.read(refreshed).cells
    assert [out.text for out in cells[2].outputs] == ["sum 4\n"]
    assert [out.data for out in cells[3].outputs] == [
        {"text/plain": "  x\n1.5"},
        {"text/plain": "Live figure: A line."},
    ]


def test_dressing_and_solutions_are_folded(refreshed):
    cells = notebooks.read(refreshed).cells
    assert "jupyter" not in cells[2].metadata
    assert cells[3].metadata.jupyter.source_hidden
    assert cells[4].metadata["jp-MarkdownHeadingCollapsed"]


def test_colab_folds_them_too(refreshed):
    notebook = notebooks.read(refreshed)
    folded = [cell.metadata.id for cell in notebook.cells[4:]]
    assert notebook.metadata.colab.collapsed_sections == folded
    assert len(set(folded)) == 2
    assert notebook.cells[3].metadata.cellView == "form"


def test_ids_are_distinct_and_the_same_each_time(refreshed):
    again = notebooks.read(refreshed.with_name("draft.py"))
    notebooks.normalise(again)
    ids = [cell.id for cell in notebooks.read(refreshed).cells]
    assert ids == [cell.id for cell in again.cells]
    assert len(set(ids)) == len(ids)


@pytest.mark.slow
def test_a_second_refresh_changes_nothing(refreshed, tmp_path):
    path = Path(shutil.copy(refreshed, tmp_path))
    notebooks.refresh(path)
    assert path.read_bytes() == refreshed.read_bytes()


@pytest.mark.slow
def test_a_notebook_that_raises_is_left_alone(refreshed, tmp_path):
    path = tmp_path / "a.ipynb"
    path.write_text(text := refreshed.read_text().replace("2 + 2", "2 // 0"))
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        notebooks.refresh(path)
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"execution_count": None}, "has not been run"),
        ({"source": "# NBVAL_IGNORE_OUTPUT"}, "opts out"),
        ({"metadata": {"tags": ["nbval-skip"]}}, "opts out"),
        ({"outputs": [new_output("stream", name="stderr", text="Oh")]}, "warns: Oh"),
        ({"outputs": [new_output("display_data", {"image/png": ""})]}, "than text"),
        (
            {"outputs": [new_output("display_data", {"text/plain": "<A at 0x1>"})]},
            "stray object",
        ),
    ],
)
def test_faults_are_named(refreshed, change, fault):
    notebook = notebooks.read(refreshed)
    notebook.cells[2].update(change)
    (found,) = notebooks.faults(notebook)
    assert fault in found


@pytest.mark.slow
def test_nbval_fails_what_it_should_and_nothing_else(refreshed, tmp_path):
    for name in "chapters/conftest.py", "tests/visible_cells.py":
        (tmp_path / name).parent.mkdir()
        shutil.copy(ROOT / name, tmp_path / name)
    notebook = notebooks.read(refreshed)
    stale, table = copy.deepcopy(notebook.cells[2:4])
    stale.outputs[0].text = "sum 5\n"
    table.outputs[0].data["text/plain"] = "  x\n1.6"
    stale.id, table.id = "stale", "table"
    needs_folded = new_code_cell("copy = fig", execution_count=1)
    notebook.cells[4:] = [stale, table, needs_folded]
    cleared = new_notebook(cells=[new_code_cell("1")], metadata=notebook.metadata)
    nbformat.write(notebook, tmp_path / "chapters/mixed.ipynb")
    nbformat.write(cleared, tmp_path / "chapters/cleared.ipynb")

    command = [sys.executable, "-m", "pytest", "--nbval", "--color=no"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    failed = re.findall(r"(?m)^(?:FAILED|ERROR) .*?(\w+)\.ipynb::Cell (\d)", run.stdout)
    assert sorted(failed) == [("cleared", "0"), *(("mixed", n) for n in "345")], (
        run.stdout
    )
    assert "A visible cell may not use" in run.stdout


def test_a_lone_notebook_says_what_it_lacks(tmp_path):
    without_packages = [sys.executable, "-I", "-S", "-c", notebooks.SETUP]
    run = subprocess.run(without_packages, capture_output=True, text=True)
    assert "This notebook lacks wmctrw." in run.stderr
    assert '%pip install "FOLDER[notebooks]"' in run.stderr
