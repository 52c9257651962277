"""The Sphinx extension and the refresh script, on a small book with the real settings."""

import re
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools.building import pdf, refresh
from tools.building.build import command
from tools.process import ROOT

FRONT = """# Front

[The ramp](ramp.ipynb#eq-ramp), [its theorem](ramp.ipynb#thm-ramp),
[its exercise](ramp.ipynb#ex-ramp) and [its figure](ramp.ipynb#fig-ramp), after arXiv:1906.08330.

$$
y = 0
$$ (eq-front)

Here are [the slides](../slides/ramp.html).

:::{prf:remark}
No label.
:::

```{bibliography}
:all:
```
"""

THEORY = """# A ramp's height

:::{prf:remark}
No label.
:::

$$
y = a x
$$ (eq-ramp)

:::{prf:theorem} Growth
:label: thm-ramp

It rises, by {eq}`eq-ramp` and {cite:t}`shirazi2019`.
:::

::::{admonition} Check yourself
:class: check

Which way?

:::{admonition} (a) Uphill
:class: dropdown choice

**Yes.** It climbs.
:::
::::
"""

RULES = """# Rules

What is shown? Not much.

Aims:

- Learn.

## Chosen

Spoken first.

A lead. Shown, as in [the ramp](ramp.ipynb#eq-ramp), are

$$
u = 1,
$$

and

$$
v = 2.
$$ (eq-shown)

Here v is two. Spoken last.

<!-- no-slide -->
$$
w = 3.
$$ (eq-dropped)

:::{prf:proof}
Proved.
:::

<!-- slide -->
Tagged. Twice.

## Only prose

An opening.

Spoken later.

## Skipped

:::{admonition} Optional at a first reading
:class: optional

Later.
:::

$$
x = 4.
$$ (eq-optional)

## Summary

- A main point.
- *Optional.* A lesser one.
"""

EXPLORER = """
from hwsn.display import Explorer, Slider

def draw_ramp(figure, slope):
    figure.subplots().plot([0, 1 / slope])

Explorer(
    draw_ramp,
    slope=Slider('<i>"Slope"</i>', SLOPES, unit="<u>"),
    caption="Steep if $a<2$ <script>x</script>",
    alt='"><b>A line',
    name="fig-ramp",
)
"""

EXERCISE = """:::{exercise} Six
:label: ex-ramp

Multiply.
:::

:::{solution} ex-ramp
:class: dropdown

Like this.
:::
"""


