"""A student's progress through one lab."""

import inspect
import os
import sys
import textwrap
import traceback
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from hwsn.labs.calls import Calls, borrowed_answer, noting_calls
from hwsn.labs.diagnosis import HINT, Mistake

Function = Callable[..., Any]
Check = Callable[[Function], None]

PASSED, TO_DO, NOT_YET = "passed", "to do", "not yet"


class _Verdict(NamedTuple):
    status: str
    hint: str = ""
    borrowed: str = ""  # the library's function that did the task


class Lab:
    """The tasks of a lab. A task is a function that the student writes.

    Parameters
    ----------
    title
        The lab's name, for the summary.
    checks
        For each task, in order, the function's name and its check. A check takes the student's
        function and raises :class:`~hwsn.labs.Mistake` if it is wrong.

    Examples
    --------
    >>> from hwsn.labs import compare
    >>> lab = Lab("Demo", {"double": lambda function: compare(function(3), 6, "For 3")})
    >>> def double(x):
    ...     return -2 * x
    >>> lab.check(double)
    [not yet] double: For 3, I get -6 and expect 6.
    """

    def __init__(self, title: str, checks: Mapping[str, Check]) -> None:
        self.title = title
        self._checks = dict(checks)
        self._latest: dict[str, Function] = {}

    @property
    def tasks(self) -> tuple[str, ...]:
        """The names of the functions to write, in order."""
        return tuple(self._checks)

    def check(self, function: Function) -> None:
        """Try one of your functions, and print what is wrong with it, if anything."""
        name = self._name(function)
        verdict = self._judge(name, function)
        _report(name, verdict)
        # nbgrader's Validate button knows a failure only by its exception.
        if verdict.status != PASSED and os.environ.get("NBGRADER_VALIDATING"):
            raise Mistake(f"{name}: {verdict.hint}")

    def verify(self, function: Function) -> None:
        """Raise :class:`~hwsn.labs.Mistake` unless the function passes its check.

        This is how the labs are marked, so the mark and the check cannot disagree. A function
        that leaves its task to the library passes, and a line of output says so.
        """
        name = self._name(function)
        verdict = self._judge(name, function)
        if verdict.status != PASSED:
            raise Mistake(f"{name}: {verdict.hint}")
        if verdict.borrowed:
            print(f"[borrowed] {name} calls {verdict.borrowed}")  # the marking reads this line

    def ready(self, *functions: Function) -> bool:
        """Tell whether all these functions pass their checks, and name any that do not."""
        named = {self._name(function): function for function in functions}
        unfinished = [name for name in named if self._judge(name, named[name]).status != PASSED]
        if unfinished:
            _print(f"[waiting] Run this cell again once you have finished {', '.join(unfinished)}.")
        return not unfinished

    def summary(self) -> None:
        """Check every task again, as it is now defined, and list what is still to do."""
        current = self._latest | sys._getframe(1).f_globals  # the notebook's names come first
        unseen = _Verdict(TO_DO, "Run the cell that defines it, and then its check.")
        verdicts = {
            name: self._judge(name, current[name]) if name in current else unseen
            for name in self._checks
        }
        passed = sum(verdict.status == PASSED for verdict in verdicts.values())
        print(f"{self.title}: {passed} of {len(verdicts)} tasks passed.")
        for name, verdict in verdicts.items():
            _report(name, verdict)
        print("The questions in words are not checked here.")

    def _name(self, function: Function) -> str:
        name = getattr(function, "__name__", None)
        if name not in self._checks:
            raise ValueError(
                f"function must be one of {', '.join(self._checks)}, under that name and without "
                f"brackets after it; got {name or function!r}"
            )
        return name

    def _judge(self, name: str, function: Function) -> _Verdict:
        self._latest[name] = function
        calls: Calls = set()
        verdict = self._try(name, function, calls)
        if verdict.status == PASSED and (borrowed := borrowed_answer(name, calls)):
            hint = f"But it calls {borrowed}, which does the task for you. Write it yourself."
            return _Verdict(PASSED, f"{hint} The marking tells your instructor.", borrowed)
        if verdict.status == NOT_YET and (other := self._failing_callee(name, function, calls)):
            # Its fault would show here too, and could be mistaken for one of this task's.
            seen = verdict.hint.partition(HINT)[0]
            return _Verdict(NOT_YET, f"{seen} It calls {other}, which fails its own check.")
        return verdict

    def _failing_callee(self, name: str, function: Function, calls: Calls) -> str | None:
        notebook = getattr(inspect.unwrap(function), "__globals__", {})
        called = {callee for module, callee in calls if module == notebook.get("__name__", "")}
        for other in sorted((called & notebook.keys() & self._checks.keys()) - {name}):
            if self._try(other, notebook[other], set()).status != PASSED:
                return other
        return None

    def _try(self, name: str, function: Function, calls: Calls) -> _Verdict:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the check reports a NaN itself
                self._checks[name](noting_calls(function, calls))
        except Mistake as mistake:
            return _Verdict(NOT_YET, str(mistake))
        except NotImplementedError as error:
            unwritten = traceback.extract_tb(error.__traceback__)[-1].name
            if unwritten != name and unwritten in self._checks:
                return _Verdict(TO_DO, f"It calls {unwritten}, so write that first.")
            return _Verdict(TO_DO, "Replace `raise NotImplementedError()` with your code.")
        except (Exception, SystemExit) as error:  # whatever the code does, the notebook runs on
            return _Verdict(NOT_YET, _explain(error, function))
        return _Verdict(PASSED)


def lab_of(title: str, *checks: Check) -> Lab:
    """Return a lab whose checks are each named as their task, after an underscore."""
    return Lab(title, {check.__name__.removeprefix("_"): check for check in checks})


def _explain(error: BaseException, function: Function) -> str:
    """Put an exception in one sentence, with the student's line that raised it."""
    filename = getattr(getattr(function, "__code__", None), "co_filename", None)
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == filename]
    problem = f"{type(error).__name__}: {error}"
    if not frames:
        return f"Calling it as its docstring describes gave {problem}"
    line = f" (`{frames[-1].line}`)" if frames[-1].line else ""
    return f"Line {frames[-1].lineno} of its cell{line} raised {problem}"


def _report(name: str, verdict: _Verdict) -> None:
    _print(f"[{verdict.status}] {name}" + (f": {verdict.hint}" if verdict.hint else ""))


def _print(text: str) -> None:
    print(textwrap.fill(text, width=80, subsequent_indent="    "))
