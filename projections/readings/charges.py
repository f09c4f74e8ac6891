"""What a choice moves on a party's bills that `balances` does not hold."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ledger.core.days import month_of, months
from ledger.core.money import to_cents
from ledger.core.wording import Message, Run
from ledger.cost_allocation.rules.readings import LATE_IN_SERVICE, UNSIGNED_REQUESTS
from ledger.crediting.rules.readings import EARLY_END
from ledger.subledger.rules.readings import LATE_INTEREST, RESETTLEMENT_INTEREST
from projections.cost_allocation.monthly_bill import monthly_bill
from projections.invoicing.correction_interest import correction_interest
from projections.settlement.inputs import Market
from projections.subledger.accounts import earning_replays
from projections.subledger.charges import first_charged

# Party, month and cents.
_Lines = Iterator[tuple[str, str, int]]


class Charge(NamedTuple):
    """A figure that a party owes the provider, and a note that says what it holds."""

    figure: str
    meaning: str
    lines: Callable[[Market, str | None], _Lines]

    def cents(self, market: Market, party: str | None) -> dict[str, Counter[str]]:
        """By party and month, through the market's day."""
        found: dict[str, Counter[str]] = {}
        for name, month, cents in self.lines(market, party):
            found.setdefault(name, Counter())[month] += cents
        return found


def _upgrade_charges(market: Market, party: str | None) -> _Lines:
    """A month counts from its last day, as its charges do in `funded`."""
    for month in months(first_charged(market), market.day + 1):
        if month.stop <= market.day + 1:
            for row in monthly_bill(market.log, month=month.label, customer=party):
                yield row.customer, month.label, to_cents(row.amount)


def _late_interest(market: Market, party: str | None) -> _Lines:
    for name, replay in earning_replays(market.log, party, market.day).items():
        replay.through(market.day)
        for month, earned in replay.interest.months.items():
            if earned.late_cents:
                yield name, month, earned.late_cents


def _resettlement_interest(market: Market, party: str | None) -> _Lines:
    for one in correction_interest(market.log, market.day):
        for name, sign in (one.line.flow.payer, 1), (one.line.flow.payee, -1):
            if name and party in (None, name):
                yield name, month_of(market.day).label, sign * one.cents


_UPGRADES = Charge(
    "upgrade_charges",
    Message(
        "Upgrade charges are what a party owes above access for all months that have ended, "
        "invoiced or not. {} shows a month's.",
        Run("allocate monthly-bill"),
    ),
    _upgrade_charges,
)
_LATE = Charge(
    "late_interest",
    "Late interest is what a party owes the provider for paying late, invoiced or not. It is "
    "worked on the invoices as they were issued.",
    _late_interest,
)
_CORRECTIONS = Charge(
    RESETTLEMENT_INTEREST.name,
    "Resettlement interest is what an invoice of that day would add for the corrections that are "
    "not yet billed. It is negative for a party that would receive it.",
    _resettlement_interest,
)
# By Reading. The others move only credits and roll-in payments, which `balances` has.
CHARGE_MOVED_BY = {
    EARLY_END.name: _UPGRADES,
    LATE_IN_SERVICE.name: _UPGRADES,
    UNSIGNED_REQUESTS.name: _UPGRADES,
    LATE_INTEREST.name: _LATE,
    RESETTLEMENT_INTEREST.name: _CORRECTIONS,
}
