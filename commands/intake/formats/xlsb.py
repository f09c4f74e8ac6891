"""What calamine does not tell about a binary workbook, found by walking its records."""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from commands.intake.formats.cell_marks import BUILT_IN, sheet_paths
from commands.intake.formats.sheets import (
    Marks,
    Place,
    Style,
    are_strays,
    check_area,
    far_edges,
    style_of,
)
from ledger.core.errors import Source

_ROW, _FONT, _FORMAT, _XF, _BOOK, _SHEET, _BEGIN_CELL_XFS = 0, 43, 44, 47, 153, 156, 617
_FILLED, _ERRORS, _MERGED = range(2, 12), (3, 11), 176


def xlsb_marks(name: str, archive: ZipFile) -> tuple[dict[str, Marks], dict[str, bytes]]:
    """By sheet. Also, by path, the parts that are to be read without their stray cells."""
    paths = sheet_paths(archive, "xl/_rels/workbook.bin.rels")
    styles, found, trimmed, from_1904 = _styles(archive), {}, {}, False
    for kind, body, _ in _records(archive.read("xl/workbook.bin")):
        if kind == _BOOK:
            from_1904 = bool(body[0] & 1)
        elif kind == _SHEET:
            link, end = _string(body, 8)
            if link in paths:
                source, data = Source(name, 0, _string(body, end)[0]), archive.read(paths[link])
                marks = found[source.sheet] = Marks(has_booleans=True, from_1904=from_1904)
                _search(source, data, styles, marks)
                if marks.strays:
                    kept = (whole for at, _, _, whole in _cells(data) if at not in marks.strays)
                    trimmed[paths[link]] = b"".join(kept)
    return found, trimmed


def _search(source: Source, data: bytes, styles: list[Style | None], marks: Marks) -> None:
    filled = []
    for place, kind, body, _ in _cells(data):
        if place:
            filled.append(place)
            if kind in _ERRORS:
                marks.errors[place] = "#VALUE!"
            number = int.from_bytes(body[4:7], "little")
            if number < len(styles) and (style := styles[number]):
                marks.formatted.append((*place, style))
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            marks.merged.append(((top, left), (bottom, right)))
    edge = far_edges({row for row, _ in filled}, {column for _, column in filled})
    beyond = [place for place in filled if place[0] > edge[0] or place[1] > edge[1]]
    if are_strays(beyond):
        marks.strays = beyond
    else:
        check_area(source, (max(row for row, _ in filled), max(column for _, column in filled)))


def _cells(data: bytes) -> Iterator[tuple[Place | None, int, bytes, bytes]]:
    """Every record of a sheet, with its place if it is a filled cell."""
    row = 0
    for kind, body, whole in _records(data):
        first = int.from_bytes(body[:4], "little")
        row = first if kind == _ROW else row
        yield (row, first) if kind in _FILLED else None, kind, body, whole


def _styles(archive: ZipFile) -> list[Style | None]:
    data = archive.read("xl/styles.bin") if "xl/styles.bin" in archive.namelist() else b""
    codes, struck, found, for_cells = dict(BUILT_IN), [], [], False
    for kind, body, _ in _records(data):
        for_cells |= kind == _BEGIN_CELL_XFS
        if kind == _FORMAT:
            codes[str(int.from_bytes(body[:2], "little"))] = _string(body, 2)[0]
        elif kind == _FONT:
            struck.append(bool(body[2] & 8))
        elif kind == _XF and for_cells:
            _, code, font = struct.unpack_from("<HHH", body)
            found.append(style_of(codes.get(str(code), ""), font < len(struck) and struck[font]))
    return found


def _records(data: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Each record's type, its body, and all of its bytes."""
    at = 0
    while at < len(data):
        kind, middle = _number(data, at)
        size, start = _number(data, middle)
        yield kind, data[start : start + size], data[at : start + size]
        at = start + size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, lowest first. The top bit says that another follows."""
    number = 0
    for step in range(4):
        number |= (data[at + step] & 127) << 7 * step
        if data[at + step] < 128:
            break
    return number, at + step + 1


def _string(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * int.from_bytes(body[at : at + 4], "little")
    return body[at + 4 : end].decode("utf-16-le", "replace"), end
