"""Values that can be read, but are more likely an accident of the program that wrote them."""

import datetime as dt
import re
from decimal import ROUND_HALF_UP, Decimal
from functools import partial

from commands.intake.grid import Cell
from commands.intake.kinds import DATES
from commands.intake.nearby.screening import Adjustment, Question, Rows, Screening
from ledger.core.doubts import Answer, DoubtKind
from ledger.core.errors import quoted
from ledger.core.wording import Option
from ledger.events.sources import SheetFacts

_CENT, _DUST = Decimal("0.01"), Decimal("0.000001")
# 1.234 is left to the reader, since its point may be a thousands mark.
_PAST_CENTS = re.compile(r"[.,]\d{4}|\d{4}\.\d{3}")
_BEFORE_COMMA = re.compile(r"[\s$(-]*[1-9]\d{0,2}")
_AFTER_COMMA = re.compile(r"\d{3}\.\d\d?\)?|000")
_AFTER_COMMA_IN_TEXT = re.compile(r"\d{2,3}(\.\d\d?)?\)?")
# How UTF-8's accents, signs and curled quotes begin when they are read as Windows-1252.
_GARBLED = re.compile("[ÂÃÅ][\xa0-\xbfŒ-™]|â€")
_FIGURE_HEADING = re.compile("balance|total|amount|fee|tax|rate|price|mw|cost|value|interest|net")


def _spellings(numbers: list[str], endings: tuple[str, ...]) -> frozenset[Cell]:
    texts = [number + ending for number in numbers for ending in endings]
    grouped = [f"{Decimal(text):,f}" for text in texts]
    return frozenset([*texts, *grouped, *map(float, texts)])


# What meters and databases write for "no value". A sum of money may well be 9,999.00.
_NINES = ["9" * count for count in range(4, 10)]
_NO_SUM = _spellings([f"-{nines}" for nines in _NINES], ("",))
_NO_READING = _spellings(
    ["-999", "-32768", *_NINES, *(f"-{nines}" for nines in _NINES)],
    ("", ".0", ".00", ".000", ".9", ".99", ".999"),
)


def missing_values(table: Screening) -> None:
    for at, column in table.figures.items():
        distinct = table.block.distinct[at]
        marks = [m for m in (_NO_SUM if column.in_cents else _NO_READING) if m in distinct]
        for rows in table.rows_by_cell(at, marks).values():
            cause = f"{table.number(at, rows[0])} is how many systems mark a missing value."
            question = Question(DoubtKind.MISSING_VALUE, cause, field=column.field, skippable=True)
            table.ask(rows, question._replace(stake=partial(table.stake, at=at)))


def garbled_names(table: Screening) -> None:
    """Files that were joined, or saved twice, may hold "Ã‰lan" for "Élan"."""
    for at, column in table.columns.items():
        names = filter(_GARBLED.search, table.texts(at)) if column.kind in ("name", "party") else ()
        for name, rows in table.rows_by_cell(at, list(names)).items():
            meant = str(name).encode("cp1252", "replace").decode(errors="replace")
            cause = f"{quoted(name)} looks like {quoted(meant)}, saved in another encoding."
            mending = Adjustment("reads it so", partial(_put, table, at, meant))
            question = Question(DoubtKind.IMPLAUSIBLE, cause, field=column.field, skippable=True)
            table.ask(rows, question._replace(adjustment=None if "\ufffd" in meant else mending))


def _put(table: Screening, at: int, text: str, rows: Rows) -> None:
    table.put(at, dict.fromkeys(rows, text))


def split_figures(table: Screening) -> None:
    """1,234.50 without quotes is two cells, and the second lands in the next column."""
    block = table.block
    for at, column in table.figures.items() if block.delimiter == "," else ():
        after = table.columns.get(at + 1)
        if at + 1 == len(block.keys) or (after and after.kind not in ("text", "name", "party")):
            continue
        if after is None and (
            at + 1 not in table.spare or _FIGURE_HEADING.search(block.keys[at + 1])
        ):
            continue
        pattern = _AFTER_COMMA_IN_TEXT if after and after.field == "note" else _AFTER_COMMA
        rests = table.matching(at + 1, pattern.fullmatch)
        figures, others = block.columns[at], block.columns[at + 1]
        rows = [row for row in rests if _BEFORE_COMMA.fullmatch(str(figures[row]))]
        # A column that has such figures beside unsplit ones is simply a column of figures.
        if not rows or (after is None and len(rows) < len(rests)):
            continue
        whole = {row: f"{figures[row]},{others[row]}" for row in rows}
        question = Question(
            DoubtKind.SPLIT_FIGURE,
            f"It is {figures[rows[0]]}, and {table.heading(at + 1)} has "
            f"{quoted(others[rows[0]])}. A comma may have split {whole[rows[0]]}.",
            field=column.field,
            stake=partial(_gain, table, at, whole),
            adjustment=Adjustment("joins the two", partial(_join, table, at, whole)),
        )
        table.ask(rows, question)


