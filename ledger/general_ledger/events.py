"""Booking a month's journal entry."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ledger.core.days import Day, month_end
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part

# Each stream is named for its month.
BOOKED = StreamKind("booked", Stale.NOTHING)


class BookedRow(Part):
    """One debit or credit of a journal entry.

    Fields:
        account: The row is for this one of the provider's accounts.
        party: The receivable or the payable is this party's.
        debit: The account is debited this much.
        credit: The account is credited this much.
        for_month: The row belongs to this month.
        memo: This says why the row is in the entry.
    """

    account: f.Name
    party: f.Party | None = None
    debit: f.Money
    credit: f.Money
    for_month: f.MonthLabel
    memo: f.Text


class EntryBooked(Event, name="EntryBooked"):
    """A month's journal entry was booked for the general ledger. It is dated the month's last day.

    Fields:
        month: The entry is for this month.
        rows: There is one row for each debit or credit.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = "Correct the events behind it. The next entry carries the difference."
    example: ClassVar[dict[str, Any]] = {"month": "2007-01", "rows": []}

    month: f.MonthLabel
    rows: tuple[BookedRow, ...]

    def conflicts(self) -> Iterator[Conflict]:
        if sum(row.debit - row.credit for row in self.rows):
            yield Conflict("rows", "The debits and the credits differ.", "Verify the ledger.")

    def stream(self) -> str:
        return BOOKED.of(self.month)

    def day(self) -> Day:
        return month_end(self.month)
