"""What the book is made from, and each notebook's outputs, kept until any of that changes."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from tools.files import write_whole

# A notebook as nbformat reads it. run.py imports this file, and has no nbformat.
Notebook = Mapping[str, Any]
Outputs = list[dict[str, Any]]

FOLDER = Path("_build", "outputs")
# The digests of what run.py last built without a warning. Every build starts by deleting it.
STAMP = Path("_build", "html.sha256")
_NOT_DATA = ("_ext", "_static", "references.bib")


class Cache:
    """The runs of the book in ``root`` for one kind of build, ``"html"`` or ``"latex"``."""

    def __init__(self, root: Path, target: str) -> None:
        self._root, self._folder = root, root / FOLDER / target
        self._inputs = fingerprint(root, inputs(root))
        self._versions = versions()

    def load(self, path: Path, notebook: Notebook) -> list[Outputs] | None:
        """Return the outputs of each code cell, or None if the notebook has to run."""
        try:
            entry = json.loads(self._file(path).read_bytes())
        except (OSError, ValueError):
            return None
        return entry["outputs"] if entry["key"] == self._key(notebook) else None

    def save(self, path: Path, notebook: Notebook, outputs: list[Outputs]) -> None:
        """Keep the outputs of a run in which no cell failed, unless its inputs changed under it."""
        if self._inputs == fingerprint(self._root, inputs(self._root)):
            entry = {"key": self._key(notebook), "outputs": outputs}
            write_whole(self._file(path), json.dumps(entry).encode())

    def _file(self, path: Path) -> Path:
        return self._folder / path.relative_to(self._root).with_suffix(".json")

    def _key(self, notebook: Notebook) -> str:
        # Tags count, as some tell the runner to skip a cell or to expect an error.
        code = [(cell["source"], cell["metadata"].get("tags")) for cell in code_cells(notebook)]
        return hashlib.sha256(json.dumps([self._versions, self._inputs, code]).encode()).hexdigest()


def code_cells(notebook: Notebook) -> list[Any]:
    """Return the cells that have outputs."""
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def versions() -> str:
    """Name what computes and draws. An environment of the user's own may depart from the lock."""
    return " ".join([sys.version, *map(metadata.version, ("numpy", "scipy", "matplotlib"))])


def pages(root: Path) -> list[Path]:
    """Return the notebooks and Markdown files under ``book``."""
    return [path for path in files_in(root / "book") if path.suffix in {".ipynb", ".md"}]


def inputs(root: Path) -> list[Path]:
    """Return what outputs depend on: the library, the lock, the runner and data under ``book``."""
    others = set(files_in(root / "book")) - set(pages(root))
    data = [path for path in others if path.relative_to(root).parts[1] not in _NOT_DATA]
    code = [*files_in(root / "hwsn"), root / "requirements.txt", root / "tools/building/runner.py"]
    return data + code


def setting(root: Path) -> str:
    """Return a digest of everything that the site is made from, except its pages."""
    names = ("_config.yml", "_toc.yml", "pyproject.toml", "README.md", "deno.lock")
    files = {*(root / name for name in names), *inputs(root)}
    files |= {*files_in(root / "tools"), *files_in(root / "book"), *files_in(root / "browser")}
    return fingerprint(root, files - set(pages(root)))


def files_in(folder: Path) -> list[Path]:
    """Return the files below a folder, without those that editors and Python leave there."""
    return [
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not any(p.startswith(".") or p == "__pycache__" for p in path.relative_to(folder).parts)
    ]


def fingerprint(root: Path, paths: Iterable[Path]) -> str:
    """Return a digest of the names and contents of those of these files that exist."""
    digest = hashlib.sha256()
    for path in sorted(path for path in paths if path.is_file()):
        digest.update(os.fsencode(path.relative_to(root)))
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
