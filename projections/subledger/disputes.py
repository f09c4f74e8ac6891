"""What each dispute holds back and from whom: the report `disputes`, and a word as one posts."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import Fault, Refused
from ledger.core.money import dollars
from ledger.core.wording import Run
from ledger.store.entry import Entry
from ledger.store.view import LogView
from ledger.subledger.disputes import Dispute, disputes_in
from ledger.subledger.rules.lines import Flow, UnpaidLine
from projections.report.options import OnlyParty, today
from projections.report.spellings import speller
from projections.report.table import Column, Dollars, Table
from projections.subledger.accounts import AccountsDay
from projections.subledger.subledger import subledger_as_of
from projections.subledger.window import Scope


class DisputeRow(NamedTuple):
    """Each row is one dispute.

    Fields:
        dispute: The dispute has this position in the log, by which a `DisputeClosed` can name it.
        party: This party disputes its invoice.
        invoice: The invoice has this number.
        item: Only this upgrade or charge is disputed.
        opened: The dispute began on this day.
        closed: The dispute ended on this day. It is blank while the dispute is open.
        disputed: This much is in dispute, or was on the last day of the dispute.
        held_back: This much is unpaid and is not overdue, because the dispute is open.
    """

    dispute: int
    party: str
    invoice: str
    item: Annotated[str | None, Column(optional=True)]
    opened: dt.date
    closed: Annotated[dt.date | None, Column(absent="(open)")]
    disputed: Decimal
    held_back: Dollars


def disputes(
    log: LogView, *, as_of: AccountsDay = None, party: OnlyParty = None
) -> Table[DisputeRow]:
    """Each dispute of an invoice, open or closed, and how much of it is unpaid."""
    day, scope, rows = as_of.toordinal() if as_of else today(), Scope.of(log, None, party), []
    for one in disputes_in(log):
        name, position = speller(log)(one.party), one.entry.position
        if one.entry.day <= day and scope.party in (None, name):
            account = subledger_as_of(log, day, scope).accounts[name]
            dates = one.event.date, date_of(one.closed_on) if one.closed_on <= day else None
            sums = account.disputes[position].cents, account.held_back_by(position)
            about = position, name, one.event.invoice, one.event.item
            rows.append(DisputeRow(*about, *dates, *map(dollars, sums)))
    return Table(DisputeRow, rows, f"Disputes as of {date_of(day)}")


def open_disputes(log: LogView, day: Day) -> list[Dispute]:
    return [one for one in disputes_in(log) if one.entry.day <= day < one.closed_on]


def disputed_lines(log: LogView, dispute: Dispute, day: Day) -> Counter[UnpaidLine]:
    """The sum that is in dispute on a day, divided pro rata among the lines that it holds back."""
    spelt, lines = speller(log), Counter[UnpaidLine]()
    for line, cents in dispute.shares(cents_in_dispute(log, dispute, day)).items():
        item, payer, payee = line.flow
        lines[line._replace(flow=Flow(item, spelt(payer), spelt(payee)))] += cents
    return +lines


def cents_in_dispute(log: LogView, dispute: Dispute, day: Day) -> int:
    account = subledger_as_of(log, day).accounts[speller(log)(dispute.party)]
    return account.disputes[dispute.entry.position].cents


def dispute_notes(before: LogView, entries: Sequence[Entry]) -> list[str]:
    """What the disputes among new events would do. More than is unpaid is refused."""
    log, new = before.trying(entries), {entry.position for entry in entries}
    opened = [one for one in disputes_in(log) if one.entry.position in new]
    closed = [one for one in disputes_in(log) if one.closing and one.closing.position in new]
    faults = [fault for one in opened for fault in _beyond_what_is_unpaid(log, one)]
    if faults := faults or [fault for one in opened for fault in _overlaps(before, log, one)]:
        raise Refused(faults)
    return [*(_opening(log, one) for one in opened), *(_closing(log, one) for one in closed)]


def _beyond_what_is_unpaid(log: LogView, dispute: Dispute) -> Iterator[Fault]:
    event, cents = dispute.event, cents_in_dispute(log, dispute, dispute.entry.day)
    what = f"{event.item} on {event.invoice}" if event.item else event.invoice
    if not dispute.lines:
        if event.amount and event.amount > dollars(cents):
            problem = f"{what} comes to only {dollars(cents):,}."
            yield Fault(dispute.entry.row, "amount", problem, "To dispute it all, give no amount.")
        return
    when = f"is unpaid of {what} on {event.date}, apart from what is in dispute already."
    remedy = Run("aging by-invoice") + " shows what is unpaid."
    if not cents:
        mend = " If the party paid a sum that was wrong, post a correction or an adjustment."
        yield Fault(dispute.entry.row, "invoice", f"Nothing {when}", remedy + mend)
    elif event.amount and event.amount > dollars(cents):
        yield Fault(dispute.entry.row, "amount", f"Only {dollars(cents):,} {when}", remedy)


def _overlaps(before: LogView, log: LogView, new: Dispute) -> Iterator[Fault]:
    """A back-dated dispute may not take a sum that a later one has."""
    standing = {one.entry.position for one in disputes_in(log)}
    for later in disputes_in(before):
        day, position = later.entry.day, later.entry.position
        if position in standing and later.event.invoice == new.event.invoice:
            was, now = (cents_in_dispute(view, later, day) for view in (before, log))
            if now < was:
                problem = (
                    f"{dollars(was - now):,} of this is in the dispute of {later.event.date} "
                    f"already, at position {position}."
                )
                remedy = "Dispute that much less, or correct the date of the other dispute."
                yield Fault(new.entry.row, "amount", problem, remedy)


def _opening(log: LogView, dispute: Dispute) -> str:
    event, day = dispute.event, dispute.entry.day
    cents = cents_in_dispute(log, dispute, day)
    told = f"From {event.date}, {dispute.party} disputes {dollars(cents):,} of {event.invoice}."
    if not dispute.lines:
        return f"{told} It is a payee there, so nothing is held back."
    return f"{told} That is not overdue, and no payout pays {_payees(log, dispute, day)}."


def _closing(log: LogView, dispute: Dispute) -> str:
    day, told = dispute.closed_on, f"The dispute of {dispute.event.invoice} ends."
    account = subledger_as_of(log, day).accounts[speller(log)(dispute.party)]
    if unpaid := sum(item.cents for item in account.items_of(dispute.entry.position)):
        told += f" {dispute.party} still owes {dollars(unpaid):,} of it, from its first due date."
    if payees := _payees(log, dispute, day):
        told += f" From {date_of(day)}, a payout may pay {payees}."
    return told


def _payees(log: LogView, dispute: Dispute, day: Day) -> str:
    sums = Counter[str]()
    for line, cents in disputed_lines(log, dispute, day).items():
        sums[line.creditor or "the provider"] += cents
    return ", ".join(f"{dollars(cents):,} to {name}" for name, cents in sorted(sums.items()))
