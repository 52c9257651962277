"""An instructor's nbgrader course, with one assignment for each lab."""

import json
import mimetypes
import secrets
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from tools.files import write_whole
from tools.notebooks import lab_sources
from tools.process import TaskError, run_module, say
from tools.teaching.copies import copy_missing

CONTEST_SEED = "contest_seed.txt"  # hwsn.labs.lab6 looks for this name


def prepare(root: Path, python: Path, folder: Path | None = None) -> Path:
    """Make or update the course folder, keeping the instructor's edits, and return it."""
    folder = folder or root / "course"
    files = {f"source/{assignment(path)}/{path.name}": path for path in lab_sources(root)}
    files["nbgrader_config.py"] = Path(__file__).with_name("nbgrader_config.txt")
    copy_missing({name: path.read_bytes() for name, path in files.items()}, folder)
    (folder / "submitted").mkdir(exist_ok=True)
    if not (folder / CONTEST_SEED).exists():
        (folder / CONTEST_SEED).write_text(f"{secrets.randbits(64)}\n")
    is_new = not (folder / "gradebook.db").exists()
    if is_new and run_module(python, "tools.teaching.gradebook", folder, cwd=root):
        raise TaskError("The gradebook could not be made; the reason is above.")
    clear_model_pictures(folder)
    return folder


def clear_model_pictures(folder: Path) -> None:
    """Take the model answers' pictures out of the release. nbgrader removes only their text."""
    for released in folder.glob("release/*/*.ipynb"):
        source = folder / "source" / released.parent.name / released.name
        try:
            notebook, solved = json.loads(released.read_bytes()), json.loads(source.read_bytes())
        except (OSError, ValueError):
            continue  # nbgrader explains a broken notebook when it meets one
        if drop_unshown_pictures(notebook):
            write_whole(released, json.dumps(notebook, indent=1).encode())
        before, after = (
            unquote("".join("".join(cell["source"]) for cell in version["cells"]))
            for version in (solved, notebook)
        )
        for path in list(released.parent.rglob("*")):
            is_picture = (mimetypes.guess_type(path.name)[0] or "").startswith("image/")
            is_copy = (source.parent / path.relative_to(released.parent)).is_file()
            if is_picture and is_copy and path.name in before and path.name not in after:
                path.unlink()


def drop_unshown_pictures(notebook: dict[str, Any]) -> bool:
    """Remove pasted pictures that their cell no longer shows, and tell whether there were any."""
    unshown = [
        (cell, name)
        for cell in notebook["cells"]
        for name in cell.get("attachments", {})
        if f"attachment:{unquote(name)}" not in unquote("".join(cell["source"]))
    ]
    for cell, name in unshown:
        del cell["attachments"][name]
    return bool(unshown)


def run_nbgrader(
    root: Path, python: Path, arguments: Sequence[str], folder: Path | None = None
) -> int:
    """Run nbgrader in the course. If it fails, put back the released files that it deleted.

    With ``--force``, it deletes a release before it knows whether it can make another.
    """
    folder = prepare(root, python, folder)
    release, status = folder / "release", 1
    with tempfile.TemporaryDirectory(prefix=".release-", dir=folder) as scratch:
        if release.is_dir():
            shutil.copytree(release, scratch, dirs_exist_ok=True)
        try:
            status = run_module(python, "nbgrader", *arguments, cwd=folder)
        finally:
            if status:
                _restore(Path(scratch), release)
    clear_model_pictures(folder)
    return status


def _restore(saved: Path, release: Path) -> None:
    lost = [path.relative_to(saved) for path in saved.rglob("*") if path.is_file()]
    lost = [path for path in lost if not (release / path).exists()]
    for path in lost:
        (release / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(saved / path, release / path)
    if lost:
        say(
            "\nnbgrader failed, and the release is back as it was. Once work has been marked, a "
            "lab cannot\ngain or lose an answer or a test cell: see docs/teaching.md."
        )


def assignment(notebook: Path) -> str:
    """Return the name of a lab's assignment: ``lab1`` for ``lab1_lmmse.ipynb``."""
    return notebook.stem.split("_")[0]
