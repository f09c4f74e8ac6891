"""Proving the ledger's cash against the bank's own balance.

    statement balance + in transit = ledger balance

The bank closes February at 29,975: Alder's wire of 30,000, less a fee of 25. Birch's check for
10,000 was entered by hand on the 28th, and is in transit. So the ledger must have 39,975.

The ledger balance has the parties' payments, and the `other_movements` that only a statement shows.
"""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.bank.book import BankBook, Explained, bank_book, has_statements
from ledger.bank.rules.clues import Kind
from ledger.bank.rules.statements import Account, Gap
from ledger.core.days import ALWAYS, NEVER, Day, date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars, to_cents
from ledger.core.wording import Message, Option, Run
from ledger.cutover.old_books import NO_CUTOVER, cutover_day
from ledger.store.view import LogView, once_a_view
from ledger.subledger.opening_lines import opening_lines
from projections.report.options import today
from projections.report.table import Column, Table
from projections.subledger.subledger import subledger_as_of

SUSPENSE, OPENING_DIFFERENCE = "Liabilities:Suspense", "Equity:OpeningDifference"
_OTHER = "Equity:OtherCash"
_ACCOUNTS = {
    Kind.FEE: "Expenses:BankFees",
    Kind.INTEREST: "Income:BankInterest",
    Kind.TRANSFER: "Equity:Transfers",
    Kind.OTHER: _OTHER,
}
_DIRECT = "The provider's credits paid directly"
OnDay = Annotated[dt.date | None, "The close of this day. Default: today."]


class Movement(NamedTuple):
    """The bank rises by `cents`, and `account` falls by as much."""

    day: Day
    description: str
    position: int | None
    account: str
    cents: int


class Item(NamedTuple):
    """Cash that the ledger has, and the statement does not have yet."""

    day: Day | None
    what: str
    party: str | None
    position: int | None
    cents: int


class Opening(NamedTuple):
    """What the first statements opened with, against the cash that the ledger had by then."""

    stated: int = 0
    in_ledger: int = 0
    explained: int = 0

    @property
    def difference(self) -> int:
        return self.stated - self.in_ledger - self.explained


class Proof(NamedTuple):
    """In cents. There is no `statement_balance` if no statement up to the day has a balance."""

    statement_balance: int | None
    items: list[Item]
    ledger_balance: int
    unexplained_lines: list[Explained]
    opening_difference: int
    gaps: list[Gap]

    @property
    def in_transit(self) -> int:
        return sum(item.cents for item in self.items)

    @property
    def unexplained(self) -> int:
        return sum(one.unexplained for one in self.unexplained_lines)

    @property
    def difference(self) -> int | None:
        if self.statement_balance is None:
            return None
        return self.statement_balance + self.in_transit - self.ledger_balance


def _with_balances(book: BankBook) -> list[Account]:
    return [account for account in book.bank.accounts if account.stated_by(NEVER)]


def first_day_proved(book: BankBook) -> Day | None:
    """The first day of the accounts that have a balance. Earlier cash is in that."""
    return min((account.first_day for account in _with_balances(book)), default=None)


def _opened_with(account: Account) -> int:
    first = account.stated_by(ALWAYS)
    assert first is not None
    return first.cents - sum(one.cents for one in account.lines.values() if one.day <= first.day)


def direct_credits(log: LogView, first: Day, last: Day) -> int:
    """What the provider's own credits, paid outside a payout, did to the bank."""
    paid = subledger_as_of(log, last).paid_by_provider()
    return -sum(cents for day, _, cents in paid if day >= first)


def direct_credits_in_transit(log: LogView, day: Day = NEVER) -> int:
    """They are one sum, since the bank may pay a day's credits in any number of debits."""
    book = bank_book(log)
    first = first_day_proved(book) or ALWAYS
    lines = (
        one.line for one in book.lines.values() if one.kind is Kind.PAYOUT and not one.payments
    )
    paid = direct_credits(log, first if day >= first - 1 else ALWAYS, day)
    return paid - sum(line.cents for line in lines if line.day <= day)


