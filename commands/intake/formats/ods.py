"""OpenDocument spreadsheets. Calamine would give no cell's format, and unfold every repeat."""

import datetime as dt
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from commands.intake.formats.cell_marks import parsed
from commands.intake.formats.sheets import (
    WITH_TIME,
    Marks,
    Place,
    Sheet,
    Style,
    from_cells,
    raised,
    style_of,
)
from commands.intake.grid import UNCALCULATED, Cell, Percentage
from commands.intake.options import Unreadable
from ledger.core.errors import Source

_OFFICE, _TABLE, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "datastyle")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_COVERED = f"{_TABLE}covered-table-cell"
_SPAN_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}style-name"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
# A few bytes can ask for a cell to be repeated a billion times.
_MOST_REPEATED = 1_000_000


def ods_sheets(name: str, archive: ZipFile) -> Iterator[Sheet]:
    styles = _Styles()
    if "styles.xml" in archive.namelist():
        styles.learn(parsed(archive, "styles.xml"))
    with archive.open("content.xml") as file:
        if b"<!DOCTYPE" in file.read(4096):
            raise ValueError("No spreadsheet program declares entities")
        file.seek(0)
        reader = _SheetReader(Source(name), styles)
        for _, element in iterparse(file):
            if element.tag == f"{_OFFICE}automatic-styles":
                styles.learn(element)
            elif element.tag == f"{_TABLE}table-column":
                reader.column(element)
            elif element.tag == f"{_TABLE}table-row":
                reader.row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                reader.marks.hidden = element.get(f"{_TABLE}style-name") in styles.hidden
                source = Source(name, 0, element.get(f"{_TABLE}name", ""))
                yield from_cells(source, reader.cells, reader.marks)
                reader = _SheetReader(Source(name), styles)


class _Styles:
    def __init__(self) -> None:
        self.by_name: dict[str | None, Style | None] = {}
        self.hidden: set[str | None] = set()
        self.raised: set[str | None] = set()
        self._codes: dict[str | None, str] = {}

    def learn(self, root: Element) -> None:
        for element in root.iter():
            if element.tag.startswith(_NUMBER) and element.tag.endswith("-style"):
                # The first condition's style is that of a positive number.
                positive = element.find(f"{_STYLE}map")
                self._codes[element.get(f"{_STYLE}name")] = (
                    _code(element)
                    if positive is None
                    else self._codes.get(positive.get(f"{_STYLE}apply-style-name"), "")
                )
        for element in root.iter(f"{_STYLE}style"):
            name, text = element.get(f"{_STYLE}name"), element.find(f"{_STYLE}text-properties")
            parent = self.by_name.get(element.get(f"{_STYLE}parent-style-name")) or Style()
            line = None if text is None else text.get(f"{_STYLE}text-line-through-style")
            struck = parent.struck if line is None else line != "none"
            code = self._codes.get(element.get(f"{_STYLE}data-style-name"), "")
            self.by_name[name] = style_of(code, struck)
            if any(part.get(f"{_TABLE}display") == "false" for part in element):
                self.hidden.add(name)
            if text is not None and not text.get(f"{_STYLE}text-position", "0").startswith("0"):
                self.raised.add(name)


def _code(style: Element) -> str:
    """A number style in Excel's notation, as far as `style_of` looks at it."""
    code = ""
    for part in style:
        tag = part.tag.removeprefix(_NUMBER)
        if tag in ("text", "currency-symbol"):
            code += f'"{part.text or ""}"'
        elif tag == "hours":
            code += "h"
        elif tag == "number":
            code += "0" * min(30, int(part.get(f"{_NUMBER}min-integer-digits") or 1)) or "#"
            code += "," * bool(part.get(f"{_NUMBER}display-factor"))
            code += ".0" * (part.get(f"{_NUMBER}decimal-places", "0") != "0")
    return code


class _SheetReader:
    def __init__(self, source: Source, styles: _Styles) -> None:
        self.cells: dict[Place, Cell] = {}
        self.marks = Marks()
        self._source, self._styles = source, styles
        self._column_styles: list[str | None] = []
        self._row = self._repeated = 0

    def column(self, element: Element) -> None:
        count = min(_times(element, "columns-repeated"), 2**14 - len(self._column_styles))
        self._column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * count

    def row(self, element: Element) -> None:
        rows, column, before = _times(element, "rows-repeated"), 0, len(self.cells)
        for cell in element:
            columns = _times(cell, "columns-repeated")
            # A cell under a merged one may keep an old value, which nobody sees.
            if cell.tag != _COVERED and (value := _value(cell, self._styles)) != "":
                self._repeated += rows * columns - 1
                if self._repeated > _MOST_REPEATED:
                    problem = f"It repeats over {_MOST_REPEATED:,} filled cells."
                    raise Unreadable(self._source, problem, "Save it as .xlsx or CSV.")
                for row in range(self._row, self._row + rows):
                    for at in range(column, column + columns):
                        self._put(cell, row, at, value)
            column += columns
        if element.get(f"{_TABLE}visibility", "visible") != "visible" and len(self.cells) > before:
            self.marks.hidden_rows += rows
        self._row += rows

    def _put(self, cell: Element, row: int, column: int, value: Cell) -> None:
        self.cells[row, column] = value
        usual = self._column_styles[column] if column < len(self._column_styles) else None
        if style := self._styles.by_name.get(cell.get(f"{_TABLE}style-name", usual)):
            timed = style.shown == WITH_TIME and not isinstance(value, dt.date)
            self.marks.formatted.append(
                (row, column, style._replace(shown=None) if timed else style)
            )
        if (down := _times(cell, "rows-spanned")) > 1:
            across = _times(cell, "columns-spanned")
            self.marks.merged.append(((row, column), (row + down - 1, column + across - 1)))


def _times(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _value(cell: Element, styles: _Styles) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(_text(line, styles) for line in cell.iterfind("{*}p"))
    if cell.get(f"{_CALC}value-type") == "error":
        return text if text.startswith(("#", "Err:")) else "#VALUE!"
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return Percentage(number) if kind == "percentage" else number
    if kind == "date":
        written = cell.attrib[f"{_OFFICE}date-value"]
        when = dt.datetime.fromisoformat(written)
        return when if "T" in written else when.date()
    if kind == "time" and (span := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        return f"{int(span[1]):02}:{span[2]}"
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"].upper()
    uncalculated = kind is None and f"{_TABLE}formula" in cell.attrib and not len(cell)
    return UNCALCULATED if uncalculated else text


def _text(element: Element, styles: _Styles) -> str:
    text = element.text or ""
    text += "".join(_text(part, styles) + (part.tail or "") for part in element)
    if element.tag.endswith(("}s", "}tab", "}line-break")):
        return " " if element.tag.endswith("}s") else "\n"
    return raised(text) if element.get(_SPAN_STYLE, "") in styles.raised else text
