"""What each account is worth: its dated cash, and the present value of that.

A sum that comes d days after the start counts at (1 + rate) ^ (-d / 365), as in a spreadsheet's
XNPV. At 8%, 1,000.00 in a year is worth 925.93 now:

>>> Discount(Decimal(8), start=1).present_cents([Cash(day=366, receives=100_000)])
92593
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache
from typing import Annotated, Literal, NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.money import dollars
from ledger.events.fields import Kind
from projections.forecast.assumptions import BASE, check_percent, fraction_notes
from projections.forecast.endings import (
    UNPAID_ROLL_IN,
    Ending,
    IfAny,
    run_to_the_end,
    shown_endings,
)
from projections.forecast.outlook import (
    CaseName,
    Estimate,
    Outlook,
    for_each_case,
    forecasting,
    side_by_side,
)
from projections.forecast.run import Cash, Run
from projections.report.table import Column, Dollars, Table

DiscountPercent = Annotated[
    Decimal, Kind("percent"), "Discount at this annual rate, such as 8 for 8%."
]
# A fractional power cannot be exact. This many digits are far more than any cent needs.
_DIGITS = Context(prec=34, rounding=ROUND_HALF_UP)


class Value(NamedTuple):
    """Each row is one party's account on one upgrade, in one case.

    Fields:
        balance: The party has this much left to recover when the forecast starts.
        cash: This much is still to come, less the credits that the party will pay.
        present_value: That cash is worth this much when the forecast starts.
        last_cash: The last of the cash moves on this day.
        unrecovered: This much of what the party funded, or paid in credits, never comes back as
            cash. It counts no interest.
    """

    case: CaseName
    upgrade: str
    party: str
    balance: Dollars
    cash: Dollars
    present_value: Dollars
    last_cash: dt.date | None
    unrecovered: Dollars
    estimate: Estimate = True


class PeriodCash(NamedTuple):
    """Each row is one party's cash on one upgrade in one year or on one day, in one case.

    Fields:
        period: The cash moves in this year, or on this day.
        receives: The party receives this much in credits.
        pays: The party pays this much in credits.
        roll_in: The owner pays the party this much for a roll-in.
        cash: The party gains this much in all.
    """

    case: CaseName
    upgrade: str
    party: str
    period: str
    receives: Dollars
    pays: IfAny
    roll_in: Annotated[Decimal, Column("Roll-in", total=True, optional=True)]
    cash: Dollars
    estimate: Estimate = True


class Discount:
    def __init__(self, percent: Decimal, start: Day) -> None:
        check_percent(percent, "discount-percent")
        self._start, self._factors = start, dict[Day, Decimal]()
        self._yearly_log = _DIGITS.ln(_DIGITS.add(1, _DIGITS.divide(percent, 100)))

    def factor(self, day: Day) -> Decimal:
        if day not in self._factors:
            years = _DIGITS.divide(self._start - day, 365)
            self._factors[day] = _DIGITS.exp(_DIGITS.multiply(self._yearly_log, years))
        return self._factors[day]

    def present_cents(self, sums: Iterable[Cash]) -> int:
        """Rounded once."""
        cents = Decimal(0)
        for cash in sums:
            cents = _DIGITS.fma(cash.net, self.factor(cash.day), cents)
        return int(_DIGITS.to_integral_value(cents))


class AccountCash(NamedTuple):
    ending: Ending
    sums: list[Cash]


class Valuation(NamedTuple):
    """`sums` has the dated cash of each row of `table`."""

    table: Table[Value]
    sums: list[list[Cash]]
    cases: list[str]
    start: dt.date
    discount_percent: Decimal
    whose: str
    position: int
    hash: str

    def by_year(self) -> dict[int, list[Decimal]]:
        """The cash of each case, in every year from the first that has any to the last."""
        cents: dict[int, list[int]] = defaultdict(lambda: [0] * len(self.cases))
        for row, sums in zip(self.table, self.sums, strict=True):
            place = self.cases.index(row.case)
            for cash in sums:
                cents[date_of(cash.day).year][place] += cash.net
        years = range(min(cents), max(cents) + 1) if cents else ()
        return {year: [*map(dollars, cents[year])] for year in years}


def cash_to_come(outlook: Outlook) -> Iterator[AccountCash]:
    def finish(run: Run) -> tuple[list[Ending], dict[str, list[Cash]]]:
        run.keeps_cash_of = cache(outlook.shows)
        return run_to_the_end(run), dict(run.cash)

    runs = outlook.run(finish)
    for ending in shown_endings(outlook, {name: endings for name, (endings, _) in runs.items()}):
        sums = runs[ending.upgrade.name][1].get(ending.party, [])
        if ending.roll_in_cents:
            day = max(outlook.start + 1, ending.upgrade.ends + outlook.asked.lag_days)
            sums = sorted([*sums, Cash(day, roll_in=ending.roll_in_cents)])
        yield AccountCash(ending, sums)


def value_cases(base: Outlook, *, discount_percent: DiscountPercent) -> Valuation:
    discount, tables, sums = Discount(discount_percent, base.start), {}, list[list[Cash]]()
    title = f"Estimate: what is still to come after {base.start_date}, at {discount_percent:f}%"
    for name, outlook in base.cases.items():
        accounts = list(cash_to_come(outlook))
        rows = (_value(account, discount) for account in accounts)
        notes = [*fraction_notes(discount_percent, "discount-percent"), *_notes(outlook, accounts)]
        tables[name] = Table(Value, rows, title, notes=notes + _unstated_notes(accounts))
        sums += (account.sums for account in accounts)
    whose = ", ".join(base.parties) or "Every party"
    whose += f", on the upgrades of {base.asked.owner}" if base.asked.owner else ""
    asked = base.start_date, discount_percent, whose
    return Valuation(
        side_by_side(tables), sums, [*tables], *asked, base.log.position, base.log.hash
    )


valuation = forecasting(value_cases)


@forecasting
def forecast_value(base: Outlook, *, discount_percent: DiscountPercent) -> Table[Value]:
    """Estimate the cash that each account has still to come, and its present value."""
    return value_cases(base, discount_percent=discount_percent).table


@for_each_case
def forecast_cash(
    outlook: Outlook,
    *,
    every: Annotated[
        Literal["year", "day"], "Sum the cash by year, the default, or by day."
    ] = "year",
) -> Table[PeriodCash]:
    """Estimate when the cash will move, with what is already due and any roll-in."""
    accounts, rows = list(cash_to_come(outlook)), []
    for (upgrade, party, *_), sums in accounts:
        for period, cash in summed(sums, every).items():
            receives, pays, roll_in = map(dollars, cash[1:])
            whose = BASE, upgrade.name, party
            rows.append(PeriodCash(*whose, period, receives, pays, roll_in, dollars(cash.net)))
    title = f"Estimate: cash after {outlook.start_date}, by {every}"
    return Table(PeriodCash, rows, title, group_by="upgrade", notes=_notes(outlook, accounts))


def summed(sums: Iterable[Cash], every: str) -> dict[str, Cash]:
    """By year or by day. Each has the last day on which its cash moves."""
    periods: dict[str, Cash] = {}
    for day, receives, pays, roll_in in sums:
        period = str(date_of(day).year if every == "year" else date_of(day))
        was = periods.get(period, Cash(day))
        periods[period] = Cash(day, was.receives + receives, was.pays + pays, was.roll_in + roll_in)
    return periods


def _value(account: AccountCash, discount: Discount) -> Value:
    ending, sums = account
    return Value(
        case=BASE,
        upgrade=ending.upgrade.name,
        party=ending.party,
        balance=dollars(ending.start.balance),
        cash=dollars(sum(cash.net for cash in sums)),
        present_value=dollars(discount.present_cents(sums)),
        last_cash=date_of(sums[-1].day) if sums else None,
        unrecovered=dollars(ending.unrecovered_cents),
    )


def _notes(outlook: Outlook, accounts: list[AccountCash]) -> list[str]:
    endings, notes = [account.ending for account in accounts], outlook.notes
    if any(ending.start.rolled_in and ending.roll_in_cents for ending in endings):
        notes.append(UNPAID_ROLL_IN)
    if cents := sum(max(0, ending.end.funded - ending.start.funded) for ending in endings):
        notes.append(f"The cash is not net of {dollars(cents):,} that is still to be funded.")
    if cents := sum(max(0, ending.start.funded - ending.end.funded) for ending in endings):
        notes.append(
            f"The cash leaves out {dollars(cents):,} that is still to be refunded or sold."
        )
    for name in dict.fromkeys(ending.upgrade.name for ending in endings):
        notes += outlook.not_repayable_notes(name)
    return notes


def _unstated_notes(accounts: list[AccountCash]) -> list[str]:
    note = (
        "Where the old books gave no cash to date, what is unrecovered starts from the balance "
        "brought forward, which may hold interest."
    )
    return [note] if any(account.ending.unstated_cents for account in accounts) else []
