"""Find the notebook to mark among a student's files, by what they hold and not by their names."""

import contextlib
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from tools.process import TaskError
from tools.teaching.marking import downloads
from tools.teaching.marking.cells import Cell, read_cells
from tools.teaching.marking.downloads import File, Unreadable
from tools.teaching.marking.repair import Repaired, repair
from tools.teaching.marking.students import own_name, safe
from tools.teaching.marking.template import Template
from tools.teaching.marking.words import embed_pictures

_DEEPEST_ZIP = 3
_MOST_FILES = 5000
_EMPTY_PAGE = re.compile(rb"(?:\s|&nbsp;|<(?!img)[^<>]*>)*+")  # online text that was left blank


@dataclass
class Choice:
    """The file to mark, its mended copy, and the files to put beside that."""

    file: File
    cells: list[Cell]
    repaired: Repaired
    companions: dict[str, bytes] = field(default_factory=dict)

    @property
    def is_backup(self) -> bool:
        """Whether Jupyter saved it by itself."""
        return ".ipynb_checkpoints" in self.file.parts


def choose(files: list[File], template: Template, faults: Sequence[str] = ()) -> Choice:
    """Return the copy of the lab that holds the most work, and of those the newest."""
    copies, others, unreadable = _sort_out(files, template)
    faults = [*faults, *unreadable]
    if not copies:
        names = ", ".join(file.parts[-1] for file in others[:5]) + ", ..." * (len(others) > 5)
        absent = f"No copy of this lab is among the files: {names}." if others else "No files."
        raise TaskError(" ".join(faults) or absent)
    best = max(copies, key=lambda c: (c.repaired.work, not c.is_backup, c.file.date, c.file.parts))
    if faults and not best.repaired.work:
        raise TaskError(" ".join([*faults, f"{best.file.parts[-1]} is blank."]))

    answered = set(best.repaired.answered)
    _gather(
        best, others + [c.file for c in copies if set(c.repaired.answered) - answered], template
    )
    notes, doubts = best.repaired.notes, best.repaired.doubts
    doubts += faults
    if best.is_backup:
        doubts.append("Jupyter's backup was marked, as no other copy holds as much work.")
    for other in copies:
        if other is best or other.is_backup:
            continue
        if other.repaired.text == best.repaired.text:
            notes.append(f"{other.file.path} is the same notebook.")
        elif other.repaired.work:
            doubts.append(f"{other.file.path} also holds work, and was not marked.")
        else:
            notes.append(f"{other.file.path} is a blank copy, and was passed over.")
    return best


def require_copy(files: list[File], template: Template, label: str) -> None:
    """Refuse a download in which no one has a copy of the lab. It is most likely another lab's."""
    faults = []
    for file in files:
        with contextlib.suppress(TaskError):
            copies, _, unreadable = _sort_out([file], template)
            if copies:
                return
            faults += unreadable
    refusal = f"{label} holds no copy of this lab, so nothing has changed."
    raise TaskError(" ".join([refusal, *faults[:3]]))


def _gather(best: Choice, others: list[File], template: Template) -> None:
    """Give the notebook the modules that it may import, and the files that may hold its words."""
    documents: dict[str, bytes] = {}
    for file in others:
        name, content = safe(own_name(file.parts[-1])), file.read() if file.read else b""
        if name.endswith(".py") or name == "timestamp.txt":  # nbgrader's record of the hand-in
            if file.parts[:-1] == best.file.parts[:-1]:
                best.companions[name] = content
                # Canvas numbers a file whose name the student has used before.
                best.companions.setdefault(re.sub(r"-\d+\.py$", ".py", name), content)
        elif content.strip() and not _EMPTY_PAGE.fullmatch(content):
            documents[name if name not in documents else f"{len(documents)}-{name}"] = content
    shown = embed_pictures(best.cells, documents)
    documents = {name: content for name, content in documents.items() if name not in shown}
    best.repaired = repair(best.cells, template, documents)
    best.companions |= {k: v for k, v in documents.items() if not k.lower().endswith(".ipynb")}


def _sort_out(files: list[File], template: Template) -> tuple[list[Choice], list[File], list[str]]:
    """Return the copies of the lab, the other files, and what was wrong with the unreadable."""
    copies, others, faults, limit = [], [], [], downloads.FILE_LIMIT_MB
    queue, unpacked = [(file, 0) for file in files], 0
    for file, depth in queue:
        if not file.read:
            continue
        try:
            content = file.read()
            unpacked += len(content) if depth else 0
            if unpacked > limit * 10**6 or len(queue) > _MOST_FILES:
                limits = f"{_MOST_FILES:,} files, and {limit} MB in zips"
                raise TaskError(f"The files are refused: the limits are {limits}.")
            if file.path.lower().endswith(".zip") and depth < _DEEPEST_ZIP:
                inside = downloads.members(io.BytesIO(content), file.path, file.parts, limit)
                queue += [(member, depth + 1) for member in inside]
            elif (choice := _as_copy(file, content, template)) is not None:
                copies.append(choice)
            else:
                others.append(file)
        except Unreadable as error:
            faults.append(str(error))
    return copies, others, faults


def _as_copy(file: File, content: bytes, template: Template) -> Choice | None:
    try:
        cells = read_cells(content)
    except (ValueError, RecursionError):
        if file.path.lower().endswith(".ipynb") or b'"cell_type"' in content[:200]:
            fault = "is cut short, or is not a notebook" if content else "is empty"
            raise Unreadable(f"{file.path} {fault}.") from None
        return None
    return Choice(file, cells, repair(cells, template)) if template.recognises(cells) else None
