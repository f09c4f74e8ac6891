"""When and why crediting ends, for each upgrade and each account."""

import datetime as dt
from typing import Annotated, NamedTuple

from ledger.core.days import date_of, date_unless_never
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.funding import funding_shares
from ledger.crediting.rules.recovery_limit import status
from ledger.store.view import LogView
from projections.crediting.balances import accounts
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Column, Table
from projections.settlement.inputs import Market


class ServiceLife(NamedTuple):
    """Each row is one party's account on one upgrade.

    Fields:
        in_service: The upgrade is in service from this day.
        ends: Crediting ends on this day. It is blank for advised credits with no service life.
        cause: Crediting ends for this reason: `service_life`, `roll_in`, `abandonment` or
            `repayment`.
        status: The account has this status, as in `balances`.
        fully_compensated_on: The party had recovered everything on this day.
    """

    upgrade: str
    party: str
    in_service: dt.date
    ends: dt.date | None
    cause: str
    status: str
    fully_compensated_on: Annotated[dt.date | None, Column("Compensated on")]


def service_life(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[ServiceLife]:
    """Each upgrade's end date and its cause, and the day each account was fully compensated."""
    market, rated = Market(log, as_of, needs_rate=False), Market(log, as_of)
    names, party = market.select(upgrade, party)
    # Only the day of compensation needs interest. A funder since the last rate has none yet.
    found: dict[str, dict[str, Totals]] = {name: {} for name in names}
    for terms, holder, totals in accounts(rated, [n for n in names if n in rated.upgrades], party):
        found[terms.name][holder] = totals
    for name, holders in found.items():
        for funder in sorted(funding_shares(market.upgrades[name], market.day, market.day)):
            if party in (None, funder):
                holders.setdefault(funder, Totals())
    rows = (
        ServiceLife(
            upgrade=name,
            party=holder,
            in_service=date_of(terms.in_service),
            ends=date_unless_never(terms.end_date),
            cause=terms.cause,
            status=status(terms, market.day, totals),
            fully_compensated_on=date_of(totals.compensated_on) if totals.compensated_on else None,
        )
        for name, holders in found.items()
        for terms in [market.upgrades[name]]
        for holder, totals in holders.items()
    )
    title = f"Service life as of {date_of(market.day)}"
    title += f", with compensation through {rated.day_in_a_title}" if rated.fell_back else ""
    return Table(ServiceLife, rows, title, group_by="upgrade", notes=market.notes)
