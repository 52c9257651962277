"""Make ``.venv``, and have pip install into it the parts of the lock that a task needs."""

import os
import sqlite3
import subprocess
import sys
from collections.abc import Collection
from contextlib import closing, suppress
from pathlib import Path

from tools.process import Command, TaskError, call, child_environment, run_module, say

# The part of the lock that every task needs. The others are the extras in pyproject.toml.
LIBRARY = "library"
# Python compiles the few modules that it needs on first use, which shortens the wait.
_PIP = ("-m", "pip", "install", "-q", "--no-compile", "--no-input", "--disable-pip-version-check")
_SITE_PACKAGES = """\
import sys, sysconfig
assert sys.version_info >= (3, 11) and sys.prefix != sys.base_prefix
print(sysconfig.get_path("purelib"))"""
_LIBRARY_FILE = "import importlib.util; print(importlib.util.find_spec('hwsn').origin)"


def interpreter(root: Path) -> Path:
    """Return the path of the environment's Python."""
    return root / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def requirements(root: Path, parts: Collection[str] | None = None) -> list[str]:
    """Return the lines of the lock that the library and these parts need, or all of them."""
    chosen = []
    for line in (root / "requirements.txt").read_text(encoding="utf-8").splitlines():
        requirement, _, comment = (text.strip() for text in line.partition("#"))
        users = set(comment.split()) or {LIBRARY}
        if requirement.startswith("setuptools=="):  # it installs the library itself
            users.add(LIBRARY)
        if requirement not in ("", "-e .") and (parts is None or users & {LIBRARY, *parts}):
            chosen.append(requirement)
    return chosen


def ensure(root: Path, parts: Collection[str] | None = None) -> Path:
    """Install whatever these parts lack, and return the environment's Python."""
    python, wanted = interpreter(root), root / "_build" / "wanted.txt"
    wanted.parent.mkdir(exist_ok=True)
    # A second terminal waits here. SQLite has the standard library's only portable file lock.
    with closing(sqlite3.connect(root / "_build" / "install.lock", timeout=3600)) as lock:
        with suppress(sqlite3.OperationalError):  # some network drives have no locks
            lock.execute("BEGIN EXCLUSIVE")
        packages = _site_packages(root)
        # A pip that was killed leaves a record without this file, and the next one trusts it.
        for record in packages.glob("*.dist-info"):
            if not (record / "INSTALLER").exists() and not record.name.startswith(("hwsn-", "~")):
                _pip(root, "--ignore-installed", "--no-deps", record.stem.replace("-", "=="))

        wanted.write_text("\n".join(requirements(root, parts)), encoding="utf-8")
        if _answer(root, *_PIP, "--no-index", "--no-deps", "-r", wanted) is None:
            say("Installing what this task needs into .venv. This can take a few minutes.")
            _pip(root, "--prefer-binary", "-r", wanted)

        for link in ("hwsn.py", "hwsn-checkout.pth"):  # how versions up to 0.3 found the library
            (packages / link).unlink(missing_ok=True)
        found = _answer(root, "-c", _LIBRARY_FILE)
        if found is None or found.resolve() != (root / "hwsn" / "__init__.py").resolve():
            _pip(root, "--no-index", "--no-deps", "--no-build-isolation", "--editable", root)
    return python


def _site_packages(root: Path) -> Path:
    """Return where packages go. First make the environment, or mend it, if need be."""
    folder = root / ".venv"
    if not (packages := _answer(root, "-c", _SITE_PACKAGES)):
        is_something_else = folder.is_file() or any(path.is_file() for path in folder.rglob("*"))
        if is_something_else and not (folder / "pyvenv.cfg").exists():
            raise TaskError(f"{folder} is no environment. Rename or delete it, and try again.")
        say("Making .venv.")
        for link in folder.glob("bin/python*"):  # they may lead to a Python that has gone
            link.unlink()
        run_module(Path(sys.executable), "venv", "--without-pip", folder, cwd=root)
        packages = _answer(root, "-c", _SITE_PACKAGES)
    if packages and not any(packages.glob("pip-*.dist-info/INSTALLER")):
        _answer(root, "-m", "ensurepip")
    if not packages or not (packages / "pip").is_dir():
        raise TaskError(
            f"Python could not make {folder} with pip in it. On Debian and Ubuntu, first run: "
            "sudo apt install python3-venv"
        )
    return packages


def _answer(root: Path, *arguments: str | Path) -> Path | None:
    """Run the environment's Python unseen. Return the path that it prints, or None if it fails."""
    command: Command = [interpreter(root), "-I", "-X", "utf8", *arguments]
    with suppress(OSError, subprocess.CalledProcessError):
        output = subprocess.check_output(command, stderr=subprocess.DEVNULL)
        return Path(os.fsdecode(output.strip()))
    return None


def _pip(root: Path, *arguments: str | Path) -> None:
    python = interpreter(root)
    if call([python, *_PIP, *arguments], cwd=root, env=child_environment(python)):
        raise TaskError(
            "pip could not install the requirements; its reason is above. Check the network "
            "and the free disk space, then run this command again."
        )
