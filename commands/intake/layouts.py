"""Saved layouts: how a table is read, kept in the ledger under the table's headings.

Each sheet of a workbook finds its own, so sheets that were loaded one at a time load together next
month. A sheet that has gained a column keeps its layout, and only the new column is asked about.
"""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from commands.intake.blocks import Block
from commands.intake.grid import key_of
from commands.intake.kinds import DATES, PERIODS, field_kinds
from commands.intake.options import FileOptions
from ledger.core.answers import VERBS
from ledger.core.errors import LedgerError, Source, nearest, quoted
from ledger.core.names import folded
from ledger.core.wording import Message, Option
from ledger.events.draft import Draft
from ledger.events.layouts import LayoutSaved, SavedOption, SavedTable

# Options that say which tables are read, and are kept for the whole layout.
_OF_A_FILE = "encoding", "sheet"


class Match(NamedTuple):
    layout: LayoutSaved
    table: SavedTable

    def values(self, option: str) -> list[str]:
        saved = (*self.layout.options, *self.table.options)
        return [one.value for one in saved if one.option == option]

    def options(self) -> FileOptions:
        saved = (*self.layout.options, *self.table.options)
        return FileOptions.from_pairs((o.option, o.value) for o in saved if o.option != "sheet")


class Layouts:
    """A ledger's layouts, newest first, as one batch uses them."""

    def __init__(self, saved: Sequence[LayoutSaved], given: FileOptions) -> None:
        self._all, self._given = saved, given
        self._among = [_named(saved, given.layout)] if given.layout else saved
        self._read: list[tuple[Block, Match | None]] = []

    def __bool__(self) -> bool:
        return bool(self._among)

    def mapped_headings(self) -> dict[str, str]:
        """Those of any layout, with their kinds. They help to find a file's row of headings."""
        pairs = (
            value.partition("=")
            for layout in self._among
            for table in layout.tables
            for value in Match(layout, table).values("columns")
        )
        return {key_of(h): field_kinds().get(key_of(field), "text") for field, _, h in pairs}

    def for_file(self, blocks: Sequence[Block]) -> FileOptions:
        """The given options, with what the layouts of these tables say of the file as a whole."""
        options = self._given
        for match in filter(None, (self._match(block, blocks) for block in blocks)):
            saved = match.options()
            ignore = (*options.ignore, *saved.ignore)
            options = replace(options, encoding=options.encoding or saved.encoding, ignore=ignore)
        return options

    def apply(self, blocks: Sequence[Block]) -> dict[str, Match]:
        """Give each table its layout's options, under its own. Gives the matches by sheet."""
        matches = {}
        for block in blocks:
            if match := self._match(block, blocks):
                block.options = block.options.over(match.options())
                block.saved_answers = {c: verb for verb in VERBS for c in match.values(verb)}
                if match.table.columns and not self._given.layout:
                    known = {*_columns_in(match.table), ""}
                    filled = (h for at, h in enumerate(block.headings) if not block.is_empty(at))
                    block.new_headings = {h for h in filled if key_of(h) not in known}
                matches[block.source.sheet] = match
            self._read.append((block.emptied(), match))
        return matches

    def _match(self, block: Block, blocks: Sequence[Block]) -> Match | None:
        """The closest. Of those that are as close, one for a sheet of this name, and the newest."""
        sheet, sheets = key_of(block.source.sheet), {key_of(one.source.sheet) for one in blocks}
        ranked = []
        for layout in self._among:
            for match in (Match(layout, table) for table in layout.tables):
                only = set(map(key_of, match.values("sheet")))
                # A layout that read only some sheets says nothing of the ones beside them.
                if sheet in only or not only & sheets:
                    is_namesake = bool(sheet) and sheet == key_of(match.table.sheet or "")
                    ranked.append((_closeness(block, match.table, is_namesake), is_namesake, match))
        best = max(ranked, key=lambda one: one[:2], default=None)
        return best[2] if best and (best[0] or self._given.layout) else None

    def save(self, name: str, draft: Draft) -> None:
        """Add the layout to the batch, so that it is kept only if the file is posted."""
        if not self._read and not draft.faults:
            told = "Only a table has a layout, and none was read. Leave out {}."
            raise LedgerError(Message(told, Option("save-layout")))
        tables = [_saved_table(block) for block, _ in self._read]
        options = [o for _, match in self._read if match for o in match.layout.options]
        options = [one for one in options if one.option in ("encoding", "ignore")]
        own = (pair for pair in self._given.pairs() if pair[0] in (*_OF_A_FILE, "ignore"))
        headings = {key_of(heading) for block, _ in self._read for heading in block.headings}
        options += (
            SavedOption(option=option, value=value)
            for option, value in own
            if option != "ignore" or key_of(value.rpartition("!")[2]) not in headings
        )
        earlier = next((one for one in self._all if folded(one.layout) == folded(name)), None)
        if earlier and self._given.sheet:
            tables += (one for one in earlier.tables if one.sheet not in {t.sheet for t in tables})
            options += (one for one in earlier.options if one.option == "sheet")
        _add(draft, name, tables, options)
        draft.notes.append(f"Tables with these headings will be read by the layout {quoted(name)}.")

    def save_new_columns(self, draft: Draft) -> None:
        """So that a new column is asked about once."""
        grown: dict[LayoutSaved, list[SavedTable]] = {}
        for block, match in self._read:
            if match and block.new_headings:
                grown.setdefault(match.layout, []).append(_saved_table(block))
        for layout, tables in grown.items():
            _add(draft, layout.layout, [*tables, *layout.tables], layout.options)
            draft.notes.append(f"The layout {quoted(layout.layout)} will know the new columns.")


