"""The movements as double entry. A party's account is a debit balance while it is owed money."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Annotated, NamedTuple

from ledger.core.days import Day, date_of
from ledger.core.errors import LedgerError
from ledger.core.money import dollars
from ledger.core.progress import tracked
from ledger.core.wording import Message, Option
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import Journal, Movement
from ledger.crediting.rules.settlement import Settlement
from ledger.store.view import LogView
from projections.general_ledger.accruals import accrued_book
from projections.general_ledger.provider_book import OPENING_BALANCES, ProviderBook
from projections.general_ledger.transactions import Account, Book, Transaction
from projections.report.options import AsOf, OnlyUpgrade
from projections.report.table import Column, Table
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle

__all__ = ["Book", "books", "journals", "trial_balance"]

RECOVERABLE = "Assets:Recoverable"
FUNDING = "Equity:Funding"
POINT_TO_POINT = "Equity:PointToPointCredits"
REPAID = "Equity:AdvanceRepayments"
ADJUSTED = "Equity:ProviderAdjustments"
ROLLED_IN = "Equity:RolledIn"
INTEREST = "Income:Interest"
WRITTEN_OFF = "Expenses:WrittenOff"

# Each kind of movement that has one party: how it is described, and its other side.
_ONE_PARTY = {
    "brought_forward": ("Brought forward", OPENING_BALANCES),
    "sponsor_payment": ("Sponsor payment", FUNDING),
    "not_repayable": ("Not repayable", FUNDING),
    "founding_charge": ("Founding charge", FUNDING),
    "credit_received": ("Point-to-point credit paid", POINT_TO_POINT),
    "interest": ("Interest", INTEREST),
    "rolled_in": ("Roll-in payment", ROLLED_IN),
    "written_off": ("Write-off", WRITTEN_OFF),
}


class UpgradeBook:
    """One upgrade's accounts. Under RECOVERABLE, each party has its own."""

    def __init__(self, market: Market, upgrade: str) -> None:
        self.upgrade, self._market = upgrade, market
        self.day = market.day
        # A single upgrade is settled in this process, so the settlement itself can come back.
        self._settlement: Settlement = settle(market, [upgrade], 0, lambda start: start)[upgrade]

    def transactions(self) -> Iterator[Transaction]:
        advance = self._settlement.upgrade.repayment is not None
        adjusted = _adjustments_paid(self._market, self.upgrade)
        for journal in journals(self._settlement, self.day):
            for one in filter(None, (_transaction(one, advance) for one in journal.movements)):
                yield from _adjustment_apart(one, adjusted)

    def closing(self) -> dict[Account, int]:
        return _with_adjustments(self._market, self.upgrade, _closing(self._settlement))


def books(market: Market, upgrade: str | None) -> Iterator[Book]:
    names, _ = market.select(upgrade, None)
    provider = [ProviderBook(market.log, market.day)] if upgrade is None else []
    return chain((UpgradeBook(market, name) for name in tracked("Writing", names)), provider)


def journals(settlement: Settlement, day: Day) -> Iterator[Journal]:
    """A year at a time, so that a long history is never held whole."""
    while settlement.day < day:
        year_end = dt.date(date_of(settlement.day + 1).year, 12, 31).toordinal()
        yield journal_through(settlement, min(day, year_end))
        settlement.checkpoints.clear()


def _closing(settlement: Settlement) -> dict[Account, int]:
    """From the running totals and not the movements, so that each is a check on the other."""
    accounts, advance = settlement.totals(), settlement.upgrade.repayment is not None
    used = {party: totals for party, totals in sorted(accounts.items()) if any(totals)}
    opened = settlement.totals_brought_forward().values()
    # The sums to date from before a cut-over are all in the opening account.
    every = [*used.values(), *(Totals._make(-cents for cents in totals) for totals in opened)]
    others = {
        OPENING_BALANCES: -sum(totals.balance for totals in opened),
        FUNDING: -sum(totals.funded for totals in every),
        REPAID if advance else POINT_TO_POINT: sum(
            totals.received - totals.paid for totals in every
        ),
        ROLLED_IN: sum(totals.rolled_in for totals in every),
        INTEREST: -sum(totals.interest for totals in every),
        WRITTEN_OFF: sum(totals.written_off for totals in every),
    }
    found: dict[Account, int] = {(RECOVERABLE, party): t.balance for party, t in used.items()}
    return found | {(heading, None): cents for heading, cents in others.items() if cents}


