"""Base plan upgrades that a requested upgrade defers or displaces."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import date_of, month_named
from ledger.core.discounting import months_after, rate_of
from ledger.core.money import dollars
from ledger.cost_allocation.aggregates import avoided as valued
from ledger.cost_allocation.aggregates.avoided import Case, cases_in, why_void
from ledger.cost_allocation.events.base_plan import (
    BasePlanUpgradeDisplaced,
)
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.base_plan import Division, divide, formula_on
from ledger.parameters.aggregates import parameters_in
from ledger.store.view import LogView
from projections.cost_allocation.common import (
    Zone,
    as_of_title,
    check_upgrade,
    division_steps,
    nothing_to_explain,
    percent,
)
from projections.crediting.explain.wording import explanation
from projections.report.options import AsOf
from projections.report.steps import Step, lines, number, usd
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market

EitherUpgrade = Annotated[str | None, "Only this base plan upgrade, or this requested upgrade."]
AvoidedDollars = Annotated[Decimal, Column("Avoided RR", total=True)]


class AvoidedRr(NamedTuple):
    """Each row is one base plan upgrade that was deferred or displaced.

    Fields:
        requested_upgrade: This requested upgrade takes its place.
        kind: This says whether the upgrade was deferred or displaced.
        months: Its revenue requirement is avoided for this many months.
        time_value: The revenue requirement of those months has this present worth.
        cap: No more than this counts: the project's cost, or what a Safe Harbor Cost Limit leaves.
        avoided_rr: The avoided revenue requirement is the lesser of the time value and the cap.
    """

    upgrade: str
    requested_upgrade: str
    kind: str
    months: int
    time_value: Dollars
    cap: Decimal
    avoided_rr: AvoidedDollars


class ZonalAvoidedRr(NamedTuple):
    """Each row is the part of one avoided revenue requirement that the region or one zone bears.

    Fields:
        zone: This zone bears the amount. It is blank for the region-wide part.
        avoided_rr: The zone or the region bears this much.
    """

    upgrade: str
    zone: Zone
    avoided_rr: AvoidedDollars


class SponsorCost(NamedTuple):
    """Each row is one requested upgrade.

    Fields:
        present_worth: The requested upgrade costs this much.
        avoided_rr: Rates bear this much, for the base plan upgrades that it defers or displaces.
        net_cost: The sponsors bear the rest, which is never below zero.
    """

    upgrade: str
    present_worth: Dollars
    avoided_rr: AvoidedDollars
    net_cost: Dollars


def avoided(log: LogView, *, as_of: AsOf = None, upgrade: EitherUpgrade = None) -> Table[AvoidedRr]:
    """The Base Plan Avoided Revenue Requirement of each deferred or displaced upgrade."""
    market = Market(log, as_of, needs_rate=False)
    cases, void = _in_effect(market, _cases(market, upgrade))
    rows = (
        AvoidedRr(
            event.upgrade,
            event.requested_upgrade,
            "displaced" if isinstance(event, BasePlanUpgradeDisplaced) else "deferred",
            event.month_count,
            dollars(found.time_value_cents),
            dollars(found.cap_cents),
            dollars(found.cents),
        )
        for _, event, found, *_ in cases
    )
    title = as_of_title("Avoided revenue requirements", market)
    return Table(AvoidedRr, rows, title, notes=[*market.notes, *void])


def avoided_zones(
    log: LogView, *, as_of: AsOf = None, upgrade: EitherUpgrade = None
) -> Table[ZonalAvoidedRr]:
    """Each avoided revenue requirement, divided between the region and the zones."""
    market = Market(log, as_of, needs_rate=False)
    cases, void = _in_effect(market, _cases(market, upgrade))
    rows = (
        ZonalAvoidedRr(case.event.upgrade, zone, dollars(cents))
        for case in cases
        for zone, cents in _division(log, case, case.avoided.cents).parts()
    )
    title = as_of_title("Avoided revenue requirements by zone", market)
    return Table(ZonalAvoidedRr, rows, title, group_by="upgrade", notes=[*market.notes, *void])


def sponsor_cost(
    log: LogView, *, as_of: AsOf = None, upgrade: EitherUpgrade = None
) -> Table[SponsorCost]:
    """What a requested upgrade's sponsors bear, net of the revenue requirements that it avoids."""
    market = Market(log, as_of, needs_rate=False)
    cases = _cases(market, upgrade)
    rows = [
        SponsorCost(name, *map(dollars, (cost.worth_cents, cost.avoided_cents, cost.net_cents)))
        for name, cost in _sponsor_costs(market, cases).items()
    ]
    over = [
        f"{r.upgrade} avoids more than it costs." for r in rows if r.avoided_rr > r.present_worth
    ]
    title = as_of_title("Sponsors' net cost", market)
    notes = [*market.notes, *_in_effect(market, cases)[1]]
    return Table(SponsorCost, rows, title, notes=notes, warnings=over)


def explain_avoided(
    log: LogView,
    *,
    upgrade: Annotated[str, "The base plan upgrade, or the requested upgrade."],
    as_of: AsOf = None,
) -> Table[Step]:
    """An avoided revenue requirement year by year, its caps, its zones and the net cost."""
    market = Market(log, as_of, needs_rate=False)
    cases = _cases(market, upgrade)
    standing, void = _in_effect(market, cases)
    steps = [
        step
        for case in standing
        for step in _case_steps(case, _division(log, case, case.avoided.cents))
    ]
    reading = readings.NOTHING_AVOIDED.wording
    steps += [Step("Avoided RR", why, usd(0), "J VI.A", reading) for why in void]
    if not steps:
        raise nothing_to_explain(upgrade, "is in no deferral or displacement", market)
    steps += [_net_cost_step(*item) for item in _sponsor_costs(market, cases).items()]
    return explanation(f"Avoided revenue requirement, {upgrade}", steps, market)


