"""The file that treasury pays from: a row of headings, a row for each sum, and nothing else."""

import csv
import datetime as dt
import io

from commands.output.tables.data import csv_cell
from ledger.core.errors import LedgerError
from projections.payouts.transfers import Transfer
from projections.report.table import Table

_COLUMNS = "party", "amount", "name", "date", "reference"
_TRIED = "DRY RUN: DO NOT PAY"


def is_workbook(extension: str) -> bool:
    name = extension.removeprefix(".").lower()
    if name not in ("csv", "xlsx"):
        raise LedgerError("End the name of the payout's file with .csv or .xlsx.")
    return name == "xlsx"


def transfers_file(transfers: Table[Transfer], extension: str, *, dry_run: bool = False) -> bytes:
    rows = [row._replace(reference=_TRIED) if dry_run else row for row in transfers]
    # A bank's importer may know only the usual columns.
    fields = (*_COLUMNS, "returned") if any(row.returned for row in rows) else _COLUMNS
    if is_workbook(extension):
        return _workbook(rows, fields)
    text = io.StringIO()
    cells = ([csv_cell(value) for value in row[: len(fields)]] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([fields, *cells])
    # Excel needs the byte-order mark to read other letters, and a bank's importer may not know it.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _workbook(rows: list[Transfer], fields: tuple[str, ...]) -> bytes:
    from xlsxwriter import Workbook

    from commands.output.documents.workbook import write_text

    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as book:
        # Or the time of writing would make each copy differ.
        day_made = rows[0].date if rows else dt.date(2000, 1, 1)
        book.set_properties({"created": dt.datetime.combine(day_made, dt.time())})
        sheet = book.add_worksheet("Payout")
        money, day = (book.add_format({"num_format": f}) for f in ("#,##0.00", "yyyy-mm-dd"))
        sheet.write_row(0, 0, fields, book.add_format({"bold": True}))
        for at, row in enumerate(rows, 1):
            for column, text in ((0, row.party), (2, row.name), (4, row.reference or "")):
                write_text(sheet, at, column, text, None)
            if row.returned:
                write_text(sheet, at, 5, row.returned, None)
            sheet.write_number(at, 1, row.amount, money)
            sheet.write_datetime(at, 3, row.date, day)
        for column, width in enumerate((28, 18, 36, 12, 28, 72)):
            sheet.set_column(column, column, width)
    return out.getvalue()