def _named(saved: Sequence[LayoutSaved], name: str) -> LayoutSaved:
    for layout in saved:
        if folded(layout.layout) == folded(name):
            return layout
    known = [layout.layout for layout in saved]
    listed = f"The ledger has {', '.join(map(quoted, known))}." if known else "Save one first."
    raise LedgerError(
        f"There is no layout {quoted(name)}. {nearest(name, known) or listed}".strip()
    )


def _closeness(block: Block, table: SavedTable, is_namesake: bool) -> float:
    """1 for the same headings, and 0 for another table. Only its namesake may have lost some."""
    keys, saved = _keys_of(block), set(_columns_in(table))
    if table.headings == _digest(keys):
        return 1
    shared = len(saved & keys) / len(saved | keys)
    return shared if shared > 0.5 and (saved <= keys or is_namesake) else 0


def _keys_of(block: Block) -> set[str]:
    return {key_of(heading) for heading in block.written_headings} - {""}


def _columns_in(table: SavedTable) -> list[str]:
    return (table.columns or "").split()


def _digest(keys: Collection[str]) -> str:
    return hashlib.sha256(" ".join(sorted(keys)).encode()).hexdigest()[:16]


def _saved_table(block: Block) -> SavedTable:
    options, sheet, keys = block.options, block.source.sheet, _keys_of(block)
    # The sheet may have another name next month, and a date that was given will be another too.
    words = {text: word for text, word in options.words.items() if folded(text) != folded(sheet)}
    kind = options.reworded(sheet) if len(words) < len(options.words) else options.type
    fixed = {
        field: value
        for field, value in options.fixed.items()
        if field_kinds().get(key_of(field)) not in DATES | PERIODS
    }
    ignore = tuple(heading for heading in options.ignore if key_of(heading) in keys)
    kept = replace(options, type=kind, words=words, fixed=fixed, ignore=ignore)
    pairs = [pair for pair in kept.pairs() if pair[0] not in _OF_A_FILE]
    pairs += sorted((verb, cause) for cause, verb in block.saved_answers.items())
    columns = " ".join(sorted(keys))
    return SavedTable(
        headings=_digest(keys),
        sheet=sheet or None,
        columns=columns if len(columns) <= 2000 else None,
        options=tuple(SavedOption(option=option, value=value) for option, value in pairs),
    )


def _add(
    draft: Draft, name: str, tables: Iterable[SavedTable], options: Iterable[SavedOption]
) -> None:
    fields = {"tables": tuple(dict.fromkeys(tables)), "options": tuple(dict.fromkeys(options))}
    draft.add_as(LayoutSaved, Source("the layout"), {"layout": name, **fields})
