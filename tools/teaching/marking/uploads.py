"""The files that go back to the platform: its own sheet filled in, and the feedback pages."""

import io
import zipfile
from collections import defaultdict
from pathlib import Path

from tools.files import write_whole
from tools.process import say
from tools.teaching.marking import platforms, tables
from tools.teaching.marking.grading import Assignment
from tools.teaching.marking.platforms import Worksheet
from tools.teaching.marking.rows import Row
from tools.teaching.marking.students import CANVAS, MOODLE, safe


def write_marks(rows: list[Row], sheet: Worksheet, path: Path) -> None:
    """Write a copy of the sheet in which only the finished marks are changed, and say whose."""
    remarks, filled = defaultdict(list), 0
    for row in (row for row in rows if not row.absent):
        cells = sheet.places.get(row.number)
        before = cells[sheet.column].strip() if cells else ""
        if cells is None:
            remarks["Not on the platform's sheet"].append(row.id)
        elif row.finished is None or not row.out_of:
            remarks["Not finished, so left as they were"].append(row.student)
        elif before and platforms.number(before) is None:
            remarks["Excused or not assigned, so left as they were"].append(row.student)
        else:
            mark = round(row.finished / row.out_of * sheet.maximum, 2)
            if mark > sheet.maximum:
                mark = sheet.maximum
                remarks["Cut to the maximum"].append(row.student)
            if before and platforms.number(before) != mark:
                remarks["Changed from the platform's mark"].append(f"{row.student} ({before})")
            cells[sheet.column] = f"{mark:.2f}".replace(".", "," if sheet.decimal_comma else ".")
            filled += 1
    table = sheet.table
    # Moodle expects commas unless it is told otherwise. Canvas tells them from semicolons itself.
    separator = ";" if sheet.platform == CANVAS and table.separator == ";" else ","
    tables.write([table.header, *table.rows], path, table.encoding, separator)
    say(
        f"\nFor {sheet.platform}: {filled} of {len(sheet.places)} marks are filled in under "
        f"{table.header[sheet.column]!r}, scaled to {sheet.maximum:g}."
    )
    for heading, names in remarks.items():
        say(f"  {heading}: {'; '.join(names)}")


def write_feedback(rows: list[Row], assignment: Assignment, platform: str, path: Path) -> int:
    """Zip the pages of the finished work, named for the platform, and return how many they are."""
    stream, unnamed = io.BytesIO(), []
    finished = [row for row in rows if row.finished is not None]
    finished = [row for row in finished if assignment.page(row.id).exists()]
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for row in finished:
            # Both platforms split the name at its underscores, and look for numbers.
            name = safe(row.student).replace("_", " ").lstrip(".~")
            if platform == MOODLE and row.number:
                start = f"{name}_{row.number}_assignsubmission_file"
            elif platform == CANVAS and row.upload:
                start = f"{row.id}_{row.upload}"
            else:
                start = row.id.replace("_", " ") if platform else row.id
                unnamed.append(row.id)
            archive.write(assignment.page(row.id), f"{start}_{assignment.name}-feedback.html")
    write_whole(path, stream.getvalue())
    if platform and unnamed:
        say(f"{platform} will not know whose feedback this is: {'; '.join(unnamed)}")
    return len(finished)
