"""The report `balances`: crediting's accounts, with the roll-in payments that are still to come."""

from collections import Counter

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
    if rolled_in := {row.upgrade for row in table if row.rolled_in}:
        # Most ledgers have no roll-in, and their balances start sooner without the subledger.
        from projections.subledger.roll_ins import roll_in_lines

        unpaid = Counter[tuple[str, str]]()
        for flow, lines in roll_in_lines(log, Market(log, as_of).day, rolled_in, None).items():
            unpaid[flow.item, flow.payee] += lines.invoiced_cents
        table[:] = (
            row._replace(roll_in_unpaid=dollars(unpaid[row.upgrade, row.party])) for row in table
        )
    return table
