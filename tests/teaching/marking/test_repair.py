"""A mended notebook has each of nbgrader's cells once, and its tests meet the student's work."""

import contextlib
import functools
import zipfile

import nbformat
import pytest
from nbgrader.nbgraderformat import MetadataValidator

from tests.labs import helpers
from tests.teaching import classroom
from tests.teaching.classroom import (
    blank,
    downloaded,
    retyped,
    solved,
    stripped,
    with_cell,
    with_duplicate,
    without,
)
from tools.teaching.marking import ours
from tools.teaching.marking.cells import Cell, read_cells
from tools.teaching.marking.repair import repair
from tools.teaching.marking.template import Template

VALIDATOR = MetadataValidator()
TASK, QUESTION = "lmmse_weights", "standard_errors"
RIGHT, CHECK = classroom.uncommented(helpers.SOURCES[0])[TASK], f"lab.check({TASK})"
STUB = helpers.answer_cells(blank(), "code")[TASK].source
WRONG = RIGHT.replace("source_var * gains)", "gains)")


@functools.cache
def template_of(lab):
    return Template(blank(lab))


def mend(notebook, lab=1):
    template = template_of(lab)
    repaired = repair(read_cells(classroom.saved(notebook)), template)
    nbformat.validate(repaired.notebook)
    VALIDATOR.validate_nb(repaired.notebook)
    labels = [helpers.grading(cell).get("grade_id") for cell in repaired.notebook.cells]
    assert sorted(filter(None, labels)) == sorted(template.slots)
    return repaired


def verdict(repaired):
    """Run the notebook as far as the task's test, and return what that prints."""
    namespace, notebook = {}, repaired.notebook
    end = classroom.index(notebook, f"test_{TASK}")
    for cell in notebook.cells[:end]:
        if cell.cell_type == "code" and not cell.source.startswith("lab.check"):
            with contextlib.suppress(Exception):
                helpers.execute(cell.source, namespace)
    return helpers.execute(notebook.cells[end].source, namespace)


def words(repaired):
    return helpers.answer_cells(repaired.notebook, "markdown")[QUESTION].source


def no_setup():
    notebook = solved()
    del notebook.cells[1]
    return notebook


def all_in_one_cell():
    return with_cell(blank(), "\n".join(helpers.solutions(helpers.SOURCES[0]).values()))


CASES = {
    "duplicated": lambda: with_duplicate(solved(), TASK),
    "blank twin above": lambda: with_duplicate(solved(), TASK, STUB, 0),
    "blank twin below": lambda: with_duplicate(solved(), TASK, STUB),
    "check duplicated": lambda: with_duplicate(solved(), f"test_{TASK}"),
    "check deleted": lambda: without(solved(), f"test_{TASK}"),
    "check made markdown": lambda: retyped(solved(), f"test_{TASK}", "markdown"),
    "check typed anew": lambda: with_cell(
        without(solved(), f"test_{TASK}"), f"lab.check({TASK})", TASK
    ),
    "answer made raw": lambda: retyped(solved(), TASK, "raw"),
    "answer in the check": lambda: solved(**{TASK: STUB, f"test_{TASK}": RIGHT}),
    "new cell above": lambda: with_cell(solved(**{TASK: STUB}), RIGHT, "test_simulate"),
    "new cell below": lambda: with_cell(solved(**{TASK: STUB}), RIGHT, TASK),
    "new cell at the end": lambda: with_cell(solved(**{TASK: STUB}), f"%time 1\n{RIGHT}"),
    "new cell alone": lambda: with_cell(without(solved(), TASK), RIGHT),
    "emptied": lambda: with_cell(solved(**{TASK: "# See below."}), RIGHT),
    "corrected later": lambda: with_cell(solved(**{TASK: WRONG}), RIGHT),
    "syntax error corrected later": lambda: with_cell(solved(**{TASK: RIGHT + "\n)"}), RIGHT),
    "experiment later": lambda: with_cell(solved(), WRONG, f"test_{TASK}"),
    "helper later": lambda: with_cell(
        solved(**{TASK: RIGHT.replace("np.linalg.solve", "mine")}),
        "import scipy.linalg as sl\ndef mine(a, b):\n    return sl.solve(a, b)",
    ),
    "no setup": no_setup,
    "all in one cell": all_in_one_cell,
    "no metadata": lambda: stripped(solved()),
    "no metadata, new cell": lambda: stripped(with_cell(solved(**{TASK: STUB}), RIGHT)),
}


