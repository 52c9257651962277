"""Write the marks as a sheet that Excel opens, and lose nothing that was typed into the last."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from tools.process import say
from tools.teaching.marking import tables
from tools.teaching.marking.rows import Row

Line = dict[str, Any]  # cells by column, and under "ids" every id that the student has had

_COLUMNS = [c.name for c in fields(Row) if c.name not in ("ids", "keys", "number", "upload")]
_OPTIONAL = ("contest_db", "rank", "listed_as")


def write(rows: list[Row], path: Path) -> None:
    """Write a lab's sheet."""
    lines = [asdict(row) for row in rows]
    empty = [name for name in _OPTIONAL if all(line[name] in (None, "") for line in lines)]
    write_lines(lines, [name for name in _COLUMNS if name not in empty], path, last=_COLUMNS[-2:])


def write_lines(lines: list[Line], ours: list[str], path: Path, last: Collection[str]) -> None:
    """Write the columns ``ours``, and carry over those that were added to the old sheet.

    Ours change as labs are marked, but always come first, and end with one of ``last``.
    """
    written = _table(tables.as_written(path))
    header = written.header if written else ours
    end = max((header.index(name) for name in last if name in header), default=-1)
    names, added, lost = _added_columns(path, header[: end + 1], lines)
    if lost:
        say(f"Warning: what you added to {path.name} is not carried over for {', '.join(lost)}.")
    body = [
        [_cell(line.get(name)) for name in ours] + added.get(index, [""] * len(names))
        for index, line in enumerate(lines)
    ]
    # Without the byte-order mark, Excel reads the names in the local code page.
    tables.write([ours + names, *body], path, "utf-8-sig", keep=bool(lost))


def _table(path: Path) -> tables.Table | None:
    return tables.read(path, lambda row: any(_column(cell) in ("id", "student") for cell in row))


def _cell(value: object) -> str:
    if value is None or isinstance(value, int | float):
        return "" if value is None else f"{round(value, 6) + 0:g}"
    text = str(value)
    # A spreadsheet would run text that starts like a formula.
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _added_columns(
    path: Path, ours: list[str], lines: list[Line]
) -> tuple[list[str], dict[int, list[str]], list[str]]:
    """Return the instructor's own columns, their cells by line, and the rows that fit no line."""
    if (table := _table(path)) is None:
        has_text = path.exists() and path.read_bytes().strip()
        return [], {}, ["any row, as it has no column `id`"] if has_text else []
    # Of `Note` and `note`, ours is the one that is spelt as we wrote it.
    order = sorted(range(len(table.header)), key=lambda i: table.header[i] not in ours)
    place = {name: i for i in order[::-1] if (name := _column(table.header[i])) in ours}
    theirs = [i for i in range(len(table.header)) if i not in place.values()]
    added: dict[int, list[str]] = {}
    lost = []
    own = [{name: _key(row[i]) for name, i in place.items()} for row in table.rows]
    times = Counter(pair for cells in own for pair in cells.items())
    for row, cells in zip(table.rows, own, strict=True):
        id, name, typed = cells.get("id", ""), cells.get("student", ""), [row[i] for i in theirs]
        if "".join(typed).strip():
            # What two rows share says nothing about whose either is.
            index = _find(id * (times["id", id] == 1), name * (times["student", name] == 1), lines)
            earlier = typed if index is None else added.setdefault(index, typed)
            pairs = list(zip(earlier, typed, strict=True))
            if index is None or any(a and b and a != b for a, b in pairs):
                lost.append(id or name or "a row with no id")
            else:
                added[index] = [a or b for a, b in pairs]
    return [table.header[i] for i in theirs], added, lost


def _find(id: str, name: str, lines: list[Line]) -> int | None:
    """Return the one line that an old row stands for."""

    def ids(line: Line) -> set[str]:
        return {_key(known) for known in [line["id"], *line["ids"]]}

    # Excel's plain CSV turns every letter outside its code page into a question mark.
    spoilt = re.compile(re.escape(id).replace(r"\?", r"[^\x00-\x7f]"))
    number = re.fullmatch(r".+_(\d+)", id)
    tests: list[Callable[[Line], object]] = [
        lambda line: id == _key(line["id"]),
        lambda line: any(map(spoilt.fullmatch, ids(line))),
        lambda line: number and number[1] == line.get("number"),
        lambda line: name == _key(line["student"]),
    ]
    for test in tests:
        if found := [index for index, line in enumerate(lines) if test(line)]:
            return found[0] if len(found) == 1 else None
    return None


def _column(name: str) -> str:
    return name.strip().lower().replace(" ", "_")


def _key(id: str) -> str:
    """Return an id without what a spreadsheet may strip from its front."""
    id = unicodedata.normalize("NFC", id.strip())
    return id.lstrip("0") if id.isdecimal() else id.removeprefix("'")
