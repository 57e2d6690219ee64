"""Long runs: a progress bar, Ctrl-C, and threads that keep their order."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextvars import ContextVar
from functools import partial
from queue import SimpleQueue
from typing import Any, TextIO

from tqdm import tqdm

from .._inputs import whole
from .machine import cores

#: True inside an executor's task, which by default gets one thread and no bar.
in_executor: ContextVar[bool] = ContextVar("in_executor", default=False)
_bar_is_open: ContextVar[bool] = ContextVar("bar_is_open", default=False)

MOST_THREADS = 4  # by default: reading is sequential, so more only cost memory
BAR = "[{bar:24}] {rate_noinv_fmt}, {remaining} left, {percentage:3.0f}%"
BAR_DELAY = 0.25  # seconds before the bar appears, and between its updates
# A queue for each thread, through which a token goes round. Semaphores would do, but
# Ctrl-C can leave one locked for ever.
Ring = list[SimpleQueue[None]]


class Run:
    """One long computation: its threads, its progress bar and its stop flag."""

    def __init__(
        self,
        total: float,
        threads: int | None = None,
        progress: bool | None = None,
        unit: str = "samples",
    ) -> None:
        if threads is None:
            threads = 1 if in_executor.get() else min(cores(), MOST_THREADS)
        self.threads = whole("threads", threads, least=1)
        self.total, self.done, self.stopped = total, 0.0, False
        #: A small job for a thread that awaits its turn. False means none is left.
        self.meanwhile: Callable[[], bool] = lambda: False
        self._screen = _screen(progress)
        self._unit, self._shown, self._began = unit, "", time.monotonic()
        self._due = self._began + (0 if progress else BAR_DELAY)

    def __enter__(self) -> Run:
        self._token = _bar_is_open.set(True)
        return self

    def __exit__(self, *error: Any) -> None:
        _bar_is_open.reset(self._token)
        self.meanwhile = lambda: False  # free the job's buffers at once
        if self._shown:
            self._show(" " * len(self._shown) + "\r")

    def advance(self, amount: float) -> None:
        """Record work done. This is also where a stopped thread gives up."""
        if self.stopped:
            raise CancelledError
        self.done += amount
        if self._screen and time.monotonic() >= self._due:
            self._due = time.monotonic() + BAR_DELAY
            # tqdm only words the line: Ctrl-C can leave the lock of its own bar held.
            line = tqdm.format_meter(
                min(self.done, self.total),
                self.total,
                time.monotonic() - self._began,
                ascii=True,
                unit=f" {self._unit}",
                unit_scale=True,
                bar_format=BAR,
            )
            self._show(line.ljust(len(self._shown)))

    def _show(self, text: str) -> None:
        self._shown = text
        print("\r" + text, end="", file=self._screen, flush=True)

    def pipeline(
        self,
        count: int,
        read: Callable[[int, int], Any],
        transform: Callable[[Any], Any],
        collect: Callable[[Any], None],
    ) -> None:
        """Do ``collect(transform(read(i, thread)))`` for i = 0 … count − 1.

        The threads take turns to read and to collect, so both happen in order and
        the result is the same for any number of threads. They transform at once.
        """
        threads = max(1, min(self.threads, count))
        reading: Ring = [SimpleQueue() for _ in range(threads)]
        collecting: Ring = [SimpleQueue() for _ in range(threads)]
        reading[0].put(None)
        collecting[0].put(None)
        failures: list[BaseException] = []

        def in_turn(ring: Ring, me: int, stage: Any, *args: Any) -> Any:
            while ring[me].empty() and self.meanwhile():
                pass
            ring[me].get()
            self.advance(0)
            result = stage(*args)
            ring[(me + 1) % threads].put(None)
            return result

        def work(me: int) -> None:
            try:
                for i in range(me, count, threads):
                    chunk = in_turn(reading, me, read, i, me)
                    in_turn(collecting, me, collect, transform(chunk))
            except BaseException as error:
                stop(error)

        def stop(error: BaseException) -> None:
            failures.append(error)
            self.stopped = True
            for turn in reading + collecting:
                turn.put(None)

        with ThreadPoolExecutor(threads) as pool:
            try:
                others = [pool.submit(work, me) for me in range(1, threads)]
                work(0)
                for other in others:
                    other.result()
            except BaseException as error:  # Ctrl-C while waiting for the others
                stop(error)
        if failures:
            # Ctrl-C comes first, even if another thread tripped over it sooner.
            raise min(failures, key=lambda error: isinstance(error, Exception))


def each(
    task: Callable[[Any], Any],
    items: Iterable[Any],
    executor: Executor | None,
    progress: bool | None = None,
    unit: str = "runs",
) -> list[Any]:
    """Do the task for each item, here or on an executor, under one progress bar."""
    if not isinstance(executor, Executor | None):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {executor!r}. "
            "For a Dask client, pass client.get_executor()."
        )
    items, results = list(items), []
    done = executor.map(partial(_alone, task), items) if executor else map(task, items)
    with Run(len(items), progress=progress, unit=unit) as run:
        for result in done:
            results.append(result)
            run.advance(1)
    return results


def _alone(task: Callable[[Any], Any], item: Any) -> Any:
    """Do an executor's task."""
    token = in_executor.set(True)
    try:
        return task(item)
    finally:
        in_executor.reset(token)


def _screen(progress: bool | None) -> TextIO | None:
    """Return where to draw the bar: a notebook, a terminal, or nowhere."""
    notebook = type(sys.stdout).__module__.startswith("ipykernel")
    if progress is None:
        quiet = os.environ.get("WMCTRW_PROGRESS") == "0"
        watched = notebook or (sys.stderr is not None and sys.stderr.isatty())
        progress = watched and not (quiet or in_executor.get() or _bar_is_open.get())
    if not progress:
        return None
    return sys.stdout if notebook else sys.stderr
