"""A party contests an invoice, until the desk closes the matter."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event
from ledger.events.reversal import EventName
from ledger.subledger.events.cash import ALL, InvoiceNumber

DISPUTES = StreamKind("disputes", Stale.HOLDS | Stale.EARLIER)


class InvoiceDisputed(Event, name="InvoiceDisputed"):
    """A party contests an invoice. Until that is closed, the sum is neither overdue nor paid out.

    A dispute of what the party is owed is only recorded and shown.

    Fields:
        date: The dispute begins on this day.
        invoice: The party disputes the invoice of this number, such as INV-000001.
        item: Only this upgrade or charge is disputed. Leave it out for the whole invoice.
        amount: This much is disputed. Leave it out for all that is unpaid.
        reason: This tells the auditor why. No party sees it.
    """

    years_ahead = 1
    told_apart_by = ("item",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2007-02-10",
        "invoice": "INV-000001",
        "item": "U1",
        "reason": "The customer contests its impact",
    }

    date: f.Date
    invoice: InvoiceNumber
    item: f.Name | None = None
    amount: f.Money | None = None
    reason: f.Text

    def conflicts(self) -> Iterator[Conflict]:
        if self.amount is not None and self.amount <= 0:
            yield Conflict("amount", "It is not above zero.", "Give the sum that is disputed.")
        if not self.reason:
            yield Conflict("reason", "It is empty.", "Say why, for the auditor.")

    def stream(self) -> str:
        return DISPUTES.of(ALL)


class DisputeClosed(Event, name="DisputeClosed"):
    """A dispute is over. What is still unpaid of it is overdue from its first due date.

    If the party was right, post a correction or an adjustment too.

    Fields:
        date: The dispute ends on this day.
        dispute: This is the id or the position of the `InvoiceDisputed`.
        outcome: This tells the auditor how it ended. No party sees it.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {
        "date": "2007-03-15",
        "dispute": "DISPUTE-1",
        "outcome": "The invoice stands",
    }

    date: f.Date
    dispute: EventName
    outcome: f.Text

    def conflicts(self) -> Iterator[Conflict]:
        if not self.outcome:
            yield Conflict("outcome", "It is empty.", "Say how the dispute ended.")

    def stream(self) -> str:
        return DISPUTES.of(ALL)
