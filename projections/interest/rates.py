"""The interest rates in force."""

from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import months, quarter_span
from ledger.core.money import exact, to_places
from ledger.events.fields import Kind
from ledger.interest.aggregates import InterestAggregate, rates_in
from ledger.interest.events import RATES
from ledger.interest.rules.rates import CONVENTIONS, Rates, monthly_factor
from ledger.store.view import LogView
from projections.report.options import check_order
from projections.report.table import Column, Prose, Table

RatePercent = Annotated[Decimal, Column("Rate %")]


class QuarterRate(NamedTuple):
    """Each row is one quarter.

    Fields:
        quarter: The rate is for this quarter.
        rate_percent: Interest runs at this annual rate.
        convention: Days are counted by this convention.
        position: The event that set the rate has this position in the log.
        source: This says where the rate came from.
    """

    quarter: str
    rate_percent: RatePercent
    convention: str
    position: int
    source: Prose


class MonthFactor(NamedTuple):
    """With monthly factors, each row is one month.

    Fields:
        month: The factors are for this month.
        quarter: The month is in this quarter.
        rate_percent: The quarter has this annual rate.
        days: The month has this many days.
        days_factor: This is the rate × days ÷ 365, which the convention `monthly_factors` uses.
        twelfth_factor: This is the rate ÷ 12. It is for comparison, and no convention uses it.
    """

    month: str
    quarter: str
    rate_percent: RatePercent
    days: int
    days_factor: Decimal
    twelfth_factor: Decimal


def interest_rates(
    log: LogView,
    *,
    from_: Annotated[str | None, Kind("quarter"), "The first quarter, such as 2025Q1."] = None,
    to: Annotated[str | None, Kind("quarter"), "The last quarter."] = None,
    monthly: Annotated[bool, "List each month's factors instead."] = False,
) -> Table[QuarterRate] | Table[MonthFactor]:
    """The annual interest rate in force for each quarter."""
    if from_ and to:
        check_order(quarter_span(from_)[0], quarter_span(to)[1] - 1)
    rates = rates_in(log)
    quarters = [q for q in sorted(rates.by_quarter) if (from_ or q) <= q <= (to or q)]
    if monthly:
        return _monthly_factors(rates, quarters)
    sources = {
        entry.position: entry.event.note for entry in log.get(InterestAggregate, RATES).entries
    }
    rows = []
    for quarter in quarters:
        percent, position = rates.by_quarter[quarter]
        convention = rates.convention_on(quarter_span(quarter)[0])
        source = sources[position] or ""
        rows.append(QuarterRate(quarter, _two_places(percent), convention, position, source))
    notes = [f"{name}: {CONVENTIONS[name]}." for name in dict.fromkeys(r.convention for r in rows)]
    return Table(QuarterRate, rows, "Annual interest rates (18 CFR 35.19a)", notes=notes)


def _monthly_factors(rates: Rates, quarters: list[str]) -> Table[MonthFactor]:
    rows = []
    for quarter in quarters:
        percent = _two_places(rates.by_quarter[quarter][0])
        twelfth = to_places(exact(percent) / 1200, 4)
        rows += [
            MonthFactor(m.label, quarter, percent, m.days, monthly_factor(percent, m), twelfth)
            for m in months(*quarter_span(quarter))
        ]
    notes = [
        "The days factor is the rate × days ÷ 365, which the monthly_factors convention uses.",
        "The twelfth factor is the rate ÷ 12. It is for comparison: no convention uses it.",
    ]
    return Table(MonthFactor, rows, "Monthly interest factors", notes=notes)


def _two_places(percent: Decimal) -> Decimal:
    """7.50 for 7.5. A rate with more decimals keeps them."""
    padded = to_places(exact(percent), 2)
    return padded if padded == percent else percent
