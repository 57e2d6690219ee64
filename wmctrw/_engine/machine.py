"""What the machine grants this process: cores, memory and compiled code."""

import ctypes
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

ROOT = Path("/")
F = TypeVar("F", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[F], F]:
    """Compile with Numba, free of the GIL, and cache wherever that is possible.

    A kernel must fill arrays and never return one. Handing an array back runs Python
    code inside Numba, where Ctrl-C would turn into a SystemError.
    """

    def compile_(function: F) -> F:
        try:
            return cast(F, numba.njit(nogil=True, cache=True, **options)(function))
        except RuntimeError:  # neither the package nor the home folder is writable
            return cast(F, numba.njit(nogil=True, **options)(function))

    return compile_


def cores() -> int:
    """Count the cores we may use. A container often shows more than it grants."""
    affinity = getattr(os, "sched_getaffinity", None)
    granted: list[float] = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for folder in _control_groups("cpu"):
        quota = _read(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(quota) == 2:
            granted.append(quota[0] / quota[1])
    return max(1, round(min(granted)))


def memory() -> int:
    """Return the bytes we may use: the container's limit or the physical memory."""
    try:
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError):  # Windows has no sysconf
        limits = [_windows_memory()]
    for folder in _control_groups("memory"):
        limits += _read(folder, "memory.max", "memory.limit_in_bytes")
    return min(limits)


def _windows_memory() -> int:
    """Ask Windows for the physical memory."""
    # MEMORYSTATUSEX has 64 bytes. It begins with that length, and then the total.
    status = (ctypes.c_uint64 * 8)(64)
    vars(ctypes)["windll"].kernel32.GlobalMemoryStatusEx(status)
    return int(status[1])


def require_memory(size: float, what: str, advice: str) -> None:
    """Refuse at once a request for more than half of the memory."""
    if size > 2**26 and size > (limit := memory() / 2):
        raise ValueError(
            f"{what} would take {size / 1e9:.3g} GB, past the limit of "
            f"{limit / 1e9:.3g} GB (half of the memory here). {advice}"
        )


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield our Linux control group and those above it, in both layouts."""
    try:
        lines = (ROOT / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, names, path = line.split(":", 2)
        if not names or controller in names.split(","):
            mount = ROOT / "sys/fs/cgroup" / (controller if names else "")
            group = Path(path.lstrip("/"))
            yield from (mount / part for part in (group, *group.parents))


def _read(folder: Path, *names: str) -> list[int]:
    """Return the limits in these files; "max" and -1 stand for no limit."""
    words = []
    for name in names:
        try:
            words += (folder / name).read_text().split()
        except OSError:
            continue
    return [int(word) for word in words if word.isdigit()]
