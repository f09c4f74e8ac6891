"""A wire cannot be recalled, so a payout stops if the statement casts doubt on its cash.

Birch's 10,000 was entered by hand for 14 February, and the statement to the 20th lacks it. A payout
that would spend it has the doubt `bank`. The whole statement counts, even past the payout's date.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ledger.bank.book import BankBook, Payment, bank_book, has_statements
from ledger.bank.rules.clues import Kind
from ledger.bank.rules.pairing import MOST_DAYS_MOVED
from ledger.bank.rules.statements import Line, Status
from ledger.core.days import NEVER, Day, date_of
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Source, quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.store.view import LogView
from projections.bank.format_2 import is_from_a_report
from projections.bank.matching import Matcher
from projections.bank.reconciliation import first_day_proved, proof
from projections.report.spellings import speller


class Spending(NamedTuple):
    """In cents by party: what is held before a payout and after it, and the sums that it sends."""

    day: Day
    held: Mapping[str, int]
    held_after: Mapping[str, int]
    sent: Mapping[str, int]


class _Cause(NamedTuple):
    told: str
    cents: int


def payout_doubts(log: LogView, payout: Spending, source: Source) -> Iterator[Doubt]:
    if not has_statements(log):
        return
    book = bank_book(log)
    debits = [one.line for one in book.unexplained() if one.line.cents < 0]
    for told, cents in (*_balances(log), *_sums(book, debits, payout), *_cash(log, debits, payout)):
        about = DoubtKind.BANK, source, "", told, dollars(cents)
        yield Doubt(*about, accepting="pays out all the same")


def _balances(log: LogView) -> Iterator[_Cause]:
    proved, shown = proof(log, NEVER), Run("bank reconcile")
    if proved.difference:
        told = f"The bank's balance and the ledger's differ by {dollars(proved.difference):,}."
        yield _Cause(" ".join([told, *map(str, proved.gaps[:3])]), proved.difference)
    if (short := -proved.opening_difference) > 0:
        told = f"The first statement opens with {dollars(short):,} less than the ledger had."
        yield _Cause(Message("{} {} shows it.", told, shown), short)


def _sums(book: BankBook, debits: list[Line], payout: Spending) -> Iterator[_Cause]:
    """A payout that the ledger has lost, as after a restore, would be sent a second time."""
    sums = {payment.id: payment for payment in book.unconfirmed() if payment.kind is Kind.PAYOUT}
    in_transit = {payment.cents for payment in sums.values()}
    sending = {*payout.sent.values(), sum(payout.sent.values())}
    for line in debits:
        own = [one.cents for id, one in sums.items() if {id, id.partition("/")[0]} & {*line.ours}]
        if line.ours and line.cents not in (*own, sum(own)):
            yield _Cause(
                f"The {line} has our reference {line.ours[0]}, and the ledger has no such sum. If "
                "it was restored, run that payout again with its own date, and do not give "
                "treasury the file.",
                line.cents,
            )
        elif -line.cents in sending and line.cents not in in_transit:
            told = f"The unexplained {line} equals what would be sent, which may have gone already."
            yield _Cause(told, line.cents)


def _cash(log: LogView, debits: list[Line], payout: Spending) -> Iterator[_Cause]:
    """The cash that is held is that of a party's latest receipts. Sound ones are spent first."""
    book, spelt = bank_book(log), speller(log)
    returned = {payment.returns for payment in book.payments.values()}
    receipts: dict[str, list[Payment]] = defaultdict(list)
    for payment in sorted(book.payments.values(), key=lambda one: one.day, reverse=True):
        if payment.kind is Kind.RECEIPT and payment.day <= payout.day:
            receipts[spelt(payment.party)] += [] if payment.name in returned else [payment]
    evidence = _Evidence(log, debits)
    for party, held in sorted(payout.held.items()):
        causes, rest = [], held
        for receipt in receipts[party]:
            if rest > 0 and (told := evidence.against(receipt)):
                whose = f"{quoted(party)} of {dollars(receipt.cents):,} on {date_of(receipt.day)}"
                told = (
                    f"It would spend the receipt from {whose}, at position {receipt.name}. {told}"
                )
                causes.append(_Cause(told, min(rest, receipt.cents)))
            rest -= receipt.cents
        if payout.held_after.get(party, 0) < sum(cause.cents for cause in causes):
            yield from causes


class _Evidence:
    def __init__(self, log: LogView, debits: list[Line]) -> None:
        book, self._spelt = bank_book(log), speller(log)
        # A return may be for another amount, as when the bank adds its fee. One that names no party
        # is under None, and may be anyone's.
        self._returns: dict[str | None, Line] = {}
        if debits:
            matcher = Matcher(log)
            for debit in sorted(debits, key=lambda line: line.day):
                clues = matcher.clues(book.with_words(debit))
                parties = {*clues.named.perhaps, *clues.invoices}
                self._returns |= dict.fromkeys(parties or [None] * clues.says_return, debit)
        self._book, self._first = book, first_day_proved(book) or 0
        self._debits = {-line.cents: line for line in debits}
        statements = (one for account in book.bank.accounts for one in account.statements)
        self._last = max(
            (one.last for one in statements if one.status is not Status.INTERIM), default=0
        )

    def against(self, receipt: Payment) -> str | None:
        line = self._book.line_of.get(receipt.name)
        equal = map(self._debits.get, (receipt.cents, line.cents if line else 0))
        for debit in (*equal, *map(self._returns.get, (self._spelt(receipt.party), None))):
            if debit and debit.day >= receipt.day - MOST_DAYS_MOVED:
                return f"The unexplained {debit} may be its return. Explain that line first."
        through = date_of(max(self._last, 1))
        if line is None:
            is_lacking = self._first <= receipt.day <= self._last and not is_from_a_report(receipt)
            told = f"It was entered by hand, and the statements to {through} lack it."
            return told if is_lacking else None
        if self._book.lines[line.id].unexplained < 0:
            return f"That is more than the bank's {line}."
        if line.status is Status.INTERIM and line.day < self._last:
            return f"Only an interim report has it, and there are final ones to {through}."
        return None
