"""The transactions behind a row of a journal entry, or of a roll-forward.

An entry is the difference of two trial balances, so its detail is the difference of their
transactions. A receipt that was booked in January and then reversed is in February's detail, with
the opposite sign.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated

from ledger.core.days import Day, date_of, month_end
from ledger.core.errors import LedgerError, require_known
from ledger.core.money import to_cents
from ledger.core.wording import Message, Option
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import Movement
from ledger.crediting.rules.settlement import Settlement
from ledger.events.fields import Kind as OptionKind
from ledger.store.view import LogView, once_a_view
from projections.general_ledger.accruals import PAYABLE, accrued_book, in_chart_order
from projections.general_ledger.double_entry import refuse_an_upgrade
from projections.general_ledger.entries import booked_entries, entry
from projections.general_ledger.provider_book import BANK, RECEIVABLE
from projections.general_ledger.roll_forward import FirstDay, Provider, in_period, period
from projections.general_ledger.transactions import (
    Account,
    Transaction,
    balances_of,
    changed_between,
)
from projections.report.as_of import LeavingOut
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade, TheMonth, ToDay
from projections.report.steps import Step, cited, usd
from projections.report.table import Table
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle

OTHER_RULES = "A change of rules"
OnlyAccount = Annotated[str | None, OptionKind("text"), "Only this account, such as Assets:Bank."]


def behind_entry(log: LogView, month: str) -> list[Transaction]:
    """Of an entry that is booked, as the ledger stood then, or else of its draft."""
    booked = booked_entries(log)
    now = (
        as_booked(log, month)
        if month in booked
        else accrued_book(log, month_end(month)).transactions
    )
    if not (last := max((label for label in booked if label < month), default=None)):
        return now
    return changed_between(as_booked(log, last), now)


@once_a_view
def as_booked(log: LogView, month: str) -> list[Transaction]:
    """All the transactions through a booked month, as they were known when it was booked."""
    return accrued_book(log.at(booked_entries(log)[month]), month_end(month)).transactions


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
        yield Step(OTHER_RULES, told, usd(rest))
    party, headings = account[1], [one for one, _ in in_chart_order((h, None) for h in booked)]
    told = "The sum of the steps above."
    if len(headings) > 1:
        parts = " and ".join(f"{usd(booked[heading])} to {heading}" for heading in headings)
        told += f" The party's balance changed sides, so it is booked as {parts}."
    name = " and ".join(headings) + (f" of {party}" if party else "")
    yield Step(f"{name}, for {month}", told, usd(booked.total()))


def explain_roll_forward(
    log: LogView,
    *,
    from_: FirstDay = None,
    to: ToDay = None,
    provider: Provider = False,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: Annotated[str | None, "The account's party. The provider's bank has none."] = None,
) -> Table[Step]:
    """Each movement between one account's opening and closing balances in a roll-forward."""
    first, market = period(log, from_, to, as_of)
    names, party = market.select(upgrade, party)
    if provider:
        refuse_an_upgrade(upgrade, Option("provider"))
        account = (RECEIVABLE, party) if party else (BANK, None)
        opening = balances_of(accrued_book(log, first - 1).transactions)[account]
        sides = (side for one in in_period(log, first, market.day) for side in one.sides())
        moves = [(transaction_step(side), side.cents) for side in sides if side.account == account]
        whose = f"{party} with the provider" if party else "the bank"
    elif upgrade and party:
        opening, moves = _on_upgrade(market, names, party, first)
        whose = f"{party} on {upgrade}"
    else:
        options = Option("upgrade"), Option("party"), Option("provider")
        raise LedgerError(Message("Say which account, with {} and {}, or with {}.", *options))
    closing = opening + sum(cents for _, cents in moves)
    steps = [
        Step("Opening", f"At the close of {date_of(first - 1)}.", usd(opening)),
        *(step for step, _ in moves),
        Step("Closing", "The sum of the steps above.", usd(closing)),
    ]
    title = f"The account of {whose}, from {date_of(first)} to {market.day_in_a_title}"
    return Table(Step, steps, title, notes=market.notes)


def _on_upgrade(
    market: Market, names: list[str], party: str, first: Day
) -> tuple[int, list[tuple[Step, int]]]:
    """The opening balance, and each movement. With no name, the party has no account there."""

    def read(settlement: Settlement) -> tuple[int, list[Movement]]:
        opening = settlement.totals().get(party, Totals()).balance
        return opening, journal_through(settlement, market.day).movements

    opening, movements = next(iter(settle(market, names, first - 1, read).values()), (0, []))
    moves = []
    for day, whose, kind, cents, other, position in movements:
        if whose == party:
            name = kind.replace("_", " ").capitalize()
            told = f"On {date_of(day)}{f', with {other}' if other else ''}."
            moves.append((Step(name, told, usd(cents), positions=cited([position])), cents))
    return opening, moves
