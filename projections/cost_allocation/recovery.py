"""The proof that each cost is recovered once, and what `verify` and a close ask of it.

For a month, each request's share of each upgrade is billed, in rates, or unrecovered for a cause
that is named. `ledger.cost_allocation.rules.recovery` has the arithmetic.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, Month, date_of, month_named
from ledger.core.errors import quoted, require_known
from ledger.core.money import dollars
from ledger.cost_allocation.aggregates.shares import shares_of
from ledger.cost_allocation.aggregates.twice import Twice, borne_twice
from ledger.cost_allocation.rules.recovery import Cause, Recovered, Share, recovered_in
from ledger.crediting.aggregates.upgrade import every_upgrade
from ledger.crediting.events import STUDY
from ledger.events.fields import Kind
from ledger.store.view import LogView
from projections.cost_allocation.common import OnlyStudy, check_upgrade, spelt
from projections.cost_allocation.monthly_bill import KnownThrough, month_market
from projections.report.options import OnlyParty, OnlyUpgrade
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market

ProvedMonth = Annotated[str, Kind("month"), "The month of service."]


class Recovery(NamedTuple):
    """`billed` is the upgrade charge, even where an access charge covers it.

    `unrecovered` is negative for a cost that is both billed and in rates.
    """

    upgrade: str
    service: str
    customer: str
    allocated: Dollars
    billed: Dollars
    in_rates: Dollars
    unrecovered: Dollars
    cause: Annotated[str | None, Column(wrap=True, optional=True)]


def recovery(
    log: LogView,
    *,
    month: ProvedMonth,
    as_of: KnownThrough = None,
    study: OnlyStudy = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Recovery]:
    """What became of each request's share in a month: billed, in rates, or unrecovered and why."""
    period = month_named(month)
    market = month_market(log, period, as_of)
    chosen = select(market, period, study, upgrade, party)
    rows = (
        Recovery(
            upgrade=one.share.upgrade,
            service=one.share.service,
            customer=one.share.founder.customer,
            allocated=dollars(one.allocated),
            billed=dollars(one.billed),
            in_rates=dollars(one.in_rates),
            unrecovered=dollars(one.unrecovered),
            cause=causes_in_words(one),
        )
        for one in chosen
    )
    # Some upgrades that are in question have no row.
    names = {one.share.upgrade for one in chosen} if study or party else set(every_upgrade(log))
    names = {name for name in names if upgrade in (None, name)}
    warnings = [
        one.problem + " " + one.remedy
        for one in recovered_twice(log)
        if one.upgrade in names and one.first <= market.day and one.stop > period.first
    ]
    warnings += _borne_by_nobody(market, names)
    title = f"Recovery of allocated costs in {month}"
    return Table(Recovery, rows, title, group_by="upgrade", warnings=warnings)


def select(
    market: Market, month: Month, study: str | None, upgrade: str | None, party: str | None
) -> list[Recovered]:
    check_upgrade(market, upgrade)
    if study is not None:
        require_known("study", study, market.log.stream_names(STUDY))
    party = spelt(market, party)
    return [
        one
        for one in recovered(market.log, month, market.day)
        if study in (None, one.share.study)
        and upgrade in (None, one.share.upgrade)
        and party in (None, one.share.founder.customer)
    ]


def recovered(log: LogView, month: Month, as_of: Day) -> list[Recovered]:
    """In order of upgrade and service."""
    by_bill = defaultdict(list)
    for share in shares_of(log, as_of):
        # A resource has a bill for each upgrade that it funds.
        by_bill[share.service, share.study or share.upgrade].append(share)
    every = (one for shares in by_bill.values() for one in recovered_in(month, shares))
    return sorted(every, key=lambda one: (one.share.upgrade, one.share.service))


def recovered_twice(log: LogView) -> list[Twice]:
    return [one for state in every_upgrade(log).values() for one in borne_twice(log, state)]


def causes_in_words(one: Recovered) -> str | None:
    causes = dict.fromkeys(cause for stretch in one.stretches for cause in stretch.causes)
    return " ".join(in_words(one.share, cause) for cause in causes) if one.unrecovered else None


def in_words(share: Share, cause: Cause) -> str:
    service, funded = share.commenced, share.funded
    match cause:
        case Cause.WITHDRAWN:
            return f"The request was withdrawn on {date_of(share.withdrawn)}, after the close."
        case Cause.NOT_FUNDED if funded:
            return f"The upgrade was not funded until {date_of(funded.funded_on)}."
        case Cause.NOT_FUNDED:
            return f"The upgrade is not funded by study {share.study}."
        case Cause.NOT_COMMENCED if service:
            return f"The service had not commenced before {date_of(service.first)}."
        case Cause.NOT_COMMENCED:
            return "The service has not commenced."
        case Cause.ENDED if service and service.stop < NEVER:
            return f"The service ended on {date_of(service.stop - 1)}, before its term did."
        case Cause.ENDED:
            return "The upgrade's service life ended before the charge began."
        case Cause.NO_ZONE:
            names = (one.name for one in share.resources if not one.upgrades[share.upgrade].siting)
            return (
                f"No rates bear the base plan part of {' and '.join(names)}. Correct its "
                "designation to give a zone and an annual RR."
            )
        case Cause.TWICE:
            return "It is both billed and in rates."


def _borne_by_nobody(market: Market, upgrades: set[str]) -> Iterator[str]:
    """Posting refuses this, but a stored study may have lost every request that was unsigned."""
    for name, state in market.upgrade_states.items():
        study, device = state.given.study, bool(state.given.device)
        if study and name in upgrades and not market.studies.founders(study, name, device):
            yield (
                f"{quoted(name)} is funded by study {quoted(study)}, but no request bears its "
                "cost. Post the study agreements that its requests executed."
            )
