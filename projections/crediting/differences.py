"""Which figures differ between two views of the log."""

import datetime as dt
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.core.money import dollars
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.net_rr import net_rr_cents
from ledger.crediting.rules.settlement import Settlement
from ledger.store.view import LogView
from projections.crediting.balances import Balance, balance_row, holders_of
from projections.crediting.net_rr import apportionments
from projections.settlement.inputs import Market
from projections.settlement.settle import settle
from projections.settlement.staleness import touched_since

FIGURES = tuple(name for name in Balance._fields[2:] if name not in ("status", "ends", "owner"))
NET_RR = "net_rr"

# By upgrade and party, then by the figure's name.
Figures = dict[tuple[str, str], dict[str, Decimal]]


class Difference(NamedTuple):
    upgrade: str
    party: str
    figure: str
    before: Decimal
    after: Decimal
    change: Decimal


def differences(before: LogView, after: LogView, as_of: dt.date) -> Iterator[Difference]:
    """In `balances`. Only the upgrades that the events in between can have touched are settled."""
    later = Market(after, as_of)
    moved = set(touched_since(later, before.position))
    return compare(figures(Market(before, as_of), moved), figures(later, moved))


def figures(market: Market, upgrades: set[str], *, net_rr: bool = False) -> Figures:
    """Those of `balances`, and on request the net RR, for such of the upgrades as are funded."""
    names = sorted(upgrades & market.upgrades.keys())
    return figures_of(market, settle(market, names, market.day, Settlement.totals), net_rr=net_rr)


def figures_of(
    market: Market, settled: Mapping[str, dict[str, Totals]], *, net_rr: bool
) -> Figures:
    """From each upgrade's accounts on the market's day."""
    found: Figures = {}
    for name, accounts in settled.items():
        for party, totals in holders_of(market.upgrades[name], accounts, market.day, None):
            row = balance_row(market.upgrades[name], party, totals, market.day)
            found[name, party] = {figure: getattr(row, figure) for figure in FIGURES}
    for name, apportionment in apportionments(market, [*settled]).items() if net_rr else ():
        for party, cents in net_rr_cents(apportionment).items():
            found.setdefault((name, party), {})[NET_RR] = dollars(cents)
    return found


def compare(old: Figures, new: Figures) -> Iterator[Difference]:
    for key in sorted(old.keys() | new.keys()):
        for figure in (*FIGURES, NET_RR) if old.get(key) != new.get(key) else ():
            was, now = (side.get(key, {}).get(figure, dollars(0)) for side in (old, new))
            if was != now:
                yield Difference(*key, figure, was, now, now - was)
