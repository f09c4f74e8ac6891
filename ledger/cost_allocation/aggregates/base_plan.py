"""The base plan: its upgrades, and those deferred, displaced or abandoned."""

from collections.abc import Iterable
from typing import NamedTuple

from ledger.core.days import NEVER, Day, month_named
from ledger.core.discounting import month_number
from ledger.core.money import exact, to_cents
from ledger.cost_allocation.aggregates.siting import siting
from ledger.cost_allocation.events.base_plan import (
    BASE_PLAN,
    UNCOMPLETED,
    ZONE_LOAD,
    Avoidance,
    BasePlanUpgradeApproved,
    UpgradeAbandoned,
    ZoneLoadSet,
)
from ledger.cost_allocation.rules.avoided import months_by_year
from ledger.cost_allocation.rules.base_plan import OnCircuit, Siting, grouped
from ledger.cost_allocation.rules.cost_impacts import Load
from ledger.cost_allocation.rules.safe_harbor import Resource, classify
from ledger.cost_allocation.rules.uncompleted import reimbursable_cents
from ledger.crediting.aggregates.study import studies_in
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry, in_date_order, of_type
from ledger.store.view import LogView, once_a_view


class Planned(NamedTuple):
    """A base plan upgrade, or the base plan part of a designated resource's."""

    upgrade: str
    annual_rr_cents: int
    whole_rr_cents: int
    siting: Siting
    resource: str | None
    positions: tuple[int, ...]


class BasePlanAggregate(Aggregate, kind=BASE_PLAN):
    def approvals(self, day: Day) -> list[tuple[Entry, BasePlanUpgradeApproved]]:
        """Those through `day`, oldest first."""
        dated = in_date_order(entry for entry in self.entries if entry.day <= day)
        return of_type(dated, BasePlanUpgradeApproved)

    def avoidances(self) -> list[tuple[Entry, Avoidance]]:
        """Its deferral or displacement: one at most, once it is posted."""
        return [(e, event) for e in self.entries if isinstance(event := e.event, Avoidance)]


class UncompletedAggregate(Aggregate, kind=UNCOMPLETED):
    """An upgrade that was abandoned, and what its owner has been paid."""


class ZoneLoadAggregate(Aggregate, kind=ZONE_LOAD):
    def loads(self) -> list[Load]:
        """Each customer's latest."""
        found = {
            e.customer: Load(e.zone, e.customer, exact(e.load_mw), entry.position)
            for entry, e in of_type(in_date_order(self.entries), ZoneLoadSet)
        }
        return list(found.values())


@once_a_view
def base_plan_in(log: LogView) -> dict[str, BasePlanAggregate]:
    return log.get_all(BasePlanAggregate)


def first_approval(log: LogView, upgrade: str, as_of: Day = NEVER) -> Entry | None:
    """What made it a Base Plan upgrade, if that is dated by then."""
    state = base_plan_in(log).get(upgrade)
    return next((entry for entry, _ in state.approvals(as_of)), None) if state else None


def approved_on(log: LogView, upgrade: str, day: Day) -> list[Planned]:
    """Its latest approval by `day`, if it has one."""
    found = []
    for entry, e in base_plan_in(log)[upgrade].approvals(day)[-1:]:
        group = _circuits(log, day).get(upgrade, ()) if e.circuit else ()
        where = siting(e.cost, e.zone, e.benefits)._replace(group=group)
        cents = to_cents(e.annual_rr)
        found.append(Planned(upgrade, cents, cents, where, None, (entry.position,)))
    return found


@once_a_view
def _circuits(log: LogView, day: Day) -> dict[str, tuple[OnCircuit, ...]]:
    return grouped(
        OnCircuit(name, e.circuit, to_cents(e.cost), entry.position)
        for name, state in base_plan_in(log).items()
        for entry, e in state.approvals(day)[-1:]
        if name not in abandonments(log, day)
    )


@once_a_view
def abandonments(log: LogView, as_of: Day = NEVER) -> dict[str, Entry]:
    """Each upgrade's UpgradeAbandoned, if it is dated by then."""
    return {
        name: entry
        for name, state in log.get_all(UncompletedAggregate, as_of).items()
        for entry, _ in state.events(UpgradeAbandoned)
    }


def designated_parts(resource: Resource, day: Day) -> list[Planned]:
    """The base plan part of each upgrade that its designation sites in a zone."""
    found, parts = classify(resource, day), []
    for name, needed in resource.upgrades.items():
        if name in found.costs and needed.siting and (whole := needed.annual_rr_cents) is not None:
            cents = whole - found.assigned_part_cents(name, whole)
            where = needed.siting._replace(group=found.groups.get(name, ()))
            parts.append(Planned(name, cents, whole, where, resource.name, resource.positions))
    return parts


def sited_by(resources: Iterable[Resource], upgrade: str, day: Day) -> list[Planned]:
    return [p for one in resources for p in designated_parts(one, day) if p.upgrade == upgrade]


def avoided_months(event: Avoidance) -> dict[int, int]:
    """By calendar year."""
    return months_by_year(month_number(month_named(event.first_month).first), event.month_count)


def funded_worth_cents(log: LogView, upgrade: str, day: Day) -> int | None:
    """An upgrade's cost as the ledger has it: a present worth, or else its sponsors' payments."""
    state = log.get(UpgradeAggregate, upgrade, day)
    if state.given.present_worth_cents is not None:
        return state.given.present_worth_cents
    if estimated := studies_in(log).estimated(state.given.study, upgrade):
        return estimated.present_worth_cents
    paid = [to_cents(event.amount) for _, event in state.fundings if event.amount]
    return sum(paid) if paid else None


def owed_cents(event: UpgradeAbandoned) -> int:
    costs = map(to_cents, event.costs)
    return reimbursable_cents(costs, approved=event.approved, owner_at_fault=event.owner_at_fault)
