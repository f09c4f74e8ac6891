"""Rows that may not be meant for the ledger: void, pending, struck through, or a bank's balance."""

import re

from commands.intake.blocks import BALANCE
from commands.intake.grid import Cell, is_blank, key_of
from commands.intake.nearby.screening import Screening
from commands.intake.values.cells import FLAGS
from ledger.core.doubts import DoubtKind
from ledger.core.errors import counted, quoted

_VOID = r"void(ed)?|cancell?ed|do not (post|use|pay)|don'?t post"
_NOT_SO = (
    rf"{_VOID}|pending|reversed|failed|rejected|returned|bounced|draft|deleted|duplicate|on hold"
    r"|unpaid|not (yet )?(paid|cleared|received|approved)|uncleared|superseded|withdrawn|annulled"
    r"|refused|declined|disputed|stopped|nsf|tentative|invalid|suspect"
    r"|stop payment|recalled|dishonou?red|insufficient funds"
)
# In a note, only the plainest words count: "returned overpayment" describes a real one.
_IN_NOTE = re.compile(rf"\W*({_VOID}|pending|bounced|on hold)\s*($|[^\w\s])", re.IGNORECASE)
_IN_COLUMN = re.compile(
    rf"\W*((payment|check|wire) )?({_NOT_SO})\b|\W*(missing|estimated?)\W*$", re.IGNORECASE
)
_IN_TITLE = re.compile(
    rf"(^|[-–—:(] ?)\W*({_VOID}|pending|draft|superseded)\b|\b(draft|void)\W*$", re.I
)
_IN_STATUS = re.compile(
    r"\W*(queued|study|counteroffer|rebid|displaced|retracted|proposed|planned|hold|inactive|bad)\W*$",
    re.IGNORECASE,
)
_STATUS_HEADING = re.compile(r"\w*status|(payment|transaction)state|(data)?quality(flag|code)?")
_SO = r"paid|cleared|posted|approved|confirmed|settled|valid|active|received|booked"
_DONE = re.compile(
    rf"\W*({_SO}|ok|okay|complete|final|actual|done|processed|sent|reconciled|success|checked"
    r"|verified|good|closed|executed|credited|deposited|matched|book|funded|yes|y$|true)",
    re.IGNORECASE,
)
_LEAVES_IN = "posts it all the same"


def leave_out_balances(table: Screening) -> None:
    """A statement's opening and closing lines may have dates, like its payments."""
    if table.amount is None:
        return
    for at in range(len(table.block.keys)):
        if at in table.figures:
            continue
        if rows := table.matching(at, BALANCE.fullmatch):
            if at in table.columns and table.columns[at].field == "note":
                cause = f"Its note is {quoted(table.block.columns[at][rows[0]])}."
                _ask(table, rows, f"{cause} It may be a balance, and no payment.")
                continue
            line = table.block.lines[rows[0]]
            table.note(f"skipped {counted(len(rows), 'row')} with a balance, from line {line}.")
            table.leave_out(rows)


def from_columns(table: Screening) -> None:
    notes = [at for at, column in table.columns.items() if column.field == "note"]
    for at in (*table.spare, *notes):
        if at in table.block.applied:
            continue
        words = (
            list(filter(_IN_NOTE.match, table.texts(at))) if at in notes else _doubted(table, at)
        )
        if rows := table.rows_with(at, words):
            cell = quoted(table.block.columns[at][rows[0]])
            cause = f"It has {cell} under {table.heading(at)}, so it may not be meant to count."
            _ask(table, rows, cause, None if at in notes else at)


def _doubted(table: Screening, at: int) -> list[Cell]:
    key = key_of(table.block.headings[at]).removeprefix("is").removesuffix("yn")
    cells = [cell for cell in table.block.distinct[at] if not is_blank(cell)]
    if re.fullmatch(rf"({_NOT_SO.replace(' ', '')}|exclude|ignore)(date|on|flag)?", key):
        return [cell for cell in cells if _flag(cell) is not False]
    if re.fullmatch(rf"{_SO}|include", key):
        return [cell for cell in cells if _flag(cell) is False or _IN_COLUMN.match(str(cell))]
    found: list[Cell] = [*filter(_IN_COLUMN.match, table.texts(at))]
    if _STATUS_HEADING.fullmatch(key):
        # An upgrade's status has too many words to know. A payment's has few.
        paying = table.amount is not None and "sponsor" not in table.block.keys
        found += [
            text
            for text in table.texts(at)
            if _IN_STATUS.match(text) or (paying and text.strip() and not _DONE.match(text))
        ]
    return found


def _flag(cell: Cell) -> bool | None:
    return FLAGS.get(str(cell).strip().lower().removesuffix(".0"))


def from_appearance(table: Screening) -> None:
    block = table.block
    if struck := {line for line, at in block.struck if at in table.columns}:
        rows = [row for row, line in enumerate(block.lines) if line in struck]
        _ask(table, rows, "It is struck through.")
    for text, under in table.captions():
        if _IN_TITLE.search(text):
            _ask(table, [*under], f"It stands under {quoted(text)}, and may not be meant to count.")


def _ask(table: Screening, rows: list[int], cause: str, column: int | None = None) -> None:
    stake = table.stake(rows)
    table.ask(
        DoubtKind.STATE, rows, cause, stake, skippable=True, column=column, accepting=_LEAVES_IN
    )
