"""An aggregate study: its calendar, its upgrades, its requests, and who bears what."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.errors import require_known
from ledger.core.money import dollars, to_places, trimmed
from ledger.core.wording import Message, Run
from ledger.cost_allocation.aggregates.base_plan import abandonments, first_approval
from ledger.cost_allocation.aggregates.study import (
    ClosedStudy,
    SharedStudy,
    assessed_in,
    delivered_study,
    study_calendar,
)
from ledger.cost_allocation.events.studies import RequestWithdrawn, ServiceRequested
from ledger.cost_allocation.rules.deadlines import Deadline
from ledger.cost_allocation.rules.readings import LATE_IN_SERVICE, UNSIGNED_REQUESTS
from ledger.cost_allocation.rules.study import Assessment
from ledger.crediting.aggregates.study import StudyAggregate
from ledger.crediting.events import STUDY
from ledger.parameters.aggregates import parameters_in
from ledger.store.view import LogView
from projections.cost_allocation.common import (
    AnnualRr,
    OnlyStudy,
    aggregates_of,
    as_of_title,
    check_upgrade,
    date_if_any,
    spelt,
)
from projections.report.choices import choice_notes
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market


class CalendarStep(NamedTuple):
    """Each row is one step of a study's calendar.

    Fields:
        service: The step is for this request. It is blank if the step is for the whole study.
        step: This says what is to be done.
        earliest: The step may be taken from this day.
        latest: The step is due by this day.
        actual: The step was taken on this day.
        status: The step is `met`, `early` or `late` if it was taken, and otherwise `open` or
            `overdue`.
    """

    study: str
    service: str | None
    step: str
    earliest: dt.date | None
    latest: dt.date | None
    actual: dt.date | None
    status: str


class Commitment(NamedTuple):
    """Each row is one upgrade of one study.

    Fields:
        needed: The requests need the upgrade from this day.
        commitment_date: This is the later of the day on which the upgrade is needed and the day on
            which it is ready.
        amortized_through: The cost is spread through this day, on which the last of its requests
            ends.
        present_worth: The annual RR over that period has this present worth.
    """

    study: str
    upgrade: str
    needed: dt.date
    commitment_date: dt.date
    amortized_through: dt.date | None
    annual_rr: AnnualRr
    present_worth: Dollars


class StudiedRequest(NamedTuple):
    """Each row is one request.

    Fields:
        requested_start: The customer asked for service from this day.
        start: The service starts on this day, after any deferral for a late upgrade.
        end: This is the last day of service.
        status: This says what became of the request, such as `as_requested`, `deferred`,
            `redispatched`, `withdrawn` or `left_out`.
        monthly: The request pays this much a month for all its upgrades.
    """

    study: str
    service: str
    customer: str
    requested_start: dt.date
    start: dt.date | None
    end: dt.date
    status: str
    monthly: Dollars


class CostShare(NamedTuple):
    """Each row is one request's share of one upgrade.

    Fields:
        average_mw: This is the request's average positive impact over the summer models that count.
        share: The request bears this fraction of the upgrade's cost.
        present_worth: The request's share has this present worth.
        monthly: The share comes to this level charge a month over the request's term.
    """

    study: Annotated[str, Column(hidden=True)]
    upgrade: str
    service: str
    customer: str
    average_mw: Annotated[Decimal, Column("Average MW")]
    share: Annotated[Decimal, Column(percent=True)]
    present_worth: Dollars
    monthly: Dollars


def closed_studies(market: Market, study: str | None) -> dict[str, ClosedStudy]:
    """Those with Z1 inputs that have closed by the market's day."""
    if study is not None:
        require_known("study", study, market.log.stream_names(STUDY))
    return {
        name: closed
        for name, closed in sorted(assessed_in(market.log, market.day).items())
        if closed.closed.day <= market.day and study in (None, name)
    }


def delivered_studies(market: Market, study: str | None) -> dict[str, SharedStudy]:
    """Those whose impact study was delivered with its impacts by the market's day."""
    states = aggregates_of(market, StudyAggregate, study)
    return {name: one for name, state in states.items() if (one := delivered_study(state))}


