"""The files that events came from. Each is kept beside the log, until the desk erases it."""

import hashlib
import zlib
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event

SOURCE = StreamKind("source", Stale.NOTHING)


@dataclass
class SheetFacts:
    """What the reader knows of a sheet, or of a file that has none, and no event holds."""

    # By line, as `row_marks` writes them.
    marks: list[str | None] = field(default_factory=list)
    # True where a date such as 03/04/2025 was read, and nothing proved its order.
    has_unproven_dates: bool = False

    def marks_at(self, line: int) -> str | None:
        return self.marks[line] if line < len(self.marks) else None


@dataclass
class ReadFile:
    """`name` has no folder, since the log is never erased and a path may tell of its owner."""

    name: str
    sha256: str
    compressed: bytes
    # The saved layout that it was read by.
    layout: str | None = None
    # What was said to its doubted rows, by a digest of each row and its doubt.
    answered: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, content: bytes) -> Self:
        return cls(name, hashlib.sha256(content).hexdigest(), zlib.compress(content, level=1))


class SourceErased(Event, name="SourceErased"):
    """The desk erased a file that had been posted. The events from it stay, and so does its digest.

    Only the command `sources erase` posts it.

    Fields:
        sha256: The file had this SHA-256 digest.
        reason: This tells the auditor why.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = "An erased file cannot be brought back."
    example: ClassVar[dict[str, Any]] = {"sha256": "5f1c" * 16, "reason": "It has bank details"}

    sha256: f.Name
    reason: f.Text

    def stream(self) -> str:
        return SOURCE.of(self.sha256)
