"""Reading users' files: one reader for every input of the product.

bytes (`decoding`) → rows (`formats`) → tables (`blocks`) → what is `nearby` → values (`cells`) →
events (`event_rows`, `combining`) or typed rows (`table`). JSON goes straight to events.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from commands.catalog.values import File, read_file
from commands.intake import headings, layouts
from commands.intake.blocks import Block, blocks_in
from commands.intake.combining import Combiner
from commands.intake.event_rows import TYPE_ALIASES, BlockReader, known_headings, known_kinds
from commands.intake.formats import decoding
from commands.intake.formats.json_events import is_json, read_json, reworded
from commands.intake.grid import key_of
from commands.intake.kinds import desk_type_named
from commands.intake.nearby.signs import join_sides
from commands.intake.options import FileOptions, Unreadable, tell_read
from commands.intake.sources import source_file
from commands.intake.table import Field, Rows, read_table
from commands.intake.values.cells import CellReader
from commands.memory import give_back_memory
from ledger.core.answers import weigh
from ledger.core.errors import Fault, Source, counted, quoted
from ledger.core.progress import watched
from ledger.events.base import Event
from ledger.events.draft import Draft

__all__ = [
    "Field",
    "FileOptions",
    "Rows",
    "read_files",
    "read_table",
    "read_typed_in",
    "read_values",
]
# How much of each sheet is looked at, to find its saved layout.
_FIRST_ROWS = 5000
_MANY_EVENTS = 5000


def read_files(files: Iterable[str | Path | File], **file_options: Any) -> Draft:
    """Read files of events as one batch. "-" is standard input. The options are `FileOptions`."""
    draft, given = Draft(), list(map(read_file, files))
    paths = decoding.distinct_paths((f.name for f in given if f.content is None), draft.notes)
    named: dict[str, bytes | None] = dict.fromkeys(paths)
    for number, (name, content) in enumerate(dict.fromkeys(given), 1):
        if content is not None:
            # Repeated rows are counted by file name, so two files may not share one.
            named[f"{name} ({number})" if name in named else name] = content
    return _read(named.items(), FileOptions(**file_options), draft)


def read_values(events: Iterable[Event | Mapping[str, Any]], words: Mapping[str, str]) -> Draft:
    """Read a program's events. A fault's line is the event's place among them."""
    draft, file_options = Draft(), FileOptions(words=words)
    for number, event in enumerate(events, 1):
        source = Source("events", number)
        if isinstance(event, Event):
            event = {"type": event.type_name, **event.model_dump(exclude_defaults=True)}
        if isinstance(event, Mapping):
            draft.add(source, reworded(dict(event), file_options) if words else event)
        else:
            remedy = "Give a list of dicts, each with a type and its fields."
            draft.faults.append(Fault(source, "", f"{quoted(event)} is no event.", remedy))
    return draft


