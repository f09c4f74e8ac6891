"""Listing the statement's lines, each with what explains it."""

import datetime as dt
from typing import Annotated, NamedTuple

from ledger.bank.book import Explained, bank_book
from ledger.core.days import NEVER, date_of, month_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.store.view import LogView
from projections.bank.matching import Matcher
from projections.report.as_of import LeavingOut
from projections.report.names import party_named
from projections.report.options import FromMonth, OneMonth, OnlyParty, ToMonth, first_and_last
from projections.report.spellings import speller
from projections.report.table import Column, Dollars, Prose, Table


class BankLine(NamedTuple):
    line: str
    account: Annotated[str | None, Column(optional=True)]
    date: dt.date
    amount: Dollars
    kind: Annotated[str | None, Column(absent="?")]
    party: Annotated[str | None, Column(optional=True, wrap=True)]
    reference: Annotated[str | None, Column(optional=True)]
    text: Prose
    unexplained: Annotated[Dollars, Column(total=True, optional=True)]
    suggestion: Annotated[str | None, Column("Perhaps", optional=True, wrap=True)] = None


def row_of(one: Explained) -> BankLine:
    line = one.line
    return BankLine(
        line.id,
        one.account or None,
        date_of(line.day),
        dollars(line.cents),
        one.kind.value if one.kind else None,
        ", ".join(one.parties) or None,
        line.reference or None,
        line.words,
        dollars(one.unexplained),
    )


def line_named(log: LogView, line: str) -> Explained:
    if (found := bank_book(log).lines.get(line.strip().upper())) is None:
        told = "There is no bank line {}. {} lists them."
        raise LedgerError(Message(told, quoted(line), Run("bank lines")))
    return found


def bank_lines(
    log: LogView,
    *,
    unexplained: Annotated[bool, "Only the lines that are in suspense."] = False,
    party: OnlyParty = None,
    month: OneMonth = None,
    from_: FromMonth = None,
    to: ToMonth = None,
    as_of: LeavingOut = None,
) -> Table[BankLine]:
    """Each line of the bank's statements. One with no kind is unexplained, and is in suspense."""
    book, (first, last) = bank_book(log), first_and_last(month, from_, to)
    day, spelt = as_of.toordinal() if as_of else NEVER, speller(log)
    party = party and party_named(log, party)
    chosen = [
        one._replace(line=book.with_words(one.line))
        for one in (book.unexplained() if unexplained else book.lines.values())
        if one.line.day <= day and (first or "") <= month_of(one.line.day).label <= (last or "9")
        if not party or party in map(spelt, one.parties)
    ]
    matcher = Matcher(log) if any(one.kind is None for one in chosen) else None
    rows = []
    for one in chosen:
        suggestion = matcher.explain(one.line) if matcher and one.kind is None else None
        rows.append(row_of(one)._replace(suggestion=str(suggestion) if suggestion else None))
    return Table(BankLine, rows, "Unexplained bank lines" if unexplained else "Bank lines")
