"""Working out what a close is to issue: which months, and the credit lines of each.

`close 2025-03` bills March, and the differences on the months closed before. With `--catch-up` it
also closes each earlier month that is still open, from the first that has anything to bill.
"""

import datetime as dt
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ledger.core.answers import Answers
from ledger.core.days import ALWAYS, date_of, month_end, month_named, month_of, months
from ledger.core.errors import LedgerError, counted
from ledger.core.money import dollars
from ledger.core.wording import Given, Message, Option, Run
from ledger.cutover.old_books import cutover_day
from ledger.store.view import LogView
from ledger.subledger.checks import RESETTLE_IT
from ledger.subledger.events.close import INVOICES, InvoicesIssued
from ledger.subledger.issued import closed_months, issues_in
from ledger.subledger.opening_lines import due_after
from projections.invoicing.bad_debts import charges_cancelled_twice, one_off_charges
from projections.invoicing.gaps import Decided, decide
from projections.invoicing.issuing import Issuer
from projections.report.options import month_range, today
from projections.settlement.inputs import Market
from projections.settlement.tariffs import Charge
from projections.subledger.charges import charges_by_month, first_charged, waiting_warnings
from projections.subledger.subledger import Subledger, subledger_as_of
from projections.subledger.window import Close


class Closing(NamedTuple):
    """The closes to post, which have no position yet, and the invoices of each."""

    closes: list[Close]
    issues: list[InvoicesIssued]
    warnings: list[str]
    gaps: Decided
    account_ends: Sequence[str] = ()


_MOST_ENDS = 20
_NO_ANSWERS = Answers()
_NOTHING = Closing([], [], [], Decided([], [], [], []))


def closing(
    log: LogView,
    month: str,
    *,
    catch_up: bool = False,
    due: dt.date | None = None,
    answers: Answers = _NO_ANSWERS,
    ask_again: bool = False,
) -> Closing:
    _check(log, month, catch_up, due)
    closed, one_offs = closed_months(log), list(one_off_charges(log, month_end(month)))
    if not (labels := _left_to_close(log, month, one_offs) if catch_up else [month]):
        return _NOTHING
    first, last = month_named(labels[0]).first, month_end(labels[-1])
    unbilled = Subledger(log, looks_back_to=first).unbilled
    # A catch-up's warnings are of the months since the last close, however far back it goes.
    warn_from = max((month_end(m) + 1 for m in closed if m < labels[-1]), default=ALWAYS)
    lines, warnings = unbilled.due(last, warn_from if catch_up else first)
    credits = {label: list(same) for label, same in groupby(lines, itemgetter(0))}
    charges = charges_by_month(log, labels, with_gaps=True)
    for one_off in (charge for charge in one_offs if charge.key.month in charges):
        charges[one_off.key.month].charges.append(one_off)

    start = min({month, *closed, *credits, *(m for m in charges if charges[m].is_billable)})
    closes = [Close(label, 0, credits.get(label, [])) for label in labels if label >= start]
    if not closes:
        return _NOTHING
    differences = unbilled.differences_through(last, (line for line in lines if line[0] in closed))
    closes[-1].lines[:0] = [(one.month, *one.flow, one.cents) for one in differences]
    earlier = unbilled.charge_comparison(last)
    earlier.add_due(one_offs)
    numbered = [label for label in issues_in(log) if label < labels[-1]]
    corrected = [row.key for row in earlier.differing(numbered)]
    to_close = {close.month: charges[close.month] for close in closes}
    gaps = decide(log, to_close, corrected, answers, ask_again=ask_again)
    earlier.leave_out(gaps.holds)
    for of_month in charges.values():
        gaps.take_out_of(of_month)

    after = Subledger(log, looks_back_to=first, closing=closes)
    due_day = due.toordinal() if due else due_after(log, today())
    issuer = Issuer(after, closes, charges, earlier, due_day)
    issues = list(issuer.issues())
    gaps.doubts.extend(charges_cancelled_twice(log, earlier.differing(numbered)))
    waiting = {key: cause for key, cause in earlier.waiting.items() if key.month < labels[-1]}
    waiting |= (pair for one in charges.values() for pair in one.waiting.items())
    warnings += (*waiting_warnings(waiting), *gaps.warnings)
    warnings += (warning for close in closes for warning in charges[close.month].warnings)
    warnings[:0] = [] if catch_up else _left_open(after, month, one_offs)
    ended = [end.text for end in issuer.account_ends]
    if (more := len(ended) - _MOST_ENDS) > 1:
        ended[:more] = [f"{more:,} accounts ended before these. Their invoices say so."]
    return Closing(closes, issues, list(dict.fromkeys(warnings)), gaps, ended)


def _check(log: LogView, month: str, catch_up: bool, due: dt.date | None) -> None:
    dated = month_end(month)
    if dated <= (cutover := cutover_day(log)):
        raise LedgerError(
            Given(month) + f" is in the old books. The ledger starts later, at the close of "
            f"{date_of(cutover)}, so the first month to close is {month_of(cutover + 1).label}."
        )
    if dated >= today():
        problem = f" is not over. It can be closed from {date_of(dated + 1)} on."
        raise LedgerError(Given(month) + problem)
    if due is not None and due.toordinal() < dated:
        problem = f"The invoices are dated {date_of(dated)}, and cannot be due before that."
        raise LedgerError(Message("{} Check {}.", problem, Option("due")))
    if not catch_up and (twin := log.streams([INVOICES.of(month)])):
        problem = Given(month) + f" is already closed (position {twin[0].position})."
        raise LedgerError(problem + " Nothing was posted.\n" + RESETTLE_IT)


def _left_to_close(log: LogView, month: str, one_offs: list[Charge]) -> list[str]:
    """Once there is a close, the subledger knows which months before it have anything to bill."""
    closed, last = closed_months(log), month_end(month)
    if closed:
        unbilled = subledger_as_of(log).unbilled
        billable = {closed[0], *(total.month for total in unbilled.left_open())}
        billable.update(unbilled.open_months_with_charges(month_named(closed[0]).first))
        first = month_named(min(billable | {charge.key.month for charge in one_offs})).first
    else:
        first = first_charged(Market(log, date_of(last)))
    first = max(first, cutover_day(log) + 1)
    return [m.label for m in months(min(first, last), last + 1) if m.label not in closed]


def _left_open(subledger: Subledger, month: str, one_offs: list[Charge]) -> list[str]:
    remedy = Message("{} issues them.", Run("close", month, Option("catch-up")))
    if credits := [total for total in subledger.unbilled.left_open() if total.month < month]:
        labels, cents = sorted({one.month for one in credits}), sum(one.cents for one in credits)
        which = f"{counted(len(labels), 'earlier month')} ({month_range(labels)})"
        return [f"Credits of {dollars(cents):,} in {which} have no invoice. " + remedy]
    charged = {charge.key.month for charge in one_offs} - {month, *closed_months(subledger.log)}
    charged.add(next(subledger.unbilled.open_months_with_charges(month_named(month).first), ""))
    if label := max(charged):
        return [f"The charges of {label}, and of any open month before, have no invoice. " + remedy]
    return []
