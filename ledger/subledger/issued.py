"""What the closes issued. A market has many thousand invoices, each read on demand."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import Decimal
from itertools import count
from sys import intern
from typing import NamedTuple

import msgspec

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_of
from ledger.core.money import dollars
from ledger.crediting.rules.model import Line
from ledger.cutover.old_books import cutover_day
from ledger.events.shapes import shape_of
from ledger.store import bulk
from ledger.store.entry import Entry, damaged, of_type
from ledger.store.view import LogView, once_a_view
from ledger.subledger.aggregates import GapsAggregate, IssuedAggregate
from ledger.subledger.events.close import (
    INVOICES,
    ISSUED,
    ChargeLine,
    GapAnswer,
    GapsAnswered,
    Invoice,
    InvoiceLine,
    InvoicesIssued,
    LaterCash,
    MonthClosed,
)
from ledger.subledger.opening_lines import OpeningLine, old_invoices
from ledger.subledger.rules.numbers import invoice_number, number_key, serial_in, serial_of


@shape_of(ChargeLine)
class ChargeHead:
    month: str
    part: str
    description: str
    amount: Decimal
    item: str = ""
    code: str = ""
    payer: str = ""
    payee: str = ""


@shape_of(LaterCash)
class LaterCashHead:
    received: Decimal
    paid_out: Decimal


@shape_of(Invoice)
class InvoiceHead:
    number: str
    party: str
    amount: Decimal
    received_to_date: Decimal
    paid_out_to_date: Decimal
    brought_forward: Decimal
    received: Decimal
    paid_out: Decimal
    deferred: Decimal | None
    disputed: Decimal | None
    to_cancel: Decimal | None
    by_issue: LaterCashHead | None
    charges: tuple[ChargeHead, ...]


@shape_of(InvoicesIssued)
class IssueHead:
    """The figures of a stored InvoicesIssued, which are read far faster than the event."""

    month: str
    due: dt.date
    invoices: list[InvoiceHead]

    def day(self) -> Day:
        return month_end(self.month)


class _Issues(Mapping[str, InvoicesIssued]):
    def __init__(self, log: LogView) -> None:
        names = {*log.stream_names(ISSUED), *ISSUED.names_in(log.pending_by_stream)}
        self._log = log
        self._read: dict[str, InvoicesIssued | None] = {
            month: None for month in sorted(names) if month_end(month) <= log.through
        }

    def __iter__(self) -> Iterator[str]:
        return iter(self._read)

    def __len__(self) -> int:
        return len(self._read)

    def __contains__(self, month: object) -> bool:
        return month in self._read

    def __getitem__(self, month: str) -> InvoicesIssued:
        issue = self._read[month] or self._log.get(IssuedAggregate, month).issue
        self._read[month] = issue
        return issue


class NumberedInvoice(NamedTuple):
    issue: IssueHead
    invoice: InvoiceHead


@once_a_view
def issues_in(log: LogView) -> Mapping[str, InvoicesIssued]:
    """By month, oldest first. No credit line is read."""
    return _Issues(log)


def invoice_numbered(log: LogView, number: str) -> NumberedInvoice | None:
    """One that was brought forward, or that a close issued."""
    if lines := old_invoices(log).get(number_key(number)):
        return _old_invoice(month_of(cutover_day(log)).label, lines)
    return issued_numbered(log, number)


def _old_invoice(month: str, lines: list[OpeningLine]) -> NumberedInvoice:
    """It is dated the cut-over day, and is for what was unpaid of it then."""
    first, amount = lines[0], dollars(sum(line.invoiced_cents for line in lines))
    no_account = {name: 0 for name, field in Invoice.model_fields.items() if field.is_required()}
    invoice = no_account | {
        "number": first.invoice,
        "party": first.invoiced_party,
        "amount": amount,
    }
    issue = msgspec.convert(
        {"month": month, "due": date_of(first.due), "invoices": [invoice]}, IssueHead
    )
    return NumberedInvoice(issue, issue.invoices[0])


def next_numbers(log: LogView) -> Iterator[str]:
    """They go on after the old books' numbers of the same form, and never repeat an old one."""
    old = old_invoices(log)
    own_form = (key for key, lines in old.items() if lines[0].invoice == key and serial_in(key))
    last = max([invoice_count(log), *map(serial_of, own_form)])
    return (number for number in map(invoice_number, count(last + 1)) if number not in old)


