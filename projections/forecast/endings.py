"""How each account is expected to end. Every figure here is an estimate, and says so."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Option
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.recovery_limit import status
from ledger.interest.aggregates import rates_in
from ledger.store.view import LogView
from projections.crediting.own_dealings import names_known_to
from projections.forecast.outlook import Ending, Outlook
from projections.report.options import OnlyParty, OnlyUpgrade, TheParty, report_day
from projections.report.table import Column, Dollars, Table

Start = Annotated[
    dt.date | None,
    "Start from the close of this day. Default: today, or the last day with a rate if earlier.",
]
AssumedRate = Annotated[
    Decimal | None, "The annual rate for quarters that have none. Default: the latest posted."
]
# Titles and notes do not reach a program that reads the rows, so each row carries the label.
Estimate = Annotated[bool, Column(hidden=True)]
_IfAny = Annotated[Decimal, Column(total=True, optional=True)]


class Forecast(NamedTuple):
    """Each row is one party's account on one upgrade.

    Balance + to fund + to pay + interest = to receive + rolled in + written off.

    Fields:
        balance: The party has this much left to recover when the forecast starts.
        to_fund: The party will fund this much more.
        to_pay: The party will pay this much more in credits.
        interest: The balance will earn this much more interest.
        to_receive: The party will receive this much more in credits.
        status: The account will end with this status, as in `balances`.
        date: The party will be fully compensated on this day, or else crediting will end on it.
    """

    upgrade: str
    party: str
    balance: Dollars
    to_fund: _IfAny
    to_pay: _IfAny
    interest: Dollars
    to_receive: Dollars
    rolled_in: _IfAny
    written_off: Dollars
    status: Annotated[str, Column("Outcome", starts_block=True)]
    date: Annotated[dt.date, Column("On")]
    estimate: Estimate = True


class RollInForecast(NamedTuple):
    """Each row is one party's account on one upgrade.

    Fields:
        unrecovered: The party would have this much left to recover on that day.
        rolled_in: The owner would pay the party this much.
        written_off: The rest would be written off.
    """

    upgrade: str
    party: str
    unrecovered: Dollars
    rolled_in: Annotated[Decimal, Column("Owner pays", total=True)]
    written_off: Dollars
    estimate: Estimate = True


def forecast(
    log: LogView,
    *,
    as_of: Start = None,
    rate_percent: AssumedRate = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Forecast]:
    """Estimate when each account will be fully compensated, or how much will be written off."""
    outlook = Outlook(log, as_of, rate_percent)
    names, party = outlook.market.select(upgrade, party)
    return _forecast(outlook, outlook.endings(names), party)


def forecast_and_balance(
    log: LogView, *, party: TheParty, as_of: Start = None
) -> tuple[Table[Forecast], list[tuple[dt.date, Decimal]]]:
    """A party's `forecast`, and for a chart its balance from the start until it moves no more."""
    outlook = Outlook(log, as_of, None)
    names, spelt = outlook.market.select(None, party)
    endings, moved = outlook.endings(names, followed=spelt), Counter({outlook.start: 0})
    for ending in endings:
        moved.update(ending.moves)
    days = sorted(moved)
    balances = map(dollars, accumulate(moved[day] for day in days))
    return _forecast(outlook, endings, spelt), [*zip(map(date_of, days), balances, strict=True)]


def _forecast(outlook: Outlook, endings: list[Ending], party: str | None) -> Table[Forecast]:
    rows = (
        Forecast(
            upgrade=ending.upgrade.name,
            party=holder,
            balance=dollars(start.balance),
            to_fund=dollars(end.funded - start.funded),
            to_pay=dollars(end.paid - start.paid),
            interest=dollars(end.interest - start.interest),
            to_receive=dollars(end.received - start.received),
            rolled_in=dollars(end.rolled_in),
            written_off=dollars(end.written_off),
            status=status(ending.upgrade, ending.upgrade.end_date, end),
            date=date_of(end.compensated_on or ending.upgrade.end_date),
        )
        for ending in endings
        for holder, start, end in _accounts(ending, party)
    )
    title = f"Estimate: how each account ends, from its balance on {date_of(outlook.start)}"
    return Table(Forecast, rows, title, group_by="upgrade", notes=outlook.notes)


def forecast_roll_in(
    log: LogView,
    *,
    on: Annotated[dt.date, "The day of the roll-in."],
    as_of: Start = None,
    rate_percent: AssumedRate = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[RollInForecast]:
    """Estimate what the owner would pay if an upgrade were rolled into general rates on a day."""
    day = on.toordinal()
    if report_day(as_of, rates_in(log))[0] >= day:
        if as_of is not None:
            remedy = Message("Check {} and {}.", Option("on"), Option("as-of"))
            raise LedgerError(f"A roll-in on {on} is not after {as_of}. " + remedy)
        as_of = date_of(day - 1)
    outlook = Outlook(log, as_of, rate_percent)
    names, party = outlook.market.select(upgrade, party)
    if party is not None:
        # The note below names upgrades, and `select` may give some that are not the party's.
        names = sorted(set(names) & (names_known_to(log, party, "upgrade") or set()))
    open_, left_out = [], []
    for name in names:
        terms = outlook.market.upgrades[name]
        if terms.repayment:
            left_out.append(f"{quoted(name)} is an advance, whose whole room would fall due.")
        elif day < terms.funded_on:
            left_out.append(f"{quoted(name)} is not funded until {date_of(terms.funded_on)}.")
        elif day > terms.ends or day == terms.life_ends:
            left_out.append(f"Crediting on {quoted(name)} ends on {date_of(terms.ends)}.")
        else:
            open_.append(name)
    rows = (
        RollInForecast(
            ending.upgrade.name,
            holder,
            dollars(end.rolled_in + end.written_off),
            dollars(end.rolled_in),
            dollars(end.written_off),
        )
        for ending in outlook.endings(open_, day)
        for holder, _, end in _accounts(ending, party)
    )
    notes = [f"Left out: {' '.join(left_out)}"] if left_out else []
    notes += ["Each upgrade is rolled in alone, with the others unchanged."] * (len(open_) > 1)
    title = f"Estimate: what a roll-in on {on} would pay"
    return Table(RollInForecast, rows, title, group_by="upgrade", notes=notes + outlook.notes)


def _accounts(ending: Ending, party: str | None) -> Iterator[tuple[str, Totals, Totals]]:
    """Funders first."""
    for holder, end in sorted(ending.at_end.items(), key=lambda pair: (not pair[1].built, pair[0])):
        if party in (None, holder) and any(end):
            yield holder, ending.at_start.get(holder, Totals()), end
