"""Work as students hand it in."""

import csv
import io
import json
import re
import zipfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from tests.labs import helpers

# Made with version 0.1 of the book: six filled-in labs, and a course in which lab 1 is marked
# (question 1 by hand), lab 6 is released and the timeout is changed. Pictures are cut out.
OLD_VERSION = Path(__file__).parent / "data" / "version_0.1.zip"
# Made with version 0.2: its downloads, and the course in which `mark` had marked labs 1 and 6.
# Lab 1 has marks by hand, comments, an added column, a changed surname and a student called "late".
# The feedback pages are left out.
FORMAT_2 = OLD_VERSION.with_name("version_0.2.zip")
# Made with version 0.3: a download, its worksheet, and the course with lab 1 marked. It has marks
# by hand, a comment, added columns, an accepted doubt and a dropped row.
FORMAT_3 = OLD_VERSION.with_name("version_0.3.zip")
# The labs as each release's site offered them, without their outputs.
DOWNLOADS = OLD_VERSION.with_name("downloads.zip")


def blank(lab=1):
    return helpers.read(helpers.student_path(helpers.SOURCES[lab - 1]))


def downloaded(version, lab):
    with zipfile.ZipFile(DOWNLOADS) as archive:
        return nbformat.reads(archive.read(f"{version}/{helpers.SOURCES[lab - 1].name}"), 4)


def solved(lab=1, **answers):
    source = helpers.SOURCES[lab - 1]
    words = dict.fromkeys(helpers.answer_cells(blank(lab), "markdown"), "My words.")
    return helpers.submission(blank(lab), uncommented(source) | words | answers)


def uncommented(source):
    return {k: re.sub(r" *#.*", "", code) for k, code in helpers.solutions(source).items()}


def brief(notebook, slow=r"Explorer\(|lab\.ready|lab\.summary"):
    """Leave out the cells that earn no mark, and take most of a lab's time."""
    notebook.cells = [cell for cell in notebook.cells if not re.search(slow, cell.source)]
    return notebook


def index(notebook, label):
    return [helpers.grading(cell).get("grade_id") for cell in notebook.cells].index(label)


def with_cell(notebook, source, after=None, kind="code"):
    cell = new_code_cell(source) if kind == "code" else new_markdown_cell(source)
    notebook.cells.insert(index(notebook, after) + 1 if after else len(notebook.cells), cell)
    return notebook


def with_duplicate(notebook, label, source=None, offset=1):
    position = index(notebook, label)
    twin = nbformat.from_dict(json.loads(json.dumps(notebook.cells[position])))
    twin.source = twin.source if source is None else source
    notebook.cells.insert(position + offset, twin)
    return notebook


def without(notebook, label):
    del notebook.cells[index(notebook, label)]
    return notebook


def retyped(notebook, label, kind):
    notebook.cells[index(notebook, label)].cell_type = kind
    return notebook


def stripped(notebook):
    for cell in notebook.cells:
        cell.metadata = {}
        del cell["id"]
    notebook.metadata = {}
    return notebook


def saved(notebook, encoding="utf-8"):
    return json.dumps(notebook, ensure_ascii=False, indent=1).encode(encoding, errors="replace")


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def read_sheet(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}
