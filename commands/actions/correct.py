"""Reversing an event and posting it again with some fields changed, in one batch."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from commands.actions.post import Receipt, post_derived
from commands.intake import read_typed_in
from commands.intake.grid import key_of
from commands.intake.kinds import FIGURES, Layout, layout_of
from ledger.core.errors import LedgerError, nearest, quoted
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.events.draft import Draft
from ledger.events.fields import Invalid, read_name, read_text
from ledger.posting import references
from ledger.posting.application import LedgerApplication
from ledger.posting.edits import stands
from ledger.posting.repeats import said
from ledger.posting.reversals import NoSuchEvent, target_of
from ledger.store.entry import Entry
from ledger.store.view import LogView

Row = dict[str, str]


def correct(
    ledger: LedgerApplication,
    what: str | int,
    changes: Mapping[str, Any],
    *,
    reason: str,
    dry_run: bool = False,
    posted_by: str | None = None,
    accept: Collection[str] | None = None,
    day_first: bool = False,
    parts: Sequence[Row] | None = None,
) -> Receipt:
    """`what` is an id, a position or a service. A value of None or "" clears its field.

    A field of a list's row is named with the row: "U1.response_factor". Or else `parts` take the
    place of all its rows. Doubts are warnings, unless `accept` is given, even empty.
    """

    def derive(log: LogView) -> Draft:
        try:
            old, why = _found(log, what), read_text(reason)
        except Invalid as error:
            raise LedgerError(str(error)) from None
        if not why:
            raise LedgerError("The reason is empty. Say why, for the auditor.")
        layout = layout_of(type(old.event))
        rows = rows_of(layout, old)
        if parts is not None:
            own = {s.heading: rows[0].get(s.heading, "") for s in layout.slots if not s.in_list}
            rows = [own | part for part in parts] or [own]
        for name, value in changes.items():
            _set(layout, rows, name, value)
        draft = read_typed_in(old.type, rows, day_first=day_first, accept=accept or ())
        draft.corrects, draft.reason = old.position, why
        draft.accept = None if accept is None else draft.accept
        kept = {"row_marks": old.event.row_marks}
        draft.events = [(s, event.model_copy(update=kept)) for s, event in draft.rows()]
        if [event for _, event in draft.events] == [old.event]:
            raise LedgerError(f"The {old.type} at position {old.position} is like that already.")
        return draft

    return post_derived(ledger, derive, dry_run=dry_run, posted_by=posted_by)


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
        raise Invalid(problem, "`gridledger log` shows them.") from None
    if service and service.position != entry.position:
        raise Invalid(
            f"{quoted(name)} is a service, and also names the {entry.type} at position "
            f"{entry.position}.",
            f"Write #{service.position} for the service, or #{entry.position} for the other.",
        )
    if not stands(log, entry):
        problem = f"The {entry.type} at position {entry.position} is already reversed."
        raise Invalid(problem, "Correct the event that replaced it: `gridledger log` shows it.")
    return entry


def rows_of(layout: Layout, entry: Entry) -> list[Row]:
    """The event as a file would have it."""
    data: dict[str, Any] = said(entry)
    return [
        {
            slot.heading: _text(value)
            for slot in layout.slots
            if (value := (part if slot.in_list else data).get(slot.field)) is not None
        }
        for part in data.get(layout.list_field or "") or [{}]
    ]


def _set(layout: Layout, rows: list[Row], name: str, value: object) -> None:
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
        chosen = [
            row
            for row, label in zip(rows, labels, strict=True)
            if which in (*label, ".".join(label))
        ]
        if len(chosen) != 1:
            raise LedgerError(
                f"Say which row of its {layout.list_field} is meant, as in "
                f"{quoted('.'.join([*labels[0], slot.heading]))}."
            )
        rows = chosen
    for row in rows:
        row[slot.heading] = "" if value is None else _text(value)


def _text(value: object) -> str:
    if isinstance(value, float):
        raise LedgerError(f"{value!r} is a binary float. Give it as text or as a Decimal.")
    if isinstance(value, list):
        return "; ".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
