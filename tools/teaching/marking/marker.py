"""Bring the gradebook into line with the ledger: everyone's newest work, run with today's tests."""

from collections.abc import Collection
from pathlib import Path

from tqdm import tqdm

from tools.process import TaskError
from tools.teaching.marking import adopting, handins, handmarks, people, review, rows
from tools.teaching.marking.cells import digest
from tools.teaching.marking.choosing import Choice, choose
from tools.teaching.marking.grading import LOG, Assignment
from tools.teaching.marking.handins import Handin
from tools.teaching.marking.people import Student
from tools.teaching.marking.records import Ledger, Record
from tools.teaching.marking.repair import Repaired
from tools.teaching.marking.rows import Findings, Row


class Marker:
    """The marking of one lab. With ``again``, work that has not changed is run again too."""

    def __init__(self, assignment: Assignment, marks: Path, *, again: bool = False) -> None:
        self.assignment, self.again = assignment, again
        self.template, self.tests = assignment.template(), assignment.version_of_tests()
        self.ledger = Ledger(marks, assignment.name)
        self._choices: dict[str, Choice | str] = {}
        adopting.adopt(assignment, self.ledger, marks)
        for id, record in self.ledger.records.items():
            handmarks.remember(assignment, id, record)

    def mark(self, *, accept: Collection[str] = (), drop: Collection[str] = ()) -> list[Row]:
        """Return a row for everyone. ``accept`` and ``drop`` name students."""
        adopting.give_way(self.ledger, lambda handin: self._mended(handin.key).text)
        for name in drop:
            student = _named(name, self._students())
            self.ledger.dropped += filter(None, [student.number, *sorted(student.ids)])
            for handin in student.handins:
                handin.dropped = True
        students = self._students()
        accepted = [_named(name, students) for name in accept]
        self.ledger.rows = []  # so that the term's sheet does not trust an interrupted run
        self.ledger.save()
        self._follow_names(students)

        for student in tqdm(students, desc=f"Marking {self.assignment.name}", unit="student"):
            try:
                self._mark_one(student, student.findings)
            except TaskError as error:
                student.findings.refusal = str(error)
            except Exception as error:
                LOG.exception("Marking %s failed.", student.id)
                student.findings.refusal = f"The marking failed, and the log says more: {error!r}"
        table = [self._row(student, students, student in accepted) for student in students]
        self.ledger.rows = sorted(table, key=lambda row: (row.student.casefold(), row.id))
        self.ledger.save()
        return self.ledger.rows

    def _students(self) -> list[Student]:
        kept = [handin for handin in self.ledger.handins.values() if not handin.dropped]
        gone = set(self.ledger.dropped) - {handin.sender.number for handin in kept}
        listed = [line for line in self.ledger.listed.values() if line.number not in gone]
        students = people.gather(kept, listed)
        return students + ([] if self.ledger.listed else self._from_other_labs(students))

    def _follow_names(self, students: list[Student]) -> None:
        """Move the entries that stand under an id which is no longer anyone's."""
        ids = {student.id for student in students}
        for id, record in list(self.ledger.records.items()):
            owners = [s for s in students if record.shown in [h.key for h in s.handins]]
            owners += [s for s in students if id in s.ids]
            if owners and id not in ids:
                handmarks.move(self.assignment, self.ledger.records, id, owners[0].id)
                self.ledger.save()

    def _choice(self, handin: Handin) -> Choice | str:
        """Return what there is to mark in a hand-in, or why there is nothing."""
        if handin.key not in self._choices:
            files = handins.files_of(handin, self.ledger.folder)
            try:
                self._choices[handin.key] = choose(files, self.template, handin.faults)
            except TaskError as error:
                self._choices[handin.key] = str(error)
            except Exception as error:
                LOG.exception("Reading the files of %s failed.", handin.sender.id)
                self._choices[handin.key] = f"Reading failed, and the log says more: {error!r}"
        return self._choices[handin.key]

    def _mended(self, key: str) -> Repaired:
        """Return the work in a hand-in. It is empty if there is none."""
        choice = self._choice(self.ledger.handins[key]) if key in self.ledger.handins else ""
        return choice.repaired if isinstance(choice, Choice) else Repaired()

    def _newest(self, student: Student, findings: Findings) -> Handin:
        mended = {handin.key: self._mended(handin.key) for handin in student.handins}

        def differ(one: Handin, other: Handin) -> bool:
            first, second = mended[one.key], mended[other.key]
            return not first.text or first.versions != second.versions

        best, rivals = handins.newest(student.handins, differ)
        if len(student.handins) > 1:
            findings.notes.append(f"There are {len(student.handins)} versions.")
            if student.id.startswith(self.assignment.source.stem):
                findings.doubts.append("The files are named after the lab. Are they one student's?")
        if rivals:
            date = max(rival.first for rival in rivals)
            findings.doubts.append(f"Another version, dated {date}, may be newer than this.")
        if not best.chosen and mended[best.key].work < max(m.work for m in mended.values()):
            findings.doubts.append("An earlier version holds more work.")
        return best

    def _mark_one(self, student: Student, findings: Findings) -> None:
        if not student.handins:
            raise TaskError(rows.ABSENT)
        handin = self._newest(student, findings)
        if isinstance(choice := self._choice(handin), str):
            raise TaskError(choice)
        lab, id, repaired = self.assignment, student.id, choice.repaired
        findings.file, findings.handin = choice.file.path, handin.key
        record = self.ledger.records.setdefault(id, Record())
        wanted = digest(repaired.notebook, choice.companions, self.tests)
        if self.again or record.run != wanted or not lab.result(id):
            record.shown = record.run = record.result = record.told = ""
            self.ledger.save()
            lab.autograde(id, repaired.notebook, choice.companions)
        record.shown, record.run, record.result = handin.key, wanted, lab.result(id)
        handmarks.review(lab, id, record, lambda key: self._mended(key).versions)
        self.ledger.save()

        findings.text, findings.elsewhere = repaired.text * bool(repaired.work), repaired.elsewhere
        findings.notes += repaired.notes + handin.notes
        findings.notes += ["Canvas says that it was late."] * handin.sender.late
        findings.doubts += repaired.doubts
        review.explain(lab.autograded(id), repaired, self.template, findings)
        self._tell(id, record, findings)

    def _tell(self, id: str, record: Record, findings: Findings) -> None:
        """Write a student's feedback page, unless it is up to date."""
        with self.assignment.marks(id) as marks:
            shown = sorted(f"{grade.name} {grade.score}" for grade in marks.grades)
            shown += sorted(f"{comment.name} {comment.comment}" for comment in marks.comments)
        if record.told != digest(shown) or not self.assignment.page(id).exists():
            try:
                self.assignment.write_feedback(id)
                record.told = digest(shown)
            except TaskError as error:
                findings.doubts.append(f"No feedback page: {error}")

    def _row(self, student: Student, students: list[Student], accept: bool) -> Row:
        findings, record = student.findings, self.ledger.records.get(student.id, Record())
        others = [other for other in students if other is not student]
        twins = sorted(other.name for other in others if other.findings.text == findings.text)
        if twins and findings.text:
            findings.notes.append(f"The notebook is the same as that of {', '.join(twins)}.")
        doubts = {digest(findings.handin, doubt): doubt for doubt in findings.doubts}
        if accept:
            record.accepted = sorted({*record.accepted, *doubts})
        findings.doubts = [doubt for key, doubt in doubts.items() if key not in record.accepted]
        findings.notes += [f"Accepted: {doubts[key]}" for key in doubts if key in record.accepted]
        row = Row(student.name, student.id, keys=student.keys, number=student.number)
        row.listed_as = next(iter(student.keys), "")
        row.ids = sorted({*student.ids, *record.former_ids})
        row.upload = max((handin.sender.upload for handin in student.handins), default=0)
        with self.assignment.marks(student.id) as marks:
            return rows.fill(row, findings, marks)

    def _from_other_labs(self, students: list[Student]) -> list[Student]:
        """Without a class list, everyone whom the gradebook knows is taken to be in the class."""
        ids = {id for handin in self.ledger.handins.values() for id in handin.names}
        ids.update(self.ledger.dropped, self.ledger.records)
        ids.update(*(record.former_ids for record in self.ledger.records.values()))
        names, absent = set().union(*(people.spellings(s.name) for s in students)), []
        with self.assignment.gradebook() as gradebook:
            for id in sorted({student.id for student in gradebook.students} - ids):
                # Moodle numbers a student anew in each lab.
                name, _, number = id.rpartition("_")
                name = name if name and number.isdecimal() else id
                if not names & people.spellings(name):
                    names |= people.spellings(name)
                    absent.append(Student(id, name, ids={id}))
        return absent


def _named(name: str, students: list[Student]) -> Student:
    found = [s for s in students if name == s.id]
    found = found or [s for s in students if name in (s.name, s.number)]
    if len(found) != 1:
        which = " or ".join(student.id for student in found) or "an id or a name in the sheet"
        raise TaskError(f"{name!r} does not name one student; expected {which}.")
    return found[0]
