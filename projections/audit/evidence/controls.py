"""What an auditor asks of the way in which a ledger was kept, from one pass over its log.

An event is *unapproved* if it went straight to the database while approval was required. It is
*back-dated* if it can change a month that was closed before it was posted. A receipt of 20 January
that is posted after January's close is back-dated, and so is the reversal of one.
"""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ledger.access.events import ACCESS, AccessChanged, AccessGranted
from ledger.approval.aggregates import UNAPPROVED, approvals_in
from ledger.bank.events import BANK, BankLineRecorded
from ledger.core.days import ALWAYS, Day, date_of, month_of
from ledger.core.streams import Stale, made_stale_by
from ledger.crediting.events import PAYMENTS
from ledger.general_ledger.events import BOOKED
from ledger.store.mapper import Record
from ledger.store.posting import Posting
from ledger.store.view import LogView
from ledger.subledger.events.cash import CASH
from ledger.subledger.events.close import INVOICES
from projections.report.table import Table


class BatchRow(NamedTuple):
    """`in_period` counts its events that are dated in the period, or were recorded in it."""

    first_position: int
    last_position: int
    recorded_at: dt.datetime
    posted_by: str
    action: str | None
    events: int
    in_period: int
    approval: str


class BackDatedRow(NamedTuple):
    """An event with no date holds from the start. The months are the last at its posting."""

    position: int
    type: str
    date: dt.date | None
    amount: Decimal | None
    recorded_at: dt.datetime
    posted_by: str
    closed_through: str
    booked_through: str | None
    approval: str


class AccessRow(NamedTuple):
    position: int
    recorded_at: dt.datetime
    made_by: str
    change: str
    number: int
    means: str
    holder: str
    role: str
    party: str | None
    identity: str | None
    expires: dt.date | None


class Controls:
    """`files` has the digests of the period's source files, and of the standing facts'."""

    def __init__(self, log: LogView, first: Day, last: Day) -> None:
        self._log, self._first, self._last = log, first, last
        self._closed = self._booked = ALWAYS
        self.batches = Table(BatchRow, [], "Approvals")
        self.back_dated = Table(BackDatedRow, [], "Back-dated events")
        self.files: set[str] = set()
        # By first position, since comparing two large batches for each event would take long.
        for start, records in groupby(log.events(), self._batch_start):
            posting = log.batches.containing(start) if start else None
            # An earlier release's events may have no batch, and each may have its own poster.
            for batch in [list(records)] if posting else ([record] for record in records):
                self._take(posting, batch)

    def _batch_start(self, record: Record) -> int | None:
        posting = self._log.batches.containing(record.position)
        return posting.first if posting else None

    @property
    def unapproved(self) -> list[BatchRow]:
        return [row for row in self.batches if row.approval == UNAPPROVED]

    def _take(self, posting: Posting | None, records: list[Record]) -> None:
        opening, first, last = records[0], self._first, self._last
        recorded = dt.datetime.fromisoformat(opening.recorded_at)
        approval = approvals_in(self._log).told(opening.position) or "not required"
        dated = sum(first <= record.day <= last for record in records)
        self.batches.append(
            BatchRow(
                opening.position,
                records[-1].position,
                recorded,
                opening.posted_by,
                posting.action if posting else None,
                len(records),
                len(records) if first <= recorded.toordinal() <= last else dated,
                approval,
            )
        )
        if posting and (dated or any(r.day < first and not _is_cash(r) for r in records)):
            self.files.update(file.sha256 for file in posting.files)
        if self._closed > ALWAYS:
            self.back_dated += self._back_dated(records, approval)
        self._closed = max([self._closed, *(r.day for r in records if INVOICES.holds(r.stream))])
        self._booked = max([self._booked, *(r.day for r in records if BOOKED.holds(r.stream))])

    def _back_dated(self, records: list[Record], approval: str) -> Iterator[BackDatedRow]:
        """One that is dated before the period counts if it came after the period's opening."""
        for record in records if self._closed >= self._first - 1 else ():
            if record.day <= min(self._closed, self._last) and _moves_money(record):
                entry = self._log.entry_of(record)
                yield BackDatedRow(
                    record.position,
                    record.type,
                    date_of(record.day) if record.day > ALWAYS else None,
                    (self._log.entry(entry.reverses) or entry).event.at_stake(),
                    dt.datetime.fromisoformat(record.recorded_at),
                    record.posted_by,
                    month_of(self._closed).label,
                    month_of(self._booked).label if self._booked > ALWAYS else None,
                    approval,
                )


def access_changes(log: LogView) -> Table[AccessRow]:
    """All of them, since whoever had access in a period may have been given it long before."""
    entries = log.history([*map(ACCESS.of, log.stream_names(ACCESS))])
    rows = []
    for entry in sorted(entries, key=lambda one: one.position):
        change, record = entry.event, log.record(entry.position)
        assert isinstance(change, AccessChanged)
        grant = change if isinstance(change, AccessGranted) else None
        assert record is not None
        rows.append(
            AccessRow(
                entry.position,
                dt.datetime.fromisoformat(record.recorded_at),
                record.posted_by,
                "granted" if grant else "revoked",
                change.number,
                change.means,
                change.holder,
                change.role,
                change.party,
                grant.identity if grant else None,
                grant.expires if grant else None,
            )
        )
    return Table(AccessRow, rows, "Changes of access")


def _is_cash(record: Record) -> bool:
    return any(kind.holds(record.stream) for kind in (PAYMENTS, CASH, BANK))


def _moves_money(record: Record) -> bool:
    stale = made_stale_by(record.stream)
    is_input = bool(stale) and Stale.INVOICES not in stale
    return is_input or record.type == BankLineRecorded.type_name
