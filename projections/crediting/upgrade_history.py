"""An upgrade over time: how its shares changed, and what happened to it."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, date_of
from ledger.core.money import dollars, to_places, trimmed
from ledger.crediting.rules import net_rr as rule_3
from ledger.crediting.rules.model import NETWORK, Upgrade
from ledger.store.view import LogView
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Column, Prose, Table
from projections.settlement.inputs import Market


class Share(NamedTuple):
    """Each row is one party's share of one upgrade for one period.

    Fields:
        from: The period starts on this day.
        to: The period runs through this day.
        share: The party bears this fraction of the annual revenue requirement.
        net_rr: The party bears this much a year after credits.
    """

    upgrade: str
    from_: dt.date
    to: dt.date
    party: str
    share: Annotated[Decimal, Column(percent=True)]
    net_rr: Annotated[Decimal, Column("Net RR")]


class Milestone(NamedTuple):
    """Each row is one thing that happened to an upgrade, or that will.

    Fields:
        date: It happens on this day.
        party: It concerns this party, if it concerns any.
        what: This says what happens.
    """

    upgrade: str
    date: dt.date
    party: str | None
    what: Prose


_ENDS = {
    "roll_in": "Rolled into general rates",
    "abandonment": "Abandoned",
    "service_life": "End of service life",
    "repayment": "All that is left falls due",
}
# The day, the party if it is one party's business, and what happened.
_Happening = tuple[Day, str | None, str]


def shares(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[Share]:
    """Each party's share and net RR a year, for every period in which they stood still."""
    market = Market(log, as_of, needs_rate=False)
    names, party = market.select(upgrade, party)
    rows = (
        row
        for terms, uses in _with_uses(market, names)
        if not terms.repayment
        for row in _periods(terms, uses, min(market.day, terms.ends - 1), party)
    )
    title = f"Shares through {date_of(market.day)}"
    return Table(Share, rows, title, group_by="upgrade", notes=market.notes)


def timeline(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[Milestone]:
    """Each upgrade's funding, long-term services and changes of terms, and its end date."""
    market = Market(log, as_of, needs_rate=False)
    names, party = market.select(upgrade, party)
    rows = []
    for terms, uses in _with_uses(market, names):
        past = [found for found in _happenings(terms, uses) if found[0] <= market.day]
        if party is not None and all(whose != party for _, whose, _ in past):
            continue
        given_up = terms.is_advance and terms.abandoned <= terms.life_ends
        if terms.end_date < NEVER:
            past.append((terms.end_date, None, _ENDS["abandonment" if given_up else terms.cause]))
        for day, whose, what in sorted(past, key=lambda happening: happening[0]):
            if party is None or whose in (None, party):
                rows.append(Milestone(terms.name, date_of(day), whose, what))
    title = f"Timeline as of {date_of(market.day)}"
    return Table(Milestone, rows, title, group_by="upgrade", notes=market.notes)


def _with_uses(market: Market, names: list[str]) -> Iterator[tuple[Upgrade, list[rule_3.Use]]]:
    for name, services in market.services(names, NEVER).items():
        yield market.upgrades[name], rule_3.later_uses(market.upgrades[name], services)


def _periods(
    upgrade: Upgrade, uses: list[rule_3.Use], last: Day, party: str | None
) -> Iterator[Share]:
    changes = {*rule_3.change_days(upgrade, uses), upgrade.funded_on}
    changes.update(assignment.day for assignment in upgrade.assignments)
    starts: list[tuple[Day, dict[str, tuple[Decimal, Decimal]]]] = []
    for day in sorted(day for day in changes if upgrade.funded_on <= day <= last):
        apportionment = rule_3.apportion(upgrade, uses, day, day)
        net = rule_3.net_rr_cents(apportionment) if apportionment.funding_shares else {}
        held = {
            holder: (to_places(share, 8), dollars(net[holder]))
            for holder, share in rule_3.shares(apportionment).items()
            if net and party in (None, holder)
        }
        if not starts or held != starts[-1][1]:
            starts.append((day, held))
    stops = [day for day, _ in starts[1:]] + [last + 1]
    for (first, held), stop in zip(starts, stops, strict=False):
        for holder, figures in held.items():
            yield Share(upgrade.name, date_of(first), date_of(stop - 1), holder, *figures)


def _happenings(upgrade: Upgrade, uses: list[rule_3.Use]) -> Iterator[_Happening]:
    for day, sponsor, cents, _ in upgrade.payments:
        yield day, sponsor, f"{'Funded' if cents > 0 else 'Refunded'} ${dollars(abs(cents)):,}"
    for founder in upgrade.founders:
        request = f"{founder.service}, {trimmed(founder.impact_mw):,f} MW"
        yield upgrade.funded_on, founder.customer, f"Funds it by study {upgrade.study}: {request}"
    if upgrade.in_service < upgrade.abandoned:
        yield upgrade.in_service, None, "In service"
    for terms in upgrade.terms[1:]:
        annual = f": annual RR ${dollars(terms.annual_rr_cents):,}"
        yield terms.since, None, "Terms changed" + ("" if upgrade.repayment else annual)
    for day, assignor, assignee, part, _ in upgrade.assignments:
        some = "" if part == 1 else f"{trimmed(part * 100, 4):f}% of "
        yield day, assignor, f"Assigned {some}its account to {assignee}"
        yield day, assignee, f"Took over {some}the account of {assignor}"
    for used, impact_mw in uses:
        kind = "Network" if used.kind == NETWORK else "Long-term firm"
        what = f"{kind} service {used.name}"
        yield used.first, used.customer, f"{what} began, with {trimmed(impact_mw):,f} MW of impact"
        yield used.stop - 1, used.customer, f"{what} had its last day"
