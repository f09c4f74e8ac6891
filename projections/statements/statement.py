"""One party's statement: opening balance, every movement and closing balance."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, Day, date_of
from ledger.core.money import dollars, to_cents
from ledger.crediting.rules.account import Earning, Totals
from ledger.crediting.rules.journal import Journal, Movement
from ledger.crediting.rules.settlement import Settlement
from ledger.interest.rules.rates import CONVENTIONS
from ledger.invoicing.aggregates import issuer_in
from ledger.store.view import LogView
from ledger.subledger.events.close import Details
from ledger.subledger.issued import closed_months
from projections.corrections.notices import Period, notices
from projections.crediting.account_ends import account_end
from projections.crediting.balances import Balance, balance_row
from projections.crediting.selection import owners_that_pay
from projections.report.options import AsOf, FromDay, OnlyUpgrade, ToDay, check_order
from projections.report.table import Column, Table
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle
from projections.statements.remarks import remarks
from projections.subledger.unpaid import Unpaid, unpaid_credits

Whose = Annotated[str, "The sponsor or customer."]
# Summed over its upgrades: the history that a text statement will settle to name who owes it,
# while no month is closed.
_MOST_DAYS_FOR_UNPAID = 50 * 365


class StatementLine(NamedTuple):
    """Each row is one movement, or an opening or closing balance.

    Fields:
        upgrade: The row is for this upgrade. It is blank for the totals of all upgrades.
        date: The row is dated this day.
        kind: This names the movement, or is `opening_balance` or `closing_balance`.
        counterparty: This other party paid or was paid.
        amount: The balance moved by this much. It is positive when the party is owed more.
        balance: The party then had this much left to recover.
        position: The event behind the movement has this position in the log.
    """

    upgrade: Annotated[str | None, Column(absent="All upgrades")]
    date: dt.date
    kind: Annotated[str, Column("Movement")]
    counterparty: str | None
    amount: Decimal | None
    balance: Decimal
    position: Annotated[int | None, Column("Event")]


class AccountStatement(NamedTuple):
    opening: Balance
    closing: Balance
    movements: list[StatementLine]
    earnings: list[Earning]
    # How it ended, if that was in the period.
    ended: str | None = None


class Walked(NamedTuple):
    party: str
    statement: AccountStatement
    movements: list[Movement]
    closing: Totals


class Statement(NamedTuple):
    """`remarks` are for the party. `unpaid` is None where it was not worked out."""

    party: str
    first: dt.date
    last: dt.date
    accounts: list[AccountStatement]
    convention: str
    position: int
    hash: str
    notes: list[str]
    issuer: Details | None = None
    remarks: Sequence[str] = ()
    unpaid: list[Unpaid] | None = None
    # By upgrade, where its owner pays the credits.
    owners_that_pay: Mapping[str, str] = {}

    @property
    def opening_balance(self) -> Decimal:
        return sum((account.opening.balance for account in self.accounts), dollars(0))

    @property
    def closing_balance(self) -> Decimal:
        return sum((account.closing.balance for account in self.accounts), dollars(0))

    def lines(self) -> Iterator[StatementLine]:
        for opening, closing, movements, *_ in self.accounts:
            yield _marker(opening.upgrade, self.first, "opening_balance", opening.balance)
            yield from movements
            yield _marker(closing.upgrade, self.last, "closing_balance", closing.balance)
        yield _marker(None, self.first, "opening_balance", self.opening_balance)
        yield _marker(None, self.last, "closing_balance", self.closing_balance)


def statement(
    log: LogView,
    *,
    party: Whose,
    from_: FromDay = None,
    to: ToDay = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
) -> Statement:
    market = period_market(log, from_, to, as_of)
    made = _from_checkpoints(market, party, from_, upgrade)
    names, _ = market.select(upgrade, party)
    history_days = sum(market.day - market.upgrades[name].live_from for name in names)
    if history_days > _MOST_DAYS_FOR_UNPAID and not closed_months(log):
        return made
    return made._replace(unpaid=unpaid_credits(market, names, made.party))


def _from_checkpoints(
    market: Market, party: str, from_: dt.date | None, upgrade: str | None
) -> Statement:
    first = from_.toordinal() if from_ else ALWAYS
    names, spelt = market.select(upgrade, party)
    party = spelt or party

    def finish(settlement: Settlement) -> list[AccountStatement]:
        walked = walk(settlement, party, first, market.day, partial(journal_through, settlement))
        return [account.statement for account in walked]

    accounts = [one for found in settle(market, names, first - 1, finish).values() for one in found]
    return whole_statement(market, party, accounts, from_, upgrade)


def period_market(
    log: LogView, from_: dt.date | None, to: dt.date | None, as_of: dt.date | None
) -> Market:
    """The market on the period's last day."""
    market = Market(log, min(filter(None, (to, as_of)), default=None))
    check_order(from_.toordinal() if from_ else ALWAYS, market.day)
    return market


