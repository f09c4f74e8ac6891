"""An event with its place in the log, and which events are in force."""

from collections.abc import Callable, Iterable
from functools import cache
from operator import attrgetter
from typing import Any, TypeVar, cast

import msgspec
from pydantic import ValidationError

from ledger.core.errors import RUN_VERIFY, Source, UnreadableEvent
from ledger.events.base import Event
from ledger.events.batch import BatchPosted
from ledger.events.packed import Packed
from ledger.events.registry import event_types, type_named
from ledger.events.reversal import EventReversed
from ledger.events.stored import reader_of, text_of

REVERSAL, RECORD = EventReversed.type_name, BatchPosted.type_name
E = TypeVar("E", bound=Event)
_PLACE, _TYPE = attrgetter("place"), attrgetter("type")
_FIELDS = msgspec.json.Decoder(dict[str, Any])


class Entry:
    """The library's domain event. `text` is JSON of the present version, read on first use."""

    __slots__ = (
        *("position", "type", "text", "stream", "day", "id"),
        *("_event", "kept_place", "source"),
    )
    # Set for a row of a large batch. See `ledger.store.packed`.
    pack: Packed | None = None

    def __init__(
        self, position: int, type_name: str, text: str, stream: str, day: int, event_id: str | None
    ) -> None:
        self.position = position
        self.type = type_name
        self.text = text
        self.stream = stream
        self.day = day
        self.id = event_id
        # For a replacement: the position of the event that it stems from.
        self.kept_place = 0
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

    @property
    def place(self) -> int:
        """Its rank wherever the latest holds. A correction leaves that as it was."""
        return self.kept_place or self.position

    @property
    def row(self) -> Source:
        """Where an event that is being posted comes from."""
        assert self.source is not None
        return self.source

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
            event = self._event = _checker(self.type)(decoded(self.position, self.text))
        except ValidationError as error:
            raise damaged(self.position) from error
        return event

    @property
    def data(self) -> dict[str, Any]:
        """For showing the event as it is stored. Anything that computes reads `event`."""
        return decoded(self.position, self.text)


def type_of(type_name: str) -> type[Event]:
    return type_named(type_name) or event_types()[type_name]


@cache
def _reader(type_name: str) -> Callable[[str], Event]:
    return reader_of(type_of(type_name))


@cache
def _checker(type_name: str) -> Callable[[dict[str, Any]], Event]:
    (event_type := type_of(type_name)).model_rebuild()
    return event_type.__pydantic_validator__.validate_python


def damaged(position: int) -> UnreadableEvent:
    return UnreadableEvent(position, "its fields are damaged. " + RUN_VERIFY)


def decoded(position: int, text: str) -> dict[str, Any]:
    try:
        return _FIELDS.decode(text)
    except (msgspec.DecodeError, RecursionError):
        raise damaged(position) from None


def voided(entries: Iterable[Entry]) -> dict[int | None, Entry]:
    """Each reversal among these, by the position that it voids."""
    return {entry.reverses: entry for entry in entries if entry.type == REVERSAL}


def in_force(entries: Iterable[Entry]) -> list[Entry]:
    """The entries that were not reversed, by place, without the reversals themselves."""
    ordered = sorted(entries, key=_PLACE)
    if REVERSAL not in map(_TYPE, ordered):
        return ordered
    void = voided(ordered)
    return [entry for entry in ordered if entry.type != REVERSAL and entry.position not in void]


def in_date_order(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (entry.day, entry.place))


def of_type(entries: Iterable[Entry], event_type: type[E]) -> list[tuple[Entry, E]]:
    name = event_type.type_name
    return cast("list[tuple[Entry, E]]", [(e, e.event) for e in entries if e.type == name])


def where(entry: Entry) -> str:
    """For a message: the row that it is being posted from, or else its position."""
    return str(entry.source) if entry.source else f"position {entry.position}"
