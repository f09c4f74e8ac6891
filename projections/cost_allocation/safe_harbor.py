"""Designated resources: what the base plan bears, what is directly assigned, and waivers."""

import datetime as dt
from collections.abc import Iterator
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.discounting import rate_of
from ledger.core.money import Exact, dollars
from ledger.cost_allocation.aggregates.designations import studied_request
from ledger.cost_allocation.aggregates.resource import (
    ResourceAggregate,
)
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.deadlines import Deadline
from ledger.cost_allocation.rules.safe_harbor import (
    CAPACITY,
    COMMITMENT,
    COST,
    Classification,
    Decision,
    Resource,
    classify,
    monthly_charge,
    recovery_months,
)
from ledger.parameters.aggregates import parameters_in
from ledger.store.view import LogView
from projections.cost_allocation.common import (
    OnlyResource,
    aggregates_of,
    as_of_title,
    check_upgrade,
    circuit_step,
    date_if_any,
    deadline_step,
    nothing_to_explain,
    percent,
    spelt,
)
from projections.crediting.explain.wording import explanation
from projections.report.options import AsOf, OnlyParty
from projections.report.steps import Step, added, cited, lines, number, usd
from projections.report.table import Column, Dollars, Prose, Table
from projections.settlement.inputs import Market


class SafeHarbor(NamedTuple):
    """Each row is one designated resource.

    Fields:
        base_plan: The base plan bears this much of the cost of the resource's upgrades.
        directly_assigned: The customer bears this much.
        reason: This says which condition or limit decided it.
    """

    resource: str
    customer: str
    base_plan: Dollars
    directly_assigned: Dollars
    reason: Prose


class WaiverStep(NamedTuple):
    """Each row is one deadline of one waiver.

    Fields:
        condition: The waiver is of this condition: `commitment`, `capacity` or `cost`.
        step: This says what is to be done.
        latest: The step is due by this day.
        actual: The step was taken on this day.
        status: The step is `met` or `late` if it was taken, and otherwise `open` or `overdue`.
        decision: The board decided this.
    """

    resource: str
    condition: str | None
    step: str
    latest: dt.date | None
    actual: dt.date | None
    status: str
    decision: Annotated[str | None, Column(optional=True)]


def designated(
    market: Market, only: str | None = None, party: str | None = None
) -> Iterator[tuple[Resource, list[Deadline]]]:
    """Each resource designated by the market's day, with its waivers' clocks."""
    constants, party = parameters_in(market.log), spelt(market, party)
    for state in aggregates_of(market, ResourceAggregate, only).values():
        resource = state.as_resource(constants)
        if resource is not None and party in (None, resource.customer):
            yield resource, state.waiver_deadlines(constants)


def safe_harbor(
    log: LogView,
    *,
    as_of: AsOf = None,
    resource: OnlyResource = None,
    upgrade: Annotated[str | None, "Only resources that need this upgrade."] = None,
    party: OnlyParty = None,
) -> Table[SafeHarbor]:
    """How much of each designated resource's upgrades is base plan, and how much is assigned."""
    market = Market(log, as_of, needs_rate=False)
    check_upgrade(market, upgrade)
    rows, notes = [], [*market.notes]
    for one, _ in designated(market, resource, party):
        if upgrade is None or upgrade in one.upgrades:
            found = classify(one, market.day)
            parts = dollars(found.base_plan_cents), dollars(found.assigned_cents)
            rows.append(SafeHarbor(one.name, one.customer, *parts, _reason(one, found)))
            notes += _not_in_the_ledger(one, found, market)
    return Table(SafeHarbor, rows, as_of_title("Designated resources", market), notes=notes)


def waivers(
    log: LogView, *, as_of: AsOf = None, resource: OnlyResource = None, party: OnlyParty = None
) -> Table[WaiverStep]:
    """Each waiver's two clocks, whether they were met, and the board's decision."""
    market = Market(log, as_of, needs_rate=False)
    rows, breaches = [], []
    for one, clocks in designated(market, resource, party):
        decided = {decision.condition: _outcome(decision) for decision in one.decisions}
        last = {clock.subject: clock for clock in clocks}
        for clock in clocks:
            dates = date_if_any(clock.latest), date_of(clock.done.day) if clock.done else None
            decision = decided.get(clock.subject or "") if clock is last[clock.subject] else None
            status = clock.status(market.day)
            rows.append(WaiverStep(one.name, clock.subject, clock.step, *dates, status, decision))
            if breach := clock.breach(market.day):
                breaches.append(f"Resource {one.name}. {breach}")
    title = as_of_title("Waivers", market)
    return Table(
        WaiverStep, rows, title, group_by="resource", notes=market.notes, warnings=breaches
    )


def explain_safe_harbor(
    log: LogView, *, resource: Annotated[str, "The designated resource."], as_of: AsOf = None
) -> Table[Step]:
    """A resource's three conditions, its waivers, and the monthly charge for what is assigned."""
    market = Market(log, as_of, needs_rate=False)
    for one, clocks in designated(market, resource):
        found = classify(one, market.day)
        steps = [
            *_condition_steps(one, found),
            *(deadline_step(clock, market.day) for clock in clocks),
            *_result_steps(one, found),
            *_request_steps(one, found, market),
            *_charge_steps(one, market),
        ]
        return explanation(as_of_title(f"Designated resource {resource}", market), steps, market)
    raise nothing_to_explain(resource, "is not designated", market)


