"""Explaining a study: from an upgrade's estimate to each request's monthly charge."""

from collections.abc import Iterator
from typing import Annotated

from ledger.core.days import date_of
from ledger.core.money import ZERO, total
from ledger.cost_allocation.aggregates.base_plan import abandonments, first_approval
from ledger.cost_allocation.aggregates.study import (
    Revised,
    SharedStudy,
    assessed_in,
)
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.study import ALL_SUMMERS, Assessment, Share
from ledger.store.view import LogView
from projections.cost_allocation.common import (
    OnlyStudy,
    deadline_step,
    nothing_to_explain,
    percent,
    spelt,
)
from projections.cost_allocation.study import assessments, deadlines, delivered_studies
from projections.crediting.explain.wording import explanation
from projections.report.options import AsOf, OnlyParty, TheUpgrade
from projections.report.steps import Step, cited, days, lines, number, usd
from projections.report.table import Table
from projections.settlement.inputs import Market


def explain_calendar(
    log: LogView,
    *,
    study: Annotated[str, "The study."],
    as_of: AsOf = None,
    party: OnlyParty = None,
) -> Table[Step]:
    """Where each of a study's deadlines comes from."""
    market = Market(log, as_of, needs_rate=False)
    found = deadlines(market, study, spelt(market, party))
    if not found:
        raise nothing_to_explain(study, "has no open season or delivered impact study", market)
    steps = (deadline_step(deadline, market.day) for _, deadline in found)
    return explanation(f"Calendar of study {study}", steps, market)


def explain_study(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    as_of: AsOf = None,
    study: OnlyStudy = None,
    party: OnlyParty = None,
) -> Table[Step]:
    """How a study's impacts and an upgrade's estimate give each request's monthly charge."""
    market = Market(log, as_of, needs_rate=False)
    party, steps = spelt(market, party), []
    for name, assessment in assessments(market, study, upgrade):
        closed = assessed_in(market.log, market.day)[name]
        steps += [
            *_upgrade_steps(name, assessment, closed.revised.get(upgrade)),
            *_request_steps(closed, assessment, party),
        ]
    if not steps:
        raise nothing_to_explain(upgrade, "has no estimate in a closed study", market)
    steps += _unshared_steps(market, upgrade)
    return explanation(f"Sharing the cost of {upgrade}", steps, market, upgrade)


def explain_estimates(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    as_of: AsOf = None,
    study: OnlyStudy = None,
    party: OnlyParty = None,
) -> Table[Step]:
    """How the impact study gives each request's estimated monthly charge for an upgrade."""
    market = Market(log, as_of, needs_rate=False)
    party, steps = spelt(market, party), []
    for name, delivered in delivered_studies(market, study).items():
        if one := delivered.upgrades.get(upgrade):
            day, at = str(date_of(delivered.tabled.day)), (delivered.tabled.position,)
            why, reading = "Its impacts give the estimates.", readings.EARLY_ESTIMATE.wording
            steps.append(Step(f"Impact study {name} delivered", why, day, "Z1 III.c", reading, at))
            steps += [*_upgrade_steps(name, one, None), *_request_steps(delivered, one, party)]
    if not steps:
        raise nothing_to_explain(upgrade, "has no estimate in a delivered impact study", market)
    steps += _unshared_steps(market, upgrade)
    return explanation(f"Estimated shares of {upgrade}", steps, market)


def _unshared_steps(market: Market, upgrade: str) -> Iterator[Step]:
    if entry := abandonments(market.log, market.day).get(upgrade):
        why = "Nothing is charged from that day on."
        yield Step("Abandoned", why, str(date_of(entry.day)), "J VII", "", (entry.position,))
    if entry := first_approval(market.log, upgrade, market.day):
        why, day = "Rates bear it, so no request is charged its share.", str(date_of(entry.day))
        yield Step("A Base Plan upgrade", why, day, "J II, III", "", (entry.position,))


