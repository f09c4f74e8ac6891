"""A month is closed once. Cash and plans name a party and an invoice that exist."""

from collections.abc import Iterator

from ledger.core.days import date_of
from ledger.core.errors import quoted
from ledger.core.names import folded
from ledger.core.wording import Run
from ledger.invoicing.aggregates import CashAggregate, RegisterAggregate
from ledger.invoicing.events.cash import CASH, PLAN, PaymentPlanAgreed, PaymentReceived
from ledger.invoicing.events.close import INVOICES, ISSUED
from ledger.invoicing.events.parties import REGISTER
from ledger.invoicing.issued import invoices_by_number
from ledger.posting.batch import Batch, Objection
from ledger.posting.far_ahead import doubt_far_ahead
from ledger.posting.judging import Check
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry, where

RESETTLE_IT = Run("resettlement") + " shows what has changed since. The next close bills it."
_REGISTER_IT = "A party is known once it is registered, sponsors an upgrade, or has a service."


def check_close(month: Aggregate, batch: Batch) -> Iterator[Objection]:
    for entry in month.entries[1:]:
        problem = f"{month.name} is already closed ({where(month.entries[0])})."
        yield Objection(entry, "month", problem, RESETTLE_IT)


def check_registration(register: RegisterAggregate, batch: Batch) -> Iterator[Objection]:
    """A mistyped name would make a new party, whose details no invoice would use."""
    if register.entries and register.name not in batch.stored.names("party"):
        hint = batch.hint("party", register.name, batch.stored.names("party"))
        if hint:
            batch.warn(
                register.entries[0], f"{quoted(register.name)} is a new party. {hint}".strip()
            )
    return iter(())


def check_cash(cash: CashAggregate, batch: Batch) -> Iterator[Objection]:
    doubt_far_ahead(cash.entries, batch)
    # A party whose every event was reversed may still have an invoice to settle.
    if cash.entries and not batch.knows_party(cash.name):
        invoiced = (one.party for _, one in invoices_by_number(batch.stored).values())
        if cash.name not in invoiced:
            for entry in cash.entries:
                yield from batch.unknown(entry, "party", "party", cash.name, _REGISTER_IT)
            return
    for entry, receipt in cash.events(PaymentReceived):
        if receipt.invoice is None or entry.source is None:
            continue
        found = invoices_by_number(batch.stored).get(receipt.invoice)
        if found is None:
            yield _no_invoice(entry, receipt.invoice)
        elif folded(found[1].party) != folded(receipt.party):
            problem = f"{receipt.invoice} was issued to {quoted(found[1].party)}."
            yield Objection(entry, "invoice", problem, "Check the party and the number.")


def check_plan(plans: Aggregate, batch: Batch) -> Iterator[Objection]:
    doubt_far_ahead(plans.entries, batch, "plan")
    found = invoices_by_number(batch.stored).get(plans.name)
    for entry, _ in plans.events(PaymentPlanAgreed):
        if found is None:
            yield _no_invoice(entry, plans.name)
        elif found[1].amount <= 0:
            yield Objection(
                entry, "invoice", f"{plans.name} asks for nothing.", "Check the number."
            )
        elif entry.day < found[0].day():
            problem = f"It is before the invoice's date, {date_of(found[0].day())}."
            yield Objection(entry, "date", problem, "Check the date.")
        elif entry is not plans.entries[0]:
            problem = f"{plans.name} has a plan already ({where(plans.entries[0])})."
            yield Objection(entry, "invoice", problem, "Reverse that one to replace it.")


def _no_invoice(entry: Entry, number: str) -> Objection:
    remedy = Run("invoices register") + " lists them."
    return Objection(entry, "invoice", f"There is no invoice {number}.", remedy)


CHECKS = [
    Check(INVOICES, check_close),
    Check(ISSUED, check_close),
    Check(REGISTER, check_registration),
    Check(CASH, check_cash),
    Check(PLAN, check_plan),
]
