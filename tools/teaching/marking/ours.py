"""Tell the book's words from a student's, whichever release their notebook came from.

A passage is a paragraph, a comment or a string. `RETIRED` holds a digest of each passage that was
once handed out, and that the labs no longer have.
"""

import functools
import re
from collections.abc import Iterable
from pathlib import Path

from tools.notebooks import lab_sources
from tools.process import ROOT
from tools.teaching.marking.cells import Cell, digest, read_cells
from tools.teaching.marking.definitions import parse

RETIRED = Path(__file__).with_name("retired.txt")

_COMMENT_OR_STRING = re.compile(r"""#.*|(?s:\"\"\".*?\"\"\"|'''.*?''')|".*?"|'.*?'""")
# The site, the downloads and the workspace each spell a file's address in their own way.
_ADDRESS = re.compile(r"(?a)(?<![\w./:%~-])[\w./:%~-]+\.(?:ipynb|md|html|whl|zip)\b(?:#[\w=.-]+)?")


def words(passage: str) -> list[str]:
    """Return the words alone, which no change of layout or of links can alter."""
    return re.findall(r"[\u3040-\u9fff]|\w+", _ADDRESS.sub("", passage))


def passages(cells: Iterable[Cell]) -> dict[str, str]:
    """Return the passages in these cells, by their digests."""
    found = (
        _COMMENT_OR_STRING.findall(c.source) if c.kind == "code" else re.split(r"\n\s*\n", c.source)
        for c in cells
    )
    return {digest(words(text))[:10]: text for texts in found for text in texts if words(text)}


def holds_words(cell: Cell, known: set[str]) -> bool:
    """Tell whether the student has written words into a cell. ``known`` passages are not theirs."""
    kind = cell.kind if cell.kind != "code" or parse(cell.source) else "raw"
    found, given = (passages([Cell(kind, text)]) for text in (cell.source, cell.handed_out))
    own = [text for key, text in found.items() if key not in known and key not in given]
    if kind != "code" or (cell.label and any(text.startswith("#") for text in own)):
        return bool(own)
    return len(words(" ".join(own))) >= 4  # fewer are a label or a passing remark


@functools.cache
def in_the_book() -> set[str]:
    """Return the digests of what any release has handed out, and of the solutions' comments."""
    cells = [c for path in ROOT.glob("book/labs/*.ipynb") for c in read_cells(path.read_bytes())]
    cells += [
        c for path in lab_sources() for c in read_cells(path.read_bytes()) if c.kind == "code"
    ]
    return {*RETIRED.read_text(encoding="utf-8").split(), *passages(cells)}


def retire(old: bytes, new: bytes) -> None:
    """Remember the passages that a lab has lost, since students may still hold them."""
    lost = passages(read_cells(old)).keys() - passages(read_cells(new))
    retired = sorted(lost.union(RETIRED.read_text(encoding="utf-8").split()))
    RETIRED.write_text("".join(f"{one}\n" for one in retired), encoding="utf-8", newline="\n")
