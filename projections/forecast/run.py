"""One upgrade's settlement, run on past the start with every credit paid.

With a lag of 20 days, what falls due on 31 March is paid on 20 April, and earns interest until
then. What should have been paid by the start is paid on the day after it.
"""

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import NamedTuple

from ledger.core.days import NEVER, Day, month_of, years_after
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.journal import MonthDue
from ledger.crediting.rules.model import Payment, Upgrade
from ledger.crediting.rules.settlement import Settlement
from projections.forecast.ahead import CashAhead, cash_ahead

# Interest on a late payment falls due in its turn, and is paid late too. This long is enough.
YEARS_TO_RUN_OFF = 30


class Cash(NamedTuple):
    """What one party gets and pays on one day, in cents."""

    day: Day
    receives: int = 0
    pays: int = 0
    roll_in: int = 0

    @property
    def net(self) -> int:
        return self.receives - self.pays + self.roll_in


class _FallenDue(NamedTuple):
    """All that had fallen due to each party and from it by some day, and when that is paid."""

    pay_day: Day
    to_party: dict[str, int]
    from_party: dict[str, int]


def last_posted_day(upgrade: Upgrade, start: Day) -> Day:
    """Later than this, only assumed advices and the interest on late payments can fall due."""
    stated = [credit.day for credit in upgrade.stated if not credit.is_assumed]
    if upgrade.ends < NEVER:
        return max([upgrade.ends, *stated])
    moved = [one.day for one in upgrade.payments] + [one.day for one in upgrade.assignments]
    term = [upgrade.end_date] if upgrade.is_advance else []
    return month_of(max(start + 1, *term, *moved, *stated)).stop - 1


class Run:
    """The settlement must stand no later than the close of `lag_days` before the start."""

    def __init__(self, settlement: Settlement, start: Day, lag_days: int) -> None:
        self.settlement, self.upgrade = settlement, settlement.upgrade
        settlement.keeps_checkpoints = False
        self.start, self._lag_days = start, lag_days
        self.at_start: dict[str, Totals] = {}
        self.keeps_cash_of: Callable[[str], bool] = lambda party: False
        self.cash: dict[str, list[Cash]] = defaultdict(list)
        # For a chart: how the balance of the party `followed` moves, by day, from nothing.
        self.followed: str | None = None
        self.moves: dict[Day, int] = {}
        self._balance_cents = 0
        self._day, self._due_day = start - lag_days - 1, start - lag_days
        self._last_posted_day = last_posted_day(self.upgrade, start)
        stated_days = {credit.day for credit in self.upgrade.stated}
        self._stated_days = sorted({*stated_days, self.upgrade.ends, NEVER})
        assumed = (credit for credit in self.upgrade.stated if credit.is_assumed)
        self._assumed_until = {one.payee: one.day for one in sorted(assumed, key=attrgetter("day"))}
        self._unpaid = deque[_FallenDue]()
        # A long-term firm customer's credits count as paid with no cash, so cash is kept apart.
        self._paid_cents = Counter[str]()
        self._received_ahead, self._paid_ahead = CashAhead(), CashAhead()

    def advance(self, through: Day = NEVER - 1) -> None:
        """To the close of a day, or of the day on which the last sum is paid if that is earlier."""
        while (day := self._next_stop()) <= through:
            self._close_day(day)
        if day < NEVER:
            self.settlement.advance(through)

    def months(self, first: Day, last: Day = NEVER - 1) -> Iterator[MonthDue]:
        """Advance, and give what falls due in each month from `first` through `last`."""
        self.advance(first - 1)
        while self._next_stop() < NEVER and self.settlement.day < last:
            through = min(last, years_after(self.settlement.day, 1))
            yield from self.settlement.due_through(through, self.advance)

    def _next_stop(self) -> Day:
        pay_day = self._unpaid[0].pay_day if self._unpaid else NEVER
        return min(pay_day, self._due_day, self.start if self._day < self.start else NEVER)

    def _close_day(self, day: Day) -> None:
        self.settlement.advance(day)
        if day <= self.start and self._lag_days:
            for paid_on, _, payer, cents, _ in self.settlement.inputs.payments:
                if payer and self._day < paid_on <= day:
                    self._paid_cents[payer] += cents
        self._day = day
        if day == self.start:
            self.at_start = self.settlement.totals()
            self._received_ahead, self._paid_ahead = cash_ahead(self.upgrade, day, self.at_start)
        if day == self._due_day:
            self._unpaid.append(self._fallen_due())
            self._due_day = self._next_due_day()
        while self._unpaid and self._unpaid[0].pay_day == day:
            self._pay(self._unpaid.popleft())
        if day >= self.start and self.followed in self.settlement.accounts:
            balance_cents = self.settlement.accounts[self.followed].totals().balance
            if balance_cents != self._balance_cents:
                self.moves[day] = balance_cents - self._balance_cents
            self._balance_cents = balance_cents

    def _next_due_day(self) -> Day:
        if self._day >= self._last_posted_day and not self._runs_on():
            return NEVER
        stated_day = self._stated_days[bisect_right(self._stated_days, self._day)]
        return min(month_of(self._day + 1).stop - 1, stated_day)

    def _runs_on(self) -> bool:
        """Whether an account that has no end date can still have something fall due."""
        day, upgrade = self._day, self.upgrade
        earns_late = self._lag_days and day < years_after(self._last_posted_day, YEARS_TO_RUN_OFF)
        for party, account in self.settlement.accounts.items() if upgrade.ends == NEVER else ():
            is_unpaid = account.due > account.received
            if upgrade.is_advance and earns_late and is_unpaid:
                return True
            will_have_room = account.room() or (is_unpaid and self._lag_days)
            if will_have_room and day < self._assumed_until.get(party, 0):
                return True
        return False

    def _fallen_due(self) -> _FallenDue:
        accounts, paid_cents = self.settlement.accounts.items(), self._paid_cents
        return _FallenDue(
            max(self.start + 1, self._day + self._lag_days),
            {
                party: one.due
                for party, one in accounts
                if one.due != one.received or party in self._received_ahead
            },
            {
                party: one.billed - one.paid + paid_cents[party]
                for party, one in accounts
                if one.billed != one.paid or party in self._paid_ahead
            },
        )

    def _pay(self, due: _FallenDue) -> None:
        day, accounts = self._day, self.settlement.accounts
        payments: list[Payment] = []
        for party in due.to_party | due.from_party:
            account, receives, pays = accounts[party], 0, 0
            if party in due.to_party:
                then, now = due.to_party[party] - account.received, account.due - account.received
                receives = self._received_ahead.cents_to_move(party, then, now)
            if party in due.from_party:
                then = due.from_party[party] - self._paid_cents[party]
                pays = self._paid_ahead.cents_to_move(party, then, account.billed - account.paid)
            # A balance does not depend on who is at the other end. A payment needs a payee, so
            # the party pays itself, and what it receives is then made up to the right sum.
            if pays:
                self._paid_cents[party] += pays
                payments.append((day, party, party, pays, 0))
            if receives or pays:
                payments.append((day, party, None, receives - pays, 0))
                if self.keeps_cash_of(party):
                    self.cash[party].append(Cash(day, receives, pays))
        self.settlement.take(payments)
