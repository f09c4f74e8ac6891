"""Which invoices were sent or reissued, and to whom."""

from typing import Any, ClassVar, Literal

from ledger.core.days import Day, month_end
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import Message, Option, Run
from ledger.events import fields as f
from ledger.events.base import Event
from ledger.subledger.events.close import Count

MAILED = StreamKind("mailed", Stale.NOTHING)
REISSUED = StreamKind("reissued", Stale.NOTHING)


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


class InvoiceReissued(Event, name="InvoiceReissued"):
    """An invoice was issued again, with the names and addresses of that day.

    Fields:
        date: The invoice was reissued on this day.
        month: The invoice is for this month.
        invoice: The invoice keeps this number.
        legal_name: The invoice now calls the party by this name.
        address: The party had this postal address.
        email: The party had these email addresses.
        issuer_name: The issuer had this name.
        issuer_address: The issuer had this postal address.
        issuer_email: The issuer had this email address.
        remittance: This told the party how to pay.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = Message("Mend the details, and run {} again.", Run("reissue"))
    example: ClassVar[dict[str, Any]] = {
        "date": "2007-02-09",
        "month": "2007-01",
        "invoice": "INV-000001",
        "party": "A",
        "legal_name": "Alder Electric Cooperative",
    }

    date: f.Date
    month: f.MonthLabel
    invoice: f.Name
    party: f.Party
    legal_name: f.Name
    address: f.Text | None = None
    email: f.Text | None = None
    issuer_name: f.Name | None = None
    issuer_address: f.Text | None = None
    issuer_email: f.Text | None = None
    remittance: f.Text | None = None

    def stream(self) -> str:
        return REISSUED.of(self.month)
