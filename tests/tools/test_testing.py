"""The test task must fail when it should. These run it, with real pytest, on a tiny project."""

import shutil
import sys
from pathlib import Path

import nbformat
import pytest

from tools import testing
from tools.process import ROOT, TaskError


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(testing, "worker_count", lambda: 0)
    (tmp_path / "_toc.yml").write_text("root: chapter\n", encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return lambda *stages, allow_skips=True, **options: testing.run(
        tmp_path, Path(sys.executable), stages, allow_skips=allow_skips, **options
    )


def write_chapter(folder, code, printed):
    output = nbformat.v4.new_output("stream", text=printed)
    cell = nbformat.v4.new_code_cell(code, execution_count=1, outputs=[output])
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "chapter.ipynb")


@pytest.mark.slow
def test_notebooks_always_run_as_a_reader_runs_them(run, tmp_path, monkeypatch):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    (tmp_path / "pytest.ini").write_text("[pytest]\ntestpaths = .\n")
    # A build draws no live widgets, so it would not notice broken ones.
    monkeypatch.setenv("HWSN_BUILD", "html")
    code = "import os\nassert not os.environ['HWSN_BUILD']\nprint(open('number').read())"
    write_chapter(tmp_path, code, "1\n")
    (tmp_path / "number").write_text("1")
    run("notebooks")
    (tmp_path / "number").write_text("2")
    with pytest.raises(TaskError, match="failed: notebooks"):
        run("notebooks")


@pytest.mark.slow
def test_only_all_runs_the_slow_tests_and_every_build_is_from_nothing(run, tmp_path, monkeypatch):
    reused = []
    monkeypatch.setattr(testing.build, "html", lambda *_, reuse=False: reused.append(reuse))
    code = "import pytest\ndef test_a(): pass\n@pytest.mark.slow\ndef test_b(): assert False\n"
    (tmp_path / "test_a.py").write_text(code, encoding="utf-8")
    run("unit", "build")
    with pytest.raises(TaskError, match="failed: unit$"):
        run("unit", "build", everything=True)
    assert reused == [False, False]


@pytest.mark.slow
def test_a_skip_fails_only_when_none_is_allowed(run, tmp_path, capfd):
    code = "import pytest\ndef test_a():\n    pytest.skip('no browser')\n"
    (tmp_path / "test_a.py").write_text(code, encoding="utf-8")
    run("unit")
    with pytest.raises(TaskError, match="failed: unit"):
        run("unit", allow_skips=False)
    assert "1 skipped, and --no-skips" in capfd.readouterr().out


@pytest.mark.slow
def test_a_failure_stops_only_what_depends_on_it(run, tmp_path, monkeypatch, capfd):
    def broken_build(root, python):
        raise TaskError("The build failed.")

    monkeypatch.setattr(testing.build, "html", broken_build)
    (tmp_path / "test_a.py").write_text("def test_a():\n    assert False\n", encoding="utf-8")
    with pytest.raises(TaskError, match="failed: unit, build$"):
        run("unit", "build", "site")
    assert "not run, as the build failed" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("everything", "expected"), [(False, ["unit", "notebooks"]), (True, list(testing.STAGES))]
)
def test_only_all_builds_the_site_unasked(run, monkeypatch, capfd, everything, expected):
    monkeypatch.setattr(testing.build, "html", lambda *_, **__: None)
    monkeypatch.setattr(testing, "_pytest", lambda *_: None)
    run(everything=everything)
    assert [
        line.split()[0] for line in capfd.readouterr().out.splitlines() if "passed" in line
    ] == expected
