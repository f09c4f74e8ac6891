"""Tables for people: aligned figures and totals, within 100 columns."""

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby, zip_longest
from operator import attrgetter
from typing import Any

from commands.output.tables.columns import (
    columns_of,
    heading,
    is_figure,
    mixes_alternatives,
    shown,
    with_payers_named,
)
from ledger.core.progress import tracked
from projections.report.steps import Step
from projections.report.table import Column, Table

WIDTH = 100
_GAP = "  "
_NAME_WIDTH = 30
_LEAST_PROSE_WIDTH = 24


@dataclass
class _Laid:
    """One column, with the room that it gets."""

    name: str
    column: Column
    figures: bool
    places: int
    width: int = 0

    def cell(self, value: Any) -> str:
        if isinstance(value, Decimal) and not self.column.percent:
            # Spaces in place of trailing decimals keep the points in line.
            whole, point, decimals = f"{value:,f}".partition(".")
            return whole + (point + decimals).ljust(self.places and self.places + 1)
        return " ".join(shown(self.name, value, self.column).split())


def text_table(table: Table[Any]) -> Iterator[str]:
    """Columns that do not fit the page go into a second block, under the same names."""
    yield from wrapped(table.title)
    if not table:
        yield from ("", "Nothing to show.")
    elif table.row_type is Step:
        yield from _steps(table)
    else:
        table = with_payers_named(table)
        for block in _blocks(_lay_out(table)):
            yield ""
            yield from _block(table, block)


def wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )


def _steps(steps: Sequence[Step]) -> Iterator[str]:
    for number, step in enumerate(steps, 1):
        yield ""
        yield from wrapped(f"{number}. {step.step}" + (f": {step.result}" if step.result else ""))
        for line in step.working.splitlines():
            yield from wrapped(line, "     ")
        events = ", ".join(map(str, step.positions))
        basis = [step.clause, events and f"events at {events}"]
        yield from wrapped("; ".join(filter(None, basis)).join("()") if any(basis) else "", "     ")
        yield from wrapped(step.reading and f"Interpretation: {step.reading}", "     ")


def _lay_out(table: Table[Any]) -> list[_Laid]:
    found = []
    for name, column in columns_of(table.row_type).items():
        values = list(map(attrgetter(name), table))
        if name == table.group_by or column.hidden or (column.optional and not any(values)):
            continue
        numbers = [value for value in values if isinstance(value, Decimal)]
        places = max(map(_places, numbers), default=0)
        laid = _Laid(name, column, any(map(is_figure, values)), places)
        widest = [value for value in values if not isinstance(value, Decimal)]
        widest += [min(numbers), max(numbers)] if numbers else []
        if column.total:
            # No section's sum is wider than all the gains, or all the losses.
            widest += [_sum(v for v in values if v and (v < 0) == loss) for loss in (False, True)]
        cells = map(laid.cell, tracked(f"Laying out {name}", widest))
        width = max(len(heading(name, column)), *map(_width, cells))
        laid.width = width if laid.figures or column.wrap else min(width, _NAME_WIDTH)
        found.append(laid)
    if any(laid.column.total for laid in found):
        found[0].width = max(found[0].width, len("Total"))
    prose = [laid for laid in found if laid.column.wrap]
    spare = WIDTH - _span(found) + sum(laid.width for laid in prose)
    for index, laid in enumerate(sorted(prose, key=lambda laid: laid.width)):
        laid.width = min(laid.width, max(_LEAST_PROSE_WIDTH, spare // (len(prose) - index)))
        spare -= laid.width
    return found


def _blocks(columns: list[_Laid]) -> list[list[_Laid]]:
    """Each block repeats the leading names, so that its rows can be told apart."""
    leading = next((index for index, laid in enumerate(columns) if laid.figures), 1)
    keys = columns[: max(1, leading)]
    while len(keys) > 1 and _span(keys) > WIDTH * 2 // 3:
        keys.pop()
    blocks = [[*keys]]
    for laid in columns[len(keys) :]:
        if _span(columns if laid.column.starts_block else [*blocks[-1], laid]) > WIDTH:
            blocks.append([*keys])
        blocks[-1].append(laid)
    return blocks


def _block(table: Table[Any], block: list[_Laid]) -> Iterator[str]:
    rule = _GAP.join("-" * laid.width for laid in block)
    yield from _line(block, [heading(laid.name, laid.column) for laid in block])
    yield rule
    key, has_totals = table.group_by, any(laid.column.total for laid in block)
    sections = [(name, [*rows]) for name, rows in groupby(table, lambda r: key and getattr(r, key))]
    for index, (name, rows) in enumerate(sections):
        if key is not None:
            column = columns_of(table.row_type)[key]
            yield from [""] * bool(index)
            label = "" if name is None else f"{heading(key, column)} "
            yield from wrapped(label + shown(key, name, column))
        for row in tracked("Writing", rows):
            yield from _line(block, [laid.cell(getattr(row, laid.name)) for laid in block])
        if has_totals and len(sections) > 1 and len(rows) > 1:
            yield from _totals(block, rows, "Sum")
    if has_totals and not mixes_alternatives(table):
        yield rule
        yield from _totals(block, table, "Total")


def _totals(block: list[_Laid], rows: Sequence[Any], label: str) -> Iterator[str]:
    cells = [
        laid.cell(_sum(getattr(row, laid.name) for row in rows)) if laid.column.total else ""
        for laid in block
    ]
    return _line(block, [cells[0] or label, *cells[1:]])


def _line(block: list[_Laid], cells: list[str]) -> Iterator[str]:
    line = _GAP.join(
        [
            cell.rjust(laid.width) if laid.figures else cell.ljust(laid.width)
            for laid, cell in zip(block, cells, strict=True)
        ]
    )
    if line.isascii() and len(line) == _span(block):
        yield line.rstrip()
    else:
        yield from _wrapped_line(block, cells)


def _wrapped_line(block: list[_Laid], cells: list[str]) -> Iterator[str]:
    """For cells that are too long, or whose characters are not all one column wide."""
    pieces = (
        [cell]
        if laid.figures or _width(cell) <= laid.width
        else textwrap.wrap(cell, laid.width * len(cell) // _width(cell), break_on_hyphens=False)
        for laid, cell in zip(block, cells, strict=True)
    )
    for parts in zip_longest(*pieces, fillvalue=""):
        padded = []
        for laid, part in zip(block, parts, strict=True):
            pad = " " * (laid.width - _width(part))
            padded.append(pad + part if laid.figures else part + pad)
        yield _GAP.join(padded).rstrip()


def _span(columns: list[_Laid]) -> int:
    return sum(laid.width for laid in columns) + len(_GAP) * (len(columns) - 1)


def _places(number: Decimal) -> int:
    return len(f"{number:f}".partition(".")[2])


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)


def _sum(values: Iterable[Decimal | None]) -> Decimal:
    return sum((value for value in values if value is not None), Decimal(0))
