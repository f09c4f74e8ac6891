"""The desk gives up on what a party owes. It mentions no name, as a close mentions none."""

from typing import Any, ClassVar, Literal

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event, Part
from ledger.subledger.events.cash import ALL

BAD_DEBTS = StreamKind("bad_debts", Stale.HOLDS)


class BadInvoice(Part):
    """What a bad debt cancels of one invoice, for one month.

    Fields:
        invoice: The invoice has this number.
        month: The sum is for this month. Cash that the party was paid too much has none.
        kind: The sum is `principal`, `late interest`, or the interest on `instalments`.
        amount: This much is cancelled.
    """

    invoice: f.Name | None = None
    month: f.MonthLabel | None = None
    kind: f.Name
    amount: f.Money


class BadLine(Part):
    """What a bad debt cancels of one line.

    Fields:
        month: The line is for this month.
        item: The line is for this upgrade or charge.
        payer: This party was invoiced for the line. It is blank if the provider owed it.
        payee: The line was owed to this party. It is blank if it was owed to the provider.
        amount: This much is cancelled. It is negative for a refund that the payee owed.
        is_charge: It is true for a charge other than a credit.
    """

    month: f.MonthLabel
    item: f.Text
    payer: f.Party | None = None
    payee: f.Party | None = None
    amount: f.Money
    is_charge: bool = False


class BadDebtRecorded(Event, name="BadDebtRecorded"):
    """What a party owes will not be collected. The same batch adjusts the credits in it.

    Fields:
        date: From this day the sum is neither overdue nor paid out.
        party: This party will not pay.
        amount: This much is given up. What is beyond the `lines` had been paid out already.
        borne_by: The `payees` lose their credits, or the `provider` pays in the party's place.
        reason: This tells the auditor why. No party sees it.
        month: The invoices of this month take the sum off the accounts.
        invoices: There is one row for each part of an invoice that is cancelled.
        lines: There is one row for each line that is cancelled.
    """

    from_desk: ClassVar[bool] = False
    reversed_with_its_batch: ClassVar[bool] = True
    instead: ClassVar[str] = "To undo it, reverse its reference, such as BAD-DEBT-2007-06-15."
    example: ClassVar[dict[str, Any]] = {
        "date": "2007-06-15",
        "party": "A",
        "amount": "25.00",
        "borne_by": "provider",
        "reason": "A wire fee",
        "month": "2007-06",
        "invoices": [],
        "lines": [],
    }

    date: f.Date
    party: f.Party
    amount: f.Money
    borne_by: Literal["payees", "provider"]
    reason: f.Text
    month: f.MonthLabel
    invoices: tuple[BadInvoice, ...]
    lines: tuple[BadLine, ...]

    def stream(self) -> str:
        return BAD_DEBTS.of(ALL)
