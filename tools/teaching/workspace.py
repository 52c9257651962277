"""Make or update ``workspace/``, a reader's own copy of the chapters and labs."""

import sys
from pathlib import Path

from tools.building.bibliography import Bibliography
from tools.process import ROOT, say
from tools.teaching.copies import copy_missing


def reader_files(root: Path) -> dict[str, Path]:
    """Return the chapters, their pictures and the student labs, by their name in the workspace."""
    book = root / "book"
    files = {}
    for path in sorted(book.rglob("*")):
        relative = path.relative_to(book)
        hidden = any(part.startswith((".", "_ext")) for part in relative.parts)
        solved = relative.parts[:2] == ("labs", "source") or relative.parts[0] == "homework"
        readable = path.suffix in {".ipynb", ".md", ".bib", ".png", ".svg"}
        if readable and not hidden and not solved:
            files[relative.as_posix()] = path
    return files


def update(root: Path) -> Path:
    """Copy what is missing or out of date, keep what was edited, and return the folder."""
    folder, works = root / "workspace", Bibliography(root / "book" / "references.bib")
    copy_missing(reader_files(root), folder, works.for_jupyter)
    return folder


if __name__ == "__main__":
    try:
        say(f"Your work is saved in {update(ROOT)}")
    except OSError as error:
        sys.exit(f"\nrun.py: {error}")
