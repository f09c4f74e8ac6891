"""XLSX: a sheet for each section. Formulas are live, and carry the ledger's value too."""

import datetime as dt
import io
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import cycle
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from commands.output.documents import Rendered
from commands.output.documents.chart import SERIES_COLOURS
from commands.output.documents.layout import cell_text, places_of, span_of
from commands.output.documents.model import (
    Bars,
    Cell,
    Chart,
    Document,
    Figures,
    Formula,
    Grid,
    Panels,
    Ref,
    Section,
    value_of,
)
from ledger.core.errors import LedgerError, quoted

_INK, _GREY = "#1f4e79", "#5b6570"
_STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "subject": {"bold": True, "font_size": 16, "font_color": _INK},
    "title": {"bold": True, "font_size": 12, "font_color": _INK},
    "note": {"font_color": _GREY},
    "heading": {"bold": True, "font_color": "#ffffff", "bg_color": _INK},
    "figure": {"bold": True, "bg_color": "#eef3f8"},
    "total": {"bold": True, "top": 1},
    "quiet": {"italic": True, "font_color": _GREY},
}
_MOST_ROWS = 1_048_576
_LONGEST_TAB = 31
_LONGEST_FORMULA = 8192
# Column widths are in characters, and heights in points.
_NARROWEST, _WIDEST, _LEAST_PAGE_WIDTH = 12, 44, 90
_WRAPS_AFTER = _WIDEST - 4
_LINE_HEIGHT = 15
_CHART_ROWS = 14
# The file must hold a creation time. A fixed one keeps the bytes the same.
_CREATED = dt.datetime(2000, 1, 1)


class _Line(NamedTuple):
    """One row of a sheet. Prose takes the sheet's whole width."""

    cells: Sequence[Cell] = ()
    style: str = ""
    prose: bool = False
    grid: Grid | None = None
    chart: Chart | Bars | None = None