def _not_in_the_ledger(resource: Resource, found: Classification, market: Market) -> Iterator[str]:
    for name in (name for name, cents in found.assigned.items() if cents):
        if studied_request(market.log, resource, name, market.day):
            continue
        if name not in market.upgrades:
            yield f"{name} is billed and earns credits once an UpgradeFunded names {resource.name}."
        elif market.upgrade_states[name].given.resource != resource.name:
            yield f"{name} is funded otherwise, so {resource.name} moves no bill or balance on it."


def _outcome(decision: Decision) -> str:
    if decision.cents is None:
        return "granted"
    return f"granted for {usd(decision.cents)}" if decision.cents else "denied"


def _reason(resource: Resource, found: Classification) -> str:
    limits, limit = resource.limits, usd(resource.limit_cents)
    if not found.assigned:
        return f"No upgrade costs more than {usd(limits.small_cents)}."
    failures = {
        COMMITMENT: f"The commitment is under {number(limits.years)} years",
        CAPACITY: f"Resources exceed {number(limits.capacity_percent)}% of the peak",
        COST: f"The cost exceeds the Safe Harbor Cost Limit of {limit}",
    }
    told = (
        failures[name]
        + (f"; waiver {_outcome(found.waivers[name])}." if name in found.waivers else ".")
        for name in found.unmet
    )
    return " ".join(told) or "All three conditions are met."


def _condition_steps(one: Resource, found: Classification) -> Iterator[Step]:
    limits = one.limits
    at = cited((needed.position for needed in one.upgrades.values()), limits.positions)
    each = [f"{usd(cents)} for {name}" for name, cents in found.costs.items()]
    small = f"At most {usd(limits.small_cents)}, so base plan outright: {', '.join(found.small)}"
    working = lines(" + ".join(each), small * bool(found.small))
    yield Step("Cost of its upgrades", working, usd(found.cost_cents), "J III.B", "", at)
    yield from map(circuit_step, dict.fromkeys(found.groups.values()))
    if not found.assigned:
        return
    mw, peak = number(one.mw), f"{number(limits.capacity_percent)}% × {number(one.peak_mw)}"
    workings = {
        COMMITMENT: f"It is for {number(one.commitment_years)} years. At least "
        f"{number(limits.years)} are needed.",
        CAPACITY: lines(
            f"The lesser of {number(one.dependable_mw)} MW dependable and "
            f"{number(one.requested_mw)} MW requested is {mw} MW.",
            f"With existing resources: {number(one.existing_mw)} + {mw} = "
            f"{number(one.existing_mw + one.mw)} MW.",
            f"The most allowed: {peak} = {number(one.most_mw)} MW.",
        ),
        COST: f"The Safe Harbor Cost Limit is {usd(limits.cents_per_mw)} × {mw} = "
        f"{usd(one.limit_cents)}. The excess is {usd(found.excess_cents)}.",
    }
    for clause, (name, working) in enumerate(workings.items(), 1):
        result = "not met" if name in found.unmet else "met"
        yield Step(f"The {name} condition", working, result, f"J III.B.{clause}")


def _result_steps(one: Resource, found: Classification) -> Iterator[Step]:
    for name, decision in found.waivers.items():
        working, at = f"Decided on {date_of(decision.day)}.", (decision.position,)
        outcome = _outcome(decision)
        yield Step(
            f"Waiver of the {name} condition",
            working,
            outcome,
            "J III.C",
            readings.WAIVER.wording,
            at,
        )
    parts = [f"{usd(cents)} for {name}" for name, cents in found.assigned.items()]
    working = lines(
        "With commitment or capacity unmet, the base plan takes only what is waived."
        * bool({COMMITMENT, CAPACITY}.intersection(found.unmet)),
        "The excess over the limit is assigned, less what is waived." * (COST in found.unmet),
        added(parts, usd(found.assigned_cents)) * (len(parts) > 1),
    )
    reading = readings.SAFE_HARBOR.wording * (len(one.upgrades) > 1)
    yield Step("Directly assigned", working, usd(found.assigned_cents), "J III.B", reading)
    working = f"{usd(found.cost_cents)} − {usd(found.assigned_cents)}"
    yield Step("Base plan", working, usd(found.base_plan_cents), "J III.B")


def _request_steps(one: Resource, found: Classification, market: Market) -> Iterator[Step]:
    for name, cost_cents in found.costs.items():
        if cost_cents and (request := studied_request(market.log, one, name, market.day)):
            assigned_cents = found.assigned.get(name, 0)
            part = number(Exact(assigned_cents, cost_cents))
            yield Step(
                f"Part of the charge of {request.service} for {name} that is billed",
                f"Directly assigned ÷ cost: {usd(assigned_cents)} ÷ {usd(cost_cents)} = {part}",
                part,
                "Z1 VI.B",
                readings.DESIGNATED_REQUEST.wording,
            )


def _charge_steps(one: Resource, market: Market) -> Iterator[Step]:
    for name in sorted(one.upgrades.keys() & market.upgrades.keys()):
        upgrade = market.upgrades[name]
        fundings = market.upgrade_states[name].fundings
        for entry, event in (pair for pair in fundings if pair[1].resource == one.name):
            rate = rate_of(event.discount_rate_percent or 0)
            level = monthly_charge(one, upgrade, rate, market.day)
            working = lines(
                f"1 a month for {recovery_months(one)} months from {date_of(upgrade.live_from)}, "
                f"at {percent(rate)}, is worth {number(level.factor)}.",
                f"{usd(level.present_worth_cents)} ÷ {number(level.factor)}",
            )
            result, at = usd(level.payment_cents), (entry.position,)
            reading = f"{readings.DESIGNATED_CHARGE.wording} {readings.MONTHLY_DISCOUNTING.wording}"
            yield Step(
                f"Monthly charge for {name}, rounded", working, result, "Z1 VI.B", reading, at
            )
