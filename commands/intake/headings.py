"""Matching a table's headings to fields. No column is left out without a word."""

import re
from collections.abc import Collection, Container, Iterable, Mapping
from difflib import get_close_matches

from commands.intake.blocks import IGNORED, Block
from commands.intake.grid import column_letters, key_of, text_in
from commands.intake.labels import key_among
from commands.intake.options import FileOptions
from commands.intake.scopes import unscoped
from ledger.core.errors import Fault, LedgerError, nearest, quoted
from ledger.core.names import folded
from ledger.core.wording import Message, Option
from ledger.events.base import PARTY_FIELDS


def with_mapped(kinds: Mapping[str, str], file_options: FileOptions) -> dict[str, str]:
    """The known headings, and those that the user has mapped to a field."""
    for name in map(unscoped, file_options.columns):
        if key_of(name) not in kinds:
            hint = nearest(key_of(name), kinds)
            raise LedgerError(f"There is no field {quoted(name)} to map. {hint}".strip())
    pairs = ((unscoped(name), unscoped(heading)) for name, heading in file_options.mapped)
    return {**kinds, **{key_of(heading): kinds[key_of(name)] for name, heading in pairs}}


def apply_mapping(block: Block, aliases: Mapping[str, str], known: Container[str]) -> None:
    """Give each column the key of its field, and each cell the meaning that the user gave it.

    The user's mapping beats a heading of that name. A `known` heading may carry a unit.
    """
    options = block.options
    mapped = {key_of(heading): key_of(name) for name, heading in options.mapped}
    taken = {mapped[key] for key in block.keys if key in mapped}
    ignored = {key_of(heading) for heading in options.ignore}
    block.mapped = {at for at, key in enumerate(block.keys) if key in mapped}
    written = [*block.keys]
    for at, key in enumerate(written):
        bare = key_among(block.headings[at], known)
        usual = key if aliases.get(bare, bare) in written else aliases.get(bare, bare)
        block.keys[at] = mapped.get(key, IGNORED if key in ignored or usual in taken else usual)
    for at, distinct in enumerate(block.distinct) if options.words else ():
        texts = {cell: text_in(cell) for cell in distinct}
        new = {c: word for c, text in texts.items() if (word := options.reworded(text)) != text}
        if new:
            block.used_options.update(folded(texts[cell]) for cell in new)
            block.put(at, {n: new[cell] for n, cell in enumerate(block.columns[at]) if cell in new})


def doubled(block: Block, fields: Mapping[int, str]) -> list[Fault]:
    """Faults at columns, given by index, that stand for the same field."""
    first: dict[str, int] = {}
    return [
        Fault(
            block.source,
            field,
            f"Columns {column_letters(first[field])} and {column_letters(at)} both give it.",
            "Delete or rename one.",
        )
        for at, field in fields.items()
        if first.setdefault(field, at) != at
    ]


def account_for(
    block: Block, unused: Iterable[int], absent: Collection[str]
) -> tuple[list[Fault], list[str]]:
    """Refuse a column that looks meant for one of the `absent` fields, and name the rest."""
    faults, ignored = [], []
    for at in (at for at in unused if at not in block.applied):
        heading, empty = block.headings[at], block.is_empty(at)
        meant = None if empty or block.keys[at] == IGNORED else _meant(heading, absent)
        if meant is not None:
            remedy = Message(
                "Did you mean {}? Rename it, or give {}. To leave it out, give {}.",
                quoted(meant),
                Option("column", (meant, block.scoped(heading)), quoted),
                Option("ignore", block.scoped(heading), quoted),
            )
            faults.append(Fault(block.source, "", f"There is no field {quoted(heading)}.", remedy))
        elif heading or not empty:
            ignored.append(quoted(heading) if heading else f"{column_letters(at)} (no heading)")
    plural = "s" * (len(ignored) > 1)
    note = f"{block.place}: ignored the column{plural} {', '.join(ignored)}."
    return faults, [note] if ignored else []


def _meant(heading: str, absent: Collection[str]) -> str | None:
    by_key = {key_of(name): name for name in absent}
    if close := get_close_matches(key_of(heading), by_key, n=1, cutoff=0.8):
        return by_key[close[0]]
    words = set(re.findall(r"[^\W_]+", heading.casefold()))
    for name in absent:
        if name not in ("id", "note") and set(name.split("_")) <= words:
            return name
    if key_of(heading) in PARTY_FIELDS:
        return next((name for name in absent if name in PARTY_FIELDS), None)
    return None
