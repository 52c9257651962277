"""Whose each file is, in a download from Moodle or Canvas or in a folder made by hand."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from tools.teaching.marking.downloads import File

MOODLE, CANVAS = "Moodle", "Canvas"
LAB_WORD = r"(?i:lab|laboratory|assignment|exercise|homework|hw|week)[ _-]?"

# A folder, or the start of a file's name: Ann Smith_4711_assignsubmission_file
_MOODLE = re.compile(r"(?P<name>.+?)(_(?P<number>\d+))?_assignsubmission_([a-z]*_)?(?P<own>.*)")
# smithann_LATE_4711_90210_lab1.ipynb holds the user's number, and then the upload's.
_UPLOAD = r"_((?P<upload>\d+)_(?P<own>.+)|text\.html|link\.html)"
_CANVAS = (
    re.compile(rf"(?P<late>LATE_)?(?P<name>anon_[A-Za-z0-9]+)(?P<number>){_UPLOAD}"),
    re.compile(rf"(?P<name>.+?)(?P<late>_LATE|_late)?_(?P<number>\d+){_UPLOAD}"),
)
_ONLY_LIKE_CANVAS = re.compile(rf"((?!_\d+_).)*?(?<![A-Za-z]){LAB_WORD}\d+_")  # Lab_1_4711_ann
_BATCH = re.compile(rf"(?i)((late|(re)?submitted|(re)?submissions?|work|{LAB_WORD}|\d+)[ _-]*)+")
_NOT_IN_A_FOLDER_NAME = re.compile(r'[<>:"|?*/\\\x00-\x1f]|[. ]$')


@dataclass
class Sender:
    """What a download says of one student."""

    name: str
    id: str  # the name and number, fit for a folder; no namesake shares it
    platform: str = ""
    number: str = ""  # the platform's number for the student
    upload: int = 0  # Canvas's number for their latest file
    late: bool = False


@dataclass
class Delivery:
    """One student's files in one download."""

    sender: Sender
    files: list[File] = field(default_factory=list)


def group(files: list[File], download_name: str, known_ids: Collection[str] = ()) -> list[Delivery]:
    """Share out the files. A folder named by one of the gradebook's ids keeps that id."""
    depth = 0
    while _has_wrapper(files, depth, download_name, known_ids):
        depth += 1
    deliveries: dict[str, Delivery] = {}
    for file in files:
        if len(file.parts) > depth and file.parts[depth] != ".ipynb_checkpoints":
            sender = _sender(file, depth, known_ids)
            delivery = deliveries.setdefault(sender.id, Delivery(sender))
            delivery.sender.late |= sender.late
            delivery.sender.upload = max(delivery.sender.upload, sender.upload)
            if file.read:
                delivery.files.append(file)
    return list(deliveries.values())


def own_name(name: str) -> str:
    """Return a file's name without what the platform put in front of it."""
    match = _from_platform(name, is_file=True)
    return (match and match["own"]) or name


def safe(name: str) -> str:
    """Return a name that any system takes for a file or a folder."""
    return _NOT_IN_A_FOLDER_NAME.sub(lambda found: f"%{ord(found[0]):02X}", name)


def _has_wrapper(files: list[File], depth: int, download_name: str, known: Collection[str]) -> bool:
    """Tell whether everything lies in one folder that is the class's, and not one student's."""
    names = {file.parts[depth] for file in files if len(file.parts) > depth}
    if len(names) != 1 or _MOODLE.fullmatch(name := names.pop()):
        return False
    within = [file for file in files if len(file.parts) > depth + 1]
    children = {file.parts[depth + 1] for file in within} - {".ipynb_checkpoints"}
    loose = {file.parts[-1] for file in within if file.read and len(file.parts) == depth + 2}
    named = {child for child in children if not re.match(r"(?i)lab|untitled", child)}
    if any(_from_platform(child, child in loose) for child in children):
        return True
    if _BATCH.fullmatch(name) and not name.isdecimal():
        return bool(children)
    if name in known:
        return False
    if name == download_name:
        return bool(named) or len(loose) > 1
    stems = {PurePosixPath(child).stem for child in loose}
    people = {*known, *(re.sub(r"_\d+$", "", id) for id in known)} - {name}
    return bool(stems & people) or (len(named) > 1 and not loose)


def _from_platform(name: str, is_file: bool) -> re.Match[str] | None:
    patterns = (_MOODLE, *_CANVAS) if is_file and not _ONLY_LIKE_CANVAS.match(name) else (_MOODLE,)
    return next(filter(None, (pattern.fullmatch(name) for pattern in patterns)), None)


def _sender(file: File, depth: int, known_ids: Collection[str]) -> Sender:
    label = file.parts[depth]
    if label in known_ids:
        return Sender(label, label)
    # macOS stores an accent apart from its letter, and a name that is not UTF-8 cannot be stored.
    label = unicodedata.normalize("NFC", label).encode(errors="backslashreplace").decode()
    is_file = file.read is not None and len(file.parts) == depth + 1
    if not (match := _from_platform(label, is_file)):
        name = PurePosixPath(label).stem if is_file else label
        return Sender(name, safe(name))
    found = match.groupdict(default="")
    return Sender(
        found["name"],
        safe("_".join(filter(None, [found["name"], found["number"]]))),
        MOODLE if match.re is _MOODLE else CANVAS,
        found["number"],
        int(found.get("upload") or 0),
        bool(found.get("late")),
    )
