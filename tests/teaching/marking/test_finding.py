"""Whose file is whose, and which of them is the lab. No kernel runs here."""

import pytest
from nbconvert import HTMLExporter
from nbformat.v4 import new_notebook

from tests.teaching.classroom import blank, saved, solved, stripped, with_cell, write_files, zipped
from tools.process import TaskError
from tools.teaching.marking import downloads, students
from tools.teaching.marking.choosing import choose
from tools.teaching.marking.template import Template

TEMPLATE = Template(blank())
SOLVED, BLANK = saved(solved()), saved(blank())


def names(tmp_path, paths, known=()):
    (download := tmp_path / "class.zip").write_bytes(zipped(dict.fromkeys(paths, b"")))
    with downloads.opened(download) as files:
        found = students.group(files, "class", known)
        return [(one.sender.name, one.sender.id, len(one.files)) for one in found]


def chosen(tmp_path, files):
    with downloads.opened(write_files(tmp_path, files)) as found:
        return choose(found, TEMPLATE)


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        (  # Moodle, with and without its folders
            [
                "Ann Smith_12_assignsubmission_file/a.ipynb",
                "Ann Smith_12_assignsubmission_onlinetext/onlinetext.html",
                "Ann Smith_13_assignsubmission_file_/b.ipynb",
                "Zoë Ng_9_assignsubmission_file_lab1_2_3_x.ipynb",
            ],
            [
                ("Ann Smith", "Ann Smith_12", 2),
                ("Ann Smith", "Ann Smith_13", 1),
                ("Zoë Ng", "Zoë Ng_9", 1),
            ],
        ),
        (  # Canvas, with and without names
            [
                "LATE_anon_Xy7Qp_88_lab1.ipynb",
                "leebo_LATE_52_901_lab1_lmmse-1.ipynb",
                "leebo_52_17_notes_1_2_.pdf",
                "ngzoe_7_text.html",
            ],
            [("anon_Xy7Qp", "anon_Xy7Qp", 1), ("leebo", "leebo_52", 2), ("ngzoe", "ngzoe_7", 1)],
        ),
        (["ann/lab1/x.ipynb", "ann/lab2/y.ipynb"], [("ann", "ann", 2)]),
        (["ann/x.ipynb", "ann/old/y.ipynb"], [("ann", "ann", 2)]),
        (["week 2/ann/x", "week 2/bo/", "__MACOSX/._x"], [("ann", "ann", 1), ("bo", "bo", 0)]),
        (["class/ann.ipynb", "class/bo.zip", ".DS_Store"], [("ann", "ann", 1), ("bo", "bo", 1)]),
        (["late/ann.ipynb"], [("ann", "ann", 1)]),
        (["class/ann.ipynb"], [("ann", "ann", 1)]),
        (["class/lab1_lmmse.ipynb"], [("class", "class", 1)]),
        (
            ["Lab_1_71_ann.ipynb", "lab1_72_9_bo.ipynb"],
            [("Lab_1_71_ann", "Lab_1_71_ann", 1), ("lab1_72_9_bo", "lab1_72_9_bo", 1)],
        ),
        (["x/A B_1_assignsubmission_file/a"], [("A B", "A B_1", 1)]),
        (["Zoe\u0308\\x", "who?/x"], [("Zoë", "Zoë", 1), ("who?", "who%3F", 1)]),
    ],
)
def test_each_layout(tmp_path, paths, expected):
    assert names(tmp_path, paths) == expected


def listed_in_a_zip(tmp_path, name, encoding):
    raw = name.encode(encoding)
    content = zipped({"#" * len(raw) + "/x": b"", "李/x": b""})
    (tmp_path / "class.zip").write_bytes(content.replace(b"#" * len(raw) + b"/x", raw + b"/x"))
    with downloads.opened(tmp_path / "class.zip") as files:
        return {file.parts[0] for file in files}


@pytest.mark.parametrize("encoding", ["cp850", "utf-8"])
def test_a_name_in_a_zip_from_windows_or_macos(tmp_path, capsys, encoding):
    name = "Zoë Søren Müller-Strauß"
    assert listed_in_a_zip(tmp_path, name, encoding) == {name, "李"}
    assert ("'Søren'" in capsys.readouterr().out) == (encoding == "cp850")


@pytest.mark.parametrize(("name", "encoding"), [("Иван Петров", "cp866"), ("韩梅梅", "gbk")])
def test_a_name_in_another_code_page_gets_a_warning(tmp_path, capsys, name, encoding):
    listed_in_a_zip(tmp_path, name, encoding)
    assert "class.zip is not in UTF-8" in capsys.readouterr().out


def test_a_folder_that_the_gradebook_knows_keeps_its_id(tmp_path):
    label = "A B_1_assignsubmission_file"
    assert names(tmp_path, [f"{label}/x"], {label}) == [(label, label, 1)]


@pytest.mark.parametrize("name", ["../x", "a/../../x", "/x", "C:/x", "a\\..\\..\\x"])
def test_an_archive_that_would_leave_its_folder_is_refused(tmp_path, name):
    with pytest.raises(TaskError, match="outside its folder"):
        names(tmp_path, ["ann/x", name])
    with pytest.raises(TaskError, match="outside its folder"):
        chosen(tmp_path / "ann", {"work.zip": zipped({name: SOLVED})})


