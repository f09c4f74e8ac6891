"""How far the cash that the provider holds pays the lines, and the sum that leaves for each party.

Birch owes Mesa 7,000 and Alder 3,000, and Alder owes Mesa 33,000. Alder has paid its invoice of
30,000, and Birch 5,000 of its 10,000. Birch's lines get 3,500 and 1,500. Alder's gets its own
30,000 and that 1,500. Mesa is sent 35,000.

The provider funds its own lines in full. A party's cash beyond its invoices is its own, and is
neither spent nor sent.
"""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple, cast

from ledger.core.days import Day, date_of
from ledger.core.errors import RUN_VERIFY, LedgerError, quoted
from ledger.core.money import dollars
from ledger.payouts.rules.clearing import Debt, clear
from ledger.payouts.rules.priority import Priority
from ledger.store.view import LogView
from ledger.subledger.rules.lines import PROVIDER, UnpaidLine
from projections.payouts.unpaid_lines import (
    dispute_warnings,
    in_order,
    leave_out_disputed,
    leave_out_unpayable,
    unpaid_lines,
)
from projections.subledger.bridge import net_by_party
from projections.subledger.subledger import Subledger, subledger_as_of


class Funding(NamedTuple):
    """In cents. `held` is each party's cash with the provider before the payout.

    `waiting` is the part of that which paid a sum in dispute, for each party that disputes a line.
    """

    unpaid: dict[UnpaidLine, int]
    held: Counter[str]
    paid: Counter[UnpaidLine]
    sent: dict[str, int]
    warnings: list[str]
    waiting: Mapping[str, int] = {}

    @property
    def held_after(self) -> Counter[str]:
        held = Counter(self.held)
        held.subtract(self.sent)
        for line, cents in self.paid.items():
            held[line.debtor] -= cents
            held[line.creditor] += cents
        del held[PROVIDER]
        return held

    @property
    def providers_own(self) -> int:
        """The part of the sums sent that no party paid in."""
        own = sum(cents for line, cents in self.paid.items() if line.debtor == PROVIDER)
        return min(own, sum(self.sent.values()))


def funding(log: LogView, day: Day) -> Funding:
    now = subledger_as_of(log, day)
    at_the_end = now.at_the_end
    unpaid = unpaid_lines(now, at_the_end)
    warnings = leave_out_unpayable(now, unpaid)
    disputed = leave_out_disputed(now, unpaid)
    warnings += dispute_warnings(disputed)
    # A receipt that is known to come back, or to be sent back, is not there to spend.
    held = Counter({party: min(cents, at_the_end.held[party]) for party, cents in now.held.items()})
    warnings += (
        f"{dollars(cents):,} of the cash held for {quoted(party)} is left out, since the log has "
        f"it returned or sent back after {date_of(day)}."
        for party, cents in sorted((+now.held - +held).items())
    )
    its_own = Counter({p: max(0, min(held[p], one.overpaid)) for p, one in now.accounts.items()})
    # Cash that paid a disputed sum waits for the dispute's end, and pays no other line.
    waiting = Counter[str]()
    for party, cents in disputed.items():
        unsettled = sum(map(now.accounts[party].held_back_by, now.accounts[party].disputes))
        waiting[party] = max(0, min(cents - unsettled, held[party] - its_own[party]))

    debts = {
        Debt(line.debtor, rank, line.creditor, line): cents
        for rank, lines in in_order(now, unpaid)
        if rank.priority is not Priority.DEFERRED
        for line, cents in lines.items()
    }
    paid = Counter[UnpaidLine]()
    for debt, cents in clear(
        debts, {party: held[party] - its_own[party] - waiting[party] for party in held}
    ).items():
        paid[cast("UnpaidLine", debt.line)] += cents

    result = Funding(unpaid, held, paid, {}, warnings, waiting)
    for party, left in sorted((+result.held_after - waiting).items()):
        if account := now.accounts.get(party):
            paid_out_since = max(0, at_the_end.accounts[party].paid_out - account.paid_out)
            if (cents := min(left, account.in_its_favour - paid_out_since) - its_own[party]) > 0:
                result.sent[party] = cents
    return result


def refuse_if_unfunded(subledger: Subledger, payout: Funding) -> None:
    """A payout may spend only cash that came, so both levels must agree on what is held."""
    credits, charges = net_by_party(subledger.credit_lines), net_by_party(subledger.charge_lines)
    for party, account in subledger.accounts.items():
        if (held := credits[party] + charges[party] - account.owed) != subledger.held[party]:
            raise LedgerError(
                f"The provider holds {dollars(subledger.held[party]):,} for {quoted(party)} by its "
                f"cash, and {dollars(held):,} by its lines. Nothing was paid out. " + RUN_VERIFY
            )
    for party, left in payout.held_after.items():
        if (short := payout.held[party] - left - max(0, subledger.held[party])) > 0:
            raise LedgerError(
                f"The payout would spend {dollars(short):,} more than is held for {quoted(party)}. "
                "Nothing was paid out. " + RUN_VERIFY
            )
