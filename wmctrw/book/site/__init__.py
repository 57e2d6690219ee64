"""The Sphinx extension that turns the plain notebooks into the website."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from ..tools.slides import write_decks
from . import anchors, assets, execution, pages, repository


def _rework(app: Sphinx, doctree: nodes.document) -> None:
    anchors.adopt_old_ids(doctree)
    anchors.name_outputs(doctree, app.env.docname)
    pages.fold_solutions(doctree)
    pages.mark_detours(doctree)
    pages.name_folds(doctree, app.config.nb_code_prompt_show)
    pages.mark_maths(doctree)
    pages.tie_punctuation(doctree)
    pages.tie_numbers(doctree)
    pages.join_printed_text(doctree)
    pages.link_programs(doctree)


def _finish(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if "body" in context:
        body = assets.publish_pictures(app, context["body"], context["pathto"])
        # Let a screen reader call a folded cell what the page calls it.
        context["body"] = body.replace(' aria-label="Toggle hidden content">', ">")


def _write_decks(app: Sphinx, failure: Exception | None) -> None:
    if not failure and app.builder.format == "html":
        write_decks(Path(app.srcdir, "chapters", "lectures"), Path(app.outdir))


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension's steps, in the order of a build."""
    app.connect("config-inited", assets.configure)
    app.connect("config-inited", execution.prepare_kernels)
    app.connect("config-inited", repository.set_buttons)
    app.connect("builder-inited", assets.copy_mathjax)
    app.connect("env-before-read-docs", execution.run_in_pairs)
    # Sphinx collects each page's contents list at priority 500.
    app.connect("doctree-read", _rework, priority=400)
    app.connect("doctree-read", execution.depend_on_package)
    app.connect("html-page-context", _finish)
    app.connect("build-finished", repository.address_downloads)
    app.connect("build-finished", _write_decks)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
