"""nbgrader's own commands on all six labs: release, autograde, export."""

import csv
import sys
from pathlib import Path

import pytest
from nbgrader.api import Gradebook

from tests.labs import helpers
from tests.teaching import classroom
from tools.process import ROOT
from tools.teaching import course


def mixed_answers(source):
    """The first task is right, the last a constant, and the rest have a typical mistake."""
    right = helpers.solutions(source)
    first, *rest, last = right
    slips = {slip.task: slip for slip in reversed(helpers.mistakes(source))}
    answers = {task: helpers.with_slip(right[task], slips[task]) for task in rest}
    # Deleting the tests gains nothing, as nbgrader puts them back.
    answers |= {f"test_{task}": "" for task in right}
    return answers | {first: right[first], last: helpers.with_constant(right[last])}


@pytest.mark.slow
def test_release_autograde_export(tmp_path, monkeypatch):
    python = Path(sys.executable)
    monkeypatch.setenv("LC_ALL", "C")
    folder = course.prepare(ROOT, python, tmp_path / "cours d'été")

    def nbgrader(*arguments):
        assert course.run_nbgrader(ROOT, python, arguments, folder) == 0

    nbgrader("generate_assignment", "lab*")
    for source in helpers.SOURCES:
        place = f"{course.assignment(source)}/{source.name}"
        released = helpers.read(folder / "release" / place)
        from_site = helpers.read(helpers.student_path(source))
        assert [c.source.rstrip() for c in released.cells] == [c.source for c in from_site.cells]
        work = classroom.brief(helpers.submission(released, mixed_answers(source)))
        classroom.write_files(folder / "submitted" / "ann", {place: classroom.saved(work)})
    nbgrader("autograde", "lab*")
    nbgrader("export")

    with (folder / "grades.csv").open(encoding="utf-8") as file:
        scores = {row["assignment"]: float(row["score"]) for row in csv.DictReader(file)}
    with Gradebook(f"sqlite:///{folder / 'gradebook.db'}", "hwsn") as gradebook:
        for source in helpers.SOURCES:
            name, first = course.assignment(source), next(iter(helpers.solutions(source)))
            marks = gradebook.find_submission_notebook(source.stem, name, "ann")
            assert {g.name: g.score for g in marks.grades if g.score} == {f"test_{first}": 2}
            assert (scores[name], marks.max_code_score, marks.max_score) == (2, 10, 18)
