"""The ids that links point to: of renamed sections, live figures and questions."""

import itertools
import re
from collections import Counter

from docutils import nodes
from sphinx.util import logging

_ANCHOR = re.compile(r'<a id="([^"]+)">\s*</a>')
_LIVE = re.compile(r'(<figure class="wm-figure wm-live")( id="[^"]+")?')
_OUR_ID = re.compile(r'<(?:figure|div|span) class="wm-[^"]+" id="([^"]+)"')


def adopt_old_ids(doctree: nodes.document) -> None:
    """Give a section the id of each ``<a id="..."></a>`` just above its heading.

    Left alone, it would belong to the section before, which may be a folded solution.
    """
    for paragraph in reversed(list(doctree.findall(nodes.paragraph))):
        text = paragraph.astext()
        old = _ANCHOR.findall(text)
        if old and isinstance(paragraph[0], nodes.raw):
            after = paragraph.next_node(descend=False, ascend=True)
            if isinstance(after, nodes.section) and not _ANCHOR.sub("", text).strip():
                after["ids"] += [name for name in old if name not in after["ids"]]
                paragraph.parent.remove(paragraph)


def name_outputs(doctree: nodes.document, page: str) -> None:
    """Number the live figures that have no id, and warn of an id used twice."""
    by_order = (f' id="live-{n}"' for n in itertools.count(1))

    def named(figure: re.Match[str]) -> str:
        default = next(by_order)  # a figure with an id uses up its number too
        return figure[1] + (figure[2] or default)

    ids = Counter(name for s in doctree.findall(nodes.section) for name in s["ids"])
    for raw in doctree.findall(nodes.raw):
        raw[:] = [nodes.Text(_LIVE.sub(named, raw.astext()))]
        ids.update(_OUR_ID.findall(raw.astext()))
    for name in sorted(name for name in ids if ids[name] > 1):
        logging.getLogger(__name__).warning(
            f"The id {name!r} is used twice on this page. Give each question, figure, "
            "table and heading a name of its own.",
            location=page,
        )
