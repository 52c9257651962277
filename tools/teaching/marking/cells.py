"""A notebook's cells, read with care: the file has been through a student's hands."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

from tools.teaching.marking.tables import decode


@dataclass(eq=False)
class Cell:
    """What the marking needs of a cell."""

    kind: str
    source: str
    label: str = ""  # nbgrader's name for it
    id: str = ""
    attachments: dict[str, Any] = field(default_factory=dict)
    handed_out: str = ""  # a download's first cell, which depends on the site, carries its own text


def read_cells(content: bytes) -> list[Cell]:
    """Return the cells of a notebook, or raise `ValueError` if it is not a whole one."""
    notebook = json.loads(decode(content), strict=False)
    cells = _inside(notebook, "cells")
    if not isinstance(cells, list):
        raise ValueError("it has no cells")
    return [_cell(cell) for cell in cells if isinstance(cell, dict)]


def digest(*things: object) -> str:
    """Return a short name for some content, which changes whenever the content does."""

    def spelt(thing: object) -> str:
        return hashlib.sha256(thing).hexdigest() if isinstance(thing, bytes) else repr(thing)

    return spelt(json.dumps(things, default=spelt, sort_keys=True).encode())[:20]


def _cell(stored: dict[str, Any]) -> Cell:
    source = stored.get("source") or ""
    text = "".join(map(str, source)) if isinstance(source, list) else str(source)
    kind, attachments = stored.get("cell_type"), stored.get("attachments")
    return Cell(
        kind if kind in ("code", "markdown") else "raw",
        text.replace("\r\n", "\n").encode(errors="replace").decode(),
        str(_inside(stored, "metadata", "nbgrader", "grade_id") or ""),
        str(stored.get("id") or _inside(stored, "metadata", "id") or ""),  # Colab moves the id
        attachments if isinstance(attachments, dict) else {},
        str(_inside(stored, "metadata", "hwsn", "handed_out") or ""),
    )


def _inside(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value
