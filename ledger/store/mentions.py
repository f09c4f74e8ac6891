"""The rows of the `mentions` index that some events give."""

from collections.abc import Callable, Iterable
from functools import cache
from operator import attrgetter

from ledger.events.base import Event, index_samples
from ledger.events.registry import type_named
from ledger.store.entry import Entry

# Kind, name, last day, first day, stream: the table's own order.
Mention = tuple[str, str, int, int, str]


class Samples:
    """Takes a log's events one by one, and keeps only those that add to the index."""

    def __init__(self) -> None:
        self._events: list[Event] = []
        self._seen: set[object] = set()

    def add(self, event: Event) -> None:
        if not event.indexed_by:
            if event.can_mention():
                self._events.append(event)
        elif (key := _index_key(type(event))(event)) not in self._seen:
            self._seen.add(key)
            self._events.append(event)

    def take_mentions(self) -> set[Mention]:
        """Those of the events that were added since the last time."""
        events, self._events = self._events, []
        return mentions_of(events)


def mentions_in(entries: Iterable[Entry]) -> set[Mention]:
    return mentions_of(samples_in(entries))


def samples_in(entries: Iterable[Entry]) -> Iterable[Event]:
    samples = {id(one): one for one in (e.sample for e in entries if _can_mention(e.type))}
    return index_samples(samples.values())


def mentions_of(events: Iterable[Event], only_kind: str | None = None) -> set[Mention]:
    found: set[Mention] = set()
    for event in events:
        if named := [pair for pair in event.mentions() if only_kind in (None, pair[0])]:
            stream, (first, last) = event.stream(), event.matters()
            found.update([(kind, name, last, first, stream) for kind, name in named])
    return found


@cache
def _index_key(event_type: type[Event]) -> Callable[[Event], object]:
    return attrgetter("__class__", *event_type.indexed_by)


@cache
def _can_mention(type_name: str) -> bool:
    """The others need not be read, and a close has thousands of lines."""
    known = type_named(type_name)
    return known is not None and known.can_mention()
