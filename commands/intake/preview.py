"""A file's first rows, and what each column would be read as, for a person to check."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from commands.catalog.values import File
from commands.intake.bank import report
from commands.intake.bank import tables as bank
from commands.intake.blocks import Block
from commands.intake.event_files import EventFiles
from commands.intake.formats import decoding
from commands.intake.grid import text_in
from commands.intake.kinds import desk_types, layout_of
from commands.intake.meters.files import FIELDS as METER
from commands.intake.options import FileOptions, Unreadable
from commands.intake.pipeline import Importer
from commands.intake.rates import FIELDS as RATES
from commands.intake.table import Field, Rows, importers_of
from ledger.core.errors import LedgerError
from ledger.events.draft import Draft
from ledger.store.view import LogView

__all__ = ["METER", "RATES", "TablePreview", "holds", "of_bank_report", "of_events", "of_fields"]
_ROWS_READ, _ROWS_SHOWN = 200, 4


class TablePreview(NamedTuple):
    """`read_as` has each column's field, if any, and `fields` those on offer."""

    file: str
    sheet: str
    headings: list[str]
    rows: list[list[str]]
    read_as: list[str | None]
    fields: list[str]
    types: Sequence[str] = ()


def of_events(file: File, log: LogView, **file_options: Any) -> list[TablePreview]:
    """Nothing for a file that has no table, or cannot be read."""
    tables = []
    with suppress(Unreadable, LedgerError):
        files = EventFiles(FileOptions(**file_options), Draft(), log)
        blocks, importers = files.preview(file.name, file.content or b"", _ROWS_READ)
        for block in blocks:
            own = [importer for importer in importers if importer.block.source == block.source]
            types = list(dict.fromkeys(kind for importer in own for kind in importer.types))
            layouts = map(layout_of, types or desk_types().values())
            fields = [slot.heading for layout in layouts for slot in layout.slots]
            table = _previewed(block, own, ["type", *(fields if types else sorted(fields))])
            tables.append(table._replace(types=[kind.type_name for kind in types]))
    return tables


def of_fields(file: File, fields: Mapping[str, Field], **file_options: Any) -> list[TablePreview]:
    with suppress(Unreadable, LedgerError):
        options = FileOptions(**file_options)
        data = decoding.content_of(*file, options.encoding, [])
        read = importers_of(file.name, data, fields, options, Draft(), Rows(), _ROWS_READ)
        return [_previewed(importer.block, [importer], fields) for importer in read]
    return []


def of_bank_report(file: File, log: LogView, **file_options: Any) -> list[TablePreview]:
    with suppress(Unreadable, LedgerError):
        options = FileOptions(**file_options)
        data = decoding.content_of(*file, options.encoding, [])
        if report.is_table(file.name, data):
            about = file.name, data, options, log, Draft(), Rows(), _ROWS_READ
            read, _ = bank.bank_importers(*about)
            return [_previewed(importer.block, [importer], bank.FIELDS) for importer in read]
    return []


def holds(file: File, log: LogView) -> Mapping[str, Field] | None:
    """METER or RATES, for a file that has their figures and is no table of events."""
    if any(table.types or "type" in table.read_as for table in of_events(file, log)):
        return None
    for fields, figure in ((METER, "taken_mw"), (METER, "scheduled_mw"), (RATES, "rate_percent")):
        for table in of_fields(file, fields):
            if figure in table.read_as and {"date", "month", "quarter"} & set(table.read_as):
                return fields
    return None


def _previewed(block: Block, importers: Sequence[Importer], fields: Iterable[str]) -> TablePreview:
    read_as = {at: "type" for at, key in enumerate(block.keys) if key == "type"} | block.spread
    read_as |= {at: column.field for one in importers for at, column in one.columns.items()}
    written = range(len(block.written_headings))
    first = zip(*(block.columns[at][:_ROWS_SHOWN] for at in written), strict=True)
    return TablePreview(
        block.source.file,
        block.source.sheet,
        block.written_headings,
        [[text_in(cell) for cell in row] for row in first],
        [read_as.get(at) for at in written],
        list(dict.fromkeys(fields)),
    )
