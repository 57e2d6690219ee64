import os
import subprocess
import sys

import pytest

os.environ["WMCTRW_PROGRESS"] = "0"


def pytest_collection_modifyitems(items):
    """Begin with the files that have slow tests, so that the workers end together."""
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow)


@pytest.fixture(scope="session")
def python():
    """Run code in a new interpreter, and return what it prints."""

    def run(code, **options):
        command = [sys.executable, "-c", code]
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
