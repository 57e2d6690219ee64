"""Run the chapters and store them in one form, with their text and no pictures.

``python -m wmctrw.book.tools.notebooks chapters/*.ipynb`` is ``make refresh``.
"""

import argparse
import os
import sys
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output

SOLUTION = "#### Solution"
#: The tags of the cells whose code the site does not show at first.
FOLDED = {"hide-input", "remove-input", "hide-cell", "remove-cell"}

SETUP = """\
# Away from the book's own environment, say what is missing.
try:
    __import__("wmctrw.book")
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"This notebook lacks {error.name}. In a new cell, run\\n"
        '    %pip install "wmctrw[notebooks] @ git+ADDRESS"\\n'
        "with the address of the book's repository, or\\n"
        '    %pip install "FOLDER[notebooks]"\\n'
        "with the path of a copy of it. Then restart the kernel."
    ) from None"""

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def read(path: Path) -> NotebookNode:
    """Read a notebook, or a draft in jupytext's percent format."""
    if path.suffix == ".ipynb":
        return nbformat.read(path, as_version=4)
    import jupytext

    notebook = jupytext.read(path, fmt="py:percent")
    for cell in notebook.cells:
        del cell["id"]  # random, so `normalise` replaces it
    return notebook


def write(notebook: NotebookNode, path: Path) -> None:
    """Store a notebook with the same bytes on every system."""
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def tags(cell: NotebookNode) -> list[str]:
    """Return the tags of a cell."""
    return cell.metadata.get("tags", [])


def is_solution_heading(cell: NotebookNode) -> bool:
    """Tell whether a worked solution starts at this cell."""
    return cell.cell_type == "markdown" and cell.source.strip() == SOLUTION


def normalise(notebook: NotebookNode) -> None:
    """Give a notebook the set-up cell, its folds, cell ids and no other metadata."""
    cells = [
        cell
        for cell in notebook.cells
        if cell.source.strip() and "setup" not in tags(cell)
    ]
    if code := [i for i, cell in enumerate(cells) if cell.cell_type == "code"]:
        setup = new_code_cell(SETUP, id="setup", execution_count=1)
        setup.metadata.tags = ["setup", "remove-cell"]
        cells.insert(code[0], setup)

    taken: set[str | None] = {None}
    for cell in cells:
        # A draft's cells have no ids yet, and two of them may have the same text.
        while cell.get("id") in taken:
            cell.id = sha256(cell.get("id", cell.source).encode()).hexdigest()[:8]
        taken.add(cell.id)
        kept = [key for key in ("tags", "mystnb") if cell.metadata.get(key)]
        cell.metadata = NotebookNode({key: cell.metadata[key] for key in kept})
        # JupyterLab and Colab each have their own words for a fold.
        if {"hide-input", "remove-input", "hide-cell", "setup"} & set(tags(cell)):
            cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
        if is_solution_heading(cell):
            cell.metadata.update({"jp-MarkdownHeadingCollapsed": True, "id": cell.id})

    notebook.cells = cells
    notebook.metadata = nbformat.from_dict(METADATA)
    if solutions := [cell.id for cell in cells if is_solution_heading(cell)]:
        notebook.metadata.colab = {"collapsed_sections": solutions}
    notebook.nbformat_minor = 5


def name_repository(notebook: NotebookNode, address: str | None, branch: str) -> None:
    """Put the real install line into the set-up cell, if the address is known."""
    for cell in notebook.cells:
        if address and "setup" in tags(cell):
            where = address if branch == "main" else f"{address}@{quote(branch)}"
            cell.source = SETUP.replace("ADDRESS", where).replace(
                "with the address of the book's repository, or", "or"
            )


def text_outputs(outputs: Iterable[NotebookNode]) -> list[NotebookNode]:
    """Keep what a cell printed, and the text of its values, tables and figures."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if output.output_type == "stream":
            if kept and kept[-1].get("name") == output.name:
                kept[-1].text += output.text
            else:
                kept.append(new_output("stream", name=output.name, text=output.text))
        elif _is_text(output.get("data", {})):
            text = {"text/plain": output.data["text/plain"]}
            kept.append(new_output("display_data", data=text))
    return kept


def _is_text(data: dict[str, str]) -> bool:
    """Tell words that stand for an output from the repr of a picture or a widget."""
    text = data.get("text/plain", "")
    if set(data) == {"text/plain", "text/html"}:
        return not text.startswith("<")
    return set(data) == {"text/plain"} or text.startswith("Live figure:")


def run(notebook: NotebookNode, folder: Path) -> None:
    """Run every cell in a new kernel, in `folder`, and keep the text outputs."""
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        extra_arguments=["--log-level=ERROR"],
    )
    client.execute(cwd=str(folder), env=os.environ | {"WMCTRW_PROGRESS": "0"})
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = text_outputs(cell.outputs)


def faults(notebook: NotebookNode) -> list[str]:
    """List what would keep nbval from comparing a stored notebook strictly."""
    found = []
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in code:
        where = f"The cell that starts {cell.source.splitlines()[:1]}"
        if cell.execution_count is None:
            found.append(f"{where} has not been run.")
        if "NBVAL_" in cell.source or any(t.startswith("nbval") for t in tags(cell)):
            found.append(f"{where} opts out of the comparison.")
        if cell.outputs != text_outputs(cell.outputs):
            found.append(f"{where} stores more than text.")
        for output in cell.outputs:
            if output.get("name") == "stderr":
                found.append(f"{where} warns: {output.text.strip()}")
            if " at 0x" in output.get("data", {}).get("text/plain", ""):
                found.append(f"{where} shows a stray object. End it with a semicolon.")
    if not any(cell.outputs for cell in code):
        found.append("No cell has stored text to compare.")
    return found


def refresh(path: Path, draft: Path | None = None) -> list[str]:
    """Run the notebook at `path`, or a draft of it, store it and list its faults.

    If a cell raises, the file is left as it was.
    """
    notebook = read(draft or path)
    normalise(notebook)
    run(notebook, path.parent)
    normalise(notebook)
    write(notebook, path)
    return faults(notebook)


def main() -> None:
    """Refresh the notebooks named on the command line."""
    parser = argparse.ArgumentParser(description="Refresh notebooks' stored text.")
    parser.add_argument("notebooks", nargs="+", type=Path)
    parser.add_argument("--draft", type=Path, help="take the cells from this .py file")
    args = parser.parse_args()
    if args.draft and len(args.notebooks) > 1:
        parser.error("--draft makes one notebook: name only that one")
    for path in args.notebooks:
        if path.suffix != ".ipynb":
            parser.error(f"{path} is not an .ipynb file: give a draft with --draft")
        if not (args.draft or path).is_file():
            parser.error(f"there is no file {args.draft or path}")

    failed = False
    for path in args.notebooks:
        try:
            found = refresh(path, args.draft)
        except CellExecutionError as error:
            found = [f"Left unchanged. {error}"]
        print(f"{path}:", "\n  ".join(["", *found]) if found else "refreshed")
        failed |= bool(found)
    sys.exit(failed)


if __name__ == "__main__":
    main()
