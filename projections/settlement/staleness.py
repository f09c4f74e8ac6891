"""Which upgrades' figures some events can have changed, and from which day."""

from collections.abc import Collection, Iterable, Iterator

from ledger.core.days import ALWAYS, NEVER, Day
from ledger.core.readings import upgrade_readings
from ledger.core.streams import Stale, kind_of, made_stale_by, name_of
from ledger.crediting.events import (
    OWN_BOOKS,
    PAYMENTS,
    ROUTED,
    SERVICE,
    STUDY,
    UPGRADE,
    UpgradeFunded,
)
from ledger.crediting.rules import readings
from ledger.cutover.events import OPENING
from ledger.factors.events import FACTORS
from ledger.factors.rules.constants import THRESHOLD
from ledger.interest.events import INTEREST
from ledger.parameters.events import PARAMETERS, ParameterSet
from ledger.readings.events import READINGS, ReadingChosen
from ledger.store.entry import REVERSAL, Entry, voided
from ledger.store.view import LogView
from ledger.subledger.events.cash import RETURNS
from ledger.subledger.returns import TakenBack, taken_back
from projections.settlement.inputs import Market
from projections.settlement.tariffs import Change, tariffs


def touched_since(market: Market, position: int) -> dict[str, Day]:
    """By what differs between `position`, earlier or later, and the market's view."""
    return touched(market, market.log.changes_since(position), position)


def touched(market: Market, changes: Iterable[Change], since: int | None = None) -> dict[str, Day]:
    """From stream, type and day of each change. It may err early or wide, never late or narrow.

    With `since`, only the choices and parameters that differ from that position's are counted.
    """
    # An upgrade's terms hold from the start, whichever of its events gives them.
    from_the_start = {UpgradeFunded.type_name, REVERSAL}
    changes = list(changes)
    if any(kind_of(stream) in (OPENING, OWN_BOOKS) for stream, _, _ in changes):
        # One row can make or unmake a cut-over or own books, which bear on every upgrade.
        return dict(_everywhere(market, ALWAYS))
    first_days: dict[str, Day] = {}
    for stream, type_name, day in changes:
        if Stale.CREDITS in made_stale_by(stream):
            first = ALWAYS if UPGRADE.holds(stream) and type_name in from_the_start else day
            first_days[stream] = min(first, first_days.get(stream, NEVER))

    settings = {stream for stream in first_days if kind_of(stream) in (PARAMETERS, READINGS)}
    found = [(name, first_days[s]) for name, s in _reach(market, first_days.keys() - settings)]
    if days := [first_days[stream] for stream in _by_points(market, first_days)]:
        found += _everywhere(market, min(days))
    differing = _differing(market.log, settings, since) if settings else []
    differing = [entry for entry in differing if entry.day >= first_days[entry.stream]]
    for entry in differing:
        found += _reach_of_setting(market, entry)
    if of_tariffs := [change for change in changes if Stale.TARIFFS in made_stale_by(change[0])]:
        for tariff in tariffs().values():
            found += tariff.stale_upgrades(market, of_tariffs, differing)
    found += _reach_of_returns(market.log, {stream for stream, _, _ in changes}, since)
    stale: dict[str, Day] = {}
    for upgrade, day in found:
        stale[upgrade] = min(day, stale.get(upgrade, NEVER))
    return stale


def _reach_of_returns(log: LogView, streams: set[str], since: int | None) -> list[tuple[str, Day]]:
    """Correcting a sum that came back changes what it takes back, as the return itself does."""
    differing: set[TakenBack] = set()
    if since is not None and any(Stale.PAYOUTS in made_stale_by(stream) for stream in streams):
        differing = {*taken_back(log)} ^ {*taken_back(log.at(since))}
    elif RETURNS.names_in(streams):
        differing = {*taken_back(log)}
    return [(one.line.flow.item, one.line.day) for one in differing if not one.is_charge]


