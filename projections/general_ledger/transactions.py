"""What every book of the double-entry view is made of."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from ledger.core.days import Day

# A heading, and for some headings a party. Each book has its own set.
Account = tuple[str, str | None]


class Transaction(NamedTuple):
    """`account` rises by `cents`, and `other` falls by as much."""

    day: Day
    description: str
    position: int | None
    account: Account
    other: Account
    cents: int


class Book(Protocol):
    """An upgrade's book, or with none the provider's. `closing` is right after `transactions`."""

    day: Day

    @property
    def upgrade(self) -> str | None: ...

    def transactions(self) -> Iterator[Transaction]: ...

    def closing(self) -> dict[Account, int]: ...
