"""One sheet for the term, with a row for each person and a column for each lab."""

from collections import Counter, defaultdict
from pathlib import Path

from tools.teaching.marking import people, sheet
from tools.teaching.marking.grading import Assignment
from tools.teaching.marking.records import Ledger
from tools.teaching.marking.rows import Row

Person = dict[str, Row]  # by lab


def write(assignment: Assignment, marks: Path, path: Path) -> None:
    """Write the totals of every lab in the course that has been marked."""
    names = sorted(folder.name for folder in assignment.folder("source").parent.iterdir())
    ledgers = {name: Ledger(marks, name) for name in names}
    labs = {name: ledger.rows for name, ledger in ledgers.items() if ledger.rows}
    with assignment.gradebook() as gradebook:
        now = {
            (lab.name, work.student_id): (round(work.score, 6), work.max_score)
            for lab in gradebook.assignments
            for work in lab.submissions
        }
        most = {lab.name: lab.max_score for lab in gradebook.assignments}
    dropped = {name: ledger.dropped for name, ledger in ledgers.items()}
    unread = sorted({lab for lab, id in now if lab not in labs and id not in dropped.get(lab, [])})

    lines = []
    for person, remark in join(labs):
        rows = list(person.values())
        absent = [k for k in labs if k not in person or person[k].absent]
        work = {lab: row for lab, row in person.items() if lab not in absent}
        totals = {
            lab: row.finished
            for lab, row in work.items()
            if row.finished is not None and now.get((lab, row.id)) == _score(row)
        }
        waiting = sorted({*work, *unread} - set(totals))
        notes = [f"Not finished, or to be marked again: {', '.join(waiting)}."] * bool(waiting)
        notes += [f"Nothing was handed in: {', '.join(absent)}."] * bool(absent)
        if unlisted := [k for k in labs if k not in person and ledgers[k].listed]:
            notes.append(f"Not on the class list of {', '.join(unlisted)}: is there a second row?")
        lines.append(
            {
                "student": rows[-1].student,
                "id": next((row.listed_as for row in rows if row.listed_as), rows[0].id),
                "ids": [id for row in rows for id in [row.id, *row.ids, *row.keys]],
                **totals,
                "total": sum(totals.values()) if totals and not waiting else None,
                "out_of": sum(most.get(lab, 0) for lab in [*labs, *unread]),
                "note": " ".join([remark, *notes]).strip(),
            }
        )
    lines.sort(key=lambda line: (str(line["student"]).casefold(), str(line["id"])))
    columns = ["student", "id", *sorted([*labs, *unread]), "total", "out_of", "note"]
    sheet.write_lines(lines, columns, path, last=["note"])


def join(labs: dict[str, list[Row]]) -> list[tuple[Person, str]]:
    """Return each person's rows, and a remark if their name had to decide."""
    persons: dict[str, Person] = defaultdict(dict)
    keys = {row.id: row.keys for rows in labs.values() for row in rows if row.keys}
    known: dict[str, str] = {}  # an email can change with a surname, while an id number stays
    for lab, rows in labs.items():
        for row in rows:
            if row.listed_as or row.number or not row.absent:
                own = row.keys or keys.get(row.id, [row.id])
                key = next((known[k] for k in own if k in known), own[0])
                known |= dict.fromkeys(own, key)
                persons[row.id if lab in persons[key] else key][lab] = row

    joined, by_name = [], defaultdict(list)
    for person in persons.values():
        name = next(iter(person.values())).student
        by_name[min(people.spellings(name), default=name)].append(person)
    for group in by_name.values():
        listed = [any(row.listed_as for row in person.values()) for person in group]
        overlap = max(Counter(lab for person in group for lab in person).values()) > 1
        if len(group) > 1 and sum(listed) < 2 and not overlap:
            merged = dict(sorted((lab, row) for person in group for lab, row in person.items()))
            joined.append((merged, "The labs were joined by name; --sheet makes that sure."))
        else:
            remark = "Namesakes cannot be told apart; give each lab its --sheet."
            joined += [(person, remark * (len(group) > 1 and not all(listed))) for person in group]
    return joined


def _score(row: Row) -> tuple[float, float | None]:
    return round((row.auto_score or 0) + (row.hand_score or 0), 6), row.out_of
