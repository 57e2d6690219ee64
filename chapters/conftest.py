"""Make `pytest --nbval` compare all text, and watch each kernel."""

import os
from pathlib import Path

import pytest
from nbval.plugin import NbCellError

from wmctrw.book.tools import notebooks
from wmctrw.book.tools.exercises import exercises

WATCHER = Path(__file__).parents[1] / "tests" / "visible_cells.py"

os.environ["WMCTRW_PROGRESS"] = "0"
os.environ["WMCTRW_CHECK_SLIDERS"] = "1"  # draw each slider's ends


def pytest_itemcollected(item):
    if hasattr(item, "compare_outputs"):
        compare = item.compare_outputs
        item.compare_outputs = lambda fresh, stored: compare(
            notebooks.text_outputs(fresh), stored
        )


def pytest_runtest_setup(item):
    # nbval passes a cleared notebook, having nothing to compare.
    if getattr(item, "cell_num", None) == 0:
        faults = notebooks.faults(item.parent.nb)
        if faults:
            advice = "Run `make refresh` and mend what it reports."
            pytest.fail("\n".join([*faults, advice]), pytrace=False)


def watch_visible_cells(notebook, kernel):
    solutions = {
        cell.id for e in exercises(notebook) for cell in e.solution
    }
    visible = [
        cell.source
        for cell in notebook.cells
        if cell.cell_type == "code"
        and cell.id not in solutions
        and not notebooks.FOLDED & set(notebooks.tags(cell))
    ]
    watch = f"__import__('runpy').run_path({str(WATCHER)!r})['watch']"
    code = f"{watch}(get_ipython(), {visible!r})"
    reply = kernel.kc.execute_interactive(code, silent=True)
    assert reply["content"]["status"] == "ok"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if getattr(item, "cell_num", None) == 0:
        watch_visible_cells(item.parent.nb, item.parent.kernel)
    try:
        yield
    except NbCellError as error:
        if "NameError" in (error.inner_traceback or ""):
            error.inner_traceback += (
                "\nA visible cell may not use a name that a folded "
                "cell or a solution has set, or has changed in place."
            )
        raise
    if hasattr(item, "cell_num"):
        pid = item.parent.kernel.km.provisioner.pid
        status = Path(f"/proc/{pid}/status")  # only Linux has it
        if status.exists():
            kB = status.read_text().split("VmHWM:")[1].split()[0]
            assert int(kB) < 1e6, "Binder would stop this kernel."
