"""Signs of an answer in words outside its cell, and the pictures that an answer shows."""

import base64
import mimetypes
import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from urllib.parse import quote, unquote

from tools.teaching.marking.cells import Cell

NOT_FOUND = "*The marking found no answer in this cell."
PICTURE = re.compile(r"""(!\[[^\]]*\]\(<?|<img\b[^>]*?\bsrc=["'])([^"'>)\n]+)""")


def mentions_question(cell: Cell, number: int) -> bool:
    """Tell whether a cell has a heading such as ``Question 2``, ``Q2`` or ``2.``."""
    listed = "" if cell.kind == "code" else rf"|^\W*{number}\W*[.):](?!\d)"
    return bool(re.search(rf"(?im)\b(question|answer|q)\W?{number}\b{listed}", cell.source))


def where(cells: list[Cell], documents: list[str], *, links: bool = False) -> str:
    """Name the files and cells in which an answer may be."""
    places = [
        f"[`{name}`]({quote(name)})" if links and not name.endswith(".ipynb") else name
        for name in documents
    ]
    for cell in cells:
        start = " ".join(PICTURE.sub("picture", cell.source).replace("`", "").split())[:40]
        places.append(f"the cell that starts `{start}`")
    return ", ".join(places[:4]) + ", ..." * (len(places) > 4)


def embed_pictures(cells: list[Cell], files: Mapping[str, bytes]) -> set[str]:
    """Put pictures that lie beside the notebook into its cells, and return their files' names."""
    by_name, used = {_plain(name): name for name in files}, set()
    for cell in (cell for cell in cells if cell.kind == "markdown"):
        for opening, target in PICTURE.findall(cell.source):
            pasted = target.strip().removeprefix("attachment:")
            name = by_name.get(_plain(pasted), "")
            kind = mimetypes.guess_type(name)[0] or ""
            if "attachment:" in target and pasted in cell.attachments:
                continue
            if kind.startswith("image/"):
                used.add(name)
                pasted = f"data:{kind};base64,{base64.b64encode(files[name]).decode()}"
            # nbconvert shows no page at all if a pasted picture has been lost.
            space = " " * target.endswith(" ")  # before a title
            cell.source = cell.source.replace(opening + target, opening + pasted + space, 1)
    return used


def _plain(path: str) -> str:
    return PurePosixPath(unquote(path).replace("\\", "/")).name.casefold().replace(" ", "_")
