"""Annual revenue requirements that follow from a present worth, or from a designation."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.money import dollars, trimmed
from ledger.cost_allocation.aggregates.resource import resource_in
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.safe_harbor import classify
from ledger.crediting.aggregates.upgrade import FundingTerms
from ledger.store.view import LogView
from projections.cost_allocation.common import AnnualRr, as_of_title, nothing_to_explain, percent
from projections.crediting.explain.wording import explanation, funded_upgrade
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade, TheUpgrade
from projections.report.steps import Step, lines, number, usd
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market


class ConvertedRr(NamedTuple):
    """Each row is one upgrade.

    Fields:
        present_worth: The upgrade costs this much up front.
        service_life_years: The cost is spread over this many years.
    """

    upgrade: str
    present_worth: Dollars
    discount_rate_percent: Annotated[Decimal, Column("Discount rate %")]
    service_life_years: int
    annual_rr: AnnualRr


def annual_rr(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[ConvertedRr]:
    """Each up-front present worth, as an annual RR over the upgrade's service life."""
    market, rows = Market(log, as_of, needs_rate=False), []
    for name in market.select(upgrade, party)[0]:
        given = _given(market, name)
        if level := given.conversion:
            worth, annual = dollars(level.present_worth_cents), dollars(level.payment_cents)
            rate = trimmed(level.rate * 100)
            rows.append(ConvertedRr(name, worth, rate, given.service_life_years or 0, annual))
    title = as_of_title("Present worths as annual revenue requirements", market)
    return Table(ConvertedRr, rows, title, notes=market.notes)


def explain_annual_rr(log: LogView, *, upgrade: TheUpgrade, as_of: AsOf = None) -> Table[Step]:
    """How the annual RR that crediting uses follows from a present worth or a designation."""
    market = Market(log, as_of, needs_rate=False)
    steps = list(_steps(market, funded_upgrade(market, upgrade).name))
    if not steps:
        raise nothing_to_explain(upgrade, "has no present worth or designation to convert", market)
    return explanation(f"Annual RR of {upgrade}", steps, market)


def _given(market: Market, upgrade: str) -> FundingTerms:
    return market.upgrade_states[upgrade].terms(market.log, market.day)


def _steps(market: Market, name: str) -> Iterator[Step]:
    given, upgrade = _given(market, name), market.upgrades[name]
    if level := given.conversion:
        years, factor = given.service_life_years, number(level.factor)
        formula = f": (1 − {number(1 + level.rate)}^−{years}) ÷ {number(level.rate)}"
        working = lines(
            f"1 a year for {years} years, at {percent(level.rate)}, is worth {factor}"
            + formula * bool(level.rate),
            f"Present worth ÷ that: {usd(level.present_worth_cents)} ÷ {factor}",
        )
        result, reading = usd(level.payment_cents), readings.ANNUAL_DISCOUNTING.wording
        yield Step("Annual RR, rounded", working, result, "J IV, V", reading, upgrade.positions)
    if given.resource and (resource := resource_in(market.log, given.resource, market.day)):
        found = classify(resource, market.day)
        part = f"{usd(found.assigned.get(name, 0))} ÷ {usd(found.costs[name])}"
        working = f"The whole upgrade's annual RR × directly assigned ÷ cost, which is {part}"
        result = usd(upgrade.terms_on(market.day).annual_rr_cents)
        name = "The part that earns credits, rounded"
        yield Step(name, working, result, "J III.B; Z2 I", "", upgrade.positions)
