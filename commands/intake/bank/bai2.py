"""BAI2, the banks' cash management report: a file of groups, of accounts, of transactions.

Each record is a line of fields that starts with its code. 88 continues the record before. A slash
ends a record, unless it ends in free text. Amounts are in cents, and each trailer holds the sum of
the amounts that it closes. A group is one day's report, and says whether it is interim or corrects.

The package `bai2` refuses some real reports, and tells of no line, so this reader is our own.
"""

import datetime as dt
import re
from collections.abc import Iterator
from typing import NamedTuple

from commands.intake.options import MAX_CONTINUATIONS, Unreadable
from commands.intake.table import Rows
from ledger.bank.rules.statements import Line, Statement, Status
from ledger.core.doubts import APPLY, Answer, Doubt, DoubtKind
from ledger.core.errors import Source, counted, quoted
from ledger.core.money import dollars
from ledger.core.wording import Option

_AGAIN = "Download the report again from the bank."
_HEADER = re.compile(r"\s*01,[^,]*,[^,]*,\d{6},", re.ASCII)
_RECORD = re.compile(r"(01|02|03|16|49|88|98|99),")
# Some banks put several records on a line. Free text may hold a slash, so more must fit after it.
_NEXT_RECORD = re.compile(r"/\s*(?=(01|02|03|16|49|88|98|99),)")
_NEXT_AFTER_TEXT = re.compile(r"/\s*(?=16,\d{0,3},[+-]?\d*,|49,[+-]?\d+,\d+\s*(/|$)|88,)")
_AMOUNT = re.compile(r"[+-]?\d{1,18}", re.ASCII)
# Type codes. The second of each pair is for the bank's own.
_CREDITS, _DEBITS = (range(100, 400), range(920, 960)), (range(400, 700), range(960, 1000))
_OPENING_LEDGER, _CLOSING_LEDGER = "010", "015"
# By trailer: the header that it closes, and what that opens.
_LEVELS = {"99": ("01", "file"), "98": ("02", "group"), "49": ("03", "account")}
_HEADERS = [header for header, _ in _LEVELS.values()]
# By a group's status, and by its as-of-date modifier.
_STATUSES, _TEST = {"2": Status.DELETION, "3": Status.CORRECTION}, "4"
_INTERIM = "1", "3"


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

    def cents(self) -> int | None:
        value = self.take()
        if value and not _AMOUNT.fullmatch(value):
            raise Unreadable(self.source, f"{quoted(value)} is not a BAI2 amount or count.", _AGAIN)
        return int(value) if value else None

    def code(self) -> str:
        """Some banks end a line with one empty field too many, before its continuation."""
        while self._lines and self._lines[-1].strip() in ("/", ","):
            self._lines.pop()
        return self.take()

    def skip_availability(self) -> None:
        kind = self.take().upper()
        more = 2 * (self.cents() or 0) if kind == "D" else {"S": 3, "V": 2}.get(kind, 0)
        while more > 0 and self:
            self.take()
            more -= 1

    def text(self) -> str:
        return " ".join(line.removesuffix("/").strip() for line in self._lines[::-1]).strip(" ,")


def is_bai2(text: str) -> bool:
    return bool(_HEADER.match(text))


def read_bai2(name: str, text: str, found: Rows) -> list[Statement]:
    """Raises Unreadable. A control total that does not add up is a doubt."""
    statements: list[Statement] = []
    group, is_test, sums = Statement("", 0, 0), False, list[int]()
    # The group's accounts. One may have several parts.
    accounts: dict[str, Statement] = {}
    number, lines = "", dict[str, list[Line]]()
    for record in _records(name, text):
        code, fields = record.code, _Fields(record)
        if code in _HEADERS:
            _expect(record, sums, _HEADERS.index(code))
            sums.append(0)
        if code == "02":
            (group, is_test), accounts, lines = _group(record, fields), {}, {}
            if is_test:
                found.notes.append(f"{record.source}: left out a group that is only a test.")
        elif code == "03":
            part, total = _account(group, fields)
            number, sums[-1] = part.account, total
            first = accounts.get(number, part)
            closing = first.closing if part.closing is None else part.closing
            accounts[number] = first._replace(closing=closing, lines=lines.setdefault(number, []))
        elif code == "16":
            _expect(record, sums, len(_HEADERS))
            line = _transaction(group, fields)
            sums[-1] += line.cents
            lines[number].append(line if is_test else _signed(line, found))
        elif code in _LEVELS:
            _expect(record, sums, _HEADERS.index(_LEVELS[code][0]) + 1)
            stated, added = fields.cents() or 0, sums.pop()
            if stated != added:
                found.doubt(_control_total(record, stated, added))
            # A trailer above adds up the stated totals, so one slip is told once.
            sums[-1:] = [above + stated for above in sums[-1:]]
            if code == "98" and not is_test:
                statements += accounts.values()
    if sums:
        problem = f"It ends with {counted(len(sums), 'trailer')} missing, so it was cut short."
        raise Unreadable(Source(name), problem, _AGAIN)
    return statements


