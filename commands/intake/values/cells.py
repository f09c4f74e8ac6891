"""Reading whole columns. How a file writes its values is decided once, then applied to each."""

import datetime as dt
import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from itertools import filterfalse, starmap
from typing import Any

from commands.intake.blocks import Block
from commands.intake.grid import UNCALCULATED, Cell, text_in
from commands.intake.kinds import DATES, FIGURES, NAMES, PERIODS
from commands.intake.labels import label_of
from commands.intake.values import numbers
from commands.intake.values.dates import ISO, DateReader, in_zone
from commands.intake.vocabulary import choice_in
from ledger.core.caching import cached_property
from ledger.core.errors import Source, quoted
from ledger.core.wording import Message, Option
from ledger.events.fields import Invalid

_ERROR = re.compile(r"#(N/A|NAME\?|GETTING_DATA|[A-Z/0]{3,12}!|#{2,})|Err:\d{3}")
# By kind, the cells that an event can take as they stand.
_PLAIN = {
    **dict.fromkeys(FIGURES, numbers.PLAIN),
    **dict.fromkeys(DATES, ISO),
    **dict.fromkeys(NAMES | {"text"}, re.compile(r"[A-Za-z][^:]*+(?<!\s)|\d+")),
}
_GUARDED = re.compile(r"'[-=+@\t\r\n]")
_FLOATED_ID = re.compile(r"(\d{3,}(?=\.)|[1-9]\d{0,2}(?:[,\s]\d{3})+)(\.0+)?")
_ROUNDED_ID = re.compile(r"\d([.,]\d+)?E\+\d\d")
_MISTYPED_DOLLARS = re.compile(r"[-( ]*\$[-( ]*\d+,\d\d?\)?")
_THREE_AFTER_MARK = re.compile(r"^\D*[1-9]\d{0,2}[.,]\d{3}\D*$")
FLAGS = dict.fromkeys(("true", "yes", "y", "1", "x"), True)
FLAGS |= dict.fromkeys(("false", "no", "n", "0"), False)
_AS_TEXT = "Format the column as text, and enter it again."


