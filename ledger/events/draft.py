"""From plain fields to an event, or to every fault in them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ledger.core.doubts import Doubt
from ledger.core.errors import Fault, Source, a_or_an, counted, nearest, quoted
from ledger.events import row_marks
from ledger.events.base import Conflicts, Event, Part
from ledger.events.fields import Invalid
from ledger.events.packed import Packed, Samples
from ledger.events.registry import event_types

MAX_FAULTS = 10_000
# Past this many events, a batch is packed wherever it has a few of a kind together.
_LARGE_BATCH = 5000
_FEWEST_PACKED = 4
# Python has one object for each number up to this, so a row's place in its pack costs nothing.
_MOST_PACKED = 256


class Withdrawal(NamedTuple):
    """A row's word that an event of `type`, if one was posted to `stream`, no longer stands.

    The same goes for its further parts, in "stream/2" and so on, but for the first `kept` parts.
    """

    source: Source
    type: str
    stream: str
    # Phrases: why it does not stand, and what to do if it stood for a time.
    cause: str
    ending: str
    kept: int = 0


@dataclass
class Draft:
    """A batch as it was read: its events, its faults, and notes on how it was read."""

    # In a large batch, one item may be many rows. `rows` gives them one by one.
    events: list[tuple[Source, Event | Packed]] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Names on faulty rows. Rows that rely on them are not faulted for that as well.
    faulty_names: set[str] = field(default_factory=set)
    doubts: list[Doubt] = field(default_factory=list)
    # The kinds of doubt that the user accepts. None for a program's events, which get warnings.
    accept: frozenset[str] | None = None
    # The kinds of doubt whose rows the user leaves out.
    skip: frozenset[str] = frozenset()
    # True for rows that someone gave, and may have given before. Others come from the log.
    given: bool = False
    # True where a table's headings were not understood, so that other faults only follow from it.
    misread: bool = False
    withdrawn: list[Withdrawal] = field(default_factory=list)
    # With `amend`, an edited row replaces its posted event. A stream has one of each `named` type.
    amend: bool = False
    named: frozenset[str] = frozenset()
    # The position of the event that its only event replaces.
    corrects: int | None = None
    reason: str | None = None
    # How many of `events` have been through `pack`, and the samples that their packs share.
    _settled: int = field(default=0, init=False, repr=False, compare=False)
    _samples: Samples = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def hopeless(self) -> bool:
        """Readers stop here, so that a wrong file is refused quickly."""
        return len(self.faults) >= MAX_FAULTS

    def without(self, doubted: Collection[Source]) -> "Draft":
        note = f"Left out {counted(len(doubted), 'doubted row')}, from {min(doubted)}."
        rest = replace(self, events=[], notes=[*self.notes, note])
        for row in self.rows():
            if row[0] not in doubted:
                rest.events.append(row)
                rest.pack_now_and_then()
        return rest

    def rows(self) -> Iterator[tuple[Source, Event]]:
        for source, event in self.events:
            if isinstance(event, Packed):
                yield from event
            else:
                yield source, event

    def samples(self) -> Iterator[Event]:
        """The events, or for those that are packed, their samples."""
        for _, event in self.events:
            if isinstance(event, Packed):
                yield from event.samples
            else:
                yield event

    def pack(self) -> None:
        """Pack the events added since the last time. The items before them keep their places."""
        if self._settled >= _LARGE_BATCH and len(self.events) > self._settled:
            self.events[self._settled :] = self._packed(self.events[self._settled :])
        self._settled = len(self.events)

    def pack_now_and_then(self) -> None:
        """For a loop that adds one event at a time."""
        if len(self.events) - self._settled >= _MOST_PACKED:
            self.pack()

    def _packed(self, rows: list[Any]) -> Iterator[tuple[Source, Event | Packed]]:
        for (kind, *_), run in groupby(rows, lambda r: (type(r[1]), r[0].file, r[0].sheet)):
            alike = list(run)
            if len(alike) < _FEWEST_PACKED or kind is Packed or not kind.indexed_by:
                yield from alike
                continue
            for at in range(0, len(alike), _MOST_PACKED):
                yield alike[at][0], Packed(alike[at : at + _MOST_PACKED], self._samples)

    def add(self, source: Source, fields: Mapping[str, Any]) -> None:
        """Take one event's fields, `type` among them. None stands for a field left out."""
        given = {name: value for name, value in fields.items() if value is not None}
        name = given.pop("type", None)
        event_type = event_types().get(name) if isinstance(name, str) else None
        if event_type is None:
            self.faults.append(_unknown_type(source, name))
            self.note_faulty(given)
        elif not event_type.from_desk:
            problem = f"Only the ledger itself posts {a_or_an(event_type.type_name)}."
            self.faults.append(Fault(source, "type", problem, "Remove this row."))
        else:
            self.add_as(event_type, source, given)
            self.pack_now_and_then()

    def add_as(
        self, event_type: type[Event], source: Source, fields: dict[str, Any], heavy: str = ""
    ) -> None:
        """`heavy` names a list too long to keep as models. The event is then packed."""
        try:
            event = event_type.__pydantic_validator__.validate_python(fields)
        except ValidationError as error:
            for detail in error.errors():
                self.faults.extend(_faults(event_type, source, detail))
            if fields.keys() & {"sponsor", "study", "service", "assignee", "annual_rr"}:
                self.note_faulty(fields)
        else:
            # Pydantic's record of which fields were given is half of an event's memory, and
            # nothing reads it. Events are frozen, so all of a type can share one.
            object.__setattr__(event, "__pydantic_fields_set__", _field_names(event_type))
            for name, names in _list_fields(event_type):
                for row in event.__dict__[name] or ():
                    object.__setattr__(row, "__pydantic_fields_set__", names)
            self.events.append((source, Packed.alone(source, event, heavy) if heavy else event))

    def note_faulty(self, fields: Mapping[str, Any]) -> None:
        """Note the names on a faulty row that may have been meant to introduce them."""
        introduced = {"sponsor", "customer", "service", "study", "assignee"}
        if "kind" not in fields and "month" not in fields:
            introduced.add("upgrade")
        self.faulty_names.update(str(fields[name]) for name in introduced & fields.keys())
        rows = fields.get("impacts")
        for row in rows if isinstance(rows, list) else ():
            if isinstance(row, dict):
                self.faulty_names.update(
                    str(row[name]) for name in {"service", "customer"} & row.keys()
                )


