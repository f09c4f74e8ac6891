"""What calamine does not tell about an XLSX workbook, found by searching its XML.

Calamine gives an error, or a formula without a result, as an empty cell. It drops number
formats, and it allocates a sheet's whole rectangle, however few cells are filled.
"""

import re
from collections.abc import Iterator
from functools import cache
from operator import itemgetter
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from commands.intake.formats.sheets import (
    MOST_STRAYS,
    RAISED,
    Marks,
    Place,
    Style,
    are_strays,
    cell_name,
    check_area,
    far_edges,
    style_of,
)
from commands.intake.grid import UNCALCULATED, column_letters
from ledger.core.errors import Source

BUILT_IN = {"9": "0%", "10": "0.00%", "22": "m/d/yy h:mm"}
_PREFIX = re.compile(rb"<(/?)\w{1,20}:")
_PLACE = re.compile(rb'<c r="([A-Z]+)(\d+)"')
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]*+(?<!/)>')
_UNPLACED = re.compile(rb"""<c(?=[\s>/])(?! r="[A-Z])""")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s>/])([^<>]*)>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_ERROR = re.compile(rb"""\st=["']e["']""")
_NO_RESULT = re.compile(rb"<f\b[^<>]*+(?:(?<=/)>|>[^<]*+</f>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_RESULT = re.compile(rb"<f\b[^<>]*+(?:(?<=/)>|>[^<]*+</f>)\s*<v>([^<]+)</v>")
_TRUE = ("1", "true")
_HIDDEN_ROW = re.compile(rb"""<row\s[^<>]*?hidden=["'](?:1|true)""")
# From a run's mark to the start of its text, if that has a digit.
_RAISED_RUN = re.compile(
    rb"""(?s)vertAlign val=["']su\w+["'](?:(?!rPr>).){0,500}+rPr>"""
    rb"\s*<(?:\w+:)?t\b[^<>]*+>(?=[^<]{0,40}\d)"
)
_STRINGS = "xl/sharedStrings.xml"
_CHUNK_BYTES = 2**24


def sheet_paths(archive: ZipFile, links: str) -> dict[str | None, str]:
    """Where each worksheet is in the archive, by the id of its link."""
    return {
        link.get("Id"): "xl/"
        + link.get("Target", "").replace("\\", "/").removeprefix("/").removeprefix("xl/")
        for link in parsed(archive, links)
        if link.get("Type", "").endswith("/worksheet")
    }


def xlsx_marks(name: str, archive: ZipFile) -> tuple[dict[str, Marks], dict[str, bytes]]:
    """By sheet. Also, by path, the parts to be read in place of the archive's own."""
    paths, book = (
        sheet_paths(archive, "xl/_rels/workbook.xml.rels"),
        parsed(archive, "xl/workbook.xml"),
    )
    styles, found, trimmed = _telling_styles(archive), {}, {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if link in paths:
            path, source = paths[link], Source(name, 0, sheet.attrib["name"])
            marks = found[source.sheet] = Marks(from_1904=_is_set(book, "workbookPr", "date1904"))
            rows, columns, has_raised = set[int](), set[int](), False
            for xml in _placed(_whole_rows(archive, path)):
                filled = _FILLED.findall(xml)
                rows.update(int(row) - 1 for row in set(map(itemgetter(1), filled)))
                columns.update(map(_column, set(map(itemgetter(0), filled))))
                _search(xml, styles, marks)
                has_raised |= b"vertAlign" in xml
            edge, last = far_edges(rows, columns), (max(rows, default=0), max(columns, default=0))
            if edge != last and (without := _without_strays(archive, path, edge, marks)):
                trimmed[path], last = without, edge
            check_area(source, last)
            if has_raised:
                trimmed[path] = _with_raised_marked(trimmed.get(path) or archive.read(path))
            if _is_set(book, "calcPr", "fullCalcOnLoad"):
                marks.errors |= dict.fromkeys(_placeholders(archive, path), UNCALCULATED)
    if _STRINGS in archive.namelist() and b"vertAlign" in (strings := archive.read(_STRINGS)):
        trimmed[_STRINGS] = _with_raised_marked(strings)
    return found, trimmed


def _with_raised_marked(xml: bytes) -> bytes:
    return _RAISED_RUN.sub(rb"\g<0>" + RAISED.encode(), xml)


def _is_set(book: Element, tag: str, name: str) -> bool:
    return any(element.get(name) in _TRUE for element in book.iterfind(f"{{*}}{tag}"))


def _without_strays(archive: ZipFile, path: str, edge: Place, marks: Marks) -> bytes | None:
    beyond: list[Place] = []
    for xml in _placed(_whole_rows(archive, path)):
        places = ((int(row) - 1, _column(letters)) for letters, row in _FILLED.findall(xml))
        beyond += [place for place in places if place[0] > edge[0] or place[1] > edge[1]]
        if len(beyond) > MOST_STRAYS:
            return None
    if not are_strays(beyond):
        return None
    marks.strays = beyond
    names = "|".join(map(cell_name, beyond)).encode()
    stray = re.compile(rb'<c r="(?:%b)"[^<>]*+(?<!/)>.*?</c>' % names, re.DOTALL)
    return b"".join(stray.sub(b"", xml) for xml in _placed(_whole_rows(archive, path)))


def _placeholders(archive: ZipFile, path: str) -> list[Place]:
    """A program that cannot calculate saves 0 for every formula, and asks Excel to recalculate."""
    found: list[Place] = []
    for xml in _placed(_whole_rows(archive, path)):
        for match in _RESULT.finditer(xml):
            if match[1] != b"0":
                return []
            found += filter(None, [_place(_tag_before(xml, match.start()))])
    return found


def parsed(archive: ZipFile, path: str) -> Element:
    xml = archive.read(path)
    if b"<!DOCTYPE" in xml:
        raise ValueError("No spreadsheet program declares entities")
    return fromstring(xml)


def _telling_styles(archive: ZipFile) -> dict[int, Style]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles, found = parsed(archive, "xl/styles.xml"), {}
    codes = BUILT_IN | {
        code.get("numFmtId", ""): code.get("formatCode", "")
        for code in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(line.get("val", "1") in _TRUE for line in font.iterfind("{*}strike"))
    }
    for number, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        if style := style_of(codes.get(xf.get("numFmtId", ""), ""), xf.get("fontId") in struck):
            found[number] = style
    return found


def _whole_rows(archive: ZipFile, path: str) -> Iterator[bytes]:
    """A sheet's XML in pieces that hold whole rows, without namespace prefixes."""
    rest, prefixed = b"", None
    with archive.open(path) as file:
        while piece := file.read(_CHUNK_BYTES):
            if prefixed is None:
                prefixed = b":worksheet" in piece[:2000]
            xml, end, rest = (rest + piece).rpartition(b"row>")
            if len(rest) > 4 * _CHUNK_BYTES:
                raise ValueError("No row is this long")
            yield _PREFIX.sub(rb"<\1", xml + end) if prefixed else xml + end
    yield _PREFIX.sub(rb"<\1", rest) if prefixed else rest


def _placed(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Make each cell's place its first attribute. The format lets a writer leave it out."""
    row, column = 0, -1

    def place(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = _REFERENCE.search(tag[2])
        if tag[1] == b"row":
            row, column = int(given[2]) if given else row + 1, -1
            return tag[0]
        column = _column(given[1].upper()) if given else column + 1
        line = int(given[2]) if given else row
        return b'<c r="%b%d"%b>' % (column_letters(column).encode(), line, tag[2])

    for xml in pieces:
        yield _ROW_OR_CELL.sub(place, xml) if _UNPLACED.search(xml) else xml


def _search(xml: bytes, styles: dict[int, Style], marks: Marks) -> None:
    marks.has_booleans |= b't="b"' in xml or b"t='b'" in xml
    marks.hidden_rows += len(_HIDDEN_ROW.findall(xml)) if b"hidden=" in xml else 0
    for match in _ERROR.finditer(xml) if b't="e"' in xml or b"t='e'" in xml else ():
        if place := _place(_tag_before(xml, match.start() + 1)):
            shown = re.search(rb"<v>(#[^<]{1,20})<", xml[match.end() : match.end() + 9000])
            marks.errors[place] = shown[1].decode() if shown else "#VALUE!"
    for match in _NO_RESULT.finditer(xml):
        tag = _tag_before(xml, match.start())
        # A formula whose result is the empty text is a blank cell.
        if b'"str"' not in tag and (place := _place(tag)):
            marks.errors[place] = UNCALCULATED
    if styles:
        numbers = "|".join(map(str, styles)).encode()
        for match in re.finditer(rb"""\ss=["'](%b)["'][^<>]*+(?<!/)>""" % numbers, xml):
            if place := _place(_tag_before(xml, match.start() + 1)):
                marks.formatted.append((*place, styles[int(match[1])]))


def _tag_before(xml: bytes, at: int) -> bytes:
    """The opening tag of the cell that holds this offset, if a cell does."""
    start = xml.rfind(b"<c ", max(0, at - 200_000), at + 1)
    enclosed = start >= 0 and xml.find(b"</row>", start, at) < 0
    return xml[start : xml.find(b">", start)] if enclosed else b""


def _place(tag: bytes) -> tuple[int, int] | None:
    match = _PLACE.search(tag)
    return (max(0, int(match[2]) - 1), _column(match[1])) if match else None


@cache
def _column(letters: bytes) -> int:
    return (26 * (_column(letters[:-1]) + 1) if len(letters) > 1 else 0) + letters[-1] - 65
