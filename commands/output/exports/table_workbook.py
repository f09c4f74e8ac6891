"""Any report's rows as a workbook of one sheet, with the headings of its CSV."""

import datetime as dt
import io
from decimal import Decimal
from typing import Any

from commands.output.tables.columns import columns_of
from commands.output.tables.data import csv_cell, write_csv
from ledger.core.errors import LedgerError
from ledger.core.progress import tracked
from projections.report.table import Table

_MOST_ROWS = 2**20 - 1
# Excel keeps this many digits of a number, so a longer one is written as text.
_MOST_DIGITS = 15


def table_file(table: Table[Any], extension: str) -> bytes:
    """As "xlsx" or "csv". Excel reads UTF-8 as its own code page, unless it starts with a mark."""
    if extension == "xlsx":
        return table_workbook(table)
    text = io.StringIO()
    write_csv(table, text)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def table_workbook(table: Table[Any]) -> bytes:
    from xlsxwriter import Workbook

    if len(table) > _MOST_ROWS:
        raise LedgerError(f"A sheet holds {_MOST_ROWS:,} rows, and this has more. Take it as CSV.")
    out, columns = io.BytesIO(), columns_of(table.row_type)
    with Workbook(out, {"constant_memory": True, "remove_timezone": True}) as book:
        sheet, looks = book.add_worksheet("Report"), dict[str, Any]()
        names = [name.rstrip("_") for name in columns]
        for at, name in enumerate(names):
            widest = max((len(str(row[at])) for row in table[:200]), default=0)
            sheet.set_column(at, at, min(60, max(len(name), widest) + 4))
        sheet.write_row(0, 0, names, book.add_format({"bold": True, "bottom": 1}))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(table), len(names) - 1)
        for number, row in enumerate(tracked("Writing the workbook", table), 1):
            for at, value in enumerate(row):
                if (pattern := _pattern(value)) not in looks:
                    looks[pattern] = book.add_format({"num_format": pattern})
                _write(sheet, number, at, value, looks[pattern])
    return out.getvalue()


def _pattern(value: object) -> str:
    if isinstance(value, Decimal):
        places = len(f"{value:f}".partition(".")[2])
        return "#,##0" + ("." + "0" * places if places else "")
    if isinstance(value, dt.date):
        return "yyyy-mm-dd hh:mm" if isinstance(value, dt.datetime) else "yyyy-mm-dd"
    return "General"


def _write(sheet: Any, row: int, column: int, value: Any, look: Any) -> None:
    from commands.output.documents.workbook import write_text

    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, Decimal | int) and len(Decimal(value).as_tuple().digits) <= _MOST_DIGITS:
        sheet.write_number(row, column, value, look)
    elif isinstance(value, dt.date):
        sheet.write_datetime(row, column, value, look)
    elif value is not None:
        write_text(sheet, row, column, value if isinstance(value, str) else csv_cell(value), look)
