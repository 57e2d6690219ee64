"""What plain Markdown needs in order to read well as a web page."""

import os
import re
from urllib.parse import quote, urlsplit

from docutils import nodes

_RAW_MATHS = re.compile(r"\$\$(.+?)\$\$|(?<!\\)\$([^$]+)\$", re.DOTALL)
_NUMBERED = re.compile(r"\b(Eqs?\.|Chapters?|Exercises?|Figures?) (?=\d)")
_SEEN = re.compile(r"<details>(?=\s*<summary>\s*What you should have seen)")
_FIRST_SENTENCE = re.compile(r"# (.+?)(?:\.(?= [A-Z(]|\n)|\n(?!#))", re.DOTALL)
_DETOUR = "Detour:"
_PUNCTUATION = re.compile(r"[.,;:?!)]+")

_JUPYTERLITE = "https://jupyter.org/try-jupyter"
# The code waits at the prompt and stays there after a run, so that it can be changed.
_OPTIONS = "kernel=python&toolbar=1&execute=0&clearCodeContentOnExecute=0"
_ADVICE = ". It opens in JupyterLite, with nothing to install. Press Shift+Enter there."


def _raw(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def fold_solutions(doctree: nodes.document) -> None:
    """Turn each section headed "Solution" into a closed dropdown."""
    for section in list(doctree.findall(nodes.section)):
        if section[0].astext().strip() != "Solution":
            continue
        for inner in reversed(list(section.findall(nodes.section, include_self=False))):
            title, *body = inner.children
            inner.replace_self([nodes.rubric("", "", *title.children), *body])
        opening = _raw('<details class="wm-solution"><summary>Solution</summary>')
        section.replace_self([opening, *section.children[1:], _raw("</details>")])


def mark_detours(doctree: nodes.document) -> None:
    """Give the word "Detour" its badge, which the contents list copies."""
    for section in doctree.findall(nodes.section):
        title = section[0]
        if isinstance(title[0], nodes.Text) and title[0].startswith(_DETOUR):
            colon = nodes.inline("", ":", classes=["visually-hidden"])
            badge = nodes.inline("", _DETOUR[:-1], colon, classes=["wm-detour"])
            title[:1] = [badge, nodes.Text(title[0].removeprefix(_DETOUR))]


def name_folds(doctree: nodes.document, usual_prompt: str) -> None:
    """Mark the answer to each "Try this", and say what a folded cell holds.

    A cell that opens with a comment is named by its first sentence.
    """
    for raw in doctree.findall(nodes.raw):
        raw[:] = [nodes.Text(_SEEN.sub('<details class="wm-seen">', raw.astext()))]
    for cell in doctree.findall(nodes.container):
        if cell.get("hide_mode") == "all" and cell.get("prompt_show") == usual_prompt:
            comment = _FIRST_SENTENCE.match(cell.astext())
            words = comment[1].replace("\n#", "") if comment else "A side calculation"
            prompt = f"{words} (code and result)"
            cell["prompt_show"] = cell["prompt_hide"] = prompt


def mark_maths(doctree: nodes.document) -> None:
    r"""Hand MathJax the maths as it was written, as JupyterLab does.

    Left alone, Sphinx wraps an equation of several lines in ``split``, where
    ``\tag`` is not allowed, and skips maths in a tag such as ``<summary>``.
    """
    for block in doctree.findall(nodes.math_block):
        if not block.get("nowrap") and "\\tag" in block.astext():
            block["nowrap"] = True
            block[:] = [nodes.Text(rf"\[{block.astext()}\]")]
    for raw in doctree.findall(nodes.raw):
        if "text_html" not in raw["classes"]:  # a cell's output is left as it is
            raw[:] = [nodes.Text(_RAW_MATHS.sub(_for_mathjax, raw.astext()))]


def _for_mathjax(match: re.Match[str]) -> str:
    display, inline = (text and text.replace("<", "&lt;") for text in match.groups())
    if display:
        return rf'<div class="math">\[{display}\]</div>'
    return rf'<span class="math">\({inline}\)</span>'


def tie_punctuation(doctree: nodes.document) -> None:
    """Keep a line from breaking between a formula and the comma after it."""
    for formula in list(doctree.findall(nodes.math)):
        parent, after = formula.parent, formula.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (marks := _PUNCTUATION.match(after)):
            at = parent.index(formula)
            tied = nodes.inline("", "", formula, classes=["wm-tied"])
            tied += nodes.Text(marks[0])
            parent[at : at + 2] = [tied, nodes.Text(after[marks.end() :])]


def tie_numbers(doctree: nodes.document) -> None:
    """Keep "Eq. 26" and "Chapter 3" on one line in running text."""
    for paragraph in doctree.findall(nodes.paragraph):
        for text in list(paragraph.findall(nodes.Text)):
            if not isinstance(text.parent, nodes.literal | nodes.math | nodes.raw):
                text.parent.replace(text, nodes.Text(_NUMBERED.sub("\\1\xa0", text)))


def join_printed_text(doctree: nodes.document) -> None:
    """Join printed text that the kernel happened to send in pieces.

    MyST-NB's own merging breaks the line at each joint, and moves text past figures.
    """
    for block in list(doctree.findall(nodes.literal_block)):
        before = block.previous_sibling()
        if (
            "stream" in block["classes"]
            and isinstance(before, nodes.literal_block)
            and before["classes"] == block["classes"]
        ):
            before.rawsource = before.astext() + block.astext()
            before[:] = [nodes.Text(before.rawsource)]
            block.parent.remove(block)


def link_programs(doctree: nodes.document) -> None:
    """Link each cell tagged ``program``, but not ``no-link``, to JupyterLite."""
    home = os.environ.get("WMCTRW_JUPYTERLITE", _JUPYTERLITE).rstrip("/")
    if home and urlsplit(home).scheme not in ("http", "https"):
        raise ValueError(
            f"WMCTRW_JUPYTERLITE is {home!r}. Set it to the address of a JupyterLite "
            f"site, such as {_JUPYTERLITE}, or leave it empty for no links."
        )
    for cell in doctree.findall(nodes.container):
        tags = cell["classes"]
        if home and "tag_program" in tags and "tag_no-link" not in tags:
            code = quote(cell[0].astext(), safe="")
            link = nodes.reference("", "Run this program in your browser")
            link["refuri"] = f"{home}/repl/index.html?{_OPTIONS}&code={code}"
            line = nodes.paragraph(classes=["wm-run"])
            line += [link, nodes.Text(_ADVICE)]
            cell.insert(1, line)
