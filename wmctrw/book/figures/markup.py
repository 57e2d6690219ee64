"""Captions and tables: text with ``$maths$`` in it, turned into safe HTML."""

import html
import numbers
import re
import sys
from collections.abc import Iterable, Sequence

from IPython.display import display

from .plain_maths import plain_maths

_MATHS = re.compile(r"(?<!\\)\$((?:\\.|[^$\\])+)\$", re.DOTALL)
_NUMBER = re.compile(r"[-+−<>≈±]? ?[\d.][\d\s.,eE+\-−±%×·⁻⁰¹²³⁴⁵⁶⁷⁸⁹]*|[-–—]?")


def literal(text: object) -> str:
    """Protect someone's text, such as a column name, from being read as maths.

    The result can go into an axis label, a caption or a table.
    """
    return str(text).replace("$", r"\$")


def id_attribute(name: str | None) -> str:
    """Return the HTML that gives an output its name in links and on slides."""
    if name is not None and not re.fullmatch(r"[A-Za-z][\w-]*", name):
        raise ValueError(f"An id is a word, which may hold hyphens, not {name!r}.")
    return f' id="{name}"' if name else ""


def in_colab() -> bool:
    """Say whether this is Colab, which typesets no maths in widgets or outputs."""
    return "google.colab" in sys.modules


def to_html(text: str) -> str:
    """Escape `text`, and mark each ``$...$`` for MathJax or write it in Unicode."""
    parts = _MATHS.split(text)
    # MathJax ignores a delimiter that stands in an element of its own.
    parts[::2] = [
        re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(part).replace(r"\$", "$"))
        for part in parts[::2]
    ]
    parts[1::2] = map(plain_maths if in_colab() else _for_mathjax, parts[1::2])
    return "".join(parts)


def _for_mathjax(tex: str) -> str:
    return rf'<span class="math">\({html.escape(tex)}\)</span>'


def write_number(value: float, digits: int = 4) -> str:
    """Write a number as a book would: 20000, −0.25 or 5.26·10⁶."""
    rounded = float(f"{value:.{digits}g}")
    whole = abs(value) < 1e5 and value == int(value)
    if not whole and 10**digits <= abs(rounded) < 1e5:
        value, whole = rounded, True
    text, _, power = format(value, ".0f" if whole else f".{digits}g").partition("e")
    if power:
        raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        text = f"{text}·10{raised}".removeprefix("1·")
    return text.replace("-", "−")


def table(
    rows: Iterable[Sequence[object]],
    header: Sequence[str],
    *,
    caption: str = "",
    formats: Sequence[str] | None = None,
    id: str | None = None,
) -> None:
    """Show rows as a table, with columns of numbers aligned to the right.

    Parameters
    ----------
    rows
        One sequence of cells for each row. Text may hold ``$maths$``.
    header
        The columns' names.
    caption
        What to see in the table.
    formats
        A format such as ``".3f"`` for the numbers of each column. By default
        integers are written in full, and other numbers to four digits.
    id
        The table's name in links and on slides.
    """
    formats = [""] * len(header) if formats is None else formats
    cells = [list(row) for row in rows]
    for row in [formats, *cells]:
        if len(row) != len(header):
            raise ValueError(
                f"The header has {len(header)} columns, but {row!r} has "
                f"{len(row)}. Give one entry for each column."
            )
    plain, marked = zip(*map(_column, header, formats, *cells), strict=True)
    text = "\n".join("  ".join(row).rstrip() for row in zip(*plain, strict=True))
    head, *body = (f"<tr>{''.join(row)}</tr>" for row in zip(*marked, strict=True))
    note = f'<p class="wm-caption">{to_html(caption)}</p>' if caption else ""
    page = (
        f'<div class="wm-table"{id_attribute(id)} style="overflow-x:auto" tabindex="0">'
        f'<table style="table-layout:auto"><thead>{head}</thead>'
        f"<tbody>{''.join(body)}</tbody></table></div>{note}"
    )
    display({"text/html": page, "text/plain": text}, raw=True)


def _column(name: str, spec: str, *cells: object) -> tuple[list[str], list[str]]:
    """Return a column, from its name down, as text of one width and as HTML."""
    texts = [_format(cell, spec) for cell in cells]
    words = [_format(c, spec) for c in cells if not isinstance(c, numbers.Real)]
    right = all(map(_NUMBER.fullmatch, words))
    width = max(map(len, [name, *texts]))
    plain = [t.rjust(width) if right else t.ljust(width) for t in [name, *texts]]
    return plain, [_cell("th", name, right), *(_cell("td", t, right) for t in texts)]


def _format(cell: object, spec: str) -> str:
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real):
        return "" if cell is None else str(cell)
    default = "d" if isinstance(cell, numbers.Integral) else ".4g"
    return format(cell, spec or default)


def _cell(tag: str, text: str, right: bool) -> str:
    style = f"text-align:{'right' if right else 'left'}"
    if right and tag == "td":
        style += ";white-space:nowrap"
        text = re.sub("^-", "−", text)
    elif len(text) > 30:  # a phone would squeeze it to one word a line
        style += ";min-width:13em"
    return f'<{tag} style="{style}">{to_html(text)}</{tag}>'
