"""Importing a report: record what its statements add, and explain each line that is certain.

A line that an earlier import left unexplained is tried again, since its receipt may have come only
now, or its payer's name may have been registered. One that the desk has decided on is let be.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Annotated, Any, NamedTuple

from ledger.bank.aggregates import BankAggregate
from ledger.bank.book import bank_book, kept_text
from ledger.bank.events import (
    ALL,
    BANK,
    BankAccountLeftOut,
    BankLineRecorded,
    BankLineWithdrawn,
    BankStatementRecorded,
)
from ledger.bank.rules.clues import Kind, payouts_in, words_of
from ledger.bank.rules.pairing import Pairing
from ledger.bank.rules.statements import Account, Line, Statement, Status
from ledger.core.answers import Answers
from ledger.core.days import NEVER, date_of
from ledger.core.doubts import ACCEPT, Doubt
from ledger.core.errors import LedgerError, Source, counted, quoted
from ledger.core.money import dollars
from ledger.core.places import MOST_LISTED
from ledger.core.progress import tracked
from ledger.core.wording import Message, Option, Run
from ledger.events.draft import Draft
from ledger.store.entry import of_type
from ledger.store.view import LogView
from projections.bank.explaining import Explainer
from projections.bank.matching import Explanation, Share
from projections.report.names import party_named
from projections.report.table import Column, Dollars, Prose, Table

NEW, BEFORE, REVERSED, UNMATCHED = "new", "posted before", "reversed since", "unmatched"
CONFIRMED, REPLACED = "confirmed", "replaced"
_TITLE = "Credits on the bank’s report"
_STATEMENT = Source("the statement")


class Credit(NamedTuple):
    """`line` is its line in the file. A `suggestion` is never posted by itself."""

    date: dt.date
    amount: Dollars
    reference: Annotated[str | None, Column(optional=True)]
    party: Annotated[str | None, Column(optional=True, wrap=True)]
    invoice: Annotated[str | None, Column(optional=True, wrap=True)]
    result: str
    suggestion: Annotated[str | None, Column("Perhaps", optional=True, wrap=True)]
    line: int
    text: Prose


class Report(NamedTuple):
    """The statements that are to be recorded, and the accounts that the desk has passed over."""

    sha256: str
    statements: Sequence[Statement]
    left_out: Sequence[str] = ()


def plan_import(
    log: LogView,
    report: Report,
    draft: Draft,
    answers: Answers,
    matches: Mapping[str, str],
    remember: bool,
) -> tuple[Table[Any], str]:
    """Fill the draft, and give the file's credits and a summary.

    `matches` gives the party for a line number of the file, or for some words.
    """
    if not report.statements:
        return Table(Credit, [], _TITLE), ""
    return _Import(log, report, draft, answers, matches).plan(remember)


class _Import:
    def __init__(
        self,
        log: LogView,
        report: Report,
        draft: Draft,
        answers: Answers,
        matches: Mapping[str, str],
    ) -> None:
        self._log, self._report, self._draft, self._answers = log, report, draft, answers
        self._matches = {asked: party_named(log, party) for asked, party in matches.items()}
        self._book = bank_book(log)
        self._explainer = Explainer(log, max(one.last for one in report.statements), draft)
        # A copy of its own, which follows the batch.
        history = log.history([BANK.of(ALL)])
        self._bank = BankAggregate.of(BANK.of(ALL), history)
        used = (int(event.line[1:]) for _, event in of_type(history, BankLineRecorded))
        self._numbers = count(max(used, default=0) + 1)
        # Each line of the file, with the id of its recorded line if it has one.
        self._rows: list[Line] = []
        self._explained: dict[str, Explanation] = {}
        self._counts = Counter[str]()

    def plan(self, remember: bool) -> tuple[Table[Any], str]:
        for name in self._report.left_out:
            self._explainer.add(BankAccountLeftOut, _STATEMENT, {"account": name})
        had_it = [
            account
            for account in self._bank.accounts
            if any(one.sha256 == self._report.sha256 for one in account.statements)
        ]
        for statement in self._report.statements:
            account = self._bank.account(statement.account)
            self._record(account, statement, is_repeat=account in had_it)
        standing = {id: line for one in self._bank.accounts for id, line in one.lines.items()}
        self._explain(standing, remember)
        credits = (self._credit(row, standing) for row in self._rows if row.cents > 0)
        table = Table(Credit, credits, _TITLE)
        self._warn(standing)
        if not self._draft.events:
            self._draft.reference = None
        return table, self._summary()

    def _record(self, account: Account, statement: Statement, is_repeat: bool) -> None:
        pairing, asked = Pairing(account, statement, is_repeat), self._counts["asked"]
        pairing.work_out(self._explainer.matcher.whose, self._ask)
        was_asked = self._counts["asked"] > asked
        if pairing.new or was_asked or not (is_repeat or self._adds_nothing(account, pairing)):
            self._record_statement(account, pairing.statement)
        for line in pairing.withdrawn:
            self._withdraw(account, line, statement)
        for at, line in enumerate(statement.lines):
            recorded = pairing.same.get(at)
            if at in pairing.new:
                line = self._record_line(account, line, f"L{next(self._numbers)}", statement)
                self._counts["new"] += 1
            elif recorded and pairing.restates(line, recorded):
                line = self._record_line(account, line, recorded.id, statement)
            self._rows.append(line._replace(id=recorded.id) if recorded else line)
        if pairing.left_out and statement.status is not Status.DELETION:
            first = min(pairing.left_out.values()).source
            told = f"left out {counted(len(pairing.left_out), 'line')} that a later report replaced"
            self._draft.notes.append(f"{first}: {told}.")

    def _adds_nothing(self, account: Account, pairing: Pairing) -> bool:
        """A report that format 2 left unfinished is recorded in any case, so that it is done."""
        is_unfinished = self._report.sha256 in self._log.sources.unfinished
        is_known = pairing.statement.heading in account.headings
        return is_known and not (pairing.withdrawn or is_unfinished)

    def _record_statement(self, account: Account, statement: Statement) -> None:
        opening, closing = statement.opening, statement.closing
        fields = {
            "account": statement.account,
            "sha256": self._report.sha256,
            "first": date_of(statement.first),
            "date": date_of(statement.last),
            "opening": None if opening is None else dollars(opening),
            "closing": None if closing is None else dollars(closing),
            "status": statement.status.value,
            "whole_days": statement.whole_days,
        }
        self._explainer.add(BankStatementRecorded, _STATEMENT, fields)
        account.add_statement(statement._replace(lines=()))

    def _record_line(
        self, account: Account, line: Line, line_id: str, statement: Statement
    ) -> Line:
        ours = payouts_in(f"{line.reference} {line.words}")
        line = line._replace(id=line_id, ours=ours, status=statement.status)
        fields = {
            "date": date_of(line.day),
            "line": line_id,
            "amount": dollars(line.cents),
            "account": statement.account,
            "code": line.code,
            "reference": line.reference,
            "ours": ours,
            "status": line.status.value,
        }
        event_id = self._explainer.add(BankLineRecorded, line.source, fields)
        self._draft.kept_texts[event_id] = kept_text(line)
        account.put(line)
        return line

    def _withdraw(self, account: Account, line: Line, statement: Statement) -> None:
        """What its match posted goes with it, and so does a return of that."""
        explainer, reason = self._explainer, "The bank took its line back"
        explainer.add(BankLineWithdrawn, _STATEMENT, {"date": date_of(line.day), "line": line.id})
        account.withdraw(line.id)
        told = f"The bank's {statement.status} report takes back the {line}."
        if was := self._book.lines.get(line.id):
            posted = {payment.name for payment in was.posted}
            for back in self._book.payments.values() if posted else ():
                if back.returns in posted:
                    explainer.reverse(back, _STATEMENT, reason)
            explainer.release(was, _STATEMENT, reason)
            told += f" Its payment, of {', '.join(was.parties)}, is reversed." if posted else ""
        self._counts["withdrawn"] += 1
        if self._counts["withdrawn"] <= MOST_LISTED:
            self._draft.warnings.append(told)

    def _ask(self, doubt: Doubt) -> str | None:
        """The posting refuses a doubt with no answer, and tells of one that is accepted."""
        verb = self._answers.to(doubt)
        self._counts["asked"] += 1
        if verb in (None, ACCEPT):
            self._draft.doubts.append(doubt)
        else:
            self._draft.notes.append(doubt.answered(verb))
        return verb

    def _explain(self, standing: Mapping[str, Line], remember: bool) -> None:
        explainer, known = self._explainer, self._book.lines
        rows = {row.id: row for row in self._rows if row.id in standing}
        answered, aliases = self._answered(rows)
        # In order of date and credits first, so that a return finds its receipt.
        for line in tracked("Matching", sorted(standing.values(), key=_in_turn)):
            was, party = known.get(line.id), answered.get(line.id)
            if was and was.match_position and not (party and was.kind is None):
                self._refuse_another_party(line, party)
                continue
            row = rows.get(line.id)
            line = (
                line._replace(payer=row.payer, text=row.text)
                if row
                else self._book.with_words(line)
            )
            if party:
                share = Share(party, line.cents, explainer.matcher.clues(line).numbers_of(party))
                shares = explainer.matcher.receipt_for(line, share)
                explanation: Explanation | None = Explanation(Kind.RECEIPT, tuple(shares))
            else:
                explanation = explainer.matcher.explain(line, suggesting=False)
            if explanation and explanation.is_certain:
                explainer.explain(
                    line, explanation, row.source if row else Source(f"line {line.id}")
                )
                self._explained[line.id] = explanation
        if remember:
            explainer.remember(aliases)

    def _refuse_another_party(self, line: Line, party: str | None) -> None:
        if party and self._book.lines[line.id].parties != [party]:
            again = Run("bank match", line.id, Option("party", party))
            raise LedgerError(Message("The {} is explained already. {} changes that.", line, again))

    def _answered(self, rows: Mapping[str, Line]) -> tuple[dict[str, str], dict[str, list[str]]]:
        """By line the party that the desk gave, and by party the names to remember."""
        parties: dict[str, str] = {}
        aliases: dict[str, list[str]] = defaultdict(list)
        for asked, party in self._matches.items():
            credits = [row for row in rows.values() if row.cents > 0 and _is_meant(row, asked)]
            if not credits:
                problem = f"No credit has the line or the words {quoted(asked)}."
                check = Option("match"), Option("dry-run")
                raise LedgerError(Message("{} Check {} against a {}.", problem, *check))
            parties = dict.fromkeys((row.id for row in credits), party) | parties
            alias = credits[0].payer if asked.isdecimal() else asked
            if alias and alias not in aliases[party]:
                aliases[party].append(alias)
        return parties, aliases

    def _credit(self, row: Line, standing: Mapping[str, Line]) -> Credit:
        was, now, suggestion = self._book.lines.get(row.id), self._explained.get(row.id), None
        parts: Sequence[Any] = ()
        if row.id not in standing:
            result = REPLACED
        elif now:
            parts, is_new = now.shares, not all(share.confirms for share in now.shares)
            result = (
                now.kind.value if now.kind is not Kind.RECEIPT else NEW if is_new else CONFIRMED
            )
        elif was and was.kind:
            parts, result = was.payments, BEFORE
        else:
            match = self._bank.matches.get(row.id)
            result = REVERSED if match and match[1].kind else UNMATCHED
            suggestion = self._explainer.matcher.explain(row._replace(ours=standing[row.id].ours))
        parties = ", ".join(dict.fromkeys(part.party for part in parts))
        invoices = ", ".join(number for part in parts for number in part.invoices)
        about = date_of(row.day), dollars(row.cents), row.reference or None
        perhaps = str(suggestion) if suggestion else None
        whose = parties or None, invoices or None
        return Credit(*about, *whose, result, perhaps, row.source.line, row.words)

    def _warn(self, standing: Mapping[str, Line]) -> None:
        known, warnings = self._book.lines, self._draft.warnings
        waiting = [
            line.cents
            for line in standing.values()
            if line.id not in self._explained
            if line.id not in known or known[line.id].unexplained
        ]
        if waiting:
            told = f"{counted(len(waiting), 'line')} in suspense, for {dollars(sum(waiting)):,}."
            listing = Run("bank lines", Option("unexplained"))
            warnings.append(Message("The ledger has {} {} lists what to explain.", told, listing))
        gaps = [gap for account in self._bank.accounts for gap in account.gaps(NEVER)]
        warnings += map(str, gaps[:MOST_LISTED])

    def _summary(self) -> str:
        told = (
            f"The report has {counted(len(self._rows), 'line')}, with {self._counts['new']:,} new."
        )
        kinds = Counter(explanation.kind.value for explanation in self._explained.values())
        if kinds:
            told += f" Explained: {', '.join(f'{n:,} as {kind}' for kind, n in kinds.items())}."
        if self._draft.reference:
            told += f" The import's reference is {self._draft.reference}."
        return told


def _in_turn(line: Line) -> tuple[int, bool, int]:
    return line.day, line.cents < 0, int(line.id[1:])


def _is_meant(row: Line, asked: str) -> bool:
    if asked.isdecimal():
        return asked == str(row.source.line)
    whole = " ".join(words_of(f"{row.payer} {row.reference} {row.text}"))
    return f" {' '.join(words_of(asked))} " in f" {whole} "
