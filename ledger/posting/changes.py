"""What a draft changes in the log. Each stage of the check adds what it finds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.core.answers import Answers
from ledger.core.doubts import Findings
from ledger.core.errors import Source
from ledger.core.wording import Message, Run
from ledger.events.reversal import EventReversed
from ledger.events.row_marks import unmarked
from ledger.posting.comparing import Comparison
from ledger.posting.differences import differences
from ledger.store.entry import Entry

_MOST_TOLD = 200


class Repeat(NamedTuple):
    """A row, and the posted event or earlier row that it repeats."""

    row: Entry
    twin: Entry


class Clash(NamedTuple):
    """A row whose id another event has, and the latest version of that event."""

    row: Entry
    holder: Entry


class Edit(NamedTuple):
    """`old` is the ledger's latest version, and `last` the row as it was last uploaded."""

    old: Entry
    new: Entry
    last: Entry | None = None
    # How many other posted events the row resembles as closely.
    rivals: int = 0
    # True where the last upload had this very edit, and the desk left it out.
    was_left_out: bool = False

    def changed(self) -> set[str]:
        """The names of the fields that were edited."""
        return set(differences(self.last or self.old, self.new))


class Reversal(NamedTuple):
    entry: Entry
    target: Entry


class Skipped(NamedTuple):
    """A row that is already in the log at `position`, which may since have been `reversed`."""

    source: Source
    position: int
    reversed: bool


class RowDifference(NamedTuple):
    """A row that was changed, added or is gone since its last upload. `cells` are in words."""

    change: str
    # None for a gone row whose file is not kept.
    source: Source | None
    cells: str


@dataclass
class Changes(Findings):
    """Each of `rows` ends up among `new`, `repeats`, `clashes` or `left_out`."""

    rows: list[Entry] = field(default_factory=list)
    new: list[Entry] = field(default_factory=list)
    repeats: list[Repeat] = field(default_factory=list)
    clashes: list[Clash] = field(default_factory=list)
    # Edited rows that the poster leaves out, each with the event that stays.
    left_out: dict[Entry, Entry] = field(default_factory=dict)
    # How the rows differ from their last uploads, and the new ones that are tied to an event so.
    comparisons: list[Comparison] = field(default_factory=list)
    differences: list[RowDifference] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    look_alikes: dict[Entry, Entry] = field(default_factory=dict)
    # The edited rows that have no answer yet.
    undecided: set[Source] = field(default_factory=set)
    # The repeats that say more than their events, in fields that were `once_unread`.
    fuller: list[Entry] = field(default_factory=list)
    # The log's events in the rows' streams and days, and the positions of those that are void.
    stored: list[Entry] = field(default_factory=list)
    void: set[int | None] = field(default_factory=set)
    # The posted event that each of some new ones replaces.
    replacements: dict[Entry, Entry] = field(default_factory=dict)
    # The replacement that was made of each edited row.
    posted_as: dict[Entry, Entry] = field(default_factory=dict)
    # The replacements whose id is a version of their event's.
    inheriting_ids: set[Entry] = field(default_factory=set)
    # The rows that would replace a posted event if they were amended.
    amendable: set[Source] = field(default_factory=set)
    # The reversals that are asked for, and then those that are new.
    voiding: list[tuple[Source, EventReversed]] = field(default_factory=list)
    reversals: list[Reversal] = field(default_factory=list)

    def note(self, text: str) -> None:
        """Of one row, of which there may be very many."""
        if len(self.notes) < _MOST_TOLD:
            self.notes.append(text)
        elif len(self.notes) == _MOST_TOLD:
            self.notes.append(Message("And more. {} lists what was posted.", Run("log")))

    def void_event(self, old: Entry, source: Source, told: str, answers: Answers) -> None:
        reason = answers.reason or "Amended by a later posting"
        reversal = EventReversed(reverses=old.position, reason=reason, told=answers.told or None)
        self.voiding.append((source, reversal))
        self.note(f"{source}: {told}")

    def differing_rows(self) -> Iterator[tuple[Entry, Entry]]:
        """The rows that are unlike their events. A fuller one is to be offered again."""
        fuller = set(self.fuller)
        for row, twin in (*self.repeats, *self.left_out.items(), *self.posted_as.items()):
            event = self.posted_as.get(twin, twin)
            if row not in fuller and row.text != unmarked(event.text):
                yield row, event

    def entries(self) -> list[Entry]:
        """In the order in which they are appended."""
        return [*self.new, *(reversal.entry for reversal in self.reversals)]

    def skipped(self) -> list[Skipped]:
        return [
            Skipped(row.row, twin.position, twin.position in self.void)
            for row, twin in self.repeats
        ]
