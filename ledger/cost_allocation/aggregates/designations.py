"""Which request of a study each designated resource is.

A designation may name its `service`. If it does not, it is the one request that its customer has
on the upgrade in that study. With none there, or with several, it is no request of that study.
"""

from collections import defaultdict
from typing import NamedTuple

from ledger.core.days import NEVER, Day
from ledger.core.money import ONE, Exact, round_half_up, split, total
from ledger.cost_allocation.aggregates.resource import every_resource, resource_in
from ledger.cost_allocation.events.resources import ResourceDesignated
from ledger.cost_allocation.rules.designated_requests import Designations
from ledger.cost_allocation.rules.safe_harbor import Resource
from ledger.crediting.aggregates.study import studies_in
from ledger.crediting.aggregates.upgrade import every_upgrade
from ledger.store.view import LogView, once_a_view


class StudiedRequest(NamedTuple):
    study: str
    service: str


def resources_needing(log: LogView, upgrade: str, as_of: Day = NEVER) -> list[Resource]:
    """Those that are designated for an upgrade by a day, by name."""
    resources = (resource_in(log, name, as_of) for name in _resource_names(log).get(upgrade, ()))
    return [resource for resource in resources if resource and upgrade in resource.upgrades]


def sharing_studies(log: LogView, upgrade: str, as_of: Day = NEVER) -> list[str]:
    """The study that funds it, or until it is funded, each closed one that estimated it."""
    studies, state = studies_in(log), every_upgrade(log).get(upgrade)
    if (
        state
        and state.first_funded
        and state.first_funded.day <= as_of
        and not state.given.resource
    ):
        names = {state.given.study}
    else:
        named = {studies.requests[name].study for name in studies.services_on.get(upgrade, ())}
        names = {name for name in named if studies.estimated(name, upgrade)}
    return [name for name, close in studies.closed.items() if name in names and close.day <= as_of]


def candidates(log: LogView, study: str, upgrade: str, resource: Resource) -> list[str]:
    """The requests that it may be. One that bears no cost counts only if no other does."""
    studies, named = studies_in(log), resource.upgrades[upgrade].service
    own = [
        service
        for service in studies.services_on.get(upgrade, ())
        if (request := studies.requests[service]).study == study
        and request.customer == resource.customer
        and named in (None, service)
    ]
    bearing = [service for service in own if studies.requests[service].impacts_mw[upgrade]]
    return bearing or own[:1]


def designations(log: LogView, study: str, upgrade: str, as_of: Day = NEVER) -> Designations:
    by_service = defaultdict(list)
    for resource in resources_needing(log, upgrade, as_of):
        if len(services := candidates(log, study, upgrade, resource)) == 1:
            by_service[services[0]].append(resource)
    return dict(by_service)


def studied_request(
    log: LogView, resource: Resource, upgrade: str, as_of: Day
) -> StudiedRequest | None:
    """None too if the resource funds the upgrade itself, and is so billed on its own terms."""
    state = every_upgrade(log).get(upgrade)
    if state and state.given.resource == resource.name and state.as_upgrade(log, as_of):
        return None
    for study in sharing_studies(log, upgrade, as_of):
        if len(services := candidates(log, study, upgrade, resource)) == 1:
            return StudiedRequest(study, services[0])
    return None


def as_billed(log: LogView, resource: Resource, day: Day) -> Resource:
    """With the RR that its bills rest on, in place of the one that it was designated with.

    Rates bear what is not billed of that same figure, so they follow a study and a revised RR.
    """
    upgrades = dict(resource.upgrades)
    for name, needed in resource.upgrades.items():
        if (cents := _billed_rr_cents(log, resource, name, day)) is not None:
            upgrades[name] = needed._replace(annual_rr_cents=cents)
    return resource._replace(upgrades=upgrades)


def _billed_rr_cents(log: LogView, resource: Resource, upgrade: str, day: Day) -> int | None:
    state = every_upgrade(log).get(upgrade)
    funded = state.as_upgrade(log, day) if state else None
    if (request := studied_request(log, resource, upgrade, day)) is None:
        is_its_own = state and state.given.resource == resource.name
        return funded.terms_on(day).full_rr_cents if funded and is_its_own else None
    studies, (study, service) = studies_in(log), request
    if estimated := studies.estimated(study, upgrade):
        whole = estimated.annual_rr_cents * (funded.revision(day) if funded else ONE)
    else:
        whole = Exact(funded.terms_on(day).full_rr_cents if funded else 0)
    founders = studies.founders(study, upgrade, bool(funded and funded.device))
    mw = {founder.service: founder.impact_mw for founder in founders}
    fellows = designations(log, study, upgrade, day)[service]
    costs = {one.name: one.upgrades[upgrade].cost_cents or 1 for one in fellows}
    share_cents = round_half_up(whole * mw[service] / total(mw.values())) if service in mw else 0
    return split(share_cents, costs)[resource.name]


@once_a_view
def _resource_names(log: LogView) -> dict[str, list[str]]:
    """By upgrade."""
    names = defaultdict(list)
    for name, state in every_resource(log).items():
        for upgrade in {event.upgrade for _, event in state.events(ResourceDesignated)}:
            names[upgrade].append(name)
    return dict(names)
