"""Threads, executors, interrupts, progress and the limits of the machine."""

import ctypes
import io
import multiprocessing
import os
import re
import shutil
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import wmctrw as wm
from wmctrw._engine import draws, machine, running, sampler, spectra
from wmctrw._engine.sampler import Sampler

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.mark.slow
def test_a_process_pool_gives_the_same_bits():
    walks = [wm.simulate(wm.Model(tau=tau), 5e5, 1) for tau in (2.2, 2.5, 3)]
    here = wm.ensemble(wm.Walk.vaf, walks, max_lag=50)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        there = wm.ensemble(wm.Walk.vaf, walks, pool, max_lag=50)
    for walk, a, b in zip(walks, here, there, strict=True):
        assert (a == b).all()
        assert (a == walk.vaf(50)).all()


def test_an_executors_tasks_use_one_thread_unless_told(monkeypatch):
    monkeypatch.setattr(running, "cores", lambda: 3)
    with ThreadPoolExecutor(1) as pool:
        runs = wm.ensemble(lambda n: running.Run(1, n).threads, [None, 2], pool)
    assert (runs, running.Run(1).threads) == ([1, 2], 3)
    with pytest.raises(TypeError, match="get_executor"):
        wm.ensemble(abs, [1], executor=4)


@pytest.mark.parametrize("stage", range(3))
@pytest.mark.parametrize("at", [0, 4])
def test_a_failure_in_any_thread_ends_them_all(stage, at):
    def passing(i, thread=None):
        return i

    def failing(i, thread=None):
        return i + 0 // (i - at)

    before = threading.active_count()
    stages = [failing if s == stage else passing for s in range(3)]
    with pytest.raises(ZeroDivisionError):
        running.Run(1, threads=3).pipeline(10**9, *stages)
    assert threading.active_count() == before


def test_the_sampler_does_not_wait_for_a_helper_to_draw_its_whole_stock():
    batch = wm.Steps(np.zeros(9, int), np.ones(9), np.full(9, 2.0))
    begun, filled, outcomes = threading.Event(), threading.Event(), []

    def slow_stream():
        begun.set()
        time.sleep(0.1)  # so that the sampler finds no batch, and the helper at work
        yield batch
        outcomes.append(filled.wait(timeout=20))
        yield batch

    sampler, out = Sampler(slow_stream(), 1.0, running.Run(5, threads=2)), np.zeros(5)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(lambda: sampler.draw_ahead() and sampler.draw_ahead())
        begun.wait()
        sampler.fill(out)
        filled.set()
    assert (out.tolist(), outcomes) == ([2] * 5, [True])


@linux
@pytest.mark.parametrize("tau0", [1, 1e-5])
def test_ctrl_c_ends_a_run_of_hours(tau0):
    walk = wm.simulate(wm.Model(tau0=tau0), 1e12 * tau0, seed=0)
    wm.simulate(wm.PAPER, 100, seed=0).vaf(5)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    before = threading.active_count()
    signal.setitimer(signal.ITIMER_REAL, 0.2, 5)  # Python drops one in a finaliser
    try:
        with pytest.raises(KeyboardInterrupt):
            walk.vaf(100, threads=2)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, previous)
    assert threading.active_count() == before


@pytest.mark.slow
def test_ctrl_c_at_each_moment_of_a_run_leaves_no_thread_behind(python):
    code = """if True:
        import gc, itertools, sys, threading, wmctrw as wm
        walk = wm.simulate(wm.PAPER, 7e5, seed=0)
        walk.vaf(5, threads=2)
        gc.disable()  # Python ignores an interrupt in the collector's callbacks
        gc.freeze()

        def interrupt(frame, event, arg):  # where Python looks for signals
            global left, working
            if frame.f_code.co_name == "work" and event in ("call", "return"):
                working = event == "call"
            elif getattr(arg, "__name__", "") == "__enter__":
                pass  # no signal comes between taking a lock and its `with` block
            elif working and event in ("call", "c_return"):
                left -= 1
                if left == 0:
                    raise KeyboardInterrupt

        for moment in itertools.count(1):
            left, working = moment, False
            gc.collect()
            sys.setprofile(interrupt)
            try:
                walk.vaf(5, threads=2)
            except KeyboardInterrupt:
                assert threading.active_count() == 1
            else:
                assert left > 0, "the interrupt was lost"
                break
        print(moment)
    """
    assert int(python(code, timeout=120)) > 50


