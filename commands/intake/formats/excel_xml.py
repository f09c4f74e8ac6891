"""Excel 2003's XML workbooks: worksheets of rows of cells, with styles that are named by id.

    <Row><Cell ss:Index="4" ss:StyleID="s1"><Data ss:Type="Number">500</Data></Cell></Row>

`Index` skips to a row or a column, from 1. A cell with no style has its row's or its column's.
"""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import suppress

from lxml import etree
from lxml.etree import _Element as Element

from commands.intake.formats.markup import MOST_COLUMNS, Layout
from commands.intake.formats.sheets import Sheet, Style, raised, style_of
from commands.intake.grid import UNCALCULATED, Cell
from commands.intake.options import Unreadable
from ledger.core.errors import Source

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_NAMED_FORMATS = {"Percent": "0%", "Euro Currency": "€0", "General Date": "h"}
_MOST_ROWS = 2**20
Styles = Mapping[str, Style | None]


def excel_xml_sheets(name: str, text: str) -> Iterator[Sheet]:
    book = _parsed(name, text)
    styles, from_1904 = _styles(book), book.find("{*}ExcelWorkbook/{*}Date1904") is not None
    for worksheet in book.iterfind("{*}Worksheet"):
        layout = Layout(Source(name, 0, _attribute(worksheet, "Name")))
        layout.marks.from_1904 = from_1904
        layout.marks.hidden = "Hidden" in worksheet.findtext("{*}WorksheetOptions/{*}Visible", "")
        for table in worksheet.iterfind("{*}Table"):
            _read_table(table, styles, layout)
        yield layout.sheet()


def _parsed(name: str, text: str) -> Element:
    if "xmlns:ss" not in text:
        # A program that writes the file by hand may use the prefix without declaring it.
        text = text.replace("<Workbook", f'<Workbook xmlns:ss="{_NAMESPACE}"', 1)
    book = parsed_xml(name, text)
    if book.getroottree().docinfo.internalDTD is not None:
        raise ValueError("No spreadsheet program declares entities")
    return book


def parsed_xml(name: str, text: str) -> Element:
    """No entity is expanded, and nothing is fetched."""
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True
    )
    try:
        return etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        problem = f"Its XML is damaged or cut short: {error.msg[:200]}."
        raise Unreadable(Source(name), problem, "Export or download it again.") from None


def _styles(book: Element) -> Styles:
    """By id. A style takes what it lacks from its parent, or else from the default."""
    codes, struck = dict[str, str](), dict[str, bool]()
    for style in book.iterfind("{*}Styles/{*}Style"):
        name, parent = _attribute(style, "ID"), _attribute(style, "Parent") or "Default"
        codes[name], struck[name] = codes.get(parent, ""), struck.get(parent, False)
        for number in style.iterfind("{*}NumberFormat"):
            codes[name] = _attribute(number, "Format")
        for font in style.iterfind("{*}Font"):
            struck[name] = _attribute(font, "StrikeThrough") == "1"
    return {name: style_of(_format_code(codes[name]), struck[name]) for name in codes}


def _format_code(written: str) -> str:
    """A format may be given by its name, as in "Short Date"."""
    is_name = written.replace(" ", "").isalpha() and written.istitle()
    return _NAMED_FORMATS.get(written, "") if is_name else written


def _read_table(table: Element, styles: Styles, layout: Layout) -> None:
    column_styles, usual = _column_styles(table), _attribute(table, "StyleID") or "Default"
    for row in table.iterfind("{*}Row"):
        layout.next_row()
        layout.row = _index(row, layout.row, _MOST_ROWS)
        layout.marks.hidden_rows += _attribute(row, "Hidden") == "1"
        row_style = _attribute(row, "StyleID")
        for cell in row.iterfind("{*}Cell"):
            layout.skip_covered()
            layout.column = _index(cell, layout.column, MOST_COLUMNS)
            named = _attribute(cell, "StyleID") or row_style or column_styles.get(layout.column)
            style, data = styles.get(named or usual), cell.find("{*}Data")
            if data is not None and len(data) and data.find(".//{*}S") is not None:
                style = (style or Style())._replace(struck=True)
            across, down = 1 + _count(cell, "MergeAcross"), 1 + _count(cell, "MergeDown")
            layout.put(_value(cell, data), style, across, down)
        layout.row += _count(row, "Span")


def _column_styles(table: Element) -> dict[int, str]:
    styles, end = dict[int, str](), 0
    for column in table.iterfind("{*}Column"):
        start = _index(column, end, MOST_COLUMNS)
        end = min(start + 1 + _count(column, "Span"), MOST_COLUMNS)
        styles |= dict.fromkeys(range(start, end), _attribute(column, "StyleID"))
    return styles


def _value(cell: Element, data: Element | None) -> Cell:
    if data is None:
        return UNCALCULATED if _attribute(cell, "Formula") else ""
    kind, text = _attribute(data, "Type"), _text(data).strip()
    # What is not of its type stays text, and is judged as that.
    with suppress(ValueError):
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            when = dt.datetime.fromisoformat(text)
            # A time of day alone is stored as one on the day before Excel's first.
            if when.year < 1900:
                return when.time()
            return when.date() if when.time() == dt.time() else when
    if kind == "Boolean":
        return "TRUE" if text == "1" else "FALSE"
    return UNCALCULATED if not text and kind != "String" and _attribute(cell, "Formula") else text


def _text(element: Element) -> str:
    text = (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
    return raised(text) if str(element.tag).rpartition("}")[2] in ("Sup", "Sub") else text


def _attribute(element: Element, name: str) -> str:
    return element.get(f"{{{_NAMESPACE}}}{name}") or element.get(name, "")


def _count(element: Element, name: str) -> int:
    return max(0, int(_attribute(element, name) or 0))


def _index(element: Element, following: int, most: int) -> int:
    """Where a row, a cell or a column stands, from 0. With no index, it is at `following`."""
    index = (_count(element, "Index") or following + 1) - 1
    if not following <= index < most:
        raise ValueError("It would overwrite another, or lie outside the sheet")
    return index
