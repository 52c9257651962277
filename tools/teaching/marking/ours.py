"""Tell the book's words from a student's, whichever release their notebook came from.

A passage is a paragraph, a comment or a string. `RETIRED` holds a digest of each passage that was
once handed out, and that the labs no longer have.
"""

import functools
import re
from collections.abc import Iterable
from pathlib import Path

from tools.process import ROOT
from tools.teaching.marking.cells import Cell, digest, read_cells

RETIRED = Path(__file__).with_name("retired.txt")

_COMMENT_OR_STRING = re.compile(r"""#.*|(?s:\"\"\".*?\"\"\"|'''.*?''')|".*?"|'.*?'""")
# The site, the downloads and the workspace each spell a file's address in their own way.
_ADDRESS = re.compile(r"(?a)(?<![\w./:%~-])[\w./:%~-]+\.(?:ipynb|md|html|whl|zip)\b(?:#[\w=.-]+)?")


def passages(text: str, *, is_code: bool) -> list[str]:
    """Return the comments and strings of code, or the paragraphs of any other text."""
    return _COMMENT_OR_STRING.findall(text) if is_code else re.split(r"\n\s*\n", text)


def words(passage: str) -> list[str]:
    """Return the words alone, which no change of layout or of links can alter."""
    return re.findall(r"[\u3040-\u9fff]|\w+", _ADDRESS.sub("", passage))


def key(passage: str) -> str:
    """Return the digest by which a passage is known."""
    return digest(words(passage))[:10]


def keys(cells: Iterable[Cell]) -> set[str]:
    """Return the digests of all the passages in these cells."""
    return {key(text) for c in cells for text in passages(c.source, is_code=c.kind == "code")}


@functools.cache
def in_the_book() -> set[str]:
    """Return the digests of what any release of the book has handed out."""
    labs = (keys(read_cells(path.read_bytes())) for path in ROOT.glob("book/labs/*.ipynb"))
    return set(RETIRED.read_text(encoding="utf-8").split()).union(*labs)


def retire(old: bytes, new: bytes) -> None:
    """Remember the passages that a lab has lost, since students may still hold them."""
    lost = keys(read_cells(old)) - keys(read_cells(new))
    retired = sorted(lost.union(RETIRED.read_text(encoding="utf-8").split()))
    RETIRED.write_text("".join(f"{one}\n" for one in retired), encoding="utf-8", newline="\n")
