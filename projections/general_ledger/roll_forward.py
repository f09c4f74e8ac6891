"""A roll-forward: each account's opening balance, its movements by kind, and its closing balance.

Movements carry their signs, so every row adds up from left to right:

    opening      funded   interest   credits received   closing
    6,000,000  + 0      + 108,000  + (−30,000)        = 6,078,000

Each end is the figure of `balances` for that day, or for the provider's accounts that of the
accrued trial balance.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.money import dollars
from ledger.core.wording import Option
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.settlement import Settlement
from ledger.store.view import LogView
from projections.crediting.balances import holders_of
from projections.general_ledger.accruals import PAYABLE, accrued_book, in_chart_order
from projections.general_ledger.double_entry import refuse_an_upgrade
from projections.general_ledger.provider_book import BANK, RECEIVABLE
from projections.general_ledger.transactions import (
    Account,
    Kind,
    Transaction,
    balances_of,
    changed_between,
)
from projections.report.names import party_named
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade, ToDay, check_order
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

FirstDay = Annotated[dt.date | None, "The first day. Default: 1 January of the last day's year."]
Provider = Annotated[bool, "The provider's receivables, payables and bank, in place of upgrades."]
_Rare = Annotated[Decimal, Column(total=True, optional=True)]


class RolledAccount(NamedTuple):
    """Each row is one party's account on one upgrade. What lowers the balance is negative.

    Fields:
        opening: The party had this much to recover at the close of the day before the period.
        brought_forward: A cut-over in the period brought this balance from the old books.
        funded: Its payments, founding charges and assignments in the period come to this much.
        credits_paid: It paid this much in credits to others.
        interest: Its balance earned this much interest.
        credits_received: It received this much in credits.
        rolled_in: A roll-in closed this much of its balance.
        written_off: This much was left unrecovered when crediting ended.
        closing: It had this much to recover at the close of the period.
    """

    upgrade: str
    party: str
    opening: Dollars
    brought_forward: _Rare
    funded: Dollars
    credits_paid: Dollars
    interest: Dollars
    credits_received: Dollars
    rolled_in: _Rare
    written_off: _Rare
    closing: Dollars


class RolledProviderAccount(NamedTuple):
    """With `--provider`, each row is a party's receivable or payable, or the bank. A debit is
    positive, so a payable is negative.

    Fields:
        account: This names the account.
        party: The receivable or the payable is this party's.
        opening: The account had this balance at the close of the day before the period.
        brought_forward: A cut-over in the period brought this much from the old books.
        invoiced: The invoices and credit notes that are dated in the period come to this much.
        accrued: What is due and has no invoice rose by this much.
        received: Receipts moved the account by this much.
        paid_out: Sums that the provider sent moved it by this much.
        returned: Payments that the bank gave back moved it by this much.
        paid_directly: Credits that were paid outside a payout moved it by this much.
        other: The bank's other lines, such as fees and unexplained ones, come to this much.
        reclassified: This much moved between the party's receivable and its payable.
        closing: The account had this balance at the close of the period.
    """

    account: str
    party: str | None
    opening: Dollars
    brought_forward: _Rare
    invoiced: Dollars
    accrued: _Rare
    received: Dollars
    paid_out: Dollars
    returned: _Rare
    paid_directly: _Rare
    other: _Rare
    reclassified: _Rare
    closing: Dollars


def roll_forward(
    log: LogView,
    *,
    from_: FirstDay = None,
    to: ToDay = None,
    provider: Provider = False,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[RolledAccount] | Table[RolledProviderAccount]:
    """Each account's opening balance, its movements in a period by kind, and its closing one."""
    first, market = period(log, from_, to, as_of)
    days = f"from {date_of(first)} to {market.day_in_a_title}"
    if not provider:
        rows = _on_upgrades(market, first, *market.select(upgrade, party))
        title = f"Roll-forward {days}"
        return Table(RolledAccount, rows, title, group_by="upgrade", notes=market.notes)
    refuse_an_upgrade(upgrade, Option("provider"))
    party = party and party_named(log, party)
    return Table(
        RolledProviderAccount,
        (row for row in _of_provider(log, first, market.day) if party in (None, row.party)),
        f"Roll-forward of the provider's accounts {days}",
        group_by="account",
        notes=[*market.notes, "A debit is positive, so a payable is negative."],
        warnings=accrued_book(log, market.day).warnings,
    )


