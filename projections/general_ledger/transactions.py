"""What every book of the double-entry view is made of."""

from collections import Counter
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple, Protocol

from ledger.core.days import Day, month_of

# A heading, and for some headings a party. Each book has its own set.
Account = tuple[str, str | None]
_GONE = " (taken back)"


class Kind(StrEnum):
    """A kind of movement in the provider's book. Each is a column of its roll-forward."""

    BROUGHT_FORWARD = "brought_forward"
    INVOICED = "invoiced"
    ACCRUED = "accrued"
    RECEIVED = "received"
    PAID_OUT = "paid_out"
    RETURNED = "returned"
    PAID_DIRECTLY = "paid_directly"
    OTHER = "other"


class Transaction(NamedTuple):
    """`account` rises by `cents`, and `other` falls by as much.

    Only an invoice's correction of an earlier month has a `for_month`. One that `is_accrual` is in
    the accrued accounts alone.
    """

    day: Day
    description: str
    position: int | None
    account: Account
    other: Account
    cents: int
    kind: Kind = Kind.OTHER
    for_month: str = ""
    is_accrual: bool = False

    @property
    def month(self) -> str:
        return self.for_month or month_of(self.day).label

    def sides(self) -> tuple["Transaction", "Transaction"]:
        """Itself, and the same as `other` sees it."""
        return self, self._replace(account=self.other, other=self.account, cents=-self.cents)


class Book(Protocol):
    """An upgrade's book, or with none the provider's. `closing` is right after `transactions`."""

    day: Day

    @property
    def upgrade(self) -> str | None: ...

    def transactions(self) -> Iterator[Transaction]: ...

    def closing(self) -> dict[Account, int]: ...


def balances_of(transactions: Iterable[Transaction]) -> Counter[Account]:
    """Debits are positive."""
    sums = Counter[Account]()
    for one in transactions:
        sums[one.account] += one.cents
        sums[one.other] -= one.cents
    return sums


def changed_between(was: list[Transaction], now: list[Transaction]) -> list[Transaction]:
    """What must be added to the first to give the second, in order of date."""
    cents = Counter[Transaction]()
    for sign, transactions in ((-1, was), (1, now)):
        for one in transactions:
            cents[one._replace(cents=0)] += sign * one.cents
    standing = {one._replace(cents=0) for one in now}
    changes = (
        one._replace(cents=change, description=one.description + ("" if one in standing else _GONE))
        for one, change in cents.items()
        if change
    )
    return sorted(changes, key=lambda one: one.day)
