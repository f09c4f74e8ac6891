"""What a month's close issued.

A close is two events in one batch. MonthClosed has the credit lines, of which a market has
thousands. InvoicesIssued has all else, so that invoices' totals are read without those lines. A
close that had to ask about its charges records the answers in a third, GapsAnswered.

None of them mentions a name in the index. Naming an upgrade would make that upgrade's checkpoints
stale, and naming a party would let a later spelling into a line that cancels an earlier one.
"""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, NamedTuple

from ledger.core.days import Day, month_end
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part

INVOICES = StreamKind("invoices", Stale.INVOICES | Stale.EARLIER)
ISSUED = StreamKind("issued", Stale.INVOICES | Stale.EARLIER)
GAPS = StreamKind("gaps", Stale.NOTHING)
_RESETTLE = "Correct the events behind it. The next close bills the difference."

Count = Annotated[int, f.whole(0, 10**18), f.Kind("number")]


class InvoiceLine(Part):
    """One credit that a close invoiced.

    Fields:
        month: The credit is for this month.
        amount: This much was invoiced. For a month that was closed before, it is the difference,
            and may be negative.
    """

    month: f.MonthLabel
    upgrade: f.Name
    payer: f.Party | None = None
    payee: f.Party
    amount: f.Money


class MonthClosed(Event, name="MonthClosed"):
    """A month's credits were invoiced. They are dated the month's last day.

    Fields:
        month: This month was closed.
        lines: There is one row for each credit.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = _RESETTLE
    example: ClassVar[dict[str, Any]] = {
        "month": "2007-01",
        "lines": [
            {"month": "2007-01", "upgrade": "U1", "payer": "A", "payee": "PS1", "amount": "100.00"}
        ],
    }

    month: f.MonthLabel
    lines: tuple[InvoiceLine, ...]

    def conflicts(self) -> Iterator[Conflict]:
        if any(line.month > self.month for line in self.lines):
            yield Conflict("lines", "One is for a later month.", "Bill it when that month closes.")

    def stream(self) -> str:
        return INVOICES.of(self.month)

    def day(self) -> Day:
        return month_end(self.month)


class Details(NamedTuple):
    """The issuer or a party, as an invoice names it."""

    name: str
    address: str | None = None
    email: str | None = None
    remittance: str | None = None

    @property
    def addresses(self) -> list[str]:
        """Those of `email`, one by one."""
        return list(dict.fromkeys(self.email.split(", "))) if self.email else []


class ChargeLine(Part):
    """A charge other than a credit. One that a party owes to another is on both of their invoices.

    Fields:
        month: The charge is for this month.
        part: The charge is in this part of the bill, such as energy imbalance.
        item: The charge is for this service, agreement or other item.
        code: This tells the charge from others of the same part and item, whatever its description.
        description: The invoice describes the charge in these words.
        amount: The party owes this much. For a month that was closed before, it is the difference.
        payer: On a payee's invoice, this other party owes the charge.
        payee: On a payer's invoice, the charge is owed to this other party.
    """

    month: f.MonthLabel
    part: f.Name
    item: f.Name | None = None
    code: f.Name | None = None
    description: f.Text
    amount: f.Money
    payer: f.Party | None = None
    payee: f.Party | None = None


class Cause(Part):
    """Why the lines of some earlier months changed, in words that the party may read.

    Fields:
        months: The lines of these months changed.
        text: The invoice gives this reason.
    """

    months: tuple[f.MonthLabel, ...]
    text: f.Text


class Instalment(Part):
    """What was still unpaid of one instalment of a payment plan.

    Fields:
        invoice: The plan is for this invoice.
        number: The instalment has this place in the plan.
        of: The plan has this many instalments.
        due: The instalment is due on this day.
        amount: This much of it was unpaid.
    """

    invoice: f.Name
    number: Count
    of: Count
    due: f.Date
    amount: f.Money


class LaterCash(Part):
    """The cash between an invoice's date and the day that it was issued.

    Fields:
        received: The party paid this much in those days.
        paid_out: The party was paid this much in those days.
    """

    received: f.Money
    paid_out: f.Money


class SumDue(Part):
    """A part of an invoice's amount due.

    Fields:
        due: The part is due on this day.
        amount: This much is due then.
    """

    due: f.Date
    amount: f.Money


class Invoice(Part):
    """One party's invoice or credit note, as it was issued.

    Fields:
        number: The invoice has this number.
        legal_name: The invoice calls the party by this name.
        address: The party had this postal address.
        email: The party had these email addresses.
        amount: This is the sum of the party's credits in `MonthClosed`, and of its `charges`.
        charges: There is one row for each charge other than a credit.
        causes: Each row says why the lines of some earlier months changed.
        brought_forward: The party owed this much after its invoice before.
        received: The party paid this much since its invoice before, through this one's date.
        paid_out: The party was paid this much over the same days.
        received_to_date: The party had paid this much in all.
        paid_out_to_date: The party had been paid this much in all.
        received_later: Earlier releases told here of cash that came after the invoice's date, and
            did not count it in the amount due.
        deferred: Payment plans have put off this much, which the amount due leaves out.
        instalments: There is one row for each unpaid instalment of a payment plan.
        by_issue: This cash moved between the invoice's date and the day of its issue. The amount
            due counts it.
        sums_due: If parts of the amount due fall due on other days than this invoice, each part has
            a row.
        disputed: This much was unpaid and in dispute, which the amount due leaves out.
        to_cancel: This much was asked for no longer, and a later invoice was to take it off. The
            amount due leaves it out.
        notices: Each tells the party of an account's end, a dispute, an adjustment or a bad debt.
    """

    number: f.Name
    party: f.Party
    legal_name: f.Name
    address: f.Text | None = None
    email: f.Text | None = None
    amount: f.Money
    charges: tuple[ChargeLine, ...] = ()
    causes: tuple[Cause, ...] = ()
    brought_forward: f.Money
    received: f.Money
    paid_out: f.Money
    received_to_date: f.Money
    paid_out_to_date: f.Money
    received_later: f.Money | None = None
    deferred: f.Money | None = None
    instalments: tuple[Instalment, ...] = ()
    by_issue: LaterCash | None = None
    sums_due: tuple[SumDue, ...] = ()
    disputed: f.Money | None = None
    to_cancel: f.Money | None = None
    notices: tuple[f.Text, ...] = ()

    @property
    def details(self) -> Details:
        return Details(self.legal_name, self.address, self.email)


class InvoicesIssued(Event, name="InvoicesIssued"):
    """A close gave one numbered invoice to each party that had a line.

    A month that the first release closed has no such event.

    Fields:
        month: This month was closed.
        issued: The close was run on this day.
        due: The invoices are due on this day.
        issuer_name: The issuer had this name.
        issuer_address: The issuer had this postal address.
        issuer_email: The issuer had this email address.
        remittance: This told the payers how to pay.
        invoices: There is one row for each invoice or credit note.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = _RESETTLE
    example: ClassVar[dict[str, Any]] = {
        "month": "2007-01",
        "issued": "2007-02-02",
        "due": "2007-02-22",
        "invoices": [],
    }

    month: f.MonthLabel
    issued: f.Date
    due: f.Date
    issuer_name: f.Name | None = None
    issuer_address: f.Text | None = None
    issuer_email: f.Text | None = None
    remittance: f.Text | None = None
    invoices: tuple[Invoice, ...]

    @property
    def issuer(self) -> Details | None:
        rest = self.issuer_address, self.issuer_email, self.remittance
        return Details(self.issuer_name, *rest) if self.issuer_name else None

    def stream(self) -> str:
        return ISSUED.of(self.month)

    def day(self) -> Day:
        return month_end(self.month)


