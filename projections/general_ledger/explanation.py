"""The transactions behind a row of a journal entry.

An entry is the difference of two trial balances, so its detail is the difference of their
transactions. A receipt that was booked in January and then reversed is in February's detail, with
the opposite sign.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated

from ledger.core.days import date_of, month_end
from ledger.core.errors import require_known
from ledger.core.money import to_cents
from ledger.events.fields import Kind as OptionKind
from ledger.store.view import LogView
from projections.general_ledger.accruals import PAYABLE, accrued_book, in_chart_order
from projections.general_ledger.entries import booked_entries, entry
from projections.general_ledger.provider_book import RECEIVABLE
from projections.general_ledger.transactions import Account, Transaction, changed_between
from projections.report.as_of import LeavingOut
from projections.report.options import OnlyParty, TheMonth
from projections.report.steps import Step, cited, usd
from projections.report.table import Table

OnlyAccount = Annotated[str | None, OptionKind("text"), "Only this account, such as Assets:Bank."]


def behind_entry(log: LogView, month: str) -> list[Transaction]:
    """Of an entry that is booked, as the ledger stood then, or else of its draft."""
    booked = booked_entries(log)
    now = accrued_book(known_at(log, booked.get(month, log.position)), month_end(month))
    if not (last := max((label for label in booked if label < month), default=None)):
        return now.transactions
    was = accrued_book(known_at(log, booked[last]), month_end(last))
    return changed_between(was.transactions, now.transactions)


def known_at(log: LogView, position: int) -> LogView:
    return log if position == log.position else log.at(position).with_cache(_CACHE[log.cache])


_CACHE = {"use": "read", "read": "read", "off": "off"}


def explain_entry(
    log: LogView,
    *,
    month: TheMonth,
    account: OnlyAccount = None,
    party: OnlyParty = None,
    for_month: Annotated[str | None, OptionKind("month"), "Only the rows for this month."] = None,
    as_of: LeavingOut = None,
) -> Table[Step]:
    """The invoices, accruals and cash behind the rows of a month's journal entry."""
    table = entry(log, month=month, party=party, as_of=as_of)
    if account is not None:
        require_known("account in the entry", account, {row.account for row in table})
    rows: dict[tuple[str, Account], Counter[str]] = {}
    for row in table:
        own = rows.setdefault((row.for_month, _whole((row.account, row.party))), Counter())
        own[row.account] += to_cents(row.debit - row.credit)
    sides = sides_by_row(behind_entry(log, month))
    steps = [
        step
        for (label, whole), booked in rows.items()
        if for_month in (None, label) and account in (None, *booked)
        for step in _row_steps(label, whole, booked, sides.get((label, whole), []))
    ]
    note = "A debit is positive, and a credit is negative."
    return Table(Step, steps, f"{table.title}: what is behind it", notes=[note])


def sides_by_row(
    transactions: Iterable[Transaction],
) -> dict[tuple[str, Account], list[Transaction]]:
    """By month and account: each transaction, turned so that the account is its own."""
    sides: dict[tuple[str, Account], list[Transaction]] = {}
    for side in (side for one in transactions for side in one.sides()):
        sides.setdefault((side.month, side.account), []).append(side)
    return sides


def transaction_step(side: Transaction) -> Step:
    heading, party = side.other
    told = f"On {date_of(side.day)}, against {heading}{f' of {party}' if party else ''}."
    return Step(side.description, told, usd(side.cents), positions=cited([side.position]))


def _whole(account: Account) -> Account:
    """A party's receivable and its payable are two sides of one balance."""
    return (RECEIVABLE, account[1]) if account[0] == PAYABLE else account


def _row_steps(
    month: str, account: Account, booked: Counter[str], sides: list[Transaction]
) -> Iterator[Step]:
    yield from map(transaction_step, sides)
    if rest := booked.total() - sum(side.cents for side in sides):
        told = "This release works the ledger out otherwise than the one that booked an entry."
        yield Step("A change of rules", told, usd(rest))
    party, headings = account[1], [one for one, _ in in_chart_order((h, None) for h in booked)]
    told = "The sum of the steps above."
    if len(headings) > 1:
        parts = " and ".join(f"{usd(booked[heading])} to {heading}" for heading in headings)
        told += f" The party's balance changed sides, so it is booked as {parts}."
    name = " and ".join(headings) + (f" of {party}" if party else "")
    yield Step(f"{name}, for {month}", told, usd(booked.total()))