def test_no_kernel_returns_an_array():  # Ctrl-C at that moment is a SystemError
    wm.simulate(wm.PAPER, 100, seed=0).splice([], 5)
    returned = [
        str(signature.return_type)
        for module in (draws, sampler, spectra)
        for kernel in vars(module).values()
        for signature in getattr(kernel, "nopython_signatures", [])
    ]
    assert len(returned) >= 6
    assert [kind for kind in returned if "array" in kind] == []


@pytest.mark.parametrize(
    ("watched", "setting", "progress", "shown"),
    [
        (True, "", None, True),
        (False, "", None, False),
        (True, "0", None, False),
        (True, "", False, False),
        (False, "0", True, True),
    ],
)
def test_the_bar_shows_where_someone_watches(
    monkeypatch, watched, setting, progress, shown
):
    screen = io.StringIO()
    screen.isatty = lambda: watched
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(running, "BAR_DELAY", 0)
    monkeypatch.setenv("WMCTRW_PROGRESS", setting)
    wm.simulate(wm.PAPER, 1e4, seed=0).vaf(5, progress=progress)
    assert ("100%" in screen.getvalue()) == shown
    assert (
        bool(re.search(r"\d[kMG]? samples/s, 00:00 left", screen.getvalue())) == shown
    )
    assert screen.getvalue().rpartition("%")[2].strip() == ""  # and is wiped


@pytest.mark.parametrize(
    ("groups", "files", "cores", "memory"),
    [
        ("0::/", {"cpu.max": "200000 100000", "memory.max": "1000"}, 2, 1000),
        (
            "0::/a/b",
            {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000"},
            1,
            None,
        ),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64, None),
        (
            "2:cpu,cpuacct:/pod\n1:memory:/pod",
            {
                "cpu/cpu.cfs_quota_us": "300000",
                "cpu/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "5000",
            },
            3,
            5000,
        ),
        (
            "1:cpu:/",
            {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "9"},
            64,
            None,
        ),
    ],
)
def test_a_containers_limits(tmp_path, monkeypatch, groups, files, cores, memory):
    monkeypatch.setattr(machine, "ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    physical = machine.memory()
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **texts}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (machine.cores(), machine.memory()) == (cores, memory or physical)


@linux
@pytest.mark.slow
def test_the_papers_experiment_stays_under_500_mb(python):
    code = "import wmctrw; wmctrw.replicate(); print(open('/proc/self/status').read())"
    assert int(python(code).split("VmHWM:")[1].split()[0]) * 1024 < 500e6


def test_the_core_imports_no_plotting_and_no_pandas(python):
    code = """import sys, wmctrw
wmctrw.simulate(wmctrw.PAPER, 100, 0).vaf(5)
print({"matplotlib", "ipywidgets", "sphinx", "pandas"} & set(sys.modules))"""
    assert python(code) == "set()"


@linux
@pytest.mark.slow
def test_an_install_with_nowhere_to_cache(tmp_path, python):
    """A file in a folder's place keeps out even root, whom permissions do not."""
    copy = tmp_path / "wmctrw"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(wm.__file__).parent, copy, ignore=ignore)
    for folder in (copy, copy / "_engine"):
        (folder / "__pycache__").touch()
    code = "import wmctrw as wm; print(wm.__file__, wm.simulate(wm.PAPER, 9, 0).vaf(1))"
    found = python(code, cwd=tmp_path, env={"HOME": str(copy / "__pycache__")})
    assert found == f"{copy / '__init__.py'} {wm.simulate(wm.PAPER, 9, 0).vaf(1)}"


def test_windows_is_asked_for_its_memory(monkeypatch, tmp_path):
    class Status(ctypes.Structure):  # MEMORYSTATUSEX, as Microsoft declares it
        _fields_ = (
            ("dwLength", ctypes.c_uint32),
            ("dwMemoryLoad", ctypes.c_uint32),
            ("ullTotalPhys", ctypes.c_uint64),
            ("others", ctypes.c_uint64 * 6),
        )

    def answer(buffer):
        status = Status.from_buffer(buffer)
        assert status.dwLength == ctypes.sizeof(Status)
        status.dwMemoryLoad, status.ullTotalPhys = 37, 6 * 2**30

    windows = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=answer))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    monkeypatch.delattr("os.sysconf", raising=False)
    monkeypatch.setattr(machine, "ROOT", tmp_path)
    assert machine.memory() == 6 * 2**30
