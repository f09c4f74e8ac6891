"""A cut-over and the closes must not overlap, and an old invoice's number must be its own."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ledger.core.days import ALWAYS, NEVER, date_of, month_end, month_of
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.cutover.checks import doubt_early_payments, doubt_if_early, once_a_batch
from ledger.cutover.events import OPENING, UnpaidBroughtForward
from ledger.cutover.old_books import brought_forward, cutover_day, opening_streams
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.posting.objections import newest
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry, of_type, where
from ledger.store.view import LogView
from ledger.subledger.cancellations import bad_debts_in
from ledger.subledger.events.cash import ALL, CASH, PAYOUTS, PLAN, invoices_named
from ledger.subledger.events.close import INVOICES
from ledger.subledger.events.disputes import DISPUTES
from ledger.subledger.issued import closed_months, invoice_numbered, issued_numbered
from ledger.subledger.opening_lines import opening_lines
from ledger.subledger.rules.lines import Flow
from ledger.subledger.rules.numbers import number_key


@once_a_batch
def check_closed_months(new: list[Entry], batch: Batch) -> Iterator[Objection]:
    """Figures may be corrected after a close, but the day that the closes started from may not."""
    stored, day, closed = batch.stored, new[0].day, closed_months(batch.stored)
    if day == cutover_day(stored):
        return
    was_posted = any(entry.day == day for entry in stored.history(opening_streams(stored)))
    if not was_posted and (late := [month for month in closed if month_end(month) >= day]):
        problem = f"{late[0]} is closed, and a cut-over cannot be in or before a closed month."
        remedy = f"Cut over at a quarter's end after {late[-1]}, or in a new ledger."
        yield Objection(new[0], "date", problem, remedy)
    elif not was_posted and closed:
        cause = (
            f"This ledger has closed months of its own, through {closed[-1]}. What is unpaid of "
            "their invoices counts from the cut-over on only if it is brought forward."
        )
        batch.doubts.append(Doubt(DoubtKind.STATE, new[0].row, "date", cause))
    doubt_early_payments(new[0], [*map(CASH.of, stored.stream_names(CASH))], batch)


def doubt_withdrawal(opening: Aggregate, batch: Batch) -> Iterable[Objection]:
    """With no cut-over left, every month since the first funding is unbilled and unpaid."""
    reversals = [pair for pair in batch.reversals if OPENING.holds(pair[1].stream)]
    if reversals and reversals[0][1].stream == opening.id and not brought_forward(batch.view):
        reversal, target = reversals[0]
        if late := [one for one in closed_months(batch.stored) if month_end(one) > target.day]:
            cause = (
                f"It leaves no cut-over, and the close of {late[0]} started from one. Every credit "
                "since the first funding would then count as unpaid."
            )
            batch.doubts.append(Doubt(DoubtKind.STATE, reversal.row, "", cause))
    return ()


@once_a_batch
def check_old_numbers(new: list[Entry], batch: Batch) -> Iterator[Objection]:
    holders: dict[str, tuple[Entry, str]] = {}
    for entry, row in of_type(brought_forward(batch.view), UnpaidBroughtForward):
        if row.invoice is None:
            continue
        party, key = row.invoiced_party, number_key(row.invoice)
        first, holder = holders.setdefault(key, (entry, party))
        issued = issued_numbered(batch.stored, key) if entry.source else None
        if holder != party:
            problem = f"{row.invoice} is an invoice of both {quoted(holder)} and {quoted(party)}"
            remedy = "Give the number of the payer's own invoice."
            yield Objection(entry, "invoice", f"{problem} ({where(first)}).", remedy)
        elif issued and issued.issue.day() > entry.day:
            problem = f"This ledger has issued {issued.invoice.number} itself."
            yield Objection(entry, "invoice", problem, "Set the old number apart, as OLD-000001.")


def check_named_invoices(opening: Aggregate, batch: Batch) -> Iterator[Objection]:
    """A row cannot be reversed, or given another number, while something names its invoice."""
    for reversal, target in batch.reversals:
        number = getattr(target.event, "invoice", None) if target.stream == opening.id else None
        if number and invoice_numbered(batch.view, number) is None:
            streams = [*map(CASH.of, batch.view.stream_names(CASH))]
            streams += (*map(PLAN.of, batch.view.stream_names(PLAN)), DISPUTES.of(ALL))
            for entry in batch.view.streams(streams):
                named = invoices_named(getattr(entry.event, "invoice", None))
                if number_key(number) in map(number_key, named):
                    problem = f"The {entry.type} at {where(entry)} names {number}."
                    remedy = Message("Take the number off it first, with {}.", Run("correct"))
                    yield Objection(newest(entry, reversal), "reverses", problem, remedy)


def check_bad_debts(opening: Aggregate, batch: Batch) -> Iterator[Objection]:
    """A bad debt keeps its amount, so the party would be credited with what it never owed."""
    reversals = [entry for entry, target in batch.reversals if target.stream == opening.id]
    if not reversals:
        return
    was, now = _by_line(batch.stored), _by_line(batch.view)
    cancelled = Counter[tuple[Flow, str]]()
    for debt in bad_debts_in(batch.view):
        for line, cents in debt.lines.items():
            key = line.flow, line.month
            cancelled[key] += cents
            if abs(now[key]) < min(cancelled[key], abs(was[key])):
                problem = (
                    f"The bad debt at {where(debt.entry)} cancels {dollars(cents):,} of "
                    f"{line.flow.item} for {line.month}, and less than that would be unpaid."
                )
                remedy = "Reverse the bad debt first, and record it again afterwards."
                yield Objection(reversals[0], "", problem, remedy)


def _by_line(log: LogView) -> Counter[tuple[Flow, str]]:
    cents = Counter[tuple[Flow, str]]()
    for line in opening_lines(log, ALWAYS, NEVER):
        cents[line.flow, line.month] += 0 if line.is_paid_ahead else line.cents
    return cents


def check_after_cutover(stream: Aggregate, batch: Batch) -> Iterator[Objection]:
    """A close, or a payout."""
    for entry in batch.new.get(stream.id, ()):
        if entry.day <= (day := cutover_day(batch.view)):
            problem = f"The ledger starts later, at the close of {date_of(day)}."
            yield Objection(entry, "date", problem, f"Start with {month_of(day + 1).label}.")


CHECKS = [
    Check(OPENING, check_closed_months),
    Check(OPENING, doubt_withdrawal),
    Check(OPENING, check_old_numbers),
    Check(OPENING, check_named_invoices),
    Check(OPENING, check_bad_debts),
    Check(INVOICES, check_after_cutover),
    Check(PAYOUTS, check_after_cutover),
    Check(CASH, doubt_if_early),
]