def assessments(
    market: Market, study: str | None, upgrade: str | None
) -> Iterator[tuple[str, Assessment]]:
    check_upgrade(market, upgrade)
    for name, closed in closed_studies(market, study).items():
        yield from ((name, one) for key, one in closed.upgrades.items() if upgrade in (None, key))


def _assessed(
    market: Market, study: str | None, upgrade: str | None, party: str | None = None
) -> tuple[list[tuple[str, Assessment]], list[str]]:
    """Those that it shares. The notes name only upgrades on which `party` has a request."""
    found = [*assessments(market, study, upgrade)]
    own = {r for r, request in market.studies.requests.items() if party in (None, request.customer)}
    closed = closed_studies(market, study)
    names = {
        one.estimate.upgrade
        for name, one in found
        if own & closed[name].impacts.get(one.estimate.upgrade, {}).keys()
    }
    notes = [*market.notes]
    for name in sorted(names):
        notes += filter(None, [why_not_shared(market, name) or _why_billed_otherwise(market, name)])
    notes += choice_notes(market.log, names, market.day, (LATE_IN_SERVICE, UNSIGNED_REQUESTS))
    return [pair for pair in found if not why_not_shared(market, pair[1].estimate.upgrade)], notes


def why_not_shared(market: Market, upgrade: str) -> str | None:
    if upgrade in abandonments(market.log, market.day):
        return f"{upgrade} is abandoned."
    if first_approval(market.log, upgrade, market.day):
        return f"{upgrade} is a Base Plan upgrade, so rates bear it and no request does."
    return None


def _why_billed_otherwise(market: Market, name: str) -> str | None:
    upgrade, day = market.upgrades.get(name), market.day
    if upgrade is None or not (upgrade.revision(day) != 1 or upgrade.terms_on(day).in_rates_cents):
        return None
    why = "has a revised RR" if upgrade.revision(day) != 1 else "is partly in rates"
    return Message("{} {}. {} shows what is billed.", name, why, Run("allocate recovery"))


def deadlines(market: Market, study: str | None, party: str | None) -> list[tuple[str, Deadline]]:
    """For a party, the season's close and its own requests' steps."""
    found, constants = [], parameters_in(market.log)
    for name, state in aggregates_of(market, StudyAggregate, study).items():
        own = {e.service for _, e in state.events(ServiceRequested) if e.customer == party}
        for deadline in study_calendar(state, constants) if own or not party else ():
            if party is None or deadline.subject is None or deadline.subject in own:
                found.append((name, deadline))
    return found


def calendar(
    log: LogView, *, as_of: AsOf = None, study: OnlyStudy = None, party: OnlyParty = None
) -> Table[CalendarStep]:
    """Each study's deadlines, and whether they were met. Withdrawn requests are left out."""
    market = Market(log, as_of, needs_rate=False)
    found = deadlines(market, study, spelt(market, party))
    rows = (
        CalendarStep(
            name,
            one.subject,
            one.step,
            date_if_any(one.earliest),
            date_if_any(one.latest),
            date_of(one.done.day) if one.done else None,
            one.status(market.day),
        )
        for name, one in found
    )
    breaches = [f"Study {name}. {told}" for name, one in found if (told := one.breach(market.day))]
    title = as_of_title("Study calendar", market)
    return Table(CalendarStep, rows, title, group_by="study", notes=market.notes, warnings=breaches)


def commitments(
    log: LogView, *, as_of: AsOf = None, study: OnlyStudy = None, upgrade: OnlyUpgrade = None
) -> Table[Commitment]:
    """Each studied upgrade's Commitment Date, amortization period and present worth."""
    market = Market(log, as_of, needs_rate=False)
    found, notes = _assessed(market, study, upgrade)
    rows = (
        Commitment(
            name,
            one.estimate.upgrade,
            date_of(one.estimate.needed),
            date_of(one.estimate.commitment),
            date_of(one.amortized_until - 1) if one.shares else None,
            dollars(one.annual_rr_cents),
            dollars(one.present_worth_cents),
        )
        for name, one in found
    )
    title = as_of_title("Studied upgrades", market)
    return Table(Commitment, rows, title, group_by="study", notes=notes)


