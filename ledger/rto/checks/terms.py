"""The RTO's terms name owners, agreements and points that exist, and do not contradict."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from typing import Any

from ledger.core.days import date_of
from ledger.core.errors import quoted
from ledger.core.names import folded
from ledger.events.base import Event
from ledger.parameters.aggregates import parameters_in
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import (
    REMOVE_OR_REVERSE,
    agree_in_batch,
    doubt_a_fraction,
    newest,
)
from ledger.rto.aggregates import RtoAggregate, read_expiry
from ledger.rto.events import pre_existing, rates, service
from ledger.rto.rules import pool
from ledger.rto.rules.form_1 import group_of
from ledger.rto.rules.model import Agreement, NotPosted, Rto
from ledger.rto.rules.services import (
    COMPANY,
    NON_CONVERTED,
    PAYS,
    POINT_TO_POINT,
    serves_company_load,
)
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry, where
from ledger.store.view import LogView, once_a_view

Key = Callable[[Any], Hashable]
# Each field that names something, with what it names and the event that introduces that.
_NAMING = {
    "owner": ("owner", "TransmissionOwnerJoined"),
    "merchant_of": ("owner", "TransmissionOwnerJoined"),
    "agreement": ("agreement", "RtoServiceCommenced"),
    "buyer": ("agreement", "RtoServiceCommenced"),
    "point": ("point", "InterfacePointListed"),
}
_ONCE: dict[type[Event], tuple[str, Key, str]] = {
    rates.TransmissionOwnerJoined: ("owner", lambda e: folded(e.owner), "has already joined"),
    service.RtoServiceCommenced: ("agreement", lambda e: e.agreement, "has already commenced"),
    service.RtoServiceEnded: ("agreement", lambda e: e.agreement, "has already ended"),
    service.InterfacePointListed: ("point", lambda e: e.point, "is already listed"),
    rates.LongTermContractExpired: ("contract", lambda e: (e.owner, e.contract), "has expired"),
}
# A later one with the same key replaces the earlier.
_REPLACING: dict[type[Event], Key] = {
    rates.CompanyCostsFiled: lambda e: (e.owner, e.date),
    service.TransferChargeSet: lambda e: (e.agreement, e.owner, e.date),
    rates.SystemPeaksReported: lambda e: e.date,
    rates.GridBudgetAdopted: lambda e: e.date,
    rates.PoolRevenueCollected: lambda e: e.year,
    rates.CompanyRatePeriodSet: lambda e: None,
    pre_existing.PreExistingTermsListed: lambda e: e.agreement,
    pre_existing.LoadGrowthReported: lambda e: (e.agreement, e.date),
    pre_existing.OpenAccessRateSet: lambda e: (e.owner, e.date),
}


def lacking(entry: Entry, field: str, rule: Callable[..., object], *on: Any) -> Iterator[Objection]:
    """Try a rule, and object if it wants an input."""
    try:
        rule(*on)
    except NotPosted as error:
        yield Objection(entry, field, error.problem, error.remedy)


def disagreements(stream: Aggregate, event_type: type[Event], key: Key) -> Iterator[Objection]:
    for field in event_type.model_fields:
        if field in ("peaks", "accounts"):
            # Two lists would fill the page, so this says only that they differ.
            for entry, _, _, remedy in agree_in_batch(stream, event_type, field, key):
                yield Objection(entry, field, "This batch has another list for that date.", remedy)
        elif field not in Event.model_fields:
            yield from agree_in_batch(stream, event_type, field, key)


@once_a_view
def terms_in(log: LogView) -> Rto:
    """Without the fees, which only the check of exports needs."""
    return log.get(RtoAggregate, rates.TERMS).terms(parameters_in(log))


def billed_under(terms: RtoAggregate, batch: Batch) -> Iterable[str]:
    kinds = service.FEES, service.USE
    return [kind.of(name) for kind in kinds for name in batch.stored.stream_names(kind)]


def strangers(batch: Batch, entry: Entry) -> Iterator[Objection]:
    rto = terms_in(batch.view)
    known: dict[str, Collection[str]]
    known = {"owner": rto.owners, "agreement": rto.agreements, "point": rto.points}
    for field, (kind, introducer) in _NAMING.items():
        name = getattr(entry.event, field, None)
        if name is not None and name not in known[kind]:
            problem = f"The RTO has no {kind} {quoted(name)}."
            hint = batch.hint(kind, name, known[kind])
            yield Objection(entry, field, problem, f"{hint}Post its {introducer}.")


def check_terms(terms: RtoAggregate, batch: Batch) -> Iterator[Objection]:
    # The other rules look names up, so they wait until every name is sound.
    if unsound := [
        *_repeats(terms),
        *(found for entry in terms.entries for found in strangers(batch, entry)),
    ]:
        yield from unsound
        return
    for event_type, key in _REPLACING.items():
        yield from disagreements(terms, event_type, key)
    rto = terms_in(batch.view)
    for entry, event in terms.events(service.RtoServiceCommenced):
        yield from _agreement(rto, entry, rto.agreements[event.agreement])
    yield from _endings(terms, rto)
    yield from _transfers(terms, rto)
    yield from _discounts(terms, batch)
    yield from _pool(terms, batch, rto)
    for entry, budget in terms.events(rates.GridBudgetAdopted):
        if outside := [row.account for row in budget.accounts if not group_of(row.account)]:
            batch.warn(entry, f"Exhibit J leaves out account {', '.join(outside)}.")


def _repeats(terms: RtoAggregate) -> Iterator[Objection]:
    for event_type, (field, key, what) in _ONCE.items():
        seen: dict[Hashable, Entry] = {}
        for entry, event in terms.events(event_type):
            if (first := seen.setdefault(key(event), entry)) is not entry:
                problem = f"{quoted(getattr(event, field))} {what} ({where(first)})."
                yield Objection(entry, field, problem, REMOVE_OR_REVERSE)


def _endings(terms: RtoAggregate, rto: Rto) -> Iterator[Objection]:
    for entry, event in terms.events(service.RtoServiceEnded):
        agreement = rto.agreements[event.agreement]
        if not agreement.first <= entry.day < agreement.stop:
            problem = f"It is outside the term of {quoted(agreement.name)}."
            yield Objection(entry, "date", problem, "Check the date.")


def _transfers(terms: RtoAggregate, rto: Rto) -> Iterator[Objection]:
    for entry, event in terms.events(service.TransferChargeSet):
        agreement = rto.agreements[event.agreement]
        if agreement.kind != POINT_TO_POINT:
            problem = f"{quoted(agreement.name)} is {agreement.kind}."
            remedy = f"Only {POINT_TO_POINT} service pays a Transfer Charge."
            yield Objection(entry, "agreement", problem, remedy)
        elif not agreement.first <= entry.day < agreement.stop:
            problem = f"{quoted(agreement.name)} is not in service on {event.date}."
            yield Objection(entry, "date", problem, "Check the date.")
        elif agreement.as_owner == event.owner:
            remedy = "Give its merchant function a customer name of its own."
            yield Objection(entry, "owner", f"{quoted(event.owner)} would pay itself.", remedy)


def _discounts(terms: RtoAggregate, batch: Batch) -> Iterator[Objection]:
    """Exhibit I: all sales at one point for one time get the same discount."""
    reach: dict[str, tuple[int, Entry]] = {}
    offers = terms.events(service.AccessFeeDiscounted)
    for entry, event in sorted(offers, key=lambda pair: pair[1].hours()):
        first, stop = event.hours()
        until, other = reach.get(event.point, (0, entry))
        if first < until:
            later = newest(entry, other)
            earlier = other if later is entry else entry
            problem = f"It overlaps another discount at that point ({where(earlier)})."
            yield Objection(later, "date", problem, "A point has one discount at a time.")
        if stop > until:
            reach[event.point] = stop, entry
        doubt_a_fraction(entry, "discount_percent", batch)


def _pool(terms: RtoAggregate, batch: Batch, rto: Rto) -> Iterator[Objection]:
    for entry, joined in terms.events(rates.TransmissionOwnerJoined):
        if (owner := rto.owners[joined.owner]).revenues:
            yield from lacking(entry, "revenues", pool.reference_revenues, rto, owner)
            if extra := sorted(owner.revenues.keys() - set(pool.reference_years(rto))):
                years = ", ".join(map(str, extra))
                batch.warn(entry, f"The Reference Period leaves out the revenue of {years}.")
    for entry, expired in terms.events(rates.LongTermContractExpired):
        since = rto.owners[expired.owner].since
        if entry.day + 1 < since:
            problem = f"It is before {quoted(expired.owner)} joined, on {date_of(since)}."
            yield Objection(entry, "date", problem, "Only a later expiry raises the target.")
        if not rto.in_period(entry.day):
            batch.warn(entry, "It expires after the Company Rate Period, and raises no target.")
        yield from lacking(entry, "", pool.lost_revenue, rto, read_expiry(entry, expired))
    for entry, collected in terms.events(rates.PoolRevenueCollected):
        yield from lacking(entry, "year", pool.pool, rto, collected.year)


def _agreement(rto: Rto, entry: Entry, agreement: Agreement) -> Iterator[Objection]:
    kind, name = agreement.kind, quoted(agreement.name)
    if kind == NON_CONVERTED and agreement.as_owner is None:
        problem = f"{quoted(agreement.customer)} is not an owner."
        remedy = "Only a transmission owner takes non-converted service from the RTO."
        yield Objection(entry, "customer", problem, remedy)
    if agreement.owner is None:
        if serves_company_load(kind):
            remedy = f"Name the owner whose Company Rate this {kind} service pays."
            yield Objection(entry, "owner", "It is missing.", remedy)
    elif COMPANY not in PAYS[kind]:
        yield Objection(entry, "owner", f"{kind} service pays no Company Rate.", "Leave it empty.")
    elif agreement.first < (since := rto.owners[agreement.owner].since):
        problem = f"It is before {quoted(agreement.owner)} joined, on {date_of(since)}."
        yield Objection(entry, "date", problem, "Check the date.")
    stated = rto.transfers.get(agreement.name, {}).values()
    starts = [transfer.since for series in stated for transfer in series]
    if kind == POINT_TO_POINT and not any(start <= agreement.first for start in starts):
        problem = f"{name} has no Transfer Charge from {date_of(agreement.first)}."
        yield Objection(entry, "kind", problem, "Post its TransferChargeSet in the same batch.")
