"""What was unpaid at the cut-over, as the first lines and the first entries of the subledger.

Birch owed Mesa 7,000 on its old invoice 2024-118. That is a line from Birch to Mesa, a bill to
Birch under that number, and a credit to Mesa, all dated the cut-over day. The fold takes them as
it takes a close, and reads nothing else that is dated so early.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ledger.core.days import Day, month_end, month_of
from ledger.core.money import to_cents
from ledger.cutover.events import UnpaidBroughtForward
from ledger.cutover.opening import brought_forward, cutover_day
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView, once_a_view
from ledger.subledger.issued import due_after, spelt_number
from ledger.subledger.rules.entries import AccountEntry, Bill, Owing, Receipt
from ledger.subledger.rules.lines import PROVIDER, Flow
from projections.report.spellings import speller
from projections.subledger.charges import ROLL_IN, charge_name

# The name of a charge whose row does not say what it is for.
BROUGHT_FORWARD = "brought forward"


class OpeningLine(NamedTuple):
    """`invoice` is the old number, and is that of `invoiced_party`."""

    flow: Flow
    month: str
    cents: int
    is_charge: bool
    is_paid_ahead: bool
    invoice: str | None
    invoiced_party: str
    due: Day
    position: int

    @property
    def is_cash_held(self) -> bool:
        return self.is_charge and self.is_paid_ahead


def opening_lines(log: LogView, first: Day, last: Day) -> list[OpeningLine]:
    """All of them, if the cut-over is in those days."""
    return _opening_lines(log) if first <= cutover_day(log) <= last else []


@once_a_view
def _opening_lines(log: LogView) -> list[OpeningLine]:
    return [_line(log, *row) for row in of_type(brought_forward(log), UnpaidBroughtForward)]


def _line(log: LogView, entry: Entry, row: UnpaidBroughtForward) -> OpeningLine:
    spelt, cents = speller(log), to_cents(row.amount)
    flow = Flow(_item(row), spelt(row.payer or PROVIDER), spelt(row.payee or PROVIDER))
    if not row.is_credit and flow.payer == PROVIDER:
        # A close invoices what the provider owes as a charge below zero.
        flow, cents = Flow(flow.item, flow.payee, PROVIDER), -cents
    month = row.month or month_of(entry.day).label
    return OpeningLine(
        flow=flow,
        month=month,
        cents=cents,
        is_charge=not row.is_credit,
        is_paid_ahead=row.is_paid_ahead,
        invoice=row.invoice and spelt_number(log, row.invoice),
        invoiced_party=spelt(row.invoiced_party),
        due=row.due.toordinal() if row.due else due_after(log, month_end(month)),
        position=entry.position,
    )


def _item(row: UnpaidBroughtForward) -> str:
    if row.is_credit:
        return str(row.upgrade)
    if row.roll_in:
        return charge_name(ROLL_IN, row.roll_in)
    return charge_name(row.charge or BROUGHT_FORWARD, row.upgrade or "")


class _OldInvoice(NamedTuple):
    party: str
    number: str | None
    due: Day


def opening_entries(log: LogView, first: Day, last: Day) -> Iterator[tuple[str, AccountEntry]]:
    """Each party's bills, and the cash that was held for it.

    Credit notes come after invoices, so that each is set against its own month.
    """
    day = cutover_day(log)
    parts = defaultdict[_OldInvoice, Counter[Owing]](Counter)
    positions = defaultdict[_OldInvoice, list[int]](list)
    for line in opening_lines(log, first, last):
        _, payer, payee = line.flow
        if line.is_cash_held:
            named = (line.invoice,) if line.invoice else ()
            yield payer, Receipt(day, -line.cents, line.position, named, is_brought_forward=True)
        elif not line.is_paid_ahead:
            for party, cents in ((payer, line.cents), (payee, -line.cents)):
                number = line.invoice if party == line.invoiced_party else None
                invoice = _OldInvoice(party, number, line.due)
                parts[invoice][Owing(line.month)] += cents
                positions[invoice].append(line.position)
    for invoice in sorted(parts, key=lambda one: (parts[one].total() < 0, one.due)):
        party, number, due = invoice
        yield party, Bill(day, number, due, parts[invoice], brought_forward=(*positions[invoice],))
