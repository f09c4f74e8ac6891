"""Roll-in payments that are invoiced and not yet paid. They bear no interest."""

from collections.abc import Collection

from ledger.core.days import ALWAYS, Day
from ledger.cutover.old_books import cutover_day
from ledger.store.view import LogView
from ledger.subledger.rules.lines import PROVIDER, Flow, OpenLines, charge_name
from projections.subledger.charges import ROLL_IN, issues_with_roll_ins
from projections.subledger.lines import fold_charges
from projections.subledger.window import Scope, Window


def roll_in_lines(
    log: LogView, day: Day, upgrades: Collection[str], party: str | None
) -> dict[Flow, OpenLines]:
    """By upgrade, payer and funder. Few closes have any, so it needs no snapshot."""
    issues = issues_with_roll_ins(log, day)
    if not (issues or ALWAYS <= cutover_day(log) <= day):
        return {}
    names = {charge_name(ROLL_IN, upgrade): upgrade for upgrade in upgrades}
    flows = {}
    for flow, lines in fold_charges(
        Window(log, Scope(party=party), last=day), {}, issues
    ).lines.items():
        if flow.item not in names:
            continue
        if flow.payee == PROVIDER:
            # What the provider owes is invoiced to the funder as a charge below zero.
            flows[Flow(names[flow.item], PROVIDER, flow.payer)] = OpenLines(
                lines.refunds, lines.unpaid
            )
        else:
            flows[flow._replace(item=names[flow.item])] = lines
    return flows
