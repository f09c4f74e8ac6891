"""How much of a roll-in's payment is still to come.

An upgrade was rolled in last March, for 6,000,000, and its owner has paid 4,000,000 of the invoice.
The other 2,000,000 is still to come. So is the whole, if March has no invoice yet.
"""

from collections import Counter

from ledger.crediting.aggregates.stated import is_own_books
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.model import Upgrade
from ledger.cutover.old_books import cutover_day
from projections.forecast.outlook import Outlook
from projections.invoicing.roll_ins import roll_in_payer
from projections.subledger.charges import ROLL_IN, issued_charges, issues_with_roll_ins
from projections.subledger.roll_ins import roll_in_lines


class RollIns:
    """What was invoiced by the start, and what is unpaid of that, by upgrade and funder."""

    def __init__(self, outlook: Outlook) -> None:
        market, start = outlook.market, outlook.start
        self._market, self._start, log = market, start, market.log
        self._invoiced, self._unpaid = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
        upgrades = (market.upgrades[name] for name in outlook.upgrades)
        if not (past := {one.name for one in upgrades if one.rolled_in and one.ends <= start}):
            return
        for issue in issues_with_roll_ins(log, start):
            for charge in issued_charges(log, issue.day(), issue.day()):
                if charge.key.part == ROLL_IN and not charge.key.payee:
                    self._invoiced[charge.key.item, charge.key.party] -= charge.cents
        for flow, lines in roll_in_lines(log, start, past, None).items():
            self._unpaid[flow.item, flow.payee] += lines.invoiced_cents

    def cents_to_come(self, upgrade: Upgrade, funder: str, end: Totals) -> int:
        lost = upgrade.roll_in_lost(funder) if upgrade.ends <= self._start else 0
        if not (end.rolled_in or lost) or roll_in_payer(self._market, upgrade.name) == funder:
            return 0
        if is_own_books(self._market.log):
            # What has been received of it has already come off.
            return end.rolled_in
        cents = self._unpaid[upgrade.name, funder]
        # The old books billed an earlier one, and brought forward what was unpaid of it.
        if upgrade.ends > cutover_day(self._market.log):
            cents += end.rolled_in + lost - self._invoiced[upgrade.name, funder]
        # An owner's cash that was recorded as a credit paid has come all the same.
        return max(0, cents - max(0, -end.receivable))
