"""Which upgrades' figures some events can have changed, and from which day."""

from collections.abc import Collection, Iterable, Iterator

from ledger.core.days import ALWAYS, NEVER, Day
from ledger.core.readings import upgrade_readings
from ledger.core.streams import kind_of, name_of
from ledger.cost_allocation.events.base_plan import BASE_PLAN, UNCOMPLETED
from ledger.cost_allocation.events.resources import RESOURCE
from ledger.cost_allocation.rules.readings import LATE_IN_SERVICE, UNSIGNED_REQUESTS
from ledger.cost_allocation.rules.safe_harbor import LIMITS
from ledger.crediting.events import (
    PAYMENTS,
    ROUTED,
    SERVICE,
    STUDY,
    UPGRADE,
    UpgradeFunded,
    UpgradeTermsRevised,
)
from ledger.crediting.rules import readings
from ledger.factors.events import FACTORS
from ledger.factors.rules.constants import THRESHOLD
from ledger.interest.events import INTEREST
from ledger.parameters.events import PARAMETERS, ParameterSet
from ledger.readings.aggregates import choices_in
from ledger.readings.events import READINGS, ReadingChosen
from ledger.store.entry import REVERSAL, Entry, voided
from ledger.store.view import LogView
from projections.settlement.inputs import Market

# What an avoided RR, or the cost that it is set against, is worked out from.
_BEHIND_NET_COST = (BASE_PLAN, RESOURCE, STUDY, UNCOMPLETED)


def touched_since(market: Market, position: int) -> dict[str, Day]:
    """By what differs between `position`, earlier or later, and the market's view."""
    return touched(market, market.log.changes_since(position), position)


def touched(
    market: Market, changes: Iterable[tuple[str, str, Day]], since: int | None = None
) -> dict[str, Day]:
    """From stream, type and day of each change. It may err early or wide, never late or narrow.

    With `since`, only the choices and parameters that differ from that position's are counted.
    """
    # An upgrade's terms hold from the start, whichever of its events gives them.
    from_the_start = {UpgradeFunded.type_name, REVERSAL}
    first_days: dict[str, Day] = {}
    for stream, type_name, day in changes:
        if UPGRADE.holds(stream) and (
            type_name in from_the_start or _restates_study(market, stream, type_name)
        ):
            day = ALWAYS
        first_days[stream] = min(day, first_days.get(stream, NEVER))

    settings = {stream for stream in first_days if kind_of(stream) in (PARAMETERS, READINGS)}
    found = [(name, first_days[s]) for name, s in _reach(market, first_days.keys() - settings)]
    if days := [first_days[stream] for stream in _by_points(market, first_days)]:
        found += _everywhere(market, min(days))
    for entry in _differing(market.log, settings, since) if settings else ():
        if entry.day >= first_days[entry.stream]:
            found += _reach_of_setting(market, entry)
    stale: dict[str, Day] = {}
    for upgrade, day in found:
        stale[upgrade] = min(day, stale.get(upgrade, NEVER))
    return stale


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
        elif kind in (UPGRADE, UNCOMPLETED):
            upgrades = _same_study(market, [name]) | _devices(market)
        elif kind == RESOURCE:
            upgrades = _devices(market)
        elif kind == FACTORS:
            upgrades = _beside_factors(market, stream)
        elif kind == STUDY:
            services = [SERVICE.of(service) for service, _ in log.named_in("service", [stream])]
            upgrades = {upgrade for upgrade, _ in log.named_in("upgrade", services)}
            if founded := _founded_by(market, {name}):
                upgrades |= founded | _devices(market)
        yield from ((upgrade, stream) for upgrade in upgrades)
        if kind in _BEHIND_NET_COST:
            yield from ((upgrade, stream) for upgrade in _on_net_cost(market))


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


def _beside_factors(market: Market, stream: str) -> set[str]:
    """The other upgrades that one's factors reach: devices, and those of a study by points."""
    studies = market.studies
    requests = (
        studies.requests[service]
        for upgrade, _ in market.log.named_in("upgrade", [stream])
        for service in studies.services_on.get(upgrade, ())
    )
    routed = {request.study for request in requests if request.route}
    funded = _founded_by(market, routed) | _on_net_cost(market) if routed else set()
    return funded | _devices(market)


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
    if isinstance(event, ParameterSet) and event.parameter in {one.name for one in LIMITS}:
        designated = {name for name, state in states.items() if state.given.resource}
        yield from ((name, entry.day) for name in designated | _on_net_cost(market))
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
    if reading is readings.CREDITABLE_RR:
        names &= _in_base_plan_events(market)
    elif reading is readings.SHORT_TERM_CREDITS:
        names |= _devices(market)
    elif reading in (readings.EARLY_END, LATE_IN_SERVICE):
        names = _same_study(market, names)
    elif reading is UNSIGNED_REQUESTS:
        # A request that is left out loses its impacts on earlier upgrades too.
        names &= market.studies.services_on.keys()
        names |= _same_study(market, names) | _devices(market)
    yield from ((name, ALWAYS if reading is LATE_IN_SERVICE else entry.day) for name in names)


def _restates_study(market: Market, stream: str, type_name: str) -> bool:
    """Under `service_deferred`, a revised in-service date moves the charges before it too."""
    if type_name != UpgradeTermsRevised.type_name:
        return False
    return bool(choices_in(market.log).bearing_on(name_of(stream)).change_days(LATE_IN_SERVICE))


def _founded_by(market: Market, studies: set[str]) -> set[str]:
    return UPGRADE.names_in(market.log.streams_naming("study", studies))


def _same_study(market: Market, upgrades: Iterable[str]) -> set[str]:
    """The upgrades of one study share their founders' starts, and a test (rule 6)."""
    funding = market.log.named_in("study", [*map(UPGRADE.of, upgrades)])
    return _founded_by(market, {study for study, _ in funding})


def _devices(market: Market) -> set[str]:
    """They take what ordinary upgrades leave (rule 5)."""
    return {name for name, state in market.upgrade_states.items() if state.given.device}


def _in_base_plan_events(market: Market) -> set[str]:
    streams = [*map(BASE_PLAN.of, market.log.stream_names(BASE_PLAN))]
    streams += filter(BASE_PLAN.holds, market.log.pending_by_stream)
    return {name for name, _ in market.log.named_in("upgrade", streams)}


def _on_net_cost(market: Market) -> set[str]:
    """At least the upgrades whose credits rest on their cost net of an avoided RR."""
    made = choices_in(market.log).made
    chosen = {one.upgrade for one in made if one.reading == readings.CREDITABLE_RR.name}
    requested = _in_base_plan_events(market) if chosen else set()
    return {name for name in requested if None in chosen or name in chosen}
