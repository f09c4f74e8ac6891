"""What some events that are only tried would change of who owes whom.

Each row is the forecast with those events, less the forecast without them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, month_named, month_of, years_after
from ledger.core.money import dollars
from ledger.crediting.events import ServiceCommenced
from ledger.store.entry import of_type
from projections.crediting.credits import Payer
from projections.forecast.assumptions import BASE
from projections.forecast.credits import lines_due
from projections.forecast.outlook import CaseName, Estimate, Outlook, for_each_case
from projections.forecast.run import Run
from projections.report.table import Column, Table
from projections.settlement.staleness import touched

# Payer ("" for the provider) and payee.
_Pair = tuple[str, str]


class FlowChange(NamedTuple):
    """Each row is the change in what one payer would owe one payee on one upgrade.

    Fields:
        from: This is the first month that differs.
        first_year: The payer would owe this much more over twelve months from then.
        change: The payer would owe this much more until crediting ends.
        without: The payer would owe this much in all without what is tried.
        with: The payer would owe this much in all with it.
    """

    payer: Payer
    upgrade: str
    payee: str
    from_: str
    first_year: Annotated[Decimal, Column("First 12 months", total=True)]
    change: Annotated[Decimal, Column("To the end", total=True)]
    without: Annotated[Decimal, Column(hidden=True)]
    with_: Annotated[Decimal, Column(hidden=True)]
    estimate: Estimate = True
    case: CaseName = BASE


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

    payer: Payer
    upgrade: str
    payee: str
    from_: str
    first_year: Annotated[Decimal, Column(hidden=True)]
    change: Annotated[Decimal, Column(hidden=True)]
    without: Annotated[Decimal, Column(hidden=True)]
    with_: Annotated[Decimal, Column(hidden=True)]
    estimate: Estimate
    case: CaseName
    first_year_cost: Annotated[Decimal, Column("Net cost, first 12 months", total=True)]
    cost: Annotated[Decimal, Column("Net cost, to the end", total=True)]


@for_each_case
def forecast_changes(outlook: Outlook) -> Table[FlowChange] | Table[OwnChange]:
    """Estimate how much more or less each payer would owe each payee with the events tried."""
    return changes_in(outlook)


def changes_in(tried: Outlook) -> Table[FlowChange] | Table[OwnChange]:
    log, party = tried.log, tried.party
    # A request that is tried within a scenario is compared with that scenario.
    before = log.at(log.position) if log.pending else log.as_posted()
    posted = Outlook(before, tried.asked, like=tried)
    stale = touched(tried.market, log.changes_since(before.position))
    rows: list[FlowChange] = []
    for name in sorted({*tried.upgrades, *posted.upgrades} & stale.keys()):
        first = min(stale[name], tried.start + 1)
        rows += _changes(name, _by_month(posted, name, first), _by_month(tried, name, first))
    # The customers whose service is being tried are the ones who are asking.
    asking = {event.customer for _, event in of_type(log.pending or log.tried(), ServiceCommenced)}
    rows.sort(key=lambda row: (row.payer not in asking, row.payer or "", row.upgrade, row.payee))
    is_only_the_base = tried.asked.case and not log.tried()
    notes = (
        []
        if rows or is_only_the_base
        else ["No credit would change. A request owes none until it commences."]
    )
    if any(row.payer is None for row in rows):
        notes.append("The provider pays point-to-point credits out of the service's revenue.")
    # Cases side by side must have the same columns.
    if party is not None and (tried.asked.case or any(row.payer == party for row in rows)):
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


def _by_month(outlook: Outlook, upgrade: str, first: Day) -> dict[_Pair, Counter[Day]]:
    def gather(run: Run) -> dict[_Pair, Counter[Day]]:
        by_month: dict[_Pair, Counter[Day]] = defaultdict(Counter)
        for line in lines_due(outlook, run, first, lambda month: month.label):
            by_month[line.payer, line.payee][month_named(line.period).first] += line.cents
        return by_month

    if upgrade not in outlook.market.upgrades:
        return {}
    return outlook.run(gather, [upgrade], opening=first - 1)[upgrade]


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