def walk(
    settlement: Settlement,
    only: str | None,
    first: Day,
    last: Day,
    advance: Callable[[Day], Journal],
    also: Collection[str] = (),
) -> Iterator[Walked]:
    """Take a settlement, which stands at the period's opening, through it by `advance`.

    An account with nothing in it is left out, unless its party is in `also`.
    """
    upgrade, openings = settlement.upgrade, settlement.totals()
    journal = advance(last)
    closings = settlement.totals()
    movements: dict[str, list[Movement]] = defaultdict(list)
    for movement in journal.movements:
        movements[movement.party].append(movement)
    for party in {*closings, *also} if only is None else [only]:
        opening, closing = openings.get(party, Totals()), closings.get(party, Totals())
        if any(opening) or any(closing) or movements[party] or party in also:
            end = account_end(upgrade, party, closing, last)
            made = AccountStatement(
                balance_row(upgrade, party, opening, first - 1),
                balance_row(upgrade, party, closing, last),
                list(_running(upgrade.name, opening.balance, movements[party])),
                journal.earnings.get(party, []),
                end.text if end and end.day >= first else None,
            )
            yield Walked(party, made, movements[party], closing)


def whole_statement(
    market: Market,
    party: str,
    accounts: list[AccountStatement],
    from_: dt.date | None,
    upgrade: str | None,
) -> Statement:
    log, last = market.log, date_of(market.day)
    start = from_ or min((a.movements[0].date for a in accounts if a.movements), default=last)
    convention = _convention(market, start.toordinal())
    made = Statement(party, start, last, accounts, convention, log.position, log.hash, market.notes)
    # What was sent is the balance over all upgrades.
    opening = None if upgrade else (start.toordinal() - 1, to_cents(made.opening_balance))
    names = [account.closing.upgrade for account in accounts]
    period = Period(from_.toordinal() if from_ else ALWAYS, market.day, market.day, log.position)
    told = [account.ended for account in accounts if account.ended]
    told += [*remarks(market, party, names, opening), *notices(log, party, period, upgrade)]
    owners = owners_that_pay(market.upgrades[name] for name in names)
    return made._replace(issuer=issuer_in(log), remarks=told, owners_that_pay=owners)


def statement_lines(
    log: LogView,
    *,
    party: Whose,
    from_: FromDay = None,
    to: ToDay = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
) -> Table[StatementLine]:
    """A party's opening balance, movements and closing balance, by upgrade and in total."""
    return as_table(_from_checkpoints(period_market(log, from_, to, as_of), party, from_, upgrade))


def as_table(made: Statement) -> Table[StatementLine]:
    title = f"Statement for {made.party}, {made.first} to {made.last}"
    notes = [*made.remarks, *made.notes]
    return Table(StatementLine, made.lines(), title, group_by="upgrade", notes=notes)


def _marker(upgrade: str | None, date: dt.date, kind: str, balance: Decimal) -> StatementLine:
    return StatementLine(upgrade, date, kind, None, None, balance, None)


def _running(upgrade: str, cents: int, movements: list[Movement]) -> Iterator[StatementLine]:
    for day, _, kind, change, counterparty, position in movements:
        cents += change
        amounts = dollars(change), dollars(cents)
        yield StatementLine(upgrade, date_of(day), kind, counterparty, *amounts, position)


def _convention(market: Market, first: Day) -> str:
    told = CONVENTIONS[market.rates.convention_on(first)]
    for since, name in market.rates.conventions:
        if first < since <= market.day:
            told += f"; from {date_of(since)}, {CONVENTIONS[name]}"
    return told