def opening_balance(log: LogView, day: Day = NEVER) -> Opening:
    book = bank_book(log)
    if (first := first_day_proved(book)) is None or day < first - 1:
        return Opening()
    opened = (account for account in _with_balances(book) if account.first_day - 1 <= day)
    had = sum(payment.cents for payment in book.unconfirmed() if payment.day < first)
    explained = sum(one.cents for one in _opening_explained(book) if one.day <= day)
    in_ledger = had + direct_credits(log, ALWAYS, first - 1) + _held_at_cutover(log)
    return Opening(sum(map(_opened_with, opened)), in_ledger, explained)


def _held_at_cutover(log: LogView) -> int:
    """The parties' cash that was brought forward, unless earlier statements have it already."""
    if has_statements(log) and (first_day_proved(bank_book(log)) or ALWAYS) <= cutover_day(log):
        return 0
    return -sum(line.cents for line in opening_lines(log, ALWAYS, NEVER) if line.is_cash_held)


def cash_from_the_old_books(log: LogView, day: Day) -> Iterator[Movement]:
    """It is in the bank, but on no party's account here, which starts at the cut-over."""
    if (cutover := cutover_day(log)) == NO_CUTOVER:
        return
    if cutover <= day:
        yield Movement(cutover, "Cash brought forward", None, "", _held_at_cutover(log))
    for payment in bank_book(log).payments.values():
        if payment.day <= min(day, cutover):
            yield Movement(payment.day, "Payment before the cut-over", None, "", payment.cents)


def _opening_explained(book: BankBook) -> Iterator[Movement]:
    if book.bank.opening and (accounts := _with_balances(book)):
        entry, event = book.bank.opening
        day = min(entry.day, max(account.first_day for account in accounts) - 1)
        cents = to_cents(event.amount)
        yield Movement(day, "The provider's own opening cash", entry.position, _OTHER, cents)


def other_movements(log: LogView, day: Day) -> Iterator[Movement]:
    """What moves the bank account up to a day, and is no payment."""
    book = bank_book(log)
    for one in book.lines.values():
        line = one.line
        if line.day <= day and one.kind in _ACCOUNTS and one.kind:
            told = f"Bank line {line.id}, {one.kind}"
            yield Movement(line.day, told, line.position, _ACCOUNTS[one.kind], line.cents)
        elif line.day <= day and one.unexplained:
            told = f"Bank line {line.id}, unexplained"
            yield Movement(line.day, told, line.position, SUSPENSE, one.unexplained)
    explained = [one for one in _opening_explained(book) if one.day <= day]
    yield from explained
    days = {account.first_day - 1 for account in _with_balances(book)}
    so_far = 0
    for opened in sorted(one for one in days | {one.day for one in explained} if one <= day):
        cents = opening_balance(log, opened).difference - so_far
        so_far += cents
        yield Movement(opened, "Opening difference", None, OPENING_DIFFERENCE, cents)


@once_a_view
def proof(log: LogView, day: Day) -> Proof:
    book = bank_book(log)
    first = first_day_proved(book)
    is_proved = first is not None and day >= first - 1
    payments = sum(payment.cents for payment in book.payments.values() if payment.day <= day)
    others = sum(movement.cents for movement in other_movements(log, day))
    others += _held_at_cutover(log) if cutover_day(log) <= day else 0
    return Proof(
        sum(balance_of(account, day) for account in book.bank.accounts) if is_proved else None,
        list(_in_transit(log, first if first and is_proved else ALWAYS, day)),
        payments + direct_credits(log, ALWAYS, day) + others,
        [one for one in book.unexplained() if one.line.day <= day],
        opening_balance(log, day).difference,
        [gap for account in book.bank.accounts for gap in account.gaps(day)],
    )


