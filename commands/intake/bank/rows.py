"""A table's rows as statements: which way each line went, and the balances round them.

A running balance proves the signs. With none, whatever leaves a line's direction open is a doubt.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from commands.intake.bank.tables import BankTable, StatedBalance
from commands.intake.table import Rows
from ledger.bank.rules.statements import Line, Statement
from ledger.core.doubts import APPLY, Answer, Doubt, DoubtKind
from ledger.core.errors import Fault, Source, quoted
from ledger.core.money import cents_if_given, dollars, to_cents
from ledger.core.wording import Option

_IN = re.compile(r"(?i)^(c|cr|crdt|\+)$|\b(credits?|deposits?|incoming|inbound|in|received)\b")
_OUT = re.compile(
    r"(?i)^(d|dr|db|dbit|-)$|\b(debits?|withdrawals?|outgoing|outbound|out|sent|fees?|charges?)\b"
    r"|\bcheck paid\b"
)
# A return goes against the way that its words name.
_EITHER_WAY = re.compile(r"(?i)\b(return(ed)?|revers(al|ed)|refund|reject(ed)?|adjustment|nsf)\b")
_OUT_IN_TEXT = re.compile(
    r"(?i)\W*(wire out|outgoing|withdrawal|ach debit|returned (item|check))\b"
)
_IN_CODES, _OUT_CODES = re.compile("[123][0-9]{2}"), re.compile("[456][0-9]{2}")
# Longer numbers are references, even if they follow one another.
_ROW_NUMBER = re.compile("[0-9]{1,5}")
Fields = dict[str, Any]


class _Row(NamedTuple):
    """`unsure` says why its sign may be the wrong one."""

    line: Line
    balance: int | None
    unsure: str = ""


class _Balances(NamedTuple):
    opening: int
    closing: int
    # The first row whose balance does not follow from the one before, and by how much.
    slip: tuple[_Row, int] | None


def statements_of(tables: Sequence[BankTable], found: Rows) -> list[Statement]:
    statements = []
    for table in tables:
        by_account: dict[tuple[str, str], list[tuple[Source, Fields]]] = defaultdict(list)
        account, are_numbered = "", _are_row_numbers([row["reference"] for _, row in table.rows])
        for source, row in table.rows:
            account = row["account"] or account
            currency = (row["currency"] or "USD").upper().replace("$", "").strip() or "USD"
            own = row | {"reference": None} if are_numbered else row
            by_account[account, "USD" if currency == "US" else currency].append((source, own))
        stated = table.balances if len(by_account) < 2 else []
        for (account, currency), rows in (by_account or {("", "USD"): []}).items():
            if statement := _statement(list(_signed(rows, found)), stated, table.source, found):
                statements.append(statement._replace(account=account, currency=currency))
    if not statements:
        found.notes.append("The report has no line that is booked, and no day's balance.")
    return statements


def _are_row_numbers(references: list[str | None]) -> bool:
    if not all(one and _ROW_NUMBER.fullmatch(one) for one in references):
        return False
    numbers = [int(one or 0) for one in references]
    # A pending row that was left out leaves a hole.
    return bool(numbers) and max(numbers) - min(numbers) < 2 * len(numbers)


def _signed(rows: list[tuple[Source, Fields]], found: Rows) -> Iterator[_Row]:
    has_minus = any((row["amount"] or 0) < 0 for _, row in rows)
    debits_have_minus = all((row["debit"] or 0) <= 0 for _, row in rows)
    for source, row in rows:
        figures = [row[name] for name in ("amount", "credit", "debit") if row[name] is not None]
        way = row["direction"] or ""
        words = row["description"] or row["payer"] or "balance"
        is_balance = row["balance"] is not None and "balance" in words.lower()
        if row["date"] is None or not (figures or is_balance):
            blank = "amount" if row["date"] else "date"
            found.faults.append(
                Fault(source, blank, "It is blank.", "Fill it in, or delete the row.")
            )
        elif way and bool(_IN.search(way)) == bool(_OUT.search(way)):
            problem = f"{quoted(way)} is neither a credit nor a debit."
            found.faults.append(Fault(source, "direction", problem, "Write CR or DR."))
        elif row["credit"] and row["debit"]:
            problem = "It has both a debit and a credit."
            found.faults.append(Fault(source, "amount", problem, "Give each a row of its own."))
        else:
            cents, unsure = _cents(row, has_minus, debits_have_minus)
            text = " ".join(filter(None, (row[key] for key in ("invoice", "description", "memo"))))
            about = row["code"] or row["type"] or "", row["reference"] or "", row["payer"] or ""
            line = Line(row["date"].toordinal(), cents, *about, text, source)
            yield _Row(line, cents_if_given(row["balance"]), unsure)


def _cents(row: Fields, has_minus: bool, debits_have_minus: bool) -> tuple[int, str]:
    """With the reason, if the sign is unsure."""
    if debit := to_cents(row["debit"] or 0):
        if debit < 0 and not debits_have_minus:
            return -debit, "It has a minus, among debits that have none, so it is read as money in."
        return -abs(debit), ""
    if row["credit"] or row["amount"] is None:
        return to_cents(row["credit"] or 0), ""
    cents, code = to_cents(row["amount"]), row["code"] or ""
    if row["direction"]:
        is_out = bool(_OUT.search(row["direction"]))
        unsure = "It is marked as a credit, and has a minus." if cents < 0 and not is_out else ""
        return -abs(cents) if is_out else cents, unsure
    way = (row["type"] or "").replace("_", " ")
    says_in, says_out = bool(_IN.search(way)), bool(_OUT.search(way))
    either = bool(_EITHER_WAY.search(way))
    if cents <= 0 or _IN_CODES.fullmatch(code):
        return cents, ""
    is_out = bool(_OUT_CODES.fullmatch(code)) or (says_out and not (says_in or either))
    if has_minus:
        unsure = f"It is a {quoted(way or code)} with no minus, so it is read as money in."
        return cents, unsure if is_out else ""
    if is_out:
        return -cents, ""
    if either or (says_in and says_out) or way.lower() in ("check", "cheque", "transfer"):
        return (
            cents,
            f"No amount has a minus, and {quoted(way)} may go either way. It is read as money in.",
        )
    if not says_in and (words := _OUT_IN_TEXT.match(row["description"] or "")):
        return cents, f"No amount has a minus, so this {quoted(words[1])} is read as money in."
    return cents, ""


def _statement(
    rows: list[_Row], stated: Sequence[StatedBalance], source: Source, found: Rows
) -> Statement | None:
    days = [row.line.day for row in rows] + [one.date.toordinal() for one in stated if one.date]
    if not days:
        return None
    # Of daily balances, the earliest opening and the latest closing are the statement's.
    in_order = sorted(stated, key=lambda one: one.date.toordinal() if one.date else 0)
    opening = next((to_cents(one.amount) for one in in_order if one.is_opening), None)
    closing = next((to_cents(one.amount) for one in in_order[::-1] if not one.is_opening), None)
    running = _running(rows)
    if running and running.slip and (signed := _signed_by_balance(rows)):
        rows = [_answered(row, found) for row in signed]
        running = _running(rows)
    elif running is None or running.slip or sum(row.balance is not None for row in rows) < 2:
        rows = [_answered(row, found) for row in rows]
        running = _running(rows)
    if running and running.slip:
        row, cents = running.slip
        cause = (
            f"Its balance is {dollars(cents):+,} from what the rows before it give. A row may be "
            "missing, or have the wrong sign."
        )
        found.doubt(Doubt(DoubtKind.IMPLAUSIBLE, row.line.source, "balance", cause, dollars(cents)))
    if found.faults:
        return None
    if running:
        opening = running.opening if opening is None else opening
        closing = running.closing if closing is None else closing
    lines = [row.line for row in rows]
    return Statement(
        "", min(days), max(days), opening, closing, whole_days=False, lines=lines, source=source
    )


def _signed_by_balance(rows: list[_Row]) -> list[_Row] | None:
    """For a table with no minus, whose balance moves up or down by each amount."""
    if any(row.line.cents < 0 or row.balance is None for row in rows):
        return None
    step = 1 if rows[0].line.day <= rows[-1].line.day else -1
    first, *others = rows[::step]
    moves = [(one.balance or 0) - (before.balance or 0) for before, one in pairwise(rows[::step])]
    if [abs(cents) for cents in moves] != [row.line.cents for row in others]:
        return None
    signed = (
        _Row(row.line._replace(cents=cents), row.balance)
        for row, cents in zip(others, moves, strict=True)
    )
    unsure = "No amount has a minus, and no balance comes before this row. It is read as money in."
    return [first._replace(unsure=unsure), *signed][::step]


def _answered(row: _Row, found: Rows) -> _Row:
    if not row.unsure:
        return row
    turning = [Answer(Option(APPLY, str(DoubtKind.SIGN)), "turns the sign")]
    line = row.line
    doubt = Doubt(
        DoubtKind.SIGN, line.source, "amount", row.unsure, dollars(2 * line.cents), turning
    )
    is_turned = found.answer_to(doubt) == APPLY
    return row._replace(line=line._replace(cents=-line.cents)) if is_turned else row


def _running(rows: list[_Row]) -> _Balances | None:
    """The rows may be newest first, and each balance may be that of its day's close."""
    if all(row.balance is None for row in rows):
        return None
    orders = [rows, rows[::-1]] if rows[0].line.day <= rows[-1].line.day else [rows[::-1], rows]
    readings = []
    for order in (sorted(one, key=lambda row: row.line.day) for one in orders):
        sums = list(accumulate(row.line.cents for row in order))
        readings.append(_balances(order, sums))
    at_the_close = dict(zip((row.line.day for row in order), sums, strict=True))
    readings.append(_balances(order, [at_the_close[row.line.day] for row in order]))
    return next((reading for reading in readings if not reading.slip), readings[0])


def _balances(rows: list[_Row], sums: list[int]) -> _Balances:
    """`sums` has what the lines have moved by the time of each row's balance."""
    openings = [
        (row, row.balance - moved)
        for row, moved in zip(rows, sums, strict=True)
        if row.balance is not None
    ]
    opening = openings[0][1]
    slip = next(((row, cents - opening) for row, cents in openings if cents != opening), None)
    return _Balances(opening, openings[-1][1] + sums[-1], slip)
