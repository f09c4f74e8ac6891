"""Finding the tables in a file: their headings, their rows, and what is neither."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice

from commands.intake.blocks import Block
from commands.intake.formats.delimited import delimited_grid
from commands.intake.formats.json_table import is_json_table, json_grid
from commands.intake.formats.markup import is_markup
from commands.intake.grid import Cell, Grid, Percentage, Row, is_blank, key_of, text_in
from commands.intake.kinds import DATES, FIGURES, PERIODS
from commands.intake.labels import key_among, label_of
from commands.intake.options import MAX_COLUMNS, MAX_TITLE_ROWS, FileOptions, Unreadable
from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import Fault, Source, quoted
from ledger.core.wording import Option
from ledger.events.draft import Draft

_TOTAL = re.compile(r"\W*((grand|sub)\W?)?(totals?|sum)\W*", re.IGNORECASE)
_TOTAL_AMONG_WORDS = re.compile(r"\b(sub)?totals?\b", re.IGNORECASE)
_FIGURE = re.compile(r"(USD)?[\s$(+−-]*\d[\d\s.,'’]*[\s$)%-]*(USD)?|[\s$]*-\s*")
_DATA = re.compile(r"[\s$(+-]*\d[\d\s.,/:T-]*\)?")
# A figure that has its cents already, as in "900.00,17", is whole.
_SPLIT_FIGURE = re.compile(r"[\s$(-]*\d+(\.\d{3})*,\d+(\.\d+)?\)?\s*")
_PROSE = re.compile(r"\s*(#|[^\W\d_]+:?\s+\S)")
_SECTION = re.compile(
    r"(?i)\s*(\w+:|refunds|debits|credits|payments"
    r"|deposits|withdrawals|pending|voided|cancell?ed)\s*"
)
_RULE = re.compile(r"[-–—=_+:| ]+")
_CHUNK = 1024
# What a bank's statement has above, between and below its payments.
BALANCE = re.compile(
    r"(?i)\W*((opening|closing|beginning|starting|ending|previous|new|final|available|ledger|book"
    r"|statement) )+(bal|balance)\b.{0,30}|\W*(balance )?(brought|carried) (forward|fwd)\W*"
    r"|\W*balance (forward|[bc]/?f(wd)?|as (of|at) .{1,20})\W*"
)
_FOOTER = re.compile(
    r"(?i)\W*(balance|(number|no\.?|count) of \w+|(\w+ )?count|end of \w+|net (change|movement))\W*"
)


def blocks_in(
    name: str,
    content: bytes | str | Grid,
    kinds: Mapping[str, str],
    file_options: FileOptions,
    draft: Draft,
    first_rows: int | None = None,
    headings: Sequence[str] = (),
) -> list[Block]:
    """The tables of a workbook (bytes) or of text. `kinds` has the key of each known heading.

    `headings` are for a file that has none of its own.
    """
    if isinstance(content, Grid):
        grids = iter([content])
    elif isinstance(content, str) and is_json_table(content):
        grids = iter([json_grid(name, content)])
    elif isinstance(content, str) and not is_markup(content):
        grids = iter([delimited_grid(name, content, kinds)])
    else:
        from commands.intake.formats.workbook import workbook_grids

        grids = workbook_grids(name, content, file_options, draft)
    blocks: list[Block] = []
    headless: dict[Source, list[Row]] = {}
    for grid in grids:
        splitter = _Splitter(grid._replace(rows=islice(grid.rows, first_rows)), kinds, draft)
        blocks += splitter.split(headings)
        if not splitter.blocks and splitter.titles:
            headless[grid.source] = [row for _, row in splitter.titles]
    if headless and not blocks:
        source, rows = next(iter(headless.items()))
        row = max(rows, key=len)
        seen = ", ".join(quoted(cell) for cell in row[:8] if not is_blank(cell))
        problem = f"No row of known headings is among its first {MAX_TITLE_ROWS}. One has {seen}."
        raise NoHeadings(source, problem, "Put the names of the fields above the columns.")
    for source, rows in headless.items():
        is_ignored = key_of(source.sheet) in map(key_of, file_options.ignore)
        if any(map(_looks_like_an_event, rows)) and not is_ignored:
            cause = "It has rows with a date, a figure and a name, but no known headings."
            answers = [Answer(Option("ignore", source.sheet), "leaves this sheet out")]
            about = DoubtKind.UNREAD, source, "", cause, None, answers
            draft.doubts.append(Doubt(*about, accepting="leaves every such sheet out"))
        else:
            draft.notes.append(f"{source}: skipped, as it has no known headings.")
    return blocks


def _looks_like_an_event(row: Row) -> bool:
    cells = _filled(row)
    kinds = dt.date, float | Decimal, str
    return all(any(isinstance(cell, kind) for cell in cells) for kind in kinds)


class NoHeadings(Unreadable):
    """Callers can say better which headings they need."""


class _Splitter:
    def __init__(self, grid: Grid, kinds: Mapping[str, str], draft: Draft) -> None:
        self.grid, self.kinds, self.draft = grid, kinds, draft
        self.blocks: list[Block] = []
        self.titles: list[tuple[int, Row]] = []
        self._remarks: list[tuple[int, str]] = []
        self._skipped: dict[str, list[int]] = {}

    def split(self, headings: Sequence[str]) -> list[Block]:
        rows = iter(self.grid.rows)
        block = self._under(headings, rows) if headings else self._first_block(rows)
        if block is not None:
            block.balances += (title for title in self.titles if _is_balance(title[1]))
        while block is not None:
            block = self._fill(block, rows)
        titles = [_joined(row) for _, row in self.titles]
        last = max((block.lines[-1] for block in self.blocks if block.lines), default=0)
        remarks = [(line, text) for line, text in self._remarks if line < last]
        footnotes = [text for line, text in self._remarks if line > last][:MAX_TITLE_ROWS]
        for block in self.blocks:
            block.titles, block.remarks, block.footnotes = titles, remarks, footnotes
            block.struck, block.labels, block.from_1904, block.hidden = self.grid[3:]
        for what, lines in self._skipped.items():
            listed = ", ".join(map(str, lines[:8])) + (" and more" if len(lines) > 8 else "")
            unit = ("line" if self.grid.delimiter else "row") + "s" * (len(lines) > 1)
            self.draft.notes.append(f"{self.grid.source}: skipped {what} on {unit} {listed}.")
        return self.blocks

    def _first_block(self, rows: Iterator[tuple[int, Row]]) -> Block | None:
        filled = (pair for pair in rows if not all(map(is_blank, pair[1])))
        for line, row in islice(filled, MAX_TITLE_ROWS + 1):
            if self.grid.delimiter:
                self._check_width(line, row)
            known = self._known(row)
            if known >= 4 or (known >= 2 and not any(map(_is_data, _but_years(row)))):
                for above, title in self.titles:
                    wide = len(_filled(title)) >= max(3, known) and not _is_balance(title)
                    if wide and any(map(_is_data, title)):
                        remedy = "Move it below the headings, or delete it."
                        self._fault(above, "This row of data is above the headings.", remedy)
                    self._skip("the title", above)
                return self._open(line, row)
            self.titles.append((line, row))
        return None

    def _under(self, headings: Sequence[str], rows: Iterator[tuple[int, Row]]) -> Block | None:
        """The table starts at the first row that has a date and a figure, and is as wide."""
        for line, row in islice(rows, MAX_TITLE_ROWS + 1):
            if sum(map(_is_data, _filled(row))) > 1 and len(row) <= len(headings):
                block = self._open(0, headings[: len(row)])
                self._fill(block, iter([(line, row)]))
                return block
            self.titles.append((line, row))
        return None

    def _known(self, row: Row) -> int:
        keys = {key_among(cell, self.kinds) for cell in row if isinstance(cell, str)}
        return len(keys & self.kinds.keys())

    def _check_width(self, line: int, row: Row) -> None:
        if len(row) > MAX_COLUMNS:
            source = self.grid.source._replace(line=line)
            raise Unreadable(source, f"It has over {MAX_COLUMNS:,} columns.", "Delete the unused.")

    def _open(self, line: int, row: Row) -> Block:
        self._check_width(line, row)
        headings = [" ".join(text_in(cell).split()) for cell in row]
        block = Block(self.grid.source._replace(line=line), headings, self.grid.delimiter)
        if self.blocks and self.blocks[-1].keys == block.keys:
            self._skip("repeated headings", line)
            return self.blocks[-1]
        self.blocks.append(block)
        return block

    def _fill(self, block: Block, rows: Iterator[tuple[int, Row]]) -> Block | None:
        """Take rows up to the next headings, and return the block that those open."""
        kinds = [self.kinds.get(key_among(text, self.kinds), "") for text in block.headings]
        # A row with a date is data. Only the others need a closer look.
        dated = next((at for at, kind in enumerate(kinds) if kind in DATES | PERIODS), None)
        anchor, width, lines = dated or 0, len(kinds), block.lines
        dates: set[Cell] = set()
        pending: list[Row] = []
        for line, row in rows:
            if len(row) != width or row[anchor] not in dates:
                if dated is not None and len(row) == width and _may_be_date(row[dated]):
                    dates.add(row[dated])
                elif self._is_heading(block, row):
                    block.take(pending)
                    return self._open(line, row)
                elif self._set_aside(block, kinds, dated, line, row):
                    if self.draft.too_many_faults:
                        break
                    continue
                else:
                    row = [*row[:width], *[""] * (width - len(row))]
            lines.append(line)
            pending.append(row)
            if len(pending) == _CHUNK:
                block.take(pending)
        if pending and dated is not None and len(lines) > 1 and _only_sums(pending[-1], kinds):
            self._skip("the totals", lines[-1])
            block.totals.append((lines.pop(), pending.pop()))
        block.take(pending)
        return None

    def _is_heading(self, block: Block, row: Row) -> bool:
        if any(map(_is_data, row)):
            return list(row) == block.headings
        known = self._known(row)
        return known >= 2 and (
            known > len(_filled(row)) / 2 or [key_of(str(cell)) for cell in row] == block.keys
        )

    def _set_aside(
        self, block: Block, kinds: list[str], dated: int | None, line: int, row: Row
    ) -> bool:
        """Deal with a row that is not one of the table's, and say whether this was one."""
        filled = _filled(row)
        if not filled:
            return True
        if _is_rule(filled):
            self._skip("the dashes", line)
            return True
        undated = dated is not None and not (dated < len(row) and _may_be_date(row[dated]))
        words = [str(cell) for cell in filled if not _is_figure(cell)]
        if not block.lines and _is_units(row, kinds):
            block.units = {at: str(cell) for at, cell in enumerate(row) if not is_blank(cell)}
            self._skip("the units", line)
            return True
        if undated and (_is_balance(row) or (len(words) == 1 and _FOOTER.fullmatch(words[0]))):
            self._skip("the balance" if "bal" in _joined(row).lower() else "the footer", line)
            if _is_balance(row):
                block.balances.append((line, row))
            return True
        if len(words) == 1 and (
            _TOTAL_AMONG_WORDS.search(words[0]) if undated else _TOTAL.fullmatch(words[0])
        ):
            if undated or dated is None:
                block.totals.append((line, row))
                self._skip("the totals", line)
                return True
        elif (undated and _is_remark(row, filled)) or any(row == t for _, t in self.titles):
            self._skip("the remark", line)
            self._remarks.append((line, _joined(row)))
            return True
        if len(row) > len(kinds) and _overflows(row, kinds, self.grid.delimiter):
            problem = f"It has {len(row):,} cells, under {len(kinds)} headings."
            self._fault(line, problem, 'Put quotes round a value such as "1,234.50".')
            return True
        return False

    def _skip(self, what: str, line: int) -> None:
        self._skipped.setdefault(what, []).append(line)

    def _fault(self, line: int, problem: str, remedy: str) -> None:
        self.draft.faults.append(Fault(self.grid.source._replace(line=line), "", problem, remedy))


