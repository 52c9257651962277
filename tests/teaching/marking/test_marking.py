"""The flow of docs/teaching.md, with real nbgrader and real kernels."""

import copy
import os
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import nbformat
import pytest
from nbgrader.api import Gradebook

from tests.labs import helpers
from tests.teaching import classroom, small_course
from tests.teaching.classroom import (
    blank,
    brief,
    contents,
    read_sheet,
    saved,
    solved,
    write_files,
    zipped,
)
from tools.process import ROOT, run_module
from tools.teaching import course
from tools.teaching.gradebook import create
from tools.teaching.marking import grading
from tools.teaching.marking.__main__ import main, mark
from tools.teaching.student_labs import student_version

PYTHON = Path(sys.executable)
LAB_1, LAB_2, LAB_4, LAB_6 = (helpers.SOURCES[number - 1] for number in (1, 2, 4, 6))
pytestmark = pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")


def gradebook(folder):
    return Gradebook(f"sqlite:///{folder / 'gradebook.db'}", "hwsn")


def untidy():
    """Right answers to lab 4, with every fault that should cost nothing."""
    right = helpers.solutions(LAB_4)
    stub = helpers.answer_cells(blank(4), "code")["head_return"].source
    notebook = solved(4, water_fill=helpers.styles(LAB_4)["water_fill", "floors"], head_return=stub)
    notebook.cells[1].source = (
        "from google.colab import drive\ndrive.mount('/content/drive')\n!touch ran.txt\n"
        f"{notebook.cells[1].source}\nimport sys"
    )
    answer = notebook.cells[classroom.index(notebook, "power_at_level")]
    answer.source = answer.source.replace("    depth", "    print(1, file=sys.stderr)\n    depth")
    classroom.with_cell(notebook, "exit()", "test_power_at_level")
    classroom.with_cell(notebook, right["head_return"])
    classroom.with_duplicate(notebook, "best_split")
    classroom.without(notebook, "test_water_fill")
    return classroom.retyped(notebook, "test_algorithm_1", "markdown")


def endless():
    """Two tasks, an experiment and the summary all call the loop."""
    loop = (
        "def power_at_level(*_):\n    import time\n    open('loops', 'a').write('x')\n"
        "    while True: time.sleep(0.2), print('1' * 50_000)"
    )
    return brief(solved(4, power_at_level=loop), slow=r"Explorer\(")


@pytest.fixture(scope="class")
def marked_class(tmp_path_factory):
    home = tmp_path_factory.mktemp("class")
    folder = course.prepare(ROOT, PYTHON, home / "cours d'été [1]")
    with (folder / "nbgrader_config.py").open("a") as settings:
        settings.write("c.Execute.timeout = 20\n")
    crash = classroom.with_cell(brief(solved(4)), "import os; os._exit(1)", "power_at_level")
    slip = helpers.with_slip(helpers.solutions(LAB_4)["algorithm_1"], helpers.mistakes(LAB_4)[-1])
    work = {
        "=1+1/LAB4 (1).IPYNB": saved(untidy(), "utf-8-sig"),
        "Crash/lab4/lab4_allocation.ipynb": saved(crash),
        "Cut/lab4/lab4_allocation.ipynb": saved(solved(4))[:5000],
        "Endless/lab4.ipynb": saved(endless()),
        "Lee [2]/work.zip": zipped({"x.ipynb": saved(classroom.stripped(brief(solved(4))))}),
        "Smith, Ann/lab4/lab4_allocation.ipynb": saved(blank(4)),
        "Smith, Ann/mine.ipynb": saved(brief(solved(4, algorithm_1=slip, test_algorithm_1=""))),
        "Untouched/lab4.ipynb": saved(brief(blank(4))),
    }
    originals = contents(write_files(folder / "submitted", work))
    status = run_module(
        PYTHON, "tools.teaching.marking", "lab4", "submitted", "--course", ".",
        cwd=ROOT, HWSN_CALLED_FROM=str(folder), LC_ALL="C",
    )  # fmt: skip
    assert status == 0 and contents(folder / "submitted") == originals
    return folder, read_sheet(folder / "marks" / "lab4.csv")


