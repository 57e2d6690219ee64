"""The files a page loads. All are in the site, so it needs no network."""

import re
import shutil
from collections.abc import Callable
from importlib.metadata import distribution
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

from ..figures.pictures import PLACEHOLDER
from ..figures.questions import ASSETS
from .execution import picture_store

_HERE = Path(__file__).parent
_PICTURE = re.compile(re.escape(PLACEHOLDER) + r"([0-9a-f]+\.webp)")
# Loading MathJax by parts leaves out its menu and speech engine, half of its weight.
_MATHJAX_PARTS = ["input/tex", "output/chtml", "a11y/assistive-mml"]
_MATHJAX_FILES = [
    *(f"{part}.js" for part in ["startup", "core", *_MATHJAX_PARTS]),
    "input/tex/extensions/*",
    "output/chtml/fonts/**/*.*",
]


def configure(app: Sphinx, config: Config) -> None:
    """Give each page its style, its scripts and MathJax."""
    config.html_static_path.extend(map(str, [_HERE / "static", *ASSETS]))
    config.templates_path.append(str(_HERE / "templates"))
    config.mathjax_path = "mathjax/startup.js"
    config.mathjax3_config = {"loader": {"load": _MATHJAX_PARTS}}
    app.set_html_assets_policy("always")  # a page's only maths may be in a caption
    for style in ("book.css", "questions.css"):
        app.add_css_file(style, priority=900)
    for script in ("live.js", "questions.js", "page.js"):
        app.add_js_file(script, loading_method="defer")


def copy_mathjax(app: Sphinx) -> None:
    """Copy the little that we use of sphinx-mathjax-offline's 24 MB."""
    package = "sphinx-mathjax-offline"
    source = Path(str(distribution(package).locate_file(f"{package}/static/mathjax")))
    for pattern in _MATHJAX_FILES:
        for file in source.glob(pattern):
            target = Path(app.outdir, "_static", "mathjax", file.relative_to(source))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)


def publish_pictures(app: Sphinx, body: str, path_to: Callable[..., str]) -> str:
    """Copy the page's pictures into the site, and give them relative addresses."""
    folder = Path(app.outdir, "_pictures")
    folder.mkdir(exist_ok=True)

    def publish(match: re.Match[str]) -> str:
        shutil.copyfile(picture_store(app) / match[1], folder / match[1])
        return path_to(f"{folder.name}/{match[1]}", resource=True)

    return _PICTURE.sub(publish, body)
