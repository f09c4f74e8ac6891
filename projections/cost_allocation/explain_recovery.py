"""Explaining what became of each share of an upgrade in a month."""

from collections.abc import Iterator

from ledger.core.days import Month, date_of, month_named
from ledger.core.money import Exact
from ledger.core.wording import SHORT, Message, Run
from ledger.cost_allocation.rules import readings
from ledger.cost_allocation.rules.recovery import Recovered, Share, Stretch
from ledger.store.view import LogView
from projections.cost_allocation.common import OnlyStudy, nothing_to_explain
from projections.cost_allocation.monthly_bill import KnownThrough, month_market
from projections.cost_allocation.recovery import ProvedMonth, causes_in_words, select
from projections.crediting.explain.founding_charge import allocated_working, assigned_working
from projections.crediting.explain.wording import explanation
from projections.report.options import OnlyParty, TheUpgrade
from projections.report.steps import Step, cited, days, lines, number, usd
from projections.report.table import Table


def explain_recovery(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    month: ProvedMonth,
    as_of: KnownThrough = None,
    study: OnlyStudy = None,
    party: OnlyParty = None,
) -> Table[Step]:
    """How each request's share of an upgrade for a month is billed, in rates or unrecovered."""
    period = month_named(month)
    market = month_market(log, period, as_of)
    if not (chosen := select(market, period, study, upgrade, party)):
        raise nothing_to_explain(upgrade, f"has no such share for {month}", market)
    steps = [step for one in chosen for step in _steps(one, period)]
    return explanation(f"Recovery of {upgrade} in {month}", steps, market, upgrade)


def _steps(one: Recovered, month: Month) -> Iterator[Step]:
    share, funded = one.share, one.share.funded

    def by_days(stretch: Stretch, cents: Exact) -> str:
        part = f"{usd(cents)} × {stretch.stop - stretch.first} ÷ {month.days}"
        working = (
            f"{days(stretch.first, stretch.stop)}: {part} = {usd(stretch.over_its_days(cents))}"
        )
        return working if cents else ""

    source = [line for stretch in one.stretches for line in _source(share, stretch)]
    working = lines(*dict.fromkeys(source), *(by_days(s, s.allocated) for s in one.stretches))
    is_revised = funded and any(funded.revision(s.first) != 1 for s in one.stretches)
    reading = readings.REVISED_RR.wording if is_revised and share.founder.levels else ""
    name = f"Allocated to {share.service}, rounded"
    yield Step(name, working, usd(one.allocated), "Z1 V", reading, cited(share.positions))
    source = [line for stretch in one.stretches for line in _source_of_charge(share, stretch)]
    working = lines(*dict.fromkeys(source), *(by_days(s, s.billed) for s in one.stretches))
    yield Step(f"Billed for {share.service}, rounded", working, usd(one.billed), "Z1 VI")
    if one.in_rates:
        why = dict.fromkeys(_why_in_rates(share, s) for s in one.stretches if s.in_rates)
        working = lines(*why, *(by_days(stretch, stretch.in_rates) for stretch in one.stretches))
        reading = readings.DESIGNATED_REQUEST.wording if share.founder.assigned else ""
        yield Step(f"In rates for {share.service}", working, usd(one.in_rates), "J III", reading)
    rest = (
        f"{usd(one.allocated)} − {usd(one.billed)} − {usd(one.in_rates)} = {usd(one.unrecovered)}"
    )
    working = lines(f"Allocated − billed − in rates: {rest}", causes_in_words(one) or "")
    yield Step(f"Unrecovered for {share.service}", working, usd(one.unrecovered))


def _source(share: Share, stretch: Stretch) -> Iterator[str]:
    if share.whole_level_cents is not None:
        yield f"A month of its whole cost, levelized over the commitment: {usd(stretch.allocated)}"
    elif share.funded:
        yield from allocated_working(share.funded, share.founder, stretch.first)
    else:
        study = Run("explain study", style=SHORT)
        yield Message("A month of it, levelized ({}): {}", study, usd(stretch.allocated))


def _source_of_charge(share: Share, stretch: Stretch) -> Iterator[str]:
    if share.funded and stretch.billed:
        working = assigned_working if share.whole_level_cents is None else allocated_working
        yield from working(share.funded, share.founder, stretch.first)


def _why_in_rates(share: Share, stretch: Stretch) -> str:
    funded, day = share.funded, stretch.first
    if day >= share.approved:
        return f"It is a Base Plan upgrade from {date_of(share.approved)}."
    if funded and funded.rolled_in and day >= funded.ends and not stretch.billed:
        return f"It was rolled into general rates on {date_of(funded.ends)}."
    part = number(stretch.in_rates / stretch.allocated)
    return f"The base plan bears {part} of the designated resource's cost."
