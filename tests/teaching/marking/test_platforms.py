"""Back to Moodle and Canvas, and the term's sheet. The layouts follow the platforms' source."""

import csv
import io
import zipfile

import pytest

from tests.teaching import classroom
from tests.teaching.small_course import WRONG, moodle
from tools.process import TaskError
from tools.teaching.marking import platforms, term, uploads
from tools.teaching.marking.rows import Row

pytestmark = pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")

MOODLE = """\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum grade",\
"Grade can be changed","Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 11","Ann Smith",ann@example.org,Submitted,,100.00,Yes,"2 March 2026, 9:00 AM",-,
"Participant 12","Bo Lee",bo@example.org,Submitted,40.00,100.00,Yes,-,-,"Good, but
see me"
"Participant 13","Bo Lee",lee@example.org,"No submission",,100.00,Yes,-,-,
"Participant 14","Zoë Ng",zoe@example.org,Submitted,,100.00,Yes,-,-,
"""
GERMAN = """\ufeffID,Vollständiger Name,ID-Nummer,Status,Bewertung,Bestwertung,Workflow,\
Bewertung kann geändert werden,Zuletzt geändert (Bewertung)
Teilnehmer/in11,Ann Smith,7001,Abgegeben,"20,00","20,00",Freigegeben,Ja,-
Teilnehmer/in12,Bo Lee,7002,Abgegeben,"20,00","20,00",Freigegeben,Ja,-
"""
HIDDEN_NAMES = """識別碼,狀態,成績,最高成績,可以更改,最後修改
參與者11,已繳交,,20.00,是,-
參與者12,已繳交,,20.00,是,-
"""
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Lab 10 (90),Lab 1: LMMSE (91),Final Score
,,,,,,Manual Posting,
    Points Possible,,,,,5.00,20.00,(read only)
