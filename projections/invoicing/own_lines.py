"""A closed month's credit line, and the adjustments that a close posts when it corrects one.

February's line is 5,000, and its close also billed −4,000 for a bad debt of January. The close
stores one line of 1,000. What a correction of February changes is its *own line*, the 5,000.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ledger.core.days import Day, date_of, month_end, month_of
from ledger.core.money import dollars, to_cents
from ledger.crediting.aggregates.stated import adjustments_in
from ledger.crediting.checks.payments import obstacles
from ledger.crediting.events.stated import STATED, CreditAdjusted, Origin
from ledger.cutover.old_books import cutover_day
from ledger.posting.batch import Batch
from ledger.posting.references import new_reference, part_id
from ledger.store.entry import Entry
from ledger.store.view import LogView, once_a_view
from ledger.subledger.cancellations import cancellations_in
from ledger.subledger.issued import closed_months
from ledger.subledger.rules.lines import PROVIDER, Flow
from projections.corrections.causes import close_positions, last_stated, stated_before
from projections.report.spellings import speller
from projections.subledger.subledger import subledger_as_of
from projections.subledger.window import Close, Scope, closes


class OwnLine(NamedTuple):
    """Its parties are spelt as they are now."""

    month: str
    flow: Flow

    @classmethod
    def of(cls, log: LogView, month: str, flow: Flow) -> "OwnLine":
        spelt = speller(log)
        return cls(month, Flow(flow.item, spelt(flow.payer), spelt(flow.payee)))

    def first_invoiced(self, log: LogView) -> int:
        return self.invoiced(log, close_positions(log)[self.month])

    def invoiced(self, log: LogView, position: int) -> int:
        """The cents that the closes through a position have billed."""
        stated_at = last_stated(log, self.month, position)
        return self._billed(log, position) - _cancelled(log, stated_at)[self]

    def due(self, log: LogView, difference: int) -> int:
        """The cents as now known, if the next close is to bill that difference."""
        return self._billed(log, log.position) + difference - _cancelled(log, log.position)[self]

    def _billed(self, log: LogView, position: int) -> int:
        by_close = _by_close(log, self.flow.item).get(self, Counter[int]())
        return sum(cents for closed_at, cents in by_close.items() if closed_at <= position)


class Addition(NamedTuple):
    """Cents that a close adds to a flow, because it corrects `line`. Both parties read `told`."""

    line: OwnLine
    cents: int
    arises_from: Origin
    told: str


def flow_adjusted_by(adjustment: CreditAdjusted) -> Flow:
    return Flow(adjustment.upgrade, adjustment.payer or PROVIDER, adjustment.payee)


def as_adjustments(log: LogView, day: Day, additions: Iterable[Addition]) -> list[CreditAdjusted]:
    """An upgrade whose funding was reversed has no account left to adjust."""
    ledger, reference = Batch(log), new_reference(log, f"CORRECTIONS-{month_of(day).label}")
    adjustments: list[CreditAdjusted] = []
    for (month, (upgrade, payer, payee)), cents, arises_from, told in additions:
        if not any(obstacles(ledger, upgrade, day, payer or None, payee)):
            adjustment = CreditAdjusted(
                id=part_id(reference, len(adjustments) + 1),
                date=date_of(day),
                upgrade=upgrade,
                payer=payer or None,
                payee=payee,
                amount=dollars(cents),
                reason=f"The correction of {month}",
                told=told,
                arises_from=arises_from,
                corrects=month,
            )
            adjustments.append(adjustment)
    return adjustments


def added_before(log: LogView, arises_from: Origin) -> Counter[OwnLine]:
    """The cents of earlier closes' additions."""
    cents = Counter[OwnLine]()
    for entry, one in adjustments_in(log):
        if one.arises_from == arises_from and one.corrects and entry.day > cutover_day(log):
            flow = flow_adjusted_by(one)
            cents[OwnLine.of(log, one.corrects, flow)] += to_cents(one.amount)
    return cents


@once_a_view
def differences_to_bill(log: LogView, day: Day) -> Counter[OwnLine]:
    """The cents that invoices of that day will add to each line of an earlier month."""
    cents = Counter[OwnLine]()
    if closed := [month for month in closed_months(log) if month_end(month) < day]:
        unbilled = subledger_as_of(log).unbilled
        for row in unbilled.differences_of(closed[0], closed[-1], agreeing=False):
            cents[OwnLine.of(log, row.month, row.flow)] += row.cents
    return cents


def adjusted_parts(log: LogView, close: Close) -> Counter[tuple[str, Flow, Origin | None]]:
    """The cents of a close's lines that are adjustments, by month, flow and origin."""
    parts = Counter[tuple[str, Flow, Origin | None]]()
    if not log.stream_names(STATED):
        return parts
    corrected = {(line[0], Flow(*line[1:4])) for line in close.lines if line[0] != close.month}
    for month in {close.month, *(month for month, _ in corrected)}:
        billed = Counter(_adjusted(log, close.position, month))
        if month != close.month:
            billed.subtract(_adjusted(log, stated_before(log, month, close.position), month))
        for (flow, arises_from), cents in billed.items():
            if cents and (month == close.month or (month, flow) in corrected):
                parts[month, flow, arises_from] = cents
    return parts


def _adjusted(log: LogView, position: int, month: str) -> Counter[tuple[Flow, Origin | None]]:
    cents = Counter[tuple[Flow, Origin | None]]()
    for entry, one in _adjustments_at(log, position):
        if month_of(entry.day).label == month:
            flow = flow_adjusted_by(one)
            cents[flow, one.arises_from] += to_cents(one.amount)
    return cents


@once_a_view
def _adjustments_at(log: LogView, position: int) -> list[tuple[Entry, CreditAdjusted]]:
    return adjustments_in(log.at(position))


@once_a_view
def _by_close(log: LogView, upgrade: str) -> dict[OwnLine, Counter[int]]:
    billed = defaultdict[OwnLine, Counter[int]](Counter)
    for close in closes(log, Scope(upgrade)):
        for month, item, payer, payee, cents in close.lines:
            billed[OwnLine.of(log, month, Flow(item, payer, payee))][close.position] += cents
    return billed


@once_a_view
def _cancelled(log: LogView, position: int) -> Counter[OwnLine]:
    cents = Counter[OwnLine]()
    for one in cancellations_in(log.at(position)):
        cents.update({OwnLine.of(log, one.month, flow): c for flow, c in one.adjustments.items()})
    return cents
