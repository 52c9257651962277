"""A course with a very small lab, marked by real nbgrader but with no kernel and no real page."""

import copy
import csv
import functools
import io
import re
import shutil
import zipfile

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from nbgrader import converters
from nbgrader.preprocessors import NbGraderPreprocessor

from tests.labs import helpers
from tests.teaching import classroom
from tools.process import TaskError
from tools.teaching.gradebook import create
from tools.teaching.marking import grading
from tools.teaching.marking.__main__ import mark
from tools.teaching.student_labs import student_version

ANN = "Ann Smith_11"
RIGHT, WRONG, CRASH = (f"def double(x):\n    return {x}" for x in ("2 * x", "x", "crash"))


def _slot(cell, label, points=None, solution=True):
    cell.id = label
    about = {"grade_id": label, "schema_version": 3, "solution": solution, "locked": not solution}
    cell.metadata.nbgrader = (
        about | {"grade": bool(points)} | ({"points": points} if points else {})
    )
    return cell


def source(test="double(2) == 4", points=10, words=2):
    return new_notebook(
        metadata={"kernelspec": {"name": "python3", "language": "python", "display_name": "P"}},
        cells=[
            new_code_cell("import math", id="setup"),
            _slot(
                new_code_cell("def double(x):\n    ### BEGIN SOLUTION\n    ### END SOLUTION"),
                "double",
            ),
            _slot(new_code_cell(f"assert {test}"), "test_double", points, solution=False),
            new_markdown_cell("**Question 1.** Why is it called doubling?", id="q1"),
            _slot(new_markdown_cell("Model."), "why", words),
            new_markdown_cell("**Question 2.** How would one halve instead?", id="q2"),
            _slot(new_markdown_cell("Model."), "how", words),
            new_markdown_cell("## The end", id="end"),
        ],
    )


class InProcess(NbGraderPreprocessor):
    runs = 0

    def preprocess(self, nb, resources):
        InProcess.runs += 1
        namespace = {}
        for cell in (cell for cell in nb.cells if cell.cell_type == "code"):
            if re.search(
                r"lab\.ready|Explorer\(", cell.source
            ):  # an experiment or a figure, which earns no mark
                continue
            if cell.source == CRASH:
                raise TaskError("A cell ended the kernel.")
            try:
                # The hidden test repeats the self-check.
                exec(re.sub(r"lab\.(check|summary)\(.*", "", cell.source), namespace)
            except Exception as error:
                name = type(error).__name__
                cell.outputs = [new_output("error", ename=name, evalue="", traceback=[])]
        return nb, resources


def make_quick(monkeypatch):
    def write_feedback(assignment, id):
        classroom.write_files(assignment.page(id).parent, {assignment.page(id).name: id.encode()})

    # Each new gradebook compiles its queries again, so a test's runs share one.
    monkeypatch.setattr(grading, "Gradebook", functools.cache(grading.Gradebook))
    monkeypatch.setattr(grading, "ExecuteFairly", InProcess)
    monkeypatch.setattr(grading.Assignment, "write_feedback", write_feedback)
    monkeypatch.setattr("tools.teaching.course.lab_sources", lambda root: [])
    monkeypatch.setattr("tools.teaching.course.run_module", lambda *_, **__: 0)


class Course:
    def __init__(self, home, labs=("lab1",)):
        self.home, self.folder, self.downloads = home, home / "course", 0
        for lab in labs:
            notebook = nbformat.writes(source()).encode()
            classroom.write_files(self.folder, {f"source/{lab}/{lab}.ipynb": notebook})
        create(self.folder)
        self.blank = student_version(self.folder / f"source/{lab}/{lab}.ipynb")

    def copy(self, home):
        other = copy.copy(self)
        other.home, other.folder = home, shutil.copytree(self.folder, home / "course")
        return other

    def work(self, double=RIGHT, why="Because.", how="Divide."):
        answers = {"double": double, "why": why, "how": how}
        given = {label: text for label, text in answers.items() if text is not None}
        return helpers.submission(nbformat.reads(self.blank, 4), given)

    def download(self, files, day, name=None):
        self.downloads += 1
        path = self.home / (name or f"{self.downloads}.zip")
        with zipfile.ZipFile(path, "w") as archive:
            for member, content in files.items():
                content = content if isinstance(content, bytes) else classroom.saved(content)
                archive.writestr(zipfile.ZipInfo(member, (2026, 3, day, 9, 0, 0)), content)
        return path

    def mark(self, files=None, day=1, lab="lab1", name=None, **options):
        download = self.download(files, day, name) if isinstance(files, dict) else files
        return {row.id: row for row in mark(lab, download, self.folder, **options)}

    def release(self, **changes):
        nbformat.write(source(**changes), self.folder / "source/lab1/lab1.ipynb")
        grading.Assignment(self.folder, "lab1")._run(converters.GenerateAssignment, ".")

    def by_hand(self, id, lab="lab1", **scores):
        """Do what the Formgrader does when a mark is typed in."""
        with grading.Assignment(self.folder, lab).gradebook() as gradebook:
            for label, score in scores.items():
                grade = gradebook.find_grade(label, lab, lab, id)
                grade.manual_score, grade.needs_manual_grade = score, False
            gradebook.db.commit()

    def table(self, name):
        text = (self.folder / "marks" / name).read_text("utf-8-sig")
        return list(csv.reader(io.StringIO(text)))


def moodle(student, name="lab.ipynb"):
    return f"{student}_assignsubmission_file/{name}"
