"""The month's journal entry: what the accrued trial balance has now, less all that is booked.

January was booked with 30,000 due from Alder, and a correction then makes that 33,000. January's
entry stays as it is. February's has the 3,000, in rows of their own whose `for_month` is January.

So the entries always add up to the trial balance of the latest, and so do the rows for each month
to that month's movement.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Annotated, NamedTuple

from ledger.core.days import date_of, month_end, month_of
from ledger.core.errors import LedgerError
from ledger.core.money import dollars, to_cents
from ledger.core.wording import Given, Message, Run
from ledger.cutover.old_books import cutover_day
from ledger.general_ledger.events import BOOKED, BookedRow, EntryBooked
from ledger.store.entry import of_type
from ledger.store.view import LogView, once_a_view
from ledger.subledger.issued import closed_months
from projections.general_ledger.accruals import accrued_book, classified, in_chart_order
from projections.general_ledger.transactions import Account, Transaction, balances_of
from projections.report.names import party_named
from projections.report.options import OnlyParty, TheMonth, month_range, today
from projections.report.table import Column, Dollars, Table

# By month: the cents by which each account rose.
Movements = dict[str, Counter[Account]]


class EntryRow(NamedTuple):
    """Each row is one debit or credit of the month's journal entry.

    Fields:
        date: The entry is dated this day, the last of its month.
        account: The row is for this one of the provider's accounts.
        party: The receivable or the payable is this party's.
        debit: The account is debited this much.
        credit: The account is credited this much.
        for_month: The row belongs to this month. A row for a month that was booked before is a
            change to that month.
        memo: This says why the row is in the entry.
    """

    date: Annotated[dt.date, Column(hidden=True)]
    account: str
    party: str | None
    debit: Dollars
    credit: Dollars
    for_month: Annotated[str, Column("For")]
    memo: str


@once_a_view
def booked_entries(log: LogView) -> dict[str, int]:
    """The position of each month's entry, oldest first."""
    return dict(sorted(log.first_positions(BOOKED).items()))


def entry(
    log: LogView,
    *,
    month: TheMonth,
    party: OnlyParty = None,
    as_of: Annotated[dt.date | None, "Give no rows if the entry is dated later."] = None,
) -> Table[EntryRow]:
    """A month's journal entry for the general ledger, as booked, or else a draft of it."""
    if position := booked_entries(log).get(month):
        table = _table(month, _booked_rows(log, month), f"Journal entry for {month}")
        record = log.record(position)
        assert record is not None
        when = f"on {record.recorded_at[:10]}, at position {position}"
        table.notes.append(f"It was booked by {record.posted_by} {when}, and never changes.")
    else:
        table = draft(log, month)
        table.title = f"Draft of the journal entry for {month}"
        needs_no_close = month in closed_months(log) or month_end(month) <= cutover_day(log)
        step = "gl post" if needs_no_close else "close"
        table.notes.append(Message("It may still change. {} comes next.", Run(step, month)))
    party = party and party_named(log, party)
    table[:] = (row for row in table if party in (None, row.party))
    if as_of and as_of.toordinal() < month_end(month):
        table.clear()
    return table


def draft(log: LogView, month: str) -> Table[EntryRow]:
    """The entry that would be booked now."""
    require_bookable(log, month)
    book, booked = accrued_book(log, month_end(month)), booked_entries(log)
    movements, last = by_month(book.transactions), max(booked, default="")
    for row in (row for earlier in booked for row in _booked_rows(log, earlier)):
        movements[row.for_month][row.account, row.party] -= to_cents(row.debit - row.credit)
    rows = [
        BookedRow(
            account=account[0],
            party=account[1],
            debit=dollars(max(cents, 0)),
            credit=dollars(max(-cents, 0)),
            for_month=label,
            memo=_memo(log, label, last),
        )
        for label in sorted(movements, key=lambda label: (label != month, label))
        for account in in_chart_order(movements[label])
        if (cents := movements[label][account])
    ]
    table = _table(month, rows, f"Journal entry for {month}")
    table.warnings += book.warnings
    if passed := sorted({row.for_month for row in rows if last < row.for_month < month}):
        table.notes.append(f"It also covers {month_range(passed)}, which no entry has yet.")
    return table


def _memo(log: LogView, month: str, last_booked: str) -> str:
    if month <= last_booked:
        return f"Change to {month}"
    is_old = month_end(month) <= cutover_day(log)
    return "Brought forward from the old books" if is_old else f"Activity of {month}"


def require_bookable(log: LogView, month: str) -> None:
    booked = booked_entries(log)
    if month in booked:
        told = " is booked already (position {}), and never changes. The entry for {} will carry"
        told = told.format(booked[month], month_after(max(booked)))
        raise LedgerError(Given(month) + f"{told} whatever has changed since.")
    if later := [label for label in booked if label > month]:
        told = f" has no entry of its own, and can get none. The entry for {later[0]} covers it."
        raise LedgerError(Given(month) + told)
    if month_end(month) >= today():
        raise LedgerError(Given(month) + " is not over, so it has no entry yet.")


def by_month(transactions: list[Transaction]) -> Movements:
    """A party's balance can change sides, so each month is the difference of two trial balances."""
    grouped = defaultdict(list)
    for one in transactions:
        grouped[one.month].append(one)
    movements: Movements = defaultdict(Counter)
    running, opening = Counter[Account](), dict[Account, int]()
    for month in sorted(grouped):
        running.update(balances_of(grouped[month]))
        closing = classified(running)
        movements[month].update(closing)
        movements[month].subtract(opening)
        opening = closing
    return movements


def _booked_rows(log: LogView, month: str) -> Sequence[BookedRow]:
    ((_, booked),) = of_type(log.streams([BOOKED.of(month)]), EntryBooked)
    return booked.rows


def _table(month: str, rows: Sequence[BookedRow], title: str) -> Table[EntryRow]:
    dated = date_of(month_end(month))
    shown = (EntryRow(date=dated, **dict(row)) for row in rows)
    return Table(EntryRow, shown, title, group_by="for_month")


def month_after(month: str) -> str:
    return month_of(month_end(month) + 1).label
