"""The portable notebooks, the wheel and the zip."""

import functools
import json
import posixpath
import re
import subprocess
import sys
import zipfile

import nbformat
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

import hwsn
from tests.browser.site import NOTEBOOKS, PAGES, ROOT
from tests.browser.test_files import parse
from tests.browser.visit import Visit
from tests.labs import helpers
from tests.labs.test_no_leaks import leaks

pytestmark = pytest.mark.xdist_group("files")  # to share the parsed pages

MARKDOWN = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, allow_labels=False)
MYST = r":::|\{[a-z:]+\}|\([\w-]+\)=|\(eq-[\w-]+\)|^:\w+:|\$\$"


@functools.cache
def rendered(file):
    """A download as a viewer without MyST shows it."""
    texts = []
    for cell in nbformat.read(file, as_version=4).cells:
        texts += [cell.source] if cell.cell_type == "markdown" else []
        texts += [o.get("data", {}).get("text/markdown", "") for o in cell.get("outputs", [])]
    return BeautifulSoup("".join(map(MARKDOWN.render, texts)), "html.parser")


def words(tags):
    return [" ".join(tag.text.split()) for tag in tags]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_portable_notebook_matches_its_page(site, name):
    page = parse(site / f"{name}.html")
    file = (
        (site / name).parent / page.select_one("a.btn-download-notebook-button")["href"]
    ).resolve()
    notebook, shown = nbformat.read(file, as_version=4), rendered(file)
    nbformat.validate(notebook)
    assert "%pip install" in notebook.cells[0].source

    prose = (t for t in shown.find_all(string=True) if not t.find_parent(["code"]))
    assert [t for t in prose if re.search(MYST, t) and not t.find_parent(class_="math")] == []

    tags = re.findall(r"\\tag\{(.*?)\}", shown.text)
    assert tags == [text.strip("()#") for text in words(page.select("article .eqno"))]
    bold = words(shown.select("strong"))
    numbered = ":is(figure, .admonition-title) .caption-number"
    for number in words(page.article.select(numbered)):
        assert any(re.match(rf"{re.escape(number)}\b", text) for text in bold), number
    assert {
        a.text
        for a in page.select("article p a[href*='bibliography.html#id']")
        if a.text not in shown.text
    } == set()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pictures = sum("image/png" in output.get("data", {}) for output in outputs)
    assert pictures + len(shown.select("details img")) == len(page.select("figure.hwsn-figure"))

    folds = [fold for fold in shown.select("details") if fold.summary.text.startswith("Solution")]
    assert len(folds) == len(page.select("article .solution"))
    source = nbformat.read(ROOT / f"{name}.ipynb", as_version=4)
    code = [cell for cell in source.cells if cell.cell_type == "code"]
    solutions = [cell for cell in code if "solution" in cell.metadata.get("tags", [])]
    assert all(any(cell.source in fold.text for fold in folds) for cell in solutions)
    kept = [c for c in code if not {"solution", "quick"} & set(c.metadata.get("tags", []))]
    assert [(c.source, c.metadata.get("nbgrader")) for c in notebook.cells if "outputs" in c] == [
        (c.source, c.metadata.get("nbgrader")) for c in kept
    ]
    verdicts = shown.find_all("strong", string=["Yes.", "No."])
    assert sum(bool(v.find_parent("details")) for v in verdicts) >= len(page.select(".choice"))


def test_no_cell_needs_a_name_from_a_folded_solution(site):
    notebooks = sorted((site / "downloads").rglob("*.ipynb"))
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    result = subprocess.run([*command, *notebooks], capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_zip_holds_every_notebook_and_the_wheel_and_its_links_work(site, tmp_path):
    with zipfile.ZipFile(site / "downloads" / "hwsn-book.zip") as archive:
        archive.extractall(tmp_path)
        names = {posixpath.relpath(name, "hwsn-book") for name in archive.namelist()}
    wheel = f"hwsn-{hwsn.__version__}-py3-none-any.whl"
    notebooks = {name.removeprefix("book/") + ".ipynb" for name in PAGES if "/api" not in name}
    assert names == notebooks | {wheel, "README.txt"}

    broken = []
    for name in sorted(notebooks):
        file = tmp_path / "hwsn-book" / name
        for link in rendered(file).select("a[href]:not([href^=http])"):
            path, _, label = link["href"].partition("#")
            target = (file.parent / path).resolve() if path else file
            if not target.is_file() or (label and not rendered(target).find(id=label)):
                broken.append((name, link["href"]))
    assert broken == []

    with zipfile.ZipFile(tmp_path / "hwsn-book" / wheel) as archive:
        packed = {name for name in archive.namelist() if name.startswith("hwsn/")}
    files = (path for path in (ROOT / "hwsn").rglob("*.*") if "__pycache__" not in path.parts)
    assert packed == {path.relative_to(ROOT).as_posix() for path in files}


def test_no_worked_homework_or_solved_lab_is_published(site):
    homework = [nbformat.read(path, 4) for path in (ROOT / "book" / "homework").glob("*.ipynb")]
    assert homework
    titles = (notebook.cells[0].source.splitlines()[0].lstrip("# ") for notebook in homework)
    private = [b"BEGIN SOLUTION", b"Mark scheme", *(title.encode() for title in titles)]
    for file in site.rglob("*.*"):
        assert not {"homework", "source"} & set(file.relative_to(site).parts)
        if file.suffix in {".html", ".ipynb", ".md", ".py"}:
            content = file.read_bytes()
            assert not any(text in content for text in private), file


def test_the_built_files_hold_no_solution(site):
    kinds = {".html", ".ipynb", ".js", ".json", ".md", ".py", ".tex", ".txt", ".doctree"}
    files = {*site.rglob("*"), *(ROOT / "_build").rglob("*")}
    files -= set(site.glob("lite/**/*.js"))  # JupyterLite's own, and long
    paths = [path for path in files if path.suffix in kinds and path.is_file()]
    for source in helpers.SOURCES:
        assert site / "book" / "labs" / f"{source.stem}.html" in paths
    assert leaks(paths) == []


@pytest.mark.slow
@pytest.mark.parametrize("from_disk", [False, True])
def test_the_link_saves_the_file(browser, site, site_url, from_disk):
    with Visit(
        browser, site.as_uri() + "/" if from_disk else site_url, f"{NOTEBOOKS[0]}.html"
    ) as visit:
        visit.page.locator(".dropdown-download-buttons button").first.hover()
        with visit.page.expect_download() as saving:
            visit.page.get_by_role("link", name="This notebook").click()
        assert saving.value.suggested_filename == "welcome.ipynb"
        assert json.loads(saving.value.path().read_bytes())["cells"][0]["id"] == "how-to-run"
        assert len(visit.context.pages) == 1
