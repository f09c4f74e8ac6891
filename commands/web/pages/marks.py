"""Which box of a form each fault belongs to, and what that box is called.

A fault names its field, and its row if that is in a list. A message with no field may still point
to an option, or to the value that was given, and then the box that holds it is marked.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from commands.web.pages.forms import Box, Form
from commands.web.problems import THE_FORM, Problem
from ledger.core.doubts import Doubt
from ledger.core.errors import Fault
from ledger.core.names import folded
from ledger.core.wording import Given, Message, Option, Run, parts_of
from ledger.events.faults import row_field

# In place of a remedy that is for an edited row of a file.
_CORRECT_IT = Message("Change this one, or to change the posted event, use {}.", Run("correct"))


class Mark(NamedTuple):
    """`box` is the box's name. A fault of the whole form has no box and no label."""

    box: str
    label: str
    problem: str
    remedy: str = ""
    # False for what the page tells in another way: as a question, or as its only message.
    is_listed: bool = True


class _Place(NamedTuple):
    """`field` is the box's name in a fault."""

    box: Box
    field: str
    label: str
    row: int = 0


def marks_on(form: Form, problem: Problem | None) -> list[Mark]:
    if problem is None:
        return []
    places = list(_places(form))
    if not problem.faults:
        pointed = _pointed_to(problem.message, places, form.values)
        return [Mark(one.box.name, one.label, problem.message, is_listed=False) for one in pointed]
    return [mark for fault in problem.faults for mark in _marks(fault, form, places)]


def _places(form: Form) -> Iterator[_Place]:
    for box in form.boxes:
        yield _Place(box, box.field, box.label)
    for row, boxes in enumerate(form.rows, 1):
        for box in boxes:
            label = f"{form.rows_title}, row {row}: {box.label}"
            yield _Place(box, row_field(form.list_field, row, box.field), label, row)


def _marks(fault: Fault, form: Form, places: Sequence[_Place]) -> list[Mark]:
    is_doubt = isinstance(fault, Doubt)
    remedy = _CORRECT_IT if Option("amend") in parts_of(fault.remedy) else fault.remedy
    mark = Mark("", "", fault.problem, "" if is_doubt else remedy, not is_doubt)
    if fault.source.file != THE_FORM.file and any(box.kind == "file" for box in form.boxes):
        # It is in one of the form's files.
        return [mark._replace(label=fault.place)]
    at_fault = [one for one in places if one.field == fault.field]
    if not at_fault and fault.field:
        at_fault = _in_the_list(fault, form, [one for one in places if one.row])
    if not at_fault:
        return [mark._replace(label=form.rows_title if fault.field == form.list_field else "")]
    return [mark._replace(box=one.box.name, label=one.label) for one in at_fault]


def _in_the_list(fault: Fault, form: Form, places: Sequence[_Place]) -> list[_Place]:
    """The ledger sorts a list, so its checks know a row's values but not where it was typed."""
    if whole_row := [one for one in places if row_field(form.list_field, one.row) == fault.field]:
        return whole_row[:1]
    if fault.field != form.list_field:
        places = [one for one in places if one.box.field == fault.field]
        places = [one for one in places if one.row == fault.source.line] or places
    if pointed := _pointed_to(fault.problem, places, form.values):
        return pointed
    filled_rows = {one.row for one in places if form.values.get(one.box.name)}
    return [*places[:1]] if len(filled_rows) < 2 else []


def _pointed_to(message: str, places: Sequence[_Place], values: Mapping[str, str]) -> list[_Place]:
    parts = parts_of(message)
    given = {folded(part.value) for part in parts if isinstance(part, Given)}
    options = {part.name.replace("-", "_") for part in parts if isinstance(part, Option)}
    return [
        one
        for one in places
        if folded(values.get(one.box.name, "")) in given
        or (one.box.name in options and one.box.kind != "flag")
    ]
