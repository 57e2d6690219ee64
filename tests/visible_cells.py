"""Make a kernel run each visible cell as if the other cells had never run.

While a visible cell runs, we take away every name that a folded cell or a solution
has set, or whose value such a cell has changed. A visible cell that needs one of
these names then fails. `chapters/conftest.py` loads this file into nbval's kernels,
so the check needs no run of its own.
"""

import dataclasses
import sys
import zlib
from types import SimpleNamespace

import numpy as np


def state(value):
    """Return something that differs once the value has been changed in place."""
    pandas = sys.modules.get("pandas")
    if isinstance(value, int | float | complex | str | np.generic | range):
        return repr(value)
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, zlib.crc32(value.tobytes())
    if isinstance(value, np.random.Generator):
        return state(value.bit_generator.state)
    if isinstance(value, list | tuple | set):
        return type(value), [state(item) for item in value]
    if isinstance(value, dict):
        return state(list(value.items()))
    if isinstance(value, SimpleNamespace) or type(value).__module__ == "__main__":
        return state(getattr(value, "__dict__", id(value)))
    if dataclasses.is_dataclass(type(value)):
        return state([getattr(value, f.name) for f in dataclasses.fields(value)])
    if pandas and isinstance(value, pandas.DataFrame | pandas.Series):
        table = pandas.DataFrame(value)
        return state([*table.columns, pandas.util.hash_pandas_object(table).to_numpy()])
    return id(value)


def watch(shell, visible):
    """Watch the cells that an IPython shell runs, given the visible cells' sources."""
    names = shell.user_ns
    left = {}  # the state in which the visible cells left each name
    kept = {}  # their values, so that no other object can get the same id
    taken = {}

    def states():
        return {k: state(v) for k, v in names.items() if k not in shell.user_ns_hidden}

    def before(cell):
        if cell.raw_cell in visible:
            for name, now in states().items():
                if now != left.get(name):
                    taken[name] = names.pop(name)

    def after(result):
        nonlocal left, kept
        if result.info.raw_cell in visible:
            left, kept = states(), dict(names)
            names.update(taken | names)
            taken.clear()

    shell.events.register("pre_run_cell", before)
    shell.events.register("post_run_cell", after)
