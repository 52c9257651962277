"""Each lab, run in this process: solved in several styles, untouched, and with one mistake."""

import itertools
import subprocess
import sys
import warnings

import pytest

import hwsn
from hwsn.display import Explorer
from hwsn.display.figures import blank_figure
from hwsn.labs import Mistake
from hwsn.labs.diagnosis import HINT
from tests.labs import helpers
from tools.process import ROOT
from tools.teaching.student_labs import student_version


def case(source, task, *values, id):
    marks = [pytest.mark.slow] if task == "design" else []
    return pytest.param(source, task, *values, id=f"{source.stem}-{task}-{id}", marks=marks)


LABS = [pytest.param(source, id=source.stem) for source in helpers.SOURCES]
TASKS = [
    case(source, task, id="model")
    for source in helpers.SOURCES
    for task in helpers.solutions(source)
]
STYLES = [
    case(source, task, code, id=style)
    for source in helpers.SOURCES
    for (task, style), code in helpers.styles(source).items()
]
SLIPS = [
    case(source, slip.task, slip, id=number)
    for source in helpers.SOURCES
    for number, slip in enumerate(helpers.mistakes(source))
]


def best_split(network, total, pilot, estimate):
    best = hwsn.split_power(network, total, pilot, estimate)
    return best.sensor_power, best.head_power


def mark(source, task, code):
    """Answer one task with this code, and return what its hidden test prints."""
    return helpers.execute(f"lab.verify({task})", helpers.answered(source, **{task: code}))


@pytest.mark.parametrize("source", LABS)
def test_the_student_version_is_in_step(source):
    text = helpers.student_path(source).read_text(encoding="utf-8")
    assert text == student_version(source), "run: python run.py refresh"
    assert "### BEGIN" not in text and '"output_type"' not in text


@pytest.mark.parametrize("source", LABS)
def test_each_task_is_marked_by_its_self_check_and_has_styles_and_mistakes(source):
    notebook, tasks = helpers.read(source), helpers.answered(source)["lab"].tasks
    assert tuple(helpers.solutions(source)) == tasks
    assert {slip.task for slip in helpers.mistakes(source)} == set(tasks)
    styled = [task for task, _ in helpers.styles(source)]
    for task in tasks:
        test = helpers.marking_cells(notebook, task)[0].source
        assert helpers.HIDDEN.findall(test) == [f"lab.verify({task})\n"]
        assert styled.count(task) >= 2
    assert helpers.answer_cells(notebook, "markdown")


@pytest.mark.parametrize("source", LABS)
def test_an_untouched_lab_runs_to_its_end_and_lists_every_task(source, monkeypatch):
    frames = []

    def explore(self, draw, *, caption, alt, name=None, height=4, **sliders):
        frames.append(1)
        for slider in sliders.values():
            frames[-1] *= len(slider.values)
            assert len(slider.values) >= 7 if slider.free else len(slider.values) <= 3
        # A slider that is free may stop between its positions.
        between = {k: s.values[1] + 0.01 if s.free else s.values[0] for k, s in sliders.items()}
        draw(blank_figure(height), **between)

    monkeypatch.setattr(Explorer, "__init__", explore)
    namespace, cells = {}, helpers.read(helpers.student_path(source)).cells
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        outputs = [helpers.execute(c.source, namespace) for c in cells if c.cell_type == "code"]
    assert 0 < sum(frames) <= 21
    for task in namespace["lab"].tasks:
        assert f"[to do] {task}: Replace" in outputs[-1]


def test_labs_1_to_5_are_solved_and_checked_without_scipy_matplotlib_or_pillow():
    program = ["import sys; sys.modules.update(scipy=None, matplotlib=None, PIL=None)"]
    for source in helpers.SOURCES[:5]:
        cells = [cell for cell in helpers.read(source).cells if cell.cell_type == "code"]
        program += [cell.source for cell in (cells[0], *filter(helpers.grading, cells))]
    command = [sys.executable, "-X", "utf8", "-c", "\n".join(program)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    tasks = [task for source in helpers.SOURCES[:5] for task in helpers.solutions(source)]
    assert run.stdout.splitlines() == [f"[passed] {task}" for task in tasks], run.stderr


@pytest.mark.parametrize(("source", "task"), TASKS)
def test_one_remembered_answer_does_not_earn_the_marks(source, task):
    parrot = f"""
def {task}(*arguments, _right={task}, _memory=[], **options):
    if not _memory:
        _memory.append(_right(*arguments, **options))
    return _memory[0]
"""
    with pytest.raises(Mistake):
        mark(source, task, helpers.solutions(source)[task] + parrot)


@pytest.mark.parametrize("source", LABS)
def test_a_blank_and_a_constant_fail_every_test(source):
    notebook, student = helpers.read(source), helpers.read(helpers.student_path(source))
    for task, code in helpers.solutions(source).items():
        stub = helpers.answer_cells(student, "code")[task].source
        for answer in stub, helpers.with_constant(code):
            namespace = helpers.answered(source, **{task: answer})
            for cell in helpers.marking_cells(notebook, task):
                with pytest.raises((Mistake, NotImplementedError)):
                    helpers.execute(cell.source, namespace)


@pytest.mark.slow
@pytest.mark.parametrize("source", LABS)
def test_the_explorer_draws_a_students_answers_at_every_corner(source, monkeypatch):
    drawn = []

    def explore(self, draw, *, caption, alt, name=None, height=4, **sliders):
        ends = [[s.values[0], s.values[-1]] if s.free else s.values for s in sliders.values()]
        for values in itertools.product(*ends):
            drawn.append(draw(blank_figure(height), **dict(zip(sliders, values, strict=True))))

    monkeypatch.setattr(Explorer, "__init__", explore)
    namespace = {}
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        for cell in helpers.read(source).cells:
            if cell.cell_type == "code" and not drawn:
                helpers.execute(cell.source, namespace)
    assert namespace["solved"] and len(drawn) >= 4


@pytest.mark.parametrize(("source", "task", "code"), STYLES)
def test_an_honest_answer_in_another_style_earns_the_marks(source, task, code):
    assert mark(source, task, code) == ""


@pytest.mark.parametrize(("source", "task", "slip"), SLIPS)
def test_an_honest_mistake_loses_the_marks_and_gets_its_own_hint_or_none(source, task, slip):
    namespace = helpers.answered(source)
    if task == "algorithm_1":  # the model answer's search would take most of the time
        namespace["best_split"] = best_split
    helpers.execute(helpers.with_slip(helpers.solutions(source)[task], slip), namespace)
    with pytest.raises(Mistake) as raised:
        namespace["lab"].verify(namespace[task])
    seen, _, hint = str(raised.value).partition(HINT)
    assert slip.seen in seen and (slip.hint in hint if slip.hint else not hint), raised.value


@pytest.mark.parametrize(
    ("lab", "task", "caller"),
    [(3, "network_mse", "ideal_mses"), (4, "head_return", "algorithm_1")],
)
def test_a_mistake_in_one_task_gets_no_hint_in_a_task_that_calls_it(lab, task, caller):
    source = helpers.SOURCES[lab - 1]
    slip = next(slip for slip in helpers.mistakes(source) if slip.task == task)
    code = helpers.with_slip(helpers.solutions(source)[task], slip)
    said = helpers.execute(f"lab.check({caller})", helpers.answered(source, **{task: code}))
    assert f"It calls {task}, which fails its own check." in said and HINT not in said
