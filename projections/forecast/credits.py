"""The credits that are expected to fall due: by year, and as events being tried change them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of, month_of, years_after
from ledger.core.money import dollars
from ledger.core.wording import SHORT, Message, Run
from ledger.crediting.events import (
    ServiceCommenced,
)
from ledger.crediting.rules.journal import MonthDue
from ledger.store.entry import of_type
from ledger.store.view import LogView
from projections.forecast.endings import AssumedRate, Estimate, Start
from projections.forecast.outlook import Outlook
from projections.report.options import OnlyParty, OnlyUpgrade
from projections.report.table import Column, Dollars, Table
from projections.settlement.staleness import touched

_Payer = Annotated[str | None, Column(absent="(point-to-point)")]
# Payer ("" for point-to-point revenue) and payee.
_Pair = tuple[str, str]
_OVERDUE = Message(
    "Credits already due at the start are not in this table. {} shows them.",
    Run("balances", style=SHORT),
)


class YearCredits(NamedTuple):
    """Each row is one party's credits on one upgrade in one year.

    Fields:
        year: The credits fall due in this calendar year.
        pays: The party will pay this much.
        receives: The party will receive this much.
    """

    party: str
    year: str
    upgrade: str
    pays: Dollars
    receives: Dollars
    estimate: Estimate = True


class YearFlow(NamedTuple):
    """Each row is what one payer will owe one payee on one upgrade in one year.

    Fields:
        year: The credits fall due in this calendar year.
        amount: The payer will owe the payee this much.
    """

    year: str
    upgrade: str
    payer: _Payer
    payee: str
    amount: Dollars
    estimate: Estimate = True


class FlowChange(NamedTuple):
    """Each row is the change in what one payer would owe one payee on one upgrade.

    Fields:
        from: This is the first month that differs.
        first_year: The payer would owe this much more over twelve months from then.
        change: The payer would owe this much more until crediting ends.
        without: The payer would owe this much in all without what is tried.
        with: The payer would owe this much in all with it.
    """

    payer: _Payer
    upgrade: str
    payee: str
    from_: str
    first_year: Annotated[Decimal, Column("First 12 months", total=True)]
    change: Annotated[Decimal, Column("To the end", total=True)]
    without: Annotated[Decimal, Column(hidden=True)]
    with_: Annotated[Decimal, Column(hidden=True)]
    estimate: Estimate = True


class OwnChange(NamedTuple):
    """For one party's own view, each row is such a change, with what it costs that party.

    Fields:
        from: This is the first month that differs.
        first_year: The payer would owe this much more over twelve months from then.
        change: The payer would owe this much more until crediting ends.
        without: The payer would owe this much in all without what is tried.
        with: The payer would owe this much in all with it.
        first_year_cost: The change costs the party this much in those twelve months. It is negative
            where the party gets more.
        cost: The change costs the party this much until crediting ends. The total is the party's
            net cost.
    """

    payer: _Payer
    upgrade: str
    payee: str
    from_: str
    first_year: Annotated[Decimal, Column(hidden=True)]
    change: Annotated[Decimal, Column(hidden=True)]
    without: Annotated[Decimal, Column(hidden=True)]
    with_: Annotated[Decimal, Column(hidden=True)]
    estimate: Estimate
    first_year_cost: Annotated[Decimal, Column("Net cost, first 12 months", total=True)]
    cost: Annotated[Decimal, Column("Net cost, to the end", total=True)]


def forecast_credits(
    log: LogView,
    *,
    as_of: Start = None,
    rate_percent: AssumedRate = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[YearCredits]:
    """Estimate the credits that each party will pay and receive, year by year."""
    outlook = Outlook(log, as_of, rate_percent)
    names, party = outlook.market.select(upgrade, party)

    def gather(months: Iterator[MonthDue]) -> dict[tuple[str, str], list[int]]:
        sums: dict[tuple[str, str], list[int]] = defaultdict(lambda: [0, 0])
        for due in months:
            year = due.month.label[:4]
            for payer, payee, cents in due.lines():
                for side, holder in enumerate((payer, payee)):
                    if holder is not None and party in (None, holder):
                        sums[holder, year][side] += cents
        return dict(sums)

    rows = sorted(
        YearCredits(holder, year, name, dollars(pays), dollars(receives))
        for name, sums in outlook.months_due(names, gather, outlook.start + 1).items()
        for (holder, year), (pays, receives) in sums.items()
    )
    title = f"Estimate: credits falling due after {date_of(outlook.start)}, by year"
    return Table(YearCredits, rows, title, group_by="party", notes=[_OVERDUE, *outlook.notes])


def forecast_flows(
    log: LogView,
    *,
    as_of: Start = None,
    rate_percent: AssumedRate = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[YearFlow]:
    """Estimate who will pay whom, year by year."""
    outlook = Outlook(log, as_of, rate_percent)
    names, party = outlook.market.select(upgrade, party)

    def gather(months: Iterator[MonthDue]) -> Counter[tuple[str, _Pair]]:
        sums: Counter[tuple[str, _Pair]] = Counter()
        for due in months:
            for pair, cents in _lines(due, party):
                sums[due.month.label[:4], pair] += cents
        return sums

    found = sorted(
        (year, name, pair, cents)
        for name, sums in outlook.months_due(names, gather, outlook.start + 1).items()
        for (year, pair), cents in sums.items()
    )
    rows = (
        YearFlow(year, name, payer or None, payee, dollars(cents))
        for year, name, (payer, payee), cents in found
    )
    title = f"Estimate: who pays whom after {date_of(outlook.start)}, by year"
    return Table(YearFlow, rows, title, group_by="year", notes=[_OVERDUE, *outlook.notes])


def forecast_changes(
    log: LogView,
    *,
    as_of: Start = None,
    rate_percent: AssumedRate = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[FlowChange] | Table[OwnChange]:
    """Estimate how much more or less each payer would owe each payee with the events tried."""
    tried = Outlook(log, as_of, rate_percent)
    # A request that is tried within a scenario is compared with that scenario.
    before = log.at(log.position) if log.pending else log.as_posted()
    # The same start, even if a rate being tried would move the default.
    posted = Outlook(before, date_of(tried.start), rate_percent)
    names, party = tried.market.select(upgrade, party)
    if party is None and upgrade is None:
        names = sorted({*names, *posted.market.upgrades})
    stale = touched(tried.market, log.changes_since(before.position))
    rows: list[FlowChange] = []
    for name in names:
        if name in stale:
            first = min(stale[name], tried.start + 1)
            rows += _changes(name, *(_by_month(o, name, party, first) for o in (posted, tried)))
    # The customers whose service is being tried are the ones who are asking.
    asking = {event.customer for _, event in of_type(log.pending or log.tried(), ServiceCommenced)}
    rows.sort(key=lambda row: (row.payer not in asking, row.payer or "", row.upgrade, row.payee))
    notes = [] if rows else ["No credit would change. A request owes none until it commences."]
    if any(row.payer is None for row in rows):
        notes.append("The provider pays point-to-point credits out of the service's revenue.")
    if party is not None and any(row.payer == party for row in rows):
        own = (
            OwnChange(*row, sign * row.first_year, sign * row.change)
            for row in rows
            for sign in [(row.payer == party) - (row.payee == party)]
        )
        notes.append("A negative cost is a credit that it would receive, or no longer pay.")
        title = f"Estimate: the net cost to {party} of the events tried"
        return Table(OwnChange, own, title, notes=notes + tried.notes)
    title = "Estimate: how much more each payer would owe with the events tried"
    return Table(FlowChange, rows, title, group_by="payer", notes=notes + tried.notes)


def _lines(due: MonthDue, party: str | None) -> Iterator[tuple[_Pair, int]]:
    for payer, payee, cents in due.lines():
        if party in (None, payer, payee):
            yield (payer or "", payee), cents


def _by_month(
    outlook: Outlook, upgrade: str, party: str | None, first: Day
) -> dict[_Pair, Counter[Day]]:
    def gather(months: Iterator[MonthDue]) -> dict[_Pair, Counter[Day]]:
        found: dict[_Pair, Counter[Day]] = defaultdict(Counter)
        for due in months:
            for pair, cents in _lines(due, party):
                found[pair][due.month.first] = cents
        return found

    if upgrade not in outlook.market.upgrades:
        return {}
    return outlook.months_due([upgrade], gather, first)[upgrade]


def _changes(
    upgrade: str, before: dict[_Pair, Counter[Day]], after: dict[_Pair, Counter[Day]]
) -> Iterator[FlowChange]:
    for payer, payee in before.keys() | after.keys():
        old, new = (side.get((payer, payee), Counter()) for side in (before, after))
        differing = [month for month in old.keys() | new.keys() if old[month] != new[month]]
        if differing:
            first = min(differing)
            stop = years_after(first, 1)
            yield FlowChange(
                payer=payer or None,
                upgrade=upgrade,
                payee=payee,
                from_=month_of(first).label,
                first_year=dollars(sum(new[m] - old[m] for m in differing if m < stop)),
                change=dollars(new.total() - old.total()),
                without=dollars(old.total()),
                with_=dollars(new.total()),
            )
