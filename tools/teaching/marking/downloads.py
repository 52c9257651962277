"""The files in a folder or a zip. They are only read, and a zip is never unpacked to disk."""

import contextlib
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import BinaryIO

from tools.process import TaskError
from tools.teaching.marking.tables import decode

CLASS_LIMIT_MB = 1000  # for the zip of a whole class, unpacked
FILE_LIMIT_MB = 100  # for one file, or all that one student's zip holds
DATE = "%Y-%m-%d %H:%M:%S"

_LITTER = re.compile(r"__MACOSX|Thumbs\.db|desktop\.ini|__pycache__|\.(?!ipynb_checkpoints$).*")
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError)


class Unreadable(TaskError):
    """A file that cannot be used. The message names it, and says why."""


@dataclass(frozen=True)
class File:
    """A file, or a folder if it has no `read`."""

    parts: tuple[str, ...]
    date: str = ""
    read: Callable[[], bytes] | None = None

    @property
    def path(self) -> str:
        """Where it is within the download."""
        return "/".join(self.parts)


@contextlib.contextmanager
def opened(download: Path) -> Iterator[list[File]]:
    """List the files of a folder or zip, or else the one file. Read them within the context."""
    if download.is_dir():
        yield _without_litter([_file(path, download) for path in download.rglob("*")])
    elif not download.exists():
        raise TaskError(f"There is no folder, zip or notebook at {download}.")
    elif download.suffix.lower() != ".zip" and not zipfile.is_zipfile(download):
        # Moodle names the student by the folder.
        yield [_file(download, download.parents["_assignsubmission_" in download.parent.name])]
    else:
        with download.open("rb") as stream:
            yield members(stream, download.name, (), CLASS_LIMIT_MB)


def _file(path: Path, folder: Path) -> File:
    date = f"{datetime.fromtimestamp(path.lstat().st_mtime):{DATE}}"
    read = None if path.is_dir() else partial(_read_file, path)
    return File(path.relative_to(folder).parts, date, read)


def _read_file(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise Unreadable(f"{path.name} is not an ordinary file.")
        _check_size(path.name, path.stat().st_size, FILE_LIMIT_MB)
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"{path.name} cannot be read: {error.strerror}.") from None


def members(stream: BinaryIO, label: str, within: tuple[str, ...], limit_mb: int) -> list[File]:
    """List the files in a zip, as if it were the folder ``within``."""
    try:
        archive = zipfile.ZipFile(stream)
    except _BROKEN_ZIP:
        raise Unreadable(f"{label} is not a zip, or is cut short.") from None
    _check_size(label, sum(member.file_size for member in archive.infolist()), limit_mb)
    files = []
    for member, name in zip(archive.infolist(), _names(archive, label), strict=True):
        name = name.replace("\\", "/")
        parts = tuple(part for part in name.split("/") if part not in ("", "."))
        if re.match(r"/|[A-Za-z]:", name) or ".." in parts:
            raise Unreadable(f"{label} is refused: {name!r} would lie outside its folder.")
        read = None if name.endswith("/") else partial(_read_member, archive, member)
        if parts:
            date = "{:04}-{:02}-{:02} {:02}:{:02}:{:02}".format(*member.date_time)
            files.append(File(within + parts, date, read))
    return _without_litter(files)


def _names(archive: zipfile.ZipFile, label: str) -> list[str]:
    """Undo the old DOS code page, which Python assumes if a zip does not say that it is UTF-8."""
    members = archive.infolist()
    raw = b"\0".join(
        m.filename.encode("cp437", "replace") for m in members if not m.flag_bits & 0x800
    )
    names = iter(decode(raw, f"the list of files in {label}", "cp850").split("\0"))
    return [m.filename if m.flag_bits & 0x800 else next(names) for m in members]


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    _check_size(member.filename, member.file_size, FILE_LIMIT_MB)
    # Only these methods stop at the size asked for, should the zip have lied about it.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Unreadable(f"{member.filename} is packed by an unusual method. Unpack it yourself.")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size)
    except _BROKEN_ZIP:
        raise Unreadable(f"{member.filename} is damaged in its zip, or has a password.") from None


def _check_size(label: str, size: int, limit_mb: int) -> None:
    if size > limit_mb * 10**6:
        raise Unreadable(
            f"{label} is refused: it holds {size / 10**6:,.0f} MB, over the limit of {limit_mb:,}."
        )


def _without_litter(files: list[File]) -> list[File]:
    kept = [file for file in files if not any(map(_LITTER.fullmatch, file.parts))]
    return sorted(kept, key=lambda file: file.parts)
