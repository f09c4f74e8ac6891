"""The credits and roll-in payments that are expected to fall due, year by year."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from itertools import groupby
from typing import Annotated, NamedTuple

from ledger.core.days import Day, Month, month_of
from ledger.core.money import dollars
from ledger.core.wording import SHORT, Message
from ledger.core.wording import Run as Command
from ledger.crediting.rules.recovery_limit import PayerSums
from projections.crediting.credits import Payer
from projections.crediting.selection import owners_that_pay
from projections.forecast.assumptions import BASE
from projections.forecast.outlook import CaseName, Estimate, Outlook, for_each_case
from projections.forecast.run import Run
from projections.invoicing.roll_ins import roll_in_payer
from projections.report.table import Column, Dollars, Table

# Cents by payee, and then by payer.
_Network = Mapping[str, dict[str, int]]
_RollIn = Annotated[Decimal, Column("Of it, a roll-in", total=True, optional=True)]
_OVERDUE = Message(
    "Credits already due at the start are not in this table. {} shows them.",
    Command("balances", style=SHORT),
)


class Due(NamedTuple):
    """Some of what one payer, or "" for the provider, owes one payee for a period."""

    period: str
    payer: str
    payee: str
    cents: int
    is_roll_in: bool = False


class YearCredits(NamedTuple):
    """Each row is one party's credits on one upgrade in one year.

    Fields:
        year: The credits fall due in this calendar year.
        pays: The party will pay this much.
        receives: The party will receive this much.
        roll_in: This part of what it receives, or of what it pays as the owner, is for a roll-in.
    """

    party: str
    year: str
    upgrade: str
    pays: Dollars
    receives: Dollars
    estimate: Estimate = True
    roll_in: _RollIn = dollars(0)
    case: CaseName = BASE


class YearFlow(NamedTuple):
    """Each row is what one payer will owe one payee on one upgrade in one year.

    Fields:
        year: The credits fall due in this calendar year.
        amount: The payer will owe the payee this much.
        roll_in: This part of it is the owner's payment for a roll-in.
    """

    year: str
    upgrade: str
    payer: Payer
    payee: str
    amount: Dollars
    estimate: Estimate = True
    roll_in: _RollIn = dollars(0)
    case: CaseName = BASE


@for_each_case
def forecast_credits(outlook: Outlook) -> Table[YearCredits]:
    """Estimate the credits that each party will pay and receive, year by year."""

    def by_party(run: Run) -> list[YearCredits]:
        pays, receives, roll_in = (Counter[tuple[str, str]]() for _ in range(3))
        lines = lines_due(outlook, run, run.start + 1, _year, _each_side)
        for year, payer, payee, cents, is_roll_in in lines:
            pays[payer, year] += cents
            receives[payee, year] += cents
            if is_roll_in:
                roll_in.update({(payer, year): cents, (payee, year): cents})
        return [
            YearCredits(
                *key,
                upgrade=run.upgrade.name,
                pays=dollars(pays[key]),
                receives=dollars(receives[key]),
                roll_in=dollars(roll_in[key]),
            )
            for key in pays.keys() | receives.keys()
            if key[0] and outlook.shows(key[0])
        ]

    rows = sorted(row for rows in outlook.run(by_party).values() for row in rows)
    title = f"Estimate: credits falling due after {outlook.start_date}, by year"
    return Table(YearCredits, rows, title, group_by="party", notes=[_OVERDUE, *outlook.notes])


@for_each_case
def forecast_flows(outlook: Outlook) -> Table[YearFlow]:
    """Estimate who will pay whom, year by year."""

    def by_pair(run: Run) -> list[YearFlow]:
        owed, roll_in = Counter[tuple[str, str, str]](), Counter[tuple[str, str, str]]()
        for year, payer, payee, cents, is_roll_in in lines_due(outlook, run, run.start + 1, _year):
            owed[year, payer, payee] += cents
            if is_roll_in:
                roll_in[year, payer, payee] += cents
        return [
            YearFlow(year, run.upgrade.name, payer or None, payee, dollars(cents), roll_in=rolled)
            for (year, payer, payee), cents in sorted(owed.items())
            for rolled in [dollars(roll_in[year, payer, payee])]
        ]

    rows = [row for rows in outlook.run(by_pair).values() for row in rows]
    rows.sort(key=lambda row: row.year)
    title = f"Estimate: who pays whom after {outlook.start_date}, by year"
    table = Table(YearFlow, rows, title, group_by="year", notes=[_OVERDUE, *outlook.notes])
    table.no_payer = owners_that_pay(outlook.market.upgrades[name] for name in outlook.upgrades)
    return table


def _each_pair(network: _Network) -> Iterator[tuple[str, str, int]]:
    for payee, owed in network.items():
        yield from ((payer, payee, cents) for payer, cents in owed.items())


def _each_side(network: _Network) -> Iterator[tuple[str, str, int]]:
    """What each party receives and what each pays, with the other party left blank."""
    yield from (("", payee, sum(owed.values())) for payee, owed in network.items())
    yield from ((payer, "", cents) for payer, cents in PayerSums().of([*network.values()]).items())


def lines_due(
    outlook: Outlook,
    run: Run,
    first: Day,
    period_of: Callable[[Month], str],
    network_lines: Callable[[_Network], Iterator[tuple[str, str, int]]] = _each_pair,
) -> Iterator[Due]:
    """From a day to the end, for the parties that were asked for."""
    # An upgrade may have thousands of network lines, and most months repeat the last one's.
    alike = groupby(run.months(first), lambda due: (period_of(due.month), due.network))
    for (period, network), (*months,) in alike:
        for payer, payee, cents in network_lines(network):
            if cents and outlook.shows(payer, payee):
                yield Due(period, payer, payee, cents * len(months))
        for due in months:
            for other, payee, cents in due._replace(network={}).lines():
                if cents and outlook.shows(other, payee):
                    yield Due(period, other or "", payee, cents)
    if run.upgrade.rolled_in and run.upgrade.ends >= first:
        period = period_of(month_of(run.upgrade.ends))
        owner = roll_in_payer(outlook.market, run.upgrade.name)
        for funder, account in run.settlement.accounts.items():
            if account.rolled_in and funder != owner and outlook.shows(owner, funder):
                yield Due(period, owner, funder, account.rolled_in, is_roll_in=True)


def _year(month: Month) -> str:
    return month.label[:4]
