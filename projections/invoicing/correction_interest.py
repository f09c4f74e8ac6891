"""Interest on the corrections that a close bills, if the ledger has chosen it (18 CFR 35.19a).

Alder pays Mesa 20,000 too much on 20 February, and the invoice of 31 March corrects that. At 7.3%,
those 39 days earn 156.00, so Mesa owes 20,156.00. Had Alder been charged 20,000 too little, it
would owe the interest, from the day that the first invoice was due. If April's invoice undoes the
correction, it gives the 156.00 back.

The close posts each sum as an adjustment of its own month, and so bills it with the correction.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ledger.core.days import Day, date_of, month_end
from ledger.core.money import Exact, dollars, round_half_up
from ledger.interest.aggregates import rates_in
from ledger.readings.aggregates import choices_in
from ledger.store.view import LogView
from ledger.subledger.issued import heads_in
from ledger.subledger.opening_lines import due_after
from ledger.subledger.rules.lines import LineApplication
from ledger.subledger.rules.readings import FERC, RESETTLEMENT_INTEREST
from projections.interest.worksheet import interest_on
from projections.invoicing.own_lines import Addition, OwnLine, added_before, differences_to_bill
from projections.subledger.lines import applications_on

_MOST_TOLD = 8


class _Sum(NamedTuple):
    """It earns from the day after `since`."""

    since: Day
    cents: int
    how: str


def correction_interest(log: LogView, day: Day) -> Iterator[Addition]:
    """For invoices of that day: one for each corrected line that has earned anything."""
    if choices_in(log).on(RESETTLEMENT_INTEREST, day) != FERC:
        return
    rates, billed = rates_in(log), added_before(log, "interest")
    for line, difference in differences_to_bill(log, day).items():
        was, now = line.invoiced(log, log.position), line.due(log, difference)
        earlier = was - line.first_invoiced(log)
        undone = min(abs(now - was), abs(earlier)) if (now - was) * earlier < 0 else 0
        given_back = undone and round_half_up(Exact(billed[line] * undone, abs(earlier)))
        sums = [one for one in _sums(log, line, was, now, undone) if one.since < day]
        earned = sum(interest_on(one.cents, one.since, day, rates) for one in sums)
        if cents := (earned if now > was else -earned) - given_back:
            yield Addition(line, cents, "interest", _in_words(line.month, sums, given_back, day))


def _sums(log: LogView, line: OwnLine, was: int, now: int, undone: int) -> Iterator[_Sum]:
    """What an earlier correction wrongly took off earns only once it has been refunded."""
    on_flow = applications_on(log, line.flow.item).get(line.flow, ()) if now < was or undone else ()
    paid = [one for one in on_flow if one.month == line.month]
    if now < was:
        yield from _paid_too_much(paid, was, now)
        return
    if cents := now - was - undone:
        dated = month_end(line.month)
        due_days = (issue.due.toordinal() for issue in heads_in(log, dated, dated))
        yield _Sum(next(due_days, due_after(log, dated)), cents, "too little, due on")
    for refund in reversed(paid):
        if (cents := min(undone, -refund.cents)) > 0:
            undone -= cents
            yield _Sum(refund.day, cents, "too little, refunded on")


def _paid_too_much(paid: Iterable[LineApplication], was: int, now: int) -> Iterator[_Sum]:
    """The first cents that were paid were due. Those that came back were the last to be paid."""
    standing: list[tuple[Day, int]] = []
    for day, _, cents, _ in paid:
        while cents < 0 and standing:
            day, before = standing.pop()
            cents += before
        if cents > 0:
            standing.append((day, cents))
    total = 0
    for day, cents in standing:
        excess = min(total + cents, was) - max(total, now)
        total += cents
        if excess > 0:
            yield _Sum(day, excess, "too much, paid on")


def _in_words(month: str, sums: list[_Sum], given_back: int, day: Day) -> str:
    told = []
    if sums:
        each = [f"{dollars(c):,} {how} {date_of(since)}" for since, c, how in sums[:_MOST_TOLD]]
        each += ["later payments"] if sums[_MOST_TOLD:] else []
        told.append(
            f"That is interest at FERC's rate on the correction of {month}, through "
            f"{date_of(day)}. The charge was {', and '.join(each)}."
        )
    if given_back:
        told.append(
            f"An earlier correction of {month} is undone, so {dollars(abs(given_back)):,} of the "
            "interest on it is given back."
        )
    return " ".join(told)
