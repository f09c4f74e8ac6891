"""Reversing an event and posting it again with some fields changed, in one batch.

Where other events repeat a corrected term, as each funding of an upgrade may repeat its annual RR,
they are replaced in the same batch.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.actions.typed import read_typed
from commands.catalog.posting import Correct
from commands.catalog.values import as_cell
from commands.intake.grid import key_of
from commands.intake.kinds import FIGURES, Layout, layout_of
from ledger.core.errors import LedgerError, nearest, quoted
from ledger.core.wording import Message, Run
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.events.base import Event
from ledger.events.fields import Invalid, read_name
from ledger.events.row_marks import unmarked
from ledger.events.stored import text_of
from ledger.posting import references
from ledger.posting.differences import said
from ledger.posting.edits import stands
from ledger.posting.reversals import NoSuchEvent, target_of
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView

Row = dict[str, str]


def correct(command: Correct, door: Door) -> Receipt:
    """A field of a list's row is named with the row: "U1.response_factor"."""
    if not command.reason:
        raise LedgerError("The reason is empty. Say why, for the auditor.")

    def plan(log: LogView) -> Plan:
        try:
            old = _found(log, command.what)
        except Invalid as error:
            raise LedgerError(str(error)) from None
        draft = read_typed(command, old.type, _corrected_rows(old, command), door.place)
        if [text_of(event) for _, event in draft.rows()] == [unmarked(old.text)]:
            raise LedgerError(f"The {old.type} at position {old.position} is like that already.")
        draft.corrects = (old.position,)
        for source, new in list(draft.rows()):
            for other, fields in _sharing_terms(log, old, new):
                draft.add_as(type(new), source, fields)
                draft.corrects += (other.position,)
        return Plan(draft)

    return door.post(command, plan)


def _sharing_terms(log: LogView, old: Entry, new: Event) -> Iterator[tuple[Entry, dict[str, Any]]]:
    """Each other event that repeats a corrected term, with its fields as they now should be."""
    terms = {name: getattr(new, name) for name in new.shared_terms}
    changed = {name: value for name, value in terms.items() if value != getattr(old.event, name)}
    if not changed or _sharing_streams(log, new) != (streams := _sharing_streams(log, old.event)):
        return
    for other, event in of_type(log.streams(streams), type(new)):
        stale = {
            name: value
            for name, value in changed.items()
            if getattr(event, name) not in (None, value)
        }
        if stale and other.position != old.position:
            yield other, event.model_dump(exclude={"row_marks"}) | stale


def _sharing_streams(log: LogView, event: Event) -> set[str]:
    if (mention := event.terms_filed_under()) is None:
        return {event.stream()}
    kind, name = mention
    return log.streams_naming(kind, [name])


def _corrected_rows(old: Entry, command: Correct) -> list[Row]:
    layout = layout_of(type(old.event))
    rows = rows_of(layout, old)
    if command.parts is not None:
        own = {s.heading: rows[0].get(s.heading, "") for s in layout.slots if not s.in_list}
        rows = [own | part for part in command.parts] or [own]
    # By row and heading, since one field can be named in several ways.
    given: dict[tuple[int, str], str] = {}
    for name, value in command.changes.items():
        chosen, heading = _cells_named(layout, rows, name)
        for number in chosen:
            if given.setdefault((number, heading), value) != value:
                raise LedgerError(f"{quoted(name)} is given twice. Keep the one that is right.")
    for (number, heading), value in given.items():
        rows[number][heading] = value
    return rows


def _found(log: LogView, what: str | int) -> Entry:
    name = read_name(what)
    services = [] if isinstance(what, int) else log.get(ServiceAggregate, name).commencements
    service = services[0][0] if services else None
    try:
        entry = target_of(log, what if isinstance(what, int) else name)
    except NoSuchEvent:
        if service:
            return service
        if len(found := references.parts(log, name)) == 1:
            return _found(log, str(found[0].id))
        if found:
            remedy = f"Name one, such as {quoted(found[0].id)}, or reverse them and pay again."
            raise Invalid(f"{quoted(name)} has {len(found):,} events.", remedy) from None
        problem = f"There is no id, position or service {quoted(name)}."
        raise Invalid(problem, Message("{} shows them.", Run("log"))) from None
    if service and service.position != entry.position:
        raise Invalid(
            f"{quoted(name)} is a service, and also names the {entry.type} at position "
            f"{entry.position}.",
            f"Write #{service.position} for the service, or #{entry.position} for the other.",
        )
    if not stands(log, entry):
        problem = f"The {entry.type} at position {entry.position} is already reversed."
        raise Invalid(
            problem, Message("Correct the event that replaced it: {} shows it.", Run("log"))
        )
    return entry


def rows_of(layout: Layout, entry: Entry) -> list[Row]:
    """The event as a file would have it."""
    # A choice that has its default was made too, though it is not stored.
    choices = (slot.field for slot in layout.slots if slot.choices and not slot.in_list)
    data: dict[str, Any] = {name: getattr(entry.event, name) for name in choices} | said(entry)
    return [
        {
            slot.heading: as_cell(value)
            for slot in layout.slots
            if (value := (part if slot.in_list else data).get(slot.field)) is not None
        }
        for part in data.get(layout.list_field or "") or [{}]
    ]


def _cells_named(layout: Layout, rows: list[Row], name: str) -> tuple[Sequence[int], str]:
    """The numbers of the rows that a field's name means, and its heading."""
    which, _, field = name.rpartition(".")
    slot = layout.by_key.get(key_of(field))
    if slot is None:
        known = [slot.heading for slot in layout.slots]
        hint = nearest(field, known) or f"Its fields are {', '.join(known)}."
        problem = f"{layout.event_type.type_name} has no field {quoted(field)}."
        raise LedgerError(f"{problem} {hint}".strip())
    if slot.field == "id":
        raise LedgerError("An id stays with its event. Reverse it, and post it with the new id.")
    if slot.in_list and (which or len(rows) > 1):
        needed = [s for s in layout.slots if s.in_list and s.required] or [slot]
        naming = [s.heading for s in needed if s.kind not in FIGURES] or [needed[0].heading]
        labels = [[row.get(heading, "") for heading in naming] for row in rows]
        chosen = [n for n, label in enumerate(labels) if which in (*label, ".".join(label))]
        if len(chosen) != 1:
            raise LedgerError(
                f"Say which row of its {layout.list_field} is meant, as in "
                f"{quoted('.'.join([*labels[0], slot.heading]))}."
            )
        return chosen, slot.heading
    return range(len(rows)), slot.heading
