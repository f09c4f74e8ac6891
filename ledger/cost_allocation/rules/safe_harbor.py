"""J III.B and III.C: how much of a designated resource's upgrades the base plan bears."""

from collections.abc import Iterable
from typing import NamedTuple

from ledger.core.days import ALWAYS, Day
from ledger.core.discounting import Levelized, monthly_factor, months_after
from ledger.core.money import ZERO, Exact, round_half_up, split
from ledger.core.parameters import Parameters
from ledger.cost_allocation.rules import constants
from ledger.cost_allocation.rules.base_plan import OnCircuit, Siting, group_cents, grouped, set_at
from ledger.crediting.rules.model import NETWORK, Founder, Level, Service, Upgrade

COMMITMENT, CAPACITY, COST = "commitment", "capacity", "cost"
# The only parameters that bear on crediting.
LIMITS = (
    constants.SMALL_UPGRADE_COST,
    constants.LEAST_COMMITMENT_YEARS,
    constants.CAPACITY_LIMIT_PERCENT,
    constants.SAFE_HARBOR_PER_MW,
)


class Limits(NamedTuple):
    small_cents: Exact
    years: Exact
    capacity_percent: Exact
    cents_per_mw: Exact
    positions: tuple[int, ...]


class Needed(NamedTuple):
    """An upgrade that a resource needs. With a siting, its base plan part goes into rates."""

    day: Day
    upgrade: str
    cost_cents: int
    annual_rr_cents: int | None
    siting: Siting | None
    position: int
    circuit: str | None = None
    # The studied request that it is, if the designation names one.
    service: str | None = None


class Decision(NamedTuple):
    """`cents` is the most that a waiver admits to the base plan. None is no limit."""

    day: Day
    condition: str
    cents: int | None
    position: int


class Resource(NamedTuple):
    name: str
    customer: str
    day: Day
    commitment_years: Exact
    dependable_mw: Exact
    requested_mw: Exact
    existing_mw: Exact
    peak_mw: Exact
    limits: Limits
    upgrades: dict[str, Needed]
    decisions: tuple[Decision, ...]

    @property
    def mw(self) -> Exact:
        return min(self.dependable_mw, self.requested_mw)

    @property
    def most_mw(self) -> Exact:
        return self.peak_mw * self.limits.capacity_percent / 100

    @property
    def limit_cents(self) -> int:
        """The Safe Harbor Cost Limit (J III.B.3)."""
        return round_half_up(self.limits.cents_per_mw * self.mw)

    @property
    def change_days(self) -> set[Day]:
        """The only days on which its classification can differ from the day before."""
        events: Iterable[Needed | Decision] = (*self.upgrades.values(), *self.decisions)
        return {event.day for event in events}

    @property
    def positions(self) -> tuple[int, ...]:
        events: Iterable[Needed | Decision] = (*self.upgrades.values(), *self.decisions)
        return (*(event.position for event in events), *self.limits.positions)


class Classification(NamedTuple):
    """`waivers` has the latest decision on each condition that is not met."""

    costs: dict[str, int]
    small: list[str]
    excess_cents: int
    unmet: list[str]
    waivers: dict[str, Decision]
    assigned: dict[str, int]
    groups: dict[str, tuple[OnCircuit, ...]]

    @property
    def cost_cents(self) -> int:
        return sum(self.costs.values())

    @property
    def assigned_cents(self) -> int:
        return sum(self.assigned.values())

    @property
    def base_plan_cents(self) -> int:
        return self.cost_cents - self.assigned_cents

    def assigned_part_cents(self, upgrade: str, cents: int) -> int:
        """The part of an upgrade's amount that goes with its directly assigned cost."""
        assigned = self.assigned.get(upgrade)
        return round_half_up(Exact(cents * assigned, self.costs[upgrade])) if assigned else 0


