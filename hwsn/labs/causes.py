"""Two ways to confirm why an answer is wrong: reproduce it, or repair it."""

import inspect
import types
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hwsn.labs.diagnosis import HINT, Mistake, agree, attempt, difference, hinted, show
from hwsn.labs.progress import Check, Function

Hints = dict[str, Any]  # each hint, with the answer that its mistake gives


def described(sentence: str, *cases: Sequence[Any]) -> dict[str, Sequence[Any]]:
    """Put each case under the sentence, with its arguments in place of the braces."""
    return {sentence.format(*(show(np.asarray(value)) for value in case)): case for case in cases}


def _general_mistakes(expected: Any, several: bool) -> Hints:
    if several:
        return {"The two results are swapped.": expected[::-1]}
    right = np.asarray(expected, dtype=complex)
    return {
        "The values are right, but their type is complex. Take `.real`.": right,
        "In every case, the result is twice the right one.": 2 * right,
        "In every case, the result is half the right one.": right / 2,
        "In every case, the sign is wrong.": -right,
        "In every case, the result is the reciprocal of the right one.": 1 / right,
    }


def examine(
    function: Function,
    right: Function,
    cases: Mapping[str, Sequence[Any]],
    suspects: Callable[..., Hints],
    *,
    parts: Sequence[str] = (),
    rtol: ArrayLike = 1e-6,
    atol: ArrayLike = 1e-9,
) -> None:
    """Raise `Mistake` at the first case in which ``function`` differs from ``right``.

    A hint is added only if its mistake, and no other, reproduces the answers in every case.

    Parameters
    ----------
    cases
        The arguments of each case, under the start of a sentence: ``"With two sensors"``.
        Some should be irregular, since different mistakes often agree on round numbers.
    suspects
        Takes a case's arguments, and returns hints, each with the answer that its mistake gives.
        That is NaN in a case where the mistake has no definite result.
    parts
        The names of the results, if there are several.
    rtol, atol
        One number, a row with one for each case, or a column with one for each part.
    """
    arguments, count = list(cases.values()), len(parts) or 1
    rtols, atols = (np.broadcast_to(tol, (count, len(cases))).T for tol in (rtol, atol))

    def results(returned: Any) -> list[Any]:
        return list(returned) if parts else [returned]

    @cache
    def answer(index: int) -> list[Any]:
        return results(attempt(function, *arguments[index], results=count))

    def reproduces(hint: str, tables: list[Hints], failed: int) -> bool:
        for index, table in enumerate(tables):
            wrong = results(table[hint])
            if index != failed and not all(np.isfinite(part).all() for part in wrong):
                continue
            try:
                if not all(map(agree, answer(index), wrong, rtols[index], atols[index])):
                    return False
            except Exception:  # a second fault, in a later case
                return False
        return True

    for index, case in enumerate(cases):
        labels = [f"{case}, looking at {part}" for part in parts] or [case]
        expected = results(right(*arguments[index]))
        differences = map(difference, answer(index), expected, labels, rtols[index], atols[index])
        if seen := next(filter(None, differences), ""):
            with np.errstate(all="ignore"):
                own = [suspects(*each) for each in arguments]
                general = [_general_mistakes(right(*each), bool(parts)) for each in arguments]
                causes = [hint for hint in own[0] if reproduces(hint, own, index)]
                causes = causes or [hint for hint in general[0] if reproduces(hint, general, index)]
            raise Mistake(hinted(seen, causes[0] if len(causes) == 1 else ""))


def try_repairs(check: Check, function: Function, repairs: Mapping[str, Function]) -> None:
    """Run a check. If it fails with no hint, give that of the first repair that passes it.

    A repair calls the student's function, with one mistake undone from outside.
    """
    try:
        check(function)
    except Mistake as mistake:
        if HINT in str(mistake):
            raise
        for cause, repaired in repairs.items():
            try:
                check(repaired)
            except Exception:
                continue
            raise Mistake(hinted(str(mistake), cause)) from None
        raise


def with_names(function: Function, **names: Any) -> Function:
    """Return a copy of a student's function that sees other values under these global names."""
    own = inspect.unwrap(function)
    namespace = own.__globals__ | names
    copy = types.FunctionType(own.__code__, namespace, None, own.__defaults__, own.__closure__)
    copy.__kwdefaults__ = own.__kwdefaults__
    return copy
