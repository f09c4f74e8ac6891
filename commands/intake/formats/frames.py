"""A pandas or Polars DataFrame, as the rows that a workbook's sheet would hold."""

import datetime as dt
import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import narwhals as nw
from narwhals.exceptions import DuplicateError

from commands.catalog.values import as_cell
from commands.intake.grid import Cell, Grid
from ledger.core.errors import LedgerError, Source

NAME = "DataFrame"
# A float holds every whole number of up to 15 digits. A longer one is an id.
_MOST_EXACT = 10**15


def rows_of_frame(given: object) -> list[list[Any]] | None:
    """Its headings, and then its rows. None for anything that is no DataFrame."""
    if nw.dependencies.is_pandas_dataframe(given) and any(given.index.names):
        named = [name for name in given.index.names if name and name not in given.columns]
        given = given.reset_index(named)
    try:
        frame: Any = nw.from_native(given, pass_through=True)
    except DuplicateError:
        raise LedgerError(f"Two columns of the {NAME} have one name. Rename or drop one.") from None
    frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    if not isinstance(frame, nw.DataFrame):
        return None
    columns = map(_values, frame.iter_columns())
    return [list(map(str, frame.columns)), *map(list, zip(*columns, strict=True))]


def grid_of_frame(rows: list[list[Any]]) -> Grid:
    """A row's line is its place among the rows, from 1.

    A cell may hold a list of dicts, as `impacts` does in a frame that was read from JSON. Its row
    then stands once for each of them, as it would in a sheet.
    """
    headings, *body = rows
    nested = [[part for cell in row if _has_parts(cell) for part in cell] for row in body]
    added = dict.fromkeys(name for parts in nested for part in parts for name in part)
    dropped = {at for row in body for at, cell in enumerate(row) if _has_parts(cell)}
    kept = [at for at in range(len(headings)) if at not in dropped]
    names = [headings[at] for at in kept]
    names += [name for name in added if name not in names]
    lines: list[tuple[int, list[Cell]]] = [(0, names)]
    for line, (row, parts) in enumerate(zip(body, nested, strict=True), 1):
        if lost := [at for at in dropped if not _has_parts(row[at]) and _cell(row[at]) != ""]:
            raise LedgerError(
                f"{Source(NAME, line)}: {headings[lost[0]]} is no list of dicts, as it is in "
                "other rows. Give it as one, or leave it empty."
            )
        own = {headings[at]: row[at] for at in kept}
        for part in parts or [{}]:
            cells = own | {name: value for name, value in part.items() if value is not None}
            lines.append((line, [_cell(cells.get(name)) for name in names]))
    return Grid(Source(NAME), lines)


def _values(column: nw.Series[Any]) -> list[Any]:
    """A frame has no type for a day. So times are days, if every one in the column is midnight."""
    pairs = zip(column.to_list(), column.is_null().to_list(), strict=True)
    values: list[Any] = [None if is_null else value for value, is_null in pairs]
    times = [value for value in values if isinstance(value, dt.datetime)]
    if times and all(when.tzinfo is None and when.time() == dt.time() for when in times):
        return [value.date() if isinstance(value, dt.datetime) else value for value in values]
    # NumPy's scalars and arrays become Python's.
    return [value.tolist() if hasattr(value, "tolist") else value for value in values]


def _has_parts(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], Mapping)


def _cell(value: object) -> Cell:
    if isinstance(value, dt.datetime):
        return value.isoformat() if value.tzinfo else dt.datetime.combine(value, value.time())
    if isinstance(value, dt.date | dt.time | dt.timedelta):
        return value
    if isinstance(value, Decimal):
        return value if value.is_finite() else "" if value.is_nan() else str(value)
    if isinstance(value, Integral) and (isinstance(value, bool) or abs(int(value)) >= _MOST_EXACT):
        return as_cell(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else "" if math.isnan(value) else str(value)
    return as_cell(value)
