"""A month is closed once. Cash, returns, plans and disputes name things that exist."""

from collections.abc import Iterator

from ledger.core.days import date_of
from ledger.core.errors import a_or_an, quoted
from ledger.core.names import folded
from ledger.core.wording import Message, Run
from ledger.crediting.events import OWN_BOOKS, STATED
from ledger.events.batch import BAD_DEBT
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.store.aggregate import Aggregate
from ledger.store.entry import REVERSAL, Entry, where
from ledger.subledger import cutover_checks
from ledger.subledger.aggregates import CashAggregate
from ledger.subledger.disputes import invoiced_lines
from ledger.subledger.events.bad_debts import BAD_DEBTS
from ledger.subledger.events.cash import (
    ALL,
    CASH,
    PLAN,
    RETURNS,
    PaymentPlanAgreed,
    PaymentReceived,
    PaymentReturned,
    invoices_named,
)
from ledger.subledger.events.close import INVOICES, ISSUED
from ledger.subledger.events.disputes import DISPUTES, DisputeClosed, InvoiceDisputed
from ledger.subledger.issued import closed_months, invoice_numbered
from ledger.subledger.returns import as_corrected, events_named_by, named_in
from ledger.subledger.rules.numbers import serial_in

RESETTLE_IT = Run("resettlement") + " shows what has changed since. The next close bills it."
_NAME_A_PAYMENT = (
    "Name a PaymentReceived or a PaymentSent. A credit that was paid directly and came back is a "
    "negative CreditPaid."
)
_MOST_NAMED = 12
_REGISTER_IT = "A party is known once it is registered, sponsors an upgrade, or has a service."


def check_close(month: Aggregate, batch: Batch) -> Iterator[Objection]:
    for entry in month.entries[1:]:
        problem = f"{month.name} is already closed ({where(month.entries[0])})."
        yield Objection(entry, "month", problem, RESETTLE_IT)


def check_cash(cash: CashAggregate, batch: Batch) -> Iterator[Objection]:
    if cash.entries and not batch.keeps_party(cash.name):
        for entry in cash.entries:
            yield from batch.unknown(entry, "party", "party", cash.name, _REGISTER_IT)
        return
    for entry, receipt in cash.events(PaymentReceived):
        for number in invoices_named(receipt.invoice) if entry.source else ():
            if (issued := invoice_numbered(batch.view, number)) is None:
                yield _no_invoice(entry, number)
            elif folded(party := issued.invoice.party) != folded(receipt.party):
                problem = f"{number} was issued to {quoted(party)}."
                yield Objection(entry, "invoice", problem, "Check the party and the number.")


def check_returns(returns: Aggregate, batch: Batch) -> Iterator[Objection]:
    earlier: dict[int, Entry] = {}
    for entry, returned in returns.events(PaymentReturned):
        name, named = quoted(returned.payment), events_named_by(batch.view, entry)
        payments = [one for one in named if CASH.holds(one.stream) and one.type != REVERSAL]
        if not named and batch.stored.batches.with_reference(str(returned.payment)):
            remedy = Message("Name the one sum that came back. {} has each.", Run("payouts"))
            yield Objection(entry, "payment", f"{name} stands for several events.", remedy)
        elif not named:
            problem = f"No event has the id or position {name}."
            yield Objection(entry, "payment", problem, Message("{} shows both.", Run("log")))
        elif not payments:
            problem = f"{name} is {a_or_an(named[0].type)}."
            yield Objection(entry, "payment", problem, _NAME_A_PAYMENT)
        elif payments[1:] and entry.source:
            problem = f"{name} is both an id and the position of another payment."
            yield Objection(
                entry,
                "payment",
                problem,
                f"Write #{payments[0].position} or #{payments[1].position}.",
            )
        elif (payment := as_corrected(batch.view, payments[0])) is None:
            problem = f"The payment {name} is reversed, so it cannot have come back."
            yield Objection(entry, "payment", problem, "Leave this row out.")
        elif entry.day < payment.day and entry.source is None:
            problem = f"It is after the payment's return, on {date_of(entry.day)} ({where(entry)})."
            yield Objection(
                payment, "date", problem, "Check the date, or correct the return first."
            )
        elif entry.day < payment.day:
            problem = f"It is before the payment's own date, {date_of(payment.day)}."
            yield Objection(entry, "date", problem, "Check the date.")
        elif (first := earlier.setdefault(payment.position, entry)) is not entry:
            problem = f"That payment is returned already ({where(first)})."
            yield Objection(entry, "payment", problem, "Correct that return, if it is wrong.")


def _returns(cash: CashAggregate, batch: Batch) -> list[str]:
    """A payment that came back cannot be reversed, or dated after its return."""
    return [RETURNS.of(ALL)] if batch.reversals else []


