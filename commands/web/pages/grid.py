"""A report's rows as the cells of an HTML table, a page at a time and in the order asked for."""

from collections.abc import Collection, Sequence
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from fastapi import Request

from commands.output.tables.columns import (
    columns_of,
    heading,
    is_figure,
    mixes_alternatives,
    shown,
    with_payers_named,
)
from commands.web.access.reader import query_of
from commands.web.pages.links import Links
from commands.web.pages.site import url
from commands.web.pages.wording import in_portal_words
from commands.web.paging import count_in
from commands.web.problems import Problem
from ledger.core.errors import quoted
from projections.report.table import Column, Table

ROWS_ON_A_PAGE, ROWS_IN_A_SECTION, _MOST_ROWS = 50, 12, 200
_FEW_COLUMNS = 3
_LONGEST_CELL = 300


class Cell(NamedTuple):
    """A heading that the rows are sorted by has an `order`."""

    text: str
    style: str = ""
    href: str | None = None
    order: str = ""


class Section(NamedTuple):
    heading: Cell | None
    rows: list[list[Cell]]
    sums: list[Cell] | None


class Slice(NamedTuple):
    """The rows on one page, of which the first is `first` among them all."""

    rows: list[Any]
    first: int
    total: int
    previous: str | None
    next: str | None


class Grid(NamedTuple):
    table: Table[Any]
    anchor: str
    page: Slice
    headings: list[Cell]
    sections: list[Section]
    totals: list[Cell] | None
    fields: tuple[str, ...]

    @property
    def shape(self) -> str:
        """On a phone, a table of many columns is one card for each row."""
        return "slim" if len(self.headings) <= _FEW_COLUMNS else "cards"


class Paging:
    """A table's part of the query. Each table of a page has its own `key` before those names."""

    def __init__(self, request: Request, key: str = "", path: str = "") -> None:
        self._path, self.anchor = path or request.scope["path"], key or "rows"
        self._query = query_of(request)
        self._prefix = f"{key}_" if key else ""
        self.sort = self._query.get(f"{self._prefix}sort", "")

    def link(self, **changes: Any) -> str:
        own = {self._prefix + name: value for name, value in changes.items()}
        return url(self._path, **{**self._query, **own}) + f"#{self.anchor}"

    def cut(self, rows: Sequence[Any], size: int) -> Slice:
        number = count_in(self._query, f"{self._prefix}page", 1, 10**9)
        size = count_in(self._query, f"{self._prefix}page_size", size, _MOST_ROWS)
        number = min(number, max(1, -(-len(rows) // size)))
        first = (number - 1) * size
        previous = self.link(page=number - 1) if number > 1 else None
        following = self.link(page=number + 1) if first + size < len(rows) else None
        return Slice([*rows[first : first + size]], first, len(rows), previous, following)

    def ordered(self, table: Table[Any]) -> list[Any]:
        """Blank cells come last either way."""
        name = self.sort.removeprefix("-")
        if not name:
            return table
        if name not in columns_of(table.row_type):
            raise Problem(400, f"There is no column {quoted(name)} to sort by.")

        def key(row: Any) -> tuple[Any, str]:
            value = getattr(row, name)
            return (value, "") if is_figure(value) else (0, str(value).casefold())

        filled = [row for row in table if getattr(row, name) is not None]
        blank = [row for row in table if getattr(row, name) is None]
        return sorted(filled, key=key, reverse=self.sort.startswith("-")) + blank


def grid(
    table: Table[Any],
    links: Links | None,
    paging: Paging | None,
    *,
    omit: Collection[str] = (),
    sections: bool = True,
    size: int = ROWS_IN_A_SECTION,
) -> Grid:
    """`omit` names columns that the page makes plain. With no `paging`, it has the first rows."""
    every, table = columns_of(table.row_type), with_payers_named(table)
    sort = paging.sort if paging else ""
    key = table.group_by if sections and not sort and table.group_by not in omit else None
    columns = {
        name: column
        for name, column in every.items()
        if not (name == key or name in omit or (column.hidden and name != table.group_by))
        and (not column.optional or any(getattr(row, name) for row in table))
    }
    first = Slice(table[:size], 0, len(table), None, None)
    page = paging.cut(paging.ordered(table), size) if paging else first
    whole = len(page.rows) == len(table)
    styles = {name: _style(page.rows, name, column) for name, column in columns.items()}

    def cell(row: Any, name: str) -> Cell:
        text = in_portal_words(shown(name, getattr(row, name), every[name]))
        text = text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"
        return Cell(text, styles.get(name, ""), links.of(row, name) if links else None)

    def sums(rows: Sequence[Any], label: str) -> list[Cell] | None:
        if len(rows) < 2 or not any(column.total for column in columns.values()):
            return None
        cells = [
            Cell(_total(rows, name, column) if column.total else "", styles[name])
            for name, column in columns.items()
        ]
        return [cells[0] if cells[0].text else Cell(label), *cells[1:]]

    def head(name: str, column: Column) -> Cell:
        order = {name: "ascending", f"-{name}": "descending"}.get(sort, "")
        falling = order == "ascending" if order else styles[name] == "figure"
        href = paging.link(sort="-" * falling + name, page=None) if paging else None
        return Cell(heading(name, column), styles[name], href if len(table) > 1 else None, order)

    groups = [[*rows] for _, rows in groupby(page.rows, lambda row: key and getattr(row, key))]
    body = [
        Section(
            cell(rows[0], key) if key else None,
            [[cell(row, name) for name in columns] for row in rows],
            sums(rows, "Sum") if whole and len(groups) > 1 else None,
        )
        for rows in groups
    ]
    headings = [head(name, column) for name, column in columns.items()]
    label = "Total" if whole else f"All {len(table):,} rows"
    totals = None if mixes_alternatives(table) else sums(table, label)
    anchor = paging.anchor if paging else "rows"
    return Grid(table, anchor, page, headings, body, totals, tuple(columns))


def as_shown(grid: Grid) -> Table[Any]:
    """Every row of a grid, with only the columns that it shows."""
    row_type = _row_type(grid.fields)
    rows = (row_type(*(getattr(row, name) for name in grid.fields)) for row in grid.table)
    return Table(row_type, rows, grid.table.title)


@cache
def _row_type(fields: tuple[str, ...]) -> Any:
    declare: Any = NamedTuple
    return declare("Shown", [(name, object) for name in fields])


def _style(rows: Sequence[Any], name: str, column: Column) -> str:
    values = [getattr(row, name) for row in rows]
    if column.total or any(map(is_figure, values)):
        return "figure"
    return "prose" if column.wrap or any(len(str(value)) > 30 for value in values) else ""


def _total(rows: Sequence[Any], name: str, column: Column) -> str:
    """Of the column's own type, so that it prints as the column does."""
    values = [value for row in rows if (value := getattr(row, name)) is not None]
    return shown(name, sum(values), column) if values else ""
