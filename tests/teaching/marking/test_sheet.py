"""The sheet survives awkward names, and a trip through a spreadsheet."""

import pytest

from tests.teaching.classroom import read_sheet
from tools.teaching.marking import sheet
from tools.teaching.marking.rows import Row, rank

NAMES = ["Smith, Ann", 'Bo "B" Lee [2]', "Zoë 李", "two\nlines"]
FORMULAS = ["=1+1", "+1", "-1", "@x", "\t=1"]


def test_names_are_text_and_a_missing_mark_is_empty(tmp_path):
    rows = [Row(name, name, "marked", auto_score=0.0, note=name) for name in NAMES + FORMULAS]
    sheet.write([*rows, Row("late", "late", "not marked")], path := tmp_path / "lab1.csv")
    table = read_sheet(path)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfstudent,")
    assert table.pop("late")["auto_score"] == ""
    assert list(table) == NAMES + [f"'{formula}" for formula in FORMULAS]
    assert all(row["auto_score"] == "0" and row["note"] == name for name, row in table.items())


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8-sig", ","), ("cp1252", ";"), ("utf-16", "\t")]
)
def test_what_was_typed_into_the_sheet_is_kept(tmp_path, encoding, separator):
    path, rows = tmp_path / "lab1.csv", [Row(id, id, "marked") for id in ("007", "Zoë")]
    sheet.write(rows, path)
    sheet.write(rows[::-1], path)
    assert list(tmp_path.glob("lab1*")) == [path]

    edited = "id|auto_score|oral\r\n7|9|3\r\nZoë||2½\r\n".replace("|", separator).encode(encoding)
    path.write_bytes(edited)
    for _ in range(2):
        sheet.write([*rows, Row("new", "new", "marked")], path)
        assert [row["oral"] for row in read_sheet(path).values()] == ["3", "2½", ""]
    assert [kept.read_bytes() for kept in tmp_path.glob("lab1-*")] == [edited]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_title_and_a_poor_encoding_drop_no_column_in_silence(tmp_path, capsys, encoding):
    path, ids = tmp_path / "lab1.csv", ["李雷_7", "韩梅梅", "王芳", "张伟", "José"]
    rows = [Row(id, id, "marked", number=id.partition("_")[2]) for id in ids]
    typed = "".join(f"{id},{id},{number}\n" for number, id in enumerate(ids))
    text = f"Marks, lab 1\n\nstudent,id,oral\n{typed}Mean,,2\n"
    path.write_bytes(text.encode(encoding, "replace"))
    sheet.write(rows, path)
    spoilt = encoding == "cp1252"  # two names become the same question marks
    expected = ["0", "1", "", "", "4"] if spoilt else list("01234")
    assert [row["oral"] for row in read_sheet(path).values()] == expected
    assert f"not carried over for {'??, ??, ' * spoilt}Mean." in capsys.readouterr().out


def test_a_row_that_goes_leaves_its_added_cells_in_a_copy(tmp_path):
    (path := tmp_path / "lab1.csv").write_text("id,oral\nann,3\n")
    sheet.write([Row("ann", "ann")], path)
    sheet.write([Row("bo", "bo")], path)
    assert read_sheet(tmp_path / "lab1-edited-2.csv")["ann"]["oral"] == "3"


def test_a_sheet_in_another_code_page_gets_a_warning_and_is_kept(tmp_path, capsys):
    (path := tmp_path / "lab1.csv").write_bytes(
        old := "id,oral\nann,Иван Петров\n".encode("cp1251")
    )
    sheet.write([Row("ann", "ann")], path)
    assert "lab1.csv is not in UTF-8" in capsys.readouterr().out
    assert (tmp_path / "lab1-edited-1.csv").read_bytes() == old


@pytest.mark.parametrize("name", ["Rank", "rank", "Contest dB", "Total", "Note"])
def test_an_added_column_may_bear_the_name_of_one_of_ours(tmp_path, name):
    path, row = tmp_path / "lab6.csv", Row("ann", "ann", note="Ours.")
    sheet.write([row], path)
    header, line = path.read_text("utf-8-sig").splitlines()
    path.write_text(f"{name},{header}\nmine,{line}\n")
    for row.rank, row.contest_db in (None, None), (1, 0.5), (1, 0.5), (None, None):
        sheet.write([row], path)
        header, line = (text.split(",") for text in path.read_text("utf-8-sig").splitlines())
        assert (header[-2:], line[-1]) == (["file", name], "mine")


def test_the_lowest_score_ranks_first_and_a_tie_shares_its_place(tmp_path):
    scores = {"a": 0.5, "b": -0.02, "c": None, "d": 0.5, "e": 1.7}
    rows = [Row(id, id, "marked", contest_db=score) for id, score in scores.items()]
    assert [(row.id, row.rank) for row in rank(rows)] == [("b", 1), ("a", 2), ("d", 2), ("e", 4)]
    sheet.write(rows, tmp_path / "lab6.csv")
    assert read_sheet(tmp_path / "lab6.csv")["b"]["contest_db"] == "-0.02"
