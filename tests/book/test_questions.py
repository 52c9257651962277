"""The whole book's quick questions: no rule of thumb beats guessing."""

import re
from itertools import pairwise

import numpy as np
import pytest

from tests.book.pages import CHAPTERS, ROOT, cells, prose

CHOICE = r"\} \(\w\) (.+)\n:class: dropdown choice\n\n\*\*(\w+)"


def questions(page):
    """Yield each question's choices, and the place of the right one."""
    for box in re.findall(r"(?ms)^::::\{admonition\} Check yourself$.*?^::::$", prose(cells(page))):
        choices, verdicts = zip(*re.findall(CHOICE, box), strict=True)
        yield choices, verdicts.index("Yes")


PAGES = [list(questions(page)) for page in [ROOT / "book" / "primer.ipynb", *CHAPTERS]]
QUESTIONS = [question for page in PAGES for question in page]


def length(choice):
    return len(re.sub(r"\\[a-zA-Z]+", "x", re.sub(r"[${}^_]", "", choice)))


def assert_no_better_than_chance(guesses):
    """Each guess holds the places that a rule allows, the right place and the number of choices."""
    hits = sum(right in allowed for allowed, right, _ in guesses)
    chances = np.array([len(allowed) / size for allowed, _, size in guesses])
    assert abs(hits - chances.sum()) <= 2.5 * np.sqrt(np.sum(chances * (1 - chances)))


RULES = {
    "first": lambda choice, choices: choice == choices[0],
    "second": lambda choice, choices: choice == choices[1],
    "last": lambda choice, choices: choice == choices[-1],
    "longest": lambda choice, choices: length(choice) == max(map(length, choices)),
    "shortest": lambda choice, choices: length(choice) == min(map(length, choices)),
}


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_neither_place_nor_length_gives_the_answer_away(rule):
    assert_no_better_than_chance(
        [
            ([k for k, choice in enumerate(choices) if rule(choice, choices)], right, len(choices))
            for choices, right in QUESTIONS
        ]
    )


@pytest.mark.parametrize("step", [0, 1, 2])
def test_one_answer_does_not_give_the_next_away(step):
    assert_no_better_than_chance(
        [
            ([(before + step) % len(choices)], right, len(choices))
            for page in PAGES
            for (_, before), (choices, right) in pairwise(page)
        ]
    )


def test_every_choice_gives_a_reason_or_none_does():
    for choices, _ in QUESTIONS:
        reasons = [bool(re.search(r"\b(because|since)\b", choice)) for choice in choices]
        assert all(reasons) or not any(reasons), choices
