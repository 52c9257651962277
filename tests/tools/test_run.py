"""run.py as a user meets it. Every test has accents in its path and an ASCII locale."""

import ast
import os
import shutil
import socket
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tools import cli
from tools.process import ROOT

# Stands in for Jupyter Book, which has tests of its own in the real build.
BUILDER = """
import pathlib, sys
def main():
    assert "-W" in sys.argv
    text = pathlib.Path("book/page.md").read_text()
    site = pathlib.Path("_build/html")
    site.mkdir(parents=True, exist_ok=True)
    (site / "index.html").write_text(text)
    print("BUILT")
    sys.exit(text == "broken")
"""


@pytest.fixture
def ready(ready):
    ready.write("jupyter_book/cli/main.py", BUILDER)
    ready.write("book/page.md", "θ")
    ready.write("requirements.txt", "")
    return ready


def read_book(checkout, port):
    """Run the book task until it serves. Return its output, its port and the front page."""
    with checkout.start("book", "--no-browser", "--port", str(port)) as process:
        try:
            output = ""
            for line in process.stdout:
                output += line
                if "http://" in line:
                    address = urlsplit(next(word for word in line.split() if "http://" in word))
                    assert address.hostname == "127.0.0.1"
                    connection = HTTPConnection(address.hostname, address.port, timeout=30)
                    connection.request("GET", "/")
                    return output, address.port, connection.getresponse().read().decode()
            pytest.fail(output)
        finally:
            process.terminate()


def test_book_avoids_a_busy_port_and_builds_only_after_a_change(ready):
    with socket.create_server(("127.0.0.1", 0)) as other:
        busy = other.getsockname()[1]
        output, port, page = read_book(ready, busy)
    assert "BUILT" in output and f"Port {busy} is not available" in output
    assert port != busy and page == "θ"
    assert "BUILT" not in read_book(ready, 0)[0]
    ready.write("hwsn/__init__.py", "changed = True")
    assert "BUILT" in read_book(ready, 0)[0]
    ready.write("tools/extension.py", "")
    assert "BUILT" in read_book(ready, 0)[0]


def test_a_failed_build_is_never_served(ready):
    ready.write("book/page.md", "broken")
    assert "The build failed" in ready.run("build", status=1)
    assert "The build failed" in ready.run("book", "--no-browser", "--port", "0", status=1)


def test_lab_opens_the_workspace_once_it_is_made(ready):
    code = "import os, sys; print(os.listdir(), sys.argv[1:])"
    ready.write(ready.site_packages() / "jupyterlab.py", code)
    ready.write("tools/teaching/workspace.py", "import os; os.makedirs('workspace/labs')")
    assert "['labs'] ['--no-browser']" in ready.run("lab", "--no-browser")


def test_bench_hands_on_its_arguments_and_its_status(ready):
    ready.write("benchmarks/__main__.py", "import sys; print(sys.argv[1:]); sys.exit(3)")
    assert "['--help']" in ready.run("bench", "--help", status=3)


def test_mark_is_told_where_its_paths_start(ready):
    code = "import os, sys; print(sys.argv[1:], os.path.basename(os.environ['HWSN_CALLED_FROM']))"
    shutil.rmtree(ready.root / "tools" / "teaching" / "marking")
    ready.write("tools/teaching/marking.py", code)
    assert "['lab1', 'in.zip'] wheels" in ready.run("mark", "lab1", "in.zip")


def test_pdf_without_tex_says_what_to_install_before_installing(checkout):
    output = checkout.run("pdf", status=1, PATH=os.fspath(checkout.wheels))
    assert "xelatex" in output and "apt install" in output
    assert not (checkout.root / ".venv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["serve"], "invalid choice"),
        (["book", "--port", "70000"], "0 to 65535"),
        (["test", "everything"], "expected unit, notebooks"),
        (["install", "all"], "expected book, build"),
        (["build", "--fast"], "--fast"),
        (["refresh", "absent.ipynb"], "existing .ipynb"),
    ],
)
def test_bad_arguments_are_named(checkout, arguments, message):
    assert message in checkout.run(*arguments, status=2)


@pytest.mark.parametrize(
    ("line", "handed_on"),
    [
        ("book --port 8001 --no-browser", ""),
        ("build", ""),
        ("pdf", ""),
        ("test unit notebooks build site --no-skips", ""),
        ("refresh book/02_lmmse.ipynb", ""),
        ("install", ""),
        ("lab", "--no-browser --port 8001"),
        ("bench", "--help"),
        ("course", "--allow-root"),
        ("nbgrader", "generate_assignment lab1 --force"),
    ],
)
def test_the_commands_of_version_0_1_are_understood(line, handed_on, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(cli, "_perform", lambda options, rest, root: (options.task, rest))
    assert cli.main(f"{line} {handed_on}".split()) == (line.split()[0], handed_on.split())


def test_an_old_python_is_told_so(tmp_path):
    source = (ROOT / "run.py").read_text(encoding="ascii")
    # Neither f-strings nor annotations, which Python 2 cannot parse.
    newer = (ast.JoinedStr, ast.AnnAssign, ast.FunctionDef, ast.NamedExpr)
    assert not any(isinstance(node, newer) for node in ast.walk(ast.parse(source)))

    shutil.copy(ROOT / "run.py", tmp_path)
    pretend = (
        "import runpy, sys; sys.version_info = (3, 8); runpy.run_path('run.py', {}, '__main__')"
    )
    result = subprocess.run(
        [sys.executable, "-c", pretend], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 1
    assert result.stderr.startswith("This is Python 3.8, and the book needs 3.11 or newer.")
