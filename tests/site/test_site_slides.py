"""The lectures' decks, opened from a folder as they would be in a lecture hall."""

import io
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

DECKS = sorted(p.stem for p in Path(__file__).parents[2].glob("chapters/lectures/*.md"))

# Goes to the end of every slide, and lists what is cut off, too small or not drawn.
FAULTS = """async () => {
  const faults = [];
  for (const [i, section] of Reveal.getSlides().entries()) {
    Reveal.slide(i, 0, 99);
    const fault = (what) => faults.push(`${i + 1} ${section.querySelector("h1, h2").innerText}: ${what}`);
    const body = section.querySelector(".wm-body");
    const all = (css) => [...body.querySelectorAll(css)].filter((e) => e.offsetHeight);
    const room = body.getBoundingClientRect();
    if (room.left < 0 || room.right > innerWidth || room.bottom > innerHeight) fault("off the screen");
    for (const e of all("p, li, pre, table, img, mjx-math, .wm-why, .wm-choice, .wm-readout, label > *")) {
      const box = e.getBoundingClientRect();
      const spills = box.bottom > room.bottom + 4 || box.top < room.top - 4
        || box.right > innerWidth || box.left < 0 || (e.matches("pre") && e.scrollWidth > e.clientWidth);
      if (spills) fault(`${e.tagName} does not fit`);
      if (!e.matches("input, mjx-math") && parseFloat(getComputedStyle(e).fontSize) < 22) fault(`${e.tagName} is small`);
    }
    for (const image of body.querySelectorAll("figure img")) {
      await image.decode().catch(() => image.decode()).catch(() => fault("a picture is missing"));
      const width = Math.min(image.width, (image.height * image.naturalWidth) / image.naturalHeight);
      if (width < 850) fault(`a picture is only ${Math.round(width)} pixels wide`);
    }
    if (section.querySelector("mjx-merror, mjx-mtext[style*=red], .wm-slide .math:not(:has(mjx-container))")) fault("bad maths");
    if (body.innerText.includes("$")) fault("raw maths");
    if (body.querySelectorAll(".wm-answer").length > all(".wm-why").length) fault("no answer");
  }
  return faults;
}"""  # noqa: E501


def open_deck(visit, site, deck):
    return visit((site / f"lectures/{deck}.html").as_uri(), width=1280, height=720)


def test_there_are_seven_decks_and_the_teaching_page_links_to_each(parsed):
    links = parsed("chapters/reference/teaching.html").select("a[href*='/lectures/']")
    assert sorted({Path(link["href"]).stem for link in links}) == DECKS
    assert len(DECKS) == 7


@pytest.mark.parametrize("deck", DECKS)
def test_a_deck_is_a_lecture_of_fifty_minutes(parsed, deck):
    page = parsed(f"lectures/{deck}.html")
    seconds = [int(section["data-timing"]) for section in page.select("section")]
    assert sum(seconds) == 50 * 60
    assert min(seconds) > 0
    assert page.select(".wm-live")
    assert page.select(".wm-question")


@pytest.mark.parametrize("deck", DECKS)
def test_every_slide_fits_can_be_read_and_prints(visit, site, deck):
    page = open_deck(visit, site, deck)
    assert page.evaluate(FAULTS) == []
    page.set_viewport_size({"width": 1024, "height": 768})
    page.evaluate("Reveal.layout()")
    assert page.evaluate(FAULTS) == []
    page.add_style_tag(content="img { visibility: hidden; }")  # much quicker to print
    printed = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    assert len(printed.pages) == page.locator("section").count()
    last = page.locator("h2").last.text_content().split()[0]
    assert last in printed.pages[-1].extract_text()


def test_a_clicker_runs_the_lecture(visit, site):
    page = open_deck(visit, site, DECKS[0])

    def go_to(selector):
        page.evaluate(
            "css => Reveal.slide(Reveal.getSlides().findIndex("
            "s => s.querySelector(css)), 0, -1)",
            selector,
        )

    def values():
        return page.locator(".present .wm-value").all_text_contents()

    # A click moves the sliders, and the opposite click puts them back.
    go_to(".wm-body > .wm-live .fragment")
    before = values()
    page.keyboard.press("PageDown")
    assert values() != before
    page.keyboard.press("PageUp")
    assert values() == before

    # A slider that has the focus does not swallow Page Down.
    here = page.evaluate("Reveal.getIndices().h")
    for _ in range(page.locator(".present .fragment").count() + 1):
        page.locator(".present input[type=range]").first.focus()
        page.keyboard.press("PageDown")
    assert page.evaluate("Reveal.getIndices().h") == here + 1

    # A question keeps its answer until the vote is over, and shows one reply at a time.
    go_to(".wm-body > .wm-question .wm-choice")
    replies = page.locator(".present .wm-why:visible")
    assert replies.count() == 0
    page.locator(".present .wm-choice:not([data-right])").first.click()
    assert replies.inner_text().startswith("✗")
    page.keyboard.press("PageDown")
    assert replies.inner_text().startswith("✓")


def test_the_speakers_window_follows_the_deck_and_moves_it(visit, site):
    page = open_deck(visit, site, DECKS[0])
    here = page.evaluate(
        "Reveal.getSlides().findIndex(s => s.querySelector('.wm-live .fragment'))"
    )
    page.evaluate(f"Reveal.slide({here}, 0, -1)")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    speaker = opened.value
    expect(speaker.locator(".speaker-controls-notes")).to_contain_text("From minute")
    expect(speaker.locator(".pacing-title")).to_be_visible()
    view = speaker.frame_locator("#current-slide iframe")
    shown, seen = (window.locator(".present .wm-value") for window in (page, view))
    before = shown.all_text_contents()

    page.keyboard.press("PageDown")
    assert shown.all_text_contents() != before
    expect(seen).to_have_text(shown.all_text_contents())

    # Each quick press in the speaker's window reaches the class, and none is undone.
    page.evaluate("moves = 0; Reveal.on('fragmenthidden', () => moves++)")
    for key in "PageUp", "PageDown", "PageUp":
        speaker.keyboard.press(key)
    page.wait_for_function("moves === 2")
    expect(shown).to_have_text(before)
    expect(seen).to_have_text(before)
