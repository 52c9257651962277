"""Make ``.venv`` from ``requirements.txt``, and keep it in step."""

import errno
import hashlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tools.process import TaskError, child_environment, run_module, say

# Holds a digest of the requirements once they are installed, and nothing until then.
STAMP = "hwsn-installed.txt"


def interpreter(root: Path) -> Path:
    """Return the path of the environment's Python."""
    return root / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def requirements(root: Path) -> list[str]:
    """Return the packages to install, without the checkout itself (see ``link_checkout``)."""
    lines = (root / "requirements.txt").read_text(encoding="utf-8").splitlines()
    stripped = (line.split(" #")[0].strip() for line in lines)
    return [line for line in stripped if line and not line.startswith("#") and line != "-e ."]


def digest(root: Path) -> str:
    """Return a fingerprint of the requirements that ignores comments and line endings."""
    return hashlib.sha256("\n".join(requirements(root)).encode()).hexdigest()


def ensure(root: Path) -> Path:
    """Install whatever is missing or stale, and return the environment's Python."""
    if not _is_fresh(root):
        with _install_lock(root):
            if not _is_fresh(root):
                _install(root)
    return interpreter(root)


def link_checkout(root: Path) -> None:
    """Make ``hwsn`` importable from any folder.

    ``pip install -e`` would record an absolute path, and Python fails to start if the locale
    cannot decode it. A relative path is plain ASCII, and survives a move of the checkout.
    """
    pattern = "Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"
    for packages in (root / ".venv").glob(pattern):
        relative = os.path.relpath(root, packages)
        (packages / "hwsn-checkout.pth").write_text(relative + "\n", encoding="utf-8")


def _stamp(root: Path) -> str | None:
    path = root / ".venv" / STAMP
    return path.read_text(encoding="utf-8").strip() if path.is_file() else None


def _is_fresh(root: Path) -> bool:
    return _stamp(root) == digest(root) and _is_usable(root)


def _is_usable(root: Path) -> bool:
    """Tell whether the environment still runs. An upgrade of the system's Python can break it."""
    python = interpreter(root)
    probe = "import sys, pip; sys.exit(sys.version_info < (3, 11))"
    try:
        result = subprocess.run(
            [python, "-c", probe], env=child_environment(python), capture_output=True
        )
    except OSError:
        return False
    return result.returncode == 0


def _install(root: Path) -> None:
    folder, stamp = root / ".venv", _stamp(root)
    if stamp == "":
        # A half-written package looks installed to pip, so nothing here can be trusted.
        say("The last install did not finish. Starting it again.")
        _create(root)
    elif not _is_usable(root):
        if stamp is None and folder.exists() and (folder.is_file() or any(folder.iterdir())):
            raise TaskError(
                f"{folder} is not a working environment of Python 3.11 or newer, and run.py did "
                "not make it. Rename or delete it, then run this command again."
            )
        _create(root)

    say("Installing the packages in requirements.txt into .venv. This takes a few minutes, once.")
    listing = folder / "hwsn-requirements.txt"
    listing.write_text("\n".join(requirements(root)) + "\n", encoding="utf-8")
    # Python compiles the few modules that it needs on first use, which shortens the wait.
    options = ["--disable-pip-version-check", "--no-compile", "--requirement"]
    if run_module(interpreter(root), "pip", "install", *options, listing, cwd=root):
        raise TaskError(
            "pip could not install the requirements; its reason is above. Check the network and "
            "the free disk space, then run this command again."
        )
    link_checkout(root)
    (folder / STAMP).write_text(digest(root) + "\n", encoding="utf-8")


def _create(root: Path) -> None:
    folder = root / ".venv"
    folder.mkdir(exist_ok=True)
    # The empty stamp comes first and stays, so an interruption at any point is recognised.
    (folder / STAMP).write_text("", encoding="utf-8")
    for entry in folder.iterdir():
        if entry.is_dir() and not entry.is_symlink():
            shutil.rmtree(entry)
        elif entry.name != STAMP:
            entry.unlink()
    # sys.executable may be the very Python that was just removed.
    base = Path(getattr(sys, "_base_executable", sys.executable))
    if run_module(base, "venv", folder, cwd=root):
        raise TaskError(
            f"Python could not make {folder}; its reason is above. "
            "On Debian and Ubuntu, first run: sudo apt install python3-venv"
        )


@contextmanager
def _install_lock(root: Path) -> Iterator[None]:
    """Keep two terminals from installing at once. The system frees the lock if we are killed."""
    path = root / "_build" / "install.lock"
    path.parent.mkdir(exist_ok=True)
    with path.open("ab") as file:
        if not _try_lock(file.fileno()):
            say("Another run.py is installing. Waiting for it.")
            while not _try_lock(file.fileno()):
                time.sleep(0.5)
        yield


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network drives have no locks at all; there we carry on without one.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
