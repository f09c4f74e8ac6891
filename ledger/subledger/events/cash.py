"""Cash between a party and the provider."""

import re
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part
from ledger.events.reversal import EventName
from ledger.subledger.events.close import Count
from ledger.subledger.rules.numbers import number_key, serial_in

CASH = StreamKind("cash", Stale.ACCOUNT | Stale.PAYOUTS)
PLAN = StreamKind("plan", Stale.ACCOUNTS)
PAYOUTS = StreamKind("payouts", Stale.PAYOUTS)
RETURNS = StreamKind("returns", Stale.PAYOUTS | Stale.EARLIER)
# The only stream of payouts, and the only one of returns.
ALL = "all"


def read_invoice_number(value: object) -> str:
    """One of our own, in its one spelling, or any other that the old books may have given."""
    written = f.read_name(value)
    return written if serial_in(written) is None else number_key(written)


def _read_invoice_numbers(value: object) -> str:
    """One number, or several with commas or semicolons between."""
    numbers = (read_invoice_number(one) for one in re.split("[,;]", f.read_text(value)))
    return ", ".join(dict.fromkeys(numbers))


def invoices_named(invoice: str | None) -> tuple[str, ...]:
    """From a receipt's `invoice`."""
    return tuple(invoice.split(", ")) if invoice else ()


InvoiceNumber = Annotated[str, BeforeValidator(read_invoice_number), f.Kind("name")]
InvoiceNumbers = Annotated[str, BeforeValidator(_read_invoice_numbers), f.Kind("name")]


class _Payment(Event):
    date: f.Date
    party: f.Party
    amount: f.Money

    def conflicts(self) -> Iterator[Conflict]:
        if self.amount <= 0:
            remedy = (
                "Give the sum paid. If the bank returned a payment, post a PaymentReturned. If it "
                "was never made, reverse it."
            )
            yield Conflict("amount", "It is not above zero.", remedy)

    def stream(self) -> str:
        return CASH.of(self.party)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("party", self.party),)


class PaymentReceived(_Payment, name="PaymentReceived"):
    """Cash from a party reached the provider. A payout decides who gets it.

    Fields:
        date: The cash arrived on this day.
        party: This party paid.
        amount: The party paid this much, which must be above zero.
        invoice: The cash pays the invoice of this number, such as INV-000001. Put `,` or `;`
            between several. An invoice that was brought forward has its old number.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2007-02-15", "party": "A", "amount": "41666.66"}

    invoice: InvoiceNumbers | None = None


class PaymentSent(_Payment, name="PaymentSent"):
    """The provider sent cash to a party.

    A payout posts these. Post one yourself to return an overpayment. You are warned if the party
    then owes anything.

    Fields:
        date: The cash went out on this day.
        party: This party was paid.
        amount: The provider sent this much, which must be above zero.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2007-02-20", "party": "A", "amount": "500.00"}


class PaymentReturned(Event, name="PaymentReturned"):
    """The bank gave back a receipt, or a sum that was sent.

    Fields:
        date: The payment came back on this day. The days before it stay as they were.
        payment: This is the id or the position of the payment that came back.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2007-02-26", "payment": "CHECK-1001"}

    date: f.Date
    payment: EventName

    def stream(self) -> str:
        return RETURNS.of(ALL)


class PaymentPlanAgreed(Event, name="PaymentPlanAgreed"):
    """What is unpaid of an invoice is spread over quarterly instalments, with interest.

    Fields:
        date: The plan was agreed on this day.
        invoice: The plan is for the invoice of this number, such as INV-000001.
        instalments: The party pays in this many quarterly instalments.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {
        "date": "2007-03-01",
        "invoice": "INV-000001",
        "instalments": 4,
    }

    date: f.Date
    invoice: InvoiceNumber
    instalments: Annotated[int, f.whole(1, 120), f.Kind("number")]

    def stream(self) -> str:
        return PLAN.of(self.invoice)


class ChargePaid(Part):
    """What a payout settled of one charge other than a credit.

    Fields:
        party: This party owes the charge.
        charge: This names the charge.
        amount: The payout settled this much. It is negative if the party was paid.
        payee: The charge is owed to this party. It is blank if the charge is owed to the provider.
        for_month: The charge is for this month.
    """

    party: f.Party
    charge: f.Text
    amount: f.Money
    payee: f.Party | None = None
    for_month: f.MonthLabel | None = None


class PayoutMade(Event, name="PayoutMade"):
    """A payout was run. The same batch has the credits that it paid and the sums that it sent.

    Fields:
        date: The cash went out on this day.
        credits: The batch has this many `CreditPaid` events.
        charges: There is one row for each other charge that the payout settled.
    """

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = (
        "To void its payments, reverse its reference, such as PAYOUT-2007-02-20."
    )
    example: ClassVar[dict[str, Any]] = {"date": "2007-02-20", "credits": 2}

    date: f.Date
    credits: Count
    charges: tuple[ChargePaid, ...] = ()

    def stream(self) -> str:
        return PAYOUTS.of(ALL)
