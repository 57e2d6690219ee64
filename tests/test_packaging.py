"""The wheel, the pins and the files that Binder reads."""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

import wmctrw as wm
from wmctrw.book.datasets import data_path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder)
    return folder


def test_the_wheel_holds_the_whole_package(unpacked_wheel):
    files = [
        path.relative_to(ROOT)
        for path in (ROOT / "wmctrw").rglob("*")
        if path.suffix in {".py", ".js", ".css", ".html", ".svg"}
    ]
    assert any(path.suffix == ".js" for path in files)
    assert [path for path in files if not (unpacked_wheel / path).is_file()] == []


def test_the_wheel_finds_its_own_data(unpacked_wheel, python):
    code = "from wmctrw.book.datasets import *; print(data_path('ecb-rates.csv'))"
    path = Path(python(code, cwd=unpacked_wheel))
    assert path.is_relative_to(unpacked_wheel.resolve())
    assert path.read_bytes() == (ROOT / "chapters/data/ecb-rates.csv").read_bytes()


def test_a_figure_needs_no_pandas(python):
    code = "import sys, wmctrw.book as b; print('pandas' in sys.modules, b.evidence)"
    assert python(code).startswith("False <function evidence")


def test_the_module_needs_no_extra(unpacked_wheel, python):
    code = (
        "import sys, wmctrw\n"
        "[getattr(wmctrw, name) for name in wmctrw.__all__]\n"
        "print(*sys.modules)"
    )
    loaded = set(python(code, cwd=unpacked_wheel).split())
    assert "pandas" in loaded
    assert not loaded & {"IPython", "ipywidgets", "matplotlib", "openpyxl", "sphinx"}


@pytest.mark.slow
def test_the_wheel_runs_the_papers_experiment(unpacked_wheel, python):
    code = "import wmctrw as wm; print(wm.__file__); print(wm.replicate())"
    path, report = python(code, cwd=unpacked_wheel).split("\n", 1)
    assert Path(path).resolve().is_relative_to(unpacked_wheel.resolve())
    assert report == repr(wm.replicate())


def test_an_unknown_data_file_lists_the_known():
    with pytest.raises(FileNotFoundError, match=r"It has: .*ecb-rates\.csv"):
        data_path("rates.csv")


def pins(name):
    found = {}
    for line in (ROOT / name).read_text().splitlines():
        if not line.startswith("#"):
            pin = Requirement(line)
            assert all(exact.operator == "==" for exact in pin.specifier)
            versions = [exact.version for exact in pin.specifier]
            found.setdefault(canonicalize_name(pin.name), []).extend(versions)
    return found


def needs(*extras):
    """Return what the module needs with these extras, on every system."""
    lines = [line for extra in extras for line in EXTRAS[extra]]
    found = []
    for wanted in map(Requirement, lines + PROJECT["dependencies"]):
        found += needs(*wanted.extras) if wanted.name == "wmctrw" else [wanted]
    return [wanted for wanted in found if not wanted.marker]


@pytest.mark.parametrize(
    ("name", "extras"),
    [("requirements.txt", ["reader"]), ("tests/requirements.txt", EXTRAS)],
)
def test_every_dependency_is_pinned_within_its_range(name, extras):
    pinned = pins(name)
    assert all(pinned.values())
    for wanted in needs(*extras):
        versions = pinned[canonicalize_name(wanted.name)]
        assert list(wanted.specifier.filter(versions)) == versions


def test_binder_gets_the_developers_pins_without_their_tools():
    readers, developers = pins("requirements.txt"), pins("tests/requirements.txt")
    assert readers.items() <= developers.items()
    assert not {"playwright", "mypy", "ruff", "statsmodels", "trackpy"} & set(readers)


def test_the_lowest_versions_are_the_declared_ones():
    lowest = pins("tests/requirements-lowest.txt")
    for wanted in needs("notebooks"):
        for bound in wanted.specifier:
            (version,) = lowest[canonicalize_name(wanted.name)]
            assert Version(version) == Version(bound.version)


def test_binder_and_the_workflow_use_the_oldest_supported_python():
    version = PROJECT["requires-python"].removeprefix(">=")
    assert (ROOT / "runtime.txt").read_text().strip() == f"python-{version}"
    workflow = (ROOT / ".github/workflows/book.yml").read_text()
    assert f'python-version: "{version}"' in workflow
    # Either folder would hide the root's files from Binder.
    assert not (ROOT / "binder").exists()
    assert not (ROOT / ".binder").exists()
