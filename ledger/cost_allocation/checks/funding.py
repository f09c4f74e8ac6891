"""An UpgradeFunded whose terms follow from a present worth, an estimate or a designation."""

from collections.abc import Iterator

from ledger.core.days import NEVER, date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars, to_cents
from ledger.core.wording import with_terms
from ledger.cost_allocation.aggregates.facility import FacilityAggregate
from ledger.cost_allocation.aggregates.resource import resource_in
from ledger.cost_allocation.aggregates.study import assessed_in
from ledger.cost_allocation.aggregates.twice import borne_twice
from ledger.cost_allocation.events.base_plan import FACILITY
from ledger.cost_allocation.rules.safe_harbor import Resource, classify
from ledger.cost_allocation.rules.study import ALL_SUMMERS
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.events import UpgradeFunded
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import doubt_a_fraction, newest
from ledger.store.entry import Entry

DESIGNATE_IT = "Post its ResourceDesignated first, or in the same batch."


def check_funding(state: UpgradeAggregate, batch: Batch) -> Iterator[Objection]:
    if not (funding := state.fundings):
        return
    entry, event = funding[0]
    name = event.upgrade
    if name in batch.names(FACILITY) and batch.get(FacilityAggregate, name).entries:
        problem = f"{quoted(name)} is a direct assignment facility, which earns no credits."
        yield Objection(entry, "upgrade", problem, "Check the name.")
    yield from _recovered_once(state, batch)
    for each, _ in funding:
        doubt_a_fraction(each, "discount_rate_percent", batch)
    if event.resource is not None:
        yield from _designation(entry, event, resource_in(batch.view, event.resource), batch)
        return
    yield from _present_worth(funding)
    if event.study is not None and event.study in assessed_in(batch.view):
        yield from _estimate(entry, event, event.study, batch)


def _recovered_once(state: UpgradeAggregate, batch: Batch) -> Iterator[Objection]:
    """What the stored ledger already has stands, so that other events can still be posted."""
    if not (found := list(borne_twice(batch.view, state))):
        return
    stored = borne_twice(batch.stored, batch.stored.get(UpgradeAggregate, state.name))
    since = {one.resource: one.first for one in stored}
    for one in found:
        fundings = [entry for entry, e in state.fundings if entry.source and (e.amount or 0) > 0]
        if one.first < since.get(one.resource, NEVER) or (fundings and not batch.reversals):
            blamed = newest(one.funding, one.in_rates, *fundings[:1])
            yield Objection(blamed, "upgrade", one.problem, one.remedy)


def _present_worth(funding: list[tuple[Entry, UpgradeFunded]]) -> Iterator[Objection]:
    annual, worth, rate = (
        next((entry for entry, event in funding if getattr(event, term) is not None), None)
        for term in ("annual_rr", "present_worth", "discount_rate_percent")
    )
    if annual and worth:
        problem = with_terms("The upgrade has both an `annual_rr` and a `present_worth`.")
        yield Objection(newest(annual, worth), "present_worth", problem, "Give one of them.")
    elif worth and not rate:
        need = "A present worth needs it to become an annual RR."
        remedy = with_terms("Give it, or give `annual_rr`.")
        yield Objection(worth, "discount_rate_percent", need, remedy)
    elif rate and not worth:
        remedy = with_terms("Give `present_worth` in place of `annual_rr`, or leave out the rate.")
        yield Objection(rate, "present_worth", "The discount rate has nothing to convert.", remedy)


def _designation(
    entry: Entry, event: UpgradeFunded, resource: Resource | None, batch: Batch
) -> Iterator[Objection]:
    if resource is None:
        yield from batch.unknown(entry, "resource", "resource", event.resource or "", DESIGNATE_IT)
        return
    needed, name = resource.upgrades.get(event.upgrade), quoted(resource.name)
    if needed is None:
        problem = f"No designation of {name} names {quoted(event.upgrade)}."
        yield Objection(entry, "upgrade", problem, DESIGNATE_IT)
    elif entry.day < needed.day:
        problem = f"It is before {name} was designated, on {date_of(needed.day)}."
        yield Objection(entry, "date", problem, "Check both dates.")
    elif event.annual_rr is not None and needed.annual_rr_cents not in (
        None,
        to_cents(event.annual_rr),
    ):
        problem = f"The designation has {dollars(needed.annual_rr_cents or 0):,}."
        yield Objection(entry, "annual_rr", problem, "Leave it out.")
    elif not classify(resource, entry.day).assigned.get(event.upgrade):
        batch.warn(entry, f"None of its cost is directly assigned, so {name} earns no credits.")


def _estimate(entry: Entry, event: UpgradeFunded, study: str, batch: Batch) -> Iterator[Objection]:
    assessed, name = assessed_in(batch.view)[study], quoted(event.upgrade)
    assessment = assessed.upgrades.get(event.upgrade)
    if assessment is None:
        if any(ALL_SUMMERS not in row for row in assessed.impacts.get(event.upgrade, {}).values()):
            problem = f"Study {quoted(study)} has summer impacts on {name}, but no estimate of it."
            remedy = "Post its UpgradeEstimated, dated by the study's close."
            yield Objection(entry, "study", problem, remedy)
        return
    if event.annual_rr is not None and to_cents(event.annual_rr) != assessment.annual_rr_cents:
        estimated = f"{dollars(assessment.annual_rr_cents):,}"
        batch.warn(entry, f"The monthly charges rest on the study's annual RR, {estimated}.")
    starts = [share.term.first for share in assessment.shares.values()]
    if starts and entry.day > min(starts):
        first = date_of(min(starts))
        batch.warn(entry, f"Service starts on {first}. Nothing is charged before {name} is funded.")
