"""One upgrade's accounts, and the journal of what moves them.

A `Settlement` decides what falls due, and when. This is the part of it that decides nothing: it
opens accounts, books cash, and writes each movement down while a journal is open. With none open it
records nothing, which is how a replay runs.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from ledger.core.days import Day, Month, month_of
from ledger.crediting.rules.account import Account, Totals
from ledger.crediting.rules.journal import CountedAsDue, Journal, MonthDue, Movement
from ledger.crediting.rules.model import Payment
from ledger.interest.rules.rates import Rates

_NOTHING = Totals()


class Bookkeeper:
    """The accounts stand at the close of `day`. They earn interest through `ends`."""

    def __init__(self, day: Day, opening: Mapping[str, Totals], rates: Rates, ends: Day) -> None:
        self.day, self._rates, self._ends = day, rates, ends
        self.accounts = {party: Account(day, totals) for party, totals in opening.items()}
        self._journal: Journal | None = None
        self._months: list[MonthDue] | None = None
        self._interest_shown: dict[str, int] = {}

    def totals(self) -> dict[str, Totals]:
        return {party: account.totals() for party, account in self.accounts.items()}

    def open_journal(self) -> None:
        """Record everything that happens after the close of the present day."""
        self._journal = Journal()
        self._months = self._journal.months
        for party, account in self.accounts.items():
            account.stretches, account.earnings = [], []
            self._interest_shown[party] = account.interest

    def close_journal(self) -> Journal:
        journal = self._journal or Journal()
        self._show_interest()
        for party, account in self.accounts.items():
            journal.earnings[party], account.stretches = account.earnings, None
        self._journal = self._months = None
        return journal

    def take(self, payments: Iterable[Payment]) -> None:
        """Book cash in date order, none of it later than the present month (rule 6)."""
        accounts, journal = self.accounts, self._journal
        for day, payee, payer, cents, position in payments:
            account = accounts.get(payee) or self._account(payee)
            if account.day != day:
                account.reach(day)
            account.received += cents
            account.principal -= cents
            if account.principal <= 0:
                self._earn(account, day)
            if payer is not None:
                account = accounts.get(payer) or self._account(payer)
                if account.day != day:
                    account.reach(day)
                account.paid += cents
                account.principal += cents
                if account.principal <= 0:
                    self._earn(account, day)
            if journal is not None:
                self._record(Movement(day, payee, "credit_received", -cents, payer, position))
                if payer is not None:
                    self._record(Movement(day, payer, "credit_paid", cents, payee, position))

    def _account(self, party: str, opening: Totals = _NOTHING) -> Account:
        account = self.accounts.get(party)
        if account is None:
            account = self.accounts[party] = Account(self.day, opening)
            account.stretches = None if self._journal is None else []
        return account

    def _earn(self, account: Account, day: Day) -> None:
        account.earn(day, month_of(day), self._rates if day <= self._ends else None)

    def _show_interest(self) -> None:
        if self._journal is None:
            return
        for party, account in self.accounts.items():
            cents = account.interest - self._interest_shown.get(party, 0)
            self._record(Movement(self.day, party, "interest", cents))
            self._interest_shown[party] = account.interest

    def _record(self, movement: Movement) -> None:
        if self._journal is not None and movement.cents:
            self._journal.movements.append(movement)

    def _note_due(self, month: Month, **workings: Any) -> None:
        """Add to the journal's record of what fell due today."""
        if (months := self._months) is not None:
            if months and months[-1].due == self.day:
                months[-1] = months[-1]._replace(**workings)
            else:
                months.append(MonthDue(month, self.day, **workings))

    def _note_as_due(self, party: str, cents: int) -> None:
        if self._journal is not None and cents:
            counted = CountedAsDue(party, cents, self.accounts[party].due)
            self._journal.counted_as_due.append(counted)
