"""Cash that has moved beyond what fell due: which of it stays, and which is paid back.

Cash that is ahead at the start stays where it is, and covers the next credits. A negative credit is
another matter, since it is owed like any other. Mesa has had 500 too much. The next credit of 200
brings it nothing, and it then pays back the whole of a credit of -900:

>>> ahead = CashAhead({"Mesa": 500})
>>> ahead.cents_to_move("Mesa", -300, -300), ahead.cents_to_move("Mesa", -1200, -1200)
(0, -900)
"""

from collections import Counter
from collections.abc import Mapping

from ledger.core.days import Day
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.model import Upgrade


class CashAhead(dict[str, int]):
    """By party, on one side of its account: the cents that later credits have yet to use up."""

    def cents_to_move(self, party: str, unpaid_then: int, unpaid_now: int) -> int:
        """Of what had fallen due by some day. A later credit of the other sign cancels it."""
        ahead = self.pop(party, 0)
        if unpaid_then > 0 and unpaid_now > 0:
            return unpaid_then if unpaid_then < unpaid_now else unpaid_now
        over = max(0, -max(unpaid_then, unpaid_now))
        if stays := min(ahead, over):
            self[party] = stays
        return stays - over


def cash_ahead(
    upgrade: Upgrade, start: Day, accounts: Mapping[str, Totals]
) -> tuple[CashAhead, CashAhead]:
    """What each party has received ahead, and what each has paid ahead.

    Once a payee has nothing left to claim, no later credit can make up for a negative one or for an
    excess refund. So that much is not ahead, but owed.
    """
    received = Counter({party: -one.receivable for party, one in accounts.items()})
    paid = Counter({party: -one.payable for party, one in accounts.items()})
    taken_back = [(one.day, one.payer, one.payee, one.cents) for one in upgrade.stated]
    taken_back += ((one.day, None, one.sponsor, one.cents) for one in upgrade.payments)
    for day, payer, payee, cents in taken_back:
        account = accounts.get(payee)
        if cents < 0 and day <= start and account and account.unclaimed <= 0:
            # An owner's cash for a roll-in may have been recorded as a credit paid.
            received[payee] = max(received[payee] + cents, min(received[payee], account.rolled_in))
            if payer:
                paid[payer] += cents
    return CashAhead(+received), CashAhead(+paid)