@pytest.mark.parametrize("case", CASES)
def test_a_right_answer_reaches_its_test(case):
    repaired = mend(CASES[case]())
    assert verdict(repaired) == f"[passed] {TASK}"
    assert len(repaired.attempted) == 5 and not repaired.doubts


@pytest.mark.parametrize(("code", "status"), [(WRONG, "[not yet]"), (STUB, "[to do]")])
def test_no_repair_makes_an_answer_right(code, status):
    notebook = with_duplicate(solved(**{TASK: code, f"test_{TASK}": "pass"}), TASK)
    assert verdict(mend(notebook)).startswith(status)


@pytest.mark.parametrize("lab", range(1, 7))
def test_a_tidy_notebook_is_left_as_it_is_and_a_blank_one_holds_no_work(lab):
    repaired = mend(solved(lab), lab)
    assert [c.source for c in repaired.notebook.cells] == [c.source for c in solved(lab).cells]
    assert not repaired.notes + repaired.doubts
    untouched = mend(stripped(blank(lab)), lab)
    assert not untouched.attempted + untouched.answered + untouched.doubts


@pytest.mark.parametrize("lab", range(1, 7))
@pytest.mark.parametrize("damage", [stripped, lambda notebook: notebook])
def test_every_answer_is_found_in_a_lab_of_the_old_version(lab, damage):
    with zipfile.ZipFile(classroom.OLD_VERSION) as archive:
        old = nbformat.reads(archive.read(f"filled/{helpers.SOURCES[lab - 1].name}"), 4)
    answers = helpers.answer_cells(old, "code") | helpers.answer_cells(old, "markdown")
    # With the same cells, plain `nbgrader autograde` can mark it too.
    assert list(Template(old).slots) == list(template_of(lab).slots)
    new = mend(damage(old), lab).notebook
    assert all(new.cells[classroom.index(new, k)].source == answers[k].source for k in answers)


@pytest.mark.parametrize(
    "notebook",
    [
        lambda: with_cell(blank(), "My words.", QUESTION, "markdown"),
        lambda: with_duplicate(blank(), QUESTION, "My words."),
        lambda: with_duplicate(solved(), QUESTION, "YOUR ANSWER HERE", 0),
        lambda: retyped(solved(), QUESTION, "code"),
        lambda: stripped(with_cell(blank(), "My words.", QUESTION, "markdown")),
    ],
)
def test_words_are_found_in_a_cell_nearby(notebook):
    assert words(mend(notebook())) == "My words."


def typed_into_the_question(copy=False):
    notebook = blank()
    asking = notebook.cells[classroom.index(notebook, QUESTION) - 1]
    if copy:
        return with_cell(notebook, asking.source + "\n\nNo.", kind="markdown")
    asking.source += " No."
    return notebook