def _filled(row: Row) -> list[Cell]:
    return [cell for cell in row if not is_blank(cell)]


def _joined(row: Row) -> str:
    return " ".join(str(cell).strip() for cell in _filled(row)[:20])


def _is_balance(row: Row) -> bool:
    return any(isinstance(cell, str) and BALANCE.fullmatch(cell) for cell in row)


def _is_units(row: Row, kinds: list[str]) -> bool:
    """Nothing but labels such as "MW" or "$000", each under a figure's heading."""
    cells = [(cell, kind) for cell, kind in zip(row, kinds, strict=False) if not is_blank(cell)]
    return bool(cells) and all(
        kind in FIGURES and isinstance(cell, str) and label_of(cell) and "1" not in cell
        for cell, kind in cells
    )


def _but_years(row: Row) -> list[Cell]:
    """Several years in a row may head a column each."""
    others = [cell for cell in row if not re.fullmatch(r"20\d\d", text_in(cell))]
    return others if len(others) + 1 < len(row) else list(row)


def _is_rule(filled: list[Cell]) -> bool:
    """A row of dashes, as under the headings of a report from a database."""
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in filled)


def _is_data(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_DATA.fullmatch(cell[:60]))


def _is_figure(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_FIGURE.fullmatch(cell[:60]))
    return isinstance(cell, int | float | Percentage)


