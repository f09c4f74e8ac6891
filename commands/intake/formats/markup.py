"""Tables in HTML or in Excel 2003's XML, which many systems export under the name .xls.

Both list a row's cells from left to right, and leave out those that a merged cell covers. So a
cell's column depends on the rows above it. Here `b` is in the second column:

    <tr><td rowspan=2>a
    <tr><td>b

`Layout` works that out for `web_page` and for `excel_xml`.
"""

import re

from commands.intake.formats.sheets import Marks, Place, Sheet, Style, from_cells
from commands.intake.grid import Cell
from commands.intake.options import Unreadable
from ledger.core.errors import Source

_START = re.compile(r"\s*<[!?a-z]", re.IGNORECASE)
_TABLE = re.compile(r"<(\w{1,20}:)?table[\s>]", re.IGNORECASE)
_FIRST_TAG = re.compile(r"<(?:\w{1,20}:)?(\w+)")
# Excel's own width. A few bytes can ask for a cell that covers millions.
MOST_COLUMNS, _MOST_COVERED = 2**14, 2_000_000


def is_markup(text: str) -> bool:
    return bool(_START.match(text) and _TABLE.search(text))


def is_excel_xml(text: str) -> bool:
    first = _FIRST_TAG.search(text)
    return first is not None and first[1] == "Workbook"


class Layout:
    """One sheet's cells, placed in turn. `row` and `column` are where the next one goes, from 0."""

    def __init__(self, source: Source) -> None:
        self.source, self.marks = source, Marks()
        self.row, self.column = -1, 0
        self._cells: dict[Place, Cell] = {}
        # For each column under a merged cell, the last row that the cell covers.
        self._covered_to: dict[int, int] = {}
        self._covered = 0

    def next_row(self) -> None:
        self.row, self.column = self.row + 1, 0

    def skip_covered(self) -> None:
        while self._covered_to.get(self.column, -1) >= self.row:
            self.column += 1

    def put(self, value: Cell, style: Style | None, across: int = 1, down: int = 1) -> None:
        self._covered += across * down - 1
        if self.column + across > MOST_COLUMNS or self._covered > _MOST_COVERED:
            problem = (
                f"Its cells reach past {MOST_COLUMNS:,} columns, or merge over "
                f"{_MOST_COVERED:,} others."
            )
            at = self.source._replace(line=self.row + 1)
            raise Unreadable(at, problem, "Export it without merged cells, or as CSV.")
        place = self.row, self.column
        if value != "":
            self._cells[place] = value
            if style:
                self.marks.formatted.append((*place, style))
        if down > 1:
            last_row, columns = self.row + down - 1, range(self.column, self.column + across)
            self._covered_to |= dict.fromkeys(columns, last_row)
            self.marks.merged.append((place, (last_row, columns[-1])))
        self.column += across

    def sheet(self) -> Sheet:
        return from_cells(self.source, self._cells, self.marks)
