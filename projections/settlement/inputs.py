"""Reading from the log just what bears on some upgrades, as of one day."""

import datetime as dt
from bisect import insort
from collections.abc import Callable, Collection
from functools import lru_cache, partial
from operator import itemgetter

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day, date_of
from ledger.core.errors import require_known
from ledger.core.progress import tracked
from ledger.core.streams import name_of
from ledger.core.wording import Run
from ledger.crediting.aggregates.payments import paid_by_hand, payments_in
from ledger.crediting.aggregates.routes import posted_factors
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.study import Studies, studies_in
from ledger.crediting.aggregates.upgrade import UpgradeAggregate, every_upgrade
from ledger.crediting.events import (
    BY_POINTS,
    ROUTED,
    SERVICE,
    STUDY,
)
from ledger.crediting.rules import routes
from ledger.crediting.rules.funding import loading_mw
from ledger.crediting.rules.model import Payment, Service, Upgrade
from ledger.crediting.rules.opening import Opening, StatedAccount
from ledger.cutover.old_books import cutover_day, starts_later, stated_accounts
from ledger.factors.aggregates import MissingFactor
from ledger.interest.aggregates import rates_in
from ledger.store.view import LogView, once_a_view
from ledger.subledger.returns import taken_back
from projections.report.names import party_named
from projections.report.options import report_day, today

# An event as read takes several times the memory of the Service made from it.
_SERVICES_AT_ONCE = 1000


def require_upgrade(name: str, known: Collection[str]) -> None:
    require_known("upgrade", name, known, Run("net-rr") + " shows them.")


@once_a_view
def _upgrades_by_day(log: LogView) -> Callable[[Day], dict[str, Upgrade]]:
    """A month's work asks for a few days many times, and a catch-up for hundreds of days once."""

    @lru_cache(maxsize=4)
    def as_of(day: Day) -> dict[str, Upgrade]:
        read = (state.as_upgrade(log, day) for state in every_upgrade(log).values())
        return {upgrade.name: upgrade for upgrade in read if upgrade is not None}

    return as_of


