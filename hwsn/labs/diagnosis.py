"""What the self-checks are made of: call a student's function, and say how its answer differs."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

HINT = " Hint: "  # in a message, this stands between what was seen and its confirmed cause


class Mistake(Exception):
    """A wrong answer. The message is addressed to the student."""


def hinted(seen: str, cause: str) -> str:
    """Return a message that says what was seen, and then its cause if there is one."""
    return seen + HINT + cause if cause else seen


def require(condition: object, hint: str) -> None:
    """Raise :class:`Mistake` with ``hint`` unless ``condition`` is true."""
    if not condition:
        raise Mistake(hint)


def attempt(function: Callable[..., Any], *arguments: Any, results: int = 1) -> Any:
    """Call a student's function on copies of the arrays, and return what it returns.

    It must leave its arguments alone and return something: that many things, if ``results`` is
    above 1.
    """
    copies = [copy.copy(value) if isinstance(value, np.ndarray) else value for value in arguments]
    returned = function(*copies)
    for position, (before, after) in enumerate(zip(arguments, copies, strict=True), start=1):
        require(
            not isinstance(before, np.ndarray) or np.array_equal(before, after),
            f"It changes its argument number {position}, which belongs to the caller. "
            "On an array, `x += y` and `x[i] = y` work in place; `x = x + y` does not.",
        )
    require(returned is not None, "It returns None, and I expect a `return` with a result.")
    several = isinstance(returned, tuple | list) or getattr(returned, "ndim", 0) > 0
    count = len(returned) if several else 1
    require(
        results in (1, count),
        f"It should return {results} things, with commas between them, and I get {count}.",
    )
    return returned


def compare(
    got: Any,
    expected: ArrayLike,
    case: str,
    suspects: Mapping[str, ArrayLike] | None = None,
    *,
    otherwise: str = "",
    rtol: float = 1e-6,
    atol: float = 1e-9,
) -> None:
    """Raise :class:`Mistake`, with both values, unless ``got`` is close to ``expected``.

    Parameters
    ----------
    got, expected
        The student's value and the right one.
    case
        What was tried, as the start of a sentence: ``"With two sensors"``.
    suspects
        Hints, each with the value that its mistake would give. The first match is reported.
        Choose a case in which no other mistake gives that value.
    otherwise
        Words to add when a wrong value matches no suspect.
    rtol, atol
        Tolerances, as in ``numpy.allclose``. Widen them for a Monte Carlo result.

    Examples
    --------
    >>> compare(0.37, 1.0, "With one pilot", {"It is complex.": 0.37})
    Traceback (most recent call last):
    hwsn.labs.diagnosis.Mistake: With one pilot, I get 0.37 and expect 1. Hint: It is complex.
    """
    if seen := difference(got, expected, case, rtol, atol):
        for cause, wrong in (suspects or {}).items():
            require(not agree(got, wrong, rtol, atol), hinted(seen, cause))
        raise Mistake(f"{seen} {otherwise}".rstrip())


def agree(got: Any, expected: ArrayLike, rtol: float, atol: float) -> bool:
    """Tell whether ``got`` holds numbers, in the shape of ``expected`` and close to it."""
    value = _numbers(got)
    if value is None or value.shape != np.shape(expected):
        return False
    return np.allclose(value, expected, rtol=rtol, atol=atol)


def difference(got: Any, expected: ArrayLike, case: str, rtol: float, atol: float) -> str:
    """Say what came and what was expected. Return an empty string if the answer is right."""
    value, wanted = _numbers(got), np.asarray(expected)
    if value is None:
        return f"{case}, I get a {type(got).__name__} and expect {_describe(wanted)}."
    if value.shape != wanted.shape:
        return f"{case}, I get {_describe(value)} and expect {_describe(wanted)}."
    if np.iscomplexobj(value) and not np.iscomplexobj(wanted):
        return f"{case}, I get a complex result and expect a real one."
    if agree(value, wanted, rtol, atol):
        return ""
    if not np.all(np.isfinite(value) | (value == wanted)):
        return f"{case}, I get NaN or infinity and expect {show(wanted)}."
    if show(value) == show(wanted):
        return f"{case}, your result is off by up to {np.abs(value - wanted).max():.1g}."
    return f"{case}, I get {show(value)} and expect {show(wanted)}."


def _numbers(got: Any) -> NDArray[Any] | None:
    try:
        value = np.asarray(got)
    except ValueError:  # a ragged sequence
        return None
    return value if value.dtype.kind in "biufc" else None


def _describe(value: NDArray[Any]) -> str:
    return f"an array of shape {value.shape}" if value.ndim else "a single number"


def show(value: NDArray[Any]) -> str:
    """Write a number, or the first few of an array."""
    if value.ndim == 0:
        return f"{value.item():.5g}"
    most = 4 if value.ndim == 1 else 2
    more = ", ..." if len(value) > most else ""
    return f"[{', '.join(map(show, value[:most]))}{more}]"
