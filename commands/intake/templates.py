"""Blank files to fill in, each with its event's example. They can hold real events instead."""

import csv
import datetime as dt
import io
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from commands.intake.examples import MARK, example_rows
from commands.intake.kinds import FIGURES, Slot, desk_type_named, layout_of
from commands.output.tables.data import as_text
from ledger.events.base import Event

_TYPE = Slot("type", "type", "text", True, help="This names the type of the event.")
_LAST_ROW = 2**20 - 1
_LONGEST_PROMPT = 255
# A cell of any other kind is text, so that Excel leaves 00123 and 2009-03 as they are typed.
_FORMATS = {**dict.fromkeys(FIGURES, "General"), "date": "yyyy-mm-dd"}


# The templates that serve a task, each with a sheet for several types of event.
TASKS = {
    "cutover": (
        *("UpgradeFunded", "UpgradeTermsRevised", "AggregateStudyClosed", "ServiceCommenced"),
        *("ServiceEnded", "CreditsAssigned", "RollIn", "IssuerSet", "PartyRegistered"),
        *("BalanceBroughtForward", "UnpaidBroughtForward"),
    ),
}


def template_types(names: Iterable[str]) -> list[type[Event]]:
    """Each name is a type of event, or one of `TASKS`."""
    every = (one for name in names for one in TASKS.get(name.lower(), [name]))
    return list(dict.fromkeys(map(desk_type_named, every)))


def _rows(event_type: type[Event], events: Sequence[Event] | None) -> list[dict[str, str]]:
    if events is not None:
        own = (event for event in events if type(event) is event_type)
        return [written(event) for event in own]
    return [{"type": event_type.type_name, **row, "note": MARK} for row in example_rows(event_type)]


def written(event: Event) -> dict[str, str]:
    """An event that has no list, as the text of one row."""
    return {"type": event.type_name, **event.model_dump(mode="json", exclude_none=True)}


def csv_template(event_types: Sequence[type[Event]], events: Sequence[Event] | None = None) -> str:
    slots = [_TYPE, *(slot for event_type in event_types for slot in layout_of(event_type).slots)]
    headings = sorted(dict.fromkeys(s.heading for s in slots), key=Event.model_fields.__contains__)
    figures = {slot.heading for slot in slots if slot.kind in FIGURES}
    out = io.StringIO()
    writer = csv.DictWriter(out, headings, lineterminator="\n")
    writer.writeheader()
    for event_type in event_types:
        for row in _rows(event_type, events):
            writer.writerow({h: v if h in figures else as_text(v) for h, v in row.items()})
    return out.getvalue()


def xlsx_template(
    event_types: Sequence[type[Event]], events: Sequence[Event] | None = None
) -> bytes:
    """A sheet for each type, named after it, so that rows may leave the type blank."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for event_type in event_types:
            sheet, rows = book.add_worksheet(event_type.type_name[:31]), _rows(event_type, events)
            sheet.freeze_panes(1, 0)
            unused = {
                name
                for name in event_type.written_by_ledger
                if not any(name in row for row in rows)
            }
            slots = [slot for slot in layout_of(event_type).slots if slot.field not in unused]
            for column, slot in enumerate([_TYPE, *slots]):
                _write_column(book, sheet, column, slot, [row.get(slot.heading) for row in rows])
    return out.getvalue()


def _write_column(book: Any, sheet: Any, column: int, slot: Slot, values: list[str | None]) -> None:
    shown = {"num_format": _FORMATS.get(slot.kind, "@")}
    width = max(12, len(slot.heading) + 3, *(len(value or "") + 2 for value in values))
    sheet.set_column(column, column, width, book.add_format(shown))
    heading = {"bold": slot.required, "bottom": 1, "bg_color": "#E8EDF2", "num_format": "@"}
    sheet.write_string(0, column, slot.heading, book.add_format(heading))
    # A spreadsheet shows this while the heading is selected.
    prompt = textwrap.shorten(slot.help.replace("`", ""), _LONGEST_PROMPT)
    sheet.data_validation(0, column, 0, column, {"validate": "any", "input_message": prompt})
    if choices := list(slot.choices) or (["yes", "no"] if slot.kind == "flag" else []):
        sheet.data_validation(1, column, _LAST_ROW, column, {"validate": "list", "source": choices})
    style = book.add_format(shown)
    for row, value in enumerate(values, 1):
        if value is None:
            continue
        if slot.kind in FIGURES:
            sheet.write_number(row, column, Decimal(value), style)
        elif slot.kind == "date":
            sheet.write_datetime(row, column, dt.date.fromisoformat(value), style)
        else:
            sheet.write_string(row, column, value, style)
