"""A mark belongs to one student, one version of their work and one version of the tests."""

import os
import random
import shutil

import pytest
from nbgrader import converters

from tests.teaching import classroom
from tests.teaching.classroom import saved, with_cell
from tests.teaching.small_course import ANN, CRASH, RIGHT, WRONG, InProcess, moodle
from tools.process import TaskError
from tools.teaching.marking import grading

pytestmark = pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")


def random_downloads(course, rng, canvas):
    """Resubmissions, new surnames, namesakes, work by email, broken files and equal dates."""
    works = [course.work(code, why) for code in (RIGHT, WRONG) for why in ("Because.", None)]
    works = [*map(saved, works), saved(course.work(CRASH)), b'{"cell_type']
    senders = [
        [moodle("Ann Smith_11"), moodle("Ann Jones_11"), "Ann Smith.ipynb"],
        [moodle("Bo Lee_12"), "Lee, Bo/mine.ipynb"],
        [moodle("Bo Lee_13"), moodle("Bo Lee_13", "other.ipynb")],
    ]
    if canvas:
        senders = [
            ["smithann_11_901_a.ipynb", "jonesann_LATE_11_904_a-1.ipynb", "Smith, Ann.ipynb"],
            ["leebo_12_902_a.ipynb", "leebo_12_905_a.ipynb", "leebo/mine.ipynb"],
            ["leebo_13_903_a.ipynb", "leebo_LATE_13_906_b.ipynb"],
        ]
    downloads = []
    for _ in range(4):
        files = {rng.choice(paths): rng.choice(works) for paths in rng.sample(senders, 2)}
        downloads.append(course.download(files, day=rng.randint(1, 4)))
        os.utime(downloads[-1], (0, 10**9 + rng.randint(0, 1)))
    return downloads


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(s, marks=pytest.mark.slow) for s in range(2, 8))]
)
def test_any_order_of_the_same_downloads_ends_in_the_same_sheet(course, tmp_path, seed):
    rng = random.Random(seed)
    downloads, sheets = random_downloads(course, rng, canvas=seed % 2), []
    shuffled = rng.sample([*downloads, rng.choice(downloads)], len(downloads) + 1)
    for number, order in enumerate([downloads, downloads[::-1], shuffled]):
        other = course.copy(tmp_path / str(number))
        for download in order:
            try:
                other.mark(download)
            except TaskError as error:  # every file in it is broken
                assert "nothing has changed" in str(error)
        sheets.append((other.table("lab1.csv"), other.table("term.csv")))
    assert sheets[0] == sheets[1] == sheets[2]
    assert any(row[3] for row in sheets[0][0][1:])


def test_the_newer_work_stays_when_the_whole_download_is_marked_again(course):
    whole = {moodle(ANN): course.work(WRONG)}
    course.mark(whole, day=1)
    course.by_hand(ANN, why=2, how=1)
    assert course.mark({moodle(ANN): course.work()}, day=5)[ANN].finished == 13
    runs = InProcess.runs
    assert course.mark(whole, day=1)[ANN].finished == 13

    # Copying the old download has given it a new date.
    row = course.mark(whole, day=9)[ANN]
    assert (row.status, row.total, InProcess.runs) == ("check", 13, runs)
    assert "dated 2026-03-01 09:00:00, may be newer" in row.note
    course.mark(accept=["Ann Smith"])
    assert course.mark()[ANN].finished == 13
    assert course.mark(whole, day=1, newest=True)[ANN].total == 3


def test_a_download_made_after_an_email_does_not_pass_for_newer_work(course):
    course.mark({"Ann Smith.ipynb": course.work()}, day=5)
    row = course.mark({moodle(ANN): course.work(WRONG)}, day=6)[ANN]
    assert row.status == "check" and "dated 2026-03-05 09:00:00, may be newer" in row.note


def test_canvas_numbers_its_uploads_and_that_overrules_the_dates(course):
    course.mark({"leebo_LATE_52_950_lab-1.ipynb": course.work()}, day=1)
    row = course.mark({"leebo_52_900_lab.ipynb": course.work(WRONG)}, day=2)["leebo_52"]
    assert (row.status, row.auto_score) == ("marked", 10) and "late" in row.note


def test_newer_files_with_less_work_are_flagged(marked):
    row = marked.mark({moodle(ANN): marked.work(why=None)}, day=2)[ANN]
    assert row.status == "check" and "An earlier version holds more work" in row.note


