"""Noting balances as a settlement advances, for a chart of them over time."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ledger.core.days import ALWAYS, Day, date_of, month_of, months
from ledger.core.money import dollars
from ledger.crediting.rules.journal import Journal
from ledger.crediting.rules.model import Upgrade
from ledger.crediting.rules.settlement import Settlement

Point = tuple[dt.date, Decimal]


class Past(NamedTuple):
    """An account's change in cents up to each of the `days` noted, and the days it can jump."""

    days: list[Day]
    changes: list[int]
    steps: set[Day]

    def after(self, closes: Mapping[Day, int], since: Day) -> "Past":
        """With the balances on earlier days, for an account that was first noted on `since`."""
        days, balances = sorted(closes), [0, *(closes[day] for day in sorted(closes))]
        changes = [now - was for was, now in pairwise([*balances, 0])]
        moved = [(day, cents) for day, cents in zip([*days, since], changes, strict=True) if cents]
        days, changes = [day for day, _ in moved], [cents for _, cents in moved]
        return Past(days + self.days, changes + self.changes, self.steps)


class BalanceTrace:
    """Advances a settlement, and notes the balances on every day that a chart can need.

    No day before `since` is noted.
    """

    def __init__(
        self,
        settlement: Settlement,
        only: str | None,
        steps: set[Day],
        since: Day = ALWAYS,
    ) -> None:
        self.settlement = settlement
        self._only = only
        self._steps, self._since = steps, since
        self._days: dict[str, list[Day]] = defaultdict(list)
        self._changes: dict[str, list[int]] = defaultdict(list)
        self._balances: Counter[str] = Counter()
        self._jumps = jump_days([settlement.upgrade])
        if settlement.day == since:
            self._read(since)

    def advance(self, through: Day) -> None:
        settlement = self.settlement
        for day in sorted({*_month_ends(settlement.day + 1, through), *self._steps, through}):
            if settlement.day < day <= through and day >= self._since:
                self._read(day)
        settlement.advance(through)

    def journal_through(self, day: Day) -> Journal:
        self.settlement.open_journal()
        self.advance(day)
        return self.settlement.close_journal()

    def past(self, party: str) -> Past:
        return Past(self._days[party], self._changes[party], self._jumps)

    def _read(self, day: Day) -> None:
        self.settlement.advance(day)
        for party, account in self.settlement.accounts.items():
            if self._only in (None, party) and (
                change := account.totals().balance - self._balances[party]
            ):
                self._days[party].append(day)
                self._changes[party].append(change)
                self._balances[party] += change


def jump_days(upgrades: Iterable[Upgrade]) -> set[Day]:
    """Each day on which a balance can jump, and the day before."""
    days = {
        day
        for upgrade in upgrades
        for day in (
            upgrade.ends,
            *(payment.day for payment in upgrade.payments),
            *(assignment.day for assignment in upgrade.assignments),
        )
    }
    return days | {day - 1 for day in days}


def _month_ends(first: Day, last: Day) -> set[Day]:
    return {month.stop - 1 for month in months(first, last + 1)}


def summed_points(accounts: Iterable[Past], last: Day, since: Day = ALWAYS) -> list[Point]:
    """Only a party's own upgrades choose its days, so the points show nothing of the others.

    Before `since`, there is a point only at each quarter's close.
    """
    changes: dict[Day, int] = defaultdict(int)
    days = {last}
    for past in accounts:
        if past.changes:
            for day, cents in zip(past.days, past.changes, strict=True):
                changes[day] += cents
            days |= past.steps
    if not changes:
        return []
    first = min(changes)
    days |= _month_ends(month_of(first).first - 1, last)
    if first <= since:
        days = {day for day in days if day >= since}
        days |= {d for d in _month_ends(first - 92, since) if month_of(d).closes_quarter}
    start = max(day for day in days if day < first)
    points, cents = [], 0
    for day in sorted(days | changes.keys()):
        cents += changes[day]
        if day in days and start <= day <= last:
            points.append((date_of(day), dollars(cents)))
    return points