@cache
def _field_names(event_type: type[Event]) -> set[str]:
    return set(event_type.model_fields)


@cache
def _list_fields(event_type: type[Event]) -> list[tuple[str, set[str]]]:
    """Each list's name, and the fields of its rows."""
    parts = ((name, row_type(event_type, name)) for name in event_type.model_fields)
    return [(name, set(part.model_fields)) for name, part in parts if part]


def _unknown_type(source: Source, name: object) -> Fault:
    known = sorted(name for name, event_type in event_types().items() if event_type.from_desk)
    if name is None:
        return Fault(source, "type", "It is missing.", "Name the event, such as CreditPaid.")
    remedy = nearest(str(name), known) or "`gridledger post --help` lists the types."
    return Fault(source, "type", f"There is no event type {quoted(name)}.", remedy.strip())


def _faults(event_type: type[Event], source: Source, detail: ErrorDetails) -> Iterator[Fault]:
    location, value = detail["loc"], detail["input"]
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in location)[1:]
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, Conflicts):
        for name, problem, remedy in cause.conflicts:
            yield Fault(source, f"{path}.{name}".strip("."), problem, remedy)
    elif isinstance(cause, Invalid):
        yield Fault(source, path, cause.problem, cause.remedy)
    elif detail["type"] == "missing":
        yield Fault(source, path, "It is missing.", f"Every {event_type.type_name} needs it.")
    elif detail["type"] == "extra_forbidden":
        known = [
            n for n in _part_at(event_type, location[:-1]).model_fields if n != row_marks.FIELD
        ]
        remedy = nearest(str(location[-1]), known) or f"Its fields are {', '.join(known)}."
        path = path if path.isprintable() and len(path) < 60 else quoted(path)
        yield Fault(source, path, f"{event_type.type_name} has no such field.", remedy.strip())
    else:
        wanted = {
            "tuple_type": "Give a list of rows.",
            "model_type": "Give a row of named fields.",
            "bool_parsing": "Write true or false.",
            "literal_error": f"Use {detail.get('ctx', {}).get('expected')}.",
        }
        remedy = wanted.get(detail["type"], f"{detail['msg']}.")
        yield Fault(source, path, f"{quoted(value)} will not do.", remedy)


def row_type(part: type[Part], name: str) -> type[Part] | None:
    """The type of a list field's rows, or None if the field is no list."""
    candidates = list(get_args(part.model_fields[name].annotation))
    while candidates:
        candidate = candidates.pop()
        if isinstance(candidate, type) and issubclass(candidate, Part):
            return candidate
        candidates.extend(get_args(candidate))
    return None


def _part_at(part: type[Part], location: tuple[int | str, ...]) -> type[Part]:
    for key in location:
        if isinstance(key, str) and key in part.model_fields:
            part = row_type(part, key) or part
    return part
