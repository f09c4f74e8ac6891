"""J III.B with Z1 VI.B: a request in a study may be a designated resource.

The study gives the request its share of an upgrade, and the Safe Harbor Cost Limit divides that
share. Alder's is 75,000 a month and costs 5,250,000, of which 1,650,000 is above its limit. So
Alder pays 75,000 × 1,650,000 ÷ 5,250,000 = 23,571.43, and base plan rates bear the rest. What
rates bear earns no credits, so it comes out of the RR and out of Alder's funding share.
"""

from collections.abc import Mapping, Sequence

from ledger.core.days import Day
from ledger.core.money import ZERO, Exact, round_half_up, total
from ledger.cost_allocation.rules.safe_harbor import Resource, classify
from ledger.crediting.rules.model import AssignedPart, Founder, Upgrade

# By service: the resources that a request stands for on one upgrade. It is seldom more than one.
Designations = Mapping[str, Sequence[Resource]]


def assigned_part(resources: Sequence[Resource], upgrade: str, day: Day) -> Exact:
    """Directly assigned cost ÷ cost, of those that are designated by the day."""
    classified = [classify(resource, day) for resource in resources]
    cost_cents = sum(one.costs.get(upgrade, 0) for one in classified)
    assigned_cents = sum(one.assigned.get(upgrade, 0) for one in classified)
    return Exact(assigned_cents, cost_cents) if cost_cents else ZERO


def zoneless_part(resources: Sequence[Resource], upgrade: str, day: Day) -> Exact:
    """Of their base plan cost, the part that no rates bear, since it is designated with no zone."""
    base_plan, zoneless = 0, 0
    for resource in resources:
        found = classify(resource, day)
        cents = found.costs.get(upgrade, 0) - found.assigned.get(upgrade, 0)
        base_plan += cents
        zoneless += 0 if resource.upgrades[upgrade].siting else cents
    return Exact(zoneless, base_plan) if base_plan else ZERO


def with_assigned_parts(founder: Founder, upgrade: str, designations: Designations) -> Founder:
    if not (resources := designations.get(founder.service)):
        return founder
    first = min(resource.upgrades[upgrade].day for resource in resources)
    days = sorted({day for resource in resources for day in resource.change_days if day >= first})
    parts = (AssignedPart(day, assigned_part(resources, upgrade, day)) for day in days)
    return founder._replace(assigned=tuple(parts))


def net_of_designated(whole: Upgrade, designations: Designations) -> Upgrade:
    """With only the directly assigned part of its RR, and of each founder's charge (Z2 I)."""
    founders = tuple(with_assigned_parts(one, whole.name, designations) for one in whole.founders)
    revised = {terms.since for terms in whole.terms}
    all_mw, every = total(one.impact_mw for one in founders), []
    for day in sorted(revised | {part.since for one in founders for part in one.assigned}):
        terms, assigned_mw = whole.terms_on(day), total(one.assigned_mw(day) for one in founders)
        cents = round_half_up(terms.annual_rr_cents * assigned_mw / all_mw)
        rest = terms.annual_rr_cents - cents
        every.append(terms._replace(since=day, annual_rr_cents=cents, in_rates_cents=rest))
    resources = (resource for one in founders for resource in designations.get(one.service, ()))
    positions = {*whole.positions, *(at for resource in resources for at in resource.positions)}
    return whole._replace(terms=tuple(every), founders=founders, positions=tuple(sorted(positions)))
