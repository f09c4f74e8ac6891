"""What the lines hand up to each party, summed over all upgrades.

If Alder pays Mesa 18,000 on Elm and Bluff 12,000 on Yew directly on one day, Alder's account needs
only "30,000 for January, on 14 February". Sums can be taken apart again, so one upgrade's part can
be replaced without reading the others.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

import msgspec

from ledger.core.days import Day


class Figure(StrEnum):
    # Paid straight to a payee, as far as that settled invoiced lines: by payer, and by payee.
    PAID_DIRECTLY = "paid directly"
    RECEIVED_DIRECTLY = "received directly"
    # What payouts paid to a party's lines, less what they paid on its own. It has no day.
    FROM_PAYOUTS = "from payouts"
    # Its net credit lines in a close, where the invoice's total does not give them by month.
    BILLED = "billed"
    # The credits to and from it that fell due with no invoice.
    UNINVOICED = "uninvoiced"
    # Of those: what it owes other parties less what they owe it, the negative of what the provider
    # owes it, and what it has paid directly less what it was paid.
    UNINVOICED_NET = "uninvoiced net"
    UNINVOICED_BY_PROVIDER = "uninvoiced by provider"
    PAID_UNINVOICED = "paid uninvoiced"
    # These are kept under the provider: all of those, and its own credits paid outside a payout.
    ALL_UNINVOICED = "all uninvoiced"
    PAID_BY_PROVIDER = "paid by provider"


class Total(NamedTuple):
    day: Day
    month: str
    cents: int


_TOTALS = msgspec.json.Decoder(list[Total])


class Tally:
    """Totals while they are being added up."""

    def __init__(self) -> None:
        self._cents: dict[tuple[Figure, str, str], dict[Day, int]] = defaultdict(dict)

    def add(self, figure: Figure, party: str, day: Day, month: str, cents: int) -> None:
        by_day = self._cents[figure, party, month]
        by_day[day] = by_day.get(day, 0) + cents

    def merge(self, other: "Tally", sign: int = 1) -> None:
        for key, added in other._cents.items():
            by_day = self._cents[key]
            for day, cents in added.items():
                by_day[day] = by_day.get(day, 0) + sign * cents

    def by_party(self) -> dict[tuple[Figure, str], list[Total]]:
        """Without those that come to nothing."""
        totals: dict[tuple[Figure, str], list[Total]] = defaultdict(list)
        for (figure, party, month), by_day in self._cents.items():
            totals[figure, party] += (Total(day, month, c) for day, c in by_day.items() if c)
        return totals


class StoredTotals(msgspec.Struct):
    """By figure and party. Each list stays as JSON until it is asked for, which few are."""

    lists: dict[Figure, dict[str, msgspec.Raw]] = {}

    def parties(self, figure: Figure) -> set[str]:
        return set(self.lists.get(figure, ()))

    def of(self, figure: Figure, party: str) -> list[Total]:
        stored = self.lists.get(figure, {}).get(party)
        return _TOTALS.decode(stored) if stored else []

    def plus(self, changes: Mapping[tuple[Figure, str], list[Total]]) -> "StoredTotals":
        lists = {figure: dict(self.lists.get(figure, {})) for figure in Figure}
        for (figure, party), added in changes.items():
            sums = Counter[tuple[Day, str]]()
            for day, month, cents in (*self.of(figure, party), *added):
                sums[day, month] += cents
            lists[figure].pop(party, None)
            if totals := [(*key, cents) for key, cents in sorted(sums.items()) if cents]:
                lists[figure][party] = msgspec.Raw(msgspec.json.encode(totals))
        return StoredTotals(lists)