def read_typed_in(
    type_name: str, rows: Sequence[Mapping[str, str]], place: str, **file_options: Any
) -> Draft:
    """Read one event that was typed in at `place`, as rows of a table with the event's headings."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    block = Block(Source(place), names, "|", [0] * len(rows))
    block.take([[row.get(name, "") for name in names] for row in rows])
    batch = _Batch(FileOptions(type=type_name, **file_options), Draft())
    batch.read_blocks(place, [block], batch.given)
    return batch.finish()


def _read(
    files: Iterable[tuple[str, bytes | None]], file_options: FileOptions, draft: Draft
) -> Draft:
    batch = _Batch(file_options, draft)
    for name, content in files:
        if draft.too_many_faults:
            break
        try:
            tell_read(name, 0)
            batch.read_file(name, content)
            tell_read(name, 1)
        except Unreadable as error:
            draft.faults.append(error.fault)
    batch.finish()
    if len(draft.events) > _MANY_EVENTS:
        give_back_memory()
    return draft


class _Batch:
    """Files that are read into one draft."""

    def __init__(self, given: FileOptions, draft: Draft) -> None:
        if given.type:
            desk_type_named(given.type)
        self.given = layouts.with_layout(given, layouts.named(given)) if given.layout else given
        self._draft, self._combiner = draft, Combiner(draft, given.skip)
        # The options that the last file was read with, and the headings of every table.
        self._used, self._digests = self.given, set[str]()
        self._readers: list[BlockReader] = []

    def read_file(self, name: str, content: bytes | None) -> None:
        draft, file_options = self._draft, self.given
        content = decoding.load(name) if content is None else content
        if file_options.saved and not file_options.layout:
            file_options = self._by_layout(name, content)
        draft.files[name] = source_file(name, content, file_options.layout)
        data = decoding.content_of(name, content, file_options.encoding, draft.notes)
        del content
        if isinstance(data, str) and is_json(name, data):
            read_json(name, data, file_options, draft)
            return
        raised, self._used = len(draft.doubts), file_options
        known = headings.with_mapped(known_headings(), file_options)
        blocks = blocks_in(name, data, known, file_options, draft)
        del data
        self._digests.update(map(layouts.digest_of, blocks))
        self.read_blocks(name, blocks, file_options)
        if file_options.layout:
            # A layout's answers hold for its own file, and not for the rest of the batch.
            draft.doubts[raised:], notes = weigh(draft.doubts[raised:], file_options.answers())
            draft.notes += notes

    def _by_layout(self, name: str, content: bytes) -> FileOptions:
        """The given options, with those of the saved layout that has this file's headings."""
        given, known = self.given, layouts.saved_headings(self.given) | known_headings()
        blocks = []
        with suppress(Unreadable), watched(None):
            data = decoding.content_of(name, content, given.encoding, [])
            if isinstance(data, bytes) or not is_json(name, data):
                blocks = blocks_in(name, data, known, given, Draft(), first_rows=_FIRST_ROWS)
        if (layout := layouts.matching(blocks, given)) is None:
            return given
        self._draft.notes.append(f"{name}: read by the layout {quoted(layout.layout)}.")
        file_options = replace(layouts.with_layout(given, layout), layout=layout.layout)
        sheets = {key_of(block.source.sheet) for block in blocks}
        renamed = not given.sheet and key_of(file_options.sheet or "") not in sheets
        return replace(file_options, sheet=None) if renamed else file_options

    def read_blocks(self, name: str, blocks: list[Block], file_options: FileOptions) -> None:
        draft, kinds = self._draft, known_kinds()
        draft.notes += headings.unmapped(name, blocks, file_options)
        blocks = [block for block in blocks if not self._is_left_out(block, file_options)]
        for block in blocks:
            headings.apply_mapping(block, file_options, TYPE_ALIASES)
            draft.faults += join_sides(block, kinds)
        readers = [BlockReader(block, file_options, self._combiner) for block in blocks]
        cells = CellReader(blocks, kinds, file_options)
        done, rows = 0, sum(len(block.lines) for block in blocks)

        def tell(more: int) -> None:
            nonlocal done
            done += more
            tell_read(name, 0.3 + 0.7 * done / rows)

        by_sheet: Counter[str] = Counter()
        for reader in readers:
            reader.read(cells, tell)
            draft.notes += cells.check_totals(reader.block, kinds)
            by_sheet[reader.block.source.sheet] += len(reader.block.lines)
        self._readers += [reader for reader in readers if reader.has_unknown_columns]
        draft.notes += cells.notes(name) if rows else [f"{name}: it has no rows of events."]
        if sheets := [f"{quoted(s)} ({counted(n, 'row')})" for s, n in by_sheet.items() if s]:
            draft.notes.append(
                f"{name}: read the sheet{'s' * (len(sheets) > 1)} {', '.join(sheets)}."
            )

    def _is_left_out(self, block: Block, file_options: FileOptions) -> bool:
        """What is to be ignored may be a sheet."""
        key = key_of(block.source.sheet)
        named = bool(key) and key not in block.keys and key in map(key_of, file_options.ignore)
        self._draft.notes += [f"{block.place}: left out, as asked."] * named
        return named

    def finish(self) -> Draft:
        draft = self._draft
        self._combiner.finish()
        for reader in self._readers:
            reader.lead_with_headings()
        if self.given.save_layout is not None:
            layouts.save(self.given.save_layout, self._digests, self._used, draft)
        draft.notes[:] = dict.fromkeys(draft.notes)
        return draft
