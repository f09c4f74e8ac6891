"""A *cancellation* takes invoiced lines away: a bad debt, or an adjustment that ends a dispute.

Cedar owes Mesa 3,000 for January, and on 10 March that is a bad debt. An issued invoice never
changes, so it is March's close that bills −3,000. Two things are left for the subledger to do:

    until that close   January is neither overdue nor paid out
    at that close      the −3,000 goes against January, and not against March's own line

If the provider bears the loss, the same close bills it 3,000 for Mesa, which a payout pays at once.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ledger.core.days import Day, month_end, month_named, month_of
from ledger.core.money import to_cents
from ledger.cutover.old_books import cutover_day
from ledger.store.entry import Entry, in_date_order, of_type
from ledger.store.view import LogView, once_a_view
from ledger.subledger.disputes import disputes_in
from ledger.subledger.events.bad_debts import BAD_DEBTS, BadDebtRecorded
from ledger.subledger.events.cash import ALL
from ledger.subledger.issued import issues_in
from ledger.subledger.rules.entries import Cancelled, CancelledPart, Kind, Owing
from ledger.subledger.rules.lines import PROVIDER, Flow, UnpaidLine, charge_name

# The part of a bill that cancels whatever of a bad debt is no credit.
BAD_DEBT = "bad debts"


class LineChange(NamedTuple):
    is_charge: bool
    flow: Flow
    month: str
    cents: int


class Cancellation(NamedTuple):
    """The close of `month` bills it. `parts` are of the party's account, and `lines` below that."""

    entry: Entry
    party: str
    month: str
    parts: tuple[CancelledPart, ...]
    lines: dict[UnpaidLine, int]
    provider_pays: bool = False

    def is_billed(self, log: LogView, day: Day) -> bool:
        return self.month in issues_in(log) and self.billed_on <= day

    @property
    def billed_on(self) -> Day:
        return month_end(self.month)

    @property
    def adjusted_on(self) -> Day:
        return max(self.entry.day, month_named(self.month).first)

    @property
    def cents(self) -> int:
        return sum(part.cents for part in self.parts)

    @property
    def adjustments(self) -> Counter[Flow]:
        """What the close bills of it in credits."""
        sums = Counter[Flow]()
        for change in (*self.as_billed(), *self.taken_over()):
            if not change.is_charge:
                sums[change.flow] += change.cents
        return sums

    @property
    def providers_credits_cents(self) -> int:
        return sum(cents for flow, cents in self.adjustments.items() if flow.payer == PROVIDER)

    def as_entry(self) -> Cancelled:
        return Cancelled(self.entry.day, self.entry.position, self.billed_on, self.parts)

    def cancelled(self) -> Iterator[LineChange]:
        """Each line falls in its own month."""
        for line, cents in self.lines.items():
            yield LineChange(line.is_charge, line.flow, line.month, -line.signed(cents))

    def as_billed(self) -> Iterator[LineChange]:
        """The same, as the close has them."""
        for line, cents in self.lines.items():
            if line.is_charge:
                flow = Flow(charge_name(BAD_DEBT, line.flow.item), line.debtor, line.creditor)
                yield LineChange(True, flow, self.month, -cents)
            else:
                yield LineChange(False, line.flow, self.month, -line.signed(cents))

    def taken_over(self) -> Iterator[LineChange]:
        """What the provider owes in the party's place. On a bill, that is a charge below zero."""
        for line, cents in self.lines.items():
            if not (self.provider_pays and line.creditor):
                continue
            if line.is_charge:
                flow = Flow(charge_name(BAD_DEBT, line.flow.item), line.creditor, PROVIDER)
                yield LineChange(True, flow, self.month, -cents)
            else:
                flow = Flow(line.flow.item, PROVIDER, line.creditor)
                yield LineChange(False, flow, self.month, cents)


@once_a_view
def cancellations_in(log: LogView) -> list[Cancellation]:
    cancellations = [*bad_debts_in(log)]
    for dispute in disputes_in(log):
        number, position = dispute.event.invoice, dispute.entry.position
        for entry, lines in dispute.concessions:
            parts = tuple(CancelledPart(number, x.owing, c, position) for x, c in lines.items())
            month = month_of(entry.day).label
            cancellations.append(Cancellation(entry, dispute.party, month, parts, lines))
    return cancellations


@once_a_view
def bad_debts_in(log: LogView) -> list[Cancellation]:
    """Those in force, in order of date."""
    entries = in_date_order(log.streams([BAD_DEBTS.of(ALL)], cutover_day(log)))
    return [bad_debt_of(entry, event) for entry, event in of_type(entries, BadDebtRecorded)]


def bad_debt_of(entry: Entry, event: BadDebtRecorded) -> Cancellation:
    parts = tuple(
        CancelledPart(one.invoice, Owing(one.month or "", Kind(one.kind)), to_cents(one.amount))
        for one in event.invoices
    )
    lines = {
        UnpaidLine(one.month, flow, one.amount < 0, one.is_charge): abs(to_cents(one.amount))
        for one in event.lines
        for flow in [Flow(one.item, one.payer or PROVIDER, one.payee or PROVIDER)]
    }
    return Cancellation(entry, event.party, event.month, parts, lines, event.borne_by == "provider")
