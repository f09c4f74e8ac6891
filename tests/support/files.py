"""Writing files as users save them, and reading them back as plain fields."""

import openpyxl

from commands.catalog.values import File
from commands.intake import read_files
from ledger.core.answers import Answers, read_kinds, weigh

PAYMENT = "type,date,upgrade,payee,amount\n"


def fields_of(draft):
    assert not draft.faults, "\n".join(map(str, draft.faults))
    assert not open_doubts(draft), told(draft)
    shown = {"mode": "json", "exclude_defaults": True, "exclude": {"row_marks"}}
    return [event.model_dump(**shown) for _, event in draft.rows()]


def open_doubts(draft):
    return getattr(draft, "doubts", [])


def read(content, name="f.csv", **file_options):
    """Its `doubts` are those that `accept` leaves open."""
    file = File(name, content.encode() if isinstance(content, str) else content)
    draft = read_files([file], **file_options)
    answers = Answers(read_kinds(file_options.get("accept", ())))
    draft.doubts = weigh(draft.doubts, answers).unanswered
    return draft


def places(draft):
    return [(fault.source.line, fault.field) for fault in (*draft.faults, *open_doubts(draft))]


def told(draft):
    return "\n".join([*draft.notes, *map(str, [*draft.faults, *open_doubts(draft)])])


def save_workbook(path, **sheets):
    """Written by openpyxl, which the product does not use. A pair is a value and its format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(number, column)
                cell.value, shown = value if isinstance(value, tuple) else (value, None)
                cell.number_format = shown or cell.number_format
    book.save(path)
    return book


def read_workbook(**sheets):
    save_workbook("w.xlsx", **sheets)
    return read_files(["w.xlsx"])


def standing(ledger, type_name):
    """The fields of the events of a type that are in force."""
    void = {row.fields["reverses"] for row in ledger.log(type="EventReversed")}
    return [row.fields for row in ledger.log(type=type_name) if row.position not in void]
