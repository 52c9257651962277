import json
import posixpath
import re

import nbformat
import pytest

from tests.labs import helpers
from tools.process import ROOT
from tools.teaching import copies, workspace
from tools.teaching.marking.cells import read_cells
from tools.teaching.marking.repair import repair
from tools.teaching.marking.template import Template


@pytest.fixture
def files(tmp_path):
    """The book's file, a student's copy of it, and the step that makes the copy."""
    source, folder = tmp_path / "lab.ipynb", tmp_path / "workspace"
    source.write_bytes(b"first")

    def copy():
        copies.copy_missing({"labs/lab.ipynb": source.read_bytes()}, folder)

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
    wanted = ["01_a.ipynb", "labs/lab1.ipynb", "references.bib"]
    unwanted = ["labs/source/lab1.ipynb", ".ipynb_checkpoints/01_a.ipynb", "_ext/site.md"]
    unwanted += ["homework/01_a.ipynb"]
    for name in wanted + unwanted:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text('{"cells": []}')
    assert sorted(workspace.reader_files(tmp_path)) == wanted


@pytest.fixture(scope="module")
def copied():
    return workspace.reader_files(ROOT / "book")


def test_a_page_of_prose_becomes_a_notebook(copied):
    nbformat.validate(index := json.loads(copied["labs/index.ipynb"]))
    assert index["cells"][0]["source"][0].startswith("# ") and "labs/index.md" not in copied


def test_every_link_leads_to_a_notebook_and_every_label_to_a_cell(copied):
    pages = {name: read_cells(text) for name, text in copied.items() if name.endswith(".ipynb")}
    reached = {}
    for name, cells in pages.items():
        prose = "\n".join(cell.source for cell in cells if cell.kind == "markdown")
        for target, place in re.findall(
            r"\]\(([\w./-]*\.(?:ipynb|md|html)|(?=#))#?(\S*?)\)", prose
        ):
            page = posixpath.normpath(posixpath.join(posixpath.dirname(name), target))
            sources = {f"cell-id={cell.id}": cell.source for cell in pages[page]}
            if place:
                reached[name, page, place] = sources[place]
    from_glossary = [text for key, text in reached.items() if key[0] == "glossary.ipynb"]
    assert any("(sec-tools-water)=" in text for text in from_glossary)


@pytest.mark.parametrize("source", helpers.SOURCES, ids=lambda source: source.stem)
def test_the_marking_takes_no_link_for_a_students_words(copied, source):
    template = Template(helpers.read(helpers.student_path(source)))
    assert not repair(read_cells(copied[f"labs/{source.name}"]), template).elsewhere
