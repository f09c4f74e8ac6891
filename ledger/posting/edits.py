"""Rows that are new to the ledger, but look like a posted event that someone has edited.

A posted event is a candidate only if no row of the batch repeats it. Two events that both have ids
are never taken for each other.
"""

import datetime as dt
from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.events import row_marks
from ledger.events.base import PARTY_FIELDS, Event
from ledger.events.fields import Kind
from ledger.posting.changes import Changes
from ledger.posting.differences import differences, said
from ledger.posting.references import versions
from ledger.store.entry import Entry, in_force
from ledger.store.view import LogView


class Edit(NamedTuple):
    """`rivals` counts the other posted events that the row resembles as closely."""

    old: Entry
    new: Entry
    rivals: int = 0

    def changed(self) -> set[str]:
        """The names of the fields that differ."""
        return set(differences(self.old, self.new))

    def marks(self) -> dict[str, bool]:
        return row_marks.compared(self.new.event.row_marks, self.old.event.row_marks)

    def is_swap(self) -> bool:
        return "date" in self.changed() and _swapped(self.new.day) == self.old.day


def edits_in(
    changes: Changes, log: LogView, voiding: Collection[int], amending: bool
) -> list[Edit]:
    """`voiding` has the positions of the events that the batch reverses."""
    # To amend a row back is to replace its correction. A setting that goes back is a new row.
    undone = [
        row
        for row, twin in (changes.repeats if amending else ())
        if twin.position in changes.void and row.event.setting_for is None
    ]
    rows = [*changes.new, *(row for row in undone if row.id is None)]
    if not changes.repeats:
        # Only a repeat beside it can tie a row to an event of another stream.
        posted = log.existing({row.stream for row in rows})
        rows = [row for row in rows if row.stream in posted] if posted else []
    pairing = _Pairing(log, rows, [*voiding, *(twin.position for _, twin in changes.repeats)])
    pairing.search(changes, amending)

    chains = versions(log, {row.id for row in undone if row.id})
    by_id = [*changes.clashes, *((row, chains[row.id][-1]) for row in undone if row.id in chains)]
    return pairing.edits + [
        Edit(old, row)
        for row, old in by_id
        if old.source is None and old.type == row.type
        if old.position not in voiding and stands(log, old)
    ]


class _Pairing:
    """Pairs rows with posted events, on the strongest evidence first."""

    def __init__(self, log: LogView, rows: Iterable[Entry], taken: Iterable[int]) -> None:
        """`taken` has the positions of the events that the batch repeats or reverses."""
        self._log, self._taken = log, set(taken)
        self._rows = dict.fromkeys(rows)
        self.edits: list[Edit] = []

    def search(self, changes: Changes, amending: bool) -> None:
        if not self._rows:
            return
        days = {(row.stream, row.day) for row in self._rows}
        same_day = in_force(old for old in changes.stored if (old.stream, old.day) in days)
        self._pair(same_day, but_for_labels)
        self._pair(self._on_swapped_days(), but_for_labels, _swapped_back)
        if changes.repeats:
            self._beside_repeats(changes)
        self._pair(same_day, _content_key)
        named = [row for row in self._rows if row.sample.once_in_its_stream] if amending else []
        if named:
            posted = self._log.streams({row.stream for row in named})
            only = (old for old in posted if old.event.once_in_its_stream)
            self._pair(only, lambda entry: (entry.type, entry.stream))

    def _pair(
        self,
        posted: Iterable[Entry],
        key: Callable[[Entry], Hashable],
        row_key: Callable[[Entry], Hashable] | None = None,
    ) -> None:
        # By key, then by whether they have ids.
        spare: dict[Hashable, tuple[deque[Entry], deque[Entry]]] = {}
        streams = set()
        for old in posted:
            if old.position not in self._taken and old.event.from_desk:
                spare.setdefault(key(old), (deque(), deque()))[old.id is not None].append(old)
                streams.add(old.stream)
        for row in [row for row in self._rows if row.stream in streams] if spare else ():
            plain, with_ids = spare.get((row_key or key)(row), (deque(), deque()))
            if among := plain or (None if row.id else with_ids):
                old = among.popleft()
                self._take(Edit(old, row, 0 if key is but_for_labels else len(among)))

    def _take(self, edit: Edit) -> None:
        # A column that is now the id, and was ignored before, tells two events apart.
        if edit.new.id is None or all(edit.marks().values()):
            self._taken.add(edit.old.position)
            del self._rows[edit.new]
            self.edits.append(edit)

    def _on_swapped_days(self) -> Iterator[Entry]:
        streams: dict[Day, set[str]] = {}
        for row in self._rows:
            if day := _swapped(row.day):
                streams.setdefault(day, set()).add(row.stream)
        stored = self._log.existing(set[str]().union(*streams.values())) if streams else set()
        for day, some in streams.items():
            yield from self._log.streams(some & stored, day, day) if some & stored else ()

    def _beside_repeats(self, changes: Changes) -> None:
        """A file that is posted again keeps its order. So a row next to a repeat may be an edit of
        the event that came from the next row of that file."""
        twins = dict(changes.repeats)
        for pair in pairwise(changes.rows):
            for step, (repeat, row) in ((1, pair), (-1, pair[::-1])):
                if row not in self._rows or repeat not in twins or twins[repeat].source:
                    continue
                position = twins[repeat].position + step
                old = None if position in self._taken else self._log.entry(position)
                if old is None or old.type != row.type or (old.id and row.id):
                    continue
                edit = Edit(old, row)
                if (
                    len(edit.changed() - {"id", "note"}) == 1
                    and row.event.setting_for is None
                    and self._log.batches.came_together(position, position - step)
                    and stands(self._log, old)
                ):
                    self._take(edit)


def stands(log: LogView, entry: Entry) -> bool:
    """Whether a posted event is in force."""
    same_day = log.streams([entry.stream], entry.day, entry.day)
    return any(other.position == entry.position for other in same_day)


def but_for_labels(entry: Entry) -> Hashable:
    return entry.type, str(said(entry, "id", "note"))


def _swapped_back(entry: Entry) -> Hashable:
    day, fields = _swapped(entry.day), said(entry, "id", "note")
    return day and (entry.type, str(fields | {"date": date_of(day).isoformat()}))


@cache
def _swapped(day: Day) -> Day | None:
    """3 April for 4 March."""
    if not dt.date.min.toordinal() < day < dt.date.max.toordinal():
        return None
    date = date_of(day)
    if date.day > 12 or date.day == date.month:
        return None
    return date.replace(month=date.day, day=date.month).toordinal()


def _content_key(entry: Entry) -> Hashable:
    """Who, what and when, without the figures."""
    event = entry.event
    return entry.type, entry.stream, entry.day, *(getattr(event, n) for n in _names(type(event)))


@cache
def _names(event_type: type[Event]) -> list[str]:
    figures = {Kind(name) for name in ("money", "number", "factor", "percent", "text")}
    return [
        name
        for name, field in event_type.model_fields.items()
        if name in PARTY_FIELDS
        or (
            field.is_required()
            and not any(isinstance(hint, Kind) and hint in figures for hint in field.metadata)
            and not str(field.annotation).startswith("tuple")
        )
    ]
