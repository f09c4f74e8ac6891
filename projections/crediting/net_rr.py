"""Net revenue requirement, and who pays whom."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, date_of
from ledger.core.money import ZERO, Exact, dollars, round_half_up, to_places, trimmed
from ledger.crediting.rules import net_rr as rule_3
from ledger.crediting.rules.network_credits import annual_flows
from ledger.store.view import LogView
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market


class NetRr(NamedTuple):
    """Each row is one party's share of one upgrade.

    Each column is rounded on its own, so assigned RR + pays − receives can miss net RR by a cent or
    two.

    Fields:
        impact_mw: The party uses this many MW of the upgrade. A sponsor has its funding share of
            the rating that later services leave.
        share: The party bears this fraction of the annual revenue requirement (RR). All shares add
            up to 1.
        assigned_rr: The party was assigned this much of the annual RR as a funder, before any
            credits.
        pays: The party pays this much a year in credits to earlier parties.
        receives: The party receives this much a year in credits from later customers.
        net_rr: The party bears this much a year in the end: assigned RR + pays − receives.
    """

    upgrade: str
    party: str
    impact_mw: Annotated[Decimal, Column("Impact MW")]
    share: Annotated[Decimal, Column(percent=True)]
    assigned_rr: Annotated[Decimal, Column("Assigned RR", total=True)]
    pays: Dollars
    receives: Dollars
    net_rr: Annotated[Decimal, Column("Net RR", total=True)]


class Flow(NamedTuple):
    """Each row is what one network customer pays one party for one upgrade.

    Fields:
        payer: This network customer pays the credit.
        amount: The payer owes the payee this much a year.
    """

    upgrade: str
    payer: str
    payee: str
    amount: Dollars


def apportionments(market: Market, upgrades: Sequence[str]) -> dict[str, rule_3.Apportionment]:
    """On the market's day, for the upgrades that have an RR and funders, and have not ended."""
    day, found = market.day, {}
    every = (market.upgrades[name] for name in upgrades)
    open_ = [upgrade.name for upgrade in every if day < upgrade.ends and not upgrade.repayment]
    for name, services in market.services(open_, NEVER).items():
        upgrade = market.upgrades[name]
        apportionment = rule_3.apportion(upgrade, rule_3.later_uses(upgrade, services), day, day)
        if apportionment.funding_shares:
            found[name] = apportionment
    return found


def net_rr(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[NetRr]:
    """Each party's share of each upgrade's annual revenue requirement."""
    market = Market(log, as_of, needs_rate=False)
    names, party = market.select(upgrade, party)
    rows = (
        row
        for name, apportionment in apportionments(market, names).items()
        for row in _net_rr_rows(market, name, apportionment)
        if party in (None, row.party)
    )
    title = f"Net revenue requirement a year, as of {date_of(market.day)}"
    return Table(NetRr, rows, title, group_by="upgrade", notes=market.notes)


def flows(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[Flow]:
    """Who pays whom: network credits a year, before the limit on recovery."""
    market = Market(log, as_of, needs_rate=False)
    names, party = market.select(upgrade, party)
    rows = (
        Flow(name, payer, payee, dollars(round_half_up(cents)))
        for name, apportionment in apportionments(market, names).items()
        for (payer, payee), cents in sorted(annual_flows(apportionment).items())
        if party in (None, payer, payee)
    )
    title = f"Network credits a year, as of {date_of(market.day)}"
    return Table(Flow, rows, title, group_by="upgrade", notes=market.notes)


def _net_rr_rows(market: Market, name: str, apportionment: rule_3.Apportionment) -> Iterator[NetRr]:
    pays: dict[str, Exact] = defaultdict(Exact)
    receives: dict[str, Exact] = defaultdict(Exact)
    for (payer, payee), cents in annual_flows(apportionment).items():
        pays[payer] += cents
        receives[payee] += cents
    shares = rule_3.shares(apportionment)
    impacts_mw = rule_3.impacts_mw(market.upgrades[name], apportionment, market.day)
    assigned, net = rule_3.assigned_rr_cents(apportionment), rule_3.net_rr_cents(apportionment)
    for party in sorted(shares, key=lambda party: (party not in assigned, party)):
        yield NetRr(
            upgrade=name,
            party=party,
            impact_mw=trimmed(impacts_mw.get(party, ZERO)),
            share=to_places(shares[party], 8),
            assigned_rr=dollars(assigned.get(party, 0)),
            pays=dollars(round_half_up(pays[party])),
            receives=dollars(round_half_up(receives[party])),
            net_rr=dollars(net[party]),
        )