@pytest.mark.parametrize(
    ("notebook", "place"),
    [
        (typed_into_the_question, "starts `**Question 2"),
        (lambda: typed_into_the_question(copy=True), "starts `**Question 2"),
        (lambda: with_cell(blank(), "# No.", QUESTION), "starts `# No.`"),
        (lambda: with_cell(blank(), "My answers: no.", kind="markdown"), "starts `My answers"),
        (lambda: with_cell(blank(), "不一致", kind="markdown"), "starts `不一致"),
        (lambda: with_cell(blank(), "No, it is not"), "starts `No, it"),
        (lambda: with_cell(blank(), "print('They do not agree')"), "starts `print"),
        (lambda: with_cell(blank(), "All four.", "power_floor", "markdown"), "starts `All four"),
        (lambda: solved(**{QUESTION: "", "negative_weights": "1. Noise.\n2. No."}), "`1. Noise"),
        (lambda: solved(**{QUESTION: "", TASK: "# Q2: no\n" + RIGHT}), "`# Q2"),
        (lambda: without(solved(), QUESTION), ""),
        (lambda: solved(**{QUESTION: "", TASK: RIGHT + "\n# No."}), f"`def {TASK}"),
        (
            lambda: solved(**{QUESTION: "", TASK: STUB + "\n'It is six errors away'"}),
            f"`def {TASK}",
        ),
        (lambda: solved(**{QUESTION: "", f"test_{TASK}": "# No.\n" + CHECK}), "`# No. lab.check"),
        (lambda: solved(**{QUESTION: "", f"test_{TASK}": "No, it is not"}), "`No, it is"),
        (lambda: with_cell(solved(**{QUESTION: "", TASK: "# No.\n" + STUB}), RIGHT), "`# No. def"),
        (lambda: with_duplicate(solved(**{QUESTION: ""}), TASK, "# No.\n" + STUB), "`# No. def"),
    ],
)
def test_words_that_may_be_elsewhere_are_left_to_the_instructor(notebook, place):
    repaired = mend(notebook())
    assert "found no answer" in words(repaired) and place in repaired.elsewhere[QUESTION]


def test_zero_is_final_where_there_is_no_sign_of_an_answer():
    experiment = with_cell(solved(**{QUESTION: ""}), "x = np.ones(3)  # a try\nprint(x)")
    kept = solved(**{QUESTION: "", TASK: STUB.replace("raise", "# raise") + "\n    return 1"})
    installed = with_cell(blank(), '%pip install "../hwsn-0.3.0-py3-none-any.whl"')
    as_text = retyped(blank(), f"test_{TASK}", "markdown")
    for notebook in blank(), stripped(blank()), experiment, kept, installed, as_text:
        repaired = mend(notebook)
        assert words(repaired) == "YOUR ANSWER HERE" and not repaired.elsewhere


def test_a_comment_in_a_task_leaves_the_marks_for_written_answers_alone():
    first, second = (mend(solved(**{TASK: RIGHT + f"\n# Take {n}."})) for n in (1, 2))
    assert first.versions[QUESTION] == second.versions[QUESTION]


@pytest.mark.parametrize("lab", range(1, 7))
@pytest.mark.parametrize("version", ["0.1", "0.2", "0.3"])
def test_no_word_in_a_download_of_any_release_is_taken_for_the_students(version, lab):
    notebook = helpers.submission(
        downloaded(version, lab), classroom.uncommented(helpers.SOURCES[lab - 1])
    )
    for copy in downloaded(version, lab), stripped(notebook):
        assert not mend(copy, lab).elsewhere


@pytest.mark.parametrize("typed", [" No.", "\n\nthe"])
@pytest.mark.parametrize("cell", [0, 1], ids=["how-to-run", "title"])
def test_a_word_typed_among_ours_is_the_students(cell, typed):
    notebook = downloaded("0.2", 1)
    notebook.cells[cell].source += typed
    assert notebook.cells[cell].source[:20] in mend(notebook).elsewhere[QUESTION]


def test_the_first_cell_of_a_download_may_say_anything_that_it_was_given():
    notebook, text = downloaded("0.3", 1), "**Your work** lives in this browser.\n\nSave it."
    notebook.cells[0].update(source=text, metadata={"hwsn": {"handed_out": text}})
    assert not mend(notebook).elsewhere
    notebook.cells[0].source += " No."
    assert "Your work" in mend(notebook).elsewhere[QUESTION]


def test_a_passage_that_a_lab_loses_is_remembered(tmp_path, monkeypatch):
    monkeypatch.setattr(ours, "RETIRED", tmp_path / "retired.txt")
    ours.RETIRED.write_text("earlier\n")
    old = with_cell(blank(), "Old words.", kind="markdown")
    ours.retire(classroom.saved(old), classroom.saved(blank()))
    assert set(ours.RETIRED.read_text().split()) == {
        "earlier",
        *ours.passages([Cell("raw", "Old  words")]),
    }
