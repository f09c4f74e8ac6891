"""A designated resource has one set of facts, and each waiver follows its designation."""

from collections.abc import Iterator

from ledger.core.days import NEVER, date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars, to_cents
from ledger.cost_allocation.aggregates.designations import (
    candidates,
    resources_needing,
    sharing_studies,
)
from ledger.cost_allocation.aggregates.resource import (
    ResourceAggregate,
    resource_in,
)
from ledger.cost_allocation.checks.deadlines import warn_of_breaches
from ledger.cost_allocation.checks.funding import DESIGNATE_IT
from ledger.cost_allocation.events.base_plan import BASE_PLAN
from ledger.cost_allocation.events.resources import (
    FACTS,
    RESOURCE,
    ResourceDesignated,
    WaiverDecided,
    WaiverRequested,
    WaiverStudyCharged,
)
from ledger.cost_allocation.events.studies import ServiceRequested
from ledger.cost_allocation.rules.safe_harbor import COST, Resource, classify
from ledger.crediting.aggregates.study import StudyAggregate, every_study, studies_in
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.events import UPGRADE
from ledger.parameters.aggregates import parameters_in
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import (
    one_for_each,
)
from ledger.store.entry import Entry, where


def check_resource(state: ResourceAggregate, batch: Batch) -> Iterator[Objection]:
    resource = resource_in(batch.view, state.name)
    if resource is None:
        for entry in state.entries:
            yield from batch.unknown(entry, "resource", "resource", state.name, DESIGNATE_IT)
        return
    yield from _designations_agree(state)
    for entry, designation in state.events(ResourceDesignated):
        yield from _is_one_request(entry, designation, resource, batch)
    for entry in state.entries:
        if entry.day < resource.day:
            problem = f"It is before the designation, on {date_of(resource.day)}."
            yield Objection(entry, "date", problem, "Check both dates.")
    yield from _decisions_fit(state, resource, batch)
    asked = min((entry.day for entry, _ in state.events(WaiverRequested)), default=NEVER)
    for entry, event in state.events(WaiverStudyCharged):
        if entry.day < asked:
            problem = f"No waiver of {quoted(state.name)} is requested by {event.date}."
            yield Objection(entry, "date", problem, "Post its WaiverRequested, dated no later.")
    warn_of_breaches(state, state.waiver_deadlines(parameters_in(batch.view)), batch)


def needed_upgrades(state: ResourceAggregate, batch: Batch) -> set[str]:
    named = {upgrade for upgrade, _ in batch.stored.named_in("upgrade", [state.id])}
    named.update(event.upgrade for _, event in state.events(ResourceDesignated))
    return batch.stored.existing(
        {kind.of(upgrade) for upgrade in named for kind in (BASE_PLAN, UPGRADE)}
    )


def of_its_upgrades(study: StudyAggregate, batch: Batch) -> set[str]:
    """A study's close decides which request each resource is."""
    upgrades = {row.upgrade for _, close in study.closings for row in close.impacts}
    needing = (one for upgrade in upgrades for one in resources_needing(batch.view, upgrade))
    return {RESOURCE.of(resource.name) for resource in needing}


def _designations_agree(state: ResourceAggregate) -> Iterator[Objection]:
    designations = state.events(ResourceDesignated)
    yield from one_for_each(designations, "upgrade", lambda event: event.upgrade)
    first_entry, first = designations[0]
    for entry, event in designations:
        for fact in FACTS:
            if (ours := getattr(event, fact)) != (theirs := getattr(first, fact)):
                problem = f"It is {ours} here, but {theirs} at {where(first_entry)}."
                remedy = "Make them agree, or give a changed resource a name of its own."
                yield Objection(entry, fact, problem, remedy)


def _is_one_request(
    entry: Entry, event: ResourceDesignated, resource: Resource, batch: Batch
) -> Iterator[Objection]:
    log, name, customer = batch.view, quoted(event.upgrade), quoted(event.customer)
    if event.service is not None and event.service not in batch.faulty_names:
        yield from _names_its_own_request(entry, event, event.service, batch)
    services = list[str]()
    for study in sharing_studies(log, event.upgrade):
        services = candidates(log, study, event.upgrade, resource)
        if services[1:] and (entry.source or studies_in(log).closed[study].source):
            listed = " and ".join(map(quoted, services))
            problem = f"{customer} has the requests {listed} on {name}, and it names none of them."
            yield Objection(entry, "service", problem, "Name the one that the resource is.")
    for _, funding in batch.get(UpgradeAggregate, event.upgrade).fundings[:1]:
        if funding.resource != resource.name and not (funding.study and services):
            batch.warn(entry, f"{name} is funded otherwise, so this moves no balance.")


def _names_its_own_request(
    entry: Entry, event: ResourceDesignated, service: str, batch: Batch
) -> Iterator[Objection]:
    closed = studies_in(batch.view).requests
    customers = {
        requested.service: requested.customer
        for study in every_study(batch.view).values()
        for _, requested in study.events(ServiceRequested)
    } | {name: request.customer for name, request in closed.items()}
    if service not in customers:
        hint = batch.hint("request", service, customers)
        remedy = hint + "Post its ServiceRequested first, or in the same batch."
        yield Objection(entry, "service", f"No study has a request {quoted(service)}.", remedy)
    elif customers[service] != event.customer:
        problem = f"{quoted(service)} was requested by {quoted(customers[service])}."
        yield Objection(entry, "service", problem, "Check the service and the customer.")
    elif service in closed and event.upgrade not in closed[service].impacts_mw:
        problem = f"Its study gives {quoted(service)} no impact on {quoted(event.upgrade)}."
        yield Objection(entry, "service", problem, "Check the service and the upgrade.")


def _decisions_fit(
    state: ResourceAggregate, resource: Resource, batch: Batch
) -> Iterator[Objection]:
    decisions = state.events(WaiverDecided)
    yield from one_for_each(decisions, "date", lambda event: (event.condition, event.date))
    for entry, event in decisions:
        found, condition = classify(resource, entry.day), event.condition
        asked = [e.day for e, r in state.events(WaiverRequested) if r.condition == condition]
        if not asked:
            batch.warn(entry, f"No request to waive the {condition} condition is posted.")
        elif entry.day < min(asked):
            problem = f"It is before the waiver was requested, on {date_of(min(asked))}."
            yield Objection(entry, "date", problem, "Check both dates.")
        most_cents = found.excess_cents if condition == COST else found.cost_cents
        if condition not in found.unmet:
            batch.warn(entry, f"The {condition} condition needs no waiver.")
        elif entry.source and event.amount and to_cents(event.amount) > most_cents:
            problem = f"It is more than the {dollars(most_cents):,} that is in question."
            yield Objection(entry, "amount", problem, "For a whole waiver, leave it out.")
