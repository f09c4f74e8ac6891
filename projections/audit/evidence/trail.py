"""From a row of a journal entry to the bank's line, and to the row of the file that was posted.

Each table has the `position` of its event, which joins it to the others and to the log.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.bank.book import bank_book
from ledger.bank.rules.clues import Kind
from ledger.core.days import ALWAYS, Day, date_of, month_end
from ledger.core.money import dollars, to_cents
from ledger.store.view import LogView
from ledger.subledger.rules.replay import AccountReplay
from projections.general_ledger.accruals import PAYABLE, accrued_book
from projections.general_ledger.entries import EntryRow, booked_entries
from projections.general_ledger.explanation import OTHER_RULES, as_booked, behind_entry
from projections.general_ledger.provider_book import RECEIVABLE
from projections.general_ledger.transactions import (
    Account,
    Transaction,
    balances_of,
    changed_between,
)
from projections.report.steps import usd
from projections.report.table import Table
from projections.subledger.subledger import subledger_as_of

NOT_BOOKED = "not booked"
# The cents of an entry's rows, by month, account and party.
_Booked = Counter[tuple[str, str, str | None]]


class DetailRow(NamedTuple):
    """One side of one transaction. The sides of an entry's row add up to that row."""

    entry: str
    for_month: str
    account: str
    party: str | None
    debit: Decimal
    credit: Decimal
    date: dt.date
    description: str
    against: str
    position: int | None
    bank_line: str | None


class ReceiptRow(NamedTuple):
    position: int
    date: dt.date
    party: str
    amount: Decimal
    settled: str
    spent_by: str
    returned: dt.date | None
    bank_line: str | None
    posted_by: str
    source_file: str | None
    source_row: str | None


class LineRow(NamedTuple):
    line: str
    account: str | None
    date: dt.date
    amount: Decimal
    kind: str | None
    party: str
    reference: str | None
    text: str
    unexplained: Decimal
    payments: str
    position: int
    source_file: str | None
    source_row: str | None