def test_new_tests_are_run_on_everyone(marked, capsys):
    marked.mark({moodle("Cy_3"): marked.work(WRONG, "So.")})
    marked.by_hand("Cy_3", why=1, how=1)
    marked.release(test="double(0) == 0", points=8)
    rows = marked.mark({moodle("Bo_2"): marked.work(why="Late.")}, day=2)
    assert {id: (row.auto_score, row.finished, row.out_of) for id, row in rows.items()} == {
        ANN: (8, 11, 12),
        "Bo_2": (8, None, 12),
        "Cy_3": (8, 10, 12),
    }
    assert "Ann Smith: 10 to 8\n  Cy: 0 to 8" in capsys.readouterr().out

    marked.release(test="double(0) == 0", points=8, words=1)
    row = marked.mark()[ANN]
    assert row.total is None and "changed since you marked how, why" in row.note


def pictured(course, content):
    notebook = course.work(why="![](attachment:a.png)")
    notebook.cells[4].attachments = {"a.png": {"image/png": content}}
    return {moodle(ANN): notebook}


CHANGES = {
    "words": lambda course, x: {moodle(ANN): course.work(why=x)},
    "pasted picture": pictured,
    "picture beside": lambda course, x: {
        moodle(ANN): course.work(why="![](fig/My%20plot.png)"),
        moodle(ANN, "My plot.png"): x.encode(),
    },
    "continuing cell": lambda course, x: {
        moodle(ANN): with_cell(course.work(), x, "why", "markdown")
    },
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_hand_mark_holds_only_for_the_answer_that_it_was_given_to(course, change):
    course.mark(CHANGES[change](course, "AAAA"), day=1)
    course.by_hand(ANN, why=2, how=1)
    course.mark(CHANGES[change](course, "BBBB"), day=2)
    row = course.mark()[ANN]
    assert (row.status, row.total, row.to_mark) == ("check", None, 1)
    assert "has changed since you marked why by hand" in row.note
    course.by_hand(ANN, why=0.5)
    assert course.mark()[ANN].finished == 11.5


def test_a_crash_between_two_versions_hides_no_change(marked):
    row = marked.mark({moodle(ANN): marked.work(CRASH, "Other.")}, day=2)[ANN]
    assert (row.status, row.auto_score) == ("not marked", None)
    row = marked.mark({moodle(ANN): marked.work(why="Other.")}, day=3)[ANN]
    assert row.total is None and "since you marked why by hand" in row.note


def test_marks_given_to_wrong_code_do_not_pass_to_other_code(course):
    course.mark({moodle(ANN): course.work(WRONG)}, day=1)
    course.by_hand(ANN, why=2, how=1, test_double=5)
    assert course.mark(again=True)[ANN].total == 8
    row = course.mark({moodle(ANN): course.work(WRONG + " - 7")}, day=2)[ANN]
    assert row.total is None and "since you marked test_double by hand" in row.note


def test_words_in_a_pdf_wait_for_a_mark(course):
    files = {moodle(ANN): course.work(why=None, how=None), moodle(ANN, "words.pdf"): b"%PDF 1"}
    row = course.mark(files)[ANN]
    assert (row.status, row.total) == ("check", None)
    assert "The answer to why, how is not in its cell: see words.pdf." in row.note
    assert (course.folder / "autograded" / ANN / "lab1/words.pdf").read_bytes() == b"%PDF 1"
    course.by_hand(ANN, why=2, how=0)
    assert course.mark()[ANN].finished == 12
    assert course.mark(files | {moodle(ANN, "words.pdf"): b"%PDF 2"}, day=2)[ANN].total is None


def test_a_new_surname_keeps_the_row_the_marks_and_the_added_columns(marked):
    (marked.folder / "marks/lab1.csv").write_text(f"id,oral\n{ANN},4\n")
    rows = marked.mark({moodle("Ann Jones_11"): marked.work()}, day=2)
    assert {id: row.finished for id, row in rows.items()} == {"Ann Jones_11": 13}
    assert marked.table("lab1.csv")[1][-1] == "4"
    for step in "autograded", "feedback":
        assert [path.name for path in (marked.folder / step).iterdir()] == ["Ann Jones_11"]


def test_a_new_surname_after_a_crash_leaves_no_marks_behind(marked):
    good, crash = marked.work(), marked.work(CRASH)
    marked.mark({moodle("Ann Jones_11"): good}, day=2)
    marked.mark({moodle("Ann Jones_11"): crash}, day=3)
    marked.mark({moodle(ANN): crash}, day=4)
    rows = marked.mark({moodle(ANN): good}, day=5, newest=True)
    assert {id: row.total for id, row in rows.items()} == {ANN: 13}
    assert list(marked.mark({"Ann Jones.ipynb": good}, day=6)) == [ANN]


def test_work_sent_by_name_goes_to_its_owner_and_never_to_a_namesake(course):
    course.mark({moodle(id): course.work(WRONG, id) for id in (ANN, "Bo Lee_12", "Bo Lee_13")})
    for day, name in enumerate(["Ann Smith", "Bo Lee", "Cy"], 2):
        rows = course.mark({f"late/{name}.ipynb": course.work(why=name)}, day, name="late.zip")
    assert {id: (row.status, row.auto_score) for id, row in rows.items()} == {
        ANN: ("marked", 10),
        "Bo Lee": ("check", 10),
        "Bo Lee_12": ("check", 0),
        "Bo Lee_13": ("check", 0),
        "Cy": ("marked", 10),
    }
    assert "could be Bo Lee_12 or Bo Lee_13" in rows["Bo Lee"].note
    with pytest.raises(TaskError, match="does not name one student"):
        course.mark(drop=["Nobody"])
    course.mark({"Bo Lee_13.ipynb": course.work(why="Bo Lee")}, day=3, drop=["Bo Lee"])
    rows = course.mark()
    assert "Bo Lee" not in rows and rows["Bo Lee_13"].auto_score == 10


def test_a_folder_of_any_name_and_a_respelt_name_make_no_student_in_silence(course):
    course.mark({moodle(ANN): course.work(WRONG), "Cy Tan.ipynb": course.work()})
    course.mark({"from email/Ann Smith.ipynb": course.work(why="Late.")}, day=2)
    rows = course.mark({"lab1_cy_tan.ipynb": course.work(why="Again.")}, day=2)
    assert (rows.pop(ANN).auto_score, len(rows)) == (10, 2)
    assert all(row.status == "check" and "This could be" in row.note for row in rows.values())


def test_a_notebook_may_be_given_alone(course):
    work = {moodle(ANN): course.work(WRONG), "Ann Smith.ipynb": course.work()}
    classroom.write_files(course.home, {name: saved(one) for name, one in work.items()})
    assert course.mark(course.home / moodle(ANN))[ANN].auto_score == 0
    rows = course.mark(course.home / "Ann Smith.ipynb", newest=True)
    assert {id: (row.status, row.auto_score) for id, row in rows.items()} == {ANN: ("marked", 10)}


def test_two_files_with_the_labs_own_name_may_be_two_students(course):
    assert course.mark({"lab1.ipynb": course.work()})["lab1"].status == "marked"
    assert "one student's?" in course.mark({"lab1.ipynb": course.work(why="So.")}, 2)["lab1"].note


def test_identical_notebooks_are_noted_and_cost_nothing(course):
    blank = course.work(None, None, None)
    rows = course.mark(
        {"a.ipynb": course.work(), "b.ipynb": course.work(), "c.ipynb": course.work(why="Mine.")}
        | {"d.ipynb": blank, "e.ipynb": blank}
    )
    assert (rows["a"].status, rows["a"].note) == (
        "marked",
        "The notebook is the same as that of b.",
    )
    assert [id for id in rows if "same" in rows[id].note] == ["a", "b"]


def test_a_run_of_nbgrader_itself_is_noticed(marked):
    marked.mark()
    other = {f"submitted/{ANN}/lab1/lab1.ipynb": saved(marked.work(why="Second thoughts."))}
    classroom.write_files(marked.folder, other)
    grading.Assignment(marked.folder, "lab1")._run(converters.Autograde, ANN)
    row = marked.mark()[ANN]
    assert "since you marked why by hand" in row.note and "`mark` did not make" in row.note


def test_lost_records_lose_no_mark_and_damaged_ones_stop_the_run(marked):
    whole = {moodle(ANN): marked.work()}
    (marked.folder / "marks/records/lab1/ledger.json").write_text("{")
    with pytest.raises(TaskError, match="is damaged"):
        marked.mark(whole)
    shutil.rmtree(marked.folder / "marks/records")
    assert {id: row.finished for id, row in marked.mark(whole).items()} == {ANN: 13}
