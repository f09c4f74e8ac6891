"""Rules 6 to 8: one party's running account on one upgrade, in cents."""

from typing import NamedTuple

from ledger.core.days import Day, Month
from ledger.core.money import ZERO, Exact, round_half_up
from ledger.interest.rules.rates import MonthRate, Rates


class Totals(NamedTuple):
    """An account at the close of a day."""

    funded: int = 0
    paid: int = 0
    received: int = 0
    interest: int = 0
    rolled_in: int = 0
    written_off: int = 0
    billed: int = 0
    due: int = 0
    # What was paid to build the upgrade, by this party or by those who assigned to it.
    built: int = 0
    # The day since which it has been fully compensated, or 0.
    compensated_on: Day = 0
    # The part of `billed` that is adjustments, which rule 9's ratio leaves out.
    adjusted: int = 0
    # After a cut-over: the part of the stated balance that no sum to date accounts for.
    brought_forward: int = 0
    # True if its upgrade ended in the old books, and they do not say what was lost then.
    ending_is_unknown: bool = False

    @property
    def balance(self) -> int:
        owed = self.brought_forward + self.funded + self.paid + self.interest
        return owed - self.received - self.rolled_in - self.written_off

    @property
    def unclaimed(self) -> int:
        """What it may recover, less all that has fallen due or been closed."""
        closed = self.due + self.rolled_in + self.written_off
        return self.brought_forward + self.funded + self.interest + self.billed - closed

    @property
    def excess(self) -> int:
        return max(0, -self.unclaimed)

    @property
    def receivable(self) -> int:
        return self.due - self.received

    @property
    def payable(self) -> int:
        return self.billed - self.paid


class Earning(NamedTuple):
    """Days of one month on which one balance earned interest."""

    first: Day
    last: Day
    principal_cents: int
    rate: MonthRate

    @property
    def cents(self) -> Exact:
        return self.principal_cents * (self.last - self.first + 1) * self.rate.daily


class Account:
    """Call `reach` before changing `principal`, and `earn` at least at each month's end.

    `interest` is current only after `earn`, so call that too whenever `principal` falls to zero.
    """

    __slots__ = (
        *Totals._fields,
        *("principal", "day", "cent_days", "accrued", "compounded", "stretches", "earnings"),
    )

    def __init__(self, day: Day, totals: Totals) -> None:
        """Open at the close of `day`, with all interest so far compounded."""
        (
            self.funded,
            self.paid,
            self.received,
            self.interest,
            self.rolled_in,
            self.written_off,
            self.billed,
            self.due,
            self.built,
            self.compensated_on,
            self.adjusted,
            self.brought_forward,
            self.ending_is_unknown,
        ) = totals
        self.day = day
        self.principal = totals.balance
        self.compounded = totals.interest
        self.accrued = ZERO
        self.cent_days = 0
        # The worksheet, kept only on request.
        self.stretches: list[tuple[Day, Day, int]] | None = None
        self.earnings: list[Earning] = []

    def reach(self, day: Day) -> None:
        """Count the days up to the close of `day`. Each earns on the day before's principal."""
        if day == self.day:
            return
        if self.principal > 0:
            self.cent_days += self.principal * (day - self.day)
            self.compensated_on = 0
            if self.stretches is not None:
                self.stretches.append((self.day + 1, day, self.principal))
        else:
            self.compensated_on = self._compensated_since()
        self.day = day

    def earn(self, day: Day, month: Month, rates: Rates | None) -> None:
        """Add interest through `day`, or none if `rates` is None (18 CFR 35.19a)."""
        self.reach(day)
        if self.cent_days and rates is not None:
            rate = rates.of(month)
            self.accrued += self.cent_days * rate.daily
            self.interest = self.compounded + round_half_up(self.accrued)
            if self.stretches:
                self.earnings += [Earning(*stretch, rate) for stretch in self.stretches]
        self.cent_days = 0
        if self.stretches:
            self.stretches.clear()

    def compound(self) -> None:
        self.principal += self.interest - self.compounded
        self.compounded = self.interest
        self.accrued = ZERO

    def fund(self, cents: int, built_cents: int) -> None:
        self.funded += cents
        self.principal += cents
        self.built += built_cents

    def room(self) -> int:
        """Rule 7: the most that can still fall due to it (Z2 II.3)."""
        room = self.brought_forward + self.funded + self.interest + self.billed - self.due
        return room if room > 0 else 0

    def totals(self) -> Totals:
        return Totals(
            *(self.funded, self.paid, self.received, self.interest, self.rolled_in),
            *(self.written_off, self.billed, self.due, self.built, self._compensated_since()),
            *(self.adjusted, self.brought_forward, self.ending_is_unknown),
        )

    def _compensated_since(self) -> Day:
        balance = self.principal + self.interest - self.compounded
        if balance > 0 or self.received <= 0 or self.written_off or self.rolled_in:
            return 0
        return 0 if self.ending_is_unknown else self.compensated_on or self.day
