"""The record that opens each batch, and says what was done, by whom and from which rows.

Correcting the event at position 106 appends three events:

    110  BatchPosted    action "correct", first 111, last 112, replacements [106 by 111]
    111  UpgradeFunded  with the right figure
    112  EventReversed  of 106

So nothing has to be guessed from notes, ids or times. The record comes first, so that any view of
the log which has one of a batch's events has its record too.
"""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, NamedTuple

from ledger.core.streams import Stale, StreamKind
from ledger.events.base import Event, Part

BATCH = StreamKind("batch", Stale.NOTHING)
# The actions whose events other code asks for by name.
INIT, POST, CLOSE, PAY, PAYOUT = "init", "post", "close", "pay", "payout"
# The kinds of name by which the index finds a record.
BY_ACTION, BY_REFERENCE, BY_KEY = "batch action", "batch reference", "batch key"
BY_FILE, BY_FEATURE = "batch file", "batch with"
REPLACEMENTS, CLOCK_RESET = "replacements", "clock reset"


class GivenOption(Part):
    """An option by its name on the command line. A flag has no value."""

    option: str
    value: str | None = None


class Approval(NamedTuple):
    """The batch waited as number `pending`. Whoever proposed it is its poster."""

    pending: int
    proposed_by: str
    proposed_at: str
    approved_by: str


class SourceRows(Part):
    """The events from position `first` on came from these rows in turn, such as "2-40 42"."""

    sheet: str = ""
    first: int
    rows: str

    def ranges(self) -> Iterator[range]:
        for span in self.rows.split():
            first, _, last = span.partition("-")
            yield range(int(first), int(last or first) + 1)


class SourceFile(Part):
    """`layout` names the saved layout that it was read by."""

    name: str
    sha256: str
    layout: str | None = None
    tables: tuple[SourceRows, ...] = ()


class Replacement(Part):
    """The event at position `new` takes the place of the one at `old`."""

    old: int
    new: int
    # Whether the old event's id now finds the new one, which was given none of its own.
    inherits_id: bool = False


class BatchPosted(Event, name="BatchPosted"):
    """The events from `first` through `last` were posted together, by one action."""

    from_desk: ClassVar[bool] = False
    example: ClassVar[dict[str, Any]] = {"action": "post", "first": 106, "last": 107}

    action: str
    first: int
    last: int
    # True where part of the batch would show a state that never was, such as half a correction.
    indivisible: bool = False
    # What a payout or a run of `pay` is known by.
    reference: str | None = None
    arguments: tuple[GivenOption, ...] = ()
    answers: tuple[GivenOption, ...] = ()
    # The fields of an `Approval`, if it had one.
    pending: int | None = None
    proposed_by: str | None = None
    proposed_at: str | None = None
    approved_by: str | None = None
    request_key: str | None = None
    # Of what was asked under that key.
    request_sha256: str | None = None
    # The recorded time of the batch before, if the poster accepted that it was wrong.
    wrong_time: str | None = None
    files: tuple[SourceFile, ...] = ()
    replacements: tuple[Replacement, ...] = ()

    @property
    def approval(self) -> Approval | None:
        given = [getattr(self, name) for name in Approval._fields]
        return Approval._make(given) if self.approved_by else None

    def stream(self) -> str:
        return stream_at(self.first - 1)

    def mentions(self) -> Iterable[tuple[str, str]]:
        names = [
            (BY_ACTION, self.action),
            (BY_REFERENCE, self.reference),
            (BY_KEY, self.request_key),
            (BY_FEATURE, REPLACEMENTS if self.replacements else None),
            (BY_FEATURE, CLOCK_RESET if self.wrong_time else None),
            *((BY_FILE, file.sha256) for file in self.files),
        ]
        return [(kind, name) for kind, name in names if name]


def stream_at(position: int) -> str:
    """Records' streams sort by position, so the index on streams finds any event's record."""
    return BATCH.of(f"{position:018}")
