"""Which hand-ins are one person's. A number decides; a name does only if no one else has it."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from tools.teaching.marking.handins import Handin
from tools.teaching.marking.rows import Findings
from tools.teaching.marking.students import CANVAS, LAB_WORD, safe

_LAB = re.compile(rf"(?<![A-Za-z]){LAB_WORD}\d\d?(?!\d)")


@dataclass
class Listed:
    """A line of the class list. `keys`, such as an email, are theirs alone in every lab."""

    number: str
    name: str
    keys: list[str]


@dataclass(eq=False)
class Student:
    """One row of the sheet. `ids` are all that the student has gone by, and `id` the present."""

    id: str
    name: str
    number: str = ""
    keys: list[str] = field(default_factory=list)
    ids: set[str] = field(default_factory=set)
    spellings: set[str] = field(default_factory=set)
    handins: list[Handin] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)


def gather(handins: Iterable[Handin], class_list: list[Listed]) -> list[Student]:
    """Return everyone who is on the list or has handed in, whatever the order of ``handins``."""
    groups: dict[tuple[str, str], Student] = {}
    for handin in sorted(handins, key=lambda h: (not h.adopted, h.last, h.fetched, h.key)):
        sender = handin.sender
        key = sender.number, "" if sender.number else sender.id
        student = groups.setdefault(key, Student("", "", sender.number))
        student.id, student.name = sender.id, sender.name  # the latest spelling stands
        student.handins.append(handin)
        student.ids.update(handin.names)
        student.spellings.update(*map(spellings, handin.names.values()))
        if sender.platform == CANVAS and sender.number:
            student.keys = [f"{CANVAS} {sender.number}"]
    for line in class_list:
        id = safe(f"{line.name or 'Participant'}_{line.number}")
        student = groups.setdefault((line.number, ""), Student(id, line.name or id, line.number))
        _compare_with_list(student, line)
        student.ids.add(id)
        logins = [*line.keys, *(key.partition("@")[0] for key in line.keys)]
        student.spellings |= spellings(line.name).union(*map(spellings, logins))

    numbered = [student for student in groups.values() if student.number]
    others = [student for student in groups.values() if not student.number]
    others = [s for s in sorted(others, key=lambda s: s.id) if not _join(s, numbered)]
    for one in others:
        if twins := [s.id for s in others if s is not one and s.spellings & one.spellings]:
            one.findings.doubts.append(f"This could be {' or '.join(twins)}.")
        elif class_list and not one.findings.doubts:
            one.findings.doubts.append("This name is not on the class list.")
    return numbered + others


def spellings(name: str) -> set[str]:
    """Return a name without accents, case, spaces or a lab; ``Smith, Ann`` as ``annsmith`` too."""
    name = _LAB.sub("", name)
    last, _, first = name.partition(",")
    folded = (unicodedata.normalize("NFKD", text).casefold() for text in (name, first + last))
    return {re.sub(r"[\W_]", "", text) for text in folded} - {""}


def _compare_with_list(student: Student, line: Listed) -> None:
    student.keys = line.keys
    if not line.name or "?" in line.name:  # hidden, or spoilt by a spreadsheet
        return
    # Moodle numbers groups too, so a group's folder can bear a stranger's number.
    parts = set().union(*map(spellings, line.name.split()))
    agree = any(part in spelling for part in parts for spelling in student.spellings)
    if student.handins and not agree and f"{CANVAS} {line.number}" not in line.keys:
        student.findings.doubts.append(f"The download calls number {line.number} {student.name}.")
    student.name = line.name


def _join(stranger: Student, numbered: list[Student]) -> bool:
    """Give work that came without a number, as by email, to the one student whom it names."""
    rest = _LAB.sub("", stranger.name)
    number, name = re.sub(r"\D", "", rest), re.sub(r"\d", "", rest)
    wanted = stranger.spellings | spellings(name)
    found = (
        [s for s in numbered if stranger.id in s.ids]
        or [s for s in numbered if number.lstrip("0") in s.spellings and len(number) > 3]
        or [s for s in numbered if wanted & s.spellings]
    )
    if len(found) > 1:
        ids = " or ".join(sorted(student.id for student in found))
        stranger.findings.doubts.append(f"This could be {ids}. Give the file one of those names.")
    if len(found) != 1:
        return False
    (student,) = found
    if stranger.id not in student.ids:
        note = f"The work named {stranger.name} was taken as this student's."
        student.findings.notes.append(note)
    if not student.handins:
        student.id = stranger.id  # it may be a login, which nbgrader's exchange needs
    student.handins += stranger.handins
    student.ids |= stranger.ids
    return True
