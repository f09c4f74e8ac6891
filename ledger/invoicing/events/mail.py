"""Which invoices were sent, and to whom."""

from typing import Any, ClassVar, Literal

from ledger.core.days import Day, month_end
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import Message, Option, Run
from ledger.events import fields as f
from ledger.events.base import Event
from ledger.subledger.events.close import Count

MAILED = StreamKind("mailed", Stale.NOTHING)


class InvoiceSent(Event, name="InvoiceSent"):
    """An invoice was mailed, or written to an outbox, with the month's statement.

    Fields:
        month: The invoice is for this month.
        invoice: The invoice has this number.
        to: The message went to these addresses.
        by: The message went through a mail server (`smtp`), or was written to a folder (`outbox`).
        known_at: The statement was made at this position of the log.
        balance: The statement closed with this balance.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = Message("{} sends the invoice again.", Run("send", Option("again")))
    example: ClassVar[dict[str, Any]] = {
        "month": "2007-01",
        "invoice": "INV-000001",
        "party": "A",
        "to": "payables@a.example",
        "by": "smtp",
        "known_at": 110,
    }

    month: f.MonthLabel
    invoice: f.Name
    party: f.Party
    to: f.Text
    by: Literal["smtp", "outbox"]
    known_at: Count
    balance: f.Money | None = None

    def stream(self) -> str:
        return MAILED.of(self.party)

    def day(self) -> Day:
        return month_end(self.month)