def period(
    log: LogView, from_: dt.date | None, to: dt.date | None, as_of: dt.date | None
) -> tuple[Day, Market]:
    """Its first day, and the market on its last."""
    market = Market(log, min(filter(None, (to, as_of)), default=None))
    first = (from_ or date_of(market.day).replace(month=1, day=1)).toordinal()
    check_order(first, market.day)
    return first, market


def in_period(log: LogView, first: Day, last: Day) -> list[Transaction]:
    """An accrual that is invoiced in the period is taken back in it."""
    was, now = (accrued_book(log, day).transactions for day in (first - 1, last))
    return changed_between(was, now)


def _on_upgrades(
    market: Market, first: Day, upgrades: list[str], party: str | None
) -> Iterator[RolledAccount]:
    def both_ends(settlement: Settlement) -> tuple[dict[str, Totals], dict[str, Totals]]:
        settlement.advance(min(market.cutover, market.day))
        opening = settlement.totals()
        settlement.advance(market.day)
        return opening, settlement.totals()

    upgrades = upgrades if market.day >= market.cutover else []
    for name, (opening, closing) in settle(market, upgrades, first - 1, both_ends).items():
        listed = dict(holders_of(market.upgrades[name], closing, market.day, None))
        # A funder that has assigned everything can have an opening balance, and nothing else.
        listed |= {whose: closing[whose] for whose, was in opening.items() if was.balance}
        for whose, now in listed.items():
            was = opening.get(whose, Totals())
            rose = Totals._make(new - old for new, old in zip(now, was, strict=True))
            rises = rose.funded, rose.paid, rose.interest
            falls = -rose.received, -rose.rolled_in, -rose.written_off
            if party in (None, whose):
                starts = (0, was.balance) if first <= market.cutover else (was.balance, 0)
                figures = *starts, *rises, *falls, now.balance
                yield RolledAccount(name, whose, *map(dollars, figures))


def _of_provider(log: LogView, first: Day, last: Day) -> list[RolledProviderAccount]:
    opening = balances_of(accrued_book(log, first - 1).transactions)
    moved = defaultdict[Account, Counter[str]](Counter)
    for side in (side for one in in_period(log, first, last) for side in one.sides()):
        moved[side.account][side.kind] += side.cents
    rows: dict[Account, Counter[str]] = {}
    for account in {*opening, *moved}:
        heading, party = account
        was, movements = opening[account], moved[account]
        if heading == BANK:
            rows[account] = Counter(opening=was, **movements)
        elif heading == RECEIVABLE and (was or any(movements.values())):
            rows |= _by_side(party, was, movements)
    return [_provider_row(account, rows[account]) for account in in_chart_order(rows)]


def _provider_row(account: Account, cents: Counter[str]) -> RolledProviderAccount:
    figures = {column: dollars(cents[column]) for column in ("opening", *Kind, "reclassified")}
    heading, party = account
    return RolledProviderAccount(heading, party, **figures, closing=dollars(cents.total()))


def _by_side(
    party: str | None, opening: int, movements: Counter[str]
) -> dict[Account, Counter[str]]:
    """A party's movements stand on the side where it opened, or else where it was billed.

    If it closes on the other side, that balance is reclassified to a second row.
    """
    closing = opening + movements.total()
    billed = movements[Kind.BROUGHT_FORWARD] + movements[Kind.INVOICED] + movements[Kind.ACCRUED]
    own, closes = (
        PAYABLE if cents < 0 else RECEIVABLE for cents in (opening or billed or closing, closing)
    )
    rows: dict[Account, Counter[str]] = {(own, party): Counter(opening=opening, **movements)}
    if closing and closes != own:
        rows[own, party]["reclassified"] = -closing
        rows[closes, party] = Counter(reclassified=closing)
    return rows
