"""Launch buttons and downloads that lead to the book's repository, if it is public."""

import os
from pathlib import Path
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config

from ..tools import notebooks
from ..tools.origin import locate, public_address

__all__ = ["address_downloads", "locate", "public_address", "set_buttons"]


def set_buttons(app: Sphinx, config: Config) -> None:
    """Set the theme's buttons for the repository, Binder and Colab."""
    address, branch = locate(Path(app.srcdir), os.environ)
    buttons = {}
    if address:
        buttons["notebook_interface"] = "jupyterlab"
        buttons["binderhub_url"] = "https://mybinder.org"
        if address.startswith("https://github.com/"):
            buttons["colab_url"] = "https://colab.research.google.com"
    config.html_theme_options.update(
        repository_url=address or "",  # Jupyter Book's default is its own repository
        repository_branch=quote(branch),
        use_repository_button=bool(address),
        launch_buttons=buttons,
    )


def address_downloads(app: Sphinx, failure: Exception | None) -> None:
    """Put the real install line into each notebook that the site offers."""
    source = locate(Path(app.srcdir), os.environ)
    for path in Path(app.outdir, "_sources").rglob("*.ipynb"):
        notebook = notebooks.read(path)
        notebooks.name_repository(notebook, *source)
        notebooks.write(notebook, path)
