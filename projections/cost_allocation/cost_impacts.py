"""What the base plan costs each customer in a year."""

from collections import Counter
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars, to_cents, total, trimmed
from ledger.cost_allocation.aggregates.base_plan import ZoneLoadAggregate
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.cost_impacts import Borne, by_load
from ledger.store.view import LogView
from projections.cost_allocation.base_plan import ZonalRr, base_plan
from projections.cost_allocation.common import (
    AnnualRr,
    Zone,
    aggregates_of,
    as_of_title,
    nothing_to_explain,
    spelt,
)
from projections.crediting.explain.wording import explanation
from projections.report.names import party_named
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.steps import Step, added, cited, lines, number, usd
from projections.report.table import Column, Table
from projections.settlement.inputs import Market


class CostImpact(NamedTuple):
    """Each row is one customer's part of what the region or one zone bears.

    Fields:
        zone: The amount is a part of this zone's. It is blank for the region-wide part.
        load_mw: The customer has this much load there.
        annual_rr: The customer's part is this much a year.
    """

    customer: str
    zone: Zone
    load_mw: Annotated[Decimal, Column("Load MW")]
    annual_rr: AnnualRr


def cost_impacts(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[CostImpact]:
    """Each customer's part, by its load, of the base plan's region-wide and zonal annual RR."""
    market = Market(log, as_of, needs_rate=False)
    party, (plan, borne) = spelt(market, party), _borne(market, upgrade)
    rows = (
        CostImpact(customer, one.zone, trimmed(one.loads_mw[customer]), dollars(cents))
        for one in borne
        for customer, cents in one.parts.items()
        if party in (None, customer)
    )
    unborne = (
        f"No customer has load in {f'zone {quoted(one.zone)}' if one.zone else 'the region'}, so "
        f"its {usd(one.cents)} is left out. Post a ZoneLoadSet for each customer there."
        for one in borne
        if not one.parts
    )
    return Table(
        CostImpact,
        sorted(rows, key=lambda row: row.customer),
        as_of_title("Cost impacts of the base plan", market),
        group_by="customer",
        notes=[*market.notes, *plan.notes],
        warnings=unborne,
    )


def explain_cost_impacts(
    log: LogView,
    *,
    party: Annotated[str, "The customer."],
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
) -> Table[Step]:
    """How a customer's load gives its part of the base plan's annual RR."""
    market = Market(log, as_of, needs_rate=False)
    party, (plan, borne) = party_named(log, party), _borne(market, upgrade)
    own = [one for one in borne if party in one.parts]
    if not own:
        raise nothing_to_explain(party, "has no load that bears a base plan cost", market)
    steps = [_step(one, party, plan) for one in own]
    whole = usd(sum(one.parts[party] for one in own))
    working = added([step.result for step in steps], whole)
    steps.append(Step("Annual RR", working, whole, "J III.D.2", readings.LOAD_RATIO.wording))
    return explanation(as_of_title(f"Cost impact on {party}", market), steps, market)


def _borne(market: Market, upgrade: str | None) -> tuple[Table[ZonalRr], list[Borne]]:
    plan = base_plan(market.log, as_of=date_of(market.day), upgrade=upgrade)
    amounts: Counter[str | None] = Counter()
    for row in plan:
        amounts[row.zone] += to_cents(row.annual_rr)
    zones = aggregates_of(market, ZoneLoadAggregate).values()
    return plan, list(by_load(amounts, [load for zone in zones for load in zone.loads()]))


def _step(one: Borne, party: str, plan: list[ZonalRr]) -> Step:
    each = [f"{row.annual_rr:,} for {row.upgrade}" for row in plan if row.zone == one.zone]
    own_mw, all_mw = one.loads_mw[party], total(one.loads_mw.values())
    exact_cents = one.cents * own_mw / all_mw
    working = lines(
        " + ".join(each),
        f"Annual RR × its load ÷ all load: {usd(one.cents)} × {number(own_mw)} ÷ {number(all_mw)} "
        f"= {usd(exact_cents)}",
        readings.ODD_CENTS.wording * (exact_cents != one.parts[party]),
    )
    name = f"Zone {one.zone}" if one.zone else "Region-wide"
    return Step(name, working, usd(one.parts[party]), "J III.D.2", "", cited(one.positions))