class Trail:
    """`paths` has the place in the pack of each source file, by its digest."""

    def __init__(self, log: LogView, first: Day, last: Day, paths: Mapping[str, str]) -> None:
        self._log, self._first, self._last, self._paths = log, first, last, paths
        self._bank = bank_book(log)
        self._line_at = {one.line.position: line for line, one in self._bank.lines.items()}
        # What the tables so far have named, which the pack must then have too.
        self._named: set[int | str | None] = set()
        self.files: set[str] = set()
        self.invoices: set[str] = set()

    def detail(self, entries: Mapping[str, Table[EntryRow]]) -> Table[DetailRow]:
        """Of some booked entries, and of whatever in the period no entry has yet."""
        rows: list[DetailRow] = []
        for month, entry in entries.items():
            booked = Counter({_key(row): to_cents(row.debit - row.credit) for row in entry})
            behind, book = behind_entry(self._log, month), as_booked(self._log, month)
            sides = list(self._sides(month, behind, booked, balances_of(book)))
            rows += (*sides, *_reclassified(month, booked, sides))
        book = accrued_book(self._log, self._last).transactions
        rows += self._sides(NOT_BOOKED, self._not_booked(), Counter(), balances_of(book))
        self._named = {name for row in rows for name in (row.position, row.bank_line)}
        return Table(DetailRow, rows, "The transactions behind the entries")

    def receipts(self, spent_by: Mapping[int, list[str]]) -> Table[ReceiptRow]:
        """Those of the period, and any other that `detail` or a payout named."""
        payments, settled, rows = self._bank.payments.values(), self._settled(), []
        returned = {one.returns: date_of(one.day) for one in payments if one.returns}
        for one in sorted(payments, key=lambda one: (one.day, one.name)):
            position = int(one.name)
            is_wanted = self._has(one.day, position) or position in spent_by
            if one.kind is Kind.RECEIPT and is_wanted and (record := self._log.record(position)):
                invoices = +settled[position]
                self.invoices.update(invoices)
                self._named.add(line := self._line_of(position))
                rows.append(
                    ReceiptRow(
                        position,
                        date_of(one.day),
                        one.party,
                        dollars(one.cents),
                        "; ".join(f"{usd(cents)} of {name}" for name, cents in invoices.items()),
                        "; ".join(spent_by.get(position, ())),
                        returned.get(position),
                        line,
                        record.posted_by,
                        *self._source(position),
                    )
                )
        return Table(ReceiptRow, rows, "Receipts")

    def bank_lines(self) -> Table[LineRow]:
        rows = [
            LineRow(
                line.id,
                one.account or None,
                date_of(line.day),
                dollars(line.cents),
                one.kind,
                ", ".join(one.parties),
                line.reference or None,
                self._bank.with_words(line).words,
                dollars(one.unexplained),
                " ".join(str(payment.name) for payment in one.payments),
                line.position,
                *self._source(line.position),
            )
            for one in self._bank.lines.values()
            if self._has((line := one.line).day, line.id)
        ]
        return Table(LineRow, rows, "Bank lines")

    def _has(self, day: Day, name: int | str) -> bool:
        return self._first <= day <= self._last or name in self._named

    def _not_booked(self) -> list[Transaction]:
        log, latest = self._log, max(booked_entries(self._log), default=None)
        was, since = (as_booked(log, latest), ALWAYS) if latest else ([], self._first)
        now = accrued_book(log, max(self._last, month_end(latest) if latest else ALWAYS))
        changes = changed_between(was, now.transactions)
        return [one for one in changes if since <= one.day <= self._last]

    def _sides(
        self,
        entry: str,
        transactions: list[Transaction],
        booked: _Booked,
        closing: Counter[Account],
    ) -> Iterator[DetailRow]:
        """A party's stand on the side where the entry has it, or else where its balance ends up."""
        for side in (side for one in transactions for side in one.sides()):
            heading, party = side.account
            if heading == RECEIVABLE and not booked[side.month, RECEIVABLE, party]:
                is_payable = booked[side.month, PAYABLE, party] or closing[side.account] < 0
                heading = PAYABLE if is_payable else RECEIVABLE
            yield DetailRow(
                entry,
                side.month,
                heading,
                party,
                dollars(max(side.cents, 0)),
                dollars(max(-side.cents, 0)),
                date_of(side.day),
                side.description,
                side.other[1] or side.other[0],
                side.position,
                self._line_of(side.position),
            )

    def _line_of(self, position: int | None) -> str | None:
        """The bank line that confirms a payment, or that an event recorded."""
        payment = self._bank.payment_named(position) if position else None
        line = self._bank.line_of.get(payment.name) if payment else None
        return line.id if line else self._line_at.get(position or 0)

    def _settled(self) -> dict[int | None, Counter[str]]:
        """By receipt: the cents that it settled of each invoice, as now known."""
        settled, subledger = (
            defaultdict[int | None, Counter[str]](Counter),
            subledger_as_of(self._log),
        )
        for entries in subledger.history().values():
            for one in AccountReplay(entries).through(subledger.day).applications:
                settled[one.source.position][one.item.invoice or "other lines"] += one.cents
        return settled

    def _source(self, position: int) -> tuple[str | None, str | None]:
        """A corrected event has the row of the event that it stems from."""
        batches = self._log.batches
        for version in reversed(batches.versions_of(position)):
            posting = batches.containing(version)
            if posting and (file := posting.file_of(version)):
                self.files.add(file.sha256)
                path = self._paths.get(file.sha256, "no longer kept")
                return path, str(posting.source_of(version))
        return None, None


def _key(row: EntryRow | DetailRow) -> tuple[str, str, str | None]:
    return row.for_month, row.account, row.party


def _reclassified(entry: str, booked: _Booked, sides: list[DetailRow]) -> Iterator[DetailRow]:
    """What the entry has beyond its transactions, such as a balance that changed sides."""
    rest = booked.copy()
    for side in sides:
        rest[_key(side)] -= to_cents(side.debit - side.credit)
    for (month, heading, party), cents in rest.items():
        other = PAYABLE if heading == RECEIVABLE else RECEIVABLE
        is_a_move = party is not None and rest[month, other, party] == -cents
        told = ("Reclassified", other) if is_a_move else (OTHER_RULES, "")
        if cents:
            sums = dollars(max(cents, 0)), dollars(max(-cents, 0))
            dated = date_of(month_end(month))
            yield DetailRow(entry, month, heading, party, *sums, dated, *told, None, None)
