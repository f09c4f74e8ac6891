"""Very numerous events, held in a fraction of the memory that their models take.

A batch may have a million payments. Each is checked as a model when it is read. After that it is
kept as its stored text, beside a sample: one event for all that the index cannot tell apart.
"""

from array import array
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import accumulate, groupby
from operator import attrgetter
from typing import Any

from ledger.core.errors import Source
from ledger.events.base import Event, row_type
from ledger.events.stored import reader_of, text_of

Samples = dict[Hashable, Event]
# Past this many events, a batch is packed wherever it has a few of a kind together.
_LARGE_BATCH = 5000
_FEWEST_PACKED = 4
# Python has one object for each number up to this, so a row's place in its pack costs nothing.
_MOST_PACKED = 256


class Packed:
    """Neighbouring rows of one file or sheet, all of one type that has `indexed_by`."""

    __slots__ = ("_ends", "_first", "_text", "days", "ids", "lines", "samples", "type")

    def __init__(self, rows: Sequence[tuple[Source, Event]], known: Samples) -> None:
        """`known` has the samples of the batch so far, and gets the new ones."""
        sources, events = zip(*rows, strict=True)
        self.type: type[Event] = type(events[0])
        keys = map(attrgetter("__class__", *self.type.indexed_by), events)
        self.samples: list[Event] = list(map(known.setdefault, keys, events))
        self.days = array("i", map(self.type.day, events))
        ids = [event.id for event in events]
        self.ids: list[str | None] | None = ids if any(ids) else None
        texts = list(map(text_of, events))
        self._text, self._ends = "".join(texts), array("I", [0, *accumulate(map(len, texts))])
        self._first: Source = sources[0]
        self.lines = array("I", [source.line for source in sources])

    @classmethod
    def alone(cls, source: Source, event: Event, heavy: str) -> "Packed":
        """One event with a long list, which its sample goes without. No check may read that."""
        pack = cls([(source, event)], {})
        pack.samples = [event.model_copy(update={heavy: ()})]
        return pack

    def __iter__(self) -> Iterator[tuple[Source, Event]]:
        return ((self.source(at), self.event(at)) for at in range(len(self.samples)))

    def text(self, at: int) -> str:
        return self._text[self._ends[at] : self._ends[at + 1]]

    def event(self, at: int) -> Event:
        return reader_of(self.type)(self.text(at))

    def source(self, at: int) -> Source:
        return Source(self._first.file, self.lines[at], self._first.sheet)


class Packer:
    """Packs one batch's events as they are added."""

    def __init__(self) -> None:
        # How many of the items have been through `pack`.
        self._settled = 0
        self._samples: Samples = {}

    def pack(self, items: list[tuple[Source, Event | Packed]]) -> None:
        """Pack the events added since the last time. The items before them keep their places."""
        if self._settled >= _LARGE_BATCH and len(items) > self._settled:
            items[self._settled :] = self._packed(items[self._settled :])
        self._settled = len(items)

    def pack_now_and_then(self, items: list[tuple[Source, Event | Packed]]) -> None:
        """For a loop that adds one event at a time."""
        if len(items) - self._settled >= _MOST_PACKED:
            self.pack(items)

    def _packed(self, rows: list[Any]) -> Iterator[tuple[Source, Event | Packed]]:
        for (kind, *_), run in groupby(rows, lambda r: (type(r[1]), r[0].file, r[0].sheet)):
            alike = list(run)
            if len(alike) < _FEWEST_PACKED or kind is Packed or not kind.indexed_by:
                yield from alike
                continue
            for at in range(0, len(alike), _MOST_PACKED):
                yield alike[at][0], Packed(alike[at : at + _MOST_PACKED], self._samples)


def share_field_names(event: Event) -> None:
    """Pydantic's record of which fields were given is half of an event's memory, and nothing reads
    it. Events are frozen, so all of a type can share one."""
    own, lists = _field_names(type(event))
    object.__setattr__(event, "__pydantic_fields_set__", own)
    for name, names in lists:
        for row in event.__dict__[name] or ():
            object.__setattr__(row, "__pydantic_fields_set__", names)


@cache
def _field_names(event_type: type[Event]) -> tuple[set[str], list[tuple[str, set[str]]]]:
    """Its own, and for each of its lists those of the rows."""
    parts = ((name, row_type(event_type, name)) for name in event_type.model_fields)
    lists = [(name, set(part.model_fields)) for name, part in parts if part]
    return set(event_type.model_fields), lists