class Market:
    """Upgrades, studies and rates as of `day`. Services and payments are read on demand.

    With no `as_of` that is today, or for figures that need interest, the last day that has a rate.
    """

    def __init__(
        self, log: LogView, as_of: dt.date | None = None, *, needs_rate: bool = True
    ) -> None:
        self.log = log
        self.rates = rates_in(log)
        self.cutover = cutover_day(log)
        self.day, self.notes = report_day(as_of, self.rates if needs_rate else None, self.cutover)
        self.notes += starts_later(log, self.day)
        self.fell_back = as_of is None and self.day < today()

    @property
    def day_in_a_title(self) -> str:
        why = (
            "the cut-over"
            if self.day > self.rates.last_day
            else "the last day with an interest rate"
        )
        return f"{date_of(self.day)}, {why}" if self.fell_back else str(date_of(self.day))

    @cached_property
    def studies(self) -> Studies:
        return studies_in(self.log)

    @cached_property
    def upgrade_states(self) -> dict[str, UpgradeAggregate]:
        """With all their events, whatever the dates."""
        return every_upgrade(self.log)

    @cached_property
    def upgrades(self) -> dict[str, Upgrade]:
        return _upgrades_by_day(self.log)(self.day)

    def select(self, upgrade: str | None, party: str | None) -> tuple[list[str], str | None]:
        """The upgrades to report on, by name, and the party as the ledger spells it."""
        names = set(self.upgrades)
        if upgrade is not None:
            require_upgrade(upgrade, self.upgrade_states)
            names &= {upgrade}
        if party is not None:
            party = party_named(self.log, party)
            names &= self._upgrades_of(party)
        return sorted(names), party

    def services(self, upgrades: Collection[str], first: Day = ALWAYS) -> dict[str, list[Service]]:
        """By upgrade: the long-term services that load it, and others that run from `first` on.

        A service between two points is there for every upgrade.
        """
        loading: dict[str, set[str]] = {
            upgrade: set(self.studies.services_on.get(upgrade, ())) for upgrade in upgrades
        }
        for upgrade, stream in self.log.naming("upgrade", upgrades, first, self.day):
            if SERVICE.holds(stream):
                loading[upgrade].add(name_of(stream))
        by_points = self._by_points(first) if upgrades else set()
        read = self._read(by_points.union(*loading.values()))
        routed = [service for service in read.values() if service and service.route]
        found = {}
        for name, names in loading.items():
            found[name] = [one for s in sorted(names) if (one := read.get(s)) and not one.route]
            if routed and (terms := self.upgrades.get(name)):
                found[name] += [routes.with_impact(service, terms) for service in routed]
        return found

    def loaded_by_points(self, party: str) -> set[str]:
        """The upgrades that the party's services load by their points, or lack a factor on."""
        if not (names := self._by_points(ALWAYS)):
            return set()
        own = SERVICE.names_in(self.log.streams_naming("party", [party]))
        read = self._read(names & own).values()
        services = [one for one in read if one and one.route and one.customer == party]
        return {
            name
            for name, upgrade in self.upgrades.items()
            if any(self.loads_by_points(service, upgrade) for service in services)
        }

    def loads_by_points(self, service: Service, upgrade: Upgrade) -> bool:
        if service.route is None:
            return False
        days = routes.deciding_days(service, upgrade, self.day)
        try:
            factors = (service.route.factor(upgrade.name, day) for day in days)
            return any(loading_mw(factor, upgrade.device) for factor in factors)
        except MissingFactor:
            return True

    def _by_points(self, first: Day) -> set[str]:
        """At least the services between two points that matter from `first` on."""
        streams = self.log.streams_naming(ROUTED, [BY_POINTS], first, self.day)
        names = SERVICE.names_in(streams)
        if len(names) < len(streams):
            names |= {name for name, request in self.studies.requests.items() if request.route}
        return names

    def _read(self, names: Collection[str]) -> dict[str, Service | None]:
        wanted, requests, posted = sorted(names), self.studies.requests, posted_factors(self.log)
        read: dict[str, Service | None] = {}
        for start in tracked("Reading services", range(0, len(wanted), _SERVICES_AT_ONCE)):
            some = wanted[start : start + _SERVICES_AT_ONCE]
            page = self.log.get_each(ServiceAggregate, some, self.day)
            read |= {name: state.as_service(requests, posted) for name, state in page.items()}
        return read

    def payments(self, upgrade: str, first: Day = ALWAYS) -> list[Payment]:
        """In order of date. What a returned sum takes back is a negative payment."""
        first = max(first, self.cutover + 1)
        payments = payments_in(self.log, upgrade, first, self.day)
        for (day, flow, _, cents), is_charge, position in taken_back(self.log):
            if flow.item == upgrade and not is_charge and first <= day <= self.day:
                payment = day, flow.payee, flow.payer or None, cents, position
                insort(payments, payment, key=itemgetter(0))
        return payments

    def paid_by_hand(self, upgrade: str, payee: str, last: Day) -> int:
        """The cents that it received through a day, apart from payouts and `pay`."""
        stated = stated_accounts(self.log, upgrade).get(payee, StatedAccount())
        since = paid_by_hand(self.log, upgrade, self.cutover + 1, last)
        return stated.received_by_hand + since[payee]

    def opening(self, upgrade: str) -> Opening | None:
        """None for an upgrade whose whole history is in the log."""
        if self.cutover < self.upgrades[upgrade].funded_on:
            return None
        return Opening(self.cutover, partial(stated_accounts, self.log, upgrade))

    def _upgrades_of(self, party: str) -> set[str]:
        """At least those on which the party can have an account."""
        streams = self.log.streams_naming("party", [party], NEVER)
        direct = [stream for stream in streams if not STUDY.holds(stream)]
        names = {name for name, _ in self.log.named_in("upgrade", direct)}
        for request in self.studies.requests.values():
            if request.customer == party:
                names.update(request.impacts_mw)
        return names | self.loaded_by_points(party)