def _may_be_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    words = re.findall(r"[^\W\d_]{3,}", cell[:60])
    months = "jan feb mar apr may jun jul aug sep oct nov dec mon tue wed thu fri sat sun utc"
    return any(map(str.isdigit, cell[:60])) and all(w[:3].lower() in months for w in words)


def _is_remark(row: Row, filled: list[Cell]) -> bool:
    """Words alone in the first column. A row with another delimiter is no remark."""
    text = row[0]
    if len(filled) > 1 or not isinstance(text, str):
        return False
    return (
        bool(_PROSE.match(text) or _SECTION.fullmatch(text)) and max(map(text.count, ",;\t|")) < 2
    )


def _only_sums(row: Row, kinds: list[str]) -> bool:
    pairs = zip(row, kinds, strict=True)
    return all(is_blank(cell) or (kind in FIGURES and _is_figure(cell)) for cell, kind in pairs)


def _overflows(row: Row, kinds: list[str], delimiter: str) -> bool:
    """Spare blank cells are harmless, unless a figure's comma is what pushed them out."""
    return bool(_filled(row[len(kinds) :])) or any(
        kind in FIGURES and _SPLIT_FIGURE.fullmatch(f"{row[at]}{delimiter}{row[at + 1]}"[:60])
        for at, kind in enumerate(kinds)
    )
