"""What can happen to a party's account with the provider."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from ledger.core.days import Day, month_end


class Kind(StrEnum):
    """What a debt is for. Each kind of interest has the name of its part of an invoice."""

    PRINCIPAL = "principal"
    LATE_INTEREST = "late interest"
    PLAN_INTEREST = "instalments"


_KINDS_OF_INTEREST = {kind.value: kind for kind in (Kind.LATE_INTEREST, Kind.PLAN_INTEREST)}


def kind_of_part(part: str) -> Kind:
    return _KINDS_OF_INTEREST.get(part, Kind.PRINCIPAL)


class Owing(NamedTuple):
    """What a part of an invoice is for. An earlier month than the invoice's is a correction."""

    month: str
    kind: Kind = Kind.PRINCIPAL


class CashTotals(NamedTuple):
    received: int = 0
    paid_out: int = 0


class Bill(NamedTuple):
    """An invoice, or a credit note if its parts add up to less than nothing.

    `stated` is the cash to its date, as it told the party. It also told of `paid_out_by_issue`,
    which was sent between its date and its close. A month of the first release has no number.
    """

    day: Day
    number: str | None
    due: Day
    parts: Mapping[Owing, int]
    stated: CashTotals | None = None
    paid_out_by_issue: int = 0
    # For one of the old books: the positions of the events that brought it forward.
    brought_forward: tuple[int, ...] = ()

    @property
    def cents(self) -> int:
        return sum(self.parts.values())

    def is_for_a_month_by(self, day: Day) -> bool:
        return any(month_end(owing.month) <= day for owing in self.parts)


class CreditNotesKept(NamedTuple):
    """At a cut-over: all the party's credit notes, less all that was paid out to it."""

    day: Day
    cents: int


class Receipt(NamedTuple):
    """Cash that reached the provider. `is_returned` if the bank takes it back on a later day."""

    day: Day
    cents: int
    position: int
    invoices: tuple[str, ...] = ()
    is_returned: bool = False
    is_brought_forward: bool = False


class SumSent(NamedTuple):
    day: Day
    cents: int
    position: int


class DirectCash(NamedTuple):
    """One day's credits paid from payer to payee. `months` has what its payments named."""

    day: Day
    received_cents: int
    paid_out_cents: int
    months: Mapping[str, int] = {}


class Returned(NamedTuple):
    """The bank gave a payment back. `position` is the return's."""

    day: Day
    payment: Receipt | SumSent
    position: int


class PlanAgreed(NamedTuple):
    day: Day
    invoice: str
    instalments: int


class Disputed(NamedTuple):
    """Up to `cents` of an invoice are in dispute, first of all those for the `owings`.

    With no owings it is a payee's dispute. `closed_on` and `conceded_cents` are as now known.
    """

    day: Day
    position: int
    invoice: str
    cents: int
    owings: frozenset[Owing]
    closed_on: Day
    conceded_cents: int = 0


class DisputeEnded(NamedTuple):
    day: Day
    dispute: int
    position: int


class CancelledPart(NamedTuple):
    """What is in the dispute at that position goes first. With none, what is in no dispute does."""

    invoice: str | None
    owing: Owing
    cents: int
    dispute: int = 0


class Cancelled(NamedTuple):
    """Some items are no longer asked for. The invoice of the day `billed_on` has their credit."""

    day: Day
    position: int
    billed_on: Day
    parts: tuple[CancelledPart, ...]


AccountEntry = (
    Bill
    | CreditNotesKept
    | Receipt
    | SumSent
    | DirectCash
    | Returned
    | PlanAgreed
    | Disputed
    | DisputeEnded
    | Cancelled
)


def cash_in(entry: AccountEntry) -> CashTotals:
    """What an entry adds to the cash received from its party, and to the cash paid out to it."""
    match entry:
        case Receipt():
            return CashTotals(received=entry.cents)
        case SumSent():
            return CashTotals(paid_out=entry.cents)
        case DirectCash():
            return CashTotals(entry.received_cents, entry.paid_out_cents)
        case Returned():
            received, paid_out = cash_in(entry.payment)
            return CashTotals(-received, -paid_out)
    return CashTotals()