def _group(record: _Record, fields: _Fields) -> tuple[Statement, bool]:
    """What its accounts' statements share, and whether it is only a test."""
    _, _, code, date, _, currency, modifier = (fields.take() for _ in range(7))
    day = _date(record, date).toordinal()
    status = _STATUSES.get(code, Status.INTERIM if modifier in _INTERIM else Status.FINAL)
    return Statement("", day, day, status=status, currency=currency or "USD"), code == _TEST


def _account(group: Statement, fields: _Fields) -> tuple[Statement, int]:
    """With the sum of its amounts, for the control total."""
    number, currency = fields.take(), fields.take() or group.currency
    balances, total = dict[str, int | None](), 0
    while fields:
        code, cents, _ = fields.code(), fields.cents(), fields.take()
        fields.skip_availability()
        balances[code.zfill(3)], total = cents, total + (cents or 0)
    statement = group._replace(
        account=number,
        currency=currency.upper(),
        opening=balances.get(_OPENING_LEDGER),
        closing=balances.get(_CLOSING_LEDGER),
        source=fields.source,
    )
    return statement, total


def _transaction(group: Statement, fields: _Fields) -> Line:
    code, cents = fields.take(), fields.cents() or 0
    fields.skip_availability()
    reference, customers = fields.take(), fields.take()
    text = f"{customers} {fields.text()}".strip()
    return Line(group.last, cents, code, reference, "", text, fields.source)


def _signed(line: Line, found: Rows) -> Line:
    """Only its type code shows which way the money went."""
    code = int(line.code) if re.fullmatch("[0-9]{3}", line.code) else 0
    if not line.cents or any(code in codes for codes in _CREDITS):
        return line
    if not any(code in codes for codes in _DEBITS):
        cause = f"Its type code, {quoted(line.code)}, is neither a credit's nor a debit's."
        turning = [Answer(Option(APPLY, str(DoubtKind.SIGN)), "records it as a debit")]
        about = DoubtKind.SIGN, line.source, "", cause, dollars(line.cents), turning
        doubt = Doubt(*about, accepting="records it as a credit")
        if found.answer_to(doubt) != APPLY:
            return line
    return line._replace(cents=-line.cents)


def _records(name: str, text: str) -> Iterator[_Record]:
    record = None
    # The text of a record may hold characters at which `splitlines` would break it.
    for number, found in enumerate(re.finditer(r"([^\r\n]*)(\r\n?|\n|$)", text), 1):
        line, start = found[1].replace("\x1a", "").strip(), 0
        while start < len(line):
            coded = _RECORD.match(line, start)
            if coded and coded[1] != "88":
                if record:
                    yield record
                record = _Record(Source(name, number), coded[1], [])
            elif not (record and (coded or record.code == "16")):
                # Some banks break a transaction's text with no 88.
                raise Unreadable(Source(name, number), "It is not a BAI2 record.", _AGAIN)
            slash = (_NEXT_AFTER_TEXT if record.code == "16" else _NEXT_RECORD).search(line, start)
            stop = slash.end() if slash else len(line)
            record.lines.append(line[coded.end() if coded else start : stop].strip())
            start = stop
            if len(record.lines) > MAX_CONTINUATIONS + 1:
                problem = f"The record has over {MAX_CONTINUATIONS:,} continuations."
                raise Unreadable(record.source, problem, _AGAIN)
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
