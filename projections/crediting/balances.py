"""What each party has yet to recover on each upgrade."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import NEVER, Day, date_of, date_unless_never
from ledger.core.money import dollars, split
from ledger.crediting.aggregates.stated import is_own_books
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.assignments import holders
from ledger.crediting.rules.funding import funding_shares
from ledger.crediting.rules.model import Upgrade
from ledger.crediting.rules.recovery_limit import status
from ledger.crediting.rules.repayment import not_repayable
from ledger.crediting.rules.settlement import Settlement
from ledger.store.view import LogView
from projections.crediting.selection import AccountNote
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

_Rare = Annotated[Decimal, Column(total=True, optional=True)]
_BROUGHT_FORWARD = (
    "Where the old books gave no sum to date, credits and interest count from the cut-over on {}. "
    "What is brought forward then makes up the balance."
)
Owner = Annotated[str | None, Column(hidden=True, absent="No owner is named")]


class Balance(NamedTuple):
    """Each row is one party's account on one upgrade.

    Fields:
        funded: The party has funded this much: a sponsor's payments, or a founding customer's
            monthly charges.
        interest: The balance has earned this much interest.
        balance: The party has this much left to recover. It is funded + credits paid + interest −
            credits received − rolled in − written off.
        status: The account is `fully_compensated`, or else has its upgrade's status, such as
            `not_in_service`, `crediting`, `service_life_ended`, `rolled_in` or `abandoned`.
        ends: Crediting ends on this day. It is blank for advised credits with no service life.
        brought_forward: After a cut-over, the balance also has this much, for which the old books
            gave no sum to date.
    """

    upgrade: str
    party: str
    funded: Dollars
    credits_paid: Dollars
    credits_received: Dollars
    interest: Dollars
    rolled_in: _Rare
    written_off: _Rare
    balance: Annotated[Decimal, Column(total=True, starts_block=True)]
    receivable: Dollars
    payable: Dollars
    status: str
    ends: dt.date | None
    # The part of `rolled_in` that is invoiced and unpaid, which only the subledger can tell.
    roll_in_unpaid: Annotated[Decimal, Column("Roll-in unpaid", total=True, optional=True)] = (
        dollars(0)
    )
    owner: Owner = None
    brought_forward: _Rare = dollars(0)


def balance_row(upgrade: Upgrade, party: str, totals: Totals, day: Day) -> Balance:
    return Balance(
        upgrade=upgrade.name,
        party=party,
        funded=dollars(totals.funded),
        credits_paid=dollars(totals.paid),
        credits_received=dollars(totals.received),
        interest=dollars(totals.interest),
        rolled_in=dollars(totals.rolled_in),
        written_off=dollars(totals.written_off),
        balance=dollars(totals.balance),
        receivable=dollars(totals.receivable),
        payable=dollars(totals.payable),
        brought_forward=dollars(totals.brought_forward),
        status=status(upgrade, day, totals),
        ends=date_unless_never(upgrade.end_date),
        owner=upgrade.owner,
    )


def accounts(
    market: Market, upgrades: Sequence[str], party: str | None = None
) -> Iterator[tuple[Upgrade, str, Totals]]:
    """Every funder's account, and every other with a figure in it, on the market's day."""
    upgrades = upgrades if market.day >= market.cutover else []
    for name, totals in settle(market, upgrades, market.day, Settlement.totals).items():
        upgrade = market.upgrades[name]
        for whose, account in holders_of(upgrade, totals, market.day, party):
            yield upgrade, whose, account


def holders_of(
    upgrade: Upgrade, totals: dict[str, Totals], day: Day, party: str | None
) -> Iterator[tuple[str, Totals]]:
    """The accounts that `accounts` lists on one upgrade, funders first."""
    funders = funding_shares(upgrade, day, day)
    used = {whose for whose, account in totals.items() if any(account)}
    for whose in sorted(used | funders.keys(), key=lambda name: (name not in funders, name)):
        if party in (None, whose):
            yield whose, totals.get(whose, Totals())


def not_repayable_notes(upgrade: Upgrade, party: str | None) -> Iterator[str]:
    beyond = Counter[str]()
    for change in not_repayable(upgrade):
        held = holders(upgrade.assignments, change.sponsor, change.day, NEVER)
        beyond.update(split(change.cents, held))
    for funder, cents in sorted(beyond.items()):
        if cents and party in (None, funder):
            note = AccountNote(
                f"Not repayable to {funder} on {upgrade.name}: {dollars(cents):,}. It is left out "
                "of what is funded, and earns nothing."
            )
            note.upgrade, note.party = upgrade.name, funder
            yield note


def balances(
    log: LogView, *, as_of: AsOf = None, upgrade: OnlyUpgrade = None, party: OnlyParty = None
) -> Table[Balance]:
    """Each account's unpaid balance with interest, and its credits due and unpaid."""
    market = Market(log, as_of)
    names, party = market.select(upgrade, party)
    found = accounts(market, names, party)
    notes = [note for name in names for note in not_repayable_notes(market.upgrades[name], party)]
    rows = [balance_row(*account, market.day) for account in found]
    if any(row.brought_forward for row in rows):
        notes.append(_BROUGHT_FORWARD.format(date_of(market.cutover)))
    title, group_by = f"Balances as of {market.day_in_a_title}", "upgrade"
    if _is_a_portfolio(market, names):
        rows.sort(key=lambda row: (row.owner is None, row.owner))
        group_by = "owner"
    return Table(Balance, rows, title, group_by=group_by, notes=[*notes, *market.notes])


def _is_a_portfolio(market: Market, names: Sequence[str]) -> bool:
    """A sponsor's own books, or the advances to several utilities, have a subtotal for each."""
    upgrades = [market.upgrades[name] for name in names]
    owners = {upgrade.owner for upgrade in upgrades} - {None}
    if is_own_books(market.log):
        return bool(owners)
    return len(owners) > 1 and all(upgrade.repayment for upgrade in upgrades)