"Smith, Ann",11,0071,asmith,A,3.00,,60.00
"Lee, Bo",12,0072,blee,A,4.00,7.00,80.00
"Ng, Zoë",14,0074,zng,A,,EX,
"""


def cells(text, separator=","):
    return list(csv.reader(io.StringIO(text.lstrip("\ufeff")), delimiter=separator))


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "sheet.csv").write_bytes(text.encode(encoding))
    return platforms.read(tmp_path / "sheet.csv", "lab1", **options)


def filled(tmp_path, sheet, **totals):
    rows = [Row(n, n, "marked", total=t, out_of=18, number=n[1:]) for n, t in totals.items()]
    uploads.write_marks(rows, sheet, tmp_path / "upload.csv")
    return (tmp_path / "upload.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "place", "mark", "keys"),
    [
        (MOODLE, (1, 4), "91.67", ["ann@example.org", "bo@example.org"]),
        (GERMAN, (1, 4), "18,33", ["7001", "7002"]),
        (HIDDEN_NAMES, (1, 2), "18.33", ["", ""]),
        (CANVAS, (3, 6), "18.33", ["Canvas 11", "Canvas 12"]),
    ],
    ids=["Moodle", "German", "hidden names", "Canvas"],
)
def test_one_finished_mark_changes_one_cell(tmp_path, text, place, mark, keys):
    sheet, expected = read(tmp_path, text), cells(text)
    expected[place[0]][place[1]] = mark
    copy = filled(tmp_path, sheet, n11=16.5, n12=None)
    assert cells(copy) == expected and copy[0] == text[0]
    assert ["".join(line.keys[:1]) for line in sheet.listed[:2]] == keys


@pytest.mark.parametrize(("encoding", "separator"), [("cp1252", ";"), ("utf-16", "\t")])
def test_a_worksheet_that_excel_saved_goes_back_as_moodle_wrote_it(tmp_path, encoding, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([["Lab 1", ""], [], *cells(MOODLE), ["", ""]])
    assert cells(filled(tmp_path, read(tmp_path, text.getvalue(), encoding))) == cells(MOODLE)


def test_a_name_in_another_code_page_gets_a_warning(tmp_path, capsys):
    text = MOODLE[1:].replace("Zoë Ng", "Иван Петров")
    assert read(tmp_path, text).listed[3].name == "Иван Петров" and not capsys.readouterr().out
    read(tmp_path, text, "cp1251")
    assert "sheet.csv is not in UTF-8. Read as cp1252, it has 'Èâàí'" in capsys.readouterr().out


BETWEEN = {
    "marker": {"Marker": ["Mo Ray", "Li Wu", "Jo Fox"]},
    "no marker yet": {"Marker": ["Mo Ray", "", ""]},
    "numbered markers": {"Marker 1": ["12.00", "7.50", "9.00"], "Marker 2": ["m1", "m2", "m3"]},
    "dates": {f"Date {n}": ["2 March 2026", "3/3/2026", "4/3/2026"] for n in range(3)},
    "group": {"Group": ["G1", "G2", "G3"]},
}


@pytest.mark.parametrize("status", ["Status", "Statut"])
@pytest.mark.parametrize("blind", [True, False])
@pytest.mark.parametrize("between", BETWEEN)
def test_no_column_after_the_status_holds_names_or_logins(tmp_path, between, blind, status):
    names, logins = ["Ann Smith", "Bo Lee", "Cy Tan"], ["u1", "u2", "u3"]
    columns = {"Identifier": [f"Participant {n}" for n in (11, 12, 13)]}
    columns |= {} if blind else {"Name": names, "Login": logins}
    columns |= {status: ["Submitted", "Submitted - 2 hours late", "No submission"]}
    columns |= BETWEEN[between] | {"Grade": [""] * 3, "Maximum": ["20"] * 3, "Open": ["Yes"] * 3}
    sheet = read(
        tmp_path, "\n".join(map(",".join, [columns, *zip(*columns.values(), strict=True)]))
    )
    expected = [("", [])] * 3 if blind else [(n, [k]) for n, k in zip(names, logins, strict=True)]
    assert [(line.name, line.keys) for line in sheet.listed] == expected
    assert sheet.table.header[sheet.column] == "Grade"


def test_a_decimal_comma_from_excel_does_not_reach_moodle(tmp_path):
    text = io.StringIO()
    rows = cells(MOODLE.replace("40.00", '"40,5"').replace("100.00", "100"))
    csv.writer(text, delimiter=";").writerows(rows)
    copy = cells(filled(tmp_path, read(tmp_path, text.getvalue()), n11=9))
    assert [row[4] for row in copy[1:]] == ["50.00", "40.5", "", ""]


def test_no_mark_exceeds_the_maximum_or_replaces_an_excuse(tmp_path, capsys):
    copy = cells(filled(tmp_path, read(tmp_path, CANVAS), n11=19, n12=0, n14=9, n99=9))
    assert [row[6] for row in copy[3:]] == ["20.00", "0.00", "EX"]
    said = capsys.readouterr().out
    for words in "maximum: n11", "mark: n12 (7.00)", "were: n14", "platform's sheet: n99":
        assert words in said


def test_the_column_can_be_named(tmp_path):
    assert read(tmp_path, CANVAS, column="lab 10").maximum == 5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("PK\3\4", "not CSV"),
        ("", "no table"),
        ("name,email,mark,note\nann,a@b,1,x\n", "starts with 'ann'"),
        (MOODLE.replace("100.00", "Pass"), "one maximum for every row"),
        (MOODLE.replace("40.00", "absent"), "'Grade' holds 'absent'"),
        (MOODLE.replace("Participant 12", "Participant 11"), "two rows for number 11"),
        (CANVAS.replace("Lab 1:", "First:"), "--column.*'Lab 10 \\(90\\)', 'First"),
        (CANVAS.replace("Lab 10", "Lab 1 resit"), "--column"),
        (CANVAS.replace("20.00", "0.00"), "not worth any points"),
        (CANVAS.replace(",12,", ",1.2E+01,"), "'1.2E\\+01' for an ID"),
    ],
)
def test_a_sheet_that_cannot_be_filled_says_why(tmp_path, text, words):
    with pytest.raises(TaskError, match=words):
        read(tmp_path, text)


def pages(course):
    with zipfile.ZipFile(course.folder / "marks/lab1-feedback.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_a_term_on_moodle(course):
    first, second = course.home / "first.csv", course.home / "second.csv"
    first.write_text(MOODLE, "utf-8")
    renumbered = MOODLE.replace("Participant 1", "Participant 2").replace("Smith", "Jones")
    second.write_text(renumbered, "utf-8")
    work = {
        moodle("Ann Smith_11"): course.work(why=None, how=None),
        moodle("Bo Lee_12"): course.work(),
        moodle("Group A_14"): course.work(why=None, how=None),
    }
    with pytest.raises(TaskError, match="same assignment"):
        course.mark(work, sheet=second)
    rows = course.mark(work, sheet=first)
    assert (rows["Bo Lee_13"].total, rows["Bo Lee_13"].note) == (None, "Nothing was handed in.")
    assert "calls number 14 Group A" in rows["Group A_14"].note
    assert [row[4] for row in course.table("lab1-upload.csv")[1:]] == ["71.43", "40.00", "", ""]
    assert pages(course) == {
        "Ann Smith_11_assignsubmission_file_lab1-feedback.html": "Ann Smith_11"
    }

    course.by_hand("Bo Lee_12", why=2, how=0.5)
    course.mark()
    work = {moodle(id): course.work(why=None, how=None) for id in ("Ann Jones_21", "Bo Lee_23")}
    course.mark(work, lab="lab2", sheet=second)
    assert [line[:6] for line in course.table("term.csv")] == [
        ["student", "id", "lab1", "lab2", "total", "out_of"],
        ["Ann Jones", "ann@example.org", "10", "10", "20", "28"],
        ["Bo Lee", "bo@example.org", "12.5", "", "12.5", "28"],
        ["Bo Lee", "lee@example.org", "", "10", "10", "28"],
        ["Zoë Ng", "zoe@example.org", "", "", "", "28"],
    ]
    course.by_hand("Bo Lee_12", why=1)
    course.mark(lab="lab2")
    bo = course.table("term.csv")[2]
    assert bo[2:5] == ["", "", ""] and "to be marked again: lab1" in bo[6]


def test_another_labs_files_and_sheet_leave_no_trace(course):
    wrong, right = course.home / "wrong.csv", course.home / "right.csv"
    wrong.write_text(MOODLE, "utf-8")
    right.write_text(MOODLE.replace("Participant 1", "Participant 2"), "utf-8")
    course.mark(sheet=wrong)
    before = classroom.contents(course.folder)
    with pytest.raises(TaskError, match="holds no copy of this lab"):
        course.mark({moodle("Ann Smith_11"): classroom.solved()}, sheet=wrong)
    assert classroom.contents(course.folder) == before

    rows = course.mark({moodle("Ann Smith_21"): course.work(why=None, how=None)}, sheet=right)
    assert [row.number for row in rows.values()] == ["21", "22", "23", "24"]
    assert [line[3] for line in course.table("term.csv")[1:]] == ["10", "", "", ""]


def test_any_row_can_be_dropped_until_its_student_hands_in_again(course):
    (sheet := course.home / "sheet.csv").write_text(MOODLE, "utf-8")
    course.mark(
        {moodle("Ann Smith_11"): course.work(), moodle("Bo Lee_12", "x.pdf"): b"%PDF"}, sheet=sheet
    )
    course.mark(drop=["Ann Smith", "Bo Lee_12", "13"])
    assert list(course.mark(sheet=sheet)) == ["Zoë Ng_14"]
    assert [line[0] for line in course.table("term.csv")[1:]] == ["Zoë Ng"]
    rows = course.mark({moodle("Bo Lee_13"): course.work()}, day=2)
    assert [row.listed_as for row in rows.values()] == ["lee@example.org", "zoe@example.org"]

    # With no class list, a row can come from the gradebook.
    assert "Ann Smith_11" in course.mark({"cy.ipynb": course.work()}, lab="lab2")
    assert "Ann Smith_11" not in course.mark(lab="lab2", drop=["Ann Smith"])


def test_a_column_added_for_a_lab_to_come_is_kept(course):
    (sheet := course.home / "grades.csv").write_text(CANVAS, "utf-8")
    course.mark(sheet=sheet)
    header, *lines = (path := course.folder / "marks/term.csv").read_text("utf-8").splitlines()
    path.write_text(f"{header},Lab2\n" + "".join(f"{line},7\n" for line in lines), "utf-8")
    for lab in "lab1", "lab2", "lab1":
        course.mark(lab=lab, sheet=sheet, column="LMMSE")
        assert [line[-1] for line in course.table("term.csv")] == ["Lab2", "7", "7", "7"]


def test_an_id_number_joins_the_labs_when_the_email_changes(course):
    header = "Identifier,Full name,Email,ID number,Status,Grade,Maximum,Open,Modified\n"
    for lab, people in {
        "lab1": ["11,Ann Smith,smith@x.org,0071", "12,Bo Lee,bo@x.org,72"],
        "lab2": ["21,Ann Jones,jones@x.org,71", "22,Bo Lee,lee@x.org,73"],
    }.items():
        sheet = course.home / "sheet.csv"
        sheet.write_text(header + "".join(f"Participant {p},Sent,,14,Yes,-\n" for p in people))
        ids = [f"{p.split(',')[1]}_{p[:2]}" for p in people]
        course.mark(
            {moodle(id): course.work(why=None, how=None) for id in ids}, 1, lab, sheet=sheet
        )
    ann, bo, lee = course.table("term.csv")[1:]
    assert ann == ["Ann Jones", "smith@x.org", "10", "10", "20", "28", ""]
    assert (bo[2:5], lee[2:5]) == (["10", "", "10"], ["", "10", "10"])
    assert "Not on the class list of lab2" in bo[6]


def test_a_class_list_alone_gives_empty_rows_out_of_the_labs_marks(course):
    (sheet := course.home / "grades.csv").write_text(CANVAS, "utf-8")
    course.mark(sheet=sheet)
    assert [line[2:5] for line in course.table("term.csv")[1:]] == [["", "", "14"]] * 3
    assert course.table("lab1-upload.csv") == cells(CANVAS)


def test_a_lab_on_canvas(course):
    (sheet := course.home / "grades.csv").write_text(CANVAS, "utf-8")
    work = {
        "smithann_11_900_lab.ipynb": course.work(why=None, how=None),
        "Lab_1_0072_bo.ipynb": course.work(WRONG, None, None),
        "zng.ipynb": course.work(why="Mine."),
        "someone.ipynb": course.work(),
    }
    rows = course.mark(work, sheet=sheet)
    assert (rows["zng"].student, rows["someone"].status) == ("Ng, Zoë", "check")
    assert "not on the class list" in rows["someone"].note
    course.mark(sheet=sheet, accept=["12"])
    assert [row[6] for row in course.table("lab1-upload.csv")[3:]] == ["14.29", "0.00", "EX"]
    assert pages(course)["smithann_11_900_lab1-feedback.html"] == "smithann_11"


def test_without_a_class_list_a_name_joins_labs_only_if_it_is_one_persons():
    def rows(*ids):
        return [Row(id.partition("_")[0], id, number=id.partition("_")[2]) for id in ids]

    joined = term.join({"lab1": rows("Ann_1", "Bo_2", "Bo_3"), "lab2": rows("Ann_4", "Bo_5")})
    assert {tuple(r.id for r in person.values()): remark[:9] for person, remark in joined} == {
        ("Ann_1", "Ann_4"): "The labs ",
        **{(id,): "Namesakes" for id in ("Bo_2", "Bo_3", "Bo_5")},
    }
    labs = {f"lab{n}": [Row(id := f"Lab_{n}_71_ann", id)] for n in (1, 2)}
    assert [list(person) for person, _ in term.join(labs)] == [["lab1", "lab2"]]
