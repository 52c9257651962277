"""The flow of docs/teaching.md, with real nbgrader: release, autograde, export."""

import csv
import sys
from pathlib import Path

import nbformat
import pytest
from nbgrader.api import Gradebook

from tests.labs import helpers
from tools import course
from tools.process import ROOT, run_module


@pytest.mark.parametrize("source", helpers.SOURCES, ids=lambda source: source.stem)
def test_release_autograde_export(source, tmp_path, monkeypatch):
    python, name = Path(sys.executable), course.assignment(source)
    monkeypatch.setenv("LC_ALL", "C")
    folder = course.prepare(ROOT, python, tmp_path / "cours d'été")

    def nbgrader(*arguments):
        assert run_module(python, "nbgrader", *arguments, cwd=folder) == 0

    nbgrader("generate_assignment", name)
    released = helpers.read(folder / "release" / name / source.name)
    from_site = helpers.read(helpers.student_path(source))
    assert [c.source.rstrip() for c in released.cells] == [c.source for c in from_site.cells]

    notebook = helpers.read(source)
    right = {task: cell.source for task, cell in helpers.answer_cells(notebook, "code").items()}
    marks = {
        task: sum(helpers.grading(c)["points"] for c in helpers.marking_cells(notebook, task))
        for task in right
    }
    slips = {slip.task: slip for slip in reversed(helpers.mistakes(source))}
    mistaken = {task: helpers.with_slip(right[task], slip) for task, slip in slips.items()}
    # The first task stays right, to show that marks are lost one task at a time.
    first = next(iter(right))
    mistaken[first] = right[first]
    constant = {task: helpers.with_constant(code) for task, code in right.items()}
    # Deleting the tests gains nothing, as nbgrader puts them back.
    constant |= {f"test_{task}": "" for task in right}

    submissions = {
        "solved": helpers.submission(from_site, right),
        "blank": released,
        "mistaken": helpers.submission(released, mistaken),
        "constant": helpers.submission(released, constant),
    }
    for student, submission in submissions.items():
        path = folder / "submitted" / student / name / source.name
        path.parent.mkdir(parents=True)
        nbformat.write(submission, path)
    nbgrader("autograde", name)
    nbgrader("export")

    with (folder / "grades.csv").open(encoding="utf-8") as file:
        scores = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    assert scores["solved"] == sum(marks.values()) > 0
    assert scores["blank"] == scores["constant"] == 0

    earned = dict.fromkeys((f"test_{task}" for task in right), 0)
    with Gradebook(f"sqlite:///{folder / 'gradebook.db'}") as gradebook:
        for grade in gradebook.find_submission_notebook(source.stem, name, "mistaken").grades:
            if grade.name.startswith("test_"):
                earned[grade.name.split("-")[0]] += grade.score
    assert [task for task in right if earned[f"test_{task}"] == marks[task]] == [first]
    assert scores["mistaken"] == sum(earned.values())
