"""The live figures of the built site, with no kernel and no network."""

import copy
import json

import pytest
from playwright.sync_api import expect

# Wait for a figure to show the frame of its sliders, and report on the page.
SHOWN = """async (figure) => {
  let frames = JSON.parse(figure.dataset.frames);
  for (const slider of figure.querySelectorAll("input")) {
    const size = frames.length / (Number(slider.max) + 1);
    frames = frames.slice(slider.value * size, (Number(slider.value) + 1) * size);
  }
  const [[wanted]] = frames;
  const address = (e) => e.querySelector("img").getAttribute("src");
  const deadline = Date.now() + 60_000;
  while (address(figure) !== wanted && Date.now() < deadline) {
    await new Promise((on) => setTimeout(on, 10));
  }
  await MathJax.startup.promise;
  return {
    wanted,
    pictures: [...document.querySelectorAll(".wm-live")].map(address),
    readout: figure.querySelector(".wm-readout").innerText,
    errors: figure.querySelectorAll("mjx-merror, mjx-mtext[style*='red']").length,
  };
}"""


@pytest.fixture
def two_sliders(lightest):
    """A page with a figure of two sliders, and that figure's selector."""
    name, id = lightest(".wm-live:has(label:nth-child(2):last-child)")
    return name, f"#{id}"


def far_end(slider):
    """Return the key that takes a slider furthest from where it is."""
    at, last = int(slider.input_value()), int(slider.get_attribute("max"))
    return "Home" if 2 * at > last else "End"


def frame_for_the_sliders(figure):
    frames = json.loads(figure.get_attribute("data-frames"))
    for slider in figure.locator("input").all():
        size = len(frames) // (int(slider.get_attribute("max")) + 1)
        frames = frames[int(slider.input_value()) * size :][:size]
    ((address, _, _),) = frames
    return address


def check_that_every_frame_waits_for_its_own_slider(page, path, built):
    """test_site_pages.py calls this for each page, so that a page is loaded once."""
    fetched = page.evaluate("performance.getEntries().map((e) => e.name)")
    assert sum("_pictures" in f for f in fetched) <= page.locator("article img").count()
    for figure in built:
        for address, readout, empty in json.loads(figure["data-frames"]):
            assert (path.parent / address).is_file()
            assert readout or not empty

    page.evaluate(
        "document.querySelectorAll('details').forEach((d) => (d.open = true))"
    )
    at_start = [figure.img["src"] for figure in built]
    for number, figure in enumerate(page.locator(".wm-live").all()):
        assert figure.evaluate(SHOWN)["wanted"] == at_start[number]
        for slider in figure.locator("input").all():
            start = slider.input_value()
            assert slider.evaluate("e => e.labels[0].firstChild.textContent").strip()
            slider.press(far_end(slider))
            now = figure.evaluate(SHOWN)
            # A picture is named after its pixels, so a new name is a new picture.
            moved = now["wanted"]
            assert moved != at_start[number], f"{slider} moves nothing"
            assert now["pictures"] == [
                *at_start[:number],
                moved,
                *at_start[number + 1 :],
            ]
            assert "\\(" not in now["readout"]
            assert not now["errors"]
            slider.fill(start)
            assert figure.evaluate(SHOWN)["pictures"] == at_start


def test_play_runs_when_asked_and_stops(visit, lightest):
    name, id = lightest(".wm-live:has([data-play])")
    page = visit(name)
    figure = page.locator(f"#{id}")
    slider, button = figure.locator("[data-play]"), figure.locator(".wm-play")
    start, last = slider.get_attribute("value"), slider.get_attribute("max")
    page.clock.install()
    page.clock.run_for(10_000)
    assert slider.input_value() == start

    slider.fill(last)  # from the end it starts again, and shows every position
    slider.evaluate("""(slider) => {
      slider.dataset.play = 0;
      window.seen = new Set();
      const note = () => seen.add(slider.valueAsNumber);
      new MutationObserver(note).observe(slider, { attributes: true });
    }""")
    button.press("Enter")
    page.wait_for_function(f"seen.size > {last}")
    expect(button).to_have_text("Play")
    assert page.evaluate("[...seen]") == list(range(int(last) + 1))
    expect(figure.locator("img")).to_have_attribute(
        "src", frame_for_the_sliders(figure)
    )

    slider.evaluate("slider => slider.dataset.play = 600_000")
    for stop, rests_at in [(button.click, "0"), (lambda: slider.fill("1"), "1")]:
        slider.fill(last)
        button.click()
        expect(button).to_have_text("Pause")
        stop()
        figure.evaluate(SHOWN)
        page.clock.fast_forward(700_000)
        assert (button.inner_text(), slider.input_value()) == ("Play", rests_at)