def in_rates(market: Market, upgrade: str | None) -> list[tuple[Case, Division]]:
    """The avoided RRs that rates bear on the market's day, each with that year's amount divided."""
    found = []
    for case in _in_effect(market, _cases(market, upgrade))[0]:
        first = month_named(case.event.first_month).first
        if first <= market.day < months_after(first, case.event.month_count):
            cents = case.avoided.annual_cents(date_of(market.day).year)
            found.append((case, _division(market.log, case, cents)))
    return found


def in_rates_steps(case: Case, division: Division, year: int) -> Iterator[Step]:
    found = case.avoided
    working = (
        f"Its RR for {year} × avoided RR ÷ time value: {usd(found.in_year(year).annual_rr_cents)} "
        f"× {usd(found.cents)} ÷ {usd(found.time_value_cents)}"
    )
    name = f"Annual RR of {case.event.requested_upgrade} in place of {case.event.upgrade}, rounded"
    reading = readings.AVOIDED_IN_RATES.wording
    yield Step(name, working, usd(division.cents), "J VI.D", reading, case.positions)
    yield from division_steps(division, ())


def _cases(market: Market, upgrade: str | None) -> list[Case]:
    check_upgrade(market, upgrade)
    found = (case for case in cases_in(market.log) if case.day <= market.day)
    about = (c for c in found if upgrade in (None, c.event.upgrade, c.event.requested_upgrade))
    return sorted(about, key=lambda case: case.event.upgrade)


def _in_effect(market: Market, cases: list[Case]) -> tuple[list[Case], list[str]]:
    """Those that avoid something, and why each other does not."""
    reasons = [why_void(market.log, case, market.day) for case in cases]
    standing = [case for case, why in zip(cases, reasons, strict=True) if not why]
    return standing, [*filter(None, reasons)]


def _division(log: LogView, case: Case, cents: int) -> Division:
    formula = formula_on(parameters_in(log), case.day)
    return divide(cents, case.siting, formula, avoided=True)


def _sponsor_costs(market: Market, cases: list[Case]) -> dict[str, valued.SponsorCost]:
    """A requested upgrade is netted against all that it avoids, whichever was asked about."""
    names = sorted({case.event.requested_upgrade for case in cases})
    return {name: valued.sponsor_cost(market.log, name, market.day) for name in names}


def _net_cost_step(name: str, cost: valued.SponsorCost) -> Step:
    worth, saved, refunded = map(usd, cost[:3])
    working = lines(
        f"Its cost is what its sponsors have paid, with the {refunded} of avoided RR that was "
        f"refunded: {usd(cost.worth_cents - cost.refunded_cents)} + {refunded} = {worth}"
        * bool(cost.refunded_cents),
        f"Its present worth, less all that it avoids: {worth} − {saved}",
    )
    rests_on = [readings.NET_COST] * (cost.avoided_cents > cost.worth_cents)
    rests_on += [readings.AVOIDED_REFUND] * bool(cost.refunded_cents)
    reading = " ".join(one.wording for one in rests_on)
    return Step(f"Net cost of {name}", working, usd(cost.net_cents), "J VI.D.3", reading)


def _case_steps(case: Case, division: Division) -> Iterator[Step]:
    event, found, positions = case.event, case.avoided, case.positions
    rate, base_year = rate_of(event.discount_rate_percent), event.base_year or event.date.year
    growth = number(1 + rate)
    working = [
        f"Each year's RR is discounted at {percent(rate)} to 1 January {base_year}, from 1 January "
        "and from 31 December. The mean is taken for the months in the period."
    ]
    for one in found.years:
        annual, waited = usd(one.annual_rr_cents), one.year - base_year
        mean = f"({annual} ÷ {growth}^{waited} + {annual} ÷ {growth}^{waited + 1}) ÷ 2"
        working.append(f"{one.year}: {mean} × {one.months} ÷ 12 = {usd(one.cents)}")
    clause = "J VI.C" if isinstance(event, BasePlanUpgradeDisplaced) else "J VI.B.2"
    name, value = f"Time value of {event.upgrade}, summed and rounded", usd(found.time_value_cents)
    yield Step(name, lines(*working), value, clause, readings.BASE_YEAR.wording, positions)
    caps = f"The least of the time value, {value}, and the project's cost, "
    caps += usd(found.project_cost_cents)
    limit_cents = sum(one.limit_cents for one in case.over)
    shared = found.safe_harbor_cents not in (None, limit_cents)
    if found.safe_harbor_cents is not None:
        caps += f", and the Safe Harbor Cost Limit, {usd(limit_cents)}"
        caps += (
            f", of which the resource's other upgrades leave {usd(found.safe_harbor_cents)}"
            * shared
        )
    if found.base_plan_cents is not None:
        caps += f", and the part that is not directly assigned, {usd(found.base_plan_cents)}"
    reading = readings.AVOIDED_LIMIT.wording * shared
    yield Step("Avoided RR", f"{caps}.", usd(found.cents), "J VI.A", reading)
    yield from division_steps(division, ())
