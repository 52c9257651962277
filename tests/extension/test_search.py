"""The search page of a build that lacks its package."""

from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

from tools.process import ROOT, TaskError

CONFIG = """
extensions = ["hwsn_book.search"]
html_theme = "sphinx_book_theme"
templates_path = [{templates!r}]
"""


def test_without_npm_the_search_page_says_so_and_loads_nothing_that_is_missing(
    tmp_path, monkeypatch
):
    def unreachable():
        raise TaskError("npm cannot be reached")

    monkeypatch.syspath_prepend(ROOT / "book" / "_ext")
    monkeypatch.setattr("tools.building.fetch.npm_packages", unreachable)
    templates = str(ROOT / "book" / "_ext" / "hwsn_book" / "templates")
    (tmp_path / "conf.py").write_text(CONFIG.format(templates=templates), encoding="utf-8")
    (tmp_path / "index.rst").write_text("Front\n=====\n\nWords.\n", encoding="utf-8")
    site = tmp_path / "site"
    with docutils_namespace():
        Sphinx(tmp_path, tmp_path, site, tmp_path / "trees", "html", status=None).build()

    page = BeautifulSoup((site / "search.html").read_bytes(), "html.parser")
    assert "npm" in page.article.text and not page.article.form
    for script in page.select("script[src]"):
        assert (site / script["src"].partition("?")[0]).is_file()
    assert "Words." in (site / "index.html").read_text(encoding="utf-8")
