"""What the region and each zone bear: base plan upgrades, and credits that rates pay."""

from collections import Counter
from typing import Annotated, NamedTuple

from ledger.core.days import date_of, month_end, month_named
from ledger.core.discounting import months_after
from ledger.core.money import dollars, to_cents
from ledger.cost_allocation.aggregates import base_plan as plan
from ledger.cost_allocation.aggregates.base_plan import BasePlanAggregate
from ledger.cost_allocation.aggregates.designations import as_billed
from ledger.cost_allocation.aggregates.siting import siting
from ledger.cost_allocation.events.base_plan import (
    IN_RATES,
    BasePlanUpgradeDisplaced,
    CreditsPutInRates,
)
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.base_plan import Division, divide, formula_on
from ledger.crediting.rules.model import BASE_PLAN_RATES
from ledger.parameters.aggregates import parameters_in
from ledger.store.entry import of_type
from ledger.store.view import LogView
from projections.cost_allocation.avoided import in_rates, in_rates_steps
from projections.cost_allocation.common import (
    AnnualRr,
    Zone,
    aggregates_of,
    as_of_title,
    check_upgrade,
    division_steps,
    nothing_to_explain,
)
from projections.cost_allocation.safe_harbor import designated
from projections.crediting.credits import Credit, credits
from projections.crediting.explain.wording import explanation
from projections.report.options import (
    AsOf,
    FromMonth,
    OneMonth,
    OnlyUpgrade,
    TheMonth,
    TheUpgrade,
    ToMonth,
)
from projections.report.steps import Step, lines, usd
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market


class ZonalRr(NamedTuple):
    """With `in_place_of`, it is a requested upgrade's part: the avoided RR of that upgrade."""

    upgrade: str
    zone: Zone
    annual_rr: AnnualRr
    in_place_of: Annotated[str | None, Column(optional=True)] = None


class ZonalCredit(NamedTuple):
    month: str
    upgrade: str
    zone: Zone
    amount: Dollars


class RatesMonth(NamedTuple):
    """The credit lines of base plan rates on one upgrade in one month, and their net, divided."""

    lines: list[Credit]
    division: Division
    position: int


def base_plan(log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None) -> Table[ZonalRr]:
    """Each base plan upgrade's annual RR, and each avoided RR, for the region and the zones."""
    market = Market(log, as_of, needs_rate=False)
    divided, left_out = _divided(market, upgrade)
    named = [(planned.upgrade, "", division) for planned, division in divided]
    named += [(c.event.requested_upgrade, c.event.upgrade, d) for c, d in in_rates(market, upgrade)]
    summed: Counter[tuple[str, str, str]] = Counter()
    for name, avoided, division in named:
        for zone, cents in division.parts():
            summed[name, avoided, zone or ""] += cents
    rows = (
        ZonalRr(name, zone or None, dollars(cents), avoided or None)
        for (name, avoided, zone), cents in sorted(summed.items())
    )
    title = as_of_title("Base plan revenue requirements", market)
    return Table(ZonalRr, rows, title, group_by="upgrade", notes=[*market.notes, *left_out])


def explain_base_plan(log: LogView, *, upgrade: TheUpgrade, as_of: AsOf = None) -> Table[Step]:
    """How a base plan upgrade's annual RR is divided, step by step."""
    market = Market(log, as_of, needs_rate=False)
    divided, left_out = _divided(market, upgrade)
    steps = [Step("Left out", why, "", "J II, VI") for why in left_out]
    for planned, division in divided:
        if planned.resource is not None:
            assigned = usd(planned.whole_rr_cents - planned.annual_rr_cents)
            working = (
                f"Annual RR less the part that goes with the cost directly assigned for "
                f"{planned.resource}: {usd(planned.whole_rr_cents)} − {assigned}"
            )
            steps.append(Step("Base plan part", working, usd(division.cents), "J III.B"))
        steps += division_steps(division, planned.positions)
    for case, division in in_rates(market, upgrade):
        steps += in_rates_steps(case, division, date_of(market.day).year)
    if not steps:
        raise nothing_to_explain(upgrade, "is not in the base plan", market)
    return explanation(as_of_title(f"Base plan upgrade {upgrade}", market), steps, market)


def base_plan_credits(
    log: LogView,
    *,
    month: OneMonth = None,
    from_: FromMonth = None,
    to: ToMonth = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
) -> Table[ZonalCredit]:
    """The network credits that base plan rates pay, divided between the region and the zones."""
    due = _credits(log, month, from_, to, as_of, upgrade)
    rows = (
        ZonalCredit(label, name, zone, dollars(cents))
        for (label, name), one in _rates_months(log, due).items()
        for zone, cents in one.division.parts()
    )
    title = f"{due.title}, paid from base plan rates"
    return Table(ZonalCredit, rows, title, group_by="month", notes=due.notes)