class CellReader:
    """Reads one file's cells into the text that events take.

    A blank cell becomes None, and one that cannot be read becomes an `Invalid`.
    """

    def __init__(self, blocks: Sequence[Block], kinds: Mapping[str, str]) -> None:
        """The tables have one `style` among their options."""
        self._how = blocks[0].options
        self._figures = [
            (block, at) for block in blocks for at in _columns_of(block, kinds, FIGURES)
        ]
        self.dates = DateReader(
            (
                cell
                for block in blocks
                for at in _columns_of(block, kinds, DATES | PERIODS)
                for cell in block.distinct[at]
            ),
            self._how.day_first,
            any(block.from_1904 for block in blocks),
        )
        self._used: dict[str, str] = {}
        # Screening replaces a column's cells, so what each showed is kept under its place.
        self._marks: dict[tuple[Source, int], set[str]] = {}

    def notes(self, file: str) -> list[str]:
        used = self.dates.used | self._used
        return [Message("{}: read {}: {}.", file, how, example) for how, example in used.items()]

    def changes(
        self,
        block: Block,
        index: int,
        kind: str,
        cells: Collection[Cell],
        choices: Collection[str] = (),
    ) -> dict[Cell, Any]:
        """The reading of each of these different cells that is not fit to use as it stands."""
        odd, found = self._odd(block, kind, cells), dict[Cell, Any]()
        written = kind in FIGURES and any(isinstance(c, str) and c.strip() for c in odd)
        mark, firm = self._mark(block, index) if written else (None, False)
        if mark == numbers.POINT:
            found = numbers.dollar_amounts(odd)
            odd = list(filterfalse(found.__contains__, odd))
        for cell in odd:
            try:
                value = _unwrapped(cell)
                if value == "":
                    found[cell] = None
                elif kind in FIGURES:
                    found[cell] = self._figure(value, kind, mark, firm)
                else:
                    found[cell] = self._other(block, value, kind, choices)
            except Invalid as error:
                found[cell] = error.with_traceback(None)
        return found

    @property
    def has_decimal_commas(self) -> bool:
        return self._how.decimal == numbers.COMMA or numbers.COMMA in self._shown_in_file

    def _odd(self, block: Block, kind: str, cells: Collection[Any]) -> list[Cell]:
        plain = _PLAIN.get(kind)
        if plain is None or (kind in FIGURES and self._how.decimal == numbers.COMMA):
            return list(cells)
        if block.delimiter and Decimal not in set(map(type, cells)):
            return list(filterfalse(plain.fullmatch, cells))
        return [cell for cell in cells if type(cell) is not str or not plain.fullmatch(cell)]

    def _mark(self, block: Block, index: int) -> tuple[str | None, bool]:
        """The decimal mark that the column shows, or else the file, or else the usual one."""
        if self._how.decimal:
            return self._how.decimal, True
        shown = self._shown(block, index)
        if len(shown) == 2:
            return None, True
        shown = shown or self._shown_in_file
        if len(shown) == 1:
            return min(shown), False
        return (None if shown or block.delimiter == ";" else numbers.POINT), False

    @cached_property
    def _shown_in_file(self) -> set[str]:
        return set().union(*starmap(self._shown, self._figures))

    def _shown(self, block: Block, index: int) -> set[str]:
        if (block.source, index) not in self._marks:
            self._marks[block.source, index] = numbers.marks_shown(block.distinct[index])
        return self._marks[block.source, index]

    def _figure(self, cell: Cell, kind: str, mark: str | None, firm: bool) -> str:
        number = numbers.read_figure(cell, kind, mark, firm=firm)
        if isinstance(cell, str):
            if not self._how.decimal and _MISTYPED_DOLLARS.fullmatch(cell):
                remedy = Message("Mend it, or give {}.", Option("decimal", "comma"))
                raise Invalid(f"{quoted(cell)} looks like thousands with a digit missing.", remedy)
            if mark == numbers.COMMA and ("," in cell or "." in cell):
                self._used.setdefault("the comma as the decimal mark", f"{cell} is {number}")
            elif _THREE_AFTER_MARK.search(cell) and ("," in cell or kind == "money"):
                self._used.setdefault("the point as the decimal mark", f"{cell} is {number}")
        return number

    def _other(self, block: Block, cell: Cell, kind: str, choices: Collection[str]) -> str | bool:
        if kind in DATES:
            when = self.dates.moment(cell)
            if block.zone and isinstance(when, dt.datetime) and when.tzinfo:
                when = in_zone(when, block.zone)
                block.used_options.add("timezone")
                self._used.setdefault(f"times in {block.zone}", f"{cell} is {when.isoformat()}")
            return (self.dates.day(cell, when) if kind == "date" else when).isoformat()
        if kind in PERIODS:
            return self.dates.month(cell) if kind == "month" else self.dates.quarter(cell)
        text = self._name(cell) if kind in NAMES else text_in(cell)
        if kind == "flag":
            return FLAGS.get(text.lower(), text)
        if not choices:
            return text
        label = label_of(text)
        period = label.period if label and label.mw in (None, 1) and not label.scale else None
        if (choice := choice_in(period or text, tuple(choices))) is None:
            known = " or ".join(map(repr, choices))
            remedy = Message("Use {}, or map it with {}.", known, Option("word"))
            raise Invalid(f"{quoted(text)} will not do.", remedy)
        return choice

    def _name(self, cell: Cell) -> str:
        if isinstance(cell, dt.date | dt.time | dt.timedelta):
            raise Invalid(f"The spreadsheet has made a date or time of it, {cell}.", _AS_TEXT)
        text = text_in(cell)
        if _ROUNDED_ID.fullmatch(text) or (isinstance(cell, int | float) and abs(cell) >= 1e15):
            raise Invalid(f"The spreadsheet has rounded it to {text}, and lost digits.", _AS_TEXT)
        if match := _FLOATED_ID.fullmatch(text):
            digits = re.sub(r"\D", "", match[1])
            self._used.setdefault("numbers as names", f"{text} is {digits}")
            return digits
        return text


def changed(cells: list[Cell], changes: Mapping[Cell, Any]) -> list[Any]:
    return list(map(changes.get, cells, cells)) if changes else cells


def _columns_of(block: Block, kinds: Mapping[str, str], wanted: Collection[str]) -> list[int]:
    return [at for at, key in enumerate(block.keys) if kinds.get(key) in wanted]


def _unwrapped(cell: Cell) -> Cell:
    """Without spaces, or what keeps a spreadsheet from taking text for a formula or a number."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    if text == UNCALCULATED:
        remedy = "Open the workbook in a spreadsheet program and save it again."
        raise Invalid("Its formula has never been calculated.", remedy)
    if _ERROR.fullmatch(text):
        raise Invalid(f"It holds the spreadsheet error {quoted(text)}.", "Mend the cell.")
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()
    return text[1:].strip() if _GUARDED.match(text) else text
