"""Working out what a close is to issue."""

import datetime as dt
from collections import Counter
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ledger.core.days import ALWAYS, Day, date_of, month_end, month_named, month_of, months
from ledger.core.errors import LedgerError, counted
from ledger.core.money import dollars
from ledger.core.wording import Message, Option, Run
from ledger.crediting.rules.model import Line
from ledger.invoicing.checks import RESETTLE_IT
from ledger.invoicing.events import INVOICES
from ledger.invoicing.events.close import InvoicesIssued
from ledger.invoicing.issued import closed_months, issues_in
from ledger.store.view import LogView
from projections.invoicing.charges import first_charged, monthly_charges, roll_ins, tariff_charges
from projections.invoicing.forward.books import Books
from projections.invoicing.forward.following import books_after
from projections.invoicing.invoices import EVERYTHING, Close, month_range
from projections.invoicing.issuing import Issuer
from projections.invoicing.saved_standing import ALL_PARTIES, UNINVOICED
from projections.report.options import today
from projections.settlement.inputs import Market


class Closing(NamedTuple):
    """The closes to post, which have no position yet, and the invoices of each."""

    closes: list[Close]
    issues: list[InvoicesIssued]
    warnings: list[str]


def closing(
    log: LogView, month: str, *, catch_up: bool = False, due: dt.date | None = None
) -> Closing:
    """The month's own lines, and the differences on every earlier month that is closed."""
    _check(log, month, catch_up, due)
    done, market = set(closed_months(log)), Market(log, date_of(month_end(month)))
    first = min(first_charged(log, market), since := month_named(month).first)
    unclosed = [m.label for m in months(first, market.day + 1) if m.label not in done]
    if not (labels := unclosed if catch_up else [month]):
        return Closing([], [], [])
    books = _books(log, since, unclosed if catch_up else [])
    if catch_up:
        since = max((month_end(m) + 1 for m in done if m < labels[-1]), default=ALWAYS)
    lines, warnings = books.due_with_warnings(market, since)
    credits = {label: list(same) for label, same in groupby(lines, itemgetter(0))}
    numbered = [label for label in issues_in(log) if label < labels[-1]]
    charges = tariff_charges(log, [*numbered, *labels], saved=books.saved)
    # A catch-up starts with the first month that has a line, or that is closed.
    billable = {month, *done, *credits, *(one.which.month for one in charges if one.cents)}
    start = min(billable | {label for label, _ in charges.unworked})
    if not (labels := [label for label in labels if label >= start]):
        return Closing([], [], [])
    new = [Close(label, 0, credits.get(label, [])) for label in labels]
    invoiced = (line for line in lines if line[0] in done)
    differences = books.compared(books.closes(), invoiced, month_end(labels[-1]))
    new[-1].lines[:0] = [(earlier, *flow, now - was) for earlier, flow, was, now in differences]
    issues = list(Issuer(books, new, charges).issues(month, due.toordinal() if due else None))
    warnings += [*charges.unworked_warnings(), *(w for m in labels for w in charges.warnings[m])]
    warnings[:0] = _left_open(books, [] if catch_up else unclosed[:-1], credits, month)
    return Closing(new, issues, list(dict.fromkeys(warnings)))


def _books(log: LogView, day: Day, swept: list[str]) -> Books:
    """A catch-up must read the old months too, unless none of them is left to close."""
    done = closed_months(log)
    if swept and not done:
        return Books(log)
    books = books_after(log, EVERYTHING, day)
    saved = books.saved
    old = [label for label in swept if month_end(label) < saved.first]
    if old and (
        old[-1] > done[0]
        or saved.left_out
        or saved.sums.of(UNINVOICED)
        or {*old} - {*saved.charges.uncharged}
        or tariff_charges(log, old, saved=saved)
    ):
        return Books(log)
    return books


def _check(log: LogView, month: str, catch_up: bool, due: dt.date | None) -> None:
    dated = month_end(month)
    if dated >= today():
        raise LedgerError(f"{month} is not over. It can be closed from {date_of(dated + 1)} on.")
    if due is not None and due.toordinal() < dated:
        problem = f"The invoices are dated {date_of(dated)}, and cannot be due before that."
        raise LedgerError(Message("{} Check {}.", problem, Option("due")))
    if not catch_up and (twin := log.streams([INVOICES.of(month)])):
        problem = f"{month} is already closed (position {twin[0].position})."
        raise LedgerError(f"{problem} Nothing was posted.\n" + RESETTLE_IT)


def _left_open(
    books: Books, skipped: list[str], credits: dict[str, list[Line]], month: str
) -> list[str]:
    remedy, saved = Message("{} issues them.", Run("close", month, Option("catch-up"))), books.saved
    cents = Counter({label: sum(line[4] for line in lines) for label, lines in credits.items()})
    for day, amount in saved.sums.of(UNINVOICED).get(ALL_PARTIES, {}).items():
        cents[month_of(day).label] += amount
    if with_credits := [label for label in skipped if label in cents]:
        total = dollars(sum(cents[label] for label in with_credits))
        which = f"{counted(len(with_credits), 'earlier month')} ({month_range(with_credits)})"
        return [f"Credits of {total:,} in {which} have no invoice. " + remedy]
    rolled_in = {one.which.month for one in roll_ins(books.log, skipped[-1])} if skipped else ()
    for label in reversed(skipped):
        charges = [] if label in saved.charges.uncharged else monthly_charges(books.log, [label])
        if label in rolled_in or any(charge.cents for charge in charges):
            return [
                f"The charges of {label}, and of any open month before, have no invoice. " + remedy
            ]
    return []