def test_an_archive_past_the_size_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "CLASS_LIMIT_MB", 1)
    monkeypatch.setattr(downloads, "FILE_LIMIT_MB", 1)
    (large := tmp_path / "large.zip").write_bytes(zipped({"x": bytes(2_000_000)}))
    with pytest.raises(TaskError, match="2 MB, over the limit of 1"), downloads.opened(large):
        pass
    inner = zipped({"x": bytes(600_000)})
    with pytest.raises(TaskError, match="1 MB in zips"):
        chosen(tmp_path / "ann", {"a.zip": zipped({"b.zip": inner, "c.zip": inner})})


@pytest.mark.parametrize(
    "files",
    [
        {"lab1_lmmse (1).ipynb": SOLVED},
        {"deep/down/LAB1_LMMSE.IPYNB": SOLVED},
        {"Untitled.ipynb.txt": saved(stripped(solved()))},
        {"work.ZIP": zipped({"__MACOSX/._x.ipynb": b"\0", "more.zip": zipped({"x": SOLVED})})},
        {"lab1.ipynb": saved(solved(2)), "lab2.ipynb": SOLVED, "report.pdf": b"%PDF\xff"},
        {"x.ipynb": SOLVED, ".ipynb_checkpoints/x-checkpoint.ipynb": saved(solved(at_head="1"))},
        {"x.ipynb": SOLVED.replace(b"\n", b"\r\n")},
        *({"x.ipynb": saved(solved(), code)} for code in ("utf-8-sig", "utf-16", "cp1252")),
    ],
)
def test_the_lab_is_found_by_its_content(tmp_path, files):
    choice = chosen(tmp_path, files)
    assert choice.repaired.work == 9 and not choice.repaired.doubts


@pytest.mark.parametrize(
    ("files", "words", "needs_a_look"),
    [
        ({"lab1_lmmse.ipynb": BLANK, "b.ipynb": SOLVED}, "lab1_lmmse.ipynb is a blank copy", False),
        ({"a.ipynb": SOLVED, "b.ipynb": SOLVED}, "the same notebook", False),
        ({"a.ipynb": SOLVED, "b.ipynb": saved(solved(at_head=""))}, "b.ipynb also holds", True),
        ({"a.ipynb": SOLVED, "b.ipynb": SOLVED[:900]}, "b.ipynb is cut short", True),
        ({"a.ipynb": BLANK, ".ipynb_checkpoints/a.ipynb": SOLVED}, "backup was marked", True),
    ],
)
def test_of_several_copies_the_fullest_is_marked_with_a_note(tmp_path, files, words, needs_a_look):
    choice = chosen(tmp_path, files)
    assert choice.repaired.work == 9 and bool(choice.repaired.doubts) == needs_a_look
    assert words in " ".join(choice.repaired.doubts + choice.repaired.notes)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({}, "No files"),
        ({"x.ipynb": SOLVED[:-200]}, "cut short"),
        ({"x.ipynb": SOLVED[:-200], "y.ipynb": BLANK}, "cut short.*y.ipynb is blank"),
        ({"x.ipynb": b""}, "is empty"),
        ({"x.ipynb": b"<html>"}, "not a notebook"),
        ({"x.ipynb": b"[" * 100_000}, "not a notebook"),
        ({"x.zip": zipped({"x": SOLVED})[:-30]}, "not a zip"),
        ({"lab1.ipynb": saved(solved(2)), "lab1.pdf": b"%PDF"}, "files: lab1.ipynb, lab1.pdf"),
    ],
)
def test_what_cannot_be_marked_says_why(tmp_path, files, words):
    with pytest.raises(TaskError, match=words):
        chosen(tmp_path, files)


def test_a_module_and_a_timestamp_go_with_the_notebook(tmp_path):
    files = {"a/x.ipynb": SOLVED, "a/mine.py": b"", "a/timestamp.txt": b"", "b/other.py": b""}
    assert set(chosen(tmp_path, files).companions) == {"mine.py", "timestamp.txt"}


@pytest.mark.parametrize("prefix", ["leebo_52_17_", "Bo Lee_9_assignsubmission_file_"])
def test_a_module_gets_its_own_name_back(tmp_path, prefix):
    files = {f"{prefix}x.ipynb": SOLVED, f"{prefix}my_tools-1.py": b"x = 1"}
    assert chosen(tmp_path, files).companions["my_tools.py"] == b"x = 1"


@pytest.mark.parametrize(
    ("name", "content", "is_sign"),
    [
        ("answers.pdf", b"%PDF", True),
        ("onlinetext.html", b"<html><body><p>No.</p></body></html>", True),
        ("onlinetext.html", b"<!DOCTYPE html><html><body><p>&nbsp;</p></body></html>", False),
        ("words.ipynb", saved(with_cell(new_notebook(), "No.", kind="markdown")), True),
        ("blank.ipynb", BLANK, False),
        ("helper.py", b"x = 1", False),
    ],
    ids=range(6),
)
def test_another_file_may_hold_the_words(tmp_path, name, content, is_sign):
    notebook = solved(power_floor="YOUR ANSWER HERE")
    choice = chosen(tmp_path, {"x.ipynb": saved(notebook), name: content})
    assert choice.repaired.elsewhere == ({"power_floor": name} if is_sign else {})


def test_a_picture_beside_the_notebook_is_put_into_it(tmp_path):
    ways = ["![a](plot.png)", '![a](./figs/plot.png "Title")', '<img width=9 src="plot.png">']
    notebook = solved(power_floor=" ".join([*ways, "![](attachment:lost.png)"]))
    mended = chosen(tmp_path, {"x.ipynb": saved(notebook), "plot.png": b"ABC"}).repaired.notebook
    page, _ = HTMLExporter().from_notebook_node(mended)
    assert page.count('src="data:image/png;base64,QUJD"') == len(ways)
