"""The one way in which a table is read, whatever it is a table of.

    blocks_in       a file's bytes or text give rows under headings
    open_tables     each table takes its own options, and an importer names its columns
    read_tables     each is screened for signs of a misread, and its importer takes its rows

An `Importer` knows one kind of table, such as events or an OASIS export, and little else.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from commands.intake import headings
from commands.intake.asking import Asker
from commands.intake.blocks import Block
from commands.intake.grid import key_of
from commands.intake.nearby import Column, Screening, screen
from commands.intake.nearby.signs import join_sides
from commands.intake.options import tell_read
from commands.intake.values.cells import CellReader
from ledger.events.draft import Draft


class Vocabulary(NamedTuple):
    """By the key of a heading: the kind of value in each field, and the field of each alias."""

    kinds: Mapping[str, str]
    aliases: Mapping[str, str]


class Importer:
    """Reads one table. Making one settles `columns`: those that give a field, by index."""

    block: Block
    columns: dict[int, Column]

    def read(self, table: Screening, tell: Callable[[int], None]) -> None:
        """`tell` is told how many more rows are done."""
        raise NotImplementedError


def open_tables(blocks: Iterable[Block], words: Vocabulary, draft: Draft) -> list[Block]:
    """Those that are not left out, with the key of its field on each column."""
    opened = []
    for block in blocks:
        sheet = key_of(block.source.sheet)
        if sheet and sheet not in block.keys and sheet in map(key_of, block.options.ignore):
            draft.notes.append(f"{block.place}: left out, as asked.")
            continue
        headings.apply_mapping(block, words.aliases, {*words.kinds, *words.aliases})
        draft.faults += join_sides(block, words.kinds)
        opened.append(block)
    return opened


def read_tables(
    name: str, importers: Sequence[Importer], words: Vocabulary, asker: Asker, draft: Draft
) -> None:
    done, rows = 0, sum(len(importer.block.lines) for importer in importers)

    def tell(more: int) -> None:
        nonlocal done
        done += more
        tell_read(name, 0.3 + 0.7 * done / rows)

    # Tables that are read alike show together how their file writes dates and figures.
    alike: dict[tuple[bool, str | None], list[Block]] = defaultdict(list)
    for importer in importers:
        alike[importer.block.options.style].append(importer.block)
    cells = {style: CellReader(blocks, words.kinds) for style, blocks in alike.items()}
    for importer in importers:
        block = importer.block
        table = Screening(block, importer.columns, cells[block.options.style], asker, draft)
        screen(table)
        importer.read(table, tell)
    draft.notes += (note for reader in cells.values() for note in reader.notes(name))
