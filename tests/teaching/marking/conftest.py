"""Courses to start from. Each is made once, and a test gets a copy."""

import sys
from pathlib import Path

import pytest

from tests.teaching import small_course
from tests.teaching.small_course import ANN, Course, moodle
from tools.process import ROOT
from tools.teaching.course import prepare


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    course = Course(tmp_path_factory.mktemp("released"), ["lab1", "lab2"])
    with pytest.MonkeyPatch.context() as monkeypatch:
        small_course.make_quick(monkeypatch)
        prepare(ROOT, Path(sys.executable), course.folder)
        course.release()
    return course


@pytest.fixture(scope="session")
def marked_once(released, tmp_path_factory):
    course = released.copy(tmp_path_factory.mktemp("marked"))
    with pytest.MonkeyPatch.context() as monkeypatch:
        small_course.make_quick(monkeypatch)
        course.mark({moodle(ANN): course.work()}, day=1)
    course.by_hand(ANN, why=2, how=1)
    return course


@pytest.fixture
def course(released, tmp_path, monkeypatch):
    """Lab 1 is released, and lab 2 is not."""
    small_course.make_quick(monkeypatch)
    return released.copy(tmp_path)


@pytest.fixture
def marked(marked_once, tmp_path, monkeypatch):
    """Ann handed in right work on day 1, and her words have 2 and 1 marks by hand."""
    small_course.make_quick(monkeypatch)
    return marked_once.copy(tmp_path)
