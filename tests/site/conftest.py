"""The built site (WMCTRW_SITE, or _build/html) in the system's Chromium."""

import os
import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect, sync_playwright

from wmctrw.book.tools.browser import find_chromium

ROOT = Path(__file__).parents[2]
SITE = Path(os.environ.get("WMCTRW_SITE", ROOT / "_build" / "html")).resolve()
PAGES = sorted(p.relative_to(SITE).as_posix() for p in SITE.glob("chapters/**/*.html"))
SUB_PATH = "/some/fork/"

# Chromium spends a second on the address bar's menus for each page that it opens.
# Our list replaces Playwright's, so it repeats the entries that matter to a test.
UNUSED_FEATURES = [
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "SpareRendererForSitePerProcess",
    "HttpsUpgrades",
    "PaintHolding",
    "SuppressFullscreenFromUnfocusedView",
]
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    f"--disable-features={','.join(UNUSED_FEATURES)}",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # no network at all
]

expect.set_options(timeout=60_000)


def unavailable(reason):
    if (
        os.environ.get("CI") == "true"
        or os.environ.get("WMCTRW_REQUIRE_BROWSER") == "1"
    ):
        pytest.fail(reason, pytrace=False)
    pytest.skip(f"The browser tests did not run. {reason}")


def pytest_collection_modifyitems(items):
    """Begin with the PDF, which keeps one worker busy while the other does the rest."""
    items.sort(key=lambda item: item.path.name != "test_site_pdf.py")


def pytest_generate_tests(metafunc):
    """Give `name` each page in turn."""
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", PAGES or ["missing.html"])


@pytest.fixture(scope="session")
def site():
    if not PAGES:
        unavailable(f"There is no built site in {SITE}. Run `make book`.")
    return SITE


@pytest.fixture(scope="session")
def parsed(site):
    """Return the HTML of a page, as it was built."""
    read = cache(lambda path: BeautifulSoup(path.read_bytes(), "html.parser"))
    return lambda name: read(site / name)


@pytest.fixture(scope="session")
def lightest(site, parsed):
    """Find the quickest page to load that has a match, and that element's id."""

    def find(selector):
        for name in sorted(PAGES, key=lambda name: (site / name).stat().st_size):
            for element in parsed(name).select(selector):
                if not element.find_parent("details"):
                    return name, element["id"]
        pytest.fail(f"No page has {selector}.")

    return find


@pytest.fixture(scope="module")
def browser():
    try:
        chromium = find_chromium()
    except FileNotFoundError as error:
        unavailable(str(error))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


class UnderSubPath(SimpleHTTPRequestHandler):
    def send_head(self):
        if not self.path.startswith(SUB_PATH):
            return self.send_error(404)
        self.path = self.path.removeprefix(SUB_PATH[:-1])
        return super().send_head()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def base(site):
    """The site's address on loopback, under a sub-path as on GitHub Pages."""
    handler = partial(UnderSubPath, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


@pytest.fixture
def visit(browser, base):
    """Open a page with no network. Any error, or request for the network, fails."""
    contexts, problems = [], []

    def block(route):
        problems.append(f"needs the network: {route.request.url}")
        route.abort()

    def open_page(address, width=1280, height=900, **options):
        context = browser.new_context(
            viewport={"width": width, "height": height}, base_url=base, **options
        )
        contexts.append(context)
        context.set_default_timeout(120_000)
        context.route(re.compile(f"^(?!{re.escape(base)}|file:)"), block)
        page = context.new_page()
        page.problems = problems
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.goto(address)
        page.wait_for_selector(".wm-ready", state="attached")  # set by page.js
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
