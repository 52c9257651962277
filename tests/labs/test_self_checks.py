"""Whatever a student's function does, the self-check answers in a sentence."""

import numpy as np
import pytest

from hwsn.labs import Lab, Mistake, attempt, compare
from hwsn.labs.causes import examine, with_names


def check_square(function):
    cases = {"For 2 and 3": [np.array([2.0, 3.0])], "For 7 and 0.3": [np.array([7.0, 0.3])]}
    examine(function, np.square, cases, lambda x: {"Not 3x.": 3 * x})


@pytest.fixture
def lab():
    return Lab("Demo", {"square": check_square, "again": check_square})


def define(body, name="square", namespace=None):
    namespace = {"np": np} if namespace is None else namespace
    exec(f"def {name}(x):\n    {body}", namespace)
    return namespace[name]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return x * x", "[passed] square"),
        ("return list(x * x)", "[passed] square"),
        ("raise NotImplementedError()", "[to do] square"),
        ("x * x", "It returns None"),
        ("return 3 * x", "Not 3x."),
        ("return 2 * x * x", "twice the right one"),
        ("return x * x / 2", "half the right one"),
        ("return x ** -2", "reciprocal"),
        ("return x + 1", "I get [3, 4] and expect [4, 9]."),
        ("return x @ x", "a single number and expect an array of shape (2,)"),
        ("return x / 0", "NaN or infinity"),
        ("return x * x + 0j", "complex result"),
        ("return 'four'", "I get a str"),
        ("return [x, 1]", "I get a list"),
        ("x *= x; return x", "changes its argument number 1"),
        ("return x * x * 1.000003", "off by up to 3e-05"),
        ("raise SystemExit", "raised SystemExit"),
        ("return y", "Line 2 of its cell raised NameError"),
    ],
)
def test_each_kind_of_answer(lab, capsys, body, words):
    assert lab.check(define(body)) is None  # nbgrader would read a number as partial credit
    printed = capsys.readouterr()
    assert words in " ".join(printed.out.split()) and printed.err == ""


@pytest.mark.parametrize("body", ["return x * 0 + [6, 9]", "return 3 * x if x[0] < 5 else 1 / 0"])
def test_a_mistake_that_fits_only_the_first_case_is_not_named(lab, body):
    with pytest.raises(Mistake, match=r"I get \[6, 9\] and expect \[4, 9\]\.$"):
        lab.verify(define(body))


def test_neither_of_two_mistakes_is_named_if_the_cases_cannot_tell_them_apart():
    def suspects(x):
        return {"Not 3x.": 3 * x, "Not x + 4.": x + 4}

    with pytest.raises(Mistake, match=r"expect 4\.$"):
        examine(lambda x: x + 4, np.square, {"For 2": [2]}, suspects)
    with pytest.raises(Mistake, match=r"Hint: Not x \+ 4"):
        examine(lambda x: x + 4, np.square, {"For 2": [2], "For 5": [5]}, suspects)


@pytest.mark.parametrize(("got", "end"), [(6, "4. Hint: Not 3x."), (16, "4. Square it.")])
def test_compare_adds_only_what_its_caller_gave(got, end):
    with pytest.raises(Mistake, match=f"I get {got} and expect {end}$"):
        compare(got, 4, "For 2", {"Not 3x.": 6}, otherwise="Square it.")


def test_a_wrong_signature_and_a_missing_result_are_explained(lab, capsys):
    namespace = {}
    exec("def square(): return 1", namespace)
    square = namespace["square"]
    lab.check(square)
    assert "as its docstring describes gave TypeError" in capsys.readouterr().out
    with pytest.raises(Mistake, match="return 2 things"):
        attempt(square, results=2)


def test_several_results_may_come_in_any_sequence_of_the_right_length():
    for pair in (1, 2), [1, 2], np.array([1, 2]):
        assert list(attempt(lambda pair=pair: pair, results=2)) == [1, 2]
    with pytest.raises(Mistake, match="return 2 things.*I get 3"):
        attempt(lambda: np.zeros(3), results=2)


def test_the_marking_gives_the_checks_own_verdict(lab):
    lab.verify(define("return x * x"))
    with pytest.raises(Mistake, match=r"square: .* I get \[2, 3\]"):
        lab.verify(define("return x"))


def test_a_task_that_needs_another_says_so_and_follows_its_changes(lab, capsys):
    namespace = {}
    define("raise NotImplementedError()", namespace=namespace)
    again = define("return square(x)", "again", namespace)
    lab.check(again)
    assert "It calls square, so write that first" in capsys.readouterr().out
    assert lab.ready(define("return x * x", namespace=namespace), again)
    assert not lab.ready(define("return x", namespace=namespace), again)
    assert "finished square, again." in capsys.readouterr().out


def test_the_summary_counts_and_lists(lab, capsys):
    lab.check(define("return x * x"))
    lab.summary()
    printed = capsys.readouterr().out
    assert "Demo: 1 of 2 tasks passed." in printed and "[to do] again" in printed


def test_the_summary_follows_a_redefinition_that_was_never_checked(lab, capsys):
    namespace = {"lab": lab}
    lab.check(define("return x * x", namespace=namespace))
    define("return x", namespace=namespace)
    exec("lab.summary()", namespace)
    assert "0 of 2 tasks passed.\n[not yet] square" in capsys.readouterr().out


def test_a_pass_does_not_outlive_the_helper_that_earned_it(lab):
    namespace = {}
    define("return x * x", "helper", namespace)
    square = define("return helper(x)", namespace=namespace)
    lab.verify(square)
    define("return x", "helper", namespace)
    with pytest.raises(Mistake):
        lab.verify(square)
    assert not lab.ready(square)


def test_a_copy_with_other_names_keeps_both_kinds_of_default():
    namespace = {"scale": 1}
    exec("def f(x, y=2, *, z=3): return scale * (x + y + z)", namespace)
    assert with_names(namespace["f"], scale=10)(1) == 60


def test_an_unknown_function_is_refused(lab):
    with pytest.raises(ValueError, match="function must be one of square, again.*got 'cube'"):
        lab.check(define("return x", "cube"))


def test_a_failure_reaches_the_validate_button(lab, monkeypatch):
    monkeypatch.setenv("NBGRADER_VALIDATING", "1")
    lab.check(define("return x * x"))
    with pytest.raises(Mistake, match=r"I get \[2, 3\]"):
        lab.check(define("return x"))
