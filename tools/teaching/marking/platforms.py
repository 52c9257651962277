"""Read Moodle's grading worksheet or Canvas's gradebook: the class, and where its marks go."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from tools.process import TaskError
from tools.teaching.marking import tables
from tools.teaching.marking.people import Listed
from tools.teaching.marking.students import CANVAS, MOODLE
from tools.teaching.marking.tables import Table

_PARTICIPANT = re.compile(r"\s*(\D+?)\s*(\d+)\s*")  # "Participant 4711", "Teilnehmer/in4711"


@dataclass
class Worksheet:
    """A platform's sheet. `places` holds each student's row of the table, by their number."""

    platform: str
    table: Table
    column: int
    maximum: float
    decimal_comma: bool = False
    listed: list[Listed] = field(default_factory=list)
    places: dict[str, list[str]] = field(default_factory=dict)

    def add(self, own: str, name: str, row: list[str], logins: list[int]) -> None:
        """Note the row of student number ``own``, and its cells in the columns ``logins``."""
        if self.places.setdefault(own, row) is not row:
            raise ValueError(f"it has two rows for number {own}")
        alone = [row[i] for i in logins if [r[i] for r in self.table.rows].count(row[i]) == 1]
        # Excel drops the zeros in front of a number.
        keys = [re.sub(r"^0+(?=\d+$)", "", cell.strip().casefold()) for cell in alone]
        keys = [f"{CANVAS} {own}"] * (self.platform == CANVAS) + list(filter(None, keys))
        self.listed.append(Listed(own, name, keys))


def read(path: Path, lab: str, column: str | None = None) -> Worksheet:
    """Read either kind. ``column`` is part of the heading of the lab's column in Canvas's."""
    if not path.is_file():
        raise TaskError(f"There is no sheet at {path}.")
    try:
        if path.read_bytes().startswith((b"PK", b"\xd0\xcf")):
            raise ValueError("it is a workbook or a zip, and not CSV")
        table = tables.read(path, lambda cells: sum(map(bool, cells)) >= 4)
        if table is None or not table.rows:
            raise ValueError("it has no table of students")
        if not all(table.header):
            raise ValueError("a column has no heading, or a row has too many cells")
        is_canvas = table.header[0].lower() in ("student", "lastname")
        return _canvas(table, lab, column) if is_canvas else _moodle(table)
    except ValueError as error:
        raise TaskError(
            f"{path.name} cannot be used: {error}.\n--sheet takes Moodle's grading worksheet or "
            "Canvas's gradebook export, best just as it was downloaded."
        ) from None


def _moodle(table: Table) -> Worksheet:
    """Moodle translates every heading, but keeps the order. So the cells tell the columns."""
    for row in table.rows:
        if not _PARTICIPANT.fullmatch(row[0]):
            raise ValueError(f"a row starts with {row[0]!r}, and not like 'Participant 4711'")
    columns = [[cell.strip() for cell in column] for column in zip(*table.rows, strict=True)]
    # The maximum is the same number in every row. The mark comes before it, and words after it.
    maxima = [
        i
        for i in range(3, len(columns) - 1)
        if len(set(map(number, columns[i]))) == 1 and number(columns[i][0])
        if all(cell and number(cell) is None for cell in columns[i + 1])
    ]
    if not maxima:
        raise ValueError("no column holds one maximum for every row, as it does for points")
    words = [[cell for cell in column if cell and number(cell) is None] for column in columns]
    # Of the columns before a maximum, the marks are the last with the fewest words in it.
    grade = min((i - 1 for i in reversed(maxima)), key=lambda i: len(words[i]))
    if typed := words[grade]:
        raise ValueError(f"{table.header[grade]!r} holds {typed[0]!r}; expected a mark or nothing")
    top = columns[grade + 1][0]
    # A sheet with another separator has been through a spreadsheet, whose decimal sign may differ.
    sheet = Worksheet(MOODLE, table, grade, number(top) or 0, "," in top and table.separator == ",")
    status = _status_column(table.header[:grade], columns)
    logins = [i for i in range(2, status) if _holds_logins(table.header[i], columns[i])]
    logins.sort(key=lambda i: "@" not in "".join(columns[i]))
    for row in table.rows:
        name = row[1].strip() if status > 1 and not _PARTICIPANT.fullmatch(row[1]) else ""
        sheet.add(_PARTICIPANT.findall(row[0])[0][1], name, row, logins)
        if not sheet.decimal_comma:  # an English Moodle would read 7,5 as 7; all take a point
            row[grade] = row[grade].replace(",", ".")
    return sheet


def _status_column(header: list[str], columns: list[list[str]]) -> int:
    """Return where the students' details end: at 1 if marking is blind, and their names hidden.

    Dates, a group and markers may stand between the status and the mark.
    """
    if "Status" in header:
        return header.index("Status")
    # A status is one of a few phrases, with remarks after a dash: "Submitted - 2 hours late".
    phrases = {i: {cell.split(" - ")[0] for cell in columns[i]} for i in range(1, len(header))}
    worded = [i for i in phrases if all(re.fullmatch(r"[^\d@]+", p) for p in phrases[i])]
    few = [i for i in worded if len(phrases[i]) <= 4]
    repeats = len(phrases[1]) < len(columns[1]) or " - " in "".join(columns[1])
    has_emails = any("@" in columns[i][0] for i in phrases)
    return 1 if 1 in few and repeats and not has_emails else max(few or worded, default=1)


def _holds_logins(heading: str, cells: list[str]) -> bool:
    """Tell an email, a user name or an id from a department, a date or a group."""
    filled = list(filter(None, cells))
    looks_so = heading == "Username" or all(re.fullmatch(r"\S*[@\d]\S*", c) for c in filled)
    return looks_so and len(set(filled)) > len(cells) / 2


def _canvas(table: Table, lab: str, wanted: str | None) -> Worksheet:
    """Canvas translates none of the headings that are used here."""
    header = [name.lower() for name in table.header]
    points = next((row for row in table.rows if "points possible" in row[0].lower()), None)
    if "id" not in header[1:3] or points is None:
        raise ValueError("it lacks the column ID or the row Points Possible")
    titles = {i: name for i, name in enumerate(table.header) if re.search(r" \(\d+\)$", name)}
    word, digits = re.findall(r"(.*?)(\d*)$", lab)[0]
    pattern = rf"\b{re.escape(word)}[^\W\d]*[\W_]*0*{digits}(?!\.?\d).* \(\d+\)$"
    found = [i for i in titles if re.search(re.escape(wanted or "") or pattern, titles[i], re.I)]
    if len(found) != 1:
        names = ", ".join(repr(titles[i]) for i in found or titles) or "none"
        raise ValueError(f"say with --column which assignment is {lab}. It has {names}")
    if not (maximum := number(points[found[0]])):
        raise ValueError(f"{titles[found[0]]} is not worth any points")
    sheet, id = Worksheet(CANVAS, table, found[0], maximum), header.index("id")
    logins = [i for i, name in enumerate(header) if name.startswith("sis ")]
    for row in table.rows:
        if (own := row[id].strip()).isdecimal():
            sheet.add(own, ", ".join(cell.strip() for cell in row[:id]), row, logins)
        elif row is not points and "".join(row[: id + 1]).strip():
            raise ValueError(f"the row of {row[0]!r} has {own!r} for an ID")
    return sheet


def number(cell: str) -> float | None:
    """Return the number in a cell, with either decimal sign. A platform writes two decimals."""
    found = re.fullmatch(r"(\d+|\d{1,3}(?:[,. ]\d{3})+(?=[.,]))(?:[.,](\d+))?", cell.strip())
    return float(re.sub(r"\D", "", found[1]) + "." + (found[2] or "0")) if found else None
