"""Working copies of the book's files, which never replace what their owner has changed."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from tools.files import write_whole
from tools.process import say

# What each file held when it was copied, so that an edit can be told from an update.
MANIFEST = ".copied.json"


def copy_missing(files: Mapping[str, bytes], folder: Path) -> None:
    """Write ``files`` into ``folder`` under their keys, and update copies that nobody edited."""
    folder.mkdir(parents=True, exist_ok=True)
    copied = _read_manifest(folder)
    for name, content in files.items():
        target, latest = folder / name, _digest(content)
        current = _digest(target.read_bytes()) if target.exists() else None
        if current == latest:
            copied[name] = latest
        elif current is None or current == copied.get(name):
            write_whole(target, content)  # half a notebook would pass for an edited one
            copied[name] = latest
        elif copied.get(name) != latest:
            say(
                f"Kept your {folder.name}/{name}, though the book's version has changed. "
                "For the new one, rename yours and run this command again."
            )
    write_whole(folder / MANIFEST, json.dumps(copied, indent=1).encode())


def _read_manifest(folder: Path) -> dict[str, str]:
    """Without a readable manifest every file counts as edited, which loses nothing."""
    try:
        copied = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return copied if isinstance(copied, dict) else {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
