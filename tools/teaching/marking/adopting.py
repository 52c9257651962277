"""Take over work that an earlier version of the book marked, or that nbgrader did by itself.

Its notebook in ``autograded/`` stands in for the hand-in until a download brings the real one.
"""

import json
import re
import shutil
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from tools.teaching.marking import downloads, handins
from tools.teaching.marking.downloads import File
from tools.teaching.marking.grading import Assignment
from tools.teaching.marking.handins import Handin
from tools.teaching.marking.records import Ledger, Record
from tools.teaching.marking.students import CANVAS, MOODLE, Delivery, Sender, safe

# The notes of format 2 that are about the files. A new run writes the others again.
_ABOUT_FILES = re.compile(
    r".*(also holds|backup|cut short|empty|damaged|refused|blank copy|same n)"
)


def adopt(assignment: Assignment, ledger: Ledger, marks: Path) -> None:
    """Add to the ledger whatever the gradebook, or the records of format 2, hold beyond it."""
    old = {} if ledger.path.exists() else _format_2(marks / f".{assignment.name}.json")
    results = {id: assignment.result(id) for id in assignment.auto_scores()}
    if results and not ledger.path.exists():
        _back_up(assignment, marks)
    for order, id in enumerate(dict.fromkeys([*old, *results])):
        record, result = ledger.records.get(id), results.get(id, "")
        if record and (not record.result or not result or record.result == result):
            continue
        was = old.get(id, {})
        earlier = ledger.handins.get(record.shown) if record else None
        sender = earlier.sender if earlier else _sender(id, was, old)
        files = _files(assignment, id, was.get("file")) if result else []
        handin = handins.keep(Delivery(sender, files), order, ledger.handins, ledger.folder)
        handin.adopted, ledger.platform = True, ledger.platform or sender.platform
        handin.notes = list(filter(_ABOUT_FILES.match, was.get("notes", [])))
        handin.faults = list(filter(_ABOUT_FILES.match, was.get("doubts", [])))
        if was.get("refusal"):
            handin.faults.append("A later file was not marked: " * bool(files) + was["refusal"])
        elif not files:
            handin.faults.append("The gradebook has marks, but no notebook. Give the file again.")
        elif record:
            handin.faults.append("This is the copy in autograded/, which `mark` did not make.")
        record = ledger.records.setdefault(id, Record())
        record.shown, record.run, record.result = handin.key if files else "", "", result


def give_way(ledger: Ledger, text_of: Callable[[Handin], str]) -> None:
    """Replace each stand-in by its hand-in, which may prove to be under a better name."""
    real = [handin for handin in ledger.handins.values() if not handin.adopted]
    ids = {handin.sender.id for handin in real}
    for old in [handin for handin in ledger.handins.values() if handin.adopted]:
        number = old.sender.number or None
        found = [h for h in real if h.sender.id == old.sender.id or h.sender.number == number]
        if old.paths:
            if not found and old.sender.id not in ids:
                found = [h for h in real if _ascii(old.paths) & _ascii(h.paths)]
            found = [h for h in found if text_of(h) == text_of(old)]
        if len({handin.sender.number or handin.sender.id for handin in found}) == 1:
            del ledger.handins[old.key]
            for record in ledger.records.values():
                if record.shown == old.key:
                    record.shown = found[-1].key
                for given in record.judged.values():
                    given[0] = found[-1].key if given[0] == old.key else given[0]


def _ascii(paths: list[list[str]]) -> set[str]:
    """Return the paths without the letters that a wrong code page would have garbled."""
    return {"/".join(parts).encode("ascii", "ignore").decode() for parts in paths}


def _format_2(path: Path) -> dict[str, dict[str, Any]]:
    try:
        return {id: dict(fields) for id, fields in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}  # the gradebook holds the marks themselves


def _back_up(assignment: Assignment, marks: Path) -> None:
    copy = marks / "records" / "gradebook-before-format-3.db"
    if not copy.exists() and (assignment.course / "gradebook.db").exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(assignment.course / "gradebook.db", copy)


def _sender(id: str, was: dict[str, Any], old: dict[str, dict[str, Any]]) -> Sender:
    name = was.get("name", id)
    numbered = re.fullmatch(rf"{re.escape(safe(name + '_'))}(\d+)", id)
    from_moodle = any("_assignsubmission_" in str(fields) for fields in old.values())
    late = "Canvas says that it was late." in was.get("notes", [])
    if not numbered:
        return Sender(name, id, late=late)
    return Sender(name, id, MOODLE if from_moodle else CANVAS, numbered[1], late=late)


def _files(assignment: Assignment, id: str, called: str | None) -> list[File]:
    """Return the notebook without its tests and outputs, and the files that go with it."""
    path = assignment.folder("autograded", id) / assignment.source.name
    notebook = json.loads(path.read_bytes())
    for cell in notebook["cells"]:
        cell.pop("outputs", None)
        about = cell["metadata"].get("nbgrader", {})
        if about.get("grade") and not about.get("solution"):
            cell["source"] = ""
    parts = tuple((called or f"autograded/{id}/{assignment.name}/{path.name}").split("/"))
    date = f"{datetime.fromtimestamp(path.stat().st_mtime):{downloads.DATE}}"
    beside = [*path.parent.glob("*.py"), *path.parent.glob("timestamp.txt")]
    files = [File((*parts[:-1], other.name), date, other.read_bytes) for other in beside]
    return [File(parts, date, json.dumps(notebook).encode), *files]
