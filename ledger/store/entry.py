"""An event with its place in the log, and which events are in force."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import count, repeat
from operator import attrgetter
from typing import Any, TypeVar, cast

import msgspec
from pydantic import ValidationError

from ledger.core.errors import Source, UnreadableEvent
from ledger.events.base import Event
from ledger.events.packed import Packed
from ledger.events.registry import event_types, type_named
from ledger.events.reversal import EventReversed
from ledger.events.stored import reader_of, text_of

REVERSAL = EventReversed.type_name
E = TypeVar("E", bound=Event)
_POSITION, _TYPE = attrgetter("position"), attrgetter("type")
_FIELDS = msgspec.json.Decoder(dict[str, Any])


class Entry:
    """The library's domain event. `text` is JSON of the present version, read on first use."""

    __slots__ = ("_event", "day", "id", "position", "source", "stream", "text", "type")

    def __init__(
        self, position: int, type_name: str, text: str, stream: str, day: int, event_id: str | None
    ) -> None:
        self.position = position
        self.type = type_name
        self.text = text
        self.stream = stream
        self.day = day
        self.id = event_id
        # Set while the event is being posted.
        self.source: Source | None = None
        self._event: Event | None = None

    @classmethod
    def of(cls, event: Event, source: Source, target: "Entry | None" = None) -> "Entry":
        """A new entry, without a position yet. A reversal is filed with its `target`."""
        stream, day = (target.stream, target.day) if target else (event.stream(), event.day())
        entry = cls(0, event.type_name, text_of(event), stream, day, event.id)
        entry.source, entry._event = source, event
        return entry

    # The eventsourcing library's names. Positions only rise, so they serve as versions.
    @property
    def originator_id(self) -> str:
        return self.stream

    @property
    def originator_version(self) -> int:
        return self.position

    @property
    def event(self) -> Event:
        if self._event is None:
            try:
                self._event = _reader(self.type)(self.text)
            except ValidationError as error:
                raise damaged(self.position) from error
        return self._event

    @property
    def sample(self) -> Event:
        """An event with the same fields `indexed_by`, which may be quicker to get than its own."""
        return self.event

    @property
    def reverses(self) -> int | None:
        """The position that it voids, if it is a reversal."""
        if self.type != REVERSAL:
            return None
        target = cast("EventReversed", self.event).reverses
        if not isinstance(target, int):
            raise damaged(self.position)
        return target

    def rechecked(self) -> Event:
        """The event, with every field checked as if it were being posted."""
        try:
            self._event = event_types()[self.type].model_validate(self.data)
        except ValidationError as error:
            raise damaged(self.position) from error
        return self._event

    @property
    def data(self) -> dict[str, Any]:
        """For showing the event as it is stored. Anything that computes reads `event`."""
        return decoded(self.position, self.text)


class _PackedEntry(Entry):
    """A row of a pack. Its text, source and event are made when they are asked for, not kept."""

    __slots__ = ("_at", "_pack")
    _event: Event

    def __init__(
        self, pack: Packed, at: int, sample: Event, stream: str, day: int, event_id: str | None
    ) -> None:
        self.position, self.type, self.stream = 0, pack.type.type_name, stream
        self.day, self.id = day, event_id
        self._pack, self._at, self._event = pack, at, sample

    @property
    def text(self) -> str:  # type: ignore[override]
        return self._pack.text(self._at)

    @property
    def source(self) -> Source:  # type: ignore[override]
        return self._pack.source(self._at)

    @property
    def event(self) -> Event:
        return self._pack.event(self._at)

    @property
    def sample(self) -> Event:
        return self._event

    def rechecked(self) -> Event:
        return self.event


def entries_of(rows: Iterable[tuple[Source, Event | Packed]]) -> Iterator[Entry]:
    """Like `Entry.of`, for a draft's events. Packed rows share their streams' names and days."""
    streams: dict[int, str] = {}
    days: dict[int, int] = {}
    for source, event in rows:
        if not isinstance(event, Packed):
            yield Entry.of(event, source)
            continue
        samples, ids = event.samples, event.ids or repeat(None)
        named = [streams.get(id(s)) or streams.setdefault(id(s), s.stream()) for s in samples]
        dated = map(days.setdefault, event.days, event.days)
        yield from map(_PackedEntry, repeat(event), count(), samples, named, dated, ids)


@cache
def _reader(type_name: str) -> Callable[[str], Event]:
    return reader_of(type_named(type_name) or event_types()[type_name])


def damaged(position: int) -> UnreadableEvent:
    return UnreadableEvent(position, "its fields are damaged. Run `gridledger verify`.")


def decoded(position: int, text: str) -> dict[str, Any]:
    try:
        return _FIELDS.decode(text)
    except (msgspec.DecodeError, RecursionError):
        raise damaged(position) from None


def voided(entries: Iterable[Entry]) -> dict[int | None, Entry]:
    """Each reversal among these, by the position that it voids."""
    return {entry.reverses: entry for entry in entries if entry.type == REVERSAL}


def in_force(entries: Iterable[Entry]) -> list[Entry]:
    """The entries that were not reversed, oldest first, without the reversals themselves."""
    ordered = sorted(entries, key=_POSITION)
    if REVERSAL not in map(_TYPE, ordered):
        return ordered
    void = voided(ordered)
    return [entry for entry in ordered if entry.type != REVERSAL and entry.position not in void]


def in_date_order(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (entry.day, entry.position))


def of_type(entries: Iterable[Entry], event_type: type[E]) -> list[tuple[Entry, E]]:
    name = event_type.type_name
    return cast("list[tuple[Entry, E]]", [(e, e.event) for e in entries if e.type == name])


def where(entry: Entry) -> str:
    """For a message: the row that it is being posted from, or else its position."""
    return str(entry.source) if entry.source else f"position {entry.position}"
