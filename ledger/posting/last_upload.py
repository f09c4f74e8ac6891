"""Finding how a table stood when it was last uploaded.

A row of today's file leads to an event, by its content or its id. That event leads to the latest
kept table that had a row for it, whatever the file was called. If no table is kept, because an
earlier release posted it or the ledger was restored from a bare log, the events that came with it
stand in.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ledger.core.errors import Source
from ledger.events.batch import POST
from ledger.events.row_marks import FIELD, unmarked
from ledger.events.stored import reader_of, text_of
from ledger.store.entry import Entry, type_of
from ledger.store.sources import KeptRows, KeptTable
from ledger.store.view import LogView


@dataclass(eq=False, slots=True)
class LastRow:
    """A row as it was last uploaded. `event` has been corrected since if it has a later version."""

    event: Entry
    # The row in an event's stored form. It may differ from its event, as after a correction.
    text: str
    # Which table has it. The kept ones count up from 0, newest first, and the others are negative.
    table: int
    marks: str | None = None
    source: Source | None = None
    # For an edit that was left out: the row before that.
    text_before: str | None = None

    @property
    def row(self) -> Entry:
        """As the ledger last took it."""
        text = self.text_before or self.text
        if text == self.event.text:
            return self.event
        return Entry.of(reader_of(type_of(self.event.type))(text), Source("the last upload"))


class _Kept(NamedTuple):
    position: int
    table: KeptTable
    rows: KeptRows


class LastRows:
    """For one type of event. It reads the kept tables newest first, as far back as it must.

    An event and its corrections share a *place*, which is the position of the first of them.
    """

    def __init__(self, log: LogView, type_name: str) -> None:
        self._log, self._type = log, type_name
        self._older = log.sources.tables(type_name)
        # The last position of the oldest batch whose table has been read.
        self._reached = log.position
        self._tables: list[_Kept] = []
        # By place: the number of the latest table with a row for it, and the index of that row.
        self._latest: dict[int, tuple[int, int]] = {}

    def rows_around(self, events: Collection[Entry], sheets: Collection[str]) -> dict[int, LastRow]:
        """By place: the rows of these events, and the others of their tables.

        `sheets` are those of today's file. Their namesakes beside those tables count too.
        """
        whole = bool(sheets)
        kept = {event.place: at for event in events if (at := self._find(event.place))}
        # By place, the shared table that has a row for it.
        tables = {place: number for place, (number, _) in kept.items()}
        for number in sorted(set(tables.values())) if whole else ():
            positions_in = (p for one in self._beside(number, sheets) for p in one.rows.positions)
            for place in map(self._log.batches.place_of, positions_in):
                kept[place] = self._latest[place]
                tables.setdefault(place, number)
        positions = {self._tables[number].rows.positions[at] for number, at in kept.values()}
        known = {event.position: event for event in events}
        known |= {e.position: e for e in self._log.entries_at(positions - known.keys())}
        rows = {place: self._kept_row(*at, known, tables[place]) for place, at in kept.items()}
        unkept = [event for event in events if event.place not in rows]
        for event, table in self._posted_with(unkept, whole):
            if event.place not in rows and not self._find(event.place):
                rows[event.place] = self._in_place_of_a_row(event, table)
        return rows

    def row_of(self, event: Entry) -> LastRow:
        return self.rows_around([event], ())[event.place]

    def had_unproven_dates(self, event: Entry) -> bool:
        """An earlier release did not record that, so any of its dates may have been misread."""
        if at := self._find(event.place):
            return self._tables[at[0]].rows.has_unproven_dates
        return not self._log.batches.is_recorded(event.place)

    def _beside(self, number: int, sheets: Collection[str]) -> list[_Kept]:
        own = self._tables[number]
        while self._reached >= own.position:
            self._read_next()
        return [
            one
            for one in self._tables
            if (one.position, one.table.sha256) == (own.position, own.table.sha256)
            if one is own or one.table.sheet in sheets
        ]

    def _find(self, place: int) -> tuple[int, int] | None:
        while place not in self._latest and self._reached >= place:
            self._read_next()
        return self._latest.get(place)

    def _read_next(self) -> None:
        self._reached, table = next(self._older, (0, None))
        if table is not None:
            rows, place_of = table.rows(), self._log.batches.place_of
            for index, position in enumerate(rows.positions):
                self._latest.setdefault(place_of(position), (len(self._tables), index))
            self._tables.append(_Kept(self._reached, table, rows))

    def _kept_row(self, number: int, index: int, events: dict[int, Entry], shared: int) -> LastRow:
        _, table, rows = self._tables[number]
        event = events[rows.positions[index]]
        text = table.texts.get(event.position) or self._as_a_row(event)
        source = Source(table.file, rows.lines[index], table.sheet)
        last = LastRow(event, text, shared, rows.marks[index] if rows.marks else None, source)
        if event.position in rows.left_out:
            last.text_before = self._in_place_of_a_row(event, shared).text
        return last

    def _posted_with(self, events: list[Entry], whole: bool) -> Iterator[tuple[Entry, int]]:
        """The events themselves first, and then the others, each with a number for its table."""
        tables: dict[int, int] = {}
        for event in events:
            if event.position not in tables:
                together = self._log.batches.posted_with(event.position) if whole else ()
                tables |= dict.fromkeys([event.position, *together], -event.position)
            yield event, tables[event.position]
        others = self._log.entries_at(tables.keys() - {event.position for event in events})
        yield from ((one, tables[one.position]) for one in others if one.type == self._type)

    def _in_place_of_a_row(self, event: Entry, table: int) -> LastRow:
        """The latest version that came from a row, which one made by `correct` did not."""
        batches = self._log.batches
        if len(positions := batches.versions_of(event.position)) > 1:
            posted = [position for position in positions if batches.action_of(position) == POST]
            (event,) = self._log.entries_at(posted[-1:]) or [event]
        marks = event.event.row_marks if FIELD in event.text else None
        return LastRow(event, self._as_a_row(event), table, marks)

    def _as_a_row(self, event: Entry) -> str:
        """A row goes on having the first id, where its event has a later version of that."""
        first = self._log.entry(event.place) if event.id and event.kept_place else None
        batches = self._log.batches
        if first is None or batches.replaces[event.position] not in batches.id_passed_to:
            return unmarked(event.text)
        return text_of(event.event.model_copy(update={"id": first.id, FIELD: None}))


class LastUploads(dict[str, LastRows]):
    """By the name of a type of event."""

    def __init__(self, log: LogView) -> None:
        self._log = log

    def __missing__(self, type_name: str) -> LastRows:
        return self.setdefault(type_name, LastRows(self._log, type_name))
