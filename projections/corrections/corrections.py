"""Telling what an event put right: "80 → 78 MW", with who, when and why.

The log holds a reversal and a replacement as two events, and their batch's record pairs them. This
puts the pair into words for the desk and the auditor. A party's words are in `viewer`.
"""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from ledger.core.caching import cached_property
from ledger.core.days import date_of
from ledger.core.streams import kind_of
from ledger.crediting.events import PAYMENTS, ServiceCommenced
from ledger.events.base import Part
from ledger.events.reversal import EventReversed
from ledger.store.entry import REVERSAL, Entry, type_of, voided
from ledger.store.mapper import Record
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.cash import CASH

_UNCOMPARED = {"id", "note", "revision", "row_marks"}
# The fields that say which row of a list it is.
_ROW_NAMES = "upgrade", "service", "customer", "hour", "account"
_UNITS = {"mw": " MW", "mwh": " MWh", "percent": "%"}
_MOST_CHANGES, _LONGEST_REASON = 6, 500

_NAMED_BY = "service", "agreement", "study", "upgrade", "quarter", "parameter", "reading", "id"

# A row of an event's list, as its naming fields and their values.
_Row = tuple[tuple[str, object], ...]


class Change(NamedTuple):
    row: _Row
    field: str
    was: object
    now: object

    @property
    def is_name(self) -> bool:
        return isinstance(self.was, str) or isinstance(self.now, str)

    def __str__(self) -> str:
        *first, last = self.field.split("_")
        unit = _UNITS.get(last, "")
        words = first if unit else [*first, "RR" if last == "rr" else last]
        words += (f"in hour {value}" if of == "hour" else f"on {value}" for of, value in self.row)
        return " ".join([*words, f"{_value(self.was)} → {_value(self.now)}{unit}"])


class Correction(NamedTuple):
    """With no `old` it is a new event, and with no `new` a plain reversal."""

    old: Entry | None
    new: Entry | None
    reversal: Entry | None = None

    @property
    def subject(self) -> Entry:
        found = self.new or self.old
        assert found is not None
        return found

    @property
    def position(self) -> int:
        return (self.reversal or self.subject).position

    @property
    def positions(self) -> tuple[int, ...]:
        return tuple(sorted(entry.position for entry in self if entry))

    @property
    def reason(self) -> str:
        event = self.reversal and self.reversal.event
        return event.reason if isinstance(event, EventReversed) else self.subject.event.note or ""

    @property
    def told(self) -> str:
        """What the desk wrote for the parties."""
        event = self.reversal and self.reversal.event
        return event.told or "" if isinstance(event, EventReversed) else ""

    def changes(self) -> list[Change]:
        if self.old is None or self.new is None:
            return []
        was, now = _flat(self.old.event), _flat(self.new.event)
        return [
            Change(*where, was.get(where), now.get(where))
            for where in (now if self.new.event.restates_rows else was | now)
            if was.get(where) != now.get(where)
        ]


