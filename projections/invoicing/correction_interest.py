"""Interest on the corrections that a close bills, if the ledger has chosen it (18 CFR 35.19a).

Alder pays Mesa 20,000 too much on 20 February, and the invoice of 31 March corrects that. At 7.3%,
those 39 days earn 156.00, so Mesa owes 20,156.00. Had Alder been charged 20,000 too little, it
would owe the interest, from the day that the first invoice was due.

The close posts each sum as an adjustment of its own month, and so bills it with the correction.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ledger.core.days import Day, date_of, month_end, month_of
from ledger.core.money import dollars
from ledger.crediting.checks.payments import obstacles
from ledger.crediting.events import CreditAdjusted
from ledger.interest.aggregates import rates_in
from ledger.posting.batch import Batch
from ledger.posting.references import new_reference, part_id
from ledger.readings.aggregates import choices_in
from ledger.store.view import LogView
from ledger.subledger.issued import closed_months, heads_in
from ledger.subledger.opening_lines import due_after
from ledger.subledger.rules.lines import Flow, LineApplication
from ledger.subledger.rules.readings import FERC, RESETTLEMENT_INTEREST
from projections.interest.worksheet import interest_on
from projections.report.spellings import speller
from projections.subledger.differences import CreditDifference
from projections.subledger.lines import applications_on
from projections.subledger.subledger import subledger_as_of

_MOST_TOLD = 8


class _Sum(NamedTuple):
    """It earns from the day after `since`. It is below zero for an overcharge."""

    since: Day
    cents: int


def correction_interest(log: LogView, day: Day) -> list[CreditAdjusted]:
    """For invoices of that day: an adjustment for each corrected line that has earned anything."""
    closed = [month for month in closed_months(log) if month_end(month) < day]
    if not closed or choices_in(log).on(RESETTLEMENT_INTEREST, day) != FERC:
        return []
    adjustments: list[CreditAdjusted] = []
    spelt, rates, ledger = speller(log), rates_in(log), Batch(log)
    reference = new_reference(log, f"INTEREST-{month_of(day).label}")
    for line in subledger_as_of(log).unbilled.differences_of(closed[0], closed[-1], agreeing=False):
        flow = Flow(line.flow.item, spelt(line.flow.payer), spelt(line.flow.payee))
        sums = [one for one in _sums(log, line, flow) if one.since < day]
        cents = sum(interest_on(abs(one.cents), one.since, day, rates) for one in sums)
        # An upgrade whose funding was reversed has no account left to adjust.
        if cents and not any(obstacles(ledger, flow.item, day, flow.payer or None, flow.payee)):
            told = _in_words(line, sums, day)
            adjustment = CreditAdjusted(
                id=part_id(reference, len(adjustments) + 1),
                date=date_of(day),
                upgrade=flow.item,
                payer=flow.payer or None,
                payee=flow.payee,
                amount=dollars(cents if line.cents > 0 else -cents),
                reason=f"Interest on the correction of {line.month}",
                told=told,
                arises_from="interest",
            )
            adjustments.append(adjustment)
    return adjustments


def _sums(log: LogView, line: CreditDifference, flow: Flow) -> Iterator[_Sum]:
    if line.cents > 0:
        dated = month_end(line.month)
        due_days = (issue.due.toordinal() for issue in heads_in(log, dated, dated))
        yield _Sum(next(due_days, due_after(log, dated)), line.cents)
        return
    paid = (one for one in applications_on(log, flow.item).get(flow, ()) if one.month == line.month)
    yield from _paid_too_much(paid, line)


def _paid_too_much(paid: Iterable[LineApplication], line: CreditDifference) -> Iterator[_Sum]:
    """The first cents that were paid were due. Those that came back were the last to be paid."""
    standing: list[_Sum] = []
    for day, _, cents, _ in paid:
        while cents < 0 and standing:
            day, before = standing.pop()
            cents += before
        if cents > 0:
            standing.append(_Sum(day, cents))
    total = 0
    for day, cents in standing:
        excess = min(total + cents, line.issued_cents) - max(total, line.due_cents)
        total += cents
        if excess > 0:
            yield _Sum(day, -excess)


def _in_words(line: CreditDifference, sums: list[_Sum], day: Day) -> str:
    how = "too little, due on" if line.cents > 0 else "too much, paid on"
    told = [f"{dollars(abs(cents)):,} {how} {date_of(since)}" for since, cents in sums[:_MOST_TOLD]]
    told += ["later payments"] if sums[_MOST_TOLD:] else []
    return (
        f"That is interest at FERC's rate on the correction of {line.month}, through "
        f"{date_of(day)}. The charge was {', and '.join(told)}."
    )