def _upgrade_steps(study: str, one: Assessment, revised: Revised | None) -> Iterator[Step]:
    estimate, at = one.estimate, cited([one.estimate.position, revised and revised.position])
    dates = f"needed on {date_of(estimate.needed)} and ready on {date_of(estimate.in_service)}"
    dates += ", as revised" * bool(revised)
    yield Step(
        f"Commitment Date in study {study}",
        f"The later of two days: it is {dates}.",
        str(date_of(estimate.commitment)),
        "Z1 V.a",
        readings.COMMITMENT.wording * (estimate.in_service < estimate.needed),
        at,
    )
    if not one.shares:
        return
    period = days(estimate.commitment, one.amortized_until)
    why = "From the Commitment Date to the end of the last request that bears a cost."
    yield Step("Amortization period", why, period, "Z1 V.a")
    annual, worth, factor = usd(one.annual_rr_cents), usd(one.present_worth_cents), one.factor
    working = lines(
        f"1 a month over that period, at {percent(estimate.rate)}, is worth {number(factor)}.",
        f"Annual RR ÷ 12 × that: {annual} ÷ 12 × {number(factor)}"
        if estimate.annual_rr_cents is not None
        else f"It is given. Its annual RR is {worth} ÷ {number(factor)} × 12 = {annual}, rounded.",
    )
    yield Step(
        "Present worth, rounded", working, worth, "Z1 V.c", readings.MONTHLY_DISCOUNTING.wording, at
    )


def _request_steps(study: SharedStudy, one: Assessment, party: str | None) -> Iterator[Step]:
    customers = {row.service: row.customer for row in study.table}
    for service in study.impacts.get(one.estimate.upgrade, ()):
        if party not in (None, customers[service]):
            continue
        if withdrawal := study.withdrawn.get(service):
            why = f"It was withdrawn on {date_of(withdrawal.day)}."
            yield Step(f"{service} bears no cost", why, "", "Z1 II, IV", "", (withdrawal.position,))
        elif service in study.left_out.get(one.estimate.upgrade, ()):
            why = "It lacked a study agreement when the study closed."
            yield Step(f"{service} bears no cost", why, "", "Z1 II, IV")
        elif (term := study.terms.get(service)) and term.request.stop <= one.estimate.commitment:
            why = f"It ends on {date_of(term.request.stop - 1)}, before the Commitment Date."
            yield Step(f"{service} bears no cost", why, "", "Z1 V.a", "", term.request.positions)
        elif term:
            yield _average_step(service, one, study.tabled.position)
            if service in one.shares:
                yield from _share_steps(service, one.shares[service], one)


def _average_step(service: str, one: Assessment, position: int) -> Step:
    row = one.impacts[service]
    if ALL_SUMMERS in row:
        working, reading = f"The study gives one impact, {number(row[ALL_SUMMERS])} MW.", ""
    else:
        given = (f"{year}: {number(row[year]) if year in row else 'none'}" for year in one.summers)
        counted = " + ".join(number(max(row.get(year, ZERO), ZERO)) for year in one.summers)
        working = lines(f"By summer, {'; '.join(given)}", f"({counted}) ÷ {len(one.summers)}")
        reading = readings.SUMMERS.wording
    result = f"{number(one.averages_mw[service])} MW"
    name = f"Average positive impact of {service}"
    return Step(name, working, result, "Z1 V.b", reading, (position,))


def _share_steps(service: str, share: Share, one: Assessment) -> Iterator[Step]:
    term, average_mw, fraction, level = share
    request, exact_cents = term.request, one.present_worth_cents * fraction
    ratio = f"{number(average_mw)} ÷ {number(total(one.averages_mw.values()))}"
    working = lines(
        f"Present worth × its MW ÷ all MW: {usd(one.present_worth_cents)} × {ratio} = "
        + usd(exact_cents),
        readings.ODD_CENTS.wording * (exact_cents != level.present_worth_cents),
    )
    yield Step(f"Share of {service}", working, usd(level.present_worth_cents), "Z1 V.b")
    deferred = term.first != request.first
    working = lines(
        f"Its start is deferred from {date_of(request.first)}, for {term.waits_for}." * deferred,
        f"Redispatch keeps its start, though {term.waits_for} is late."
        * bool(term.waits_for and not deferred),
        f"1 a month from {days(term.first, request.stop)} is worth {number(level.factor)} as the "
        "Commitment Date's month opens.",
        f"{usd(level.present_worth_cents)} ÷ {number(level.factor)}",
    )
    name, result = f"Monthly charge of {service}, rounded", usd(level.payment_cents)
    yield Step(
        name, working, result, "Z1 V.c", readings.DEFERRAL.wording * deferred, request.positions
    )
