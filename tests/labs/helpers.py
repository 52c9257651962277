"""Reading the labs, and answering them as students might."""

import contextlib
import copy
import functools
import importlib
import inspect
import io
import re

import nbformat

from tools.notebooks import lab_sources
from tools.teaching.course import assignment

SOURCES = lab_sources()
SOLUTION = re.compile(r"### BEGIN SOLUTION\n(.*?)### END SOLUTION", re.DOTALL)
HIDDEN = re.compile(r"### BEGIN HIDDEN TESTS\n(.*?)### END HIDDEN TESTS", re.DOTALL)


@functools.cache
def _read(path):
    return nbformat.read(path, as_version=4)


def read(path):
    return copy.deepcopy(_read(path))


def student_path(source):
    return source.parent.parent / source.name


def grading(cell):
    return cell.metadata.get("nbgrader", {})


def answer_cells(notebook, cell_type):
    """The cells that a student fills in, by id. For code, the id is the function's name."""
    return {
        grading(cell)["grade_id"]: cell
        for cell in notebook.cells
        if cell.cell_type == cell_type and grading(cell).get("solution")
    }


def marking_cells(notebook, task):
    """The cells that mark a task: test_<task>, and any test_<task>-<aspect>."""
    return [
        cell
        for cell in notebook.cells
        if grading(cell).get("grade_id", "").split("-")[0] == f"test_{task}"
    ]


def mistakes(source):
    return importlib.import_module(f"tests.labs.mistakes.{assignment(source)}").MISTAKES


def styles(source):
    """Honest answers to a lab, as {(task, style): the code of its cell}."""
    module = importlib.import_module(f"tests.labs.styles.{assignment(source)}")
    imports = re.findall(r"^(?:import|from) .*\n", inspect.getsource(module), re.MULTILINE)
    answers = {}
    for name, function in inspect.getmembers(module, inspect.isfunction):
        task, _, style = name.partition("__")
        if style:
            code = inspect.getsource(function).replace(name, task)
            answers[task, style] = "".join(imports) + code
    return answers


def solutions(source):
    """The model answers in code, by task."""
    return {task: cell.source for task, cell in answer_cells(_read(source), "code").items()}


def execute(code, namespace):
    """Run a cell and return what it printed, on one line."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, "<cell>", "exec"), namespace)
    return " ".join(printed.getvalue().split())


def answered(source, **answers):
    """A lab's variables after its first cell and its answers. These replace the model ones."""
    namespace = {}
    setup = next(cell.source for cell in _read(source).cells if cell.cell_type == "code")
    for code in setup, *(solutions(source) | answers).values():
        execute(code, namespace)
    return namespace


def with_slip(code, slip):
    assert code.count(slip.right) == 1, f"{slip.right!r} must occur once in {slip.task}"
    return code.replace(slip.right, slip.wrong)


def with_constant(code):
    return SOLUTION.sub("return 1.0", code)


def submission(student_notebook, answers):
    """A copy of the student's notebook with these answers typed in."""
    notebook = copy.deepcopy(student_notebook)
    for cell in notebook.cells:
        cell.source = answers.get(grading(cell).get("grade_id"), cell.source)
    return notebook


def secrets(source):
    """Passages that only the solved lab may hold: solutions, hidden tests and model answers."""
    notebook = read(source)
    for cell in notebook.cells:
        yield from SOLUTION.findall(cell.source)
        yield from HIDDEN.findall(cell.source)
    yield from (cell.source for cell in answer_cells(notebook, "markdown").values())