def _adjustments_paid(market: Market, upgrade: str) -> Counter[tuple[int | None, str | None]]:
    """By a payment's position and payee. The provider's cash pays its adjustments first."""
    stated = market.upgrades[upgrade].providers_adjustments
    owed = [one for one in stated if one.day > market.cutover]
    paid, parts = Counter[str](), Counter[tuple[int | None, str | None]]()
    for day, payee, payer, cents, position in market.payments(upgrade, owed[0].day) if owed else ():
        if payer is None:
            due = sum(one.cents for one in owed if one.payee == payee and one.day <= day)
            least, most = sorted((0, cents))
            # A sum that comes back is an adjustment's too, as far as those were paid.
            wanted = due - paid[payee] if cents > 0 else min(0, due) - paid[payee]
            parts[position, payee] += (part := max(least, min(wanted, most)))
            paid[payee] += part
    return parts


def _adjustment_apart(
    one: Transaction, adjusted: Counter[tuple[int | None, str | None]]
) -> Iterator[Transaction]:
    day, _, position, own, other, cents = one[:6]
    part = -adjusted.pop((position, own[1]), 0) if other == (POINT_TO_POINT, None) else 0
    if part:
        yield Transaction(day, "Credit paid by the provider", position, own, (ADJUSTED, None), part)
    if not part or cents != part:
        yield one._replace(cents=cents - part)


def _with_adjustments(
    market: Market, upgrade: str, closing: dict[Account, int]
) -> dict[Account, int]:
    if cents := _adjustments_paid(market, upgrade).total():
        if rest := closing.pop((POINT_TO_POINT, None), 0) - cents:
            closing[POINT_TO_POINT, None] = rest
        closing[ADJUSTED, None] = cents
    return closing


def _transaction(movement: Movement, advance: bool) -> Transaction | None:
    """A movement between two parties is recorded for each. Only one of the pair is kept."""
    day, party, kind, cents, counterparty, position = movement
    other: Account = RECOVERABLE, counterparty
    if movement.is_firm_credit:
        description, other = "Point-to-point credit counted as paid", (POINT_TO_POINT, None)
    elif kind == "credit_paid":
        description = "Network credit paid"
    elif kind == "assignment" and cents > 0:
        description = "Credits assigned"
    elif kind == "assignment" or (kind == "credit_received" and counterparty is not None):
        return None
    elif kind == "credit_received" and advance:
        description, other = "Advance repaid", (REPAID, None)
    else:
        description, heading = _ONE_PARTY[kind]
        other = heading, None
    return Transaction(day, description, position, (RECOVERABLE, party), other, cents)


class TrialBalance(NamedTuple):
    """Each row is one account of the double-entry view.

    Fields:
        upgrade: The account is for this upgrade. It is blank for the provider's invoices and cash.
        account: This names the account.
        party: The account is this party's, if it is anyone's.
        debit: The account has this debit balance.
        credit: The account has this credit balance.
    """

    upgrade: Annotated[str | None, Column(absent="The provider’s invoices and cash")]
    account: str
    party: str | None
    debit: Annotated[Decimal, Column(total=True)]
    credit: Annotated[Decimal, Column(total=True)]


def trial_balance(
    log: LogView,
    *,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    accrued: Annotated[bool, "Only the provider's accounts, with all that is due."] = False,
) -> Table[TrialBalance]:
    """Every account of the double-entry view with its debit or credit, for a general ledger."""
    market = Market(log, as_of)
    closings, warnings = dict[str | None, dict[Account, int]](), list[str]()
    if accrued:
        refuse_an_upgrade(upgrade, Option("accrued"))
        book = accrued_book(log, market.day)
        closings[None], warnings = book.balances(), book.warnings
    else:
        settled = settle(market, market.select(upgrade, None)[0], market.day, _closing)
        closings = {name: _with_adjustments(market, name, own) for name, own in settled.items()}
        if upgrade is None:
            closings[None] = ProviderBook(log, market.day).closing()
    rows = (
        TrialBalance(name, *account, dollars(max(cents, 0)), dollars(max(-cents, 0)))
        for name, closing in closings.items()
        for account, cents in closing.items()
    )
    title = f"{'Accrued trial' if accrued else 'Trial'} balance as of {market.day_in_a_title}"
    return Table(
        TrialBalance, rows, title, group_by="upgrade", notes=market.notes, warnings=warnings
    )


def refuse_an_upgrade(upgrade: str | None, option: Option) -> None:
    if upgrade is not None:
        told = "The provider's accounts belong to no upgrade. Give either {} or {}."
        raise LedgerError(Message(told, option, Option("upgrade")))
