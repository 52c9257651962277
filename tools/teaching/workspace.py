"""Make or update ``workspace/``, a reader's own copy of the chapters and labs.

JupyterLab opens Markdown raw, and cannot find a label in another file. So each page becomes a
notebook, and a link names the cell that holds its label.
"""

import json
import posixpath
import re
import sys
from pathlib import Path
from typing import Any

from tools.building.bibliography import Bibliography
from tools.process import ROOT, say
from tools.teaching.copies import copy_missing

Notebook = dict[str, Any]

# A section's or a cell's, a box's, an equation's or a figure's.
_LABEL = re.compile(r"""(?m)(?:^\(|^:label: *|\$\$ *\(|\bname=["'])([a-z]+-[\w-]+)""")
_LINK = re.compile(
    r"\[(?P<words>(?:[^][]|\[[^][]*\])*)\]"
    r"\((?=[^)])(?:(?P<page>[\w./-]+)\.(?:ipynb|md|html))?(?:#(?P<label>[\w.-]+))?\)"
)
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def reader_files(book: Path) -> dict[str, bytes]:
    """Return the pages, their pictures and the student labs, by their path in the workspace."""
    works, files = Bibliography(book / "references.bib"), {}
    notebooks: dict[str, Notebook] = {}
    for path in sorted(book.rglob("*.*")):
        name = path.relative_to(book).as_posix()
        if re.match(r"_ext/|homework/|labs/source/|(.*/)?\.", name):
            continue
        if path.suffix == ".ipynb":
            works.resolve(notebooks.setdefault(name, json.loads(path.read_bytes())))
        elif path.suffix == ".md" and "{eval-rst}" not in (text := path.read_text("utf-8")):
            notebooks[name.removesuffix(".md") + ".ipynb"] = _from_markdown(works.for_page(text))
        elif path.suffix in {".bib", ".png", ".svg"}:
            files[name] = path.read_bytes()
    places = {name: _places(notebook) for name, notebook in notebooks.items()}
    for name, notebook in notebooks.items():
        for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "markdown"):
            cell["source"] = _relink("".join(cell["source"]), name, places).splitlines(True)
        files[name] = json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"
    return files


def _from_markdown(text: str) -> Notebook:
    cells: list[dict[str, Any]] = [
        {"cell_type": "markdown", "id": f"part-{number}", "metadata": {}, "source": part}
        for number, part in enumerate(re.split(r"\n(?=\([\w-]+\)=)", text))
    ]
    return {"cells": cells, "metadata": {"kernelspec": _KERNEL}, "nbformat": 4, "nbformat_minor": 5}


def _places(notebook: Notebook) -> dict[str, str]:
    """Return the id of the cell that holds each label."""
    cells = [cell for cell in notebook["cells"] if "id" in cell]
    return {label: c["id"] for c in cells for label in _LABEL.findall("".join(c["source"]))}


def _relink(text: str, name: str, places: dict[str, dict[str, str]]) -> str:
    def link(match: re.Match[str]) -> str:
        page = f"{match['page']}.ipynb" if match["page"] else posixpath.basename(name)
        cells = places.get(posixpath.normpath(posixpath.join(posixpath.dirname(name), page)))
        if cells is None:
            return match["words"]  # the slides and the API reference are on the site alone
        label = match["label"]
        fragment = f"#cell-id={cells[label]}" if label in cells else f"#{label}" * bool(label)
        return f"[{match['words']}]({page}{fragment})"

    return _LINK.sub(link, text)


if __name__ == "__main__":
    try:
        copy_missing(reader_files(ROOT / "book"), ROOT / "workspace")
    except OSError as error:
        sys.exit(f"\nrun.py: {error}")
    say(f"Your work is saved in {ROOT / 'workspace'}")
