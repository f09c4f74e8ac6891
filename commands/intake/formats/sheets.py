"""What all workbook formats share: cell styles, stray cells, and the making of a grid.

A format's reader gives a `Sheet`: its stored values, and the `Marks` that change how they look.
`grid_of` joins the two into what the user sees. 0.12 in a percent format becomes 12%.
"""

import datetime as dt
import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from commands.intake.grid import Cell, Grid, Percentage, column_letters
from commands.intake.options import MAX_SHEET_CELLS, Unreadable
from ledger.core.errors import Source
from ledger.core.progress import tracked

# Row and column, from 0.
Place = tuple[int, int]
# How a style shows a number. A positive value is a count of digits, padded with zeros.
AS_PERCENT, WITH_TIME = 0, -1
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_SHOWN_TEXT = re.compile(r'[_*].|"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|([€£¥₹()-])')
# Digits among signs and units. A percentage is no figure here, since it is never added up.
_AROUND = r"(?:[^\w%]|us|usd|cad|eur|gbp|cr|dr|db|[km]wh?|years?|yrs?)*"
_FIGURE = re.compile(rf"(?i){_AROUND}\d[\d.,'’\s]*+(?:e[-+]?\d+)?{_AROUND}")
_DOTTED_DATE = re.compile(r"\.\s?\d\d?\.")
# Stands before raised or lowered digits, so that 500 with the footnote 1 is not 5001.
RAISED = "^"
# A cell is stray if it is this far beyond the rest, and one of so few.
_FAR_ROWS, _FAR_COLUMNS, MOST_STRAYS, _MOST_IN_A_ROW = 5000, 100, 20, 2


class Style(NamedTuple):
    """`label` is the text that its format puts round a positive number."""

    shown: int | None = None
    struck: bool = False
    label: str = ""


@dataclass
class Marks:
    """What is known of a sheet besides its values."""

    errors: dict[Place, str] = field(default_factory=dict)
    formatted: list[tuple[int, int, Style]] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    strays: list[Place] = field(default_factory=list)
    has_booleans: bool = False
    hidden: bool = False
    hidden_rows: int = 0
    # The lines of a web page that have figures, and are left out because no browser shows them.
    unseen_lines: list[int] = field(default_factory=list)
    from_1904: bool = False


class Sheet(NamedTuple):
    name: str
    rows: list[Any]
    marks: Marks


def style_of(code: str, struck: bool) -> Style | None:
    """From a number format in Excel's notation. None if the style tells nothing."""
    code, shown, label = code[:255], None, ""
    bare = _LITERAL.sub("", code)
    if "%" in bare:
        shown = AS_PERCENT
    elif "h" in bare.lower():
        shown = WITH_TIME
    elif re.fullmatch("0{2,30}", code):
        shown = len(code)
    # A comma after the last digit divides by a thousand, so the value is as it is shown.
    elif re.search("[0#]", bare) and not re.search(r"[0#],+(?![0#,])", bare):
        positive = code.partition(";")[0]
        label = "".join(map("".join, _SHOWN_TEXT.findall(positive))).strip()
        label = "" if label.strip("$ ") in ("", "USD", "MW") else label
    style = Style(shown, struck, label)
    return None if style == Style() else style


def far_edges(rows: Iterable[int], columns: Iterable[int]) -> Place:
    """The last row and column before a wide gap, of those that are filled."""

    def edge(filled: Iterable[int], gap: int) -> int:
        ordered = sorted(filled) or [0]
        pairs = pairwise(ordered)
        return next((one for one, following in pairs if following - one > gap), ordered[-1])

    return edge(rows, _FAR_ROWS), edge(columns, _FAR_COLUMNS)


def are_strays(beyond: Collection[Place]) -> bool:
    """Many cells, or a whole row of them, are a table that happens to stand far away."""
    in_a_row = Counter(row for row, _ in beyond)
    return len(beyond) <= MOST_STRAYS and max(in_a_row.values(), default=0) <= _MOST_IN_A_ROW


def raised(text: str) -> str:
    return RAISED + text if any(map(str.isdigit, text)) else text


