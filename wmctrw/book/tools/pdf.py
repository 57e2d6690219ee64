"""Print the built site as one PDF: ``python -m wmctrw.book.tools.pdf [SITE [PDF]]``."""

import argparse
import html
import io
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urljoin

from bs4 import BeautifulSoup
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from .browser import find_chromium, launch

_STYLE = Path(__file__).parents[1] / "site" / "static" / "pdf.css"
_COLUMN = 642  # pixels: A4 less the margins in pdf.css

_TYPESET = """async () => {
  await MathJax.startup.promise;
  await document.fonts.ready;
  const boxes = "div.math, .wm-table, .pst-scrollable-table-container, .output pre";
  for (const box of document.querySelectorAll(boxes)) {
    if (box.scrollWidth > box.clientWidth + 1) {
      box.style.zoom = (0.98 * box.clientWidth) / box.scrollWidth;
    }
  }
}"""
_NUMBER = """(numbers) => {
  for (const link of document.querySelectorAll(".wm-contents a")) {
    link.lastChild.textContent = numbers[link.getAttribute("href").slice(1)];
  }
}"""


def reading_order(site: Path) -> Iterator[tuple[str, Any]]:
    """Yield the address and the parsed HTML of each page, following "next"."""
    page = site.resolve() / "chapters" / "index.html"
    if not page.exists():
        raise FileNotFoundError(f"There is no built site in {site}. Run `make book`.")
    while True:
        soup = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
        yield page.as_uri(), soup
        if not (link := soup.select_one("link[rel=next]")):
            return
        page = (page.parent / unquote(str(link["href"]))).resolve()


def single_page(site: Path) -> str:
    """Join the site's pages, with solutions unfolded and links kept inside."""
    pages = dict(reading_order(site))
    prefixes = {address: f"p{n}-" for n, address in enumerate(pages)}
    articles, contents = [], []
    for address, soup in pages.items():
        for tag in soup.select("a[href], link[href], [src]"):
            key = "src" if tag.has_attr("src") else "href"
            tag[key] = urljoin(address, tag[key])
        article = soup.select_one("article.bd-article")
        _prepare(article, prefixes[address], prefixes)
        articles.append(f'<div id="{prefixes[address]}">{article}</div>')
        is_reference = address.split("/")[-2] == "reference"
        for heading in article.select("h1" if is_reference else "h1, h2"):
            contents.append(
                f'<a class="wm-{heading.name}" href="#{heading.parent["id"]}">'
                f"<span>{html.escape(heading.text)}</span><span></span></a>"
            )
    front = next(iter(pages.values()))
    scripts = [s for s in front.select("head script") if "mathjax" in str(s).lower()]
    assets = "".join(map(str, [*front.select("link[rel=stylesheet]"), *scripts]))
    title = html.escape(front.select_one(".logo__title").text)
    return (
        '<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">'
        f"<title>{title}</title>{assets}"
        f"<style>{_STYLE.read_text(encoding='utf-8')}</style></head>"
        f'<body class="bd-content"><nav class="wm-contents"><header>{title}</header>'
        f"{''.join(contents)}</nav>{''.join(articles)}</body></html>"
    )


def _prepare(article: Any, own_prefix: str, prefixes: dict[str, str]) -> None:
    plot_code = ".cell:not(.tag_hide-cell, .tag_hide-output) > details.hide"
    links = "a.headerlink, a:has(> .viewcode-link), .wm-run"
    for unwanted in article.select(f"{links}, .toctree-wrapper, {plot_code}"):
        unwanted.decompose()
    for folded in article.select("details.hide"):
        folded.summary.decompose()
        folded.unwrap()
    for colon in article.select(".wm-detour > span"):
        colon.unwrap()
    _move_answers(article)
    for details in article.select("details"):
        details["open"] = ""
    for element in article.select("[id]"):
        element["id"] = own_prefix + element["id"]
    for link in article.select("a[href]"):
        page, _, anchor = link["href"].partition("#")
        if prefix := prefixes.get(page.partition("?")[0]):
            link["href"] = f"#{prefix}{anchor}"
        elif page.startswith("file:"):  # it would lead nowhere on another machine
            del link["href"]


def _move_answers(article: Any) -> None:
    """Number the questions, and gather their answers at the end of the chapter."""
    entries, count = [], 0
    for question in article.select(".wm-question:not(.wm-game), .wm-round"):
        kind = question.select_one(".wm-kind")
        if "wm-round" in question["class"]:
            del question["hidden"]
            solved = question.select_one(".wm-solved").extract().decode_contents()
            lines = [solved + question.select_one(".wm-why").decode_contents()]
        else:
            count += 1
            kind.string = f"Question {count}"
            lines = [
                f"<b>{choice.span.text}</b> {choice.next_sibling.decode_contents()}"
                for choice in question.select(".wm-choice")
            ] or [question.select_one(".wm-why[data-right]").decode_contents()]
        for why in question.select(".wm-why"):
            why.decompose()
        entries.append(f"<dt>{kind.text}</dt><dd>{'<br>'.join(lines)}</dd>")
    if entries:
        answers = (
            '<section id="answers"><h2>Answers to the questions</h2>'
            f'<dl class="wm-answers">{"".join(entries)}</dl></section>'
        )
        article.section.append(BeautifulSoup(answers, "html.parser"))


def print_book(site: Path, target: Path) -> int:
    """Write the PDF, and return its number of pages."""
    find_chromium()
    text = single_page(site)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        source = Path(folder, "book.html")
        source.write_text(text, encoding="utf-8")
        page = launch(playwright).new_page(viewport={"width": _COLUMN, "height": 900})
        page.emulate_media(media="print")
        page.goto(source.as_uri(), timeout=600_000)
        page.evaluate(_TYPESET)
        # The first printing finds the page numbers for the contents. It goes
        # faster with only the pictures' places.
        blank = page.add_style_tag(content="img { visibility: hidden; }")
        draft = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
        numbers = {
            name.lstrip("/"): (draft.get_destination_page_number(place) or 0) + 1
            for name, place in draft.named_destinations.items()
        }
        page.evaluate(_NUMBER, numbers)
        blank.evaluate("style => style.remove()")
        page.pdf(
            path=target,
            prefer_css_page_size=True,
            print_background=True,
            outline=True,
            tagged=True,
        )
    return len(draft.pages)


def main() -> None:
    """Print the site named on the command line."""
    parser = argparse.ArgumentParser(description="Print the built site as one PDF.")
    parser.add_argument("site", nargs="?", type=Path, default="_build/html")
    parser.add_argument("pdf", nargs="?", type=Path, default="_build/wmctrw.pdf")
    arguments = parser.parse_args()
    try:
        count = print_book(arguments.site, arguments.pdf)
    except FileNotFoundError as error:
        sys.exit(str(error))
    print(f"Wrote {arguments.pdf} ({count} pages).")


if __name__ == "__main__":
    main()
