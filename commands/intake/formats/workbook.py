"""The sheets of a workbook in any format, as grids of the values that its user sees."""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from commands.intake.formats.cell_marks import xlsx_marks
from commands.intake.formats.decoding import OLD_OFFICE, SAVE_AS
from commands.intake.formats.markup import is_excel_xml
from commands.intake.formats.ods import ods_sheets
from commands.intake.formats.sheets import Sheet, cell_name, grid_of
from commands.intake.formats.xlsb import xlsb_marks
from commands.intake.grid import Grid, key_of
from commands.intake.options import MAX_PACKING_RATIO, MAX_UNPACKED_BYTES, FileOptions, Unreadable
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Source, quoted
from ledger.events.draft import Draft

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ParseError, CalamineError, struct.error),
    *(LookupError, ValueError, EOFError, OSError, RuntimeError, OverflowError),
)


def workbook_grids(
    name: str, content: bytes | str, file_options: FileOptions, draft: Draft
) -> Iterator[Grid]:
    """`content` is text for a table in HTML or XML."""
    names = []

    def wanted(sheet: str) -> bool:
        names.append(sheet)
        return file_options.sheet is None or key_of(sheet) == key_of(file_options.sheet)

    try:
        for sheet in _sheets(name, content, wanted):
            source = Source(name, 0, sheet.name)
            _tell(source, sheet, draft)
            draft.doubts += [_unseen(Source(name, line)) for line in sheet.marks.unseen_lines]
            yield grid_of(source, sheet)
    except BaseException as error:
        # Rust's panics arrive as a BaseException of a class that cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        remedy = "Open it in a spreadsheet program and save it again."
        raise Unreadable(Source(name), "The workbook is damaged or cut short.", remedy) from None
    if file_options.sheet is not None and key_of(file_options.sheet) not in map(key_of, names):
        remedy = f"Its sheets are {', '.join(map(quoted, names))}."
        raise Unreadable(Source(name), f"It has no sheet {quoted(file_options.sheet)}.", remedy)


def _tell(source: Source, sheet: Sheet, draft: Draft) -> None:
    marks = sheet.marks
    if marks.hidden_rows:
        draft.notes.append(
            f"{source}: hidden or filtered rows were read too ({marks.hidden_rows:,})."
        )
    for place in marks.strays:
        cause = f"Cell {cell_name(place)} is filled, far from the rest of the sheet."
        at = source._replace(line=place[0] + 1)
        draft.doubts.append(
            Doubt(DoubtKind.STRAY_CELL, at, "", cause, accepting="reads the sheet without it")
        )


def _unseen(source: Source) -> Doubt:
    cause = "This row has figures, but is hidden, so a browser does not show it."
    return Doubt(DoubtKind.UNREAD, source, "", cause, accepting="reads the page without it")


def _sheets(name: str, content: bytes | str, wanted: Callable[[str], bool]) -> Iterator[Sheet]:
    if isinstance(content, str):
        from commands.intake.formats.excel_xml import excel_xml_sheets
        from commands.intake.formats.web_page import page_sheets

        read = excel_xml_sheets if is_excel_xml(content) else page_sheets
        yield from (sheet for sheet in read(name, content) if wanted(sheet.name))
        return
    if content.startswith(OLD_OFFICE):
        from commands.intake.formats.xls import xls_sheets

        yield from (sheet for sheet in xls_sheets(name, content) if wanted(sheet.name))
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_archive(name, archive, len(content))
        # Some Windows programs write the paths inside with backslashes.
        if any("\\" in path for path in archive.namelist()):
            content = _repacked(archive, {})
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        paths = archive.namelist()
        if "xl/workbook.xml" in paths or "xl/workbook.bin" in paths:
            marks, trimmed = (xlsx_marks if "xl/workbook.xml" in paths else xlsb_marks)(
                name, archive
            )
            content = _repacked(archive, trimmed) if trimmed else content
        elif "mimetype" in paths and b"opendocument.spreadsheet" in archive.read("mimetype"):
            yield from (sheet for sheet in ods_sheets(name, archive) if wanted(sheet.name))
            return
        else:
            raise Unreadable(Source(name), "It is a zip archive, but no workbook.", SAVE_AS)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.name in marks and wanted(about.name):
            sheet, own = book.get_sheet_by_name(about.name), marks[about.name]
            own.hidden = about.visible != SheetVisibleEnum.Visible
            own.merged += sheet.merged_cell_ranges or ()
            yield Sheet(about.name, sheet.to_python(skip_empty_area=False), own)


def _check_archive(name: str, archive: zipfile.ZipFile, packed_bytes: int) -> None:
    limit_bytes = min(MAX_UNPACKED_BYTES, max(2**24, packed_bytes * MAX_PACKING_RATIO))
    unpacked_bytes = sum(member.file_size for member in archive.infolist())
    if unpacked_bytes > limit_bytes:
        problem = f"It unpacks to {unpacked_bytes // 2**20:,} MB, too much for a file of its size."
        raise Unreadable(Source(name), problem, "Save its sheets as CSV.")
    # Calamine does not stop at the declared sizes. This proves them, through the checksums.
    if archive.testzip() is not None:
        raise zipfile.BadZipFile


def _repacked(archive: zipfile.ZipFile, replaced: Mapping[str, bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for path in dict.fromkeys(archive.namelist()):
            packed.writestr(path.replace("\\", "/"), replaced.get(path) or archive.read(path))
    return out.getvalue()
