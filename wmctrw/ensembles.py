"""The same computation over many seeds or parameters, on any executor."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar

from ._engine.running import each

Result = TypeVar("Result")


def ensemble(
    function: Callable[..., Result],
    items: Iterable[Any],
    executor: Executor | None = None,
    **options: Any,
) -> list[Result]:
    """Return ``[function(item, **options) for item in items]``, wherever it runs.

    Parameters
    ----------
    function : callable
        Such as `replicate` for seeds, or `Walk.vaf` for walks. A process pool needs
        one that it can import, so not a lambda.
    items : iterable
        Seeds, models or walks. A walk is a small recipe, and cheap to send.
    executor : concurrent.futures.Executor, optional
        Each of its tasks uses one thread, unless `options` say otherwise. Without
        it the items run here, one after another. The results are the same.
    **options
        Passed on to `function`.

    Examples
    --------
    >>> import wmctrw as wm
    >>> walks = [wm.simulate(wm.PAPER, 1e4, seed) for seed in range(20)]
    >>> len(wm.ensemble(wm.Walk.vaf, walks, max_lag=100))
    20
    """
    return each(partial(function, **options), items, executor)
