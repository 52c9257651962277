"""Partial and interrupted builds, on a small book with the real settings."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.tools.small_book import picture, start_book, write_contents, write_page
from tools.building import build, cache
from tools.process import MOST_WORKERS, ROOT, TaskError, worker_count

pytestmark = pytest.mark.slow

PYTHON = Path(sys.executable)
FRONT = "# Front\n\nSee {eq}`eq-b`, {prf:ref}`thm-b`, {numref}`ex-b` and {ref}`sec-roving`.\n"
ROVING = "\n(sec-roving)=\n## Roving\n"


def boxes(name):
    return (
        f"\n$$\ny = x\n$$ (eq-{name})\n\n"
        f":::{{prf:theorem}}\n:label: thm-{name}\n\nTrue.\n:::\n\n"
        f":::{{exercise}}\n:label: ex-{name}\n\nWhy?\n:::\n"
    )


@pytest.fixture
def root(tmp_path):
    return start_book(tmp_path)


def rebuild(root, *, reuse=True):
    """Build, and return the notebooks that ran."""
    (root / "runs").write_text("")
    build.html(root, PYTHON, reuse=reuse)
    return sorted((root / "runs").read_text().split())


def contents(site):
    """Return every file of a site, without archives, which hold dates, and browser-cache tags."""
    return {
        path.relative_to(site).as_posix(): re.sub(rb"\?v=\w+", b"", path.read_bytes())
        for path in cache.files_in(site)
        if path.suffix not in {".whl", ".zip"}
    }


def test_a_partial_build_gives_the_same_site_as_a_whole_one(root):
    site, pages = root / "_build" / "html", root / "book"
    (pages / "front.md").write_text(FRONT, encoding="utf-8")
    (pages / "works.md").write_text("# Works\n\n```{bibliography}\n:cited:\n```\n")
    write_contents(root, "a", "b", "works")
    write_page(root, "a", "An aardvark.", picture(1))
    write_page(root, "b", boxes("b") + ROVING)
    assert rebuild(root) == ["a", "b"]
    before = contents(site)

    # New code, a first citation, a label that changes page, and boxes that shift the numbers.
    write_page(root, "a", "A zebra {cite:t}`shirazi2019`.\n" + ROVING, picture(-1))
    write_page(root, "b", boxes("new") + boxes("b"))
    os.utime(pages / "b.ipynb", (1e9, 1e9))  # as if restored from a backup
    untouched = root / "_build" / ".doctrees" / "book" / "works.doctree"
    read_at = untouched.stat().st_mtime_ns
    assert rebuild(root) == ["a"]
    assert untouched.stat().st_mtime_ns == read_at
    partial = contents(site)
    for page in ("book/front.html", "book/works.html"):
        assert partial[page] != before[page]
    for name in ("searchindex.js", "downloads/a.ipynb"):
        assert b"zebra" in partial[name] and b"aardvark" not in partial[name]

    assert rebuild(root, reuse=False) == ["a", "b"]
    whole = contents(site)
    assert [name for name in whole | partial if whole.get(name) != partial.get(name)] == []


def test_other_pages_are_written_again_just_when_an_edit_shows_on_them(root):
    site = root / "_build" / "html"
    write_contents(root, "a", "b")
    write_page(root, "a", "An aardvark: {eq}`eq-b`, {ref}`ex-b` and {ref}`sec-roving`.")
    text, other = "A yak.\n" + boxes("b") + ROVING, site / "book" / "a.html"
    write_page(root, "b", text)
    rebuild(root)

    def edit(old, new):
        nonlocal text
        write_page(root, "b", text := text.replace(old, new))
        rebuild(root)
        return other.read_text(encoding="utf-8")

    written_at = other.stat().st_mtime_ns
    edit("yak", "zebra")
    index = (site / "searchindex.js").read_text()
    assert other.stat().st_mtime_ns == written_at
    assert "zebra" in index and "aardvark" in index and "yak" not in index
    assert "Wandering" in edit("## Roving", "## Wandering")
    assert "(2.2)" in edit("zebra.", "zebra.\n\n$$\nz\n$$ (eq-first)")


def test_a_warning_is_repeated_and_a_removed_page_goes(root):
    write_contents(root, "a", "b")
    write_page(root, "a")
    write_page(root, "b")
    rebuild(root)
    write_page(root, "b", "```{no-such-directive}\n```")
    for _ in range(2):
        with pytest.raises(TaskError, match="The build failed"):
            rebuild(root)
    write_contents(root, "a")
    assert rebuild(root) == []
    left = (root / "_build" / "html").rglob("[ab].html")
    assert sorted(f"{path.parent.name}/{path.stem}" for path in left) == ["book/a", "slides/a"]


def test_ctrl_c_ends_the_kernels_and_starts_no_more(root):
    names = [f"p{number}" for number in range(worker_count() + 2)]
    write_contents(root, *names)
    for name in names:
        write_page(root, name, code="import time; time.sleep(500)")
    runs = root / "runs"
    runs.touch()
    # Windows cannot send Ctrl+C to one program, so the build sends it to itself.
    python, _, program, *arguments = build.command(root, PYTHON)
    press = (
        "import signal, sys, threading\n"
        "press = lambda: (sys.stdin.buffer.raw.read(1), signal.raise_signal(signal.SIGINT))\n"
        "threading.Thread(target=press, daemon=True).start()\n"
    )
    command = [python, "-c", press + program, *arguments]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE) as process:
        try:
            while len(runs.read_text().split()) < worker_count():
                assert process.poll() is None
                time.sleep(0.1)
            kernels = psutil.Process(process.pid).children(recursive=True)
            process.communicate(b"!", timeout=120)
        finally:
            process.kill()
    assert process.returncode != 0
    assert sorted(runs.read_text().split()) == names[: worker_count()]
    assert kernels and not psutil.wait_procs(kernels, timeout=30)[1]


# Holds every kernel open at once, under a limit that they would otherwise pass.
CROWD = f"""
import pathlib, resource, nbformat
from tools.building import runner
resource.setrlimit(resource.RLIMIT_NOFILE, (200, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
runner.worker_count = lambda: {MOST_WORKERS}
code = '''import os, time
open(str(os.getpid()), "w").close()
while len(os.listdir()) < {MOST_WORKERS}: time.sleep(0.1)'''
notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
pool, folder = runner.Runner("html"), pathlib.Path(input())
for job in [pool.start(pool.execute, notebook, folder) for _ in range({MOST_WORKERS})]:
    job.result()
"""

if sys.platform != "win32":

    def test_the_most_kernels_fit_under_a_low_limit_on_open_files(tmp_path):
        command = [sys.executable, "-c", CROWD]
        subprocess.run(command, cwd=ROOT, input=str(tmp_path), text=True, check=True, timeout=300)
        assert len(list(tmp_path.iterdir())) == MOST_WORKERS