class GapAnswer(Part):
    """A gap in some charges, and what the close did about it.

    Fields:
        month: The charges are for this month.
        party: The charges are this party's. If it is blank, they are every party's.
        part: The charges are in this part of the bill.
        item: The charges are for this item. If it is blank, they are for every item.
        matter: This says what was missing or wrong.
        held: It is true if the charges were held for a later close, and false if they were billed.
    """

    month: f.MonthLabel
    party: f.Party | None = None
    part: f.Name
    item: f.Name | None = None
    matter: f.Text
    held: bool


class GapsAnswered(Event, name="GapsAnswered"):
    """The desk told a close what to do about charges that were known to be wrong.

    Later closes do not ask again, unless they are told to.

    Fields:
        month: This month was being closed.
        gaps: There is one row for each answer.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = _RESETTLE
    example: ClassVar[dict[str, Any]] = {
        "month": "2007-01",
        "gaps": [
            {
                "month": "2007-01",
                "party": "A",
                "part": "energy imbalance",
                "matter": "meter hours of 2007-01",
                "held": True,
            }
        ],
    }

    month: f.MonthLabel
    gaps: tuple[GapAnswer, ...]

    def stream(self) -> str:
        return GAPS.of(self.month)

    def day(self) -> Day:
        return month_end(self.month)