def cell_name(place: Place) -> str:
    return f"{column_letters(place[1])}{place[0] + 1}"


def check_area(source: Source, last: Place) -> None:
    height, width = last[0] + 1, last[1] + 1
    if height * width > MAX_SHEET_CELLS:
        problem = (
            f"Its filled cells span {height:,} rows and {width:,} columns, out to "
            f"{cell_name(last)}, which is over {MAX_SHEET_CELLS:,} cells."
        )
        raise Unreadable(source, problem, "Delete stray cells far from the table, or save as CSV.")


def from_cells(source: Source, cells: dict[Place, Cell], marks: Marks) -> Sheet:
    """For a format that is read cell by cell."""
    last_row, last_column = far_edges({row for row, _ in cells}, {column for _, column in cells})
    beyond = [place for place in cells if place[0] > last_row or place[1] > last_column]
    for place in beyond if are_strays(beyond) else ():
        marks.strays.append(place)
        del cells[place]
    height, width = (max((place[n] for place in cells), default=0) + 1 for n in (0, 1))
    check_area(source, (height - 1, width - 1))
    rows: list[Any] = [()] * height
    for (row, column), cell in cells.items():
        rows[row] = rows[row] or [""] * width
        rows[row][column] = cell
    return Sheet(source.sheet, rows, marks)


def grid_of(source: Source, sheet: Sheet) -> Grid:
    _, rows, marks = sheet
    if marks.has_booleans:
        # As keys of a cache, True and 1.0 would be the same cell.
        rows = [[str(c).upper() if type(c) is bool else c for c in row] for row in rows]
    errors = {place: error for place, error in marks.errors.items() if place not in marks.strays}
    width = max([max(map(len, rows), default=0), *(column + 1 for _, column in errors)])
    for (row, column), error in errors.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row] = [*rows[row], *[""] * (width - len(rows[row]))]
        rows[row][column] = error
    struck, labels = set(), dict[tuple[int, str], list[int]]()
    for row, column, style in marks.formatted:
        if row >= len(rows) or column >= len(rows[row]) or rows[row][column] == "":
            continue
        if style.shown is not None:
            rows[row][column] = _as_shown(rows[row][column], style.shown)
        if style.struck:
            struck.add((row + 1, column))
        if style.label and isinstance(rows[row][column], int | float):
            labels.setdefault((column, style.label), []).append(row + 1)
    _fill_merged(source, rows, marks)
    return Grid(
        source,
        enumerate(tracked(f"Reading {source}", rows), 1),
        "",
        struck,
        labels,
        marks.from_1904,
        marks.hidden,
    )


def _as_shown(value: Cell, shown: int) -> Cell:
    if shown == WITH_TIME:
        # Calamine gives midnight as a date alone.
        return dt.datetime.combine(value, dt.time()) if type(value) is dt.date else value
    if not isinstance(value, int | float):
        return value
    if shown == AS_PERCENT:
        return Percentage(value)
    return f"{int(value):0{shown}}" if 0 <= value < 1e15 and value == int(value) else value


def _fill_merged(source: Source, rows: list[Any], marks: Marks) -> None:
    """A name or date merged down several rows belongs to each. A figure counts once.

    A workbook may keep old values under a merged cell. Nobody sees those, so they are cleared.
    """
    covered = 0
    for (top, left), (bottom, right) in marks.merged:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        value, merged_rows = rows[top][left], rows[top : bottom + 1]
        right = min(right, len(rows[top]) - 1)
        if (covered := covered + len(merged_rows) * max(1, right + 1 - left)) > MAX_SHEET_CELLS:
            raise Unreadable(source, "Its merged cells overlap.", "Unmerge them.")
        below = value if left == right and not _is_figure(value) else ""
        for row in filter(None, merged_rows):
            row[left : right + 1] = [below] * (right + 1 - left)
        rows[top][left] = value


def _is_figure(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_FIGURE.fullmatch(cell[:200].strip())) and not _DOTTED_DATE.search(cell[:200])
    return isinstance(cell, int | float)
