"""Entries for the rows of a large batch, which keep their packs and make nothing until asked."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, groupby, repeat
from operator import attrgetter
from typing import NamedTuple

from ledger.core.errors import Source
from ledger.events.base import Event
from ledger.events.packed import Packed
from ledger.store.entry import Entry


class _PackedEntry(Entry):
    __slots__ = ()
    _event: Event
    # These take the two slots that it does not use, which saves 16 MB for a million rows.
    pack: Packed = vars(Entry)["text"]
    at: int = vars(Entry)["source"]

    def __init__(
        self, pack: Packed, at: int, sample: Event, stream: str, day: int, event_id: str | None
    ) -> None:
        self.position = self.kept_place = 0
        self.type, self.stream, self.day, self.id = pack.type.type_name, stream, day, event_id
        self.pack, self.at, self._event = pack, at, sample

    @property
    def text(self) -> str:  # type: ignore[override]
        return self.pack.text(self.at)

    @property
    def source(self) -> Source:  # type: ignore[override]
        return self.pack.source(self.at)

    @property
    def event(self) -> Event:
        return self.pack.event(self.at)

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


class Run(NamedTuple):
    """New entries of one type, with their lines. `source` gives their file and sheet."""

    source: Source
    lines: Sequence[int]
    entries: list[Entry]


def runs_of(entries: Iterable[Entry]) -> Iterator[Run]:
    """In order, a pack at a time."""
    for pack, run in groupby(entries, attrgetter("pack")):
        if pack is None:
            yield from (Run(entry.row, [entry.row.line], [entry]) for entry in run)
        else:
            packed = list(run)
            lines = map(pack.lines.__getitem__, map(attrgetter("at"), packed))
            yield Run(pack.source(0), array("I", lines), packed)
