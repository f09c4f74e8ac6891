"""The lines of one *flow*: what one payer owes one payee on one upgrade or charge, by month.

Alder is invoiced 30,000 a month, and pays Mesa 40,000 directly. The oldest month is paid first.

>>> lines = OpenLines()
>>> lines.invoice(day=1, month="2025-01", cents=30_000)
>>> lines.invoice(day=2, month="2025-02", cents=30_000)
>>> lines.pay_directly(day=3, month="", cents=40_000)
>>> lines.unpaid
{'2025-02': 20000}

January is then corrected to nothing. That cancels the rest of February, and Mesa owes a refund.

>>> lines.invoice(day=4, month="2025-01", cents=-30_000)
>>> lines.unpaid, lines.refunds
({}, {'2025-01': 10000})

Attachment Z2 does not say which month a payment settles, and no balance depends on the answer.
"""

from collections import Counter
from enum import IntEnum
from typing import NamedTuple

import msgspec

from ledger.core.days import Day, month_of, years_after
from ledger.subledger.rules.entries import Owing, kind_of_part

# The payer of point-to-point credits and of an advance, and the payee of most charges.
PROVIDER = ""
# The part of a bill that repays funders at a roll-in. Its item is the upgrade.
ROLL_IN = "roll-in payments"
# How long before a month is too old to bill the desk is warned of it.
NOTICE_DAYS = 90


class Flow(NamedTuple):
    """`item` is an upgrade, or the name of a charge."""

    item: str
    payer: str
    payee: str


def charge_name(part: str, item: str, code: str = "") -> str:
    """As a payout records it, and as the `item` of its flow."""
    return ": ".join(filter(None, (part, item, code)))


class UnpaidLine(NamedTuple):
    """A refund is owed by the flow's payee to its payer."""

    month: str
    flow: Flow
    is_refund: bool = False
    is_charge: bool = False

    @property
    def debtor(self) -> str:
        return self.flow.payee if self.is_refund else self.flow.payer

    @property
    def creditor(self) -> str:
        return self.flow.payer if self.is_refund else self.flow.payee

    @property
    def owing(self) -> Owing:
        """What it is for, on its debtor's account."""
        part = self.flow.item.partition(": ")[0] if self.is_charge else ""
        return Owing(self.month, kind_of_part(part))

    def signed(self, cents: int) -> int:
        """As a payment from the flow's payer to its payee."""
        return -cents if self.is_refund else cents


class Route(IntEnum):
    """How cash reached a month."""

    # Straight from the payer: to the oldest month invoiced, or to one that the payment named.
    DIRECT = 0
    NAMED = 1
    # Straight from the payer, to a month that has no invoice.
    UNINVOICED = 2
    PAYOUT = 3


class LineApplication(NamedTuple):
    """Cash that settled one month's line on a day. It is negative if it went back to the payer."""

    day: Day
    month: str
    cents: int
    route: Route


def last_day_to_bill(due: Day) -> Day:
    return years_after(due, 1)


