"""What can be told from the built files alone: links, weight and downloads."""

import functools
import json
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup

import hwsn
import hwsn.display
from tests.browser.site import NOTEBOOKS, PAGES, ROOT

PAGE_LIMIT = 3_000_000  # bytes, with every frame of every explorer


@functools.cache
def parse(file):
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")


@functools.cache
def anchors(file):
    return {tag["id"] for tag in parse(file).select("[id]")}


def pictures(file):
    sources = {image["src"] for image in parse(file).select("article img")}
    for explorer in parse(file).select(".hwsn-explorer"):
        sources.update(json.loads(explorer["data-frames"]))
    return sources


def broken_links(site, file):
    addresses = {tag.get("href") or tag.get("src") for tag in parse(file).select("[href], [src]")}
    for address in addresses | pictures(file):
        parts = urlsplit(address or "")
        if parts.scheme:
            continue
        target = (file.parent / unquote(parts.path)).resolve() if parts.path else file
        if not (target.is_file() and target.is_relative_to(site)) or (
            parts.fragment and unquote(parts.fragment) not in anchors(target)
        ):
            yield address


def test_every_link_and_anchor_exists(site):
    broken = {name: list(broken_links(site, site / f"{name}.html")) for name in PAGES}
    assert {name: links for name, links in broken.items() if links} == {}


def test_broken_links_are_noticed(tmp_path):
    page = tmp_path / "page.html"
    page.write_text(
        '<a id="here" href="#here"></a><a href="#gone"></a><a href="gone.html"></a>',
        encoding="utf-8",
    )
    assert set(broken_links(tmp_path, page)) == {"#gone", "gone.html"}


def test_pages_are_light(site):
    weights = {}
    for name in PAGES:
        file = site / f"{name}.html"
        files = [file, *(file.parent / source for source in pictures(file))]
        weights[name] = sum(part.stat().st_size for part in files)
    assert {name: size for name, size in weights.items() if size > PAGE_LIMIT} == {}


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_download_is_the_notebook_that_was_run(site, name):
    file = site / f"{name}.html"
    download = file.parent / parse(file).select_one("a.btn-download-source-button")["href"]
    assert download.read_bytes() == (ROOT / f"{name}.ipynb").read_bytes()
    notebook = nbformat.read(download, as_version=4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    stored = {
        mime_type
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for mime_type in output.get("data", {})
    }
    assert all(mime_type.startswith("text/") for mime_type in stored)


def test_buttons_follow_the_repository_setting(site):
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    buttons = parse(site / f"{PAGES[0]}.html").select(".article-header-buttons a[href^=http]")
    assert bool(buttons) == bool(config["repository"]["url"])


def test_the_reference_covers_the_library(site):
    names = {
        f"{package.__name__}.{name}" for package in (hwsn, hwsn.display) for name in package.__all__
    }
    assert names - anchors(site / "book" / "appendices" / "api.html") == set()
