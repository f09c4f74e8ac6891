"""Base plan upgrades, direct assignment facilities and uncompleted upgrades."""

from collections.abc import Iterator

from ledger.core.days import NEVER, date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars, to_cents
from ledger.cost_allocation.aggregates import base_plan as plan
from ledger.cost_allocation.aggregates.avoided import cases_in, why_void
from ledger.cost_allocation.aggregates.base_plan import BasePlanAggregate, UncompletedAggregate
from ledger.cost_allocation.aggregates.designations import resources_needing
from ledger.cost_allocation.aggregates.facility import FacilityAggregate
from ledger.cost_allocation.events import base_plan as events
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.events import UPGRADE
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import (
    doubt_a_fraction,
    one_for_each,
    only_one,
)
from ledger.store.entry import Entry, where


def check_base_plan(state: BasePlanAggregate, batch: Batch) -> Iterator[Objection]:
    name, approved = quoted(state.name), state.events(events.BasePlanUpgradeApproved)
    yield from one_for_each(approved, "date", lambda event: event.date)
    resources = resources_needing(batch.view, state.name)
    # A funded upgrade joins the base plan whole after its roll-in, as `check_funding` requires.
    is_funded = batch.get(UpgradeAggregate, state.name).first_funded is not None
    for part in (
        plan.sited_by(resources, state.name, NEVER)[:1] if approved and not is_funded else ()
    ):
        problem = f"Resource {quoted(part.resource)} already puts {name} in the base plan."
        yield Objection(approved[0][0], "upgrade", problem, "Give its zone in one place.")
    avoided = state.avoidances()
    for entry, _ in avoided[1:]:
        problem = f"{name} is already deferred or displaced ({where(avoided[0][0])})."
        remedy = "Reverse that event in the same batch, and give the whole period here."
        yield Objection(entry, "upgrade", problem, remedy)
    for entry, event in avoided[:1]:
        planned = state.approvals(entry.day) or plan.sited_by(resources, state.name, entry.day)
        if not planned and state.name not in batch.faulty_names:
            problem = f"{name} is not in the base plan on {event.date}."
            remedy = "Post its BasePlanUpgradeApproved, dated no later."
            yield Objection(entry, "upgrade", problem, remedy)
        faults = [*_can_be_valued(entry, event, batch)]
        yield from faults
        for case in cases_in(batch.view) if entry.source and not faults else ():
            if case.event.upgrade == state.name and (why := why_void(batch.view, case)):
                batch.warn(entry, why)


def its_funding(state: BasePlanAggregate, batch: Batch) -> set[str]:
    return batch.stored.existing([UPGRADE.of(state.name)])


def _can_be_valued(entry: Entry, event: events.Avoidance, batch: Batch) -> Iterator[Objection]:
    doubt_a_fraction(entry, "discount_rate_percent", batch)
    period, given = plan.avoided_months(event).keys(), {row.year for row in event.years}
    if given and (odd := sorted(period ^ given)):
        fault = "is missing" if odd[0] in period else "is outside the period"
        remedy = f"Give each year from {min(period)} to {max(period)}, or none."
        yield Objection(entry, "years", f"Year {odd[0]} {fault}.", remedy)
    requested = event.requested_upgrade
    known = plan.funded_worth_cents(batch.view, requested, entry.day) is not None
    if event.present_worth is None and not known and requested not in batch.faulty_names:
        problem = f"The ledger has no cost for {quoted(requested)} on {event.date}."
        yield Objection(entry, "present_worth", problem, "Give it, or post its UpgradeFunded.")


def check_facility(facility: FacilityAggregate, batch: Batch) -> Iterator[Objection]:
    assigned = facility.events(events.FacilityAssigned)
    yield from one_for_each(assigned, "date", lambda event: event.date)
    for entry, _ in assigned:
        doubt_a_fraction(entry, "fixed_charge_rate_percent", batch)
        if batch.get(UpgradeAggregate, facility.name).first_funded is not None:
            problem = f"{quoted(facility.name)} is an upgrade that earns credits."
            yield Objection(entry, "facility", problem, "A facility never does. Rename it.")


def check_loads(zone: plan.ZoneLoadAggregate, batch: Batch) -> Iterator[Objection]:
    return one_for_each(zone.events(events.ZoneLoadSet), "date", lambda e: (e.customer, e.date))


def check_uncompleted(state: UncompletedAggregate, batch: Batch) -> Iterator[Objection]:
    name, abandoned = quoted(state.name), state.events(events.UpgradeAbandoned)
    yield from only_one(state, events.UpgradeAbandoned, "upgrade", f"{name} is already abandoned")
    for entry, _ in abandoned:
        _warn_of_what_it_ends(entry, batch.get(UpgradeAggregate, state.name), batch)
    paid_cents = 0
    for entry, event in state.events(events.OwnerReimbursed):
        paid_cents += to_cents(event.amount)
        if not abandoned:
            if state.name not in batch.faulty_names:
                remedy = "Post its UpgradeAbandoned first, or in the same batch."
                yield Objection(entry, "upgrade", f"{name} is not abandoned.", remedy)
        elif entry.day < abandoned[0][0].day:
            problem = f"It is before {name} was abandoned, on {date_of(abandoned[0][0].day)}."
            yield Objection(entry, "date", problem, "Check both dates.")
        elif (over := paid_cents - plan.owed_cents(abandoned[0][1])) > 0:
            problem = f"The owner would get {dollars(over):,} more than it is owed."
            yield Objection(entry, "amount", problem, "Check the amount.")


def _warn_of_what_it_ends(entry: Entry, state: UpgradeAggregate, batch: Batch) -> None:
    if (upgrade := state.as_upgrade(batch.view)) is None:
        return
    told = f"{quoted(state.name)} is funded. Its charges and credits stop on that day"
    if upgrade.cause == "abandonment":
        told += ", and what its funders have not recovered is written off"
    if upgrade.in_service < entry.day:
        told += f". Those since its in-service date, {date_of(upgrade.in_service)}, stand"
    batch.warn(entry, f"{told}.")
