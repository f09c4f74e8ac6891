"""Who owes a party's unpaid credits, with overpayments kept apart.

Alder owes Mesa 3,000, and Birch has paid Mesa 500 too much. Mesa's `receivable` in `balances` is
the net 2,500, in which one payer's excess hides another's arrears. Here each has its own row.
"""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from ledger.core.days import NEVER, Day, date_of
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
    """Each row is one payer and one payee on one upgrade. It is unpaid or overpaid, never both.

    Fields:
        unpaid: This much has fallen due and is not paid.
        overpaid: This much was paid beyond what fell due.
    """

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
    market, rated = Market(log, as_of, needs_rate=False), Market(log, as_of)
    rows = unpaid_credits(market, *market.select(upgrade, party), due_through(rated))
    title = f"Unpaid credits as of {date_of(market.day)}{in_title(rated)}"
    return Table(Unpaid, rows, title, notes=[*market.notes, *left_out(rated, rows)])


def due_through(rated: Market) -> Day:
    """Cash counts through today, but a credit cannot be worked out beyond the last rate."""
    return rated.day if rated.fell_back else NEVER


def in_title(rated: Market) -> str:
    return f", of those due through {rated.day_in_a_title}" if rated.fell_back else ""


def left_out(rated: Market, rows: Iterable[Any]) -> Iterator[str]:
    if rated.fell_back and any(row.overpaid for row in rows):
        yield "A payment for a later month shows as overpaid until that month has an interest rate."


def unpaid_credits(
    market: Market, upgrades: Sequence[str], party: str | None, last_due: Day = NEVER
) -> list[Unpaid]:
    """On the market's day."""
    if not upgrades:
        return []
    scope, wanted = Scope(upgrades[0] if len(upgrades) == 1 else None, party), set(upgrades)
    credits = subledger_as_of(market.log, market.day, scope, last_due).accrued_lines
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