def requests(
    log: LogView, *, as_of: AsOf = None, study: OnlyStudy = None, party: OnlyParty = None
) -> Table[StudiedRequest]:
    """Each request of a closed study: its start after any deferral, and its monthly charge."""
    market = Market(log, as_of, needs_rate=False)
    party, streams, rows = spelt(market, party), aggregates_of(market, StudyAggregate, study), []
    found, notes = _assessed(market, study, None, party)
    for name, closed in closed_studies(market, study).items():
        upgrades = [one for of, one in found if of == name]
        withdrawn = {event.service for _, event in streams[name].events(RequestWithdrawn)}
        for entry, event in streams[name].events(ServiceRequested):
            if entry.day <= closed.closed.day and party in (None, event.customer):
                rows.append(_request_row(event, closed, upgrades, event.service in withdrawn))
    title = as_of_title("Studied requests", market)
    return Table(StudiedRequest, sorted(rows), title, group_by="study", notes=notes)


def cost_shares(
    log: LogView,
    *,
    as_of: AsOf = None,
    study: OnlyStudy = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[CostShare]:
    """Each request's share of each upgrade of a study, as a present worth and by the month."""
    market = Market(log, as_of, needs_rate=False)
    party = spelt(market, party)
    found, notes = _assessed(market, study, upgrade, party)
    title = as_of_title("Shares of studied upgrades", market)
    return Table(CostShare, _share_rows(found, party), title, group_by="upgrade", notes=notes)


def estimates(
    log: LogView,
    *,
    as_of: AsOf = None,
    study: OnlyStudy = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[CostShare]:
    """Each request's estimated share of each upgrade, from the impact study before the close."""
    market = Market(log, as_of, needs_rate=False)
    check_upgrade(market, upgrade)
    found, notes = [], [*market.notes, "These are estimates. Nothing is billed on them."]
    for name, delivered in delivered_studies(market, study).items():
        for key in sorted(delivered.impacts.keys() | delivered.upgrades.keys()):
            one = delivered.upgrades.get(key)
            if upgrade not in (None, key):
                continue
            if why := why_not_shared(market, key):
                notes.append(why)
            elif one is None:
                notes.append(f"Study {name} has no UpgradeEstimated for {key}.")
            elif one.shares:
                found.append((name, one))
            else:
                notes.append(f"No request of study {name} loads {key} after its Commitment Date.")
    rows = _share_rows(found, spelt(market, party))
    title = as_of_title("Estimated shares of studied upgrades", market)
    return Table(CostShare, rows, title, group_by="upgrade", notes=notes)


def _share_rows(found: list[tuple[str, Assessment]], party: str | None) -> Iterator[CostShare]:
    return (
        CostShare(
            name,
            one.estimate.upgrade,
            service,
            term.request.customer,
            trimmed(average_mw),
            to_places(fraction, 8),
            dollars(level.present_worth_cents),
            dollars(level.payment_cents),
        )
        for name, one in found
        for service, (term, average_mw, fraction, level) in one.shares.items()
        if party in (None, term.request.customer)
    )


def _request_row(
    event: ServiceRequested, closed: ClosedStudy, upgrades: list[Assessment], is_withdrawn: bool
) -> StudiedRequest:
    """One that is withdrawn after the close keeps its share."""
    term, service = closed.terms.get(event.service), event.service
    shares = [one.shares[service] for one in upgrades if service in one.shares]
    if term is None or is_withdrawn:
        term, status = None, "withdrawn"
    elif closed.is_left_out(service):
        term, status = None, "left_out"
    elif term.waits_for is None:
        status = "as_requested"
    else:
        status = "redispatched" if term.request.redispatched else "deferred"
    start = date_of(term.first) if term else None
    monthly = dollars(sum(share.level.payment_cents for share in shares))
    named = event.study, service, event.customer
    return StudiedRequest(*named, event.start, start, event.end, status, monthly)