def _gain(table: Screening, at: int, whole: dict[int, str], rows: Rows) -> Decimal | None:
    gains = (abs(_joined(whole[row])) - table.size(at, row) for row in rows)
    return sum(gains, Decimal(0)) if table.columns[at].in_cents else None


def _joined(text: str) -> Decimal:
    digits = re.sub(r"[^\d.,]", "", text)
    number = Decimal(digits.replace(",", "." if re.search(r",\d\d$", digits) else ""))
    return -number if "-" in text or "(" in text else number


def _join(table: Screening, at: int, whole: dict[int, str], rows: Rows) -> None:
    columns = table.block.columns
    table.put(at, {row: _joined(whole[row]) for row in rows})
    for later in range(at + 1, len(columns)):
        last = later + 1 == len(columns)
        table.put(later, {row: "" if last else columns[later + 1][row] for row in rows})


def order_of_dates(table: Screening) -> None:
    """Where figures have a decimal comma, 03/02/2025 is usually 3 February."""
    block, dates = table.block, table.cells.dates
    for at, column in table.columns.items():
        unproven = [t for t in table.texts(at) if dates.unproven(t)] if column.kind in DATES else []
        if not unproven:
            continue
        table.draft.sheets.setdefault(block.place, SheetFacts()).has_unproven_dates = True
        slashed = [text for text in unproven if dates.unproven(text) != "."]
        is_european = block.delimiter == ";" or table.cells.has_decimal_commas
        if slashed and is_european and not block.options.day_first:
            question = Question(
                DoubtKind.DATE,
                f"Nothing shows whether {quoted(slashed[0])} has the day or the month first, and "
                "a file with semicolons or decimal commas often has the day first.",
                topic="month first",
                field=column.field,
                readings=[Answer(Option("day-first"), "reads the day first")],
                accepting="reads the month first",
            )
            table.ask_of_the_table(question, None, table.stake(table.rows_with(at, slashed)))


def swapped_dates(table: Screening) -> None:
    """Excel makes a date of 03/04/2007 in its own order, and leaves 16/04/2007 as text."""
    for at, column in table.columns.items() if not table.block.delimiter else ():
        if column.kind not in DATES:
            continue
        left = [text for text in table.texts(at) if _has_a_late_day(text)]
        made = [cell for cell in table.block.distinct[at] if isinstance(cell, dt.date)]
        if not left or any(date.day > 12 for date in made):
            continue
        other: dict[Cell, Cell] = {
            date: date.replace(month=date.day, day=date.month)
            for date in made
            if date.day != date.month
        }
        if rows := table.rows_with(at, other):
            cells = table.block.columns[at]
            question = Question(
                DoubtKind.DATE,
                f"The spreadsheet made this the date {cells[rows[0]]:%Y-%m-%d}, but left "
                f"{quoted(left[0])} as text. It has probably swapped day and month.",
                topic=f"swapped {column.field}",
                field=column.field,
                adjustment=Adjustment(
                    f"swaps them back, to {other[cells[rows[0]]]:%Y-%m-%d}",
                    partial(_replace, table, at, other),
                ),
            )
            table.ask(rows, question)


def _replace(table: Screening, at: int, others: dict[Cell, Cell], rows: Rows) -> None:
    table.put(at, {row: others[table.block.columns[at][row]] for row in rows})


def _has_a_late_day(text: str) -> bool:
    match = re.match(r"\s*(\d\d?)[-/.](\d\d?)[-/.]\d\d", text)
    return match is not None and max(int(match[1]), int(match[2])) > 12


def fractions_of_a_cent(table: Screening) -> None:
    for at, column in table.figures.items():
        distinct = table.block.distinct[at] if column.in_cents else {}
        texts = list(table.texts(at)) if distinct else []
        odd: list[Cell] = [
            c for c in distinct if isinstance(c, float | Decimal) and c % 1 and round(c, 2) != c
        ]
        # One search of them all is many times quicker, and seldom finds anything.
        if _PAST_CENTS.search(" ".join(texts)):
            odd += [text for text in texts if _PAST_CENTS.search(text)]
        exact = {n: x for n in table.rows_with(at, odd) if (x := table.number(at, n)) is not None}
        cents = {n: x.quantize(_CENT, ROUND_HALF_UP) for n, x in exact.items() if abs(x) < 10**13}
        rows = [n for n in cents if abs(cents[n] - exact[n]) >= _DUST]
        if cents:
            table.put(at, cents)
        if rows:
            question = Question(
                DoubtKind.ROUNDING,
                f"{exact[rows[0]]} has a fraction of a cent.",
                topic=column.field,
                field=column.field,
                stake=partial(_rounded_off, {n: abs(cents[n] - exact[n]) for n in rows}),
                accepting=f"rounds it to {cents[rows[0]]:,}",
            )
            table.ask(rows, question)


def _rounded_off(fractions: dict[int, Decimal], rows: Rows) -> Decimal:
    return max(_CENT, sum((fractions[row] for row in rows), Decimal(0)))
