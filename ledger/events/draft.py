"""A draft is a batch as it was read or worked out, before the ledger has judged it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pydantic import ValidationError

from ledger.core.doubts import Findings
from ledger.core.errors import Fault, Source, a_or_an, counted
from ledger.events.base import Event, row_type
from ledger.events.faults import faults_of, unknown_type
from ledger.events.packed import Packed, Packer, share_field_names
from ledger.events.registry import event_types
from ledger.events.sources import ReadFile, SheetFacts

MAX_FAULTS = 10_000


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
class Draft(Findings):
    # In a large batch, one item may be many rows. `rows` gives them one by one.
    events: list[tuple[Source, Event | Packed]] = field(default_factory=list)
    # The files that were read, by the name that their rows' sources give.
    files: dict[str, ReadFile] = field(default_factory=dict)
    # What the reader of a table knows beside its events, by the table's place.
    sheets: dict[Source, SheetFacts] = field(default_factory=dict)
    # By an event's id: words from its row that stay out of the log, and are kept with its file.
    kept_texts: dict[str, str] = field(default_factory=dict)
    # True where typed values went into the events too, so that the files do not say it all.
    partly_typed: bool = False
    withdrawn: list[Withdrawal] = field(default_factory=list)
    # The positions of the events that its own replace, in their order.
    corrects: tuple[int, ...] = ()
    # What a payout, a run of `pay` or a bank import will be known by.
    reference: str | None = None
    # Names on faulty rows. Rows that rely on them are not faulted for that as well.
    faulty_names: set[str] = field(default_factory=set)
    # True where a table's headings were not understood, so that other faults only follow from it.
    misread: bool = False
    _packer: Packer = field(default_factory=Packer, init=False, repr=False, compare=False)

    @property
    def too_many_faults(self) -> bool:
        """Readers stop here, so that a wrong file is refused quickly."""
        return len(self.faults) >= MAX_FAULTS

    def facts_at(self, source: Source) -> SheetFacts:
        return self.sheets.get(source._replace(line=0)) or SheetFacts()

    def marks_at(self, source: Source) -> str | None:
        return self.facts_at(source).marks_at(source.line) if self.sheets else None

    def without(self, doubted: Collection[Source]) -> "Draft":
        note = f"Left out {counted(len(doubted), 'doubted row')}, from {min(doubted)}."
        rest = replace(self, events=[], notes=[*self.notes, note])
        for source, event in self.rows():
            if source not in doubted:
                rest.append(source, event)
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
        self._packer.pack(self.events)

    def append(self, source: Source, event: Event) -> None:
        """Take an event that is known to be sound."""
        self.events.append((source, event))
        self._packer.pack_now_and_then(self.events)

    def add(self, source: Source, fields: Mapping[str, Any]) -> None:
        """Take one event's fields, `type` among them. None stands for a field left out."""
        given = {name: value for name, value in fields.items() if value is not None}
        name = given.pop("type", None)
        event_type = event_types().get(name) if isinstance(name, str) else None
        if event_type is None:
            self.faults.append(unknown_type(source, name))
            for possible in event_types().values():
                self.note_faulty(possible, given)
        elif not event_type.from_desk:
            problem = f"Only the ledger itself posts {a_or_an(event_type.type_name)}."
            self.faults.append(Fault(source, "type", problem, "Remove this row."))
        else:
            self.add_as(event_type, source, given)
            self._packer.pack_now_and_then(self.events)

    def add_as(
        self, event_type: type[Event], source: Source, fields: dict[str, Any], heavy: str = ""
    ) -> None:
        """`heavy` names a list too long to keep as models. The event is then packed."""
        try:
            event = event_type.__pydantic_validator__.validate_python(fields)
        except ValidationError as error:
            for detail in error.errors():
                self.faults.extend(faults_of(event_type, source, detail))
            self.note_faulty(event_type, fields)
        else:
            share_field_names(event)
            self.events.append((source, Packed.alone(source, event, heavy) if heavy else event))

    def note_faulty(self, event_type: type[Event], fields: Mapping[str, Any]) -> None:
        """Note the names that a faulty row was meant to introduce."""
        if not event_type.introduces:
            return
        rows = [fields]
        for name, value in fields.items():
            is_list = name in event_type.model_fields and row_type(event_type, name)
            if is_list and isinstance(value, list):
                rows += (row for row in value if isinstance(row, dict))
        for row in rows:
            self.faulty_names.update(str(row[name]) for name in row.keys() & event_type.introduces)
