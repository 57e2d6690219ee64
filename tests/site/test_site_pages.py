"""Every page of the built site, as a reader with no network meets it."""

import json
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from test_site_sliders import check_that_every_frame_waits_for_its_own_slider

RELEASED = json.loads((Path(__file__).parents[1] / "released/links.json").read_bytes())
SETTLE = "new Promise((on) => requestAnimationFrame(() => requestAnimationFrame(on)))"
# Resolves once the page has not scrolled for twenty frames.
AT_REST = """async () => {
  for (let still = 0, y; still < 20; y = scrollY) {
    await new Promise(requestAnimationFrame);
    still = y === scrollY ? still + 1 : 0;
  }
}"""
UNFOLD = "document.querySelectorAll('article details').forEach((d) => (d.open = true))"

# Text outside code in which TeX or a directive is still to be seen.
RAW_SOURCE = r"""() => {
  const copy = document.querySelector("article").cloneNode(true);
  copy.querySelectorAll("pre, code, mjx-container, style").forEach((e) => e.remove());
  const raw = /.{0,30}(\$\$|\$\\|\$\w[_^$]|\\[a-zA-Z(\[]|:math:|```).{0,30}/g;
  return copy.textContent.match(raw);
}"""

# The lowest WCAG contrast between a piece of text and what lies behind it.
CONTRAST = r"""() => {
  const rgba = (colour) => colour.match(/[\d.]+/g).map(Number);
  const light = (colour) => [0.2126, 0.7152, 0.0722].reduce(
    (sum, weight, i) => sum + weight * (colour[i] / 255) ** 2.2, 0.05);
  const ground = (e) => {
    const colour = rgba(getComputedStyle(e).backgroundColor);
    return colour[3] < 0.5 ? ground(e.parentElement) : colour;
  };
  const texts = "p, td, th, summary, .wm-caption, .wm-name, .wm-value, .wm-readout";
  const elements = [...document.querySelectorAll(`article :is(${texts})`)];
  return Math.min(...elements.map((e) => {
    const ratio = light(rgba(getComputedStyle(e).color)) / light(ground(e));
    return Math.max(ratio, 1 / ratio);
  }));
}"""


# Tables and printed text that reach beyond their box or the page's column.
TOO_WIDE = """() => {
  const edge = document.querySelector("article").getBoundingClientRect().right + 1;
  return [...document.querySelectorAll("article :is(table, .cell_output pre)")]
    .filter((e) => e.getBoundingClientRect().right > edge
      || [e, e.parentElement].some((box) => box.scrollWidth > box.clientWidth + 1))
    .map((e) => e.textContent.slice(0, 80));
}"""

# Give every choice and each question's own number, and list the replies not shown.
ANSWER_ALL = """() => {
  const all = (css) =>
    [...document.querySelectorAll(`.wm-question:not(.wm-game) ${css}`)];
  all(".wm-choice").forEach((choice) => choice.click());
  for (const input of all("input")) {
    const question = input.closest(".wm-question");
    input.value = question.querySelector("[data-right]").dataset.value;
    question.querySelector(".wm-check").click();
  }
  return all(":is(.wm-choice + .wm-why, .wm-why[data-right])")
    .filter((why) => !why.offsetHeight).map((why) => why.textContent);
}"""

# What axe-core finds against WCAG 2.1 AA. It would spend nine tenths of its time on
# code and on MathJax's glyphs, so it sees one token of each colour, and the formulas
# as a screen reader does.
AXE = """async () => {
  const classes = new Set();
  const isNew = (e) => e.className && classes.size < classes.add(e.className).size;
  const boxes = document.querySelectorAll("mjx-math, .cell_input pre");
  const contents = [...boxes].map((box) => [box, [...box.childNodes]]);
  for (const [box, nodes] of contents) {
    const tokens = box.matches("pre") ? nodes.filter(isNew) : [];
    box.replaceChildren(...tokens.flatMap((token) => [token, "\\n"]));
  }
  const { violations } = await axe.run(document, {
    runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    rules: { "label-content-name-mismatch": { enabled: true } },
    resultTypes: ["violations"],
    preload: false,
  });
  for (const [box, nodes] of contents) box.replaceChildren(...nodes);
  return violations.flatMap((v) => v.nodes.map((n) => n.html + n.failureSummary));
}"""


def axe_faults(page):
    page.evaluate(Axe().axe_script)
    return page.evaluate(AXE)


def test_every_page_of_the_contents_is_built(site):
    toc = yaml.safe_load((Path(__file__).parents[2] / "_toc.yml").read_text())
    files = [entry["file"] for part in toc["parts"] for entry in part["chapters"]]
    assert not [f for f in [toc["root"], *files] if not (site / f"{f}.html").exists()]


@cache
def ids_in(path):
    """Return the ids of a page. This is much quicker than to build its tree."""
    found, parser = set(), HTMLParser()
    parser.handle_starttag = lambda tag, pairs: found.add(dict(pairs).get("id"))
    parser.feed(path.read_text(encoding="utf-8"))
    return found


def test_links_lead_somewhere(site, parsed, name):
    broken = []
    for tag in parsed(name).select("[href], [src]"):
        link = urlsplit(tag.get("href") or tag.get("src") or "")
        if link.scheme in ("http", "https", "mailto", "data"):
            continue
        target = (
            (site / name).parent / unquote(link.path or Path(name).name)
        ).resolve()
        if not (target.is_relative_to(site) and target.is_file()) or (
            link.fragment and unquote(link.fragment) not in ids_in(target)
        ):
            broken.append(link.geturl())
    assert not broken