def balance_of(account: Account, day: Day) -> int:
    """An account with no stated balance has the sum of its lines."""
    if day < account.first_day - 1:
        return 0
    stated = account.stated_by(day)
    after, cents = (stated.day, stated.cents) if stated else (ALWAYS, 0)
    low, high = sorted((after, day))
    moved = sum(line.cents for line in account.lines.values() if low < line.day <= high)
    return cents + (moved if after <= day else -moved)


def _in_transit(log: LogView, first: Day, day: Day) -> Iterator[Item]:
    book = bank_book(log)
    names = {Kind.RECEIPT: "Receipt", Kind.PAYOUT: "Sum sent", Kind.RETURN: "Return"}
    for payment in sorted(book.payments.values(), key=lambda one: one.day):
        line, what = book.line_of.get(payment.name), names[payment.kind]
        about = payment.party, int(payment.name)
        if line is None and first <= payment.day <= day:
            yield Item(payment.day, what, *about, payment.cents)
        elif line and payment.day <= day < line.day:
            told = f"{what}, which the bank has on {date_of(line.day)}"
            yield Item(payment.day, told, *about, payment.cents)
        elif line and line.day <= day < payment.day:
            told = f"{what}, which the bank had on {date_of(line.day)}"
            yield Item(payment.day, told, *about, -payment.cents)
    if cents := direct_credits_in_transit(log, day):
        yield Item(None, _DIRECT, None, None, cents)


class Reconciled(NamedTuple):
    """The one row compares the bank's balance with the ledger's cash.

    Fields:
        statement_balance: The bank's statement has this balance. It is blank if no statement gives
            one.
        in_transit: The ledger has this much cash that the statement does not have yet.
        ledger_balance: The ledger has this much cash.
        difference: This is the statement's balance, plus what is in transit, less the ledger's
            balance.
        unexplained: The bank's lines that are in suspense come to this much, with their signs.
        opening_difference: This much of the first statement's opening balance is neither in the
            ledger nor explained.
    """

    statement_balance: Annotated[Decimal | None, Column(absent="not given")]
    in_transit: Decimal
    ledger_balance: Decimal
    difference: Annotated[Decimal | None, Column(absent="not known")]
    unexplained: Decimal
    opening_difference: Decimal


def reconcile(log: LogView, *, as_of: OnDay = None) -> Table[Reconciled]:
    """Prove the ledger's cash: the statement's balance and what is in transit add up to it."""
    day = as_of.toordinal() if as_of else today()
    proved = proof(log, day)
    stated, difference = proved.statement_balance, proved.difference
    row = Reconciled(
        None if stated is None else dollars(stated),
        dollars(proved.in_transit),
        dollars(proved.ledger_balance),
        None if difference is None else dollars(difference),
        dollars(proved.unexplained),
        dollars(proved.opening_difference),
    )
    title = f"Bank reconciliation as of {date_of(day)}"
    return Table(Reconciled, [row], title, notes=_notes(log, day), warnings=_warnings(log, proved))


def _notes(log: LogView, day: Day) -> Iterator[str]:
    accounts = bank_book(log).bank.accounts
    if not accounts:
        yield "No statement is recorded, so the ledger has only the cash that was entered by hand."
    for account in accounts:
        whose = f"account {quoted(account.name)}" if account.name else "the account"
        stated = account.stated_by(day)
        if stated is None or day < account.first_day - 1:
            yield f"No statement up to that day gives a balance for {whose}, so none is proved."
        elif stated.day != day:
            yield f"The nearest balance that the bank gave for {whose} is of {date_of(stated.day)}."


def _warnings(log: LogView, proved: Proof) -> Iterator[str]:
    yield from map(str, proved.gaps)
    if proved.opening_difference:
        yield Message(
            "The first statement opens with {} {} than the ledger had. Explain any lines in "
            "suspense first. Then {} says whose the rest is.",
            f"{dollars(abs(proved.opening_difference)):,}",
            "more" if proved.opening_difference > 0 else "less",
            Run("bank match", "opening", Option("kind", "other")),
        )
    for name in log.sources.unfinished.values():
        yield f"An earlier release left credits of {quoted(name)} unposted. Import it again."
