"""BAI2, the banks' cash management report: a file of groups, of accounts, of transactions.

Each record is a line of fields that starts with its code. 88 continues the record before. A slash
ends a record, unless it ends in free text. Amounts are in cents, and each trailer holds the sum of
the amounts that it closes.
"""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from commands.intake.options import MAX_CONTINUATIONS, Unreadable
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Source, counted, quoted
from ledger.core.money import dollars
from projections.bank.receipts import BankCredit

_AGAIN = "Download the report again from the bank."
_HEADER = re.compile(r"\s*01,[^,]*,[^,]*,\d{6},", re.ASCII)
_RECORD = re.compile(r"(01|02|03|16|49|88|98|99),")
# Some banks put several records on a line.
_NEXT_RECORD = re.compile(r"(?<=/)\s*(?=(?:02|03|16|49|88|98|99),)")
_AMOUNT = re.compile(r"[+-]?\d{1,18}", re.ASCII)
# Type codes. The second of each pair is for the bank's own.
_CREDITS, _DEBITS = (range(100, 400), range(920, 960)), (range(400, 700), range(960, 1000))
# By trailer: the header that it closes, and what that opens.
_LEVELS = {"99": ("01", "file"), "98": ("02", "group"), "49": ("03", "account")}
_HEADERS = [header for header, _ in _LEVELS.values()]
_LEFT_OUT = {"2": "a deletion", "4": "a test"}


@dataclass
class Report:
    credits: list[BankCredit] = field(default_factory=list)
    debits: int = 0
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Record(NamedTuple):
    """`lines` has its own text, and that of each continuation, without their codes."""

    source: Source
    code: str
    lines: list[str]


class _Fields:
    """A record's fields in turn. One that is left out reads as empty."""

    def __init__(self, record: _Record) -> None:
        self.source = record.source
        self._lines = record.lines[::-1]

    def __bool__(self) -> bool:
        return bool(self._lines)

    def take(self) -> str:
        if not self._lines:
            return ""
        value, comma, rest = self._lines.pop().partition(",")
        if comma and rest:
            self._lines.append(rest)
        return (value if comma else value.removesuffix("/")).strip()

    def cents(self) -> int:
        value = self.take()
        if value and not _AMOUNT.fullmatch(value):
            raise Unreadable(self.source, f"{quoted(value)} is not a BAI2 amount or count.", _AGAIN)
        return int(value or 0)

    def skip_availability(self) -> None:
        kind = self.take().upper()
        more = 2 * self.cents() if kind == "D" else {"S": 3, "V": 2}.get(kind, 0)
        while more > 0 and self:
            self.take()
            more -= 1

    def text(self) -> str:
        return " ".join(line.removesuffix("/").strip() for line in self._lines[::-1]).strip(" ,")


def is_bai2(text: str) -> bool:
    return bool(_HEADER.match(text))


def read_bai2(name: str, text: str) -> Report:
    """Raises Unreadable. A control total that does not add up is a doubt."""
    report, sums = Report(), list[int]()
    date, currency, group_currency, left_out = dt.date.min, "", "", False
    for record in _records(name, text):
        code, fields = record.code, _Fields(record)
        if code in _HEADERS:
            _expect(record, sums, _HEADERS.index(code))
            sums.append(0)
        if code == "02":
            _, _, status, day, _, group_currency = (fields.take() for _ in range(6))
            date, left_out = _date(record, day), status in _LEFT_OUT
            if left_out:
                told = f"the bank marks this group as {_LEFT_OUT[status]}, so it is left out."
                report.notes.append(f"{record.source}: {told}")
        elif code == "03":
            fields.take()
            currency = (fields.take() or group_currency or "USD").upper()
            while fields:
                _, cents, _ = fields.take(), fields.cents(), fields.take()
                fields.skip_availability()
                sums[-1] += cents
        elif code == "16":
            _expect(record, sums, len(_HEADERS))
            kind, cents = fields.cents(), fields.cents()
            sums[-1] += cents
            fields.skip_availability()
            bank, customer = fields.take(), fields.take()
            if not left_out and cents > 0 and any(kind in codes for codes in _CREDITS):
                reference = "" if bank.strip("0") in ("", "NONREF") else bank
                told = f"{customer} {fields.text()}".strip()
                credit = record.source, date, dollars(cents), reference, "", told, currency
                report.credits.append(BankCredit(*credit))
            elif not left_out and any(kind in codes for codes in _DEBITS):
                report.debits += 1
        elif code in _LEVELS:
            _expect(record, sums, _HEADERS.index(_LEVELS[code][0]) + 1)
            stated, added = fields.cents(), sums.pop()
            if stated != added:
                report.doubts.append(_control_total(record, stated, added))
            # A trailer above adds up the stated totals, so one slip is told once.
            sums[-1:] = [above + stated for above in sums[-1:]]
    if sums:
        problem = f"It ends with {counted(len(sums), 'trailer')} missing, so it was cut short."
        raise Unreadable(Source(name), problem, _AGAIN)
    return report


def _records(name: str, text: str) -> Iterator[_Record]:
    record = None
    for number, line in enumerate(text.replace("\x1a", "").splitlines(), 1):
        for part in filter(None, map(str.strip, _NEXT_RECORD.split(line))):
            coded = _RECORD.match(part)
            if coded and coded[1] != "88":
                if record:
                    yield record
                record = _Record(Source(name, number), coded[1], [part[3:]])
            elif record and (coded or record.code == "16"):
                # Some banks break a transaction's text with no 88.
                record.lines.append(part[3:] if coded else part)
                if len(record.lines) > MAX_CONTINUATIONS + 1:
                    problem = f"The record has over {MAX_CONTINUATIONS:,} continuations."
                    raise Unreadable(record.source, problem, _AGAIN)
            else:
                raise Unreadable(Source(name, number), "It is not a BAI2 record.", _AGAIN)
    if record:
        yield record


def _expect(record: _Record, sums: list[int], depth: int) -> None:
    if len(sums) != depth:
        problem = f"A record {record.code} cannot stand here: a header or a trailer is missing."
        raise Unreadable(record.source, problem, _AGAIN)


def _date(record: _Record, text: str) -> dt.date:
    try:
        if len(text) == len("YYMMDD"):
            return dt.datetime.strptime(text, "%y%m%d").date()
    except ValueError:
        pass
    raise Unreadable(record.source, f"{quoted(text)} is not a date as YYMMDD.", _AGAIN)


def _control_total(record: _Record, stated: int, added: int) -> Doubt:
    cause = (
        f"The {_LEVELS[record.code][1]}’s control total is {dollars(stated):,}, and its amounts "
        f"add up to {dollars(added):,}. A record may be lost or changed. {_AGAIN}"
    )
    return Doubt(DoubtKind.IMPLAUSIBLE, record.source, "", cause, dollars(stated - added))
