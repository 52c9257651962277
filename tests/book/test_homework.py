"""The homework's solutions. nbval runs them, so their stored outputs can be trusted here."""

import re

from tests.book.pages import ROOT, cells, each_chapter, printed, prose

NUMBER = r"[-−]?\d[\d,]*(?:\.\d+)?"


def number(text):
    return float(text.replace("−", "-").replace(",", ""))


def solution(chapter):
    return list(cells(ROOT / "book" / "homework" / chapter.name))


@each_chapter
def test_each_check_number_is_within_its_tolerance_of_the_solution(chapter):
    (check,) = re.findall(r"(?s)-homework\n.*?\*Check:\*(.*?)\n:::", prose(cells(chapter)))
    quoted = re.findall(rf"({NUMBER})%? ± ({NUMBER})", check)
    (answers,) = (cell for cell in solution(chapter) if "answers" in cell.tags)
    lines = printed([answers]).splitlines()
    assert quoted
    for line, (value, tolerance) in zip(lines, quoted, strict=True):
        computed = re.search(NUMBER, line.rpartition(":")[2])[0]
        assert abs(number(computed) - number(value)) <= number(tolerance), line


@each_chapter
def test_a_solution_can_be_handed_out(chapter):
    text = prose(solution(chapter))
    assert text.startswith(f"# Homework {int(chapter.name[:2])}: ")
    assert re.findall(r"(?m)^## (.*)", text) == [
        "The problem",
        "Solution",
        "Answers",
        "Mark scheme",
    ]
    assert not re.search(r"(?m)^:::|\{\w+(:\w+)?\}`", text), "plain Jupyter cannot show MyST"
    marks = re.findall(r"(?m)^\|(?! *\**Total).*\| *([\d.]+) *\|$", text.split("## Mark scheme")[1])
    assert sum(map(float, marks)) == 10