class Corrections:
    def __init__(self, log: LogView) -> None:
        self._log = log
        # Entries are equal only if they are one object, so each correction is made once.
        self._undone: dict[int, Correction] = {}
        self._posted: dict[int, Correction] = {}
        self._restated: dict[str, dict[int, Entry]] = {}

    @cached_property
    def _reversals(self) -> dict[int | None, Entry]:
        """By the position that each voids."""
        return voided(
            map(self._log.entry_of, self._log.store.recorder.select_reversals(self._log.position))
        )

    def may_touch(self, record: Record) -> bool:
        """A quick way to pass over nearly every event."""
        return (
            record.type == REVERSAL
            or type_of(record.type).is_restated
            or record.position in self._reversals
            or record.position in self._log.batches.replaces
        )

    def made_by(self, record: Record) -> Correction:
        """The correction that an event is the reversal or the replacement in, or else itself."""
        entry = self._log.entry_of(record)
        old = entry.reverses or self._log.batches.replaces.get(entry.position)
        if old is not None:
            return self._undoing(old)
        if entry.position not in self._posted:
            self._posted[entry.position] = Correction(self._restated_by(entry), entry)
        return self._posted[entry.position]

    def reversing(self, record: Record) -> Correction | None:
        return self._undoing(record.position) if record.position in self._reversals else None

    def among(self, records: Iterable[Record]) -> list[Correction]:
        """Each once, in the order posted."""
        return list({one.position: one for one in map(self.made_by, records)}.values())

    def told(self, correction: Correction) -> str:
        """In sentences: what changed, who posted it and when, and why."""
        told = [self.done(named(correction.subject), correction, correction.changes())]
        if correction.reason:
            told.append(f"Reason: {sentence(correction.reason)}")
        if correction.told:
            told.append(f"The parties are told: {sentence(correction.told)}")
        return " ".join(told)

    def done(self, what: str, correction: Correction, changes: Sequence[Change]) -> str:
        record = self._log.record(correction.position)
        assert record is not None
        done = "posted" if not correction.old else "corrected" if correction.new else "reversed"
        listed = ", ".join(map(str, changes[:_MOST_CHANGES]))
        if more := changes[_MOST_CHANGES:]:
            listed += f", and {len(more):,} more"
        who_and_when = f"{record.posted_by} on {record.recorded_at[:10]}"
        return f"{what} was {done} by {who_and_when}{listed and f': {listed}'}."

    def _undoing(self, position: int) -> Correction:
        if position not in self._undone:
            new = self._log.entry(self._log.batches.replaced_by.get(position))
            old = self._log.entry(position)
            self._undone[position] = Correction(old, new, self._reversals.get(position))
        return self._undone[position]

    def _restated_by(self, entry: Entry) -> Entry | None:
        """The meter data in force that it takes the place of."""
        if not type_of(entry.type).is_restated:
            return None
        if entry.stream not in self._restated:
            earlier: dict[int, Entry] = {}
            latest: dict[tuple[str, int], Entry] = {}
            for one in sorted(self._log.history([entry.stream]), key=lambda one: one.place):
                if (one.type, one.day) in latest:
                    earlier[one.position] = latest[one.type, one.day]
                if one.position not in self._reversals:
                    latest[one.type, one.day] = one
            self._restated[entry.stream] = earlier
        return self._restated[entry.stream].get(entry.position)


@once_a_view
def corrections_in(log: LogView) -> Corrections:
    return Corrections(log)


def _flat(part: Part, row: _Row = ()) -> dict[tuple[_Row, str], object]:
    found: dict[tuple[_Row, str], object] = {}
    for name, value in part:
        if isinstance(value, tuple) and value and isinstance(value[0], Part):
            for one in value:
                found |= _flat(one, tuple((n, v) for n, v in one if n in _ROW_NAMES))
        elif name not in _UNCOMPARED and value not in (None, ()) and (name, value) not in row:
            found[row, name] = value
    return found


def _value(value: object) -> str:
    return "none" if value is None else f"{value:,f}" if isinstance(value, Decimal) else str(value)


def sentence(text: str) -> str:
    text = text[:_LONGEST_REASON]
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."


def named(entry: Entry, by_fields: Sequence[str] = _NAMED_BY) -> str:
    """Such as "Service NITS-A, dated 2007-01-01,"."""
    event = entry.event
    name = next((f" {name}" for field in by_fields if (name := getattr(event, field, None))), "")
    if entry.type == ServiceCommenced.type_name:
        kind = "Service"
    else:
        words = re.sub("(?<=[a-z])(?=[A-Z])", " ", entry.type).lower().replace("rto ", "RTO ")
        kind = f"The entry “{words}”{' for' if name else ''}"
    when = getattr(event, "month", None) or (getattr(event, "date", None) and date_of(entry.day))
    if kind_of(entry.stream) in (PAYMENTS, CASH):
        name += f" of {getattr(event, 'amount', 0):,}"
    return f"{kind}{name}{f', dated {when},' if when else ''}"
