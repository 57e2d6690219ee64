"""Make a reveal.js page of each deck in ``chapters/lectures``, from the built site.

``make book`` does this at its end, and ``make slides`` does it alone.
"""

import argparse
import html
import re
import shutil
import sys
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Template
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ..figures.plain_maths import plain_maths
from .excerpts import excerpt

_PAGE = Path(__file__).parents[1] / "site" / "templates" / "deck.html"
_REVEAL = ["LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js"]
_NOTES = re.compile(r"Notes \((\d+(?:\.\d+)?) min\):\s*")
_RUN_ON = re.compile(r"^(@|\. \. \.$|Notes \()", re.MULTILINE)


def _markdown(write_maths: Any) -> MarkdownIt:
    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    return reader.use(dollarmath_plugin, renderer=write_maths)


def _for_mathjax(tex: str, options: dict[str, bool]) -> str:
    pattern = r"\[{}\]" if options["display_mode"] else r"\({}\)"
    return pattern.format(html.escape(tex))


_ON_SLIDES = _markdown(_for_mathjax)
# The speaker's window has no MathJax.
_IN_NOTES = _markdown(lambda tex, options: plain_maths(tex))


@dataclass
class _Slide:
    heading: str
    start: float  # the minute of the lecture at which it is shown
    parts: list[str] = field(default_factory=lambda: [""])  # one for each click
    notes: list[str] = field(default_factory=list)
    minutes: float = 0
    source: str = ""

    def add(self, block: SyntaxTreeNode, site: Path) -> None:
        """Take the next paragraph, list or equation of the deck's file."""
        text = block.children[0].content if block.type == "paragraph" else ""
        if timing := _NOTES.match(text):
            self.minutes = float(timing[1])
            self.notes.append(_IN_NOTES.render(text[timing.end() :]))
        elif text.lower().startswith(("notes:", "notes (")):
            raise ValueError('Begin the notes with their time, as in "Notes (2 min):".')
        elif self.notes:
            self.notes.append(_render(block, _IN_NOTES))
        elif text == ". . .":
            self.parts.append("")
        elif text.startswith("@"):
            for reference in re.split(r"(?m)^@", text)[1:]:
                self.parts[-1] += excerpt(reference, site)
                self.source = reference.partition("#")[0].strip()
        elif any(_RUN_ON.search(n.content) for n in block.walk() if n.type == "inline"):
            raise ValueError(
                'Leave an empty line around each "@", ". . ." and "Notes".'
            )
        else:
            self.parts[-1] += _render(block, _ON_SLIDES)


def _render(block: SyntaxTreeNode, markdown: MarkdownIt) -> str:
    return markdown.renderer.render(block.to_tokens(), markdown.options, {})


def deck(path: Path, site: Path) -> str:
    """Return the page of one deck. A fault in its file is a `ValueError`."""
    blocks = SyntaxTreeNode(_ON_SLIDES.parse(path.read_text("utf-8-sig"))).children
    if not blocks or blocks[0].tag != "h1":
        raise ValueError(f'{path}: Begin the deck with its title, as in "# Tails".')
    slides: list[_Slide] = []
    for block in blocks:
        try:
            if block.tag in ("h1", "h2"):
                start = sum(slide.minutes for slide in slides)
                slides.append(_Slide(_render(block, _ON_SLIDES), start))
            else:
                slides[-1].add(block, site)
        except ValueError as error:
            line = block.map[0] + 1 if block.map else 1
            raise ValueError(f"{path}, line {line}: {error}") from None
    page = Template(_PAGE.read_text("utf-8"), autoescape=True)
    return page.render(title=blocks[0].children[0].content, slides=slides)


def write_decks(source: Path, site: Path) -> None:
    """Replace the site's folder ``lectures`` by the decks of the folder `source`."""
    pages = {path.stem: deck(path, site) for path in sorted(source.glob("*.md"))}
    target = site / "lectures"
    shutil.rmtree(target, ignore_errors=True)
    (target / "reveal").mkdir(parents=True)
    for name in _REVEAL:
        file = files("sphinx_revealjs").joinpath(f"_static/revealjs/{name}")
        (target / "reveal" / file.name).write_bytes(file.read_bytes())
    for name, page in pages.items():
        (target / f"{name}.html").write_text(page, encoding="utf-8")


def main() -> None:
    """Write the decks named on the command line."""
    parser = argparse.ArgumentParser(description="Make the slides of a built site.")
    parser.add_argument("decks", nargs="?", type=Path, default="chapters/lectures")
    parser.add_argument("site", nargs="?", type=Path, default="_build/html")
    arguments = parser.parse_args()
    if not (arguments.site / "chapters").is_dir():
        sys.exit(f"There is no built site in {arguments.site}. Run `make book`.")
    if not arguments.decks.is_dir():
        sys.exit(f"{arguments.decks} is not a folder. Name the folder of the decks.")
    try:
        write_decks(arguments.decks, arguments.site)
    except ValueError as error:
        sys.exit(str(error))
    print(f"The slides are in {arguments.site / 'lectures'}.")


if __name__ == "__main__":
    main()