def check_plan(plans: Aggregate, batch: Batch) -> Iterator[Objection]:
    issued = invoice_numbered(batch.view, plans.name)
    for entry, _ in plans.events(PaymentPlanAgreed):
        if issued is None:
            yield _no_invoice(entry, plans.name)
        elif issued.invoice.amount <= 0:
            yield Objection(
                entry, "invoice", f"{plans.name} asks for nothing.", "Check the number."
            )
        elif entry.day < issued.issue.day():
            problem = f"It is before the invoice's date, {date_of(issued.issue.day())}."
            yield Objection(entry, "date", problem, "Check the date.")
        elif entry is not plans.entries[0]:
            problem = f"{plans.name} has a plan already ({where(plans.entries[0])})."
            yield Objection(entry, "invoice", problem, "Reverse that one to replace it.")


def check_disputes(disputes: Aggregate, batch: Batch) -> Iterator[Objection]:
    """What is unpaid is for the subledger to judge."""
    for entry, event in disputes.events(InvoiceDisputed):
        if entry.source is None:
            continue
        if (invoice := invoiced_lines(batch.view, event.invoice)) is None:
            yield _no_invoice(entry, event.invoice)
        elif entry.day < invoice.day:
            problem = f"It is before the invoice's date, {date_of(invoice.day)}."
            yield Objection(entry, "date", problem, "Check the date.")
        elif event.item and not invoice.of_item(event.item):
            items = sorted({one.names[0] for one in invoice.lines})
            problem = f"{event.invoice} has no line for {quoted(event.item)}."
            remedy = f"Its items include {', '.join(items[:_MOST_NAMED])}."
            yield Objection(entry, "item", problem, remedy)


def check_closings(disputes: Aggregate, batch: Batch) -> Iterator[Objection]:
    earlier: dict[int, Entry] = {}
    for entry, closed in disputes.events(DisputeClosed):
        name, named = quoted(closed.dispute), named_in(batch.view, DISPUTES, closed.dispute, entry)
        if not named or named[0].type != InvoiceDisputed.type_name:
            problem = f"No dispute has the id or position {name}."
            yield Objection(entry, "dispute", problem, Run("disputes") + " lists them.")
        elif (dispute := as_corrected(batch.view, named[0])) is None:
            problem = f"The dispute {name} is reversed."
            yield Objection(entry, "dispute", problem, "Leave this row out.")
        elif entry.day < dispute.day:
            problem = f"The dispute would end before it began, on {date_of(dispute.day)}."
            yield Objection(entry, "date", problem, "Check the date.")
        elif (first := earlier.setdefault(dispute.position, entry)) is not entry:
            problem = f"That dispute is closed already ({where(first)})."
            yield Objection(entry, "dispute", problem, "Correct that event, if it is wrong.")


def check_bad_debt_is_whole(stream: Aggregate, batch: Batch) -> Iterator[Objection]:
    """Its adjustments stand or fall with it, and none is corrected."""
    voided = {target.position for _, target in batch.reversals}
    for reversal, target in batch.reversals:
        posting = batch.stored.batches.containing(target.position)
        if target.stream != stream.id or posting is None or posting.action != BAD_DEBT:
            continue
        if not voided.issuperset(posting.positions):
            remedy = Message("{} undoes it all.", Run("reverse", posting.reference or ""))
            yield Objection(reversal, "reverses", "It is one part of a bad debt.", remedy)


def _no_invoice(entry: Entry, number: str) -> Objection:
    remedy = Run("invoices register") + " lists them."
    if serial_in(number) is None:
        either = Message(
            "Write it as INV-000001, or as the old number that was brought forward. {} lists them.",
            Run("aging by-invoice"),
        )
        return Objection(entry, "invoice", f"{quoted(number)} is not an invoice number.", either)
    return Objection(entry, "invoice", f"There is no invoice {number}.", remedy)


def check_own_books(state: Aggregate, batch: Batch) -> Iterator[Objection]:
    if state.entries and (closed := closed_months(batch.stored)):
        problem = f"This is a provider's ledger: it has invoiced {max(closed)}."
        yield Objection(state.entries[0], "", problem, "Keep a sponsor's books in a new ledger.")


CHECKS = [
    Check(OWN_BOOKS, check_own_books),
    Check(INVOICES, check_close),
    Check(ISSUED, check_close),
    Check(CASH, check_cash, _returns),
    Check(RETURNS, check_returns),
    Check(PLAN, check_plan),
    Check(DISPUTES, check_disputes),
    Check(DISPUTES, check_closings),
    Check(BAD_DEBTS, check_bad_debt_is_whole),
    Check(STATED, check_bad_debt_is_whole),
    *cutover_checks.CHECKS,
]
