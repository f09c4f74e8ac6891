"""How much of a past roll-in has been paid. The rest is cash that is still to come.

An upgrade was rolled in last March, for 6,000,000, and its owner has paid 4,000,000 of the invoice.
The other 2,000,000 is still to come. So is the whole, if March has no invoice yet.
"""

from collections import Counter

from projections.forecast.outlook import Outlook
from projections.subledger.charges import ROLL_IN, issued_charges, issues_with_roll_ins
from projections.subledger.roll_ins import roll_in_lines


def paid_by_the_start(outlook: Outlook) -> Counter[tuple[str, str]]:
    """By upgrade and funder: what was invoiced, less what is unpaid of that."""
    log, start, paid = outlook.market.log, outlook.start, Counter[tuple[str, str]]()
    upgrades = (outlook.market.upgrades[name] for name in outlook.upgrades)
    if not (names := {one.name for one in upgrades if one.rolled_in and one.ends <= start}):
        return paid
    for issue in issues_with_roll_ins(log, start):
        for charge in issued_charges(log, issue.day(), issue.day()):
            if charge.key.part == ROLL_IN and not charge.key.payee:
                paid[charge.key.item, charge.key.party] -= charge.cents
    for flow, lines in roll_in_lines(log, start, names, None).items():
        paid[flow.item, flow.payee] -= lines.invoiced_cents
    return paid
