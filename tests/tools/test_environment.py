"""Making and mending .venv. Every test has accents in its path and an ASCII locale."""

import subprocess
import sys
from pathlib import Path

import pytest

from tools.installing import environment
from tools.process import run_module

VERSION = "import hwsn, sample; print(sample.VERSION)"


def importable(checkout, *names):
    code = f"from importlib.util import find_spec; print(*filter(find_spec, {names}))"
    return checkout.evaluate(code).split()


@pytest.mark.slow
def test_a_task_installs_its_own_needs_once_and_again_when_the_lock_changes(checkout):
    # Two terminals at once: one installs while the other waits.
    both = [checkout.start("install", "book"), checkout.start("install", "book")]
    outputs = [process.communicate(timeout=300)[0] for process in both]
    assert [process.returncode for process in both] == [0, 0], outputs
    (installer,) = (output for output in outputs if "Making .venv" in output)
    assert "FETCHED" in installer and len(installer.splitlines()) <= 6
    assert importable(checkout, "sample", "notebook_server") == ["sample"]
    assert "FETCHED" not in checkout.run("install", "lab")
    assert importable(checkout, "notebook_server")

    checkout.require("2.0", available=False)
    output = checkout.run("install", status=1)
    assert "No matching distribution found for sample==2.0" in output
    checkout.require("2.0")
    checkout.run("install")
    assert checkout.evaluate(VERSION) == "2.0"

    # With nothing to install from, a second start works, and so does one in a new place.
    checkout.env["PIP_FIND_LINKS"] = ""
    assert "Installing" not in checkout.run("install")
    checkout.root = checkout.root.rename(checkout.root.with_name("déplacé"))
    assert "Installing" not in checkout.run("install")
    assert checkout.evaluate(VERSION) == "2.0"


@pytest.mark.slow
def test_a_package_that_a_killed_pip_left_half_written_is_installed_again(ready):
    record = ready.site_packages() / "sample-1.0.dist-info"
    ready.write(record / "METADATA", "Metadata-Version: 2.1\nName: sample\nVersion: 1.0\n")
    ready.run("install")
    assert ready.evaluate(VERSION) == "1.0"
    assert "Installing" not in ready.run("install", PIP_FIND_LINKS="")


@pytest.mark.slow
def test_an_earlier_versions_environment_whose_python_has_gone_keeps_its_packages(ready):
    packages = ready.site_packages()
    (packages / "editable.pth").rename(packages / "hwsn-checkout.pth")
    ready.write(packages / "hwsn.py", "raise ImportError('an earlier link')")
    ready.write(packages / "added_by_its_owner.py", "")
    environment.interpreter(ready.root).unlink()
    if sys.platform != "win32":
        environment.interpreter(ready.root).symlink_to("removed")
    ready.run("install")
    assert ready.evaluate(VERSION) == "1.0"
    assert importable(ready, "added_by_its_owner")


@pytest.mark.slow
def test_an_environment_that_uv_made_or_emptied_is_made_good(checkout):
    sync = [sys.executable, "-m", "uv", "sync", "--offline", "--no-cache", "--python"]
    for _ in range(2):
        subprocess.run([*sync, sys.executable], cwd=checkout.root, check=True)
        assert importable(checkout, "sample") == []
        checkout.run("install")
        assert checkout.evaluate(VERSION) == "1.0"


def test_a_folder_that_is_not_ours_is_left_alone(checkout):
    notes = checkout.write(".venv/notes.txt", "mine")
    assert "Rename or delete it" in checkout.run("install", status=1)
    assert list(notes.parent.iterdir()) == [notes]


def test_uncompiled_packages_get_their_bytecode_even_where_a_container_forbids_it(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    (tmp_path / "package.py").write_text("")
    assert run_module(Path(sys.executable), "package", cwd=tmp_path) == 0
    assert list(tmp_path.glob("__pycache__/package.*.pyc"))