def limits_on(parameters: Parameters, day: Day) -> Limits:
    small, years, percent, per_mw = (parameters.on(one, day) for one in LIMITS)
    return Limits(small * 100, years, percent, per_mw * 100, set_at(parameters, day, *LIMITS))


def classify(resource: Resource, day: Day) -> Classification:
    """With the upgrades designated and the waivers decided through `day`."""
    limits = resource.limits
    needed = [one for one in resource.upgrades.values() if one.day <= day]
    costs = {one.upgrade: one.cost_cents for one in needed}
    groups = grouped(OnCircuit(n.upgrade, n.circuit, n.cost_cents, n.position) for n in needed)
    tested = costs | {name: group_cents(group) for name, group in groups.items()}
    large = {name: cents for name, cents in costs.items() if tested[name] > limits.small_cents}
    large_cents = sum(large.values())
    excess_cents = min(large_cents, max(0, sum(costs.values()) - resource.limit_cents))
    met = {
        COMMITMENT: resource.commitment_years >= limits.years,
        CAPACITY: resource.existing_mw + resource.mw <= resource.most_mw,
        COST: not excess_cents,
    }
    unmet = [condition for condition, is_met in met.items() if large and not is_met]
    waivers = {d.condition: d for d in resource.decisions if d.day <= day and d.condition in unmet}

    def admitted(condition: str, most_cents: int) -> int:
        waived = waivers[condition].cents if condition in waivers else 0
        return most_cents if waived is None else min(waived, most_cents)

    base_cents = large_cents - excess_cents + admitted(COST, excess_cents)
    for condition in {COMMITMENT, CAPACITY}.intersection(unmet):
        base_cents = admitted(condition, base_cents)
    assigned = split(large_cents - base_cents, large) if large else {}
    small = sorted(costs.keys() - large.keys())
    return Classification(costs, small, excess_cents, unmet, waivers, assigned, groups)


def recovery_months(resource: Resource) -> int:
    return max(1, round_half_up(resource.commitment_years * 12))


def monthly_charge(resource: Resource, upgrade: Upgrade, rate: Exact, day: Day) -> Levelized:
    """The directly assigned cost as it stands on `day`, over the commitment (Z1 VI.B)."""
    first = upgrade.live_from
    factor = monthly_factor(rate, first, months_after(first, recovery_months(resource)), first)
    return Levelized(classify(resource, day).assigned.get(upgrade.name, 0), rate, factor)


def directly_assigned(
    upgrade: Upgrade, resource: Resource, impact_mw: Exact, rate: Exact
) -> Upgrade:
    """The part of an upgrade that earns credits, with the customer as its founder (Z2 I)."""
    first = upgrade.live_from
    stop = months_after(first, recovery_months(resource))
    changes, terms = resource.change_days, []
    for since in sorted({ALWAYS, *changes, *(whole.since for whole in upgrade.terms)}):
        whole, found = upgrade.terms_on(since), classify(resource, max(since, upgrade.funded_on))
        cents = found.assigned_part_cents(upgrade.name, whole.annual_rr_cents)
        rest = whole.annual_rr_cents - cents
        terms.append(whole._replace(since=since, annual_rr_cents=cents, in_rates_cents=rest))
    levels = [
        Level(since, monthly_charge(resource, upgrade, rate, since).payment_cents)
        for since in sorted({first, *(day for day in changes if first < day < stop)})
    ]
    # It is charged on top of all else, as network service is, and needs no reservation.
    service = Service(
        f"resource {resource.name}",
        resource.customer,
        NETWORK,
        resource.day,
        first,
        stop,
        resource.mw,
        ZERO,
        "month",
        None,
        {upgrade.name: impact_mw},
        {},
        resource.positions,
    )
    return upgrade._replace(
        requested=resource.upgrades[upgrade.name].day,
        terms=tuple(terms),
        founders=(Founder(service.name, resource.customer, impact_mw, tuple(levels)),),
        designated=service,
        positions=tuple(sorted({*upgrade.positions, *resource.positions})),
    )
