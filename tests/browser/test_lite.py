"""A reader who has only a browser, and can reach nothing but the site."""

import csv
import hashlib
import io
import json
import subprocess
import sys
import zipfile

import nbformat
import pytest

from tests.browser import lite
from tests.browser.site import NOTEBOOKS, PAGES, ROOT
from tests.browser.test_files import parse
from tests.teaching.classroom import uncommented

LINK = "Run in your browser"
LAB = "labs/lab1_lmmse"
LOCK = "lite/static/pyodide/pyodide-lock.json"
# Pyodide cannot see the first import, as it cannot see those inside hwsn.
LATE = "__import__('scipy'); import matplotlib"
NO_MATPLOTLIB = (
    "This cell needs Matplotlib, which could not be fetched; to try again, restart the kernel.\n"
)


@pytest.fixture
def server(site):
    with lite.serving(site) as server:
        yield server


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1100, "height": 900}) as context:
        context.set_default_timeout(lite.PATIENCE_MS)
        yield context.new_page()


@pytest.mark.xdist_group("files")
def test_each_page_with_a_notebook_links_to_it(site):
    for name in PAGES:
        links = parse(site / f"{name}.html").find_all("a", string=LINK)
        paths = [link["href"].partition("?path=")[2] for link in links]
        assert paths == [f"{name.removeprefix('book/')}.ipynb"] * (name in NOTEBOOKS)
        for path in paths:
            here, download = (
                json.loads((site / folder / path).read_bytes())["cells"]
                for folder in ("lite/files", "downloads")
            )
            assert here[0]["id"] == "how-to-run" and "%pip" not in here[0]["source"]
            assert [(cell["id"], cell["source"]) for cell in here[1:]] == [
                (cell["id"], cell["source"]) for cell in download[1:]
            ]
            assert not any(cell.get("execution_count") for cell in here)


def test_from_disk_the_link_says_why_it_cannot_work(site, page):
    page.goto((site / f"book/{LAB}.html").as_uri())
    page.get_by_role("link", name=LINK).click()
    assert "opened from disk" in page.locator(".hwsn-links [role=alert]").inner_text()


@pytest.mark.slow
def test_a_lab_is_solved_kept_downloaded_and_marked(site, server, page, tmp_path):
    page.goto(f"{server.url}book/{LAB}.html")
    assert not [name for name in server.asked if name.startswith("lite/")]
    page.get_by_role("link", name=LINK).click()

    answers = uncommented(ROOT / "book/labs/source/lab1_lmmse.ipynb")
    blank = [cell["source"] for cell in lite.cells(page)]
    for index, cell in enumerate(lite.cells(page)):
        if answer := answers.get(cell["metadata"].get("nbgrader", {}).get("grade_id")):
            lite.write(page, index, answer)
    code = lite.run(page)
    assert lite.errors(code) == [] and all(cell["execution_count"] for cell in code)
    assert {lite.printed(cell, "stderr") for cell in code} == {"", NO_MATPLOTLIB}
    checks = [cell for cell in code if cell["metadata"].get("nbgrader", {}).get("grade")]
    assert checks and all(
        lite.printed(cell) and not lite.printed(cell, "stderr") for cell in checks
    )
    solved = [cell["source"] for cell in lite.cells(page)]

    # Nobody saves, and JupyterLite by itself would wait two minutes.
    page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty", timeout=60_000)
    newer = json.loads((site / f"lite/files/{LAB}.ipynb").read_bytes())
    newer["cells"][1]["source"] = "# A newer edition"
    server.changed[f"lite/files/{LAB}.ipynb"] = json.dumps(newer).encode()
    page.reload()
    assert [cell["source"] for cell in lite.cells(page)] == solved != blank

    page.get_by_role("menuitem", name="File").click()
    with page.expect_download() as saving:
        page.get_by_role("menuitem", name="Download").click()
    saving.value.save_as(tmp_path / "student.ipynb")

    page.goto(page.url.replace("/course/", "/another/"))
    assert [cell["source"] for cell in lite.cells(page)][2:] == blank[2:]
    page.close()

    command = [sys.executable, "-m", "tools.teaching.marking", "lab1", tmp_path / "student.ipynb"]
    subprocess.run([*command, "--course", tmp_path / "course"], cwd=ROOT, check=True)
    with (tmp_path / "course/marks/lab1.csv").open(encoding="utf-8-sig") as sheet:
        (row,) = csv.DictReader(sheet)
    assert float(row["total"]) == sum(cell["metadata"]["nbgrader"]["points"] for cell in checks)


@pytest.mark.slow
def test_the_welcome_page_prints_the_books_numbers_and_packages_come_late(site, server, page):
    # Under SciPy's name, a wheel that shows only that it came. Matplotlib's hash does not fit it.
    with zipfile.ZipFile(wheel := io.BytesIO(), "w") as archive:
        archive.writestr("scipy/__init__.py", "print('it came')")
    server.changed["elsewhere.whl"] = wheel.getvalue()
    lock = json.loads((site / LOCK).read_bytes())
    there = {"file_name": f"{server.url}elsewhere.whl", "depends": ["numpy"]}
    lock["packages"]["scipy"] |= there | {"sha256": hashlib.sha256(wheel.getvalue()).hexdigest()}
    server.changed["altered.whl"] = wheel.getvalue()
    lock["packages"]["matplotlib"] |= there | {"file_name": f"{server.url}altered.whl"}
    server.changed[LOCK] = json.dumps(lock).encode()

    page.goto(f"{server.url}lite/notebooks/index.html?path=welcome.ipynb")
    code = lite.run(page)
    stored = {cell.id: cell for cell in nbformat.read(ROOT / "book/welcome.ipynb", 4).cells}
    assert lite.errors(code) == [] and all(cell["execution_count"] for cell in code)
    assert sum(bool(lite.printed(cell)) for cell in code) >= 5
    assert list(map(lite.printed, code)) == [lite.printed(stored[cell["id"]]) for cell in code]
    assert page.locator("[data-reading=tonight]").first.text_content()
    assert "elsewhere.whl" not in server.asked

    last = [cell["id"] for cell in lite.cells(page)].index(code[-1]["id"])
    lite.write(page, last, LATE)
    lite.select(page, last)
    cell = lite.run(page, "notebook:run-cell")[-1]
    assert (lite.printed(cell), lite.printed(cell, "stderr")) == ("it came\n", NO_MATPLOTLIB)

    # A cell that needs the stopped one's names says the same, and any other mistake still shows.
    for source, said in ("matplotlib.rc", NO_MATPLOTLIB), ("misspelt", ""):
        lite.write(page, last, source)
        lite.select(page, last)
        cell = lite.run(page, "notebook:run-cell")[-1]
        assert lite.printed(cell, "stderr") == said and bool(lite.errors([cell])) != bool(said)
