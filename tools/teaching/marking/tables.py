"""CSV files, as platforms write them and as spreadsheets save them again."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from bs4 import UnicodeDammit

from tools.files import write_whole
from tools.process import TaskError, say

csv.field_size_limit(10**8)  # Moodle's sheet holds whole answers


@dataclass
class Table:
    """A header and its rows, all of one length, without the empty rows and any title."""

    header: list[str]
    rows: list[list[str]]
    separator: str
    encoding: str  # in which to write it again


def decode(content: bytes, label: str = "", code_page: str = "cp1252") -> str:
    """Return Unicode, or else text in ``code_page``. With a ``label``, the latter gets a warning.

    Nothing in a file says which code page it is in, so only its owner can tell if that is right.
    """
    if not content:
        return ""
    read = UnicodeDammit(content, user_encodings=["utf-8", code_page, "latin-1"])
    text = read.unicode_markup or ""
    if label and not str(read.original_encoding).startswith("utf"):
        sample = list(dict.fromkeys(re.findall(r"\w*[^\x00-\x9f]+\w*", text)))[:5]
        say(
            f"Warning: {label} is not in UTF-8. Read as {read.original_encoding}, it has "
            f"{', '.join(map(repr, sample))}. If that is garbled, save it again as UTF-8."
        )
    return text


def read(path: Path, is_header: Callable[[list[str]], bool]) -> Table | None:
    """Return the table under the first line that passes for a header, if one does."""
    content = path.read_bytes() if path.exists() else b""
    text, found = decode(content, path.name), []
    for separator in ",;\t|":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        lines = [line for line in reader if "".join(line).strip()]
        headers = (i for i, line in enumerate(lines) if is_header([cell.strip() for cell in line]))
        if (start := next(headers, None)) is not None:
            found.append((start, -len(lines[start]), separator, lines[start:]))
    if not found:
        return None
    *_, separator, lines = min(found)
    columns = [c for c in itertools.zip_longest(*lines, fillvalue="") if "".join(c).strip()]
    header, *rows = map(list, zip(*columns, strict=True))
    encoding = "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"
    return Table([name.strip() for name in header], rows, separator, encoding)


def as_written(path: Path) -> Path:
    """Return where the copy of a sheet is kept, by which an edit is noticed."""
    return path.with_name(f".{path.name}")


def write(
    lines: Iterable[list[str]], path: Path, encoding: str, separator: str = ",", keep: bool = False
) -> None:
    """Write a file. The last one is kept under another name if it was edited, or with ``keep``."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(lines)
    content, copy = text.getvalue().encode(encoding, "backslashreplace"), as_written(path)
    old = path.read_bytes() if path.exists() else b""
    is_edited = keep or not copy.exists() or copy.read_bytes() != old
    try:
        if old and old != content and is_edited:
            names = (path.with_name(f"{path.stem}-edited-{n}.csv") for n in itertools.count(1))
            kept = path.rename(next(name for name in names if not name.exists()))
            say(f"You had edited {path.name}. Your version is kept as {kept.name}.")
        write_whole(path, content)
    except PermissionError:
        raise TaskError(f"Close {path}, and run this again. The marks are safe.") from None
    copy.write_bytes(content)