class OpenLines(msgspec.Struct, array_like=True):
    """Give it a flow's lines and payments in order of date. Each dict has cents by month.

    `uninvoiced` fell due in months that were left open. `advance` was paid directly beyond
    everything due, and is negative if more was given back than was ever paid.
    """

    unpaid: dict[str, int] = {}
    refunds: dict[str, int] = {}
    uninvoiced: dict[str, int] = {}
    advance: int = 0
    applications: list[LineApplication] = []
    # True once cash was given back that `applications` does not show to have been paid.
    is_overdrawn: bool = False

    @property
    def is_open(self) -> bool:
        return bool(self.unpaid or self.refunds or self.uninvoiced or self.advance)

    @property
    def invoiced_cents(self) -> int:
        """What the payer owes on invoiced lines. It is negative if it is owed a refund."""
        return sum(self.unpaid.values()) - sum(self.refunds.values())

    @property
    def owed_cents(self) -> int:
        return self.invoiced_cents + sum(self.uninvoiced.values()) - self.advance

    def brought_forward(self) -> "OpenLines":
        """A copy of what is open, without how it came to be."""
        return OpenLines({**self.unpaid}, {**self.refunds}, {**self.uninvoiced}, self.advance)

    def invoice(self, day: Day, month: str, cents: int) -> None:
        """A negative line cancels its own month, then the oldest, and the rest is a refund."""
        if cents > 0 and not self.refunds:
            self.unpaid[month] = self.unpaid.get(month, 0) + cents
        else:
            self._change(month, cents)
        if self.advance > 0:
            self._apply_advance(day)

    def fall_due(self, day: Day, month: str, cents: int) -> None:
        """For a month with no invoice. It first cancels any such months of the other sign."""
        months = self.uninvoiced
        while months and next(iter(months.values())) * cents < 0:
            oldest = min(months)
            cancelled = min(cents, -months[oldest], key=abs)
            months[oldest] += cancelled
            cents -= cancelled
            if not months[oldest]:
                del months[oldest]
        if cents:
            months[month] = months.get(month, 0) + cents
        if self.advance > 0:
            self._apply_advance(day)

    def pay_directly(self, day: Day, month: str, cents: int) -> None:
        """It settles the month that it names, then the oldest invoiced, then the oldest due.

        So history that was paid but never closed does not settle the first invoice, and history
        that was never paid does not swallow that invoice's payment.
        """
        if month in self.unpaid:
            cents -= self._apply(day, month, cents, self.unpaid, Route.NAMED)
        elif month in self.uninvoiced:
            cents -= self._apply(day, month, cents, self.uninvoiced, Route.UNINVOICED)
        if cents:
            self.advance += cents
            self._apply_advance(day)

    def give_back(self, day: Day, month: str, cents: int) -> None:
        """The payee pays the payer: a refund due, then an advance, then the months paid last."""
        for refunded in sorted(self.refunds, key=lambda other: (other != month, other)):
            if taken := _take(self.refunds, refunded, cents):
                self.applications.append(LineApplication(day, refunded, -taken, Route.DIRECT))
                cents -= taken
        self.advance -= cents
        if self.advance < 0:
            self._reopen(day)

    def pay_out(self, day: Day, month: str, cents: int) -> None:
        """A payout's application always stands. If the line was paid already, a refund is owed.

        It is negative for a refund that the payout paid, or for what a returned sum takes back.
        Earlier releases recorded no month, and paid the oldest.
        """
        month = month or min(self.unpaid if cents > 0 else self.refunds, default="")
        month = month or month_of(day).label
        self.applications.append(LineApplication(day, month, cents, Route.PAYOUT))
        self.invoice(day, month, -cents)

    def _change(self, month: str, cents: int) -> None:
        """Raise or lower a month. No flow has both an unpaid line and a refund."""
        rising, falling = (self.unpaid, self.refunds) if cents > 0 else (self.refunds, self.unpaid)
        cents = abs(cents) - _take(falling, month, abs(cents))
        while cents and falling:
            cents -= _take(falling, min(falling), cents)
        if cents:
            rising[month] = rising.get(month, 0) + cents

    def _apply_advance(self, day: Day) -> None:
        while self.advance > 0 and (months := self.unpaid or self.uninvoiced):
            route = Route.DIRECT if self.unpaid else Route.UNINVOICED
            self.advance -= self._apply(day, min(months), self.advance, months, route)

    def _apply(self, day: Day, month: str, most: int, months: dict[str, int], route: Route) -> int:
        cents = _take(months, month, most)
        self.applications.append(LineApplication(day, month, cents, route))
        return cents

    def _reopen(self, day: Day) -> None:
        undone = Counter[str]()
        for _, month, cents, route in self.applications[::-1]:
            standing = cents - undone[month]
            undone[month] = max(0, -standing)
            if (reopened := min(standing, -self.advance)) <= 0:
                continue
            self.advance += reopened
            if route is Route.UNINVOICED:
                self.uninvoiced[month] = self.uninvoiced.get(month, 0) + reopened
            else:
                self._change(month, reopened)
            back = route if route is Route.UNINVOICED else Route.DIRECT
            self.applications.append(LineApplication(day, month, -reopened, back))
        self.is_overdrawn |= self.advance < 0


def _take(months: dict[str, int], month: str, most: int) -> int:
    """Take up to so many cents off a month, and say how many that was."""
    cents = months.get(month, 0)
    if cents > most:
        months[month] = cents - most
        return most
    months.pop(month, None)
    return cents
