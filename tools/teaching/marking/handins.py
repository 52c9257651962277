"""The versions of a student's work. Each is kept, and which is the newest depends on no order."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from tools.files import write_whole
from tools.teaching.marking.cells import digest
from tools.teaching.marking.downloads import File, Unreadable
from tools.teaching.marking.students import Delivery, Sender


@dataclass
class Handin:
    """One version of one student's work, however many downloads have held it.

    Moodle dates a file by the download, so `first` says most about when it was handed in.
    """

    key: str  # a digest of the student and of the files' contents
    sender: Sender
    first: str  # the earliest date that the files have carried
    last: str  # and the latest
    fetched: float = 0  # the earliest time of a download's own file, which only breaks ties
    paths: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    dates: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)  # the student's name under each id
    chosen: str = ""  # a date that overrules `first`, from --newest
    adopted: bool = False  # taken from the gradebook, and not from a download
    dropped: bool = False


def keep(delivery: Delivery, fetched: float, handins: dict[str, Handin], folder: Path) -> Handin:
    """Add a delivery to ``handins``, and a copy of its files to ``folder``."""
    contents, faults, sender = {}, [], delivery.sender
    for file in delivery.files:
        try:
            contents[file] = file.read() if file.read else b""
        except Unreadable as error:
            faults.append(str(error))
    files = sorted(contents, key=lambda file: (digest(contents[file]), file.parts))
    key = digest(sender.number or sender.id, [contents[file] for file in files], len(faults))
    date = max((file.date for file in delivery.files), default="")
    paths = [list(file.parts) for file in files]
    if not (folder / f"{key}.zip").exists():
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for index, file in enumerate(files):
                archive.writestr(str(index), contents[file])
        write_whole(folder / f"{key}.zip", stream.getvalue())

    handin = handins.setdefault(key, Handin(key, sender, date, date, fetched, paths, [], faults))
    upload = max(sender.upload, handin.sender.upload)
    if (date, paths) >= (handin.last, handin.paths):
        handin.sender, handin.last, handin.paths, handin.faults = sender, date, paths, faults
        handin.dates = [file.date for file in files]
    handin.first, handin.fetched = min(handin.first, date), min(handin.fetched, fetched)
    handin.sender.upload, handin.names[sender.id] = upload, sender.name
    return handin


def files_of(handin: Handin, folder: Path) -> list[File]:
    """Return the files that were kept."""

    def read(index: int) -> bytes:
        try:
            with zipfile.ZipFile(folder / f"{handin.key}.zip") as archive:
                return archive.read(str(index))
        except OSError:
            raise Unreadable("The kept copy has been lost. Give the download again.") from None

    files = [File(tuple(p), handin.dates[i], partial(read, i)) for i, p in enumerate(handin.paths)]
    return sorted(files, key=lambda file: file.parts)


def newest(
    handins: list[Handin], differ: Callable[[Handin, Handin], bool]
) -> tuple[Handin, list[Handin]]:
    """Return the version to mark, and any different ones that may in truth be newer."""
    by_upload = all(handin.sender.upload and not handin.chosen for handin in handins)

    def age(handin: Handin, date: str) -> tuple[int, str]:
        return handin.sender.upload * by_upload, max(date, handin.chosen)

    def may_be_newer(other: Handin) -> bool:
        # A stand-in is dated by its marking, and a platform's file by the download.
        if not best.chosen and (best.adopted or (best.sender.number and not other.sender.number)):
            return True
        tied = age(other, other.first) == age(best, best.first)
        return tied or age(other, other.last) >= age(best, best.last)

    best = max(handins, key=lambda handin: (age(handin, handin.first), handin.fetched, handin.key))
    return best, [h for h in handins if h is not best and may_be_newer(h) and differ(h, best)]