@pytest.mark.slow
@pytest.mark.xdist_group("class")
class TestOneClass:
    def test_every_student_has_the_right_row(self, marked_class):
        _, rows = marked_class
        assert {name: (row["status"], row["auto_score"]) for name, row in rows.items()} == {
            "'=1+1": ("marked", "10"),
            "Crash": ("not marked", ""),
            "Cut": ("not marked", ""),
            "Endless": ("check", "4"),
            "Lee [2]": ("marked", "10"),
            "Smith, Ann": ("marked", "8"),
            "Untouched": ("check", "0"),
        }
        assert (rows["Lee [2]"]["to_mark"], rows["Lee [2]"]["total"]) == ("4", "")
        for name, words in {
            "Crash": "ended the kernel",
            "Cut": "cut short",
            "Endless": "ran out of time",
            "Smith, Ann": "blank copy, and was passed over. Lost marks: algorithm_1.",
            "Untouched": "No task was attempted",
        }.items():
            assert words in rows[name]["note"]

    def test_an_endless_loop_runs_once_and_a_shell_command_never(self, marked_class):
        folder, _ = marked_class
        assert (folder / "autograded/Endless/lab4/loops").read_text() == "x"
        assert (folder / "autograded/Endless/lab4" / LAB_4.name).stat().st_size < 500_000
        assert not list(folder.rglob("ran.txt"))

    def test_those_who_are_marked_have_feedback_and_the_rest_no_zero(self, marked_class):
        folder, rows = marked_class
        marked = {row["id"].lstrip("'") for row in rows.values() if row["auto_score"]}
        assert {page.parts[-3] for page in folder.glob("feedback/*/lab4/*.html")} == marked
        with gradebook(folder) as marks:
            assert {work.student_id for work in marks.assignment_submissions("lab4")} == marked

    def test_a_second_run_keeps_hand_marks_and_adds_late_work(self, marked_class, tmp_path):
        folder, _ = marked_class
        with gradebook(folder) as marks:
            for student in "Lee [2]", "Smith, Ann":
                for grade in marks.find_submission_notebook(LAB_4.stem, "lab4", student).grades:
                    if grade.needs_manual_grade:
                        grade.manual_score, grade.needs_manual_grade = 1.5, False
            marks.db.commit()
        unchanged = folder / "autograded/Lee [2]/lab4" / LAB_4.name
        last_run = unchanged.stat().st_mtime_ns
        late = {
            "Lee [2]/work.zip": (folder / "submitted/Lee [2]/work.zip").read_bytes(),
            "Smith, Ann/new.ipynb": saved(brief(solved(4, head_limit="Better words."))),
            "Zoë Ng_7_assignsubmission_file/x.ipynb": saved(brief(solved(4))),
        }
        (tmp_path / "late.zip").write_bytes(zipped(late))
        mark("lab4", tmp_path / "late.zip", folder)

        rows = read_sheet(folder / "marks" / "lab4.csv")
        assert len(rows) == 8 and rows["Cut"]["status"] == "not marked"
        assert (rows["Lee [2]"]["total"], rows["Smith, Ann"]["total"]) == ("16", "")
        assert rows["Zoë Ng"]["auto_score"] == "10"
        assert "changed since you marked head_limit by hand" in rows["Smith, Ann"]["note"]
        assert unchanged.stat().st_mtime_ns == last_run
        page = folder / "feedback/Lee [2]/lab4" / f"{LAB_4.stem}.html"
        assert "16.0 / 18.0" in page.read_text(encoding="utf-8")


@pytest.fixture
def old(tmp_path):
    with zipfile.ZipFile(classroom.OLD_VERSION) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_a_course_of_the_old_version_keeps_its_marks_and_settings(old, monkeypatch, capsys):
    monkeypatch.setattr(grading, "ExecuteFairly", small_course.InProcess)
    folder = old / "course"
    rows = mark(
        "lab1",
        write_files(old / "late", {"ada/x": (old / "filled" / LAB_1.name).read_bytes()}),
        folder,
    )
    assert [(row.student, row.status, row.auto_score, row.hand_score) for row in rows] == [
        ("ada", "marked", 10, 1.5),
        ("Smith, Ann", "marked", 10, 2),
    ]
    assert "generate_assignment lab1 --force" in capsys.readouterr().out
    assert "timeout = 150" in (folder / "nbgrader_config.py").read_text()
    page = folder / "feedback/ada/lab1" / f"{LAB_1.stem}.html"
    assert "Say why the weight exceeds 1." in page.read_text(encoding="utf-8")


@pytest.fixture
def format_2(tmp_path):
    with zipfile.ZipFile(classroom.FORMAT_2) as archive:
        for member in archive.infolist():
            date = datetime(*member.date_time).timestamp()
            os.utime(archive.extract(member, tmp_path / "format 2"), (date, date))
    return tmp_path / "format 2"


