"""Saved layouts: the options that read a file, kept in the ledger under the file's headings."""

import hashlib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from commands.intake.blocks import Block
from commands.intake.grid import key_of
from commands.intake.options import FileOptions
from ledger.core.doubts import DoubtKind
from ledger.core.errors import LedgerError, Source, nearest, quoted
from ledger.core.names import folded
from ledger.core.wording import Message, Option
from ledger.events.draft import Draft
from ledger.events.layouts import LayoutSaved

_SINGLE = ("type", "decimal", "encoding", "sheet", "timezone")
_ANSWERS = ("accept", "apply", "skip")
# Doubts about how a file is written. An answer about one row must not pass next month's unseen.
_LASTING = frozenset(
    {DoubtKind.SIGN, DoubtKind.STATE, DoubtKind.SCALE, DoubtKind.UNIT, DoubtKind.CURRENCY}
    | {DoubtKind.DATE, DoubtKind.ROUNDING, DoubtKind.STRAY_CELL}
)


def digest_of(block: Block) -> str:
    """Of its headings, whatever their order, case and spacing."""
    keys = sorted({key_of(heading) for heading in block.headings} - {""})
    return hashlib.sha256(" ".join(keys).encode()).hexdigest()[:16]


def named(file_options: FileOptions) -> LayoutSaved:
    name = file_options.layout or ""
    for layout in file_options.saved:
        if folded(layout.layout) == folded(name):
            return layout
    known = [layout.layout for layout in file_options.saved]
    listed = f"The ledger has {', '.join(map(quoted, known))}." if known else "Save one first."
    raise LedgerError(
        f"There is no layout {quoted(name)}. {nearest(name, known) or listed}".strip()
    )


def matching(blocks: Iterable[Block], file_options: FileOptions) -> LayoutSaved | None:
    """The newest that has all of a file's tables, or that reads one sheet which the file has."""
    digests = set(map(digest_of, blocks))
    for layout in file_options.saved if digests else ():
        known = {table.headings for table in layout.tables}
        one_sheet = any(saved.option == "sheet" for saved in layout.options)
        if digests <= known or (one_sheet and digests & known):
            return layout
    return None


def saved_headings(file_options: FileOptions) -> dict[str, str]:
    """The headings that any layout maps, by which a file's row of headings can be found."""
    return {
        key_of(saved.value.partition("=")[2]): "text"
        for layout in file_options.saved
        for saved in layout.options
        if saved.option == "columns"
    }


def with_layout(given: FileOptions, layout: LayoutSaved) -> FileOptions:
    """Options that are given come before those that were saved."""
    saved: dict[str, list[str]] = {}
    for one in layout.options:
        saved.setdefault(one.option, []).append(one.value)
    merged: dict[str, Any] = {n: getattr(given, n) or saved[n][0] for n in _SINGLE if n in saved}
    answered = {*given.accept, *given.apply, *given.skip}
    merged |= {n: {*getattr(given, n), *set(saved.get(n, ())) - answered} for n in _ANSWERS}
    taken = {key_of(heading) for heading in (*given.ignore, *(h for _, h in given.mapped))}
    columns: dict[str, list[str]] = {}
    for field, _, heading in (pair.partition("=") for pair in saved.get("columns", ())):
        if key_of(heading) not in taken and field not in given.columns:
            columns.setdefault(field, []).append(heading)
    words = dict(pair.partition("=")[::2] for pair in saved.get("words", ()))
    return replace(
        given,
        **merged,
        day_first=given.day_first or "day_first" in saved,
        columns={**{k: tuple(v) for k, v in columns.items()}, **given.columns},
        ignore=(*given.ignore, *(h for h in saved.get("ignore", ()) if key_of(h) not in taken)),
        words={**words, **given.words},
    )


def save(name: str, digests: Collection[str], file_options: FileOptions, draft: Draft) -> None:
    """Add the layout to the batch, so that it is kept only if the file is posted."""
    if not digests and not draft.faults:
        raise LedgerError(
            Message(
                "Only a table has a layout, and none was read. Leave out {}.", Option("save-layout")
            )
        )
    fields = {
        "layout": name,
        "tables": [{"headings": digest} for digest in sorted(digests)],
        "options": [{"option": o, "value": value} for o, value in _settings(file_options)],
    }
    draft.add_as(LayoutSaved, Source("the layout"), fields)
    draft.notes.append(f"Files with these headings will be read by the layout {quoted(name)}.")
    if passing := {*file_options.accept, *file_options.skip, *file_options.apply} - _LASTING:
        draft.notes.append(f"Answers to {', '.join(sorted(passing))} are for this batch only.")


def _settings(file_options: FileOptions) -> Iterator[tuple[str, str]]:
    yield from ((name, value) for name in _SINGLE if (value := getattr(file_options, name)))
    yield from [("day_first", "true")] * file_options.day_first
    yield from sorted({("columns", "=".join(pair)) for pair in file_options.mapped})
    yield from sorted({("ignore", heading) for heading in file_options.ignore})
    yield from sorted(("words", "=".join(pair)) for pair in file_options.words.items())
    for name in _ANSWERS:
        yield from ((name, str(k)) for k in sorted(_LASTING & set(getattr(file_options, name))))