def explain_base_plan_credits(
    log: LogView, *, upgrade: TheUpgrade, month: TheMonth, as_of: AsOf = None
) -> Table[Step]:
    """How a month's credits that base plan rates pay on an upgrade are divided."""
    market = Market(log, as_of or date_of(month_end(month)))
    found = _rates_months(log, _credits(log, month, None, None, as_of, upgrade))
    if (month, upgrade) not in found:
        raise nothing_to_explain(upgrade, f"has no credits paid from rates for {month}", market)
    due, division, position = found[month, upgrade]
    working = [
        f"Paid to {line.payee}: {line.amount:,}"
        if line.payer == BASE_PLAN_RATES
        else f"Less, received from {line.payer}: {line.amount:,}"
        for line in due
    ]
    reading = readings.RATES_RECEIVE.wording * any(line.payee == BASE_PLAN_RATES for line in due)
    net = Step("Net credits due", lines(*working), usd(division.cents), "Z2 III.2", reading)
    steps = [net, *division_steps(division, (position,))]
    return explanation(
        f"Credits on {upgrade} paid from base plan rates, {month}", steps, market, upgrade
    )


def _divided(
    market: Market, upgrade: str | None
) -> tuple[list[tuple[plan.Planned, Division]], list[str]]:
    """The upgrades that rates bear on the market's day, and why each other is left out."""
    check_upgrade(market, upgrade)
    day, planned, absent = market.day, [], {}
    abandoned = plan.abandonments(market.log, day)
    for name, state in aggregates_of(market, BasePlanAggregate).items():
        planned += plan.approved_on(market.log, name, day)
        for _, event in state.avoidances():
            if event.requested_upgrade in abandoned:
                continue
            first = month_named(event.first_month).first
            if isinstance(event, BasePlanUpgradeDisplaced):
                absent[name] = f"{name} is displaced by {event.requested_upgrade}."
            elif day < (until := months_after(first, event.month_count)):
                absent[name] = f"{name} is deferred until {date_of(until)}."
    absent |= {name: f"{name} is abandoned." for name in abandoned}
    for resource, _ in designated(market):
        parts = plan.designated_parts(as_billed(market.log, resource, day), day)
        # An approval's RR is the whole upgrade's, so it takes the place of a resource's part.
        planned += [one for one in parts if not plan.first_approval(market.log, one.upgrade, day)]
    planned = [one for one in planned if upgrade in (None, one.upgrade)]
    formula = formula_on(parameters_in(market.log), day)
    return (
        [
            (p, divide(p.annual_rr_cents, p.siting, formula))
            for p in planned
            if p.upgrade not in absent
        ],
        sorted({absent[one.upgrade] for one in planned if one.upgrade in absent}),
    )


def _credits(
    log: LogView,
    month: OneMonth,
    from_: FromMonth,
    to: ToMonth,
    as_of: AsOf,
    upgrade: OnlyUpgrade,
) -> Table[Credit]:
    if BASE_PLAN_RATES not in log.names("party"):
        check_upgrade(Market(log, as_of, needs_rate=False), upgrade)
        return Table(Credit, [], "Credits due")
    period = {"month": month, "from_": from_, "to": to}
    return credits(log, **period, as_of=as_of, upgrade=upgrade, party=BASE_PLAN_RATES)


def _rates_months(log: LogView, due: list[Credit]) -> dict[tuple[str, str], RatesMonth]:
    """By month and upgrade, with the constants of the month's first day."""
    streams = log.streams_naming(IN_RATES, {line.upgrade for line in due})
    sited = {
        event.upgrade: (siting(event.cost, event.zone, event.benefits), entry.position)
        for entry, event in reversed(of_type(log.streams(streams), CreditsPutInRates))
    }
    grouped: dict[tuple[str, str], list[Credit]] = {}
    for line in due:
        if line.upgrade in sited:
            grouped.setdefault((line.month, line.upgrade), []).append(line)
    found, constants = {}, parameters_in(log)
    for (month, name), own in grouped.items():
        cents = sum(to_cents(c.amount if c.payer == BASE_PLAN_RATES else -c.amount) for c in own)
        where, position = sited[name]
        formula = formula_on(constants, month_named(month).first)
        found[month, name] = RatesMonth(own, divide(cents, where, formula), position)
    return found
