"""Rows of cells, whether from delimited text or from a workbook."""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger.core.errors import Source


class Percentage(NamedTuple):
    """A workbook's number that is shown as a percentage: 0.12 for 12%."""

    fraction: float

    def __str__(self) -> str:
        return f"{self.fraction * 100:.15g}%"


# A Decimal is a figure that has been read already, and then scaled or signed.
Cell = str | float | Decimal | Percentage | dt.date | dt.time | dt.timedelta
Row = Sequence[Cell]
# Stands in a cell whose formula was saved without its result.
UNCALCULATED = "#UNCALCULATED!"


class Grid(NamedTuple):
    """`rows` pairs each row with its line. `delimiter` is empty for a workbook's sheet."""

    source: Source
    rows: Iterable[tuple[int, Row]]
    delimiter: str = ""
    # The line and column of each cell that is struck through.
    struck: Collection[tuple[int, int]] = ()
    # The lines on which a column's format puts a text, such as "€", round the number.
    labels: Mapping[tuple[int, str], list[int]] = {}
    # Whether the workbook counts its days from 1904.
    from_1904: bool = False
    hidden: bool = False


def text_in(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


@lru_cache(maxsize=4096)
def key_of(heading: str) -> str:
    """A heading or a code word without its case, spacing, punctuation or currency."""
    text = heading[:200].casefold().replace("%", "percent").removeprefix("column_headers=")
    return re.sub(r"\(usd\)|[\W_]usd$|[\W_]", "", text)


def column_letters(index: int) -> str:
    """A for 0, as a spreadsheet names its columns."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
