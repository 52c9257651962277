import pytest

from tools.teaching import copies, workspace


@pytest.fixture
def files(tmp_path):
    """The book's file, a student's copy of it, and the step that makes the copy."""
    source, folder = tmp_path / "lab.ipynb", tmp_path / "workspace"
    source.write_bytes(b"first")

    def copy():
        copies.copy_missing({"labs/lab.ipynb": source}, folder)

    copy()
    return source, folder / "labs" / "lab.ipynb", copy


def test_an_untouched_copy_follows_the_book(files):
    source, mine, copy = files
    source.write_bytes(b"second")
    copy()
    assert mine.read_bytes() == b"second"


def test_an_edit_is_kept_and_a_newer_version_is_announced(files, capsys):
    source, mine, copy = files
    mine.write_bytes(b"edited")
    copy()
    assert capsys.readouterr().out == ""
    source.write_bytes(b"second")
    copy()
    copy()
    assert mine.read_bytes() == b"edited"
    assert "Kept your workspace/labs/lab.ipynb" in capsys.readouterr().out


def test_renaming_a_copy_brings_a_fresh_one(files):
    _, mine, copy = files
    mine.write_bytes(b"edited")
    renamed = mine.rename(mine.with_name("old.ipynb"))
    copy()
    assert (mine.read_bytes(), renamed.read_bytes()) == (b"first", b"edited")


@pytest.mark.parametrize("damage", [b"", b"[]", b"\xff"])
def test_a_damaged_manifest_loses_no_edit(files, damage):
    _, mine, copy = files
    mine.write_bytes(b"edited")
    (mine.parent.parent / copies.MANIFEST).write_bytes(damage)
    copy()
    assert mine.read_bytes() == b"edited"


def test_a_reader_gets_no_solutions_and_no_litter(tmp_path):
    wanted = ["01_a.ipynb", "labs/lab1.ipynb", "notation.md"]
    unwanted = ["labs/source/lab1.ipynb", ".ipynb_checkpoints/01_a.ipynb", "_ext/site.py"]
    unwanted += ["homework/01_a.ipynb"]
    for name in wanted + unwanted:
        path = tmp_path / "book" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert list(workspace.reader_files(tmp_path)) == wanted
