"""The command line of ``python run.py mark``."""

import argparse
import contextlib
import logging
import os
import sys
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import filelock
import nbformat

from tools.process import ROOT, TaskError, child_environment, say
from tools.teaching import course
from tools.teaching.marking import downloads, handins, platforms, rows, students, term, uploads
from tools.teaching.marking.choosing import require_copy
from tools.teaching.marking.grading import LOG, Assignment
from tools.teaching.marking.marker import Marker
from tools.teaching.marking.records import Ledger
from tools.teaching.marking.sheet import write as write_sheet
from tools.teaching.marking.template import Template


def mark(
    lab: str,
    download: Path | None,
    folder: Path,
    *,
    sheet: Path | None = None,
    column: str | None = None,
    again: bool = False,
    newest: bool = False,
    accept: Collection[str] = (),
    drop: Collection[str] = (),
) -> list[rows.Row]:
    """Add the work in ``download`` to the course in ``folder``, mark the lab, and report."""
    assignment = Assignment(course.prepare(ROOT, Path(sys.executable), folder), lab)
    worksheet = platforms.read(sheet, lab, column) if sheet else None
    marks = folder / "marks"
    with contextlib.ExitStack() as stack:
        if download:
            files = stack.enter_context(downloads.opened(download))
            require_copy(files, Template(nbformat.read(assignment.source, 4)), download.name)
        marks.mkdir(exist_ok=True)
        log = logging.FileHandler(marks / f"{lab}.log", "w", "utf-8", errors="backslashreplace")
        LOG.addHandler(stack.enter_context(contextlib.closing(log)))
        stack.callback(LOG.removeHandler, log)
        marker = Marker(assignment, marks, again=again)
        ledger, before = marker.ledger, assignment.auto_scores()
        if download:
            _take_download(download, files, assignment, ledger, newest)
        if worksheet:
            _take_class_list(worksheet, ledger)
        if not ledger.handins and not ledger.listed:
            raise TaskError(f"No work has been given for {lab}. Name the zip or folder after it.")
        table = marker.mark(accept=accept, drop=drop)

    ranking = rows.rank(table)
    write_sheet(table, marks / f"{lab}.csv")
    term.write(assignment, marks, marks / "term.csv")
    _report(table, ranking, before)
    upload, pages = marks / f"{lab}-upload.csv", marks / f"{lab}-feedback.zip"
    if worksheet:
        uploads.write_marks(table, worksheet, upload)
    count = uploads.write_feedback(table, assignment, ledger.platform, pages)
    say(f"\nMarks:    {marks / f'{lab}.csv'}\nTerm:     {marks / 'term.csv'}")
    say(f"Feedback: {pages} (finished: {count})")
    if upload.exists():
        say(f"Upload:   {upload}" + " is from an earlier run. Give --sheet again." * (not sheet))
    return table


def _take_download(
    download: Path,
    files: list[downloads.File],
    assignment: Assignment,
    ledger: Ledger,
    newest: bool,
) -> None:
    with assignment.gradebook() as gradebook:
        known = {student.id for student in gradebook.students}
    # A later date than any that has been seen.
    latest = max((max(h.last, h.chosen) for h in ledger.handins.values()), default="") + "+"
    for delivery in students.group(files, download.stem, known):
        handin = handins.keep(delivery, download.stat().st_mtime, ledger.handins, ledger.folder)
        ledger.platform = delivery.sender.platform or ledger.platform
        if newest:
            handin.chosen, handin.dropped = max(latest, handin.last), False


def _take_class_list(worksheet: platforms.Worksheet, ledger: Ledger) -> None:
    numbers = {handin.sender.number for handin in ledger.handins.values()} - {""}
    if numbers and not numbers & worksheet.places.keys():
        raise TaskError(
            "No one who has handed in is on that sheet. Is it another class's? Moodle's sheet must "
            "come from the same assignment as the download."
        )
    if not numbers & ledger.listed.keys():
        ledger.listed = {}  # it may have been another assignment's
    ledger.platform = worksheet.platform
    ledger.listed |= {line.number: line for line in worksheet.listed}


def _report(table: list[rows.Row], ranking: list[rows.Row], before: dict[str, float]) -> None:
    def show(heading: str, lines: list[str]) -> None:
        if lines:
            # A student's text must not send codes to the terminal.
            shown = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
            say("\n  ".join([f"\n{heading}:", *shown]))

    count = Counter(row.status for row in table)
    say(", ".join(f"{s}: {count[s]}" for s in (rows.MARKED, rows.CHECK, rows.NOT_MARKED)))
    flagged = [row for row in table if row.status != rows.MARKED and not row.absent]
    show("These need a look", [f"{row.id} ({row.status}): {row.note}" for row in flagged])
    show("Nothing was handed in by", [row.student for row in table if row.absent])
    moved = [r for r in table if r.auto_score not in (None, before.get(r.id, r.auto_score))]
    changes = [f"{row.student}: {before[row.id]:g} to {row.auto_score:g}" for row in moved]
    show("Automatic scores that this run changed", changes)
    places = [f"{row.rank:2}. {row.contest_db:+.2f}  {row.student}" for row in ranking[:10]]
    show("The contest, in dB above the library", places)
    if waiting := sum(row.to_mark or 0 for row in table):
        say(f"\nAnswers to mark by hand: {waiting}. Use `python run.py course`, then mark again.")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python run.py mark",
        description="Mark a class's lab, and write the sheets and the feedback in course/marks/. "
        "This runs the students' code with your permissions. See docs/teaching.md.",
    )
    here, add = Path(os.environ.get("HWSN_CALLED_FROM", ".")), parser.add_argument

    def path(text: str) -> Path:
        return (here / text).resolve()

    add("lab", metavar="LAB", help="lab1 to lab6")
    add("download", metavar="SUBMISSIONS", nargs="?", type=path, help="a zip, folder or notebook")
    add("--sheet", metavar="FILE", type=path, help="Moodle's worksheet or Canvas's gradebook")
    add("--column", metavar="TEXT", help="part of the lab's heading in Canvas's gradebook")
    add("--accept", metavar="ID", action="append", default=[], help="you have checked this row")
    add("--drop", metavar="ID", action="append", default=[], help="leave out this row")
    add("--newest", action="store_true", help="mark these files, whatever their dates")
    add("--again", action="store_true", help="run unchanged notebooks again too")
    add("--course", dest="folder", type=path, default=ROOT / "course", help="in place of course/")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Do what the command line asks, and return the exit status."""
    options = _parser().parse_intermixed_args(arguments)
    os.environ.update(child_environment(Path(sys.executable)))  # the kernels inherit it
    warnings.filterwarnings("ignore", module="nbgrader|nbconvert|nbformat|sqlalchemy")
    LOG.propagate = False
    download, folder = options.download, options.folder
    try:
        if download and folder.is_relative_to(download):
            raise TaskError(f"{download} holds the course itself. Name the folder of submissions.")
        # All the labs share one gradebook and one term.csv.
        with filelock.FileLock(folder / ".marking.lock", timeout=0):
            mark(**vars(options))
    except filelock.Timeout:
        print(f"\nmark: another run is marking {folder}. Wait for it to end.", file=sys.stderr)
        return 1
    except (TaskError, OSError) as error:
        print(f"\nmark: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nmark: interrupted. Run it again to carry on from here.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
