"""MyST as plain Markdown, and citations as plain words."""

import pytest
from hwsn_book.plain import Label, Page
from hwsn_book.search import readable

from tools.building.bibliography import Bibliography
from tools.process import ROOT

BIB = ROOT / "book" / "references.bib"
PAGE = Page(
    "labs/one.ipynb",
    frozenset({"labs/one.ipynb", "two.ipynb", "notation.ipynb"}),
    {
        "eq-a": Label("labs/one.ipynb", "(1.2)"),
        "ex-a": Label("labs/one.ipynb", "Exercise 1.1"),
        "thm-b": Label("two.ipynb", "Theorem 2.3"),
    },
)


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("{eq}`eq-a`, {prf:ref}`thm-b`", "[(1.2)](#eq-a), [Theorem 2.3](../two.ipynb#thm-b)"),
        ("[$[0, 1]$ there](#thm-b)", "[$[0, 1]$ there](../two.ipynb#thm-b)"),
        ("[the reference](../api.md)", "the reference"),
        ("[symbols](../notation.md)", "[symbols](../notation.ipynb)"),
        (
            ":::{admonition} (a) $x^* < 1$, if `a<b` & c\n:class: dropdown choice\n\nNo.\n:::",
            "<details>\n<summary>(a) $x^* \\lt  1$, if <code>a&lt;b</code> &amp; c</summary>"
            "\n\nNo.\n\n</details>",
        ),
        ("(sec-a)=\n## A", '<a id="sec-a"></a>\n\n## A'),
        (
            "1. Set\n\n   $$\n   a\n   = b\n   $$ (eq-a)",
            '1. Set\n\n   <a id="eq-a"></a>\n\n   $$a = b \\tag{1.2}$$',
        ),
        (":::{admonition} Try\n:class: tip\n\n$a\n+ b$\n:::", "> **Try**\n>\n> $a + b$"),
        (
            "::::{exercise} Sum\n:label: ex-a\n\n"
            ":::{admonition} Hint\n:class: dropdown\nAdd.\n:::\n::::",
            '> <a id="ex-a"></a>**Exercise 1.1 (Sum)**\n>\n> <details>\n'
            "> <summary><b>Hint</b></summary>\n>\n> Add.\n>\n> </details>",
        ),
    ],
)
def test_markup_becomes_plain(myst, plain):
    assert PAGE.plain(myst).strip("\n") == plain


@pytest.mark.parametrize(
    "text",
    ["```text\n:::{note}\n{eq}`eq-a`\n:::\n```", "`f[a](b)` and $[a](b)$", "[a](https://a.org/b)"],
)
def test_code_formulas_and_web_links_are_left_alone(text):
    assert PAGE.plain(text) == text


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\sigma_\theta^2", "σ_θ²"),
        (r"P_{\mathrm{tot}} \le 10^{20}", "P_tot ≤ 10^20"),
        (r"\mathbb{E}\{\hat{\boldsymbol{h}}\}", "E{ĥ}"),
        (r"\frac{a}{b}", "…"),
    ],
)
def test_a_formula_in_a_search_result(tex, text):
    assert readable(tex) == text


def test_a_working_copy_has_its_citations_spelt_out():
    text = "{cite:t}`akyildiz2002` and more {cite:p}`boyd2004,brent1973`."
    notebook = {"cells": [{"cell_type": "markdown", "source": [text]}]}
    Bibliography(BIB).resolve(notebook)
    cell, references = notebook["cells"]
    assert cell["source"] == (
        "Akyildiz et al. (2002) and more (Boyd and Vandenberghe, 2004; Brent, 1973)."
    )
    assert references["source"].count("\n- ") == 3
    assert "(2004). *Convex Optimization*. Cambridge University Press." in references["source"]


def test_a_working_copy_of_the_bibliography_lists_every_work():
    works = Bibliography(BIB)
    text = works.for_page((ROOT / "book" / "appendices" / "bibliography.md").read_text("utf-8"))
    assert text.count("\n- ") == len(works.works) and "```" not in text
