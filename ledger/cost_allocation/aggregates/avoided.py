"""Each deferral or displacement with its value, and what that leaves to the sponsors."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ledger.core.days import NEVER, Day
from ledger.core.discounting import rate_of
from ledger.core.money import split, to_cents
from ledger.cost_allocation.aggregates import base_plan as plan
from ledger.cost_allocation.aggregates.designations import resources_needing
from ledger.cost_allocation.events.base_plan import Avoidance
from ledger.cost_allocation.rules.avoided import Avoided, avoided_years, net_cost_cents, share_limit
from ledger.cost_allocation.rules.base_plan import Siting, group_cents
from ledger.cost_allocation.rules.safe_harbor import COST, Resource, classify
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.store.entry import Entry
from ledger.store.view import LogView, once_a_view


class Case(NamedTuple):
    """One deferral or displacement, valued as things stood on its date."""

    day: Day
    event: Avoidance
    avoided: Avoided
    siting: Siting
    # The resources that need the base plan upgrade, and exceed their Safe Harbor Cost Limit.
    over: list[Resource]
    positions: tuple[int, ...]


class SponsorCost(NamedTuple):
    """`refunded_cents` is the part of the avoided RR that the sponsors have had back."""

    worth_cents: int
    avoided_cents: int
    refunded_cents: int
    positions: tuple[int, ...]

    @property
    def net_cents(self) -> int:
        return net_cost_cents(self.worth_cents, self.avoided_cents)


@once_a_view
def cases_in(log: LogView) -> list[Case]:
    """Oldest first. No case's value depends on a later event."""
    found = (
        _case(log, *pair)
        for state in plan.base_plan_in(log).values()
        for pair in state.avoidances()[:1]
    )
    return list(_within_limits(log, sorted(filter(None, found), key=lambda case: case.day)))


def why_void(log: LogView, case: Case, day: Day = NEVER) -> str | None:
    """Why nothing is avoided as of `day`, if that is so."""
    upgrade, requested = case.event.upgrade, case.event.requested_upgrade
    abandoned = plan.abandonments(log)
    if case.avoided.base_plan_cents == 0:
        why = "all of its cost is directly assigned"
    elif upgrade in abandoned and abandoned[upgrade].day < case.day:
        why = "it was already abandoned"
    elif requested in abandoned and abandoned[requested].day <= day:
        why = f"{requested} is abandoned"
    else:
        return None
    return f"No RR of {upgrade} is avoided: {why}."


def sponsor_cost(log: LogView, upgrade: str, day: Day) -> SponsorCost:
    """A requested upgrade against all that it avoids by `day`. It must have a case by then."""
    own = [c for c in cases_in(log) if c.event.requested_upgrade == upgrade and c.day <= day]
    avoided_cents = sum(case.avoided.cents for case in own if not why_void(log, case, day))
    positions = tuple(position for case in own for position in case.positions)
    if given := [(c.day, c.event.present_worth) for c in own if c.event.present_worth is not None]:
        return SponsorCost(to_cents(max(given)[1]), avoided_cents, 0, positions)
    state, refunded_cents = log.get(UpgradeAggregate, upgrade, day), 0
    if state.given.present_worth_cents is None:
        since = (event.amount or 0 for entry, event in state.fundings if entry.day >= own[0].day)
        refunded_cents = min(avoided_cents, -sum(to_cents(min(amount, 0)) for amount in since))
    worth_cents = (plan.funded_worth_cents(log, upgrade, day) or 0) + refunded_cents
    return SponsorCost(worth_cents, avoided_cents, refunded_cents, positions)


def _case(log: LogView, entry: Entry, event: Avoidance) -> Case | None:
    day, name = entry.day, event.upgrade
    resources = resources_needing(log, name, day)
    approved = plan.approved_on(log, name, day)
    planned = approved or plan.sited_by(resources, name, day)
    if not planned:
        return None
    months, level_cents = plan.avoided_months(event), sum(one.whole_rr_cents for one in planned)
    annual_cents = dict.fromkeys(months, level_cents)
    annual_cents.update((row.year, to_cents(row.annual_rr)) for row in event.years)
    rate, base_year = rate_of(event.discount_rate_percent), event.base_year or event.date.year
    cost_cents = sum(one.siting.cost_cents for one in planned)
    classified = [(one, classify(one, day)) for one in resources]
    over = [one for one, found in classified if COST in found.unmet]
    failing = [found for _, found in classified if not approved and set(found.unmet) - {COST}]
    assigned_cents = sum(found.assigned.get(name, 0) for found in failing)
    base_cents = max(0, cost_cents - assigned_cents) if assigned_cents else None
    avoided = Avoided(
        avoided_years(months, annual_cents, rate, base_year), cost_cents, None, base_cents
    )
    behind = {entry.position, *(at for one in planned for at in one.positions)}
    behind.update(at for one in over for at in one.positions)
    siting = planned[0].siting._replace(cost_cents=cost_cents)
    if group_cents(siting.group) < cost_cents:
        # Several resources share the upgrade, and it costs more than the first one's group.
        siting = siting._replace(group=())
    return Case(day, event, avoided, siting, over, tuple(sorted(behind)))


def _within_limits(log: LogView, cases: list[Case]) -> Iterator[Case]:
    """All of a resource's upgrades together avoid no more than its limit (J III.B.3, VI.A)."""
    drawn: list[tuple[Case, dict[str, int]]] = []
    for day, group in groupby(cases, key=lambda case: case.day):
        used: Counter[str] = Counter()
        for earlier, by_resource in drawn:
            used.update({} if why_void(log, earlier, day) else by_resource)
        of_day = {case.event.upgrade: case for case in group}
        resources = {one.name: one for case in of_day.values() for one in case.over}
        caps: dict[str, dict[str, int]] = {name: {} for name in of_day}
        for resource, one in resources.items():
            claims = {
                name: 0 if why_void(log, case, day) else case.avoided.cents
                for name, case in of_day.items()
                if any(other.name == resource for other in case.over)
            }
            for name, cents in share_limit(one.limit_cents - used[resource], claims).items():
                caps[name][resource] = cents
        for name, case in of_day.items():
            limit_cents = sum(caps[name].values()) if case.over else None
            avoided = case.avoided._replace(safe_harbor_cents=limit_cents)
            if limit_cents:
                drawn.append((case, split(avoided.cents, caps[name])))
            yield case._replace(avoided=avoided)
