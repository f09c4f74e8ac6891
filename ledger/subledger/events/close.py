"""What a month's close issued.

A close is two events in one batch. MonthClosed has the credit lines, of which a market has
thousands. InvoicesIssued has all else, so that invoices' totals are read without those lines. A
close that had to ask about its charges records the answers in a third, GapsAnswered.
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
    """A credit for `month`. For a month closed before, it is the difference, of either sign."""

    month: f.MonthLabel
    upgrade: f.Name
    payer: f.Party | None = None
    payee: f.Party
    amount: f.Money


class MonthClosed(Event, name="MonthClosed"):
    """A month's credit lines were invoiced. They are dated the month's last day.

    It mentions nothing. Naming an upgrade would make that upgrade's checkpoints stale, and
    naming a party would let a later spelling into a line that cancels an earlier one.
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
    """What a party owes the provider for `month`, or for a month closed before, the difference.

    `part`, `item` and `code` say which charge it is, whatever its description. A charge that one
    party owes another is on both invoices: the payer's names the `payee`, and the payee's names the
    `payer`.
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
    """Why the lines of some earlier months changed, in words that the party may read."""

    months: tuple[f.MonthLabel, ...]
    text: f.Text


class Instalment(Part):
    """What was still unpaid of one instalment of a payment plan."""

    invoice: f.Name
    number: Count
    of: Count
    due: f.Date
    amount: f.Money


class LaterCash(Part):
    """The cash between an invoice's date and the day that it was issued."""

    received: f.Money
    paid_out: f.Money


class SumDue(Part):
    due: f.Date
    amount: f.Money


class Invoice(Part):
    """`amount` is its credit lines in the MonthClosed, and its `charges`.

    `received` and `paid_out` are the cash since the party's invoice before, through this one's
    date. The amount due counts the cash `by_issue` too, and leaves out what payment plans have
    `deferred`. Where parts of it fall due on other days than this invoice, `sums_due` lists them
    all. Earlier releases told only of cash `received_later`, and did not count it.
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

    @property
    def details(self) -> Details:
        return Details(self.legal_name, self.address, self.email)


class InvoicesIssued(Event, name="InvoicesIssued"):
    """A close gave each party with a line one numbered invoice. `issued` is the day it was run.

    A month closed by the first release has none. Like MonthClosed, it mentions nothing.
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
    """A gap in some charges of `month`. They were `held` for a later close, or else billed.

    With no `party` it is about every party's charges, and with no `item` about every item.
    """

    month: f.MonthLabel
    party: f.Party | None = None
    part: f.Name
    item: f.Name | None = None
    matter: f.Text
    held: bool


class GapsAnswered(Event, name="GapsAnswered"):
    """What a close was told about charges that it knew to be wrong. It is not asked again."""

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
