"""What a draft changes in the log. Each stage of the check adds what it finds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.core.doubts import Findings
from ledger.core.errors import Source
from ledger.events.reversal import EventReversed
from ledger.store.entry import Entry


class Repeat(NamedTuple):
    """A row, and the posted event or earlier row that it repeats."""

    row: Entry
    twin: Entry


class Clash(NamedTuple):
    """A row whose id another event has, and the latest version of that event."""

    row: Entry
    holder: Entry


class Reversal(NamedTuple):
    entry: Entry
    target: Entry


class Skipped(NamedTuple):
    """A row that is already in the log at `position`, which may since have been `reversed`."""

    source: Source
    position: int
    reversed: bool


@dataclass
class Changes(Findings):
    """Each of `rows` ends up among `new`, `repeats` or `clashes`."""

    rows: list[Entry] = field(default_factory=list)
    new: list[Entry] = field(default_factory=list)
    repeats: list[Repeat] = field(default_factory=list)
    clashes: list[Clash] = field(default_factory=list)
    # The log's events in the rows' streams and days, and the positions of those that are void.
    stored: list[Entry] = field(default_factory=list)
    void: set[int | None] = field(default_factory=set)
    # The posted event that each of some new ones replaces.
    replacements: dict[Entry, Entry] = field(default_factory=dict)
    # Those of them whose id is a version of that event's.
    inheriting_ids: set[Entry] = field(default_factory=set)
    # The rows that would replace a posted event if they were amended.
    amendable: set[Source] = field(default_factory=set)
    # The reversals that are asked for, and then those that are new.
    voiding: list[tuple[Source, EventReversed]] = field(default_factory=list)
    reversals: list[Reversal] = field(default_factory=list)

    def entries(self) -> list[Entry]:
        """In the order in which they are appended."""
        return [*self.new, *(reversal.entry for reversal in self.reversals)]

    def skipped(self) -> list[Skipped]:
        return [
            Skipped(row.row, twin.position, twin.position in self.void)
            for row, twin in self.repeats
        ]
