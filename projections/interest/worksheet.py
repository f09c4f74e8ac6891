"""A worksheet of the interest on any amount."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, Day, date_of, months
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import dollars, to_cents
from ledger.crediting.rules.account import Account, Totals
from ledger.events.fields import Kind
from ledger.interest.aggregates import rates_in
from ledger.interest.rules.rates import CONVENTIONS, MonthRate, Rates
from ledger.store.view import LogView
from projections.interest.rates import RatePercent, _two_places
from projections.report.options import check_order, report_day
from projections.report.table import Column, Dollars, Table


class WorksheetRow(NamedTuple):
    """Each row is one run of days with one rate.

    Fields:
        period: The days are in this period.
        first_day: Interest runs from this day.
        last_day: Interest runs through this day.
        days: This many days earn interest.
        rate_percent: Interest runs at this annual rate.
        principal: This sum earns the interest.
        interest: The sum earns this much over those days.
        balance: The sum has grown to this with its interest.
        convention: Days are counted by this convention.
        working: This is the formula with its numbers.
    """

    period: str
    first_day: dt.date
    last_day: dt.date
    days: int
    rate_percent: RatePercent
    principal: Decimal
    interest: Dollars
    balance: Decimal
    convention: Annotated[str, Column(hidden=True)]
    working: Annotated[str, Column(hidden=True)]


def interest_worksheet(
    log: LogView,
    *,
    amount: Annotated[Decimal, Kind("money"), "The dollars that earn interest."],
    from_: Annotated[dt.date, "The day it was paid. It earns from the next day."],
    to: Annotated[
        dt.date | None, "The last day that earns. Default: today, or the last day with a rate."
    ] = None,
    convention: Annotated[
        str | None, "Try actual_days, fixed_365 or monthly_factors in place of the ledger's."
    ] = None,
    monthly: Annotated[bool, "A row for each month, not for each quarter."] = False,
) -> Table[WorksheetRow]:
    """The interest on AMOUNT, quarter by quarter, as a sponsor's balance would earn it."""
    if amount <= 0:
        raise LedgerError("Only an amount above zero earns interest.")
    rates = rates_in(log)
    if convention is not None:
        rates = Rates(rates.by_quarter, [(ALWAYS, _convention_named(convention))])
    last, notes = report_day(to, rates)
    check_order(from_.toordinal(), last)
    by_month = _earned(to_cents(amount), from_.toordinal(), last, rates)
    periods = groupby(by_month, lambda m: f"{m.first:%Y-%m}" if monthly else m.rate.quarter)
    rows = [_row(period, list(earned)) for period, earned in periods]
    notes += [f"{row.period}: {row.working} = {row.interest:,}" for row in rows[:1]]
    notes += [f"Interest is {CONVENTIONS[c]}." for c in dict.fromkeys(r.convention for r in rows)]
    if monthly:
        notes.append("A month shows the rise in its quarter's interest so far, which is rounded.")
    title = f"Interest on {amount:,.2f} paid on {from_}, through {date_of(last)}"
    return Table(WorksheetRow, rows, title, notes=notes)


def interest_on(cents: int, paid: Day, last: Day, rates: Rates) -> int:
    """What a sum earns from the day after it is paid, compounded each quarter (rule 8)."""
    return sum(month.interest_cents for month in _earned(cents, paid, last, rates))


class _Earned(NamedTuple):
    first: dt.date
    days: int
    rate: MonthRate
    principal_cents: int
    interest_cents: int
    balance_cents: int


def _earned(cents: int, paid: Day, last: Day, rates: Rates) -> Iterator[_Earned]:
    """Step an account through the months, as a settlement does."""
    account = Account(paid, Totals(funded=cents))
    for month in months(paid + 1, last + 1):
        since, before = account.day, account.interest
        account.earn(min(last, month.stop - 1), month, rates)
        yield _Earned(
            *(date_of(since + 1), account.day - since, rates.of(month), account.principal),
            *(account.interest - before, account.totals().balance),
        )
        if month.closes_quarter:
            account.compound()


def _row(period: str, earned: list[_Earned]) -> WorksheetRow:
    first, days = earned[0], sum(month.days for month in earned)
    terms = [
        f"{factor} × {sum(month.days for month in same)} ÷ {divisor}"
        for (factor, divisor), same in groupby(earned, lambda m: (m.rate.factor, m.rate.divisor))
    ]
    share = terms[0] if len(terms) == 1 else f"({' + '.join(terms)})"
    return WorksheetRow(
        period=period,
        first_day=first.first,
        last_day=first.first + dt.timedelta(days - 1),
        days=days,
        rate_percent=_two_places(first.rate.rate_percent),
        principal=dollars(first.principal_cents),
        interest=dollars(sum(month.interest_cents for month in earned)),
        balance=dollars(earned[-1].balance_cents),
        convention=first.rate.convention,
        working=f"{dollars(first.principal_cents):,} × {share}",
    )


def _convention_named(text: str) -> str:
    name = text.lower().replace("-", "_").replace(" ", "_")
    if name not in CONVENTIONS:
        raise LedgerError(f"There is no convention {quoted(text)}. Use {', '.join(CONVENTIONS)}.")
    return name
