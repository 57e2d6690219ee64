"""Read a chapter's exercises out of its cells."""

import re
from dataclasses import dataclass, field

from nbformat import NotebookNode

from wmctrw.book.tools.notebooks import SOLUTION, is_solution_heading

_TITLE = re.compile(r"### Exercise (\w+\.\d+): .+ \((pencil|code|open-ended)\)")
_FENCED = re.compile(r"^(```|~~~).*?^\1", re.MULTILINE | re.DOTALL)
_HEADING = re.compile(r"^#{1,3} .*", re.MULTILINE)
_LOOKS_LIKE_SOLUTION = re.compile(r"^#+\s*solutions?\W*$", re.MULTILINE | re.IGNORECASE)


@dataclass
class Exercise:
    """The cells that set an exercise, and those from its solution's heading on."""

    number: str
    kind: str
    start: int  # the place of its first cell in the notebook
    statement: list[NotebookNode] = field(default_factory=list)
    solution: list[NotebookNode] = field(default_factory=list)


def exercises(notebook: NotebookNode) -> list[Exercise]:
    """List the exercises. Each runs to the next heading of level 3 or above.

    Raises
    ------
    ValueError
        Where it is unclear what is solution, which could then leak into a handout.
    """
    found: list[Exercise] = []
    part = None
    for place, cell in enumerate(notebook.cells):
        prose = _FENCED.sub("", cell.source) if cell.cell_type == "markdown" else ""
        for heading in _HEADING.findall(prose):
            if found and part is found[-1].solution and not _HEADING.match(prose):
                raise ValueError(f"Start a new cell at the heading {heading!r}.")
            part = None
            if title := _TITLE.fullmatch(heading.strip()):
                found.append(Exercise(title[1], title[2], place))
                part = found[-1].statement
            elif heading.startswith("### Exercise"):
                raise ValueError(
                    f"Write {heading!r} as '### Exercise 3.1: Title (kind)', "
                    "where kind is pencil, code or open-ended."
                )
        if part is not None and is_solution_heading(cell):
            part = found[-1].solution
        elif _LOOKS_LIKE_SOLUTION.search(prose):
            raise ValueError(
                f"A solution starts with a cell that is only {SOLUTION!r}, after its "
                f"exercise. Mend the cell that starts {cell.source[:40]!r}."
            )
        if part is not None:
            part.append(cell)
    return found
