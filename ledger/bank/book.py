"""The bank book: each line of the statements, beside the payments that explain it.

A match names its payments, and they may be corrected or reversed afterwards. So what is explained
is worked out here. If the receipt for a credit of 30,000 is corrected to 29,000, then 1,000 of
that line is unexplained. A payment that no line confirms is in transit.
"""

import json
from collections.abc import Iterator
from typing import NamedTuple

from ledger.bank.aggregates import BankAggregate
from ledger.bank.events import ALL, BANK, BankLineRecorded
from ledger.bank.rules.clues import Kind
from ledger.bank.rules.statements import Line
from ledger.core.caching import cached_property
from ledger.core.days import Day
from ledger.core.money import to_cents
from ledger.store.entry import Entry, in_force
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.cash import CASH, RETURNS, PaymentReceived, PaymentSent, invoices_named
from ledger.subledger.returns import returns_in

# A payment's position, or its id while it is still being posted.
PaymentName = int | str
# A line this near to a payment that was entered by hand confirms it. Further off, it only may.
DAYS_TO_CLEAR, DAYS_AT_MOST = 10, 25


class Payment(NamedTuple):
    """A receipt, a sum sent or a return, as it moves the bank. `returns` is what came back."""

    name: PaymentName
    kind: Kind
    day: Day
    cents: int
    party: str
    id: str = ""
    invoices: tuple[str, ...] = ()
    returns: PaymentName | None = None


class Explained(NamedTuple):
    """`kind` is that of its match, if any part of that stands. `posted` are some of `payments`."""

    line: Line
    account: str
    kind: Kind | None = None
    payments: tuple[Payment, ...] = ()
    posted: tuple[Payment, ...] = ()
    match_position: int | None = None

    @property
    def unexplained(self) -> int:
        if self.kind and not self.payments:
            return 0
        return self.line.cents - sum(payment.cents for payment in self.payments)

    @property
    def parties(self) -> list[str]:
        return sorted({payment.party for payment in self.payments})


def has_statements(log: LogView) -> bool:
    """It is quick, for the sake of a ledger that has none."""
    return BANK.of(ALL) in log.pending_by_stream or bool(log.existing([BANK.of(ALL)]))


@once_a_view
def bank_book(log: LogView) -> "BankBook":
    """Callers share it, and change nothing."""
    return BankBook(log)


def kept_text(line: Line) -> str:
    """A line's words, as they are kept beside the log."""
    return json.dumps([line.payer, line.text])


class BankBook:
    def __init__(self, log: LogView) -> None:
        self._log = log
        self.bank = log.get(BankAggregate, ALL)

    @cached_property
    def cash_history(self) -> list[Entry]:
        """Every receipt, sum and return, reversed or not."""
        log = self._log
        names = {*log.stream_names(CASH), *CASH.names_in(log.pending_by_stream)}
        return log.history([*map(CASH.of, names), RETURNS.of(ALL)])

    @cached_property
    def payments(self) -> dict[int, Payment]:
        """Those in force, by place."""
        payments = {}
        for entry in in_force(self.cash_history):
            if isinstance(event := entry.event, PaymentReceived | PaymentSent):
                payments[entry.place] = _payment(entry, event)
        for entry, returned in returns_in(self._log):
            if was := payments.get(returned.place):
                about = entry.position, Kind.RETURN, entry.day, -was.cents, was.party
                payments[entry.place] = Payment(*about, entry.id or "", returns=was.name)
        return payments

    def payment_named(self, name: PaymentName) -> Payment | None:
        """As it has since been corrected. None if it is reversed."""
        return self.payments.get(self._places.get(name, 0))

    @cached_property
    def _places(self) -> dict[PaymentName, int]:
        history = self.cash_history
        by_id: dict[PaymentName, int] = {entry.id: entry.place for entry in history if entry.id}
        return by_id | {entry.position: entry.place for entry in history}

    @cached_property
    def lines(self) -> dict[str, Explained]:
        """By id, in order of date. A payment explains one line only."""
        recorded = [
            Explained(line, account.name)
            for account in self.bank.accounts
            for line in account.lines.values()
        ]
        recorded.sort(key=lambda one: (one.line.day, one.line.position))
        lines, taken = {one.line.id: one for one in recorded}, set[PaymentName]()
        for line_id, (entry, match) in self.bank.matches.items():
            if line_id not in lines:
                continue
            standing = {
                payment: part.posted
                for part in match.payments
                if (payment := self.payment_named(part.payment)) and payment.name not in taken
            }
            taken.update(payment.name for payment in standing)
            lines[line_id] = lines[line_id]._replace(
                kind=Kind(match.kind) if match.kind and (standing or not match.payments) else None,
                payments=tuple(standing),
                posted=tuple(payment for payment, is_posted in standing.items() if is_posted),
                match_position=entry.position,
            )
        return lines

    @cached_property
    def line_of(self) -> dict[PaymentName, Line]:
        """The line that confirms each payment."""
        return {payment.name: one.line for one in self.lines.values() for payment in one.payments}

    def unconfirmed(self) -> Iterator[Payment]:
        return (payment for payment in self.payments.values() if payment.name not in self.line_of)

    def unexplained(self) -> Iterator[Explained]:
        return (one for one in self.lines.values() if one.unexplained)

    def with_words(self, line: Line) -> Line:
        """It has none if its file was erased."""
        if (text := self._texts.get(line.position)) is None:
            return line
        payer, words = json.loads(text)
        return line._replace(payer=payer, text=words)

    @cached_property
    def _texts(self) -> dict[int, str]:
        return self._log.sources.texts(BankLineRecorded.type_name)


def _payment(entry: Entry, event: PaymentReceived | PaymentSent) -> Payment:
    cents, own_id = to_cents(event.amount), entry.id or ""
    if isinstance(event, PaymentSent):
        return Payment(entry.position, Kind.PAYOUT, entry.day, -cents, event.party, own_id)
    invoices = invoices_named(event.invoice)
    return Payment(entry.position, Kind.RECEIPT, entry.day, cents, event.party, own_id, invoices)
