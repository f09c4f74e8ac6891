"""A batch of files of events. JSON has events as they are, and a table has an importer."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

from commands.intake import headings, inference, oasis, shapes
from commands.intake.asking import Asker
from commands.intake.blocks import Block
from commands.intake.combining import Combiner
from commands.intake.event_importer import EventImporter
from commands.intake.formats import decoding
from commands.intake.formats.json_events import is_json, read_json
from commands.intake.grid import key_of
from commands.intake.kinds import desk_type_named, field_kinds
from commands.intake.layouts import Layouts, Match
from commands.intake.nearby.signs import SIDES
from commands.intake.oasis_importer import OasisImporter
from commands.intake.options import FileOptions, Unreadable
from commands.intake.pipeline import Vocabulary, open_tables, read_tables
from commands.intake.sources import source_file
from commands.intake.splitting import blocks_in
from commands.intake.values.dates import in_zone
from commands.intake.vocabulary import FIELD_WORDS
from ledger.core.doubts import ACCEPT, Answer, Doubt, DoubtKind
from ledger.core.errors import LedgerError, Source, counted, nearest, quoted
from ledger.core.names import folded
from ledger.core.progress import watched
from ledger.core.wording import Message, Option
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
        for field in map(headings.unscoped, given.fixed):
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
        rows: Counter[str] = Counter()
        for block in blocks:
            rows[block.source.sheet] += len(block.lines) if block.source in read else 0
        if not (rows := +rows):
            draft.notes.append(f"{name}: it has no rows of events.")
        if sheets := [
            f"{quoted(sheet)} ({counted(n, 'row')})" for sheet, n in rows.items() if sheet
        ]:
            noun = "sheets" if len(sheets) > 1 else "sheet"
            draft.notes.append(f"{name}: read the {noun} {', '.join(sheets)}.")

    def finish(self, save_layout: str | None = None) -> Draft:
        draft = self._draft
        self._combiner.finish()
        for importer in self._importers if draft.faults else ():
            inference.lead_with_headings(importer.block, importer.unknown, importer.absent, draft)
        draft.notes += self._unused_options()
        if save_layout is None:
            self._layouts.save_new_columns(draft)
        else:
            self._layouts.save(save_layout, draft)
        draft.notes[:] = dict.fromkeys(draft.notes)
        return draft

    def _unused_options(self) -> Iterator[str]:
        given, tables = self._given, self._tables
        yield from headings.unused(tables, given)
        used = {name for table in tables for name in table.used_options}
        used |= {folded(name) for t in tables for name in (t.source.file, t.source.sheet)}
        for name, pairs in (("word", given.words), ("value", given.fixed)):
            for text, meaning in pairs.items():
                if folded(headings.unscoped(text)) not in used:
                    yield Message("{} was not used.", Option(name, (text, meaning)))
        if given.timezone and "timezone" not in used:
            yield Message("{} was not used, since no time has an offset.", Option("timezone"))

    def _options_for(self, name: str, content: bytes) -> FileOptions:
        """A layout may name the file's encoding, so a first look must find the layout."""
        blocks = []
        with suppress(Unreadable), watched(None):
            data = self._layouts and decoding.content_of(name, content, self._given.encoding, [])
            if isinstance(data, bytes) or (isinstance(data, str) and not is_json(name, data)):
                blocks = blocks_in(name, data, self._headings(), self._given, Draft(), _FIRST_ROWS)
        return self._layouts.for_file(blocks)

    def _headings(self) -> Mapping[str, str]:
        return self._layouts.mapped_headings() | headings.with_mapped(
            _known_headings(), self._given
        )

    def _tables_in(
        self, name: str, data: bytes | str, options: FileOptions, first_rows: int | None = None
    ) -> list[Block]:
        draft, raised = self._draft, len(self._draft.doubts)
        blocks = blocks_in(name, data, self._headings(), options, draft, first_rows)
        headings.take_options(blocks, self._given)
        matches = self._layouts.apply(blocks)
        if names := list(dict.fromkeys(match.layout.layout for match in matches.values())):
            draft.notes.append(f"{name}: read by the layout {' and '.join(map(quoted, names))}.")
        if name in draft.files:
            draft.files[name].layout = next(iter(names), None)
        draft.doubts[raised:] = [d for d in draft.doubts[raised:] if self._is_open(d, blocks)]
        draft.doubts += _of_unread_sheets(blocks, matches) if not self._given.sheet else ()
        return blocks

    def _is_open(self, doubt: Doubt, blocks: Sequence[Block]) -> bool:
        """A stray cell is found before its sheet's layout is, which may have accepted it."""
        cause = f"{doubt.kind}: {doubt.source.line}"
        for block in blocks if doubt.kind == DoubtKind.STRAY_CELL else ():
            if block.source.sheet == doubt.source.sheet:
                if block.saved_answers.get(cause) == ACCEPT:
                    return False
                if self._asker.answers.to(doubt) == ACCEPT:
                    block.saved_answers[cause] = ACCEPT
        return True

    def _importers_of(self, blocks: list[Block]) -> list[EventImporter]:
        tables = shapes.reshaped(open_tables(blocks, _vocabulary(), self._draft), self._draft.notes)
        return [
            (OasisImporter if oasis.REFERENCE in table.keys else EventImporter)(
                table, self._combiner
            )
            for table in tables
        ]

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


def _of_unread_sheets(blocks: Sequence[Block], matches: Mapping[str, Match]) -> Iterator[Doubt]:
    """A layout that was saved for one sheet does not say whether the others were meant to count."""
    partial = next((match for match in matches.values() if match.values("sheet")), None)
    for block in blocks if partial else ():
        sheet = block.source.sheet
        is_ignored = key_of(sheet) in map(key_of, block.options.ignore)
        if partial and block.lines and sheet not in matches and not is_ignored:
            cause = f"The layout {quoted(partial.layout.layout)} was saved without this sheet."
            leaving = [Answer(Option("ignore", sheet), "leaves this sheet out")]
            yield Doubt(DoubtKind.STATE, block.source, "", cause, None, leaving, "reads it too")