def _reach(market: Market, streams: Collection[str]) -> Iterable[tuple[str, str]]:
    """Each upgrade that each stream bears on."""
    log = market.log
    yield from log.named_in("upgrade", [s for s in streams if not PAYMENTS.holds(s)])
    for stream in streams:
        kind, name = kind_of(stream), name_of(stream)
        upgrades: Iterable[str] = ()
        if kind == PAYMENTS:
            upgrades = [name]
        elif kind == INTEREST:
            upgrades = log.names("upgrade")
        elif kind == SERVICE and name in market.studies.requests:
            upgrades = market.studies.requests[name].impacts_mw
        elif kind == UPGRADE:
            upgrades = same_study(market, [name]) | devices(market)
        elif kind == FACTORS:
            upgrades = _founded_by(market, routed_studies(market, stream)) | devices(market)
        elif kind == STUDY:
            services = [SERVICE.of(service) for service, _ in log.named_in("service", [stream])]
            upgrades = {upgrade for upgrade, _ in log.named_in("upgrade", services)}
            if founded := _founded_by(market, {name}):
                upgrades |= founded | devices(market)
        yield from ((upgrade, stream) for upgrade in upgrades)


def _by_points(market: Market, streams: Collection[str]) -> set[str]:
    """Those with a service between two points, which may load any upgrade."""
    log = market.log
    if not log.names(ROUTED):
        return set()
    studied = {
        (SERVICE.of(service), study)
        for service, study in log.named_in("service", [*filter(STUDY.holds, streams)])
    }
    services = {*filter(SERVICE.holds, streams), *(service for service, _ in studied)}
    routed = {s for _, s in log.named_in(ROUTED, services | {study for _, study in studied})}
    routed |= {SERVICE.of(name) for name, one in market.studies.requests.items() if one.route}
    return routed.intersection(streams) | {study for service, study in studied if service in routed}


def _everywhere(market: Market, day: Day) -> list[tuple[str, Day]]:
    return [(name, day) for name in market.log.names("upgrade")]


def routed_studies(market: Market, stream: str) -> set[str]:
    """The studies with a request by points, on the upgrade that a stream of factors is for."""
    studies = market.studies
    requests = (
        studies.requests[service]
        for upgrade, _ in market.log.named_in("upgrade", [stream])
        for service in studies.services_on.get(upgrade, ())
    )
    return {request.study for request in requests if request.route}


def _differing(log: LogView, streams: Collection[str], since: int | None) -> list[Entry]:
    """The events of these streams that are posted or reversed in between. Without `since`, all."""
    low, high = (0, log.position) if since is None else sorted((since, log.position))
    history = log.at(high).history(streams)
    tried = [entry for stream in streams for entry in log.pending_by_stream.get(stream, ())]
    between = [*(entry for entry in history if entry.position > low), *tried]
    void = voided(between)
    return [*between, *(entry for entry in history if entry.position in void)]


def _reach_of_setting(market: Market, entry: Entry) -> Iterator[tuple[str, Day]]:
    states, event = market.upgrade_states, entry.event
    if isinstance(event, ParameterSet) and event.parameter == THRESHOLD.name:
        yield from _everywhere(market, entry.day)
    reading = next((r for r in upgrade_readings() if r.name == getattr(event, "reading", "")), None)
    if reading is None or not isinstance(event, ReadingChosen):
        return
    names = set(states) if event.upgrade is None else {event.upgrade}
    if reading is readings.ROLL_IN_PAYS:
        for name in names & states.keys():
            yield from ((name, one.day) for one in states[name].roll_ins if one.day >= entry.day)
        return
    if reading is readings.SHORT_TERM_CREDITS:
        names |= devices(market)
    elif reading is readings.EARLY_END:
        names = same_study(market, names)
    elif any(reading in tariff.readings for tariff in tariffs().values()):
        return
    yield from ((name, entry.day) for name in names)


def _founded_by(market: Market, studies: set[str]) -> set[str]:
    return UPGRADE.names_in(market.log.streams_naming("study", studies))


def same_study(market: Market, upgrades: Iterable[str]) -> set[str]:
    """The upgrades of one study share their founders' starts, and a test (rule 6)."""
    funding = market.log.named_in("study", [*map(UPGRADE.of, upgrades)])
    return _founded_by(market, {study for study, _ in funding})


def devices(market: Market) -> set[str]:
    """They take what ordinary upgrades leave (rule 5)."""
    return {name for name, state in market.upgrade_states.items() if state.given.device}
