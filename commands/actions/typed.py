"""Reading one event that was typed in: on a form, at the command line, or as a correction.

Intake reads it as a small table. But a table's cells are evidence of how its other cells are
written, and a form's boxes are not, so each figure and date is first read alone.

A fault in a list names its row as JSON's faults do: `impacts[2].impact_mw`.
"""

from collections.abc import Mapping, Sequence

from commands.catalog.action import Answering, Typing
from commands.catalog.figures import plain_figure
from commands.catalog.posting import Correct, Enter
from commands.intake import read_typed_in
from commands.intake.kinds import DATES, FIGURES, Layout, Slot, desk_type_named, layout_of
from commands.intake.values.dates import DateReader
from ledger.core.errors import Fault, Source
from ledger.events.draft import Draft
from ledger.events.faults import row_field
from ledger.events.fields import Invalid

# What intake gets for a box with a fault. It cannot be read, and shows no style.
_UNREADABLE = "?"


def read_typed(
    command: Enter | Correct, type_name: str, rows: Sequence[Mapping[str, str]], place: str
) -> Draft:
    """Each of the `rows` has the event's own fields, and one row of its list if it has one."""
    layout = layout_of(desk_type_named(type_name))
    listed = {slot.heading for slot in layout.slots if slot.in_list}
    # Line 0 has the event's own fields, and the others are the rows of its list.
    own = {heading: text for heading, text in rows[0].items() if heading not in listed}
    parts = [{heading: row[heading] for heading in row if heading in listed} for row in rows]
    lines, faults = [own, *filter(None, parts)], list[Fault]()
    for number, line in enumerate(lines):
        for slot in layout.slots:
            if text := line.get(slot.heading, "").strip():
                try:
                    line[slot.heading] = _read_alone(text, slot, command.day_first)
                except Invalid as error:
                    line[slot.heading] = _UNREADABLE
                    source = Source(place, number)
                    faults.append(Fault(source, slot.field, error.problem, error.remedy))
    reading = command.values(Typing) | command.values(Answering)
    draft = read_typed_in(type_name, [own | line for line in lines], place, **reading)
    # Where both have a fault at one box, that of the box alone has the better hint.
    ours = [_in_its_row(fault, layout) for fault in faults]
    theirs = [_in_its_row(fault, layout) for fault in draft.faults]
    told = {fault.field for fault in ours}
    draft.faults = [*ours, *dict.fromkeys(one for one in theirs if one.field not in told)]
    return draft


def _read_alone(text: str, slot: Slot, day_first: bool) -> str:
    if slot.kind in FIGURES:
        return plain_figure(text, slot.kind, in_cents=slot.in_cents)
    # A date that passes has the usual order, so it is left for intake to say how it read it.
    dates = DateReader([], day_first)
    if slot.kind in DATES:
        dates.moment(text)
    elif slot.kind == "month":
        dates.month(text)
    elif slot.kind == "quarter":
        dates.quarter(text)
    return text


def _in_its_row(fault: Fault, layout: Layout) -> Fault:
    row, field = fault.source.line, fault.field
    if not row or not layout.list_field:
        return fault
    if field == layout.list_field:
        field = row_field(layout.list_field, row)
    elif any(slot.in_list and slot.field == field for slot in layout.slots):
        field = row_field(layout.list_field, row, field)
    return fault._replace(source=fault.source._replace(line=0), field=field)
