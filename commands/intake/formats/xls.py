"""Excel 97-2003 workbooks. Calamine would give an error as a blank, and no cell's format."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd  # type: ignore[import-untyped]

from commands.intake.formats.decoding import SAVE_AS
from commands.intake.formats.sheets import Marks, Place, Sheet, from_cells, raised, style_of
from commands.intake.grid import Cell
from commands.intake.options import Unreadable
from ledger.core.errors import Source

_DAMAGE = (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, AssertionError, TypeError)


def xls_sheets(name: str, content: bytes) -> Iterator[Sheet]:
    try:
        _check_chains(content)
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (*_DAMAGE, LookupError, ValueError):
        problem = (
            "It is a workbook with a password, an old .xls that is damaged, or another Office file."
        )
        raise Unreadable(Source(name), problem, SAVE_AS) from None
    styles = [
        style_of(
            getattr(book.format_map.get(xf.format_key), "format_str", None) or "",
            bool(book.font_list[xf.font_index].struck_out),
        )
        for xf in book.xf_list
    ]
    for sheet in book.sheets():
        marks = Marks(hidden=bool(sheet.visibility), from_1904=bool(book.datemode))
        marks.hidden_rows = sum(row.hidden for row in sheet.rowinfo_map.values())
        marks.merged = [((t, left), (b - 1, r - 1)) for t, b, left, r in sheet.merged_cells]
        cells: dict[Place, Cell] = {}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.value != "":
                    cells[row, column] = _value(cell, book.datemode)
                    if style := styles[cell.xf_index]:
                        marks.formatted.append((row, column, style))
        for place, runs in sheet.rich_text_runlist_map.items():
            for start, font in reversed(runs):
                if book.font_list[font].escapement and isinstance(text := cells.get(place), str):
                    cells[place] = text[:start] + raised(text[start:])
        yield from_cells(Source(name, 0, sheet.name), cells, marks)


def _check_chains(content: bytes) -> None:
    """A small workbook is stored as a chain of short sectors. xlrd follows a loop for ever."""
    file = xlrd.compdoc.CompDoc(content, logfile=io.StringIO())
    for entry in file.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < file.min_size_std_stream:
            sector, passed = entry.first_SID, set()
            while sector >= 0:
                if sector in passed:
                    raise ValueError("Its sectors form a loop")
                passed.add(sector)
                sector = file.SSAT[sector]


def _value(cell: Any, datemode: int) -> Cell:
    value: Cell = cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = "TRUE" if cell.value else "FALSE"
    elif cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
        when = xlrd.xldate_as_datetime(cell.value, datemode)
        value = when if cell.value % 1 else when.date()
        if cell.value <= 1:
            value = when.time() if cell.value < 1 else "24:00"
    return value
