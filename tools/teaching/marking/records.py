"""What the gradebook does not say: which work and which tests each of its marks belongs to."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from tools.files import write_whole
from tools.process import TaskError
from tools.teaching.marking.handins import Handin
from tools.teaching.marking.people import Listed
from tools.teaching.marking.rows import Row
from tools.teaching.marking.students import Sender

FORMAT = 3


@dataclass
class Record:
    """What goes with one student's entry in the gradebook."""

    shown: str = ""  # the key of the hand-in that the Formgrader shows
    run: str = ""  # a digest of the work and the tests that were run
    result: str = ""  # of the outcome
    told: str = ""  # and of the feedback page
    judged: dict[str, list[str]] = field(default_factory=dict)  # a hand mark's hand-in and scale
    accepted: list[str] = field(default_factory=list)  # digests of doubts that were looked into
    former_ids: list[str] = field(default_factory=list)  # under which the entry stood before


class Ledger:
    """One lab's hand-ins, class list and records, and the rows of its last complete run."""

    def __init__(self, marks: Path, lab: str) -> None:
        self.folder = marks / "records" / lab
        self.path = self.folder / "ledger.json"
        try:
            stored = json.loads(self.path.read_bytes()) if self.path.exists() else {}
            if stored.get("format", FORMAT) > FORMAT:
                raise TaskError(f"{self.path} is from a later version of the book. Update it.")
            self.platform: str = stored.get("platform", "")
            self.handins = {
                fields["key"]: Handin(**fields | {"sender": Sender(**fields["sender"])})
                for fields in stored.get("handins", [])
            }
            self.listed = {one["number"]: Listed(**one) for one in stored.get("listed", [])}
            self.records = {id: Record(**one) for id, one in stored.get("records", {}).items()}
            # The ids and numbers of those who have no row, unless they hand in again.
            self.dropped: list[str] = stored.get("dropped", [])
            self.rows = [Row(**fields) for fields in stored.get("rows", [])]
        except (ValueError, TypeError, KeyError, AttributeError):
            raise TaskError(
                f"{self.path} is damaged. Restore it from a backup, or rename it and give every "
                "download again. The marks are in the gradebook, and are safe."
            ) from None

    def save(self) -> None:
        """Write the ledger, all or nothing."""
        stored = {
            "format": FORMAT,
            "platform": self.platform,
            "handins": list(self.handins.values()),
            "listed": list(self.listed.values()),
            "records": self.records,
            "dropped": self.dropped,
            "rows": self.rows,
        }
        write_whole(self.path, json.dumps(stored, default=asdict).encode())
