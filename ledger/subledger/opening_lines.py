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
from ledger.cutover.events import BalanceBroughtForward, UnpaidBroughtForward
from ledger.cutover.old_books import brought_forward, cutover_day
from ledger.parameters.aggregates import parameters_in
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView, once_a_view
from ledger.subledger.rules.constants import PAYMENT_DAYS
from ledger.subledger.rules.entries import AccountEntry, Bill, CreditNotesKept, Owing, Receipt
from ledger.subledger.rules.lines import PROVIDER, ROLL_IN, Flow, charge_name
from ledger.subledger.rules.numbers import number_key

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
    # What a dispute may call it.
    names: tuple[str, ...]

    @property
    def invoiced_cents(self) -> int:
        """What it adds to the invoice of its `invoiced_party`."""
        if self.is_paid_ahead:
            return 0
        return self.cents if self.invoiced_party == self.flow.payer else -self.cents

    @property
    def is_cash_held(self) -> bool:
        return self.is_charge and self.is_paid_ahead

    def owed_by_party(self) -> list[tuple[str, int]]:
        """What it adds to each party's account. A credit that was paid ahead is on no invoice."""
        sides = (self.flow.payer, self.cents), (self.flow.payee, -self.cents)
        is_on_account = self.is_charge or not self.is_paid_ahead
        return [(party, cents) for party, cents in sides if party and is_on_account]


def opening_lines(log: LogView, first: Day, last: Day) -> list[OpeningLine]:
    """All of them, if the cut-over is in those days."""
    return _opening_lines(log) if first <= cutover_day(log) <= last else []


@once_a_view
def _opening_lines(log: LogView) -> list[OpeningLine]:
    """An old number has the spelling of its first row."""
    lines, spellings = [], dict[str, str]()
    for entry, row in of_type(brought_forward(log), UnpaidBroughtForward):
        number = row.invoice and spellings.setdefault(number_key(row.invoice), row.invoice)
        lines.append(_line(log, entry, row, number))
    return lines


@once_a_view
def old_invoices(log: LogView) -> dict[str, list[OpeningLine]]:
    """The lines of each invoice that was brought forward, by its `number_key`."""
    invoices: dict[str, list[OpeningLine]] = {}
    for line in _opening_lines(log):
        if line.invoice:
            invoices.setdefault(number_key(line.invoice), []).append(line)
    return invoices


def spelt_number(log: LogView, number: str) -> str:
    """As it was brought forward, if it is an old one."""
    lines = old_invoices(log) and old_invoices(log).get(number_key(number))
    return str(lines[0].invoice) if lines else number


def due_after(log: LogView, day: Day) -> Day:
    return day + int(parameters_in(log).on(PAYMENT_DAYS, day))


def _line(log: LogView, entry: Entry, row: UnpaidBroughtForward, number: str | None) -> OpeningLine:
    cents = to_cents(row.amount)
    flow = Flow(_item(row), row.payer or PROVIDER, row.payee or PROVIDER)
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
        invoice=number,
        invoiced_party=row.invoiced_party,
        due=row.due.toordinal() if row.due else due_after(log, month_end(month)),
        position=entry.position,
        names=(*filter(None, (row.upgrade, row.roll_in)), flow.item, *flow.item.split(": ")),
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
        if line.is_cash_held:
            named = (line.invoice,) if line.invoice else ()
            yield (
                line.flow.payer,
                Receipt(day, -line.cents, line.position, named, is_brought_forward=True),
            )
        else:
            for party, cents in line.owed_by_party():
                number = line.invoice if party == line.invoiced_party else None
                invoice = _OldInvoice(party, number, line.due)
                parts[invoice][Owing(line.month)] += cents
                positions[invoice].append(line.position)
    for invoice in sorted(parts, key=lambda one: (parts[one].total() < 0, one.due)):
        party, number, due = invoice
        yield party, Bill(day, number, due, parts[invoice], brought_forward=(*positions[invoice],))
    for _, row in of_type(brought_forward(log), BalanceBroughtForward):
        if row.credit_notes_kept is not None and first <= day <= last:
            yield row.party, CreditNotesKept(day, to_cents(row.credit_notes_kept))
