"""How a tariff other than Attachment Z2 plugs into the bill.

A subject that charges anything has a module `projections/NAME/tariff.py` with a `TARIFF`. It gives
a month's charges and the gaps in them, the events to suspect when one of them changes, and what its
events make stale. Nothing in the subledger, in invoicing or in `staleness` names a tariff.

Those modules load whenever an event has been posted, so each imports its reports only to run them.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import NamedTuple, Protocol

from ledger.core.days import ALWAYS, Day
from ledger.core.doubts import DoubtKind
from ledger.core.readings import Reading
from ledger.store.entry import Entry
from ledger.store.view import LogView
from ledger.subjects import parts
from projections.settlement.inputs import Market


class ChargeKey(NamedTuple):
    """Which charge it is, from one close to the next. Any field after `part` may be empty.

    It is owed to the provider, unless it has another `payer` or `payee` than its party.
    """

    month: str
    party: str
    part: str
    item: str = ""
    code: str = ""
    payer: str = ""
    payee: str = ""


class Charge(NamedTuple):
    """`cents` is negative where the party is owed."""

    key: ChargeKey
    description: str
    cents: int
    quantity: Decimal | None = None
    unit: str | None = None
    rate: Decimal | None = None

    @property
    def in_words(self) -> str:
        if self.quantity is None or self.rate is None:
            return self.description
        return f"{self.description}: {self.quantity:,f} {self.unit} at {self.rate:,f}"


class Waiting(NamedTuple):
    """A party's charges of one part and month, which cannot be worked out for lack of an input."""

    month: str
    party: str
    part: str


class Gap(NamedTuple):
    """Something that is lacking, so that a close knows some of a month's charges to be wrong.

    `matter` names it, in the same words for as long as it lasts. With no `party` it is about every
    party's charges, and with no `item` about every item of its part. `cents` is the sum at stake.
    """

    kind: DoubtKind
    month: str
    party: str
    part: str
    item: str
    matter: str
    cause: str
    cents: int | None = None
    accepting: str = "bills it as it stands"
    # A warning among the month's charges that is true only if these are billed.
    if_billed: str = ""

    def covers(self, key: ChargeKey) -> bool:
        is_its = self.party in ("", key.party) and self.item in ("", key.item)
        return is_its and (self.month, self.part) == (key.month, key.part)


@dataclass
class MonthsCharges:
    """`waiting` has the cause of each wait. Only a close `wants_gaps`, which take work to find."""

    wants_gaps: bool = False
    gaps: list[Gap] = field(default_factory=list)
    charges: list[Charge] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    waiting: dict[Waiting, str] = field(default_factory=dict)

    @property
    def is_billable(self) -> bool:
        return bool(self.waiting) or any(charge.cents for charge in self.charges)


class Suspects(NamedTuple):
    """The events of these streams that are dated from `first` through `last`."""

    streams: Iterable[str]
    last: Day
    first: Day = ALWAYS


class ChangedStreams(Protocol):
    """The streams that have had events since a charge was issued."""

    def of_kinds(self, *kinds: str) -> list[str]: ...

    def on_upgrades_of(self, party: str) -> list[str]: ...


# A stream, a type of event in it, and the earliest day of those that were posted or reversed.
Change = tuple[str, str, Day]


class Tariff:
    # Its part of a bill, that part's place there, and the provider's account for its income.
    part: str
    place: int
    income_account: str
    # The Readings whose reach among the upgrades is for its `stale_upgrades` to say.
    readings: Collection[Reading] = ()

    def add_charges(self, log: LogView, month: str, party: str | None, to: MonthsCharges) -> None:
        """Those of one party, or of all. They may not depend on any payment."""
        raise NotImplementedError

    def first_days(self, market: Market) -> Iterable[Day]:
        """It charges nothing for a day before the earliest of these."""
        raise NotImplementedError

    def suspects(self, key: ChargeKey, changed: ChangedStreams) -> Iterator[Suspects]:
        """What can have changed a charge, likeliest first.

        The first that has an event is told. A later one's events are told if they move the charge.
        """
        raise NotImplementedError

    def stale_days(self, market: Market, changes: Sequence[Change], since: int) -> Iterable[Day]:
        """Its charges are out of date from the earliest of these. It may err early, never late."""
        raise NotImplementedError

    def stale_upgrades(
        self, market: Market, changes: Sequence[Change], settings: Collection[Entry]
    ) -> Iterable[tuple[str, Day]]:
        """If it bears on credits: each upgrade that the changes reach through it, and from when.

        `settings` are the parameters and the choices of Reading among those changes.
        """
        return ()

    def holders(self, log: LogView) -> Mapping[str, str]:
        """The party of each agreement, where its events name only the agreement."""
        return {}


@cache
def tariffs() -> dict[str, Tariff]:
    """By their parts of a bill, in its order."""
    every: list[Tariff] = [module.TARIFF for module in parts("projections.{}.tariff")]
    return {tariff.part: tariff for tariff in sorted(every, key=lambda tariff: tariff.place)}
