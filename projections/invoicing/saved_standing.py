"""The saved standing: that of every flow, charge and account at the close of one quarter."""

from collections import Counter
from typing import NamedTuple

import msgspec

from ledger.core.days import ALWAYS, Day
from ledger.invoicing.rules.account import Brought
from ledger.invoicing.rules.open_items import SQUARE, Flow, Standing

# Month, flow, cents issued and cents now due.
Compared = tuple[str, Flow, int, int]
# Month, party, part, item and code; then a description, and cents.
ChargeRow = tuple[tuple[str, str, str, str, str], str, int]

# The sums kept by party and day. Those of UNINVOICED are kept for ALL_PARTIES too.
RECEIVED, PAID_OUT, UNINVOICED, IN_PAYOUTS = "received", "paid out", "uninvoiced", "in payouts"
ALL_PARTIES = "\n"


class Carried(NamedTuple):
    """One flow. `latest` is the last month billed on it and its cents.

    `refund_month` is the last month that a line was taken off.
    """

    standing: Standing = SQUARE
    latest: tuple[str, int] = ("", 0)
    refund_month: str = ""
    paid_directly: bool = False


class CarriedUpgrade(NamedTuple):
    """`unsettled` are its closed months' lines that differ, or that a later close corrects."""

    flows: list[tuple[str, str, Carried]]
    unsettled: list[Compared]


class Sums(msgspec.Struct):
    """Cents by kind, party and day. None is zero."""

    cents: dict[str, dict[str, dict[Day, int]]] = {}

    def of(self, kind: str) -> dict[str, dict[Day, int]]:
        return self.cents.get(kind, {})

    def add(self, kind: str, party: str, cents: dict[Day, int], sign: int = 1) -> None:
        parties = self.cents.pop(kind, {})
        days = Counter(parties.pop(party, {}))
        (days.update if sign > 0 else days.subtract)(cents)
        if party and (kept := {day: amount for day, amount in days.items() if amount}):
            parties[party] = kept
        if parties:
            self.cents[kind] = parties

    def merge(self, other: "Sums", sign: int = 1) -> None:
        for kind, parties in other.cents.items():
            for party, cents in parties.items():
                self.add(kind, party, cents, sign)

    def copy(self) -> "Sums":
        return Sums({kind: dict(parties) for kind, parties in self.cents.items()})


class CarriedCharges(msgspec.Struct):
    """Charges that were issued just as they are now worked out are in neither list.

    The months in `unworked` lack an input, and those in `uncharged` are open and have no charge.
    """

    issued: list[ChargeRow] = []
    due: list[ChargeRow] = []
    unworked: list[str] = []
    uncharged: list[str] = []
    flows: list[tuple[Flow, Carried]] = []


class ToDate(NamedTuple):
    """The cash that a party's invoice of some day took into account."""

    day: Day
    received_cents: int
    paid_out_cents: int


class SavedStanding(msgspec.Struct):
    """`first` is the first day that is not brought forward. Upgrades in `left_out`, and the
    accounts of parties in `whole`, are worked from the start all the same.
    """

    first: Day = ALWAYS
    spellings: dict[str, str] = {}
    upgrades: dict[str, CarriedUpgrade] = {}
    left_out: set[str] = set()
    sums: Sums = msgspec.field(default_factory=Sums)
    charges: CarriedCharges = msgspec.field(default_factory=CarriedCharges)
    accounts: dict[str, Brought] = {}
    whole: set[str] = set()
    to_date: dict[str, ToDate] = {}
    invoices: int = 0

    @property
    def day(self) -> Day:
        return self.first - 1


NOTHING = SavedStanding()
