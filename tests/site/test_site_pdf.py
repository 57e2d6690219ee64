"""The PDF, printed from the built site."""

import re
import subprocess
import sys

from pypdf import PdfReader
from pypdfium2 import PdfDocument

from wmctrw.book.tools.pdf import reading_order


def squeezed(text):
    return "".join(filter(str.isalnum, text))


def test_the_pdf_is_the_whole_book(site, browser, tmp_path):
    target = tmp_path / "book.pdf"
    subprocess.run(
        [sys.executable, "-m", "wmctrw.book.tools.pdf", site, target], check=True
    )
    book = PdfReader(target)
    # PDFium reads the text about twenty times as fast as pypdf does.
    texts = [page.get_textpage().get_text_range() for page in PdfDocument(target)]
    articles = [soup.select_one("article") for _, soup in reading_order(site)]
    assert len(articles) == len(list(site.glob("chapters/**/*.html")))

    def count(selector):
        return sum(len(article.select(selector)) for article in articles)

    bookmarks = [entry for entry in book.outline if not isinstance(entry, list)]
    for article, bookmark in zip(articles, bookmarks, strict=True):
        title = squeezed(article.h1.text)
        number = book.get_destination_page_number(bookmark) + 1
        assert squeezed(bookmark.title) == title
        assert f"{title}{number}" in squeezed("".join(texts[:4]))  # the contents

    contents = squeezed("".join(texts[:4]))
    for badge in (
        b for a in articles for b in a.select("h2:not(:has(.math)) > .wm-detour")
    ):
        assert re.search(rf"{squeezed(badge.parent.text)}\d", contents)

    everything = "\n".join(texts).replace("\r", "")
    assert "\\(" not in everything
    assert "\\[" not in everything
    assert everything.count("∑") > 0  # only MathJax draws these
    drawn = (
        x for p in book.pages for x in p["/Resources"].get("/XObject", {}).values()
    )
    assert (
        sum(x.get_object()["/Subtype"] == "/Image" for x in drawn) >= count("img") > 0
    )
    # A solution ends with its check, which is printed only if it is unfolded.
    verdicts = sum(article.text.count(": correct.") for article in articles)
    assert everything.count(": correct.") == verdicts
    # Questions stand in the text, and their answers at the end of their chapter.
    asked = count(".wm-question:not(.wm-game), .wm-round")
    assert len(re.findall(r"^(?:QUESTION|ROUND) \d", everything, re.M)) == asked
    assert (
        len(re.findall(r"^(?:Question \d+|Round \d+ of \d+)$", everything, re.M))
        == asked
    )
    assert everything.count("✓") >= count(".wm-question:not(.wm-game)")
    assert "Full screen" not in [line.strip() for line in everything.splitlines()]
    letters = squeezed(everything)
    for cell in (c for a in articles for c in a.select(".tag_hide-cell .cell_input")):
        assert squeezed(cell.text)[:25] in letters
    links = [a.get_object() for page in book.pages for a in page.get("/Annots", [])]
    assert not [a for a in links if a.get("/A", {}).get("/URI", "").startswith("file:")]
