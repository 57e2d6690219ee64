"""How the site build runs the notebooks."""

import os
from functools import partial
from pathlib import Path

import nbclient
import zmq
from docutils import nodes
from jupyter_cache.executors import utils as executors
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from traitlets.config import Config as Settings

from wmctrw._engine.machine import cores, memory

from ..figures.pictures import STORE_VARIABLE

_PACKAGE = Path(__file__).parents[2]
_MEMORY_PER_NOTEBOOK = 1.5e9  # bytes: a kernel, and the Sphinx process that drives it


def picture_store(app: Sphinx) -> Path:
    """Return the folder in which the kernels leave their pictures."""
    return Path(app.doctreedir, "pictures")


def prepare_kernels(app: Sphinx, config: Config) -> None:
    """Set the environment that the kernels inherit."""
    picture_store(app).mkdir(parents=True, exist_ok=True)
    os.environ[STORE_VARIABLE] = str(picture_store(app))
    os.environ["WMCTRW_PROGRESS"] = "0"
    paths = [str(_PACKAGE.parent), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    if zmq.has("curve"):
        # A kernel warns if its messages are not encrypted, and MyST-NB has no
        # setting that reaches the kernel's manager.
        encrypt = Settings({"KernelManager": {"transport_encryption": "auto"}})
        executors.executenb = partial(nbclient.execute, config=encrypt)


def run_in_pairs(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Run two notebooks at a time, where there is room."""
    if cores() >= 2 and memory() >= 2 * _MEMORY_PER_NOTEBOOK:
        app.parallel = 2
        # BLAS's idle threads spin, and would take the other notebook's core.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Always loaded, never used here, and silent on whether it is safe.
        if numbering := app.extensions.get("sphinx_multitoc_numbering"):
            numbering.parallel_read_safe = True
        # Sphinx gives each process a run of the list, so deal the chapters out: ABBA.
        pages[:] = pages[::4] + pages[3::4] + pages[1::4] + pages[2::4]


def depend_on_package(app: Sphinx, doctree: nodes.document) -> None:
    """Have a page built again when the module or the data has changed."""
    for path in (*_PACKAGE.rglob("*.py"), *Path(app.srcdir).glob("chapters/data/*")):
        app.env.note_dependency(str(path))
