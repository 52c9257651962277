"""Each lab, run in this process: solved, untouched, and with one mistake at a time."""

import contextlib
import functools
import io
import itertools
import warnings

import pytest

from hwsn.display import Explorer
from hwsn.display.figures import blank_figure
from tests.labs import helpers
from tools.student_labs import student_version


def on_one_worker(source, *values, id):
    return pytest.param(source, *values, id=id, marks=pytest.mark.xdist_group(source.stem))


LABS = [on_one_worker(source, id=source.stem) for source in helpers.SOURCES]
TASKS = [
    on_one_worker(source, task, id=f"{source.stem}-{task}")
    for source in helpers.SOURCES
    for task in helpers.answer_cells(helpers.read(source), "code")
]
SLIPS = [
    on_one_worker(source, slip, id=f"{source.stem}-{slip.task}-{number}")
    for source in helpers.SOURCES
    for number, slip in enumerate(helpers.mistakes(source))
]


def execute(code, namespace):
    """Run a cell and return what it printed, on one line."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, "<cell>", "exec"), namespace)
    return " ".join(printed.getvalue().split())


def run_all(notebook):
    """Return a notebook's variables and its last output. Explorers draw every position."""
    explorers = []

    def explore(self, draw, *, caption, alt, name=None, height=4, **sliders):
        explorers.append(draw)
        for values in itertools.product(*(slider.values for slider in sliders.values())):
            draw(blank_figure(height), **dict(zip(sliders, values, strict=True)))

    namespace = {}
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        patch.setattr(Explorer, "__init__", explore)
        outputs = [execute(c.source, namespace) for c in notebook.cells if c.cell_type == "code"]
    assert explorers
    return namespace, outputs[-1]


@functools.cache
def solved(source):
    notebook = helpers.read(source)
    return notebook, *run_all(notebook)


def mark(source, task, code):
    """Answer one task with this code. Return the self-check's words and the marks lost."""
    notebook, namespace, _ = solved(source)
    saved, lost = dict(namespace), 0
    try:
        execute(code, namespace)
        hint = execute(f"lab.check({task})", namespace)
        for cell in helpers.marking_cells(notebook, task):
            execute(code, namespace)
            try:
                with warnings.catch_warnings(action="ignore"):
                    execute("\n".join(helpers.HIDDEN.findall(cell.source)), namespace)
            except Exception:
                lost += helpers.grading(cell)["points"]
    finally:
        namespace.update(saved)
    return hint, lost


def solution(source, task):
    return helpers.answer_cells(helpers.read(source), "code")[task].source


@pytest.mark.parametrize("source", LABS)
def test_the_student_version_is_in_step(source):
    text = helpers.student_path(source).read_text(encoding="utf-8")
    assert text == student_version(source), "run: python run.py refresh"
    assert "### BEGIN" not in text and '"output_type"' not in text


@pytest.mark.parametrize("source", LABS)
def test_the_solution_passes_every_self_check(source):
    notebook, namespace, summary = solved(source)
    tasks = namespace["lab"].tasks
    assert f"{len(tasks)} of {len(tasks)} tasks passed" in summary
    assert tuple(helpers.answer_cells(notebook, "code")) == tasks
    assert {slip.task for slip in helpers.mistakes(source)} == set(tasks)
    assert helpers.answer_cells(notebook, "markdown")


@pytest.mark.parametrize("source", LABS)
def test_an_untouched_lab_runs_to_its_end_and_lists_every_task(source):
    namespace, summary = run_all(helpers.read(helpers.student_path(source)))
    for task in namespace["lab"].tasks:
        assert f"[to do] {task}: Replace" in summary


@pytest.mark.parametrize(("source", "task"), TASKS)
def test_the_solution_loses_nothing_and_one_remembered_answer_does(source, task):
    code = solution(source, task)
    assert mark(source, task, code) == (f"[passed] {task}", 0)
    parrot = f"""
def {task}(*arguments, _right={task}, _memory=[], **options):
    if not _memory:
        _memory.append(_right(*arguments, **options))
    return _memory[0]
"""
    hint, lost = mark(source, task, code + parrot)
    assert hint.startswith("[not yet]") and lost > 0


@pytest.mark.parametrize(("source", "slip"), SLIPS)
def test_a_typical_mistake_gets_its_hint_and_loses_marks(source, slip):
    hint, lost = mark(source, slip.task, helpers.with_slip(solution(source, slip.task), slip))
    assert hint.startswith(f"[not yet] {slip.task}") and slip.hint in hint
    assert lost > 0