def write_xlsx(document: Document) -> Rendered:
    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as book:
        title = f"{document.title}: {document.subject}"
        book.set_properties({"title": title, "created": _CREATED})
        writer = _Writer(book)
        writer.write(document)
    return Rendered(out.getvalue(), sorted(writer.warnings))


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        # Excel keeps this name for itself.
        self.tabs = {"history"}
        # The sheet and row of each grid's first row of cells, and its columns by key.
        self.places: dict[str, tuple[Any, int, dict[str, int]]] = {}
        self.warnings: set[str] = set()
        self.formats: dict[tuple[Any, ...], Any] = {}

    def write(self, document: Document) -> None:
        sheets = []
        for section in document.sections:
            sheet = self._add_sheet(section.tab or section.title or document.title)
            lines = list(_lines(document, section))
            if len(lines) > _MOST_ROWS:
                raise LedgerError(
                    f"The sheet {quoted(sheet.name)} would have {len(lines):,} rows, and a "
                    f"spreadsheet holds {_MOST_ROWS:,}. Choose a shorter period, or write CSV."
                )
            for row, line in enumerate(lines):
                if line.grid and line.style == "heading":
                    keys = {heading.key: n for n, heading in enumerate(line.grid.headings)}
                    self.places[line.grid.name] = sheet, row + 1, keys
            sheets.append((sheet, lines))
        for sheet, lines in sheets:
            self._fill(sheet, lines)

    def _add_sheet(self, wanted: str) -> Any:
        # The name goes into formulas, and Excel counts its length in UTF-16 units.
        base = re.sub(r"[^\w .,&-]|[\U00010000-\U0010ffff]", "_", wanted)
        name, number = base[:_LONGEST_TAB].strip(), 1
        while name.casefold() in self.tabs:
            number += 1
            name = f"{base[: _LONGEST_TAB - 7]} ({number})"
        self.tabs.add(name.casefold())
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _fill(self, sheet: Any, lines: list[_Line]) -> None:
        widths = _widths(lines)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for row, line in enumerate(lines):
            if line.chart:
                self._draw(sheet, row, line.chart, sum(widths))
            elif line.prose:
                text, size = str(line.cells[0]), _STYLES[line.style].get("font_size", 11)
                look = self._format(line.style, "", "left", True)
                sheet.merge_range(row, 0, row, len(widths) - 1, "", look)
                write_text(sheet, row, 0, text, look)
                count = len(text) * size // (11 * sum(widths)) + 1
                sheet.set_row(row, count * (_LINE_HEIGHT + size - 11))
            else:
                for column in range(len(line.cells)):
                    self._put(sheet, row, column, line)
                longest = max((len(c) for c in line.cells if isinstance(c, str)), default=0)
                if longest > _WRAPS_AFTER:
                    sheet.set_row(row, (longest // _WRAPS_AFTER + 1) * _LINE_HEIGHT)

    def _put(self, sheet: Any, row: int, column: int, line: _Line) -> None:
        cell, value = line.cells[column], value_of(line.cells[column])
        heading = line.grid.headings[column] if line.grid else None
        percent = bool(heading and heading.percent)
        align = "right" if (heading.figures if heading else column) else "left"
        wrap = isinstance(cell, str) and len(cell) > _WRAPS_AFTER
        look = self._format(line.style, _number_format(value, percent), align, wrap)
        if isinstance(value, Decimal) and percent:
            value = value.scaleb(-2)
        if isinstance(cell, Formula) and (text := self._formula(cell, sheet)):
            sheet.write_formula(row, column, text, look, value)
        elif isinstance(value, str):
            write_text(sheet, row, column, value, look)
        elif isinstance(value, dt.date):
            sheet.write_datetime(row, column, value, look)
        elif value is None:
            sheet.write_blank(row, column, None, look)
        else:
            sheet.write_number(row, column, value, look)

    def _formula(self, cell: Formula, sheet: Any) -> str | None:
        text = "=" + cell.text.format(*(self._address(ref, sheet) for ref in cell.refs))
        if len(text) <= _LONGEST_FORMULA:
            return text
        self.warnings.add(
            f"Some figures on the sheet {quoted(sheet.name)} are plain values: their formulas "
            "would be longer than Excel allows."
        )
        return None

    def _address(self, ref: Ref, here: Any) -> str:
        sheet, top, keys = self.places[ref.grid]
        first, column = top + ref.row, keys[ref.column]
        if ref.last_row is None:
            cells = xl_rowcol_to_cell(first, column)
        else:
            cells = xl_range(first, column, top + ref.last_row, column)
        return str(cells) if sheet is here else f"'{sheet.name}'!{cells}"

    def _format(self, style: str, number: str, align: str, wrap: bool = False) -> Any:
        key = style, number, align, wrap
        if key not in self.formats:
            look = {"num_format": number, "align": align, "valign": "top", "text_wrap": wrap}
            self.formats[key] = self.book.add_format(_STYLES[style] | look | {"indent": 1})
        return self.formats[key]

    def _draw(self, sheet: Any, row: int, chart: Chart | Bars, width: int) -> None:
        drawn = self._bars(chart.grid) if isinstance(chart, Bars) else self._line(chart)
        rules = {"visible": True, "line": {"color": "#d9dee3"}}
        drawn.set_y_axis({"num_format": "$#,##0", "major_gridlines": rules})
        drawn.set_title({"none": True})
        drawn.set_chartarea({"border": {"none": True}})
        drawn.set_size({"width": 7 * width, "height": 20 * _CHART_ROWS})
        sheet.insert_chart(row, 0, drawn, {"description": chart.title})

    def _bars(self, grid: Grid) -> Any:
        sheet, first, _ = self.places[grid.name]
        drawn, last = self.book.add_chart({"type": "column"}), first + len(grid.rows) - 1
        for column, colour in zip(range(1, len(grid.headings)), cycle(SERIES_COLOURS)):
            series = {
                "name": [sheet.name, first - 1, column],
                "categories": [sheet.name, first, 0, last, 0],
                "values": [sheet.name, first, column, last, column],
                "fill": {"color": colour},
            }
            drawn.add_series(series)
        drawn.set_x_axis({"label_position": "low"})
        drawn.set_legend({"position": "bottom"})
        return drawn

    def _line(self, chart: Chart) -> Any:
        data, count = self._add_sheet("Chart data"), len(chart.points)
        rows = (_Line(point) for point in chart.points)
        self._fill(data, [_Line(["Date", "Amount"], "heading"), *rows])
        drawn = self.book.add_chart({"type": "scatter", "subtype": "straight"})
        series = {
            "categories": [data.name, 1, 0, count, 0],
            "values": [data.name, 1, 1, count, 1],
            "line": {"color": _INK, "width": 1.75},
        }
        drawn.add_series(series)
        first, last = ((chart.points[end][0] - dt.date(1899, 12, 30)).days for end in (0, -1))
        limits = {"min": min(first, last - 1), "max": last}
        drawn.set_x_axis({"num_format": "mmm yyyy", "label_position": "low", **limits})
        drawn.set_legend({"none": True})
        return drawn


def write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    # XlsxWriter takes a string of this shape for its own XML. In pieces, it is escaped.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        sheet.write_string(row, column, text, look)


def _lines(document: Document, section: Section) -> Iterator[_Line]:
    yield from _prose(document.title, "note")
    yield from _prose(document.subject, "subject")
    yield from _prose(document.subtitle, "")
    yield from _prose(section.title, "subject")
    for block in section.blocks:
        yield _Line()
        if isinstance(block, Grid):
            yield from _prose(block.title, "title")
            yield from _prose(block.note, "note")
            yield _Line([heading.label for heading in block.headings], "heading", grid=block)
            for index, cells in enumerate(block.rows):
                yield _Line(cells, "quiet" if index in block.quiet else "", grid=block)
            if block.total is not None:
                yield _Line(block.total, "total", grid=block)
        elif isinstance(block, Figures):
            yield from (_Line([item.label, item.value], "figure") for item in block.items)
        elif isinstance(block, Panels):
            for panel in block.items:
                yield from _prose(panel.label, "title")
                yield from (line for text in panel.lines for line in _prose(text, ""))
        elif isinstance(block, str):
            yield from _prose(block, "note")
        elif block.grid.rows if isinstance(block, Bars) else block.points:
            yield from _prose(block.title, "title")
            yield from (_Line(chart=block), *[_Line()] * (_CHART_ROWS - 1))
    yield _Line()
    for text in document.foot:
        yield from _prose(text, "note")


def _prose(text: str, style: str) -> list[_Line]:
    return [_Line([text], style, prose=True)] if text else []


def _widths(lines: list[_Line]) -> list[int]:
    widths = [_NARROWEST] * max(2, *(len(line.cells) for line in lines))
    for line in lines:
        if line.cells and not line.prose:
            for column in range(span_of(line.cells) > 1, len(line.cells)):
                needed = len(cell_text(line.cells[column])) + 4
                widths[column] = max(widths[column], min(_WIDEST, needed))
    spare = max(0, _LEAST_PAGE_WIDTH - sum(widths)) // len(widths)
    return [width + spare for width in widths]


def _number_format(value: object, percent: bool) -> str:
    if isinstance(value, Decimal):
        decimals = f".{'0' * places_of(value, percent)}".rstrip(".")
        return f"0{decimals}%" if percent else f"#,##0{decimals}"
    if isinstance(value, dt.date):
        return "yyyy-mm-dd"
    return "@" if isinstance(value, str) else "0"
