"""Read a notebook that has been run, for lost marks that may not be the student's fault."""

import re

from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_solution

from tools.teaching.marking.execution import TIMED_OUT, task_of
from tools.teaching.marking.repair import Repaired
from tools.teaching.marking.rows import Findings
from tools.teaching.marking.template import Template

_WRONG_ANSWER = ("Mistake", "AssertionError", "NotImplementedError")
_MISSING = re.compile(r"(Name|Import|ModuleNotFound|FileNotFound|Memory)Error.*")
_BORROWED = re.compile(r"^\[borrowed\] (\w+) calls (\S+)$", re.MULTILINE)
_CONTEST = re.compile(r"^Contest score: ([-+]\d+\.\d+) dB", re.MULTILINE)


def explain(run: NotebookNode, repaired: Repaired, template: Template, findings: Findings) -> None:
    """Give every lost mark a reason."""
    failed: dict[str, str] = {}  # each with its cause, if that is not just a wrong answer
    for cell in run.cells:
        errors = [output for output in cell.get("outputs", []) if output.output_type == "error"]
        if errors and is_grade(cell) and not is_solution(cell):
            task = task_of(cell.metadata.nbgrader.grade_id)
            failed[task] = failed.get(task) or _cause(errors)
    blank = [task for task in template.tasks if task not in repaired.attempted]
    if not repaired.attempted:
        findings.doubts.append("No task was attempted. Is this the right copy?")
    elif failed.keys() >= set(template.tasks):
        findings.doubts.append("No task earned its full marks.")
    for task, cause in failed.items():
        if cause and task not in blank:
            findings.doubts.append(f"{task} failed, as {cause}.")
        elif task in repaired.rewritten:
            findings.doubts.append(f"Another version of {task} may have been meant.")
    for task, function in dict.fromkeys(_BORROWED.findall(_printed(run))):
        findings.doubts.append(f"{task} calls {function}, which does the task for it.")
    silent = [q for q in template.questions if q not in [*repaired.answered, *repaired.elsewhere]]
    for heading, labels in (
        ("Lost marks", [task for task in failed if task not in blank]),
        ("Not attempted", blank if repaired.attempted else []),
        ("No words found", silent),
    ):
        if labels:
            findings.notes.append(f"{heading}: {', '.join(labels)}.")
    scores = _CONTEST.findall(_printed(run, "lab6.final"))  # in dB above the library
    findings.contest_db = float(scores[-1]) if scores else None


def _cause(errors: list[NotebookNode]) -> str:
    told = " ".join(f"{error.ename}: {error.evalue}" for error in errors)
    if TIMED_OUT in told or "TimeoutError" in told:
        return "it ran out of time"
    if errors[0].ename not in _WRONG_ANSWER:
        return f"{errors[0].ename}: {errors[0].evalue}"[:120]
    missing = _MISSING.search(told)
    return missing[0][:120] if missing else ""


def _printed(notebook: NotebookNode, call: str = "") -> str:
    """Return what the tests printed, or those of them that hold ``call``."""
    tests = [cell for cell in notebook.cells if is_grade(cell) and call in cell.source]
    return "".join(output.get("text", "") for c in tests for output in c.get("outputs", []))
