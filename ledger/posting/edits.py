"""Rows that are new to the ledger, but look like a posted event that someone has edited.

A posted event is a candidate only if no row of the batch repeats it. Two events that both have ids
are never taken for each other.
"""

import datetime as dt
from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from itertools import pairwise
from shlex import quote
from typing import NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import Source, quoted
from ledger.core.streams import kind_of
from ledger.events import row_marks
from ledger.events.base import PARTY_FIELDS, Event
from ledger.events.fields import Kind
from ledger.posting.repeats import Sorted, said
from ledger.store.aggregate import aggregate_type
from ledger.store.entry import Entry, in_force
from ledger.store.view import LogView

_AMEND = Answer("--amend", "replaces the posted event with this row")


class Edit(NamedTuple):
    """`rivals` counts the other posted events that the row resembles as closely."""

    old: Entry
    new: Entry
    rivals: int = 0

    @property
    def source(self) -> Source:
        assert self.new.source is not None
        return self.new.source

    def changes(self) -> dict[str, tuple[object, object]]:
        old, new = said(self.old), said(self.new)
        return {n: (old.get(n), new.get(n)) for n in old | new if old.get(n) != new.get(n)}

    def told(self, *without: str) -> str:
        """Such as "amount was 500.00 and is 550.00"."""
        changes = (pair for pair in self.changes().items() if pair[0] not in without)
        return "; ".join(_change(name, *values) for name, values in changes)

    def marks(self) -> dict[str, bool]:
        return row_marks.compared(self.new.event.row_marks, self.old.event.row_marks)


def _change(name: str, old: object, new: object) -> str:
    if isinstance(old, list) and isinstance(new, list):
        old, new = [r for r in old if r not in new], [r for r in new if r not in old]
        return f"{name} were {_shown(old)} and are {_shown(new)}"
    return f"{name} was {_shown(old)} and is {_shown(new)}"


def _shown(value: object) -> str:
    if isinstance(value, list):
        rows = [" ".join(f"{k}={v}" for k, v in row.items()) for row in value[:5]]
        return f"({', '.join(rows)}{', ...' * (len(value) > 5)})"
    plain = isinstance(value, int) or str(value).strip("-.:0123456789T") == ""
    return "blank" if value is None else str(value) if plain else quoted(value)


class EditFinder:
    """Pairs rows with posted events, on the strongest evidence first."""

    def __init__(self, log: LogView, rows: Iterable[Entry], taken: Iterable[int]) -> None:
        """`taken` has the positions of the events that the batch repeats or reverses."""
        self._log, self._taken = log, set(taken)
        self._rows = dict.fromkeys(rows)
        self.edits: list[Edit] = []

    def search(self, entries: Sequence[Entry], found: Sorted, named: Collection[str]) -> None:
        """`entries` are all the batch's rows. An event of a `named` type is its stream's only."""
        same_day = []
        if found.stored:
            days = {(row.stream, row.day) for row in self._rows}
            same_day = in_force(old for old in found.stored if (old.stream, old.day) in days)
        self._pair(same_day, _but_for_labels)
        self._pair(self._on_swapped_days(), _but_for_labels, _swapped_back)
        if found.skipped:
            self._between_repeats(entries, {row.source: row.position for row in found.skipped})
        self._pair(same_day, _gist)
        if streams := {row.stream for row in self._rows if named and row.type in named}:
            posted = [old for old in self._log.streams(streams) if old.type in named]
            self._pair(posted, lambda entry: (entry.type, entry.stream))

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
                self._take(Edit(among.popleft(), row, len(among) * (key is not _but_for_labels)))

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

    def _between_repeats(self, entries: Sequence[Entry], positions: dict[Source, int]) -> None:
        """A file that is posted again keeps its order, so a row's neighbours show what it was."""
        for pair in pairwise(entries):
            for step, (repeat, row) in ((1, pair), (-1, pair[::-1])):
                if row not in self._rows or repeat.source not in positions:
                    continue
                position = positions[repeat.source] + step
                old = None if position in self._taken else self._log.entry(position)
                if old is None or old.type != row.type or (old.id and row.id):
                    continue
                edit, pair_of = Edit(old, row), map(self._log.record, (position, position - step))
                # What came in another batch was never a row of this file.
                if len({record and record.recorded_at for record in pair_of}) > 1:
                    continue
                if len(edit.changes().keys() - {"id", "note"}) == 1 and stands(self._log, old):
                    self._take(edit)


def stands(log: LogView, entry: Entry) -> bool:
    """Whether a posted event is in force."""
    same_day = log.streams([entry.stream], entry.day, entry.day)
    return any(other.position == entry.position for other in same_day)


def _but_for_labels(entry: Entry) -> Hashable:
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


def _gist(entry: Entry) -> Hashable:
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


def doubt_about(edit: Edit, log: LogView) -> Doubt | None:
    """None where a new figure does no harm: it replaces the old one, or a check refuses it."""
    old, new, changed = edit.old, edit.new, edit.changes().keys()
    stake, posted = new.event.at_stake(), f"the {old.type} at position {old.position}"
    if not changed:
        if not (column := next((key for key, same in edit.marks().items() if not same), None)):
            return None
        kind = DoubtKind.LOOK_ALIKE
        cause = f"It is just like {posted}, but the ignored column {quoted(column)} differs."
        answers = [
            Answer(f"--column {quote(f'id={column}')}", "tells rows apart by that column"),
            Answer(f"--ignore {quote(column)}", "takes them for one, and skips this row"),
        ]
    elif (
        stake is not None or _is_swap(edit) or (changed <= {"note"} and not _is_restated(old, log))
    ):
        kind = DoubtKind.SEEN_BEFORE
        cause = f"It matches {posted}, except that its {edit.told()}."
        answers = [_AMEND, Answer(f"--skip {kind}", "leaves this row out")]
    else:
        return None
    return Doubt(kind, edit.source, "", cause, stake, answers, "posts it as a second event")


def _is_restated(old: Entry, log: LogView) -> bool:
    """Where events need no history, the last one holds. So saying that again changes nothing."""
    if aggregate_type(kind_of(old.stream)).needs_history:
        return False
    alike = (e for e in log.streams([old.stream], old.day, old.day) if _gist(e) == _gist(old))
    return said([*alike][-1], "id", "note") == said(old, "id", "note")


def _is_swap(edit: Edit) -> bool:
    return "date" in edit.changes() and _swapped(edit.new.day) == edit.old.day


def on_other_sheets(entries: Sequence[Entry], new: Collection[Entry]) -> Iterator[Doubt]:
    """A workbook may list a payment under its month, and again on a sheet of them all."""
    first: dict[Hashable, Entry] = {}
    fresh = set(new)
    for entry in entries:
        assert entry.source is not None
        other = first.setdefault((entry.source.file, _but_for_labels(entry)), entry)
        assert other.source is not None
        if other.source.sheet == entry.source.sheet or (other.id and entry.id):
            continue
        stake: Decimal | None = entry.event.at_stake()
        if fresh & {entry, other} and stake is not None:
            repeat, kept = (entry, other) if entry in fresh else (other, entry)
            assert repeat.source is not None
            yield Doubt(
                DoubtKind.SEEN_BEFORE,
                repeat.source,
                "",
                f"The same {entry.type} is at {kept.source}.",
                stake,
                [Answer(f"--skip {DoubtKind.SEEN_BEFORE}", "leaves this row out")],
                "posts both",
            )
