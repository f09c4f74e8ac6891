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
from commands.intake.scopes import unscoped
from ledger.core.answers import VERBS
from ledger.core.doubts import ACCEPT, Answer, Doubt, DoubtKind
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

    def new_headings(self, block: Block) -> set[str]:
        """Those of filled columns. An earlier release kept too little of a table to tell."""
        known = {*_columns_in(self.table), ""}
        filled = (heading for at, heading in enumerate(block.headings) if not block.is_empty(at))
        return {h for h in filled if key_of(h) not in known} if self.table.columns else set()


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
        fields = self.mapped_fields()
        return {key: field_kinds().get(key_of(field), "text") for key, field in fields.items()}

    def mapped_fields(self) -> dict[str, str]:
        """By the key of each heading that any layout maps."""
        pairs = (
            value.partition("=")
            for layout in self._among
            for table in layout.tables
            for value in Match(layout, table).values("columns")
        )
        return {key_of(heading): field for field, _, heading in pairs}

    def for_file(self, blocks: Sequence[Block]) -> FileOptions:
        """The given options, with what the layouts of these tables say of the file as a whole."""
        options = self._given
        for match in filter(None, (self._match(block, blocks) for block in blocks)):
            ignore = (one.value for one in match.layout.options if one.option == "ignore")
            encoding = options.encoding or match.options().encoding
            options = replace(options, encoding=encoding, ignore=(*options.ignore, *ignore))
        return options

    def apply(self, name: str, blocks: Sequence[Block], draft: Draft) -> None:
        """Give each table of a file its layout's options, under its own."""
        matches = [self._match(block, blocks) for block in blocks]
        for block, match in zip(blocks, matches, strict=True):
            if match is not None:
                block.options = block.options.over(match.options())
                block.saved_answers = {c: verb for verb in VERBS for c in match.values(verb)}
                block.new_headings = set() if self._given.layout else match.new_headings(block)
            self._read.append((block.emptied(), match))
            self._answer_stray_cells(block, draft)
        if names := list(dict.fromkeys(match.layout.layout for match in matches if match)):
            draft.notes.append(f"{name}: read by the layout {' and '.join(map(quoted, names))}.")
            if name in draft.files:
                draft.files[name].layout = names[0]
        # A layout that was saved for one sheet does not say whether the others were to count.
        partial = next((match for match in matches if match and match.values("sheet")), None)
        if partial and not self._given.sheet:
            others = (block for block, match in zip(blocks, matches, strict=True) if not match)
            draft.doubts += (_unsaved(block, partial) for block in others if _is_read(block))

    def _answer_stray_cells(self, block: Block, draft: Draft) -> None:
        """They are found before their sheet's layout is, which may have accepted them."""
        for doubt in [one for one in draft.doubts if one.kind == DoubtKind.STRAY_CELL]:
            cause = f"{doubt.kind}: {doubt.source.line}"
            if doubt.source._replace(line=0) != block.place:
                continue
            if block.saved_answers.get(cause) == ACCEPT:
                draft.doubts.remove(doubt)
            elif self._given.answers().to(doubt) == ACCEPT:
                block.saved_answers[cause] = ACCEPT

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

    def save(self, name: str, draft: Draft, reads: str | None = None) -> None:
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
            if option != "ignore" or key_of(unscoped(value)) not in headings
        )
        earlier = next((one for one in self._all if folded(one.layout) == folded(name)), None)
        if earlier and self._given.sheet:
            tables += (one for one in earlier.tables if one.sheet not in {t.sheet for t in tables})
            options += (one for one in earlier.options if one.option == "sheet")
        _add(draft, name, tables, options, reads)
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


def _is_read(block: Block) -> bool:
    return bool(block.lines) and key_of(block.source.sheet) not in map(key_of, block.options.ignore)


def _unsaved(block: Block, other: Match) -> Doubt:
    cause = f"The layout {quoted(other.layout.layout)} was saved without this sheet."
    leaving = [Answer(Option("ignore", block.source.sheet), "leaves this sheet out")]
    return Doubt(DoubtKind.STATE, block.source, "", cause, None, leaving, "reads it too")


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
    draft: Draft,
    name: str,
    tables: Iterable[SavedTable],
    options: Iterable[SavedOption],
    reads: str | None = None,
) -> None:
    fields = {"tables": tuple(dict.fromkeys(tables)), "options": tuple(dict.fromkeys(options))}
    draft.add_as(LayoutSaved, Source("the layout"), {"layout": name, "reads": reads, **fields})
