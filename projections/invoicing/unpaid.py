"""Who owes a party's unpaid credits, with overpayments kept apart.

An account's `receivable` is one net figure, in which one payer's excess hides another's arrears.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, date_of, month_of, months
from ledger.core.money import dollars
from ledger.invoicing.issued import closed_months
from ledger.invoicing.rules.open_items import Flow
from ledger.store.view import LogView
from projections.crediting.credits import credit_lines
from projections.invoicing.causes import last_stated
from projections.invoicing.forward.following import books_after
from projections.invoicing.invoices import Payer, Scope
from projections.invoicing.spellings import speller
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Column, Table
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched


class Unpaid(NamedTuple):
    """What has fallen due and is not paid, or what was paid beyond that. One of the two is 0."""

    upgrade: str
    payer: Payer
    payee: str
    unpaid: Decimal
    overpaid: Annotated[Decimal, Column(optional=True)]


class Apart(NamedTuple):
    """None is negative."""

    receivable: Decimal
    payable: Decimal
    overpaid_to_it: Decimal
    overpaid_by_it: Decimal


def unpaid(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[Unpaid]:
    """Who owes whom the credits that are unpaid, and who has paid whom too much."""
    market = Market(log, as_of)
    rows = unpaid_credits(market, *market.select(upgrade, party)) or []
    return Table(Unpaid, rows, f"Unpaid credits as of {date_of(market.day)}", notes=market.notes)


def unpaid_credits(
    market: Market, upgrades: Sequence[str], party: str | None, most_days: int | None = None
) -> list[Unpaid] | None:
    """On the market's day. None if more than `most_days` of history would be settled again."""
    if most_days is not None:
        firsts = _firsts_to_settle(market, upgrades).values()
        if sum(market.day - day for day in firsts) > most_days:
            return None
    dues = Dues(market, upgrades, party)
    by_first: dict[Day, list[str]] = defaultdict(list)
    for name, first in dues.firsts.items():
        by_first[first].append(name)
    due = Counter[Flow]()
    for first, names in by_first.items():
        lines = (
            credit_lines(market, names, first, party, warn_from=NEVER)[0]
            if first <= market.day
            else []
        )
        for _, upgrade, payer, payee, cents in lines:
            due[upgrade, payer, payee] += cents
    return dues.unpaid(due)


class Dues:
    """A closed month that no later event touches is read from its invoices.

    `firsts` has the day from which each upgrade's lines must be worked out instead.
    """

    def __init__(self, market: Market, upgrades: Sequence[str], party: str | None) -> None:
        self._market, self._party = market, party
        scope = Scope(upgrades[0] if len(upgrades) == 1 else None, party)
        self._books = books = books_after(market.log, scope, market.day + 1)
        firsts = _firsts_to_settle(market, upgrades)
        self.firsts = {name: max(first, books.first(name)) for name, first in firsts.items()}

    def unpaid(self, due_since: Mapping[Flow, int]) -> list[Unpaid]:
        market, party, books = self._market, self._party, self._books
        cents, spelt = Counter(due_since), speller(market.log)
        for flow, before in books.carried():
            cents[flow] += before.standing.owed_cents * (flow[0] in self.firsts)
        for _, (upgrade, payer, payee), was, now in books.unsettled():
            cents[upgrade, spelt(payer), spelt(payee)] += (now - was) * (upgrade in self.firsts)
        spans = {
            name: (month_of(books.first(name)).label, month_of(first).label)
            for name, first in self.firsts.items()
        }
        for close in books.closes():
            for month, upgrade, payer, payee, amount in close.lines:
                first, stop = spans.get(upgrade, ("", ""))
                if first <= month < stop:
                    cents[upgrade, spelt(payer), spelt(payee)] += amount
        for upgrade in self.firsts:
            for _, payee, paid_by, amount, _ in market.payments(upgrade, books.first(upgrade)):
                if party in (None, paid_by, payee):
                    cents[upgrade, paid_by or "", payee] -= amount
        return [
            Unpaid(upgrade, payer or None, payee, dollars(max(amount, 0)), dollars(max(-amount, 0)))
            for (upgrade, payer, payee), amount in sorted(cents.items())
            if amount
        ]


def apart(rows: Iterable[Unpaid], party: str | None = None) -> Apart:
    """A party's sums, or with none, those of all parties."""
    sums = [dollars(0)] * 4
    for row in rows:
        sides = party in (None, row.payee), bool(row.payer) and party in (None, row.payer)
        for side in (side for side, is_its in enumerate(sides) if is_its):
            sums[side] += row.unpaid
            sums[side + 2] += row.overpaid
    return Apart(*sums)


def _firsts_to_settle(market: Market, upgrades: Sequence[str]) -> dict[str, Day]:
    log, done = market.log, set(closed_months(market.log))
    stale = touched(market, log.changes_since(last_stated(log, max(done)))) if done else {}
    return {name: _first_to_settle(market, name, done, stale) for name in upgrades}


def _first_to_settle(market: Market, name: str, done: set[str], stale: dict[str, Day]) -> Day:
    """The first day of the first month that is open, changed since its close, or not over."""
    live = month_of(market.upgrades[name].live_from).first
    stop = month_of(max(live, min(stale.get(name, NEVER), market.day + 1))).first
    return next((month.first for month in months(live, stop) if month.label not in done), stop)
