"""Who owes a party's unpaid credits, with overpayments kept apart.

Alder owes Mesa 3,000, and Birch has paid Mesa 500 too much. Mesa's `receivable` in `balances` is
the net 2,500, in which one payer's excess hides another's arrears. Here each has its own row.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.money import dollars
from ledger.store.view import LogView
from ledger.subledger.rules.lines import OpenLines
from projections.crediting.credits import Payer
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Column, Table
from projections.settlement.inputs import Market
from projections.subledger.roll_ins import roll_in_lines
from projections.subledger.subledger import subledger_as_of
from projections.subledger.window import Scope


class Unpaid(NamedTuple):
    """Credits that have fallen due and are not paid, or were paid beyond that. Never both."""

    upgrade: str
    payer: Payer
    payee: str
    unpaid: Decimal
    overpaid: Annotated[Decimal, Column(optional=True)]
    roll_in_unpaid: Annotated[Decimal, Column("Roll-in unpaid", optional=True)]


class GrossBalances(NamedTuple):
    """Unpaid and overpaid, kept apart, and each zero or more."""

    receivable: Decimal
    payable: Decimal
    overpaid_to_it: Decimal
    overpaid_by_it: Decimal
    roll_in_to_it: Decimal
    roll_in_from_it: Decimal


def unpaid(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[Unpaid]:
    """Who owes whom the credits that are unpaid, and who has paid whom too much."""
    market = Market(log, as_of)
    rows = unpaid_credits(market, *market.select(upgrade, party))
    return Table(Unpaid, rows, f"Unpaid credits as of {date_of(market.day)}", notes=market.notes)


def unpaid_credits(market: Market, upgrades: Sequence[str], party: str | None) -> list[Unpaid]:
    """On the market's day."""
    if not upgrades:
        return []
    scope, wanted = Scope(upgrades[0] if len(upgrades) == 1 else None, party), set(upgrades)
    credits = subledger_as_of(market.log, market.day, scope).accrued_lines
    roll_ins, none = roll_in_lines(market.log, market.day, wanted, party), OpenLines()
    rows = []
    for flow in sorted(flow for flow in credits.keys() | roll_ins.keys() if flow.item in wanted):
        cents, roll_in = credits.get(flow, none).owed_cents, roll_ins.get(flow, none).owed_cents
        if cents or roll_in:
            amounts = map(dollars, (max(cents, 0), max(-cents, 0), roll_in))
            rows.append(Unpaid(flow.item, flow.payer or None, flow.payee, *amounts))
    return rows


def gross_balances(rows: Iterable[Unpaid], party: str) -> GrossBalances:
    rows, nothing = list(rows), dollars(0)
    to_it = [row for row in rows if row.payee == party]
    from_it = [row for row in rows if row.payer == party]
    # A roll-in that was paid and then corrected down is owed back.
    roll_ins = [*(row.roll_in_unpaid for row in to_it), *(-row.roll_in_unpaid for row in from_it)]
    return GrossBalances(
        receivable=sum((row.unpaid for row in to_it), nothing),
        payable=sum((row.unpaid for row in from_it), nothing),
        overpaid_to_it=sum((row.overpaid for row in to_it), nothing),
        overpaid_by_it=sum((row.overpaid for row in from_it), nothing),
        roll_in_to_it=sum((amount for amount in roll_ins if amount > 0), nothing),
        roll_in_from_it=sum((-amount for amount in roll_ins if amount < 0), nothing),
    )
