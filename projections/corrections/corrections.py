"""Telling what an event put right: "80 → 78 MW", with who, when and why.

The log holds a reversal and a replacement as two events, and their batch's record pairs them. This
puts the pair into words, for `explain`, `diff`, `log`, invoices and statements alike.
"""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from ledger.core.caching import cached_property
from ledger.core.days import date_of
from ledger.core.streams import kind_of
from ledger.crediting.events import PAYMENTS, SERVICE, ServiceCommenced
from ledger.events.base import Event, Part
from ledger.events.reversal import EventReversed
from ledger.store.entry import REVERSAL, Entry, type_of, voided
from ledger.store.mapper import Record
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.cash import CASH
from projections.corrections.viewer import Viewer

_UNCOMPARED = {"id", "note", "revision", "row_marks"}
# The fields that say which row of a list it is.
_ROW_NAMES = "upgrade", "service", "customer", "hour", "account"
_UNITS = {"mw": " MW", "mwh": " MWh", "percent": "%"}
_MOST_CHANGES, _LONGEST_REASON = 6, 500

# The row, as its naming fields and their values, and the field.
_Where = tuple[tuple[tuple[str, object], ...], str]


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

    def changes(self, viewer: Viewer | None = None) -> str:
        if self.old is None or self.new is None:
            return ""
        told = [
            _change(where, was, now, viewer, (self.old.event, self.new.event))
            for where, was, now in _differences(self.old.event, self.new.event)
            if viewer is None or _on_its_upgrades(where, viewer)
        ]
        more = f", and {len(told) - _MOST_CHANGES:,} more" if told[_MOST_CHANGES:] else ""
        return ", ".join(told[:_MOST_CHANGES]) + more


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

    def who_and_when(self, correction: Correction) -> str:
        record = self._log.record(correction.position)
        assert record is not None
        return f"{record.posted_by} on {record.recorded_at[:10]}"

    def told(self, correction: Correction, viewer: Viewer | None = None) -> str:
        """In sentences: what changed, who posted it and when, and why."""
        event, changes = correction.subject.event, correction.changes(viewer)
        done = "posted" if not correction.old else "corrected" if correction.new else "reversed"
        what = f"{_named(correction.subject, viewer)} was {done} by {self.who_and_when(correction)}"
        reason = correction.reason[:_LONGEST_REASON].rstrip(".")
        if viewer and not viewer.may_read(reason, event):
            reason = ""
        return (
            f"{what}{f': {changes}' if changes else ''}.{f' Reason: {reason}.' if reason else ''}"
        )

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


def _flat(part: Part, row: tuple[tuple[str, object], ...] = ()) -> dict[_Where, object]:
    found: dict[_Where, object] = {}
    for name, value in part:
        if isinstance(value, tuple) and value and isinstance(value[0], Part):
            for one in value:
                found |= _flat(one, tuple((n, v) for n, v in one if n in _ROW_NAMES))
        elif name not in _UNCOMPARED and value not in (None, ()) and (name, value) not in row:
            found[row, name] = value
    return found


def _differences(old: Event, new: Event) -> Iterator[tuple[_Where, object, object]]:
    was, now = _flat(old), _flat(new)
    for where in now if new.restates_rows else was | now:
        if was.get(where) != now.get(where):
            yield where, was.get(where), now.get(where)


def _on_its_upgrades(where: _Where, viewer: Viewer) -> bool:
    return all(name != "upgrade" or value in viewer.upgrades for name, value in where[0])


def _change(
    where: _Where, was: object, now: object, viewer: Viewer | None, both: Iterable[Event]
) -> str:
    row, name = where
    *first, last = name.split("_")
    unit = _UNITS.get(last, "")
    label = " ".join(first if unit else [*first, last]).replace(
        "rr", "RR" if last == "rr" else "rr"
    )
    shown = [pair for pair in row if viewer is None or pair[0] in ("upgrade", "hour")]
    places = [f"in hour {value}" if of == "hour" else f"on {value}" for of, value in shown]
    label = " ".join(filter(None, [label, *places]))
    is_name = isinstance(was, str) or isinstance(now, str)
    if viewer and not all(viewer.may_see(event, name, is_name) for event in both):
        return f"its {label}"
    return f"{label} {_value(was)} → {_value(now)}{unit}".strip()


def _value(value: object) -> str:
    return "none" if value is None else f"{value:,f}" if isinstance(value, Decimal) else str(value)


def _named(entry: Entry, viewer: Viewer | None) -> str:
    event = entry.event
    fields = ("service", "agreement", "study", "upgrade", "quarter", "parameter", "reading", "id")
    names = [(field, getattr(event, field, None)) for field in fields]
    if viewer and not viewer.owns(event):
        public = ("quarter", "parameter", "reading")
        names = [
            (f, n) for f, n in names if f in public or (f == "upgrade" and n in viewer.upgrades)
        ]
    name = next((f" {name}" for _, name in names if name), "")
    if SERVICE.holds(entry.stream) and entry.type == ServiceCommenced.type_name:
        kind = "Service" if name else "A service"
    else:
        words = re.sub("(?<=[a-z])(?=[A-Z])", " ", entry.type).lower().replace("rto ", "RTO ")
        kind = f"The entry “{words}”{' for' if name else ''}"
    when = getattr(event, "month", None) or (getattr(event, "date", None) and date_of(entry.day))
    if _is_cash(entry) and (viewer is None or viewer.owns(event)):
        name += f" of {getattr(event, 'amount', 0):,}"
    return f"{kind}{name}{f', dated {when},' if when else ''}"


def _is_cash(entry: Entry) -> bool:
    return kind_of(entry.stream) in (PAYMENTS, CASH)