def test_outputs_are_sound(site, parsed, name):
    page = parsed(name)
    assert not page.select(".output.stderr, .output.traceback, .problematic")
    assert [title.text for title in page.select("article h1")[1:]] == []
    assert all(image.get("alt", "").strip() for image in page.select("article img"))
    assert not page.select("script[type*=widget-view]"), "dead without a kernel"
    assert str(site.parents[1]) not in page.select_one("article").text


def test_each_exercise_has_one_folded_solution(parsed, name):
    page = parsed(name)
    for exercise in page.select("section[id^=exercise-]"):
        (solution,) = exercise.select("details.wm-solution")
        assert not solution.has_attr("open")
        assert len(solution.text.strip()) > len("Solution")
    assert "Solution" not in [a.text for a in page.select(".bd-toc-nav a")]


@pytest.mark.parametrize("released", RELEASED)
def test_released_links_have_their_targets(parsed, released):
    page, links = parsed(released), RELEASED[released]
    ids = [element["id"] for element in page.select("[id]")]
    names = links["sections"] + links.get("questions", [])
    assert [name for name in names if ids.count(name) != 1] == []
    sliders = {
        named["id"]: {slider["name"] for slider in figure.select("input")}
        for figure in page.select(".wm-live")
        for named in [figure, *figure.select(".wm-formerly")]
    }
    for figure, names in links["figures"].items():
        assert set(names) <= sliders.get(figure, set()), figure


def test_on_a_laptop_and_then_on_a_phone_in_the_dark(visit, site, parsed, name):
    page = visit(name, has_touch=True)
    check_what_is_loaded(page)
    if figures := parsed(name).select(".wm-live"):
        check_that_every_frame_waits_for_its_own_slider(page, site / name, figures)
    check_the_laptop(page, name)
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark")
    page.evaluate(SETTLE)
    check_the_phone(page)


def test_opened_on_a_phone_in_the_dark(visit, lightest):
    name, _ = lightest(".wm-question:not(.wm-game)")
    page = visit(name, width=360, height=740, has_touch=True, color_scheme="dark")
    unfold_and_answer(page)
    assert axe_faults(page) == []
    check_the_phone(page)


def unfold_and_answer(page):
    page.evaluate(UNFOLD)
    assert page.evaluate(ANSWER_ALL) == []
    page.evaluate(SETTLE)


def check_what_is_loaded(page):
    weight = page.evaluate(
        "performance.getEntries().reduce((sum, e) => sum + (e.decodedBodySize ?? 0), 0)"
    )
    assert 1e6 < weight < 3e6  # the theme and MathJax alone are over 1 MB
    assert page.evaluate("[...document.images].every((i) => i.naturalWidth)")


def check_the_laptop(page, name):
    unfold_and_answer(page)
    formulas = page.locator("article .math").count()
    assert page.locator("article .math:has(mjx-container)").count() == formulas
    assert formulas or not Path(name).name[0].isdigit()
    errors = page.locator("mjx-merror, mjx-mtext[style*='red']")
    assert not errors.evaluate_all(
        "es => es.map((e) => e.closest('.math').textContent)"
    )
    assert not page.evaluate(RAW_SOURCE)
    assert page.evaluate(CONTRAST) > 4.5
    assert axe_faults(page) == []


def check_the_phone(page):
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    assert page.evaluate(CONTRAST) > 4.5
    for box in ("html", "article.bd-article"):
        spill = page.locator(box).evaluate("e => e.scrollWidth - e.clientWidth")
        assert spill <= 1
    assert page.evaluate(TOO_WIDE) == []

    link = page.locator(".bd-sidebar-primary a.reference").last
    expect(link).not_to_be_visible()
    page.locator(".bd-header-article .primary-toggle").tap()
    link.scroll_into_view_if_needed()
    expect(link).to_be_in_viewport(timeout=60_000)


@pytest.mark.parametrize("where", ["server", "folder"])
def test_the_root_opens_the_front_page(visit, site, base, where):
    page = visit((site / "index.html").as_uri() if where == "folder" else base)
    assert page.url.endswith("/chapters/index.html")
    assert page.locator("article h1").is_visible()


def test_search_works_from_a_folder(visit, site):
    page = visit((site / "search.html").as_uri() + "?q=dragon")
    expect(page.locator("#search-results li a").first).to_be_visible(timeout=60_000)
    page.close()
    page.problems.clear()  # a folder cannot serve the excerpts under the results


@pytest.mark.parametrize("section", ["the-pareto-tail", "the-largest-step"])
def test_a_link_to_a_section_lands_there_and_stays(visit, section):
    page = visit(f"chapters/01-hierarchy.html#{section}")
    page.evaluate(AT_REST)
    assert 0 <= page.locator(f"#{section}").bounding_box()["y"] < 200


def test_a_link_to_a_renamed_section_lands_on_its_heading(visit, lightest):
    name, old = lightest("section section > span[id]:first-child:not([id^=id])")
    page = visit(f"{name}#{old}")
    page.evaluate(AT_REST)
    expect(page.locator(f"#{old} ~ :is(h2, h3, h4)")).to_be_in_viewport(ratio=1)
