"""Upgrade charges on the bill (Attachments J and Z1), and what their events make stale.

This tariff also bears on credits, since it says what a designated or requested upgrade costs.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end
from ledger.core.money import to_cents
from ledger.core.streams import kind_of, name_of
from ledger.cost_allocation.aggregates.facility import FacilityAggregate
from ledger.cost_allocation.aggregates.resource import ResourceAggregate
from ledger.cost_allocation.aggregates.study import assessed_in
from ledger.cost_allocation.events.base_plan import BASE_PLAN, FACILITY, UNCOMPLETED
from ledger.cost_allocation.events.resources import RESOURCE, WaiverStudyCharged
from ledger.cost_allocation.rules.readings import LATE_IN_SERVICE, UNSIGNED_REQUESTS
from ledger.cost_allocation.rules.safe_harbor import LIMITS
from ledger.crediting.events import PAYMENTS, SERVICE, STUDY, UPGRADE, UpgradeTermsRevised
from ledger.crediting.rules.readings import CREDITABLE_RR
from ledger.factors.events import FACTORS
from ledger.interest.events import INTEREST
from ledger.parameters.events import ParameterSet
from ledger.readings.aggregates import choices_in
from ledger.readings.events import ReadingChosen
from ledger.store.entry import Entry
from ledger.store.view import LogView
from projections.settlement.inputs import Market
from projections.settlement.staleness import devices, routed_studies, same_study, touched
from projections.settlement.tariffs import (
    Change,
    ChangedStreams,
    Charge,
    ChargeKey,
    MonthsCharges,
    Suspects,
    Tariff,
)

_DESCRIPTIONS = {
    "point_to_point": "Upgrades for point-to-point service",
    "network": "Upgrades for network service",
    "directly_assigned": "Directly assigned cost",
    "facility": "Direct assignment facility",
}
# What an avoided RR, or the cost that it is set against, is worked out from.
_BEHIND_NET_COST = BASE_PLAN, RESOURCE, STUDY, UNCOMPLETED


class UpgradeCharges(Tariff):
    part, place, income_account = "upgrade charges", 10, "Income:UpgradeCharges"
    readings = CREDITABLE_RR, LATE_IN_SERVICE, UNSIGNED_REQUESTS

    def add_charges(self, log: LogView, month: str, party: str | None, to: MonthsCharges) -> None:
        from projections.cost_allocation.monthly_bill import monthly_bill

        rows = monthly_bill(log, month=month, customer=party)
        to.warnings += rows.warnings
        if any(row.kind in ("network", "point_to_point") for row in rows):
            to.notes.append("The access charge of a service with upgrades is billed apart.")
        for row in rows:
            told = _DESCRIPTIONS[row.kind]
            if row.amount != row.upgrade_charge:
                told += f": {row.upgrade_charge:,}, against access of {row.access_charge:,}"
            key = ChargeKey(month, row.customer, self.part, row.item, row.kind)
            to.charges.append(Charge(key, told, to_cents(row.amount)))
        if to.wants_gaps:
            from projections.cost_allocation.gaps import gaps

            to.gaps += (gap for gap in gaps(log, month, self.part) if party in (None, gap.party))

    def first_days(self, market: Market) -> Iterable[Day]:
        yield from (one.designated.first for one in market.upgrades.values() if one.designated)
        for study in assessed_in(market.log).values():
            yield from (
                s.term.first for one in study.upgrades.values() for s in one.shares.values()
            )
        for facility in market.log.get_all(FacilityAggregate).values():
            yield from (entry.day for entry in facility.entries)
        for resource in market.log.get_all(ResourceAggregate).values():
            yield from (entry.day for entry, _ in resource.events(WaiverStudyCharged))

    def suspects(self, key: ChargeKey, changed: ChangedStreams) -> Iterator[Suspects]:
        from projections.cost_allocation.monthly_bill import WAIVER_STUDY

        last = month_end(key.month)
        if key.item.endswith(WAIVER_STUDY):
            yield Suspects([RESOURCE.of(key.item.removesuffix(WAIVER_STUDY))], last)
        yield Suspects([SERVICE.of(key.item), FACILITY.of(key.item)], last)
        streams = changed.on_upgrades_of(key.party)
        yield Suspects(
            [s for s in streams if kind_of(s) not in (PAYMENTS, INTEREST, SERVICE)], last
        )

    def stale_days(self, market: Market, changes: Sequence[Change], since: int) -> Iterable[Day]:
        """Of services, only those granted in a study have charges. No sponsored upgrade has."""
        requests = market.studies.requests
        changes = [c for c in changes if not SERVICE.holds(c[0]) or name_of(c[0]) in requests]
        if not changes:
            return
        yield from (day for stream, _, day in changes if not UPGRADE.holds(stream))
        before = Market(market.log.at(since), date_of(NEVER))
        both = *market.upgrades.values(), *before.upgrades.values()
        sponsored = market.upgrades.keys() - {u.name for u in both if u.founders or u.designated}
        stale = touched(market, changes, since)
        yield from (day for upgrade, day in stale.items() if upgrade not in sponsored)

    def stale_upgrades(
        self, market: Market, changes: Sequence[Change], settings: Collection[Entry]
    ) -> Iterable[tuple[str, Day]]:
        on_net_cost = _on_net_cost(market)
        for stream, type_name, day in changes:
            kind, name, upgrades = kind_of(stream), name_of(stream), set[str]()
            if kind in (UNCOMPLETED, BASE_PLAN):
                upgrades |= same_study(market, [name])
            if kind == RESOURCE:
                upgrades |= same_study(market, _needed_by(market, [stream]))
            if kind in (UNCOMPLETED, RESOURCE):
                upgrades |= devices(market)
            if kind in _BEHIND_NET_COST or (kind == FACTORS and routed_studies(market, stream)):
                upgrades |= on_net_cost
            if type_name == UpgradeTermsRevised.type_name and _may_defer_service(market, name):
                upgrades, day = {name} | same_study(market, [name]) | devices(market), ALWAYS
            yield from ((upgrade, day) for upgrade in upgrades)
        for entry in settings:
            yield from _reach_of_setting(market, entry)


def _reach_of_setting(market: Market, entry: Entry) -> Iterator[tuple[str, Day]]:
    states, event = market.upgrade_states, entry.event
    if isinstance(event, ParameterSet) and event.parameter in {limit.name for limit in LIMITS}:
        resources = {*map(RESOURCE.of, market.log.stream_names(RESOURCE))}
        designated = _needed_by(
            market, resources | {*filter(RESOURCE.holds, market.log.pending_by_stream)}
        )
        designated |= same_study(market, designated)
        yield from ((name, entry.day) for name in designated | _on_net_cost(market))
    if not isinstance(event, ReadingChosen):
        return
    names = set(states) if event.upgrade is None else {event.upgrade}
    if event.reading == CREDITABLE_RR.name:
        yield from ((name, entry.day) for name in names & _in_base_plan_events(market))
    elif event.reading == LATE_IN_SERVICE.name:
        yield from ((name, ALWAYS) for name in same_study(market, names))
    elif event.reading == UNSIGNED_REQUESTS.name:
        # A request that is left out loses its impacts on earlier upgrades too.
        names &= market.studies.services_on.keys()
        yield from ((n, entry.day) for n in names | same_study(market, names) | devices(market))


def _needed_by(market: Market, resources: Collection[str]) -> set[str]:
    """The upgrades that these streams name."""
    return {upgrade for upgrade, _ in market.log.named_in("upgrade", resources)}


def _may_defer_service(market: Market, upgrade: str) -> bool:
    """Under `service_deferred`, a revised in-service date moves the charges before it too."""
    return bool(choices_in(market.log).bearing_on(upgrade).change_days(LATE_IN_SERVICE))


def _in_base_plan_events(market: Market) -> set[str]:
    streams = [*map(BASE_PLAN.of, market.log.stream_names(BASE_PLAN))]
    streams += filter(BASE_PLAN.holds, market.log.pending_by_stream)
    return {name for name, _ in market.log.named_in("upgrade", streams)}


def _on_net_cost(market: Market) -> set[str]:
    """At least the upgrades whose credits rest on their cost net of an avoided RR."""
    made = choices_in(market.log).made
    chosen = {one.upgrade for one in made if one.reading == CREDITABLE_RR.name}
    requested = _in_base_plan_events(market) if chosen else set()
    return {name for name in requested if None in chosen or name in chosen}


TARIFF = UpgradeCharges()
