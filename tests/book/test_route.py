"""The overview's short route, held against the chapters that it passes through."""

import re

import pytest

from tests.book.pages import ROOT, cells, printed, prose

OVERVIEW = prose(cells(ROOT / "book" / "overview.ipynb"))
SITTINGS = re.findall(r", in (\d+) minutes\.\*\*.*\n\n((?:- .*\n?)+)", OVERVIEW)
ROWS = [row for _, rows in SITTINGS for row in rows.splitlines()]
LINK = r"\[(\d+)\.(\d+)\]\((\w+\.ipynb)#([\w-]+)\)"
PROOF_OR_ASIDE = (
    r"(?ms)^:::\{(prf:proof\}|admonition\} (?!What happens)[^\n]*\n:class: dropdown$).*?^:::$"
)
each_row = pytest.mark.parametrize("row", ROWS, ids=lambda row: row.partition(": ")[2])


def sections(page):
    """Return a chapter's opening and then each section, with what the route skips left out."""
    found = [""]
    for cell in cells(ROOT / "book" / page):
        text = cell.text
        if cell.is_code:
            shown = (output.get("data", {}).get("text/markdown", "") for output in cell.outputs)
            text = "\n".join([*map("".join, shown), printed([cell])])  # captions, and numbers
        first, *rest = re.split(r"\n\n(?=(?:\(\S+\)=\n)*## )", "\n\n" + text)
        if cell.optional:
            first, rest = "", [""] * len(rest)
        found[-1] += first
        found += rest
    return [re.sub(PROOF_OR_ASIDE, "", section) for section in found]


def reading(row):
    """Return the text that one row of the route asks for."""
    numbers = [0]
    for stop in row.partition(": ")[0].split(","):
        ends = re.findall(LINK, stop)
        numbers += range(int(ends[0][1]), int(ends[-1][1]) + 1)
    chapter = sections(ends[0][2])
    return "\n\n".join(chapter[number] for number in numbers)


def minutes(text):
    """Time a text by the rule that the overview states."""
    text, formulas = re.subn(r"(?s)\$\$.*?\$\$", "", text)
    stops = re.findall(r"\*\*(Figure|Explorer)\.\*\*|\} (Check yourself|Try this)", text)
    text = re.sub(r"(?m)\]\([^)]*\)|^\(\S+\)=$|^:\w+:.*|^:::+(\{\S+\})?", "", text)
    words = re.sub(r"\$[^$]*\$", "symbol", text).split()
    return len(words) / 120 + formulas + len(stops)


def stated(row):
    return int(re.search(r"\((\d+) min\)", row)[1])


def test_each_of_two_sittings_adds_up():
    assert len(SITTINGS) == 2
    for total, rows in SITTINGS:
        assert int(total) == sum(map(stated, rows.splitlines()))


@each_row
def test_each_number_is_that_of_the_section_it_links_to(row):
    for chapter, number, page, label in re.findall(LINK, row):
        assert int(page[:2]) == int(chapter)
        assert f"({label})=" in sections(page)[int(number)].partition("## ")[0], label


@each_row
def test_each_time_follows_from_the_text(row):
    assert stated(row) == pytest.approx(minutes(reading(row)), abs=4)


def test_the_route_uses_no_formula_or_result_that_it_has_skipped():
    text = "\n\n".join(map(reading, ROWS))
    given = re.findall(r"(?:\$\$ \(|:label: )([\w-]+)", text)
    used = re.findall(r"(?:\{eq\}`|\{prf:ref\}`|#)((?:eq|thm|prop|lem|def|alg)-[\w-]+)", text)
    assert used
    assert set(used) - set(given) == set()
