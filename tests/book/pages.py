"""Read a chapter's cells, and tell its main line from its optional sections."""

import json
import re
import symtable
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "book").glob("[0-9][0-9]_*.ipynb"))
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)


class Cell(NamedTuple):
    is_code: bool
    text: str
    tags: set
    outputs: list
    optional: bool


def cells(path):
    optional_level = None
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        text, is_code = "".join(cell["source"]), cell["cell_type"] == "code"
        if heading := not is_code and re.match(r"(?:\(\S+\)=\s+)*(#+) .*\s*(.*\n.*)?", text):
            level = len(heading[1])
            if optional_level and level <= optional_level:
                optional_level = None
            if not optional_level and ":class: optional" in (heading[2] or ""):
                optional_level = level
        tags = set(cell["metadata"].get("tags", []))
        yield Cell(is_code, text, tags, cell.get("outputs", []), bool(optional_level))


def prose(cells):
    return "\n\n".join(cell.text for cell in cells if not cell.is_code)


def code(cells):
    return "\n".join(cell.text for cell in cells if cell.is_code)


def printed(cells):
    return "".join("".join(output.get("text", "")) for cell in cells for output in cell.outputs)


def without_folds(text):
    return re.sub(r"(?ms)^(:{3,})\{[^\n]*\n:class: [^\n]*dropdown.*?^\1$", "", text)


def undefined_names(source):
    """Return the names that this code takes from elsewhere."""

    def used(scope):
        own = {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
        return own.union(*map(used, scope.get_children()))

    top = symtable.symtable(source, "chapter", "exec")
    defined = {symbol.get_name() for symbol in top.get_symbols() if symbol.is_local()}
    return used(top) - defined - set(__builtins__)
