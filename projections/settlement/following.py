"""Settling an upgrade at one position after another, as `steps` does for hundreds of events.

A reservation for March 2019 leaves every checkpoint through 2018 as it was. So the settlement
resumes from December 2018, and the one service that is read again is that reservation.
"""

import copy
import datetime as dt
from collections.abc import Collection

from ledger.core.days import NEVER
from ledger.crediting.events import PAYMENTS, SERVICE
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.model import Service
from ledger.crediting.rules.settlement import Checkpoint, Settlement
from ledger.store.view import LogView
from projections.settlement.inputs import Market
from projections.settlement.settle import settle
from projections.settlement.staleness import touched


class FollowingMarket(Market):
    """It keeps the services that it reads, and the checkpoints that it passes, in memory."""

    def __init__(self, log: LogView, as_of: dt.date) -> None:
        super().__init__(log, as_of)
        self._as_of = as_of
        self._services: dict[str, Service | None] = {}
        self._checkpoints: dict[str, list[Checkpoint]] = {}
        self._named_services = log.names("service")

    def at(self, position: int) -> "FollowingMarket":
        """The market at a later position, with all that the events in between left as it was."""
        log = self.log.at(position)
        changes = log.changes_since(self.log.position)
        streams = {stream for stream, _, _ in changes if not PAYMENTS.holds(stream)}
        services = SERVICE.names_in(streams)
        # A service bears on an upgrade's terms only where a study or a resource names it.
        if len(services) == len(streams) and services.isdisjoint(self._named_services):
            later = copy.copy(self)
            later.log = log
            later._services = {n: one for n, one in self._services.items() if n not in services}
        else:
            later = FollowingMarket(log, self._as_of)
        stale = touched(later, changes, self.log.position) if self._checkpoints else {}
        later._checkpoints = {
            name: [one for one in passed if one.day < stale.get(name, NEVER)]
            for name, passed in self._checkpoints.items()
        }
        return later

    def totals(self, upgrade: str) -> dict[str, Totals]:
        """Each account on the market's day."""
        passed = self._checkpoints.setdefault(upgrade, [])

        def finish(settlement: Settlement) -> dict[str, Totals]:
            passed.extend(settlement.checkpoints)
            return settlement.totals()

        starts = {upgrade: passed[-1]} if passed else {}
        return settle(self, [upgrade], self.day, finish, starts)[upgrade]

    def _read(self, names: Collection[str]) -> dict[str, Service | None]:
        if unread := set(names) - self._services.keys():
            self._services |= dict.fromkeys(unread) | super()._read(unread)
        return {name: self._services[name] for name in sorted(names)}