def issued_numbered(log: LogView, number: str) -> NumberedInvoice | None:
    """Most that are asked for are recent, so the latest months are read first."""
    months = reversed([*issues_in(log)])
    return next(filter(None, (_by_number(log, month).get(number) for month in months)), None)


@once_a_view
def _by_number(log: LogView, month: str) -> dict[str, NumberedInvoice]:
    issue = _head(log, month)
    return {invoice.number: NumberedInvoice(issue, invoice) for invoice in issue.invoices}


def invoice_count(log: LogView) -> int:
    """Numbers run without a gap in the order posted, so it is the last of them."""
    positions = log.first_positions(ISSUED)
    for month in sorted(positions, key=positions.__getitem__, reverse=True):
        if invoices := _head(log, month).invoices:
            return serial_of(invoices[-1].number)
    return 0


def heads_in(log: LogView, first: Day = ALWAYS, last: Day = NEVER) -> list[IssueHead]:
    """Of the invoices dated from `first` through `last`, oldest month first."""
    return [_head(log, m) for m in issues_in(log) if first <= month_end(m) <= last]


@once_a_view
def _head(log: LogView, month: str) -> IssueHead:
    return bulk.shaped(log.streams([ISSUED.of(month)])[0], IssueHead)


@once_a_view
def closed_months(log: LogView) -> list[str]:
    """Oldest first. A close is never reversed."""
    return sorted(m for m in log.stream_names(INVOICES) if month_end(m) <= log.through)


@once_a_view
def gap_answers(log: LogView) -> list[GapAnswer]:
    """In the order that they were given."""
    entries = (entry for month in log.get_all(GapsAggregate).values() for entry in month.entries)
    answered = of_type(sorted(entries, key=lambda entry: entry.position), GapsAnswered)
    return [answer for _, event in answered for answer in event.gaps]


def unnumbered_months(log: LogView) -> list[str]:
    """Those closed by the first release, which invoiced credit lines and nothing else."""
    return [month for month in closed_months(log) if month not in issues_in(log)]


def was_invoiced(log: LogView, party: str) -> bool:
    """Such a party may have cash to settle, even if all its own events have been reversed."""
    numbered = (one.party for head in heads_in(log) for one in head.invoices)
    closes = log.streams([INVOICES.of(month) for month in unnumbered_months(log)])
    return party in numbered or any(lines_of(close, party=party) for close in closes)


@shape_of(InvoiceLine)
class _Line:
    """Amounts are stored with two decimals."""

    month: str
    upgrade: str
    payee: str
    amount: str
    payer: str = ""


@shape_of(MonthClosed)
class _Closed:
    lines: list[_Line]


def lines_of(
    close: Entry,
    among: Collection[str] | None = None,
    party: str | None = None,
    spelt: Callable[[str], str] = str,
) -> list[Line]:
    """A MonthClosed's lines on some upgrades, or a party's. `spelt` gives a name as it is now."""
    try:
        return [
            (
                intern(row.month),
                intern(row.upgrade),
                intern(row.payer),
                intern(row.payee),
                int(row.amount.replace(".", "")),
            )
            for row in _stored_lines(close, among)
            if among is None or row.upgrade in among
            if party is None or party in (spelt(row.payer), spelt(row.payee))
        ]
    except ValueError:
        raise damaged(close.position) from None


def _stored_lines(entry: Entry, among: Collection[str] | None) -> list[_Line]:
    """At least those of these upgrades. One upgrade's lie together, so the rest is not parsed."""
    text, start = entry.text, '{"month":'
    if (
        among is None
        or len(among) != 1
        or not all(n.isascii() for n in among)
        or f"[{start}" not in text
    ):
        return bulk.shaped(entry, _Closed).lines
    name = msgspec.json.encode(*among).decode()
    if (first := text.find(name)) < 0:
        return []
    stop = text.find(f",{start}", text.rfind(name))
    some = text[text.rfind(start, 0, first) : stop if stop > 0 else text.rfind("]")]
    try:
        return msgspec.json.decode(f"[{some}]", type=list[_Line])
    except msgspec.DecodeError:
        return bulk.shaped(entry, _Closed).lines
