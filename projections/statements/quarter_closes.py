"""Balances at the quarters' closes of long ago, which checkpoints hold already."""

from collections.abc import Mapping, Sequence

from ledger.core.days import Day, date_of, months
from ledger.crediting.rules.settlement import Checkpoint, Settlement
from projections.settlement.checkpoints import Cache
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

# By day and party, in cents.
Closes = dict[Day, dict[str, int]]


def closes_of(found: Sequence[Checkpoint], stop: Day) -> Closes:
    return {
        day: {party: totals.balance for party, totals in accounts.items()}
        for day, accounts in found
        if day < stop
    }


def completed(market: Market, known: Mapping[str, Closes], stop: Day) -> dict[str, Closes]:
    """Each upgrade's closes before `stop`: those `known`, and the rest from the cache."""
    found = {name: dict(closes) for name, closes in known.items()}

    def lacking() -> list[str]:
        return [name for name in found if not _close_days(market, name, stop) <= found[name].keys()]

    for name, cached in Cache(market).every(lacking(), stop):
        found[name] = closes_of(cached, stop) | found[name]

    def finish(settlement: Settlement) -> Closes:
        return closes_of(settlement.checkpoints, stop)

    # The cache may be damaged, or have been emptied a moment ago.
    if names := lacking():
        found |= settle(
            Market(market.log.with_cache("off"), date_of(market.day)), names, stop, finish
        )
    return found


def _close_days(market: Market, name: str, stop: Day) -> set[Day]:
    span = months(max(market.upgrades[name].funded_on, market.cutover), stop)
    return {month.stop - 1 for month in span if month.closes_quarter and month.stop <= stop}
