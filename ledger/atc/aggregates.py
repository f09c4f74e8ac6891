"""A path's own events, its schedules, and a service's rollover."""

from ledger.atc import events as atc
from ledger.core.caching import cached_property
from ledger.core.days import Day
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry
from ledger.store.view import LogView


class PathAggregate(Aggregate, kind=atc.PATH):
    @cached_property
    def ratings(self) -> list[tuple[Entry, atc.PathRated]]:
        return self.events(atc.PathRated)

    @cached_property
    def set_asides(self) -> set[str]:
        return {event.set_aside for _, event in self.events(atc.CapacitySetAside)}


class SchedulesAggregate(Aggregate, kind=atc.SCHEDULES):
    needs_history = False


class RolloverAggregate(Aggregate, kind=atc.ROLLOVER):
    def is_decided(self, today: Day, log: LogView) -> bool:
        """A notice counts from its day, and a renewal once the log has its service."""
        return any(entry.day <= today for entry, _ in self.events(atc.RolloverDeclined)) or any(
            log.get(ServiceAggregate, event.renewal).commencements
            for _, event in self.events(atc.RolloverExercised)
        )
