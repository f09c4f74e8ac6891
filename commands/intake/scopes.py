"""Which table an option is for, and whether it was of use to any.

--column impact_mw=Studies!MW    the sheet Studies
--ignore a.csv!Payer             the file a.csv
--ignore Payer                   every table
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from commands.intake.blocks import Block
from commands.intake.grid import key_of
from commands.intake.options import FileOptions
from ledger.core.errors import quoted
from ledger.core.names import folded
from ledger.core.wording import Message, Option


def unscoped(text: str) -> str:
    return text.rpartition("!")[2] or text


def take_options(blocks: Sequence[Block], given: FileOptions) -> None:
    """Give each table its own options. What names its table comes before what holds for all."""
    for block in blocks:
        own = partial(_for_table, block)
        columns: dict[str, tuple[str, ...]] = {}
        scoped = {key_of(own(h) or "") for pair in given.mapped for h in pair[1:] if "!" in h}
        scoped |= {key_of(own(text) or "") for text in given.ignore if "!" in text}
        for pair in given.mapped:
            field, heading = map(own, pair)
            if field and heading and ("!" in "".join(pair) or key_of(heading) not in scoped):
                columns[field] = (*columns.get(field, ()), heading)
        block.options = replace(
            given,
            columns=columns,
            ignore=tuple(filter(None, map(own, given.ignore))),
            words=_own_values(block, given.words),
            fixed=_own_values(block, given.fixed),
        )


def unused(blocks: Sequence[Block], given: FileOptions) -> Iterator[str]:
    """Notes on the options that made no difference to any table of a batch."""

    def is_found(text: str) -> bool:
        names = ((_for_table(block, text), block) for block in blocks)
        return any(
            key_of(name) in map(key_of, (*block.written_headings, block.source.sheet))
            for name, block in names
            if name
        )

    for field, heading in given.mapped:
        if not is_found(heading):
            yield f"No column is headed {quoted(heading)}, which was mapped to {field}."
    # A sheet with no known headings is none of the tables, and may well be left out by name.
    has_sheets = any(block.source.sheet for block in blocks)
    for text in given.ignore:
        if not is_found(text) and ("!" in text or not has_sheets):
            yield f"No column or table is named {quoted(text)}, which was to be left out."
    used = {name for block in blocks for name in block.used_options}
    used |= {folded(name) for one in blocks for name in (one.source.file, one.source.sheet)}
    for name, pairs in (("word", given.words), ("value", given.fixed)):
        for text, meaning in pairs.items():
            if folded(unscoped(text)) not in used:
                yield Message("{} was not used.", Option(name, (text, meaning)))
    if given.timezone and "timezone" not in used:
        yield Message("{} was not used, since no time has an offset.", Option("timezone"))


def _for_table(block: Block, text: str) -> str | None:
    """Without the table's own name before it, or None if it has another's."""
    file, sheet = block.source.file, block.source.sheet
    splits = [(table, rest) for table, _, rest in (text.partition("!"), text.rpartition("!"))]
    for table, rest in splits:
        if table and rest and key_of(table) in map(key_of, (sheet, file, f"{file}:{sheet}")):
            return rest
    return None if all(splits[0]) and text not in block.headings else text


def _own_values(block: Block, given: Mapping[str, str]) -> dict[str, str]:
    ordered = sorted(given.items(), key=lambda pair: "!" in pair[0])
    return {own: value for text, value in ordered if (own := _for_table(block, text))}
