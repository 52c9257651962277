"""What every chapter promises: a main line, quick questions, and code to follow and edit."""

import re

import pytest

from tests.book.edits import run_edited
from tests.book.pages import (
    CHAPTERS,
    ROOT,
    cells,
    code,
    each_chapter,
    prose,
    undefined_names,
    without_folds,
)


def visible_code(chapter, *, imports=True):
    folded = {"hide-input", "solution"}
    return code(
        c for c in cells(chapter) if not folded & c.tags or (imports and "imports" in c.tags)
    )


def boxes(chapter, title):
    return re.findall(rf"(?ms)^:+\{{admonition\}} {title}$.*?(?:^::::$|\Z)", prose(cells(chapter)))


@each_chapter
def test_visible_code_uses_no_name_that_only_a_folded_cell_defines(chapter):
    assert undefined_names(visible_code(chapter)) == set()


@each_chapter
def test_visible_code_fits_the_page_and_leaves_remarks_to_the_folds(chapter):
    lines = visible_code(chapter, imports=False).splitlines()
    assert [line for line in lines if len(line) > 89 or "remark(" in line] == []


@each_chapter
def test_imports_are_folded_and_no_other_fold_is_empty(chapter):
    first, *rest = (cell for cell in cells(chapter) if cell.is_code)
    assert first.tags == {"hide-input", "imports"}
    for cell in rest:
        if "hide-input" in cell.tags and not cell.outputs:
            assert "remove-cell" in cell.tags, cell.text
        if "remove-cell" in cell.tags:
            assert not cell.outputs, cell.text


def test_no_cell_is_over_fifty_lines():
    long = [
        f"{page.relative_to(ROOT)}: {cell.text.splitlines()[0]}"
        for folder in ("book", "book/homework", "book/labs/source")
        for page in (ROOT / folder).glob("*.ipynb")
        for cell in cells(page)
        if cell.is_code and len(cell.text.splitlines()) > 50
    ]
    assert long == []


@each_chapter
def test_it_links_to_the_overview(chapter):
    assert "(overview.ipynb)" in next(cells(chapter)).text


@each_chapter
def test_each_quick_question_has_one_right_choice_and_explains_the_wrong_ones(chapter):
    questions = boxes(chapter, "Check yourself")
    assert 2 <= len(questions) <= 5
    for question in questions:
        assert ":class: check\n" in question
        choices = re.findall(
            r"\} \((\w)\) .+\n:class: dropdown choice\n\n\*\*(\w+)\.\*\* \S", question
        )
        letters, verdicts = zip(*choices, strict=True)
        assert "".join(letters) in ("abc", "abcd"), question
        assert sorted(verdicts) == ["No"] * (len(choices) - 1) + ["Yes"], question


@each_chapter
def test_try_this_folds_its_answer(chapter):
    for box in boxes(chapter, "Try this"):
        assert box.startswith("::::{") and "} What happens\n:class: dropdown" in box, box


@each_chapter
def test_the_main_line_runs_without_the_optional_sections(chapter):
    starts = [cell for cell in cells(chapter) if ":class: optional" in cell.text]
    assert all(cell.optional for cell in starts), "an optional section must start its own cell"
    main = [cell for cell in cells(chapter) if not cell.optional and "solution" not in cell.tags]
    assert undefined_names(code(main)) == set()


@each_chapter
def test_the_main_line_quotes_no_optional_result(chapter):
    optional = prose(cell for cell in cells(chapter) if cell.optional)
    main = prose(cell for cell in cells(chapter) if not cell.optional).split("\n## Exercises")[0]
    main = re.sub(r"(?m)^- \*Optional\.\*.*", "", without_folds(main))
    labels = re.findall(r"(?:\$\$ \(|:label: )([\w-]+)", optional)
    assert set(re.findall(r"\{(?:eq|prf:ref)\}`([\w-]+)`", main)) & set(labels) == set()


@pytest.fixture
def as_reader(monkeypatch):
    for name in "HWSN_BUILD", "HWSN_STRICT":
        monkeypatch.delenv(name, raising=False)


@pytest.mark.slow
@pytest.mark.parametrize("page", [ROOT / "book" / "welcome.ipynb", *CHAPTERS], ids=lambda p: p.stem)
def test_a_page_runs_to_its_end_with_other_settings(page, as_reader):
    assert len(run_edited(page, 0)) >= 2, "the settings cell offers too little to change"


def power_settings():
    for chapter in CHAPTERS:
        for cell in cells(chapter):
            if "settings" in cell.tags:
                assigned = " ".join(re.findall(r"(?m)^([\w, ]+) = ", cell.text))
                for name in re.findall(r"\b\w*(?:_power|_estimate|budget)\b", assigned):
                    yield pytest.param(chapter, name, id=f"{chapter.stem}-{name}")


@pytest.mark.slow
@pytest.mark.parametrize(("page", "name"), list(power_settings()))
def test_a_zero_setting_runs_to_the_end_or_is_named(page, name, as_reader):
    try:
        edited = run_edited(page, name)
    except (AssertionError, ValueError) as error:
        assert re.search(rf"\b{name}\b", str(error))
    else:
        assert edited == [name]
