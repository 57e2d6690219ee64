"""Derive student notebooks from the chapters: ``make handouts``."""

import argparse
import copy
import os
import re
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from wmctrw.book.tools import notebooks
from wmctrw.book.tools.exercises import Exercise, exercises
from wmctrw.book.tools.origin import locate

# The lecturer's and the developers' pages, which stay behind with the lectures.
WITHHELD = [f"reference/{page}.md" for page in ("teaching", "coursework", "developing")]
_LINK = re.compile(r"\[(?P<words>[^\[\]]*)\]\((?P<file>[^()\s:#]+)[^()\s:]*\)")


def handout(chapter: NotebookNode) -> NotebookNode:
    """Return a chapter with no outputs, and answer cells in place of its solutions."""
    notebook = copy.deepcopy(chapter)
    for exercise in reversed(exercises(notebook)):
        at = exercise.start + len(exercise.statement)
        notebook.cells[at : at + len(exercise.solution)] = _answer_cells(exercise)
    notebook.metadata.pop("colab", None)  # it lists the solutions
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


def _answer_cells(exercise: Exercise) -> list[NotebookNode]:
    """Give room for words, and for code unless a starter or a pencil will do."""
    name = "answer-" + exercise.number.replace(".", "-")
    cells = []
    has_starter = any(cell.cell_type == "code" for cell in exercise.statement)
    if exercise.kind != "pencil" and not has_starter:
        cells.append(new_code_cell("# Your code here.", id=f"{name}-code"))
    prompt = f"**Your answer to {exercise.number}.** *Double-click to write here.*"
    return [*cells, new_markdown_cell(prompt, id=name)]


def write_handouts(chapters: Path, folder: Path) -> list[Path]:
    """Write a handout for each notebook, with the pages and pictures they link to."""
    chapters, folder = chapters.resolve(), folder.resolve()
    sources = sorted(chapters.glob("*.ipynb"))
    if not sources:
        raise ValueError(f"There are no notebooks in {chapters}.")
    if folder == chapters:
        raise ValueError("Handouts would overwrite the chapters. Name another folder.")
    derived, origin = {}, locate(chapters.parent, os.environ)
    for source in sources:
        try:
            derived[folder / source.name] = handout(notebooks.read(source))
        except ValueError as error:
            raise ValueError(f"{source.name}: {error}") from None

    folder.mkdir(parents=True, exist_ok=True)
    for name in WITHHELD:
        (folder / name).unlink(missing_ok=True)  # an earlier version copied them
    copied: set[Path] = set()

    def follow(link: re.Match[str], base: Path) -> str:
        """Copy the file that a link leads to, or else leave only the link's words."""
        source = (base / link["file"]).resolve()
        name = Path(os.path.relpath(source, chapters))
        if name.as_posix() in WITHHELD or name.parts[:1] in [("..",), ("lectures",)]:
            return link["words"]
        if source.is_file() and source not in copied and source.suffix != ".ipynb":
            copied.add(source)
            content = source.read_bytes()
            if source.suffix == ".md":
                page = content.decode()
                content = _LINK.sub(lambda m: follow(m, source.parent), page).encode()
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return link[0]

    for path, notebook in derived.items():
        notebooks.name_repository(notebook, *origin)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = _LINK.sub(lambda m: follow(m, chapters), cell.source)
        notebooks.write(notebook, path)
    return list(derived)


def main() -> None:
    """Write the handouts of the folder named on the command line."""
    parser = argparse.ArgumentParser(description="Derive student notebooks.")
    parser.add_argument("chapters", type=Path)
    parser.add_argument("folder", type=Path, help="its handouts are overwritten")
    args = parser.parse_args()
    try:
        written = write_handouts(args.chapters, args.folder)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")
    print(f"{len(written)} handouts are in {args.folder}")


if __name__ == "__main__":
    main()
