"""Roll-in payments that are invoiced and not yet paid. They bear no interest.

A sponsor's own books have no invoices. There a roll-in is owed from its day, and each receipt for
it comes off the account's `rolled_in`.
"""

from collections.abc import Collection, Iterable, Iterator

from ledger.core.days import ALWAYS, Day, date_of, month_of
from ledger.crediting.aggregates.stated import is_own_books
from ledger.cutover.old_books import cutover_day
from ledger.store.view import LogView
from ledger.subledger.cancellations import bad_debts_in
from ledger.subledger.rules.lines import PROVIDER, Flow, OpenLines, charge_name
from projections.crediting.balances import accounts
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.subledger.charges import ROLL_IN, issues_with_roll_ins
from projections.subledger.lines import fold_charges
from projections.subledger.window import Scope, Window


def upgrades_by_roll_in(upgrades: Iterable[str]) -> dict[str, str]:
    """By the item that a roll-in's line has."""
    return {charge_name(ROLL_IN, upgrade): upgrade for upgrade in upgrades}


def roll_in_lines(
    log: LogView, day: Day, upgrades: Collection[str], party: str | None
) -> dict[Flow, OpenLines]:
    """By upgrade, payer and funder. Few closes have any, so it needs no snapshot."""
    if is_own_books(log):
        return _in_own_books(Market(log, date_of(day), needs_rate=False), upgrades, party)
    issues = issues_with_roll_ins(log, day)
    if not (issues or ALWAYS <= cutover_day(log) <= day):
        return {}
    names = upgrades_by_roll_in(upgrades)
    flows, charges = {}, fold_charges(Window(log, Scope(party=party), last=day), {}, issues).lines
    for flow, month, cents in _lost_and_not_billed(log, day):
        charges.get(flow, OpenLines()).invoice(day, month, cents)
    for flow, lines in charges.items():
        if flow.item not in names or not lines.is_open:
            continue
        if flow.payee == PROVIDER:
            # What the provider owes is invoiced to the funder as a charge below zero.
            flows[Flow(names[flow.item], PROVIDER, flow.payer)] = OpenLines(
                lines.refunds, lines.unpaid
            )
        else:
            flows[flow._replace(item=names[flow.item])] = lines
    return flows


def _lost_and_not_billed(log: LogView, day: Day) -> Iterator[tuple[Flow, str, int]]:
    """A funder has lost a bad debt from its day, though only a later close cancels the line."""
    spelt = speller(log)
    for debt in bad_debts_in(log):
        is_billed = debt.is_billed(log, day)
        if debt.entry.day <= day and not (is_billed or debt.provider_pays):
            for _, (item, payer, payee), month, cents in debt.cancelled():
                yield Flow(item, spelt(payer), spelt(payee)), month, cents


def _in_own_books(
    market: Market, upgrades: Collection[str], party: str | None
) -> dict[Flow, OpenLines]:
    terms = (one for name, one in market.upgrades.items() if name in upgrades)
    past = [one.name for one in terms if one.rolled_in and one.ends <= market.day]
    return {
        Flow(one.name, PROVIDER, funder): OpenLines({month_of(one.ends).label: totals.rolled_in})
        for one, funder, totals in accounts(market, past, party)
        if totals.rolled_in
    }
