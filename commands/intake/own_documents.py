"""gridledger's own statements and invoices, read back as the plain tables that they state.

A sponsor whose provider runs gridledger is sent these as CSV, XLSX or JSON. Each holds several
tables among its sentences, and only one of them is compared with the sponsor's books:

    a statement     upgrade | party | date | balance       each upgrade's closing balance
    an invoice      month | upgrade | party | amount       the credits of its own month
"""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, takewhile
from typing import Any, NamedTuple

from commands.intake.formats.delimited import delimited_grid
from commands.intake.formats.json_table import is_json_table, json_grid
from commands.intake.grid import Cell, Grid, Row, key_of, text_in
from commands.intake.options import FileOptions
from ledger.core.errors import Source, counted
from ledger.events.draft import Draft
from projections.invoicing.parts import PAYABLE, RECEIVABLE

_Lines = Iterable[tuple[int, Row]]
_Record = tuple[int, dict[str, Cell]]
_PERIOD = re.compile(r"\S+ to (?P<last>\S+) · .*US dollars( · upgrade (?P<upgrade>.*) only)?")
_MONTH = re.compile(r"Transmission charges and revenue credits for (\S+) · ")
_ACCOUNT = "Account: "
# The headings of `statement --format` and `invoice --format`, which have rows and nothing else.
_MOVEMENTS = {"upgrade", "date", "kind", "counterparty", "balance"}
_INVOICE_LINES = {"number", "party", "part", "formonth", "item", "amount"}


class Issued(NamedTuple):
    """`upgrade` is set for a statement of one upgrade."""

    grid: Grid
    note: str
    party: str | None = None
    upgrade: str | None = None
    is_invoice: bool = False


def issued_in(name: str, data: bytes | str, options: FileOptions) -> Issued | None:
    """None if the file is no statement or invoice of gridledger's."""
    lines = iter(_lines(name, data, options))
    first = list(islice(lines, 3))
    lines = chain(first, lines)
    headings = {key_of(text_in(cell)) for _, row in first[:1] for cell in row}
    if headings >= _MOVEMENTS:
        rows = _records(lines, _MOVEMENTS)
        closing = [one for one in rows if one[1]["kind"] == "closing_balance" and one[1]["upgrade"]]
        return _statement(name, closing, None, None)
    if headings >= _INVOICE_LINES:
        return _invoice(name, _records(lines, _INVOICE_LINES), None)
    _, subject, subtitle = [*(text_in(row[0]) for _, row in first if row), "", "", ""][:3]
    if period := _PERIOD.match(subtitle):
        rows = _records(lines, {"upgrade", "status"})
        dated = [(line, {**row, "date": period["last"]}) for line, row in rows]
        return _statement(name, dated, subject, period["upgrade"])
    if month := _MONTH.match(subtitle):
        every = list(lines)
        cells = (text_in(cell) for _, row in every for cell in row)
        party = next((c.removeprefix(_ACCOUNT) for c in cells if c.startswith(_ACCOUNT)), "")
        rows = _records(every, {"part", "item", "amount"})
        return _invoice(name, [(line, {**row, "party": party}) for line, row in rows], month[1])
    return None


def _statement(name: str, rows: list[_Record], party: str | None, upgrade: str | None) -> Issued:
    cells = [
        (line, [row["upgrade"], row["date"], row.get("closingbalance", row.get("balance", ""))])
        for line, row in rows
    ]
    grid = Grid(Source(name), [(0, ["upgrade", "date", "balance"]), *cells])
    return Issued(grid, f"{name}: read the closing balances of this statement.", party, upgrade)


def _invoice(name: str, rows: list[_Record], month: str | None) -> Issued:
    """A correction is only a difference on its month, so it cannot be compared with that month."""
    months = [text_in(row.get("formonth", row.get("month", "")))[:7] for _, row in rows]
    month = month or max(months, default="")
    cells: list[tuple[int, Row]] = [
        (line, [month, row["item"], row["party"], row["amount"]])
        for (line, row), for_month in zip(rows, months, strict=True)
        if for_month == month and text_in(row["part"]).lower() in (PAYABLE, RECEIVABLE)
    ]
    note = f"{name}: read this invoice's credits for {month}, negative where its party is owed."
    if others := len(rows) - len(cells):
        note += f" Left out {counted(others, 'line')} of corrections and other charges."
    grid = Grid(Source(name), [(0, ["month", "upgrade", "party", "amount"]), *cells])
    return Issued(grid, note, is_invoice=True)


def _records(lines: _Lines, headings: set[str]) -> list[_Record]:
    """The rows under the first of these headings, as far as a total or a blank row."""
    lines = iter(lines)
    every_keys = ([key_of(text_in(cell)) for cell in row] for _, row in lines)
    keys = next((keys for keys in every_keys if headings <= set(keys)), [])
    filled = takewhile(lambda line: any(map(text_in, line[1])), lines)
    rows = [
        (line, dict(zip(keys, [*row, *[""] * len(keys)], strict=False))) for line, row in filled
    ]
    return rows[:-1] if rows and rows[-1][1][keys[0]] == "Total" else rows


def _lines(name: str, data: bytes | str, options: FileOptions) -> _Lines:
    if isinstance(data, bytes):
        from commands.intake.formats.workbook import workbook_grids

        grids = workbook_grids(name, data, options, Draft())
        return (line for grid in grids for line in chain(grid.rows, [(0, [])]))
    if not is_json_table(data):
        return delimited_grid(name, data, {}).rows
    with suppress(ValueError, RecursionError, LookupError, TypeError, AttributeError):
        return list(enumerate(_laid_out(json.loads(data)), 1))
    return json_grid(name, data).rows


def _laid_out(document: dict[str, Any]) -> Iterator[Row]:
    """A document in JSON, as its CSV has it."""
    yield from ([str(document[key])] for key in ("title", "subject", "subtitle"))
    for block in (block for section in document["sections"] for block in section["blocks"]):
        yield [str(text) for text in block.get("dates", ())]
        if rows := block.get("rows"):
            yield list(rows[0])
            yield from (
                ["" if cell is None else str(cell) for cell in row.values()] for row in rows
            )
