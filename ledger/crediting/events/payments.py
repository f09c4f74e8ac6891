"""The cash that pays credits."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar

from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event

PAYMENTS = StreamKind("payments", Stale.CREDITS | Stale.PAYOUTS)


class BetweenParties(Event):
    """A sum on an upgrade, from a payer or the provider to a payee.

    Fields:
        outside_payer: This payer has no account: it is the owner that repays, or any other in a
            sponsor's own books. Leave it blank, since the ledger fills it in from `payer`.
    """

    written_by_ledger: ClassVar[tuple[str, ...]] = ("outside_payer",)

    if TYPE_CHECKING:
        # Each event declares these itself, since the order of its fields is stored.
        upgrade: str
        payee: str
        amount: Decimal
        payer: str | None

    def conflicts(self) -> Iterator[Conflict]:
        if not self.amount:
            yield Conflict("amount", "It is zero.", "Give the amount, or leave the row out.")
        if self.payer == self.payee:
            yield Conflict("payer", "It is the payee too.", "Nobody pays itself. Check both.")

    def mentions(self) -> Iterable[tuple[str, str]]:
        named = ("upgrade", self.upgrade), ("party", self.payee)
        return named if self.payer is None else (*named, ("party", self.payer))


class CreditPaid(BetweenParties, name="CreditPaid"):
    """A credit was paid, by a network customer or out of point-to-point revenue.

    Fields:
        date: The cash reached the payee on this day.
        upgrade: The credit is for this upgrade.
        payee: This party received the cash.
        amount: The payee received this much. It cannot be zero, and a negative amount is a refund.
        payer: This network customer paid. Leave it blank if the cash came from point-to-point
            revenue. For an advance, leave it blank or name the upgrade's owner.
        for_month: The cash pays the credit of this month. If it is blank, the cash pays the oldest.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {
        "date": "2007-02-15",
        "upgrade": "U1",
        "payee": "PS1",
        "amount": "33333.33",
        "payer": "A",
    }
    indexed_by: ClassVar[tuple[str, ...]] = ("upgrade", "payee", "payer")
    once_unread: ClassVar[tuple[str, ...]] = ("for_month",)

    date: f.Date
    upgrade: f.Name
    payee: f.Party
    amount: f.Money
    payer: f.Party | None = None
    for_month: f.MonthLabel | None = None
    outside_payer: f.Name | None = None

    def stream(self) -> str:
        return PAYMENTS.of(self.upgrade)
