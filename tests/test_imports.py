"""Imports run one way, counting those inside functions and those made for types."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(
        ".__init__"
    ): path
    for path in ROOT.glob("wmctrw/**/*.py")
}


def imported(path):
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{home}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else home for name in names)


GRAPH = {name: set(imported(path)) for name, path in FILES.items()}


def users(*packages):
    """Return the parts of wmctrw that import anything from these packages."""
    prefixes = tuple(f"{package}." for package in packages)
    return {
        ".".join(name.split(".")[:2])
        for name, found in GRAPH.items()
        if any(f"{other}.".startswith(prefixes) for other in found)
    }


def test_no_files_import_each_other():
    order = list(TopologicalSorter(GRAPH).static_order())  # a cycle raises an error
    assert order.index("wmctrw.fitting.report") < order.index("wmctrw.fitting.result")


def test_only_the_book_and_the_front_import_the_reader():
    assert users("wmctrw.series") == {"wmctrw", "wmctrw.book", "wmctrw.series"}


def test_only_the_book_draws():
    # wm.plot names Matplotlib's Figure as its type, and loads the book when called.
    drawing = users("matplotlib", "ipywidgets", "sphinx")
    assert drawing == {"wmctrw.book", "wmctrw.plotting"}