def test_a_lecture_from_a_folder(visit, site, two_sliders):
    name, selector = two_sliders
    page = visit((site / name).as_uri(), width=1920, height=1080)
    figure = page.locator(selector)
    image, sliders = figure.locator("img"), figure.locator("input").all()
    for slider in sliders:
        slider.fill("0")
    figure.get_by_role("button", name="Full screen").click()
    page.wait_for_function("document.fullscreenElement")
    assert image.bounding_box()["height"] > 700
    assert image.evaluate("e => e.naturalWidth") > 1800
    expect(sliders[1]).to_be_in_viewport(ratio=1)

    image.click()
    for key, positions in [
        ("ArrowRight", "10"),
        ("ArrowDown", "10"),
        ("PageDown", "11"),
        ("ArrowUp", "11"),
        ("ArrowLeft", "01"),
    ]:
        page.keyboard.press(key)
        assert "".join(slider.input_value() for slider in sliders) == positions
        expect(image).to_have_attribute("src", frame_for_the_sliders(figure))
    page.keyboard.press("Escape")
    page.wait_for_function("!document.fullscreenElement")
    assert image.bounding_box()["width"] < 900


@pytest.mark.parametrize("where", ["server", "folder"])
def test_a_link_restores_the_sliders(visit, site, two_sliders, where):
    name, selector = two_sliders
    page = visit((site / name).as_uri() if where == "folder" else name)
    figure = page.locator(selector)
    for slider in figure.locator("input").all():
        slider.press(far_end(slider))
    chosen = frame_for_the_sliders(figure)
    figure.get_by_text("Copy link").click()

    figure = visit(page.url).locator(selector)
    assert frame_for_the_sliders(figure) == chosen
    expect(figure.locator("img")).to_have_attribute("src", chosen)
    expect(figure).to_be_in_viewport(ratio=0.5)


def test_an_old_link_is_followed_and_a_stale_one_leaves_the_start(
    visit, parsed, two_sliders
):
    name, selector = two_sliders
    built = copy.copy(parsed(name))
    first, second = built.select(f"{selector} input")
    at = 0 if int(first["value"]) else 1
    first["data-formerly"] = json.dumps({"old": json.loads(first["data-texts"])[at]})
    page = visit("genindex.html")
    page.route(
        f"**/{name}?*", lambda r: r.fulfill(body=str(built), content_type="text/html")
    )
    id = selector[1:]
    page.goto(f"{name}?{id}.{first['name']}=old&{id}.{second['name']}=gone{selector}")
    figure = page.locator(selector)
    positions = [slider.input_value() for slider in figure.locator("input").all()]
    assert positions == [str(at), second["value"]]
    expect(figure.locator("img")).to_have_attribute(
        "src", frame_for_the_sliders(figure)
    )


def test_a_tap_moves_a_slider_and_a_frame_that_does_not_load_says_so(
    visit, two_sliders
):
    name, selector = two_sliders
    page = visit(name, width=360, height=740, has_touch=True)
    figure = page.locator(selector)
    image, slider = figure.locator("img"), figure.locator("input").first
    before, box = image.get_attribute("src"), slider.bounding_box()
    assert box["width"] > 200
    assert box["height"] > 30
    x = 3 if far_end(slider) == "Home" else box["width"] - 3

    page.route("**/_pictures/*", lambda route: route.abort())
    slider.tap(position={"x": x, "y": 15})
    expect(figure.locator(".wm-readout")).to_contain_text("did not load")
    assert image.evaluate("e => e.naturalWidth")

    page.unroute_all(behavior="wait")
    slider.fill(slider.get_attribute("value"))
    slider.tap(position={"x": x, "y": 15})
    expect(image).not_to_have_attribute("src", before)
    page.close()
    page.problems[:] = [p for p in page.problems if "ERR_FAILED" not in p]
