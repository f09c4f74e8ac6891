"""Where a payout's money came from: the invoices that billed its lines, and the receipts it spent.

Cash has no label, so the oldest is taken to be spent first. Birch paid 4,000 and then 6,000, and an
earlier payout spent 4,000. A payout that now spends 5,000 takes it from the second receipt.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ledger.core.days import ALWAYS, Day, month_end
from ledger.core.money import to_cents
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from ledger.subledger.events.cash import CASH, PaymentReceived
from ledger.subledger.issued import heads_in
from ledger.subledger.returns import returns_in
from ledger.subledger.rules.lines import Flow, UnpaidLine, charge_name
from projections.payouts.funding import Funding
from projections.report.spellings import speller
from projections.subledger.window import closes


class SpentReceipt(NamedTuple):
    """The payout spent `cents` of it."""

    entry: Entry
    receipt: PaymentReceived
    cents: int


class BilledOn(NamedTuple):
    """A close that billed or corrected a line, with its invoices' numbers by party."""

    position: int
    numbers: dict[str, str]


class Sources:
    """`log` is as it stood just before the payout."""

    def __init__(self, log: LogView, day: Day, payout: Funding) -> None:
        self._log, self._day, self._held, self._left = log, day, payout.held, payout.held_after
        self._returned = {one.payment.position for one in returns_in(log)}
        self._receipts: dict[str, list[SpentReceipt]] = {}
        self._debtors = defaultdict[str, set[str]](set)
        for line in +payout.paid:
            self._debtors[line.creditor].add(line.debtor)
        first = min((month_end(line.month) for line in payout.unpaid if line.month), default=ALWAYS)
        self._billed = defaultdict[tuple[str, Flow], dict[int, BilledOn]](dict)
        for month, flow, billed in _billed(log, first, day):
            self._billed[month, flow][billed.position] = billed

    def closes_of(self, line: UnpaidLine) -> list[BilledOn]:
        return list(self._billed[line.month, line.flow].values())

    def receipts_of(self, party: str) -> list[SpentReceipt]:
        """Oldest first."""
        if party not in self._receipts:
            self._receipts[party] = list(self._spent(party))[::-1]
        return self._receipts[party]

    def receipts_behind(self, party: str) -> list[SpentReceipt]:
        """Its own, and those of everyone whose cash reached it in the same payout."""
        reached, waiting = {party}, [party]
        while waiting:
            further = self._debtors[waiting.pop()] - reached - {""}
            reached |= further
            waiting += further
        return [spent for one in sorted(reached) for spent in self.receipts_of(one)]

    def _spent(self, party: str) -> Iterator[SpentReceipt]:
        """Going back from the newest receipt: first what stays held, and then what is spent."""
        held, stays = self._held[party], max(0, self._left[party])
        cash = self._log.streams([CASH.of(party)], last=self._day) if held > stays else []
        receipts = sorted(
            of_type(cash, PaymentReceived), key=lambda one: (one[0].day, one[0].place)
        )
        newer = 0
        for entry, receipt in reversed(receipts):
            if entry.position not in self._returned:
                cents = to_cents(receipt.amount)
                if (spent := min(newer + cents, held) - max(newer, stays)) > 0:
                    yield SpentReceipt(entry, receipt, spent)
                newer += cents


def _billed(log: LogView, first: Day, last: Day) -> Iterator[tuple[str, Flow, BilledOn]]:
    spelt, issues = speller(log), {issue.month: issue for issue in heads_in(log, first, last)}
    for close in closes(log, first=first, last=last):
        invoices = issues[close.month].invoices if close.month in issues else []
        billed = BilledOn(close.position, {spelt(one.party): one.number for one in invoices})
        for month, upgrade, payer, payee, _ in close.lines:
            yield month, Flow(upgrade, spelt(payer), spelt(payee)), billed
        for invoice in invoices:
            for line in invoice.charges:
                name = charge_name(line.part, line.item, line.code)
                yield line.month, Flow(name, spelt(invoice.party), spelt(line.payee)), billed
