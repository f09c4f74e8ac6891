"""A path's own events, its schedules, and a service's rollover."""

from ledger.atc import events as atc
from ledger.core.caching import cached_property
from ledger.core.days import Day
from ledger.core.names import folded
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry
from ledger.store.view import LogView, once_a_view


class PathAggregate(Aggregate, kind=atc.PATH):
    @cached_property
    def ratings(self) -> list[tuple[Entry, atc.PathRated]]:
        return self.events(atc.PathRated)

    @cached_property
    def set_asides(self) -> set[str]:
        return {event.set_aside for _, event in self.events(atc.CapacitySetAside)}


def spellings_of(log: LogView, path: str) -> list[str]:
    """A path's case does not matter, but earlier releases stored it as it was typed."""
    return _spellings(log).get(folded(path), [path])


@once_a_view
def _spellings(log: LogView) -> dict[str, list[str]]:
    names = {*log.stream_names(atc.PATH), *log.names("path")}
    names.update(atc.PATH.names_in(log.pending_by_stream))
    spellings: dict[str, list[str]] = {}
    for name in sorted(names):
        spellings.setdefault(folded(name), []).append(name)
    return spellings


@once_a_view
def path_in(log: LogView, name: str) -> PathAggregate:
    """With the events of all its spellings."""
    streams = [*map(atc.PATH.of, spellings_of(log, name))]
    return PathAggregate.of(atc.PATH.of(name), log.history(streams))


class SchedulesAggregate(Aggregate, kind=atc.SCHEDULES):
    needs_history = False


class RolloverAggregate(Aggregate, kind=atc.ROLLOVER):
    def is_decided(self, today: Day, log: LogView) -> bool:
        """A notice counts from its day, and a renewal once the log has its service."""
        return any(entry.day <= today for entry, _ in self.events(atc.RolloverDeclined)) or any(
            log.get(ServiceAggregate, event.renewal).commencements
            for _, event in self.events(atc.RolloverExercised)
        )
