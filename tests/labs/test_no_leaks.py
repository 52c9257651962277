"""No solution, hidden test or model answer is in anything that a student is given."""

import html
import json
import re

import pytest

from tests.labs import helpers
from tools.process import ROOT


def squeeze(text):
    """Keep letters and digits alone, so that no layout or markup can hide a passage."""
    return re.sub(r"[\W_]+", "", text)


def searchable(path):
    text = path.read_bytes().decode("utf-8", errors="ignore")
    if path.suffix == ".ipynb":
        text = "".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
    elif path.suffix == ".html":
        text = html.unescape(re.sub(r"<[^>]*>", "", text))
    return squeeze(text)


def leaks(paths):
    # A very short solution may well be a line of a chapter too.
    passages = {squeeze(text): text for s in helpers.SOURCES for text in helpers.secrets(s)}
    passages = {key: text for key, text in passages.items() if len(key) > 40}
    passages |= {"BEGINSOLUTION": "a marker", "BEGINHIDDENTESTS": "a marker"}
    found = []
    for path in paths:
        content = searchable(path)
        found += [(path.name, text) for key, text in passages.items() if key in content]
    return found


@pytest.mark.parametrize("source", helpers.SOURCES, ids=lambda source: source.stem)
def test_the_search_finds_the_solved_lab_and_not_the_students(source):
    notebook = helpers.read(source)
    assert len(leaks([source])) > len(helpers.answer_cells(notebook, "code"))
    assert leaks([helpers.student_path(source)]) == []


def test_the_self_checks_and_the_chapters_hold_no_solution():
    assert leaks([*ROOT.glob("hwsn/**/*.py"), *ROOT.glob("book/*.ipynb")]) == []
