"""An instructor's nbgrader course, with one assignment for each lab."""

from pathlib import Path

from tools.notebooks import lab_sources
from tools.process import TaskError, run_module
from tools.workspace import copy_missing


def prepare(root: Path, python: Path, folder: Path | None = None) -> Path:
    """Make or update the course folder, keeping the instructor's edits, and return it."""
    folder = folder or root / "course"
    files = {f"source/{assignment(path)}/{path.name}": path for path in lab_sources(root)}
    files["nbgrader_config.py"] = Path(__file__).with_name("nbgrader_config.txt")
    copy_missing(files, folder)
    (folder / "submitted").mkdir(exist_ok=True)
    is_new = not (folder / "gradebook.db").exists()
    if is_new and run_module(python, "tools.gradebook", folder, cwd=root):
        raise TaskError("The gradebook could not be made; the reason is above.")
    return folder


def assignment(notebook: Path) -> str:
    """Return the name of a lab's assignment: ``lab1`` for ``lab1_lmmse.ipynb``."""
    return notebook.stem.split("_")[0]
