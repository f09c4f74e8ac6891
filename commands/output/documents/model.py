"""What a document says, apart from how any format draws it. All text is data, never markup."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from commands.output.tables.columns import columns_of, heading, is_figure, shown
from projections.report.table import Table


class Ref(NamedTuple):
    """A cell of the grid called `grid`, or a column's cells from `row` through `last_row`."""

    grid: str
    column: str
    row: int
    last_row: int | None = None


class Formula(NamedTuple):
    """A figure, and how a spreadsheet gets it again. Each {} in `text` takes one of `refs`."""

    value: Decimal | int
    text: str
    refs: Sequence[Ref]


Value = str | Decimal | int | dt.date | None
Cell = Value | Formula


class Heading(NamedTuple):
    """A column. `key` names it in JSON and in a Ref. A `percent` column holds 8.25 for 8.25%."""

    key: str
    label: str
    figures: bool = False
    percent: bool = False
    # Free text, which takes the spare width and wraps.
    wrap: bool = False


class Grid(NamedTuple):
    """A titled table. `name` is for Refs, which count `total` as the row after the last.

    A row's first cell runs on over the empty cells that follow it.
    """

    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] | None = None
    note: str = ""
    name: str = ""
    # The indexes of rows that are there only as background.
    quiet: Collection[int] = ()

    @property
    def all_rows(self) -> list[Sequence[Cell]]:
        return [*self.rows, *([] if self.total is None else [self.total])]


class Figure(NamedTuple):
    key: str
    label: str
    value: Cell


class Figures(NamedTuple):
    """Up to four headline figures, side by side."""

    items: Sequence[Figure]


class Panel(NamedTuple):
    key: str
    label: str
    lines: Sequence[str]


class Panels(NamedTuple):
    """Short texts side by side, such as two addresses."""

    items: Sequence[Panel]


class Chart(NamedTuple):
    """Dollars over time. The PDF and the HTML shade the days from `marked_from` on."""

    title: str
    points: Sequence[tuple[dt.date, Decimal]]
    marked_from: dt.date | None = None


class Bars(NamedTuple):
    """A bar for each figure in one of the document's grids, labelled by its first column."""

    title: str
    grid: Grid


# A plain string is a paragraph.
Block = Grid | Figures | Panels | Chart | Bars | str


class Section(NamedTuple):
    """It starts a new page, or a sheet called `tab`. The first one's title may be empty.

    In a PDF, a `one_page` section is shrunk if it would not fit on its page.
    """

    title: str
    blocks: Sequence[Block]
    tab: str = ""
    one_page: bool = False


class Document(NamedTuple):
    """`title` says what it is and `subject` whom it is for. `foot` is on every page."""

    title: str
    subject: str
    subtitle: str
    sections: Sequence[Section]
    foot: Sequence[str] = ()

    def blocks(self) -> Iterator[Block]:
        return (block for section in self.sections for block in section.blocks)


def value_of(cell: Cell) -> Value:
    return cell.value if isinstance(cell, Formula) else cell


def sum_of(value: Decimal, grid: str, column: str, rows: int) -> Cell:
    """The total of a column's first so many rows."""
    return Formula(value, "ROUND(SUM({}),2)", [Ref(grid, column, 0, rows - 1)]) if rows else value


def grid_of(table: Table[Any], title: str | None = None) -> Grid:
    """A report's rows as people see them, with a total of the columns that have one."""
    title = table.title if title is None else title
    headings: list[Heading] = []
    columns: list[list[Cell]] = []
    total: list[Cell] = []
    for name, column in columns_of(table.row_type).items():
        values = [getattr(row, name) for row in table]
        if column.hidden or (column.optional and not any(values)):
            continue
        key, figures = name.rstrip("_"), any(map(is_figure, values))
        headings.append(Heading(key, heading(name, column), figures, column.percent, column.wrap))
        if figures:
            columns.append([v.scaleb(2) if column.percent and v else v for v in values])
        else:
            columns.append(
                [v if type(v) is dt.date else shown(name, v, column) or None for v in values]
            )
        added = sum(filter(None, values), Decimal("0.00")) if column.total else None
        total.append(None if added is None else sum_of(added, title, key, len(table)))
    has_total = any(cell is not None for cell in total)
    last = ["Total" if total[0] is None else total[0], *total[1:]] if has_total else None
    return Grid(title, headings, list(zip(*columns, strict=True)), last, name=title)
