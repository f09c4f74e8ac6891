"""Blank files to fill in, each with its event's example. They can hold real events instead."""

import csv
import datetime as dt
import io
import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any

from commands.intake.examples import MARK, OWN_BOOKS, Sheet, example_rows
from commands.intake.kinds import FIGURES, Slot, desk_type_named, layout_of
from commands.output.tables.data import as_text
from ledger.events.base import Event

_TYPE = Slot("type", "type", "text", True, help="This names the type of the event.")
_LAST_ROW = 2**20 - 1
_LONGEST_PROMPT = 255
# A cell of any other kind is text, so that Excel leaves 00123 and 2009-03 as they are typed.
_FORMATS = {**dict.fromkeys(FIGURES, "General"), "date": "yyyy-mm-dd"}

_CUTOVER = (
    *("UpgradeFunded", "UpgradeTermsRevised", "AggregateStudyClosed", "ServiceCommenced"),
    *("ServiceEnded", "CreditsAssigned", "RollIn", "IssuerSet", "PartyRegistered"),
    *("BalanceBroughtForward", "UnpaidBroughtForward"),
)
# The templates that serve a task, each with several sheets.
TASKS: dict[str, Callable[[], Sequence[Sheet]]] = {
    "cutover": lambda: template_sheets(_CUTOVER),
    "own-books": lambda: OWN_BOOKS,
}


def template_sheets(names: Iterable[str]) -> list[Sheet]:
    """Each name is a type of event, or one of `TASKS`."""
    sheets: list[Sheet] = []
    for name in names:
        task = TASKS.get(name.lower())
        sheets += task() if task else [sheet_of(desk_type_named(name))]
    return list({sheet.name: sheet for sheet in sheets}.values())


def sheet_of(event_type: type[Event], events: Sequence[Event] | None = None) -> Sheet:
    """It is named after its type, so that rows may leave the type blank."""
    name = event_type.type_name
    if events is None:
        rows = [{"type": name, **row, "note": MARK} for row in example_rows(event_type)]
    else:
        rows = [written(event) for event in events if type(event) is event_type]
    return Sheet(name[:31], event_type, rows)


def written(event: Event) -> dict[str, str]:
    """An event that has no list, as the text of one row."""
    return {"type": event.type_name, **event.model_dump(mode="json", exclude_none=True)}


def csv_template(sheets: Sequence[Sheet]) -> str:
    """One table for them all, in which each row names its type and is a whole event."""
    whole = (one if "type" in _headings(one) else sheet_of(one.event_type) for one in sheets)
    sheets = list({sheet.event_type: sheet for sheet in whole}.values())
    slots = [slot for sheet in sheets for slot in _slots(sheet)]
    headings = sorted(dict.fromkeys(s.heading for s in slots), key=Event.model_fields.__contains__)
    figures = {slot.heading for slot in slots if slot.kind in FIGURES}
    out = io.StringIO()
    writer = csv.DictWriter(out, headings, lineterminator="\n")
    writer.writeheader()
    for row in (row for sheet in sheets for row in sheet.rows):
        writer.writerow({h: v if h in figures else as_text(v) for h, v in row.items()})
    return out.getvalue()


def xlsx_template(sheets: Sequence[Sheet]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            page.freeze_panes(1, 0)
            for column, slot in enumerate(_slots(sheet)):
                _write_column(book, page, column, slot, [r.get(slot.heading) for r in sheet.rows])
    return out.getvalue()


def _headings(sheet: Sheet) -> Sequence[str]:
    used = {heading for row in sheet.rows for heading in row}
    unused = set(sheet.event_type.written_by_ledger) - used
    slots = _TYPE, *layout_of(sheet.event_type).slots
    return sheet.headings or [slot.heading for slot in slots if slot.field not in unused]


def _slots(sheet: Sheet) -> list[Slot]:
    by_heading = {slot.heading: slot for slot in (_TYPE, *layout_of(sheet.event_type).slots)}
    return [by_heading[heading] for heading in _headings(sheet)]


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
