"""Debits and credits. As on a bank's statement, a credit is positive and a debit negative."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from functools import partial
from operator import neg

from commands.intake.blocks import IGNORED, Block
from commands.intake.grid import Cell, is_blank, key_of
from commands.intake.labels import split_heading
from commands.intake.nearby.screening import Adjustment, Question, Rows, Screening
from commands.intake.values.cells import FLAGS
from ledger.core.doubts import DoubtKind
from ledger.core.errors import Fault, quoted

_DEBITS = frozenset(
    {"debit", "debits", "dr", "debitamount", "amountdebit", "withdrawal", "withdrawals"}
    | {"moneyout", "paidout", "withdrawalamount", "dramount", "debitamt", "amountdr"}
)
_CREDITS = frozenset(
    {"credit", "credits", "cr", "creditamount", "amountcredit", "deposit", "deposits"}
    | {"moneyin", "paidin", "depositamount", "cramount", "creditamt", "amountcr"}
)
# The headings of the two columns, for finding the row of headings.
SIDES = dict.fromkeys(_DEBITS | _CREDITS, "money")
_SIGN_HEADING = re.compile(
    r"(drcr|crdr|dc|cd|debitcredit|creditdebit|debitorcredit|cdtdbt|sign|side|direction|inout|)"
    r"(ind|indicator|flag|code|mark)?"
)
_WORDS = {"dr": -1, "debit": -1, "dbit": -1, "cr": 1, "credit": 1, "crdt": 1}
# These give a sign only under a heading that says so.
_LETTERS = {"d": -1, "db": -1, "-": -1, "-1": -1, "c": 1, "+": 1, "1": 1, "+1": 1}
_BACKWARDS = r"refund(s|ed)?|reversals?|charge-?backs?|claw-?backs?|debits?|withdrawals?|negative"
_BACKWARDS_CELL = re.compile(
    rf"(?i)\s*((ach|wire|partial) )?(?!debit card)({_BACKWARDS})\b|\s*out(going)?\s*$"
)
_BACKWARDS_TITLE = re.compile(
    rf"^\W*(\w+ )?({_BACKWARDS})\b(?! (and|or|&) )"
    r"|\b(shown|are) (as )?negative|signs? (are |is )?reversed",
    re.IGNORECASE,
)
_NOTHING = re.compile(r"[\s$-]*(0+([.,]0*)?)?\s*")


def join_sides(block: Block, known: Collection[str]) -> list[Fault]:
    """Make a column of debits and one of credits into an amount and its sign."""
    keys = [key_of(split_heading(heading)[0]) for heading in block.headings]
    free = [
        at
        for at, key in enumerate(block.keys)
        if key == "amount" or (key != IGNORED and key not in known)
    ]
    debits, credits = ([at for at in free if keys[at] in side] for side in (_DEBITS, _CREDITS))
    if "amount" not in known or len(debits) != 1 or len(credits) != 1:
        return []
    (debit,), (credit,), faults = debits, credits, []
    if any(key == "amount" and at not in (debit, credit) for at, key in enumerate(block.keys)):
        return []
    owed = {n: cell for n, cell in enumerate(block.columns[debit]) if not _is_nothing(cell)}
    for row in owed:
        if not _is_nothing(block.columns[credit][row]):
            problem, remedy = "It has both a debit and a credit.", "Give each a row of its own."
            faults.append(Fault(block.at(block.lines[row]), "amount", problem, remedy))
    block.put(credit, owed)
    block.put(debit, {n: "DR" if n in owed else "CR" for n in range(len(block.lines))})
    block.keys[credit], block.keys[debit] = "amount", "drcr"
    block.totals.clear()
    return faults


def _is_nothing(cell: Cell) -> bool:
    return bool(_NOTHING.fullmatch(str(cell)[:40]))


def is_signs(cells: Collection[Cell]) -> bool:
    return all(is_blank(cell) or _word(cell) in _WORDS for cell in cells)


def _word(cell: Cell) -> str:
    return str(cell).strip().lower().removesuffix(".0").rstrip(".")


def from_columns(table: Screening) -> None:
    if (amount := table.amount) is None:
        return
    for at in table.spare:
        key, distinct = table.block.keys[at], table.block.distinct[at]
        headed = bool(table.block.headings[at] and _SIGN_HEADING.fullmatch(key))
        words = _WORDS | _LETTERS if headed else _WORDS
        signs = {cell: words.get(_word(cell), 0) for cell in distinct if not is_blank(cell)}
        if all(signs.values()):
            _apply(table, amount, at, signs)
            continue
        backwards = [c for c in signs if signs[c] < 0 or _BACKWARDS_CELL.match(str(c))]
        if key in _DEBITS:
            backwards = [cell for cell in signs if not _is_nothing(cell)]
        elif re.fullmatch(f"(is)?({_BACKWARDS})", key):
            backwards = [cell for cell in signs if FLAGS.get(_word(cell))]
        elif headed and any(signs.values()):
            backwards = [cell for cell in signs if signs[cell] <= 0]
        if key in _DEBITS:
            _ask(
                table,
                amount,
                _positive(table, amount, table.rows_with(at, backwards)),
                f"A figure under {table.heading(at)}",
                at,
            )
            continue
        for cell, rows in table.rows_by_cell(at, backwards).items():
            _ask(
                table,
                amount,
                _positive(table, amount, rows),
                f"{quoted(cell)} under {table.heading(at)}",
                at,
            )


def _apply(table: Screening, amount: int, at: int, signs: dict[Cell, int]) -> None:
    """A file may show its debits with a minus as well, so long as it does so for them all."""
    debits = table.rows_with(at, [cell for cell in signs if signs[cell] < 0])
    credits = table.rows_with(at, [cell for cell in signs if signs[cell] > 0])
    unsigned = _positive(table, amount, debits)
    odd = [
        n for n in (*credits, *(debits if unsigned else ())) if (table.number(amount, n) or 0) < 0
    ]
    table.change(amount, unsigned, neg)
    table.understood(at)
    table.note("read credits as positive, and debits as negative.")
    question = Question(
        DoubtKind.SIGN,
        "The amount has a minus of its own, besides being marked as a debit or a credit.",
        topic="minus",
        field="amount",
        stake=partial(_twice, table),
        adjustment=Adjustment("makes it positive", lambda rows: table.change(amount, rows, abs)),
        skippable=True,
        accepting="takes it as negative",
    )
    table.ask(sorted(odd), question)


def from_titles(table: Screening) -> None:
    if (amount := table.amount) is None:
        return
    block = table.block
    own = [] if "drcr" in block.keys else [(block.headings[amount], table.every_row)]
    asked: set[int] = set()
    for text, under in (*table.captions(), *own):
        if match := _BACKWARDS_TITLE.search(text):
            rows = [row for row in under if table.number(amount, row) and row not in asked]
            asked.update(rows)
            # A list of refunds that already has minus signs means what it says.
            if not match[2] or _positive(table, amount, rows) == rows:
                _ask(table, amount, rows, quoted(text), None)
    rows_at = {line: row for row, line in enumerate(block.lines)} if block.labels else {}
    for (at, text), lines in block.labels.items():
        if at == amount and _word(text) in ("dr", "debit", "-", "()"):
            rows = _positive(table, amount, [rows_at[n] for n in lines if n in rows_at])
            _ask(table, amount, rows, f"The cell's format, with {quoted(text)},", None)


def _twice(table: Screening, rows: Rows) -> Decimal | None:
    """A wrong sign costs the amount twice over."""
    stake = table.stake(rows)
    return stake and 2 * stake


def _positive(table: Screening, amount: int, rows: Sequence[int]) -> list[int]:
    return [row for row in rows if (table.number(amount, row) or 0) > 0]


def _ask(table: Screening, amount: int, rows: list[int], what: str, column: int | None) -> None:
    question = Question(
        DoubtKind.SIGN,
        f"{what} suggests that the money went the other way.",
        topic=what,
        field="amount",
        stake=partial(_twice, table),
        adjustment=Adjustment("turns the sign", lambda some: table.change(amount, some, neg)),
        skippable=True,
        column=column,
    )
    table.ask(rows, question)
