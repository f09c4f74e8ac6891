"""What is billed under an RTO agreement falls in its term, is its to pay, and has a rate."""

from collections.abc import Iterator

from ledger.core.days import NEVER, date_of, month_of
from ledger.core.errors import quoted
from ledger.core.wording import Run, with_terms
from ledger.posting.batch import Batch, Objection
from ledger.rto.checks.terms import disagreements, lacking, strangers, terms_in
from ledger.rto.events.service import (
    ExternalAccessPurchased,
    RtoChargeAssessed,
    RtoUsageMetered,
)
from ledger.rto.rules.access import ceilings
from ledger.rto.rules.charges import days_in
from ledger.rto.rules.grid import grid_charge
from ledger.rto.rules.model import Agreement, Rto
from ledger.rto.rules.services import ACCESS, COMPANY, pays, serves_company_load
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry

_SEE_SERVICES = Run("rto services") + " shows what each kind pays."


def check_use(use: Aggregate, batch: Batch) -> Iterator[Objection]:
    rto = terms_in(batch.view)
    yield from disagreements(use, RtoUsageMetered, lambda e: e.month)
    yield from disagreements(use, RtoChargeAssessed, lambda e: (e.month, e.charge))
    for entry in use.entries:
        if unknown := list(strangers(batch, entry)):
            yield from unknown
        elif isinstance(entry.event, ExternalAccessPurchased):
            yield from _purchase(rto, rto.agreements[use.name], entry, entry.event)
        else:
            yield from _monthly(rto, rto.agreements[use.name], entry)


def outside(agreement: Agreement, entry: Entry, field: str) -> Objection:
    end = f" through {date_of(agreement.stop - 1)}" if agreement.stop < NEVER else ""
    problem = f"{quoted(agreement.name)} runs only from {date_of(agreement.first)}{end}."
    return Objection(entry, field, problem, "Check the dates.")


def _exempt(agreement: Agreement, entry: Entry, field: str, charge: str) -> Objection:
    held = " held by an owner" if agreement.as_owner else ""
    problem = f"{quoted(agreement.name)} is {agreement.kind} service{held}, which pays no {charge}."
    return Objection(entry, field, problem, _SEE_SERVICES)


def _purchase(
    rto: Rto, agreement: Agreement, entry: Entry, event: ExternalAccessPurchased
) -> Iterator[Objection]:
    if not pays(rto, agreement, ACCESS, entry.day):
        yield _exempt(agreement, entry, "agreement", "access fee")
    elif not agreement.covers(*event.hours()):
        yield outside(agreement, entry, "date")
    else:
        yield from lacking(entry, "date", ceilings, rto, entry.day)


def _monthly(rto: Rto, agreement: Agreement, entry: Entry) -> Iterator[Objection]:
    event = entry.event
    first, stop = days_in(agreement, month_of(entry.day))
    if first >= stop:
        yield outside(agreement, entry, "month")
    elif isinstance(event, RtoChargeAssessed) and not pays(rto, agreement, event.charge, first):
        yield _exempt(agreement, entry, "charge", f"{event.charge} fee")
    elif isinstance(event, RtoUsageMetered):
        yield from lacking(entry, "month", grid_charge, rto, first)
        if event.billing_mw is None and serves_company_load(agreement.kind):
            remedy = (
                f"{quoted(agreement.name)} pays a Company Rate on it. Give it, even if it is 0."
            )
            yield Objection(entry, "billing_mw", "It is missing.", remedy)
        elif event.billing_mw and not pays(rto, agreement, COMPANY, first):
            yield _exempt(agreement, entry, "billing_mw", "Company Rate")
        elif event.billing_mw and agreement.owner is None:
            problem = f"{quoted(agreement.name)} names no owner, so it has no Company Rate."
            remedy = with_terms(
                "Post the added use as a `new_internal` agreement, or leave this empty."
            )
            yield Objection(entry, "billing_mw", problem, remedy)
        elif event.billing_mw:
            yield from lacking(entry, "month", rto.filing, agreement.owner, first)
