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
BAD_DEBT = "bad-debt"
# Those that only say who may come in.
ACCESS_ACTIONS = "token create", "token revoke", "person grant", "person revoke"
TOKEN_CREATE, TOKEN_REVOKE, PERSON_GRANT, PERSON_REVOKE = ACCESS_ACTIONS
# The kinds of name by which the index finds a record.
BY_ACTION, BY_REFERENCE, BY_KEY = "batch action", "batch reference", "batch key"
BY_FILE, BY_FEATURE = "batch file", "batch with"
REPLACEMENTS, CLOCK_RESET = "replacements", "clock reset"


class GivenOption(Part):
    """An option by its name on the command line.

    Fields:
        option: The option has this name on the command line.
        value: It was given this value. An option that is only on or off has none.
    """

    option: str
    value: str | None = None


class Approval(NamedTuple):
    """The batch waited as number `pending`. Whoever proposed it is its poster."""

    pending: int
    proposed_by: str
    proposed_at: str
    approved_by: str


class SourceRows(Part):
    """The rows of one table that events came from.

    Fields:
        sheet: The table was on this sheet.
        first: The first event from the table has this position.
        rows: The events came from these rows in turn, such as `2-40 42`.
    """

    sheet: str = ""
    first: int
    rows: str

    def ranges(self) -> Iterator[range]:
        for span in self.rows.split():
            first, _, last = span.partition("-")
            yield range(int(first), int(last or first) + 1)


class SourceFile(Part):
    """A file that a batch came from.

    Fields:
        name: The file had this name.
        sha256: The file has this SHA-256 digest.
        layout: The file was read by this saved layout.
        tables: There is one row for each table in the file.
    """

    name: str
    sha256: str
    layout: str | None = None
    tables: tuple[SourceRows, ...] = ()


class Replacement(Part):
    """One event takes the place of another.

    Fields:
        old: The event at this position was corrected.
        new: The event at this position takes its place.
        inherits_id: It is true if the old id now finds the new event, which has none of its own.
    """

    old: int
    new: int
    inherits_id: bool = False


class BatchPosted(Event, name="BatchPosted"):
    """Some events were posted together, by one action. This record is the first event of each
    batch.

    Fields:
        action: This was done: `init`, `post`, `correct`, `reverse`, `review`, `close`, `send`,
            `payout`, `pay`, or an import such as `bank import`.
        first: The batch's events start at this position.
        last: The batch's events end at this position.
        indivisible: It is true if no report may show only a part of the batch, such as half a
            correction.
        reference: A payout or a run of `pay` is known by this reference.
        arguments: Each row is one of the action's dates, names or amounts.
        answers: Each row is an answer to a doubt.
        pending: The batch waited for approval under this number.
        proposed_by: This person proposed the batch.
        proposed_at: The batch was proposed at this time.
        approved_by: This second person approved the batch.
        request_key: The sender gave the request this key, so that it is not done twice.
        request_sha256: This is a digest of what was asked under that key.
        wrong_time: The batch before was recorded at this time, which the poster accepted as wrong.
        files: There is one row for each file that was read.
        replacements: There is one row for each correction.
    """

    from_desk: ClassVar[bool] = False
    example: ClassVar[dict[str, Any]] = {"action": "post", "first": 106, "last": 107}

    action: str
    first: int
    last: int
    indivisible: bool = False
    reference: str | None = None
    arguments: tuple[GivenOption, ...] = ()
    answers: tuple[GivenOption, ...] = ()
    # The fields of an `Approval`, if it had one.
    pending: int | None = None
    proposed_by: str | None = None
    proposed_at: str | None = None
    approved_by: str | None = None
    request_key: str | None = None
    request_sha256: str | None = None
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
