"""Checks for the coding exercises.

A student calls `check`. The check of exercise 3.2 is a function in ``chapter3.py``,
marked with `exercise`, that raises `Wrong` with a hint or returns quietly.
"""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["Answer", "Wrong", "check", "exercise", "expect", "numbers"]

CORRECT = "correct."
UNANSWERED = "not answered yet."

#: A student's function, which a check calls on cases of its own.
Answer = Callable[..., Any]
Judge = Callable[[Any], None]
_JUDGES: dict[str, Judge] = {}


class Wrong(Exception):
    """What is wrong with an answer, in words that do not give it away."""


def check(number: str, answer: object) -> None:
    """Print whether `answer` solves an exercise and, if not, what is wrong.

    A wrong or missing answer raises nothing, so Run All carries on past it.

    Parameters
    ----------
    number : str
        The exercise, such as ``"3.2"``.
    answer : object
        The value or the function that the exercise asks for.
    """
    print(f"Exercise {number}: {verdict(number, answer)}")


def verdict(number: str, answer: object) -> str:
    """Return `CORRECT`, `UNANSWERED`, or "not yet." followed by a hint."""
    known = judges()
    if not isinstance(number, str) or number not in known:
        raise ValueError(
            f"There is no check for exercise {number!r}. Give its number in quotes, "
            f"one of {', '.join(map(repr, sorted(known)))}."
        )
    if _is_blank(answer):
        return UNANSWERED
    try:
        known[number](_watched(answer) if callable(answer) else answer)
    except _Blank:
        return UNANSWERED
    except Wrong as hint:
        return f"not yet. {hint}"
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        return (
            "not yet. The answer does not have the form that the exercise asks for "
            f"({type(error).__name__}: {error})."
        )
    return CORRECT


def exercise(number: str) -> Callable[[Judge], Judge]:
    """Mark a function of the student's answer as the check of exercise `number`."""

    def register(judge: Judge) -> Judge:
        _JUDGES[number] = judge
        return judge

    return register


def judges() -> Mapping[str, Judge]:
    """Return every chapter's checks, by the number of the exercise."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return _JUDGES


def numbers(answer: Any, shape: tuple[int, ...] | None = None) -> NDArray[np.float64]:
    """Return `answer` as finite floats of the given shape, or raise `Wrong`."""
    try:
        values = np.asarray(answer)
    except ValueError:
        raise Wrong("Expected an array, but its rows differ in length.") from None
    if values.dtype.kind == "c":
        raise Wrong("Expected real numbers, but got complex ones.")
    if values.dtype.kind not in "biuf":
        raise Wrong(f"Expected numbers, but got a {type(answer).__name__}.")
    if shape is not None and values.shape != shape:
        raise Wrong(f"Expected {_in_words(shape)}, but got {_in_words(values.shape)}.")
    if not np.isfinite(values).all():
        raise Wrong("The result holds NaN or infinity.")
    return values.astype(np.float64)


def expect(
    answer: Any,
    right: ArrayLike,
    otherwise: str,
    *,
    mistakes: Mapping[str, ArrayLike] | None = None,
    rtol: float = 1e-6,
    atol: float = 0.0,
) -> None:
    """Raise `Wrong` unless `answer` is close to `right`.

    Parameters
    ----------
    answer, right : array_like
        The student's numbers and the true ones.
    otherwise : str
        The hint for an answer that matches none of the `mistakes`.
    mistakes : mapping, optional
        For each typical mistake, its hint and the numbers that it leads to.
    rtol, atol : float
        Tolerances, as in `numpy.allclose`.
    """
    values = numbers(answer, np.shape(right))
    if np.allclose(values, right, rtol=rtol, atol=atol):
        return
    for hint, mistaken in (mistakes or {}).items():
        if np.allclose(values, mistaken, rtol=rtol, atol=atol):
            raise Wrong(hint)
    raise Wrong(otherwise)


class _Blank(Exception):
    """The student's function still returns the starter's ``...``."""


def _is_blank(answer: object) -> bool:
    if isinstance(answer, dict):
        answer = list(answer.values())
    if isinstance(answer, tuple | list):
        return any(part is ... for part in answer)
    return answer is ...


def _watched(function: Answer) -> Answer:
    """Wrap a student's function so that its failures become hints."""

    def call(*args: Any, **kwargs: Any) -> Any:
        try:
            result = function(*args, **kwargs)
        except Exception as error:
            raise Wrong(
                f"Your function raised {type(error).__name__}: {error}"
            ) from error
        if _is_blank(result):
            raise _Blank
        if result is None:
            raise Wrong("Your function returns nothing. Is `return` missing?")
        return result

    return call


def _in_words(shape: tuple[int, ...]) -> str:
    if not shape:
        return "a single number"
    if len(shape) == 1:
        return f"a sequence of length {shape[0]}"
    return f"an array of shape {shape}"
