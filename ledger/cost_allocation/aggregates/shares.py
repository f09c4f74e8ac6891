"""Every share of an upgrade that a request or a designated resource is due to pay.

A share exists once its study closes, whether or not the upgrade is funded or the service starts.
That is how a share that nobody is billed for comes to light.
"""

from collections.abc import Iterator

from ledger.core.days import NEVER, Day
from ledger.core.discounting import Levelized
from ledger.core.money import ZERO
from ledger.cost_allocation.aggregates.base_plan import abandonments, first_approval
from ledger.cost_allocation.aggregates.designations import designations, sharing_studies
from ledger.cost_allocation.aggregates.resource import resource_in
from ledger.cost_allocation.aggregates.study import assessed_in
from ledger.cost_allocation.events.studies import RequestWithdrawn
from ledger.cost_allocation.rules.designated_requests import Designations, with_assigned_parts
from ledger.cost_allocation.rules.recovery import Share
from ledger.cost_allocation.rules.safe_harbor import monthly_charge
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.study import every_study, studies_in
from ledger.crediting.aggregates.upgrade import UpgradeAggregate, every_upgrade
from ledger.crediting.rules.model import Founder, Upgrade
from ledger.store.entry import Entry
from ledger.store.view import LogView, once_a_view


def shares_of(log: LogView, as_of: Day) -> list[Share]:
    """By the events dated through a day, in order of upgrade and service."""
    states, studies = every_upgrade(log), studies_in(log)
    names = {name for name, state in states.items() if state.given.resource}
    shares: list[Share] = []
    for name in sorted(names | studies.services_on.keys()):
        state = states.get(name)
        if name in names and state:
            shares += _of_its_resource(log, state, as_of)
        for study in sharing_studies(log, name, as_of):
            shares += _of_a_study(log, study, name, as_of)
    services = log.get_each(ServiceAggregate, {s.service for s in shares if s.study}, as_of)
    shares = [_with_its_days(log, one, services.get(one.service), as_of) for one in shares]
    return sorted(shares, key=lambda share: (share.upgrade, share.service))


def _of_its_resource(log: LogView, state: UpgradeAggregate, as_of: Day) -> Iterator[Share]:
    upgrade, resource = state.as_upgrade(log, as_of), resource_in(log, str(state.given.resource))
    if upgrade and resource and (service := upgrade.designated):
        level = monthly_charge(resource, upgrade, state.given.discount_rate or ZERO, as_of)
        whole = Levelized(resource.upgrades[upgrade.name].cost_cents, level.rate, level.factor)
        yield Share(
            upgrade=upgrade.name,
            study=None,
            founder=upgrade.founders[0],
            first=service.first,
            stop=service.stop,
            has_term=True,
            funded=upgrade,
            commenced=service,
            positions=upgrade.positions,
            resources=[resource],
            whole_level_cents=whole.payment_cents,
        )


def _of_a_study(log: LogView, study: str, name: str, as_of: Day) -> Iterator[Share]:
    state, close = every_upgrade(log).get(name), studies_in(log).closed[study]
    upgrade = state.as_upgrade(log, as_of) if state else None
    funded = upgrade if upgrade and upgrade.study == study else None
    if funded is None and first_approval(log, name, close.day):
        return
    designated = designations(log, study, name, as_of)
    founders = funded.founders if funded else _unfunded(log, study, name, upgrade, designated)
    positions = funded.positions if funded else (close.position,)
    for founder in founders:
        first, stop = _term(log, study, founder)
        share = Share(
            upgrade=name,
            study=study,
            founder=founder,
            first=first,
            stop=stop,
            has_term=first < NEVER,
            funded=funded,
            commenced=None,
            positions=positions,
            resources=designated.get(founder.service, ()),
        )
        withdrawal = _withdrawals(log, study).get(founder.service)
        if withdrawal and withdrawal.day <= as_of:
            behind = *positions, withdrawal.position
            share = share._replace(withdrawn=withdrawal.day, positions=behind)
        yield share


def _unfunded(
    log: LogView, study: str, name: str, upgrade: Upgrade | None, designated: Designations
) -> list[Founder]:
    """Without the request of a resource that funds the upgrade itself, and so has its own share."""
    estimated = studies_in(log).estimated(study, name)
    funder = every_upgrade(log)[name].given.resource if upgrade else None
    return [
        with_assigned_parts(founder, name, designated)
        for founder in (estimated.founders if estimated else ())
        if all(resource.name != funder for resource in designated.get(founder.service, ()))
    ]


def _term(log: LogView, study: str, founder: Founder) -> tuple[Day, Day]:
    """Its first day and the day after its last. Both are NEVER if the study does not say."""
    closed = assessed_in(log).get(study)
    term = closed.terms.get(founder.service) if closed else None
    return (term.first, term.request.stop) if term else (NEVER, NEVER)


@once_a_view
def _withdrawals(log: LogView, study: str) -> dict[str, Entry]:
    """By service, whether dated before the close or after it."""
    withdrawn = every_study(log)[study].events(RequestWithdrawn)
    return {event.service: entry for entry, event in withdrawn}


def _with_its_days(log: LogView, share: Share, state: ServiceAggregate | None, as_of: Day) -> Share:
    """A charge with no level is a twelfth of the RR, on any day that the service runs."""
    first, stop = share.first, share.stop
    service = state.as_service(studies_in(log).requests) if state else share.commenced
    if share.funded and not share.founder.levels:
        if not share.has_term:
            first = share.funded.live_from
            stop = min(share.funded.ends, state.reserved_until if state else NEVER)
        if service:
            first, stop = min(first, service.first), max(stop, service.stop)
        first = max(first, share.funded.live_from)
    abandoned = abandonments(log, as_of).get(share.upgrade)
    approval = first_approval(log, share.upgrade, as_of)
    behind = (*(service.positions if service else ()), *([approval.position] if approval else ()))
    return share._replace(
        first=first,
        stop=min(stop, abandoned.day) if abandoned else stop,
        commenced=service,
        approved=approval.day if approval else NEVER,
        positions=(*share.positions, *behind),
    )
