"""Rows that may not be meant for the ledger: void, pending, struck through, or a bank's balance."""

import re

from commands.intake.blocks import IGNORED
from commands.intake.grid import Cell, is_blank, key_of
from commands.intake.nearby.screening import Question, Rows, Screening
from commands.intake.splitting import BALANCE
from commands.intake.values.cells import FLAGS
from ledger.core.doubts import Answer, DoubtKind
from ledger.core.errors import counted, quoted
from ledger.core.wording import Option

_VOID = r"void(ed)?|cancell?ed|do not (post|use|pay)|don'?t post"
# A row with one of these is posted only by an answer of its own.
_NEVER = (
    rf"{_VOID}|reversed|failed|rejected|returned|bounced|deleted|duplicate|superseded|withdrawn"
    r"|annulled|refused|declined|stopped|nsf|invalid|stop payment|recalled|dishonou?red"
    r"|insufficient funds"
)
_NOT_SO = (
    rf"{_NEVER}|pending|draft|on hold|unpaid|not (yet )?(paid|cleared|received|approved)"
    r"|uncleared|disputed|tentative|suspect"
)
_MARKS_VOID = re.compile(rf"\b({_NEVER})\b|^({_NEVER.replace(' ', '')})(date|on|flag)?$", re.I)
_NOT_YET = re.compile(r"(?i)\W*(scheduled|planned|expected|forecast|awaiting \w+|in progress)\W*$")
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
_FLAGS_A_STATE = re.compile(rf"({_NOT_SO.replace(' ', '')}|exclude|ignore)(date|on|flag)?")
_STATUS_HEADING = re.compile(
    r"\w*(status|outcome|result|disposition)|(payment|transaction)state|(data)?quality(flag|code)?"
)
_SO = r"paid|cleared|posted|approved|confirmed|settled|valid|active|received|booked"
_DONE = re.compile(
    rf"\W*({_SO}|ok|okay|complete|final|actual|done|processed|sent|reconciled|success|checked"
    r"|verified|good|closed|executed|credited|deposited|matched|book|funded|applied|yes|y$|true)",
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
                _ask(table, rows, f"{cause} It may be a balance, and no payment.", "balance")
                continue
            line = table.block.lines[rows[0]]
            table.note(f"skipped {counted(len(rows), 'row')} with a balance, from line {line}.")
            table.leave_out(rows)


def from_columns(table: Screening) -> None:
    """Leaving a column out is no answer for a row that it marks as void."""
    notes = [at for at, column in table.columns.items() if column.field == "note"]
    left_out = [at for at, key in enumerate(table.block.keys) if key == IGNORED]
    for at in (*table.spare, *notes, *left_out):
        if at in table.block.applied:
            continue
        cells = [*filter(_IN_NOTE.match, table.texts(at))] if at in notes else _doubted(table, at)
        # Under a heading such as Void, any cell is a mark, and the heading is the cause.
        is_flag = _FLAGS_A_STATE.fullmatch(heading := _heading_key(table, at))
        for cell, rows in table.rows_by_cell(at, cells).items():
            word = heading if is_flag else str(cell)
            if at not in left_out or _MARKS_VOID.search(word):
                cause = f"It has {quoted(cell)} under {table.heading(at)}, "
                cause += "so it may not be meant to count."
                _ask(table, rows, cause, word, column=None if at in notes else at)


def _heading_key(table: Screening, at: int) -> str:
    return key_of(table.block.headings[at]).removeprefix("is").removesuffix("yn")


def _doubted(table: Screening, at: int) -> list[Cell]:
    key = _heading_key(table, at)
    cells = [cell for cell in table.block.distinct[at] if not is_blank(cell)]
    if _FLAGS_A_STATE.fullmatch(key):
        return [cell for cell in cells if _flag(cell) is not False]
    if re.fullmatch(rf"{_SO}|include", key):
        return [cell for cell in cells if _flag(cell) is False or _IN_COLUMN.match(str(cell))]
    found: list[Cell] = [*filter(_IN_COLUMN.match, table.texts(at))]
    # An upgrade's status has too many words to know. A payment's has few.
    paying = table.amount is not None and "sponsor" not in table.block.keys
    found += [text for text in table.texts(at) if paying and _NOT_YET.match(text)]
    if _STATUS_HEADING.fullmatch(key):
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
        table.ask(rows, _question("It is struck through.", "struck")._replace(is_void=True))
    if block.hidden:
        leaving = [Answer(Option("ignore", block.source.sheet), "leaves this sheet out")]
        question = _question("Its sheet is hidden.", f"hidden {block.source.sheet}")
        table.ask(table.every_row, question._replace(readings=leaving))
    for text, under in table.captions():
        if match := _IN_TITLE.search(text):
            cause = f"It stands under {quoted(text)}, and may not be meant to count."
            _ask(table, under, cause, match[0])


def _ask(table: Screening, rows: Rows, cause: str, word: str, column: int | None = None) -> None:
    is_void = bool(_MARKS_VOID.search(word))
    table.ask(rows, _question(cause, word)._replace(column=column, is_void=is_void))


def _question(cause: str, topic: str) -> Question:
    return Question(DoubtKind.STATE, cause, topic, skippable=True, accepting=_LEAVES_IN)
