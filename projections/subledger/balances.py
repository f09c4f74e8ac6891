"""The report `balances`: crediting's accounts, with the roll-in payments that are still to come."""

from collections import Counter

from ledger.core.days import Day
from ledger.core.money import dollars
from ledger.store.view import LogView
from projections.crediting import balances as crediting
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Table
from projections.settlement.inputs import Market


def balances(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[crediting.Balance]:
    """Each account's unpaid balance with interest, and its credits due and unpaid."""
    table = crediting.balances(log, as_of=as_of, upgrade=upgrade, party=party)
    table[:] = with_unpaid_roll_ins(log, table, Market(log, as_of).day)
    return table


def with_unpaid_roll_ins(
    log: LogView, rows: list[crediting.Balance], day: Day
) -> list[crediting.Balance]:
    if not (
        rolled_in := {row.upgrade for row in rows if row.rolled_in or row.status == "rolled_in"}
    ):
        return rows
    # Most ledgers have no roll-in, and their balances start sooner without the subledger.
    from projections.subledger.roll_ins import roll_in_lines

    unpaid = Counter[tuple[str, str]]()
    for flow, lines in roll_in_lines(log, day, rolled_in, None).items():
        unpaid[flow.item, flow.payee] += lines.invoiced_cents
    return [row._replace(roll_in_unpaid=dollars(unpaid[row.upgrade, row.party])) for row in rows]
