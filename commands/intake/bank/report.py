"""From a bank's file to statements that add up, are in dollars, and hold no account's number."""

import re
from collections.abc import Iterator

from commands.catalog.values import File
from commands.intake.bank.accounts import chosen_accounts, label_of
from commands.intake.bank.bai2 import is_bai2, read_bai2
from commands.intake.bank.camt import is_camt, read_camt
from commands.intake.bank.rows import statements_of
from commands.intake.bank.tables import read_bank_tables
from commands.intake.formats import decoding
from commands.intake.options import MAX_REPORT_BYTES, FileOptions, Unreadable
from commands.intake.sources import source_file
from commands.intake.table import Rows
from ledger.bank.rules.statements import Line, Statement, Status
from ledger.core.days import date_of
from ledger.core.doubts import SKIP, Doubt, DoubtKind, skipping
from ledger.core.errors import Refused, Source, counted, quoted
from ledger.core.money import dollars
from ledger.events import fields as f
from ledger.events.draft import Draft
from ledger.store.view import LogView
from projections.bank.recording import Report
from projections.report.options import today

_ASK_FOR = "Ask the bank for BAI2, camt.053 or CSV."
_OTHER_FORMATS = {
    "OFX or QFX": re.compile(r"\s*OFXHEADER|.{0,500}<(\?OFX|OFX>)", re.IGNORECASE | re.DOTALL),
    "MT940": re.compile(r"(.{0,500}\n)?:20:.{0,200}\n:25[A-Z]?:", re.DOTALL),
    "QIF": re.compile(r"\s*!Type:", re.IGNORECASE),
    "camt.054, which lists only some entries": re.compile(
        r"\s*<.{0,2000}BkToCstmrDbtCdt", re.DOTALL
    ),
}
_NO_REFERENCE = "", "NONREF", "NOTPROVIDED", "N/A", "NA", "NONE", "-"
_LONG_NUMBER = re.compile(r"\d{5,}")


def read_report(
    file: File,
    given: FileOptions,
    log: LogView,
    draft: Draft,
    accounts: tuple[str, ...] = (),
    save_layout: str | None = None,
) -> Report:
    """The draft gains the file, the notes on its reading, and any layout. Raises Refused."""
    name, content, found = file.name, file.content or b"", Rows(answers=given.answers())
    if len(content) > MAX_REPORT_BYTES:
        problem = f"It is larger than {MAX_REPORT_BYTES // 2**20} MB."
        raise Refused([Unreadable(Source(name), problem, "Download fewer days at a time.").fault])
    draft.files[name] = source_file(name, content)
    try:
        data = decoding.content_of(name, content, given.encoding, found.notes)
        if is_table(name, data):
            tables = read_bank_tables(name, data, given, log, draft, found, save_layout)
            statements = [] if found.faults else statements_of(tables, found)
        else:
            assert isinstance(data, str)
            statements = (read_bai2 if is_bai2(data) else read_camt)(name, data, found)
        chosen, left_out = chosen_accounts(statements, accounts, log, found)
        checked = [whole for one in chosen for whole in _checked(one, found)]
    except Unreadable as error:
        raise Refused([error.fault]) from None
    draft.notes[:0] = found.checked().notes
    return Report(draft.files[name].sha256, checked, left_out)


def is_table(name: str, data: bytes | str) -> bool:
    """It raises Unreadable for a format that is not read."""
    if isinstance(data, bytes):
        return True
    for format_, start in _OTHER_FORMATS.items():
        if start.match(data):
            raise Unreadable(Source(name), f"It is {format_}. That is not read.", _ASK_FOR)
    return not (is_bai2(data) or is_camt(data))


def _checked(statement: Statement, found: Rows) -> Iterator[Statement]:
    """Nothing, if the desk leaves all of it out."""
    lines = [_fit_for_the_log(line, statement) for line in statement.lines if line.cents]
    if idle := len(statement.lines) - len(lines):
        found.notes.append(f"{statement.source}: left out {counted(idle, 'line')} with no money.")
    statement = statement._replace(account=label_of(statement.account), lines=lines)
    if statement.currency != "USD":
        cause = f"The account is in {quoted(statement.currency)}, and the ledger in US dollars."
        answers = [skipping(DoubtKind.CURRENCY, "leaves this statement out")]
        stake = dollars(sum(abs(line.cents) for line in lines))
        doubt = Doubt(DoubtKind.CURRENCY, statement.source, "", cause, stake, answers)
        if found.answer_to(doubt) in (None, SKIP):
            return
    statement = _with_both_balances(statement, found)
    if statement.last > today():
        ahead = [line for line in lines if line.day > today()]
        cause = f"{date_of(statement.last)} is in the future, so the bank cannot have booked it."
        answers = [skipping(DoubtKind.FUTURE, "leaves the days after today out")]
        stake = dollars(sum(line.cents for line in ahead))
        source = ahead[0].source if ahead else statement.source
        if found.answer_to(Doubt(DoubtKind.FUTURE, source, "date", cause, stake, answers)) == SKIP:
            lines = [line for line in lines if line.day <= today()]
            statement = statement._replace(last=today(), closing=None, lines=lines)
    if statement.first <= statement.last:
        yield statement


def _with_both_balances(statement: Statement, found: Rows) -> Statement:
    """Those of an interim report are of no day's close."""
    if statement.status in (Status.INTERIM, Status.DELETION):
        return statement._replace(opening=None, closing=None)
    opening, closing = statement.opening, statement.closing
    moved = sum(line.cents for line in statement.lines)
    if closing is None:
        return statement
    if opening is None:
        return statement._replace(opening=closing - moved)
    if opening + moved != closing:
        cause = (
            f"It opens with {dollars(opening):,} and its lines come to {dollars(moved):,}, but it "
            f"closes with {dollars(closing):,}. A line may be missing, or have the wrong sign."
        )
        stake = dollars(closing - opening - moved)
        found.doubt(Doubt(DoubtKind.IMPLAUSIBLE, statement.source, "", cause, stake))
    return statement


def _fit_for_the_log(line: Line, statement: Statement) -> Line:
    def tidy(text: str) -> str:
        return " ".join(f.printable(text).split())

    reference = tidy(line.reference)
    if reference.strip("0").upper() in _NO_REFERENCE:
        reference = ""
    if len(number := statement.account.lstrip("0")) > len(label := label_of(statement.account)):
        reference = reference.replace(number, f"…{label}")
    return line._replace(code=tidy(_LONG_NUMBER.sub("", line.code)[:40]), reference=reference)
