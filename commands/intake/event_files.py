"""A batch of files of events. JSON has events as they are, and a table has an importer."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache

from commands.intake import headings, inference, oasis, scopes, shapes
from commands.intake.asking import Asker
from commands.intake.blocks import Block
from commands.intake.combining import Combiner
from commands.intake.event_importer import EventImporter
from commands.intake.formats import decoding
from commands.intake.formats.json_events import is_json, read_json
from commands.intake.grid import Grid, key_of
from commands.intake.kinds import desk_type_named, field_kinds
from commands.intake.layouts import Layouts
from commands.intake.nearby.signs import SIDES
from commands.intake.oasis_importer import OasisImporter
from commands.intake.options import FileOptions, Unreadable
from commands.intake.pipeline import Vocabulary, open_tables, read_tables
from commands.intake.sources import source_file
from commands.intake.splitting import blocks_in
from commands.intake.values.dates import in_zone
from commands.intake.vocabulary import FIELD_WORDS
from ledger.core.errors import LedgerError, Source, counted, nearest, quoted
from ledger.core.names import folded
from ledger.core.progress import watched
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.posting.layouts import layouts_in
from ledger.store.view import LogView

# How much of each sheet is looked at, to find its saved layout.
_FIRST_ROWS = 5000


@cache
def _vocabulary() -> Vocabulary:
    aliases = {"event": "type", "eventtype": "type"}
    own = {key: slot.kind for key, slot in oasis.SLOTS.items()}
    return Vocabulary(dict.fromkeys(("type", *aliases), "text") | own | field_kinds(), aliases)


@cache
def _known_headings() -> dict[str, str]:
    """The fields, and the trade's words for them: all that can show which row has the headings."""
    kinds = _vocabulary().kinds
    words = {word: kinds[key_of(name)] for name, some in FIELD_WORDS.items() for word in some}
    return SIDES | words | {**kinds}


class EventFiles:
    """`log` has the saved layouts, and the answers that earlier uploads were given."""

    def __init__(self, given: FileOptions, draft: Draft, log: LogView | None = None) -> None:
        if given.type:
            desk_type_named(given.type)
        for field in map(scopes.unscoped, given.fixed):
            if key_of(field) not in field_kinds():
                hint = nearest(key_of(field), field_kinds())
                raise LedgerError(f"There is no field {quoted(field)} to fill. {hint}".strip())
        self._given, self._draft = given, draft
        self._layouts = Layouts(layouts_in(log) if log else [], given)
        self._asker = Asker(given.answers(), draft, log.sources.answered() if log else {})
        self._combiner = Combiner(draft, self._asker)
        self._importers: list[EventImporter] = []
        # The tables so far, without their cells. JSON has none, and so counts as one.
        self._tables: list[Block] = []

    def read_file(self, name: str, content: bytes | None) -> None:
        draft = self._draft
        content = decoding.load(name) if content is None else content
        draft.files[name] = source_file(name, content)
        options = self._options_for(name, content)
        data = decoding.content_of(name, content, options.encoding, draft.notes)
        del content
        if isinstance(data, str) and is_json(name, data):
            self._read_json(name, data)
            return
        blocks = self._tables_in(name, data, options)
        del data
        self.read_blocks(name, blocks)

    def read_grid(self, grid: Grid) -> None:
        """A table that is in no file."""
        name = str(grid.source)
        self.read_blocks(name, self._tables_in(name, grid, self._given))

    def preview(
        self, name: str, content: bytes, rows: int
    ) -> tuple[list[Block], list[EventImporter]]:
        """A file's tables with their first rows, and the importers that would read them."""
        options = self._options_for(name, content)
        data = decoding.content_of(name, content, options.encoding, [])
        is_table = isinstance(data, bytes) or not is_json(name, data)
        blocks = self._tables_in(name, data, options, rows) if is_table else []
        return blocks, self._importers_of(blocks)

    def read_blocks(self, name: str, blocks: list[Block]) -> None:
        draft, importers = self._draft, self._importers_of(blocks)
        read_tables(name, importers, _vocabulary(), self._asker, draft)
        self._importers += [importer for importer in importers if importer.unknown]
        self._tables += (block.emptied() for block in blocks)
        read = {importer.block.source for importer in importers}
        draft.notes += _rows_read(name, [block for block in blocks if block.source in read])

    def finish(self, save_layout: str | None = None) -> Draft:
        draft = self._draft
        self._combiner.finish()
        for importer in self._importers if draft.faults else ():
            inference.lead_with_headings(importer.block, importer.unknown, importer.absent, draft)
        draft.notes += scopes.unused(self._tables, self._given)
        if save_layout is None:
            self._layouts.save_new_columns(draft)
        else:
            self._layouts.save(save_layout, draft)
        draft.notes[:] = dict.fromkeys(draft.notes)
        return draft

    def _options_for(self, name: str, content: bytes) -> FileOptions:
        """A layout may name the file's encoding, so a first look must find the layout."""
        blocks = []
        with suppress(Unreadable), watched(None):
            data = self._layouts and decoding.content_of(name, content, self._given.encoding, [])
            if isinstance(data, bytes) or (isinstance(data, str) and not is_json(name, data)):
                blocks = blocks_in(name, data, self._headings(), self._given, Draft(), _FIRST_ROWS)
        return self._layouts.for_file(blocks)

    def _headings(self) -> Mapping[str, str]:
        known = headings.with_mapped(_known_headings(), self._given)
        return self._layouts.mapped_headings() | known

    def _tables_in(
        self,
        name: str,
        data: bytes | str | Grid,
        options: FileOptions,
        first_rows: int | None = None,
    ) -> list[Block]:
        blocks = blocks_in(name, data, self._headings(), options, self._draft, first_rows)
        scopes.take_options(blocks, options)
        self._layouts.apply(name, blocks, self._draft)
        return blocks

    def _importers_of(self, blocks: list[Block]) -> list[EventImporter]:
        tables = shapes.reshaped(open_tables(blocks, _vocabulary(), self._draft), self._draft.notes)
        return [_importer_for(table)(table, self._combiner) for table in tables]

    def _read_json(self, name: str, text: str) -> None:
        draft, first, zone = self._draft, len(self._draft.events), self._given.zone()
        read_json(name, text, self._given, draft)
        # It does not say which words it used.
        used = set(map(folded, self._given.words))
        self._tables.append(Block(Source(name), [], "", used_options=used))
        for at, (source, event) in enumerate(draft.events[first:] if zone else (), first):
            fields = vars(event) if isinstance(event, Event) else {}
            times = {k: v for k, v in fields.items() if isinstance(v, dt.datetime) and v.tzinfo}
            if times and isinstance(event, Event):
                moved = {field: in_zone(when, zone) for field, when in times.items()}
                draft.events[at] = source, event.model_copy(update=moved)
                used.add("timezone")


def _importer_for(table: Block) -> type[EventImporter]:
    return OasisImporter if oasis.REFERENCE in table.keys else EventImporter


def _rows_read(name: str, blocks: list[Block]) -> Iterator[str]:
    rows: Counter[str] = Counter()
    for block in blocks:
        rows[block.source.sheet] += len(block.lines)
    if not rows.total():
        yield f"{name}: it has no rows of events."
    elif sheets := [f"{quoted(sheet)} ({counted(n, 'row')})" for sheet, n in rows.items() if sheet]:
        yield f"{name}: read the {'sheets' if sheets[1:] else 'sheet'} {', '.join(sheets)}."