def test_a_course_of_format_2_opens_whole(format_2, monkeypatch):
    small_course.make_quick(monkeypatch)
    folder = format_2 / "course"
    seed = (folder / course.CONTEST_SEED).read_bytes()

    def table():
        rows = read_sheet(folder / "marks/lab1.csv")
        return {k: (r["status"], r["hand_score"], r["total"], r["oral"]) for k, r in rows.items()}

    mark("lab1", None, folder)
    expected = {
        "Ann Smith": ("marked", "6", "16", "3"),
        "Bo Chen": ("marked", "6", "16", "2"),
        "Cy Cut": ("not marked", "", "", ""),
        "Di Page": ("marked", "0", "10", ""),
        "late": ("marked", "6", "16", "4"),
        "李雷": ("check", "6", "", "1"),
    }
    assert table() == expected
    assert "marked again: lab6" in read_sheet(folder / "marks/term.csv")["Ann Smith"]["note"]

    # The downloads bring what the old records lacked: Di's PDF, and who "late" is.
    for name in "whole.zip", "late.zip", "second.zip":
        mark("lab1", format_2 / name, folder)
    expected |= {"Eve Moss": expected.pop("late"), "Di Page": ("check", "", "", "")}
    assert table() == expected
    with gradebook(folder) as marks:
        comment = marks.find_comment("negative_weights", LAB_1.stem, "lab1", "Bo Chen_12")
        assert comment.comment == "A comment for Bo Lee_12."
    assert (folder / course.CONTEST_SEED).read_bytes() == seed


def test_a_course_of_format_3_opens_whole(tmp_path, monkeypatch):
    small_course.make_quick(monkeypatch)
    with zipfile.ZipFile(classroom.FORMAT_3) as archive:
        archive.extractall(tmp_path)
    marks = (folder := tmp_path / "course") / "marks"
    before = {name: read_sheet(marks / name) for name in ("lab1.csv", "term.csv")}
    mark("lab1", None, folder, sheet=tmp_path / "grades.csv")
    after = {name: read_sheet(marks / name) for name in before}

    # That version took the download's first cell for Ivan's fourth answer.
    for name in before:
        was, ivan = (table[name].pop("Иван Петров") for table in (before, after))
        assert (was["total"], ivan["total"], ivan["oral"]) == ("", "14.5", was["oral"])
    assert after == before and after["term.csv"]["Ann Smith"]["total"] == "16"
    with gradebook(folder) as book:
        comment = book.find_comment("negative_weights", LAB_1.stem, "lab1", "Ann Smith_11")
        assert comment.comment == "A comment for Ann."


def test_the_picture_of_a_model_answer_is_not_released(tmp_path, monkeypatch):
    small_course.make_quick(monkeypatch)
    small, lab = small_course.Course(tmp_path), small_course.source()
    for cell, name in (lab.cells[3], "question"), (lab.cells[4], "secret"):
        cell.source += f"\n![](attachment:{name}.png) ![]({name}.png)"
        cell.attachments = {f"{name}.png": {"image/png": "AAAA"}}
        write_files(small.folder / "source/lab1", {f"{name}.png": b"picture"})
    nbformat.write(lab, source := small.folder / "source/lab1/lab1.ipynb")
    small.mark({"ann.ipynb": small.work()})
    release = small.folder / "release/lab1"
    assert sorted(path.name for path in release.iterdir()) == ["lab1.ipynb", "question.png"]
    for text in (release / "lab1.ipynb").read_text(), student_version(source):
        assert '"question.png"' in text and "secret" not in text


@pytest.mark.slow
def test_nbgrader_itself_still_works_and_a_failed_release_loses_nothing(old):
    folder = old / "course"

    def nbgrader(*arguments):
        return course.run_nbgrader(ROOT, PYTHON, arguments, folder)

    assert nbgrader("generate_assignment", "lab1", "--force") == 0
    assert "normal equations" in (folder / "release/lab1" / LAB_1.name).read_text(encoding="utf-8")
    assert nbgrader("autograde", "lab1", "--force", "--student", "ada") == 0

    lab, before = helpers.read(LAB_1), contents(folder / "release")
    extra = copy.deepcopy(lab.cells[classroom.index(lab, "test_simulate")])
    extra.id = extra.metadata.nbgrader.grade_id = "test_simulate-more"
    lab.cells.append(extra)
    nbformat.write(lab, folder / "source/lab1" / LAB_1.name)
    assert nbgrader("generate_assignment", "lab1", "--force") != 0
    assert contents(folder / "release") == before
    with gradebook(folder) as marks:
        scores = {work.student_id: work.score for work in marks.assignment_submissions("lab1")}
    assert scores == {"ada": 11.5, "Smith, Ann": 12}


