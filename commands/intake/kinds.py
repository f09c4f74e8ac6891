"""The kinds of column, and each event type laid out as columns."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, Literal, NamedTuple, cast, get_args, get_origin

from pydantic import BeforeValidator, PlainValidator
from pydantic.fields import FieldInfo

from commands.intake.grid import key_of
from ledger.core.descriptions import meaning
from ledger.core.errors import LedgerError, nearest, quoted
from ledger.events import row_marks
from ledger.events.base import Event, Part, row_type
from ledger.events.faults import LIST_OF_TYPES
from ledger.events.fields import Invalid, Kind
from ledger.events.registry import event_types

FIGURES = frozenset({"money", "number", "factor", "percent"})
DATES = frozenset({"date", "moment"})
PERIODS = frozenset({"month", "quarter"})
NAMES = frozenset({"name", "party"})


class Slot(NamedTuple):
    """A column of an event type. `in_list` marks a field of the rows of its list."""

    heading: str
    field: str
    kind: str
    required: bool
    in_list: bool = False
    choices: tuple[str, ...] = ()
    # True for a sum of money, and false for a price, which may have a fraction of a cent.
    in_cents: bool = False
    help: str = ""


class Layout(NamedTuple):
    """`by_key` finds a slot by the key of any heading that stands for it."""

    event_type: type[Event]
    slots: list[Slot]
    by_key: dict[str, Slot]
    list_field: str | None


@cache
def layout_of(event_type: type[Event]) -> Layout:
    fields, slots, list_field = event_type.model_fields, [], None
    for name in sorted(fields, key=lambda name: name in Event.model_fields):
        if name == row_marks.FIELD:
            continue
        part = row_type(event_type, name)
        if part is None:
            slots.append(slot_of(event_type, name))
        else:
            list_field = name
            slots += _list_slots(event_type, name, part)
    by_key = {key_of(slot.heading): slot for slot in slots}
    for slot in slots:
        for prefix in (f"{list_field}", f"{list_field}"[:-1]) if slot.in_list else ():
            by_key.setdefault(key_of(prefix + slot.field), slot)
    by_key.setdefault("notes", by_key["note"])
    return Layout(event_type, slots, by_key, list_field)


def _list_slots(event_type: type[Event], list_field: str, part: type[Part]) -> Iterator[Slot]:
    for name in part.model_fields:
        heading = f"{list_field}_{name}" if name in event_type.model_fields else name
        yield slot_of(part, name)._replace(heading=heading, in_list=True)


def slot_of(part: type[Part], name: str) -> Slot:
    return _slot(name, part.model_fields[name])._replace(help=meaning(part, name))


def _slot(name: str, info: FieldInfo) -> Slot:
    pending: list[Any] = [*info.metadata, info.annotation]
    kind, choices = "text", ()
    for hint in pending:
        if isinstance(hint, Kind):
            in_cents = hint.name == "money" and _refuses(info, "1.001")
            return Slot(name, name, hint.name, info.is_required(), in_cents=in_cents)
        if get_origin(hint) is Literal:
            kind, choices = "choice", tuple(get_args(hint))
        elif hint is bool or hint is int:
            kind = "flag" if hint is bool else "number"
        else:
            pending += get_args(hint)
    return Slot(name, name, kind, info.is_required(), choices=choices)


def _refuses(info: FieldInfo, text: str) -> bool:
    """Whether one of a field's own validators does."""
    pending: list[Any] = [*info.metadata, info.annotation]
    for hint in pending:
        try:
            if isinstance(hint, BeforeValidator | PlainValidator):
                cast("Callable[[str], object]", hint.func)(text)
        except Invalid:
            return True
        pending += get_args(hint)
    return False


@cache
def desk_types() -> dict[str, type[Event]]:
    """The event types that users may post, by the key of each name."""
    return {key_of(name): t for name, t in sorted(event_types().items()) if t.from_desk}


@cache
def field_kinds() -> dict[str, str]:
    """The kind of value in each field that any of those types has, by the key of its heading."""
    layouts = map(layout_of, desk_types().values())
    return {key: slot.kind for layout in layouts for key, slot in layout.by_key.items()}


def desk_type_named(name: str) -> type[Event]:
    if key_of(name) not in desk_types():
        known = [event_type.type_name for event_type in desk_types().values()]
        remedy = nearest(name, known).strip() or LIST_OF_TYPES
        raise LedgerError(f"There is no event type {quoted(name)} to post. " + remedy)
    return desk_types()[key_of(name)]