def write_notebook(path, slopes="[1, 2]"):
    cells = [
        new_markdown_cell(THEORY),
        new_code_cell(EXPLORER.replace("SLOPES", slopes), metadata={"tags": ["hide-input"]}),
        new_markdown_cell(EXERCISE),
        new_code_cell("print(6 * 7)", metadata={"tags": ["solution"]}),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def write_book(root, url="", slopes="[1, 2]"):
    for folder in ("_ext", "_static"):
        shutil.copytree(ROOT / "book" / folder, root / "book" / folder)
    shutil.copy(ROOT / "book" / "references.bib", root / "book")
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["repository"]["url"] = url
    chapters = [{"file": "book/ramp"}, {"file": "book/rules"}]
    part = {"caption": "Slopes", "numbered": 2, "chapters": chapters}
    parts = [part, {"chapters": [{"file": "book/back"}]}]
    toc = {"format": "jb-book", "root": "book/front", "parts": parts}
    (root / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    (root / "_toc.yml").write_text(yaml.safe_dump(toc), encoding="utf-8")
    back = "# Back\n\n$$\ny = 1\n$$ (eq-back)\n"
    for name, text in {"front": FRONT, "rules": RULES, "back": back}.items():
        (root / "book" / f"{name}.md").write_text(text, encoding="utf-8")
    write_notebook(root / "book" / "ramp.ipynb", slopes)


def python(*arguments, cwd):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )


def build(root):
    return python(*command(root, sys.executable)[1:], cwd=ROOT)


def read_page(root, name, folder="book"):
    text = (root / "_build" / "html" / folder / f"{name}.html").read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The book, built without npm and then with it. The first site is kept in ``without_npm``."""
    root = tmp_path_factory.mktemp("book")
    write_book(root, url="https://github.com/owner/name.git")
    down = HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler)
    with down, pytest.MonkeyPatch.context() as patch:
        threading.Thread(target=down.serve_forever, daemon=True).start()
        patch.setenv("NPM_CONFIG_REGISTRY", f"http://127.0.0.1:{down.server_port}")
        patch.setenv("DENO_DIR", str(tmp_path_factory.mktemp("deno")))
        result = build(root)
        down.shutdown()
    assert result.returncode == 0, result.stdout
    shutil.copytree(root / "_build" / "html", root / "without_npm" / "_build" / "html")
    result = build(root)
    assert result.returncode == 0, result.stdout
    return root


@pytest.mark.slow
@pytest.mark.xdist_group("small book")
def test_the_site(built):
    page = read_page(built, "ramp")

    figure = page.select_one("figure#fig-ramp")
    assert not figure.select("i, u, b, script")
    assert figure.img["alt"] == '"><b>A line'
    assert figure.input["aria-label"] == '<i>"Slope"</i>'
    assert figure.select_one(".hwsn-readout").text == "1 <u>"
    assert figure.select_one(".caption-number").text.strip() == "Fig. 1.1"
    assert figure.select_one("figcaption .math").text == r"\(a\lt 2\)"
    assert page.select_one(".solution .cell_output").text.strip() == "42"

    links = {a.text: a["href"] for a in read_page(built, "front").select("article h1 + p a")}
    assert links == {
        "The ramp": "ramp.html#equation-eq-ramp",
        "its theorem": "ramp.html#thm-ramp",
        "its exercise": "ramp.html#ex-ramp",
        "its figure": "ramp.html#fig-ramp",
        "arXiv:1906.08330": "https://arxiv.org/abs/1906.08330",
    }

    assert {a["href"] for a in page.select(".article-header-buttons a[href^=http]")} == {
        "https://github.com/owner/name",
        "https://github.com/owner/name/blob/main/book/ramp.ipynb?plain=1",
        "https://mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/book/ramp.ipynb",
        "https://colab.research.google.com/github/owner/name/blob/main/book/ramp.ipynb",
    }
    assert "pip install git+https://github.com/owner/name@main" in page.article.text
    assert "by (1.1) and Shirazi and Vosoughi (2019)." in page.select_one("#thm-ramp").text


@pytest.mark.slow
@pytest.mark.xdist_group("small book")
def test_each_unnumbered_page_counts_from_one(built):
    for name in ("front", "back"):
        assert read_page(built, name).select_one(".eqno").text == "(1)#"


@pytest.mark.slow
@pytest.mark.xdist_group("small book")
def test_without_npm_nothing_links_to_slides(built):
    front, ramp = (read_page(built / "without_npm", name) for name in ("front", "ramp"))
    assert "Here are the slides." in front.article.text
    assert not front.select("a[href*=slides]") and not ramp.select("a[href*=slides]")


def words(tags):
    return [" ".join(tag.get_text(" ").split()) for tag in tags]


@pytest.mark.slow
@pytest.mark.xdist_group("small book")
def test_what_the_slides_show_and_what_they_leave_to_the_notes(built):
    deck = read_page(built, "rules", "slides")
    assert words(notes.extract() for notes in deck.select(".notes")) == [
        r"Spoken first. Spoken last. (2.2) \[ w = 3. \]",
        "Spoken later.",
    ]
    assert words(deck.select("h2")) == [
        "2. Rules",
        "2.1. Chosen",
        "2.2. Only prose",
        "2.4. Summary",
    ]
    assert words(deck.select(".item")) == [
        "What is shown? Not much.",
        "Aims: Learn.",
        r"A lead. Shown, as in the ramp , are \[ u = 1, \] and (2.1) \[ v = 2. \] Here v is two.",
        "Tagged. Twice.",
        "An opening.",
        "A main point.",
    ]
    assert deck.select_one(".item a")["href"] == "../book/ramp.html#equation-eq-ramp"
    assert read_page(built, "rules").find("a", string="Slides")["href"] == "../slides/rules.html"
    assert read_page(built, "front").find("a", string="the slides")["href"] == "../slides/ramp.html"


@pytest.mark.slow
@pytest.mark.xdist_group("small book")
def test_the_portable_notebook(built):
    folder = built / "_build" / "html" / "downloads"
    notebook = nbformat.read(folder / "ramp.ipynb", as_version=4)
    nbformat.validate(notebook)
    setup, theory, explorer, exercise, references = notebook.cells
    (wheel,) = folder.glob("*.whl")
    assert f"%pip install {wheel.name}" in setup.source
    assert r"$$y = a x \tag{1.1}$$" in theory.source
    assert "**Theorem 1.1 (Growth)**" in theory.source
    assert "by [(1.1)](#eq-ramp) and Shirazi and Vosoughi (2019)." in theory.source
    picture, caption = explorer.outputs
    assert "image/png" in picture.data and "hwsn" not in picture.metadata
    assert caption.data["text/markdown"].startswith('<a id="fig-ramp"></a>**Fig. 1.1.** Steep')
    _, solution = exercise.source.split("<summary><b>Solution to Exercise 1.1</b></summary>")
    assert solution.endswith("print(6 * 7)\n```\n\n```text\n42\n```\n\n</details>")
    assert "<https://arxiv.org/abs/1906.08330>" in references.source


@pytest.mark.slow
def test_an_error_at_the_last_slider_position_fails_the_build(tmp_path):
    write_book(tmp_path, slopes="[1, 2, 0]")
    result = build(tmp_path)
    assert result.returncode != 0
    assert "ZeroDivisionError" in result.stdout


@pytest.mark.slow
def test_an_unusable_repository_url_is_refused(tmp_path):
    write_book(tmp_path, url="git@github.com:owner/name")
    result = build(tmp_path)
    assert result.returncode != 0
    assert "repository.url is 'git@github.com:owner/name'; expected" in result.stdout


@pytest.mark.slow
def test_the_latex_source(tmp_path):
    write_book(tmp_path)
    folder = pdf.write_latex(tmp_path)
    source = (folder / "hwsn.tex").read_text(encoding="utf-8").replace(r"\detokenize", "")
    titles = re.findall(r"\\(?:chapter|hwsnpart)\{(\w+)", source)
    assert titles == ["Front", "Slopes", "A", "Rules", "Back"]
    assert "the slides" in source and "slides/" not in source
    assert "Theorem 1.1 (Growth)" in source
    assert "A still of an explorer" in source
    assert "draw" not in source
    in_order = ["(a) Uphill", r"\end{hwsnquestion}", "Multiply.", "{hwsnanswers}", "It climbs."]
    assert sorted(in_order, key=source.index) == in_order
    (still,) = re.findall(r"\\sphinxincludegraphics\[.*?\]\{\{(\w+)\}\.pdf", source)
    assert (folder / f"{still}.pdf").read_bytes().startswith(b"%PDF")
    links = set(re.findall(r"\\hyperref\[\{?([^]}]+)", source))
    assert len(links) == 4
    assert links <= set(re.findall(r"\\label\{\{?([^}]+)", source))


@pytest.mark.parametrize(
    ("line", "is_fault"),
    [
        ("Missing character: There is no θ (U+03B8) in font cmr10!", True),
        ("LaTeX Warning: Reference `a' on page 3 undefined on input line 9.", True),
        ("LaTeX Warning: Hyper reference `a' on page 1 undefined on input line 97.", True),
        ("./hwsn.tex:12: Undefined control sequence.", True),
        (r"Overfull \hbox (80.5pt too wide) detected at line 7", True),
        (r"Overfull \hbox (3.5pt too wide) in paragraph at lines 1--2", False),
        (r"Overfull \vbox (71.7pt too high) has occurred while \output is active []", True),
        (r"Underfull \hbox (badness 10000) in paragraph at lines 1--2", False),
    ],
)
def test_faults_in_a_tex_log(line, is_fault):
    assert pdf.faults(f"before\n{line}\nafter\n") == [line] * is_fault


@pytest.mark.slow
def test_nbval_accepts_refreshed_outputs_and_notices_a_changed_number(tmp_path):
    path = tmp_path / "ramp.ipynb"
    write_notebook(path)
    assert refresh.refresh(path)
    stored = path.read_text(encoding="utf-8")
    assert "image/png" not in stored and "model_id" not in stored
    (tmp_path / "changed.ipynb").write_text(stored.replace('"42\\n"', '"43\\n"'), encoding="utf-8")
    report = python("-m", "pytest", "--nbval", "--nbval-current-env", "-rf", cwd=tmp_path).stdout
    assert "1 failed, 3 passed" in report
    assert "FAILED changed.ipynb::Cell 1" in report


@pytest.mark.slow
def test_refresh_leaves_a_failing_notebook_alone(tmp_path, capsys):
    path = tmp_path / "ramp.ipynb"
    write_notebook(path, slopes="[0, 1]")
    before = path.read_bytes()
    assert not refresh.refresh(path)
    assert path.read_bytes() == before
    assert "ZeroDivisionError" in capsys.readouterr().err