@pytest.mark.slow
@pytest.mark.parametrize("lab", range(1, 7))
def test_a_lab_filled_in_under_the_old_version_earns_full_marks(old, lab):
    """Lab 6 meets the tests of the old version, with which that course released it."""
    source = helpers.SOURCES[lab - 1]
    write_files(old / "work", {"bo.ipynb": (old / "filled" / source.name).read_bytes()})
    rows = mark(f"lab{lab}", old / "work", old / "course", drop=["ada", "Smith, Ann"] * (lab == 1))
    assert [(row.status, row.auto_score) for row in rows if row.id == "bo"] == [("marked", 10)]
    run = old / "course/autograded/bo" / f"lab{lab}" / source.name
    assert '"output_type": "error"' not in run.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_contest_of_format_2_keeps_its_score_and_is_ranked_on_its_seed(format_2, old, capsys):
    sheet = (folder := format_2 / "course") / "marks/lab6.csv"
    before, seed = read_sheet(sheet)["Ann Smith"], (folder / course.CONTEST_SEED).read_text()
    assert (
        course.run_nbgrader(ROOT, PYTHON, ["generate_assignment", "lab6", "--force"], folder) == 0
    )
    entry = brief(helpers.read(old / "filled" / LAB_6.name))
    classroom.with_cell(entry, "import os; os.chdir(os.sep)", "design")
    mark("lab6", write_files(old / "work", {"al.ipynb": saved(entry)}), folder)

    rows = read_sheet(sheet)
    assert rows["Ann Smith"] == before | {"rank": "2"} and before["auto_score"] == "6"
    assert (rows["al"]["auto_score"], rows["al"]["rank"]) == ("10", "1")
    assert " 1. +0." in capsys.readouterr().out
    run = (folder / "autograded/al/lab6" / LAB_6.name).read_text(encoding="utf-8")
    assert '"output_type": "error"' not in run and seed.strip() not in run


def test_each_course_has_a_seed_of_its_own(tmp_path, monkeypatch):
    small_course.make_quick(monkeypatch)
    folders = (course.prepare(ROOT, PYTHON, tmp_path / name) for name in "aba")
    first, second, again = (int((f / course.CONTEST_SEED).read_text()) for f in folders)
    assert first == again != second and first > 2**20


@pytest.mark.parametrize(
    ("lab", "download", "words"),
    [
        ("lab1", "nowhere", "no folder, zip or notebook"),
        ("lab1", "filled/lab2_pilots.ipynb", "holds no copy of this lab"),
        ("lab1", ".", "holds the course itself"),
        ("lab9", "filled", "expected one of lab1, lab2"),
    ],
)
def test_a_wrong_command_is_explained(old, monkeypatch, capsys, lab, download, words):
    monkeypatch.setattr("os.environ", {"HWSN_CALLED_FROM": str(old)})
    assert main([lab, download, "--course", "course"]) == 1
    assert words in capsys.readouterr().err


def test_a_download_that_calls_the_library_is_flagged_and_keeps_its_score(tmp_path, monkeypatch):
    """With a real kernel, whatever the browser's was called."""
    monkeypatch.setattr(course, "run_module", lambda *_, **__: create(tmp_path / "course"))
    call = (
        "def error_variance(pilot_power, fading_var, head_link_var):\n"
        "    link = lab2.one_link(fading_var, head_link_var)\n"
        "    return hwsn.channel_error_var(link, pilot_power)[0]"
    )
    work = helpers.submission(
        classroom.downloaded("0.3", 2), helpers.solutions(LAB_2) | {"error_variance": call}
    )
    work.metadata.kernelspec.name = "python"
    write_files(tmp_path, {"ann.ipynb": saved(brief(work))})
    (row,) = mark("lab2", tmp_path / "ann.ipynb", tmp_path / "course")
    assert (row.status, row.auto_score, row.total) == ("check", 10, 10)
    assert row.note.startswith("error_variance calls hwsn.channel_error_var")


def test_a_second_run_in_one_course_is_refused(old, monkeypatch, capsys):
    monkeypatch.setattr("os.environ", {"HWSN_CALLED_FROM": str(old)})
    arguments, statuses = ["lab1", "filled", "--course", "course"], []
    with monkeypatch.context() as first:
        first.setattr(course, "prepare", lambda *_: statuses.append(main(arguments)) or sys.exit())
        with pytest.raises(SystemExit):
            main(arguments)
    assert statuses == [1] and "another run is marking" in capsys.readouterr().err
    assert main(["lab9", "--course", "course"]) == 1 and "no lab called" in capsys.readouterr().err
