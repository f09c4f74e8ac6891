"""The interest that a party's account earns: for paying late, and on a payment plan.

Both are at FERC's rate (18 CFR 35.19a). At 7.3%, a day earns 0.02%, so 30,000 that is paid 10 days
late earns 60.00. If that bill is later corrected to 10,000, the other 20,000 was never owed, and
the interest is 20.00. So a debt earns only on the part that no later invoice cancels.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import msgspec

from ledger.core.days import Day, Month, cut, month_of, months
from ledger.core.money import ZERO, Exact, round_half_up
from ledger.crediting.rules.account import Earning
from ledger.interest.rules.rates import Rates
from ledger.subledger.rules.account import Account, Plan
from ledger.subledger.rules.entries import Bill, Kind, Owing


class Terms(NamedTuple):
    """`late_periods` has the first day and the stop of each period with late interest."""

    rates: Rates
    late_periods: Sequence[tuple[Day, Day]] = ()


class Span(NamedTuple):
    """Days of one month that each earned interest on the same sum."""

    first: Day
    last: Day
    cents: int

    def earning(self, rates: Rates) -> Earning:
        return Earning(*self, rates.of(month_of(self.first)))


class InstalmentInterest(NamedTuple):
    """The interest since the instalment before, which falls due with this one."""

    invoice: str
    number: int
    of: int
    due: Day
    cents: int
    spans: list[Span]


class MonthsInterest(msgspec.Struct, array_like=True):
    """What one month earned, and what invoices have billed for it so far."""

    late_cents: int = 0
    late_spans: list[Span] = []
    instalments: list[InstalmentInterest] = []
    billed: dict[Kind, int] = {}

    def overbilled(self, kind: Kind) -> int:
        on_plans = sum(one.cents for one in self.instalments)
        earned = self.late_cents if kind is Kind.LATE_INTEREST else on_plans
        return max(0, self.billed.get(kind, 0) - earned)


class PlanAccrual(msgspec.Struct, array_like=True):
    """Since a plan's last instalment. Interest is `compounded` at each quarter's close."""

    compounded: int = 0
    spans: list[Span] = []


class Interest(msgspec.Struct):
    """All that an account has earned: by month, and by invoice for the plans that are running."""

    months: dict[str, MonthsInterest] = {}
    plans: dict[str, PlanAccrual] = {}

    def of(self, month: str) -> MonthsInterest:
        return self.months.setdefault(month, MonthsInterest())


class InterestMeter:
    """Adds to `interest` as the days pass. It starts at a quarter's close, with none unrounded."""

    def __init__(self, interest: Interest, terms: Terms) -> None:
        self._interest, self._terms = interest, terms
        self._late_by_quarter: dict[str, Exact] = defaultdict(lambda: ZERO)
        self._accrued_by_plan: dict[str, Exact] = defaultdict(lambda: ZERO)
        # By the month corrected: each correction's day and cents.
        self._corrections: dict[str, list[tuple[Day, int]]] = defaultdict(list)

    def expect(self, bill: Bill) -> None:
        """Learn of a bill's corrections ahead of its day."""
        own_month = month_of(bill.day).label
        for (month, kind), cents in bill.parts.items():
            if kind is Kind.PRINCIPAL and month != own_month:
                self._corrections[month].append((bill.day, cents))

    def note_billed(self, bill: Bill) -> None:
        for (month, kind), cents in bill.parts.items():
            if kind is not Kind.PRINCIPAL:
                billed = self._interest.of(month).billed
                billed[kind] = billed.get(kind, 0) + cents

    def earn(self, account: Account, last: Day) -> None:
        """From the account's day through `last`. No instalment falls due before the last day."""
        plans = [plan for plan in account.plans if plan.due_days[-1] > account.day]
        is_late = self._terms.late_periods and account.items and account.items[0].due < last
        if last <= account.day or not (plans or is_late):
            return
        for month in months(account.day + 1, last + 1):
            first, stop = max(month.first, account.day + 1), min(month.stop, last + 1)
            if is_late:
                self._earn_late(account, month, first, stop)
            for plan in plans:
                self._earn_on_plan(account, plan, month, first, stop)

    def _earn_late(self, account: Account, month: Month, first: Day, stop: Day) -> None:
        """A month's figure is the rise in its quarter's rounded total."""
        changes = {item.earns_after + 1 for item in account.items}
        for since, until in self._terms.late_periods:
            for start, end in cut(max(first, since), min(stop, until), changes):
                if start < end and (cents := self._earning_late(account, start)):
                    span, earned = Span(start, end - 1, cents), self._interest.of(month.label)
                    before = self._late_by_quarter[month.quarter]
                    after = before + span.earning(self._terms.rates).cents
                    self._late_by_quarter[month.quarter] = after
                    earned.late_cents += round_half_up(after) - round_half_up(before)
                    _add_span(earned.late_spans, span)

    def _earning_late(self, account: Account, day: Day) -> int:
        unpaid, overdue = Counter[Owing](), Counter[Owing]()
        late = Counter({position: hold.late_cents for position, hold in account.disputes.items()})
        for item in account.items:
            unpaid[item.owing] += item.cents
            if item.earns_after < day:
                cents = min(item.cents, late[item.dispute]) if item.dispute else item.cents
                late[item.dispute] -= cents
                overdue[item.owing] += cents
        return sum(
            max(0, min(cents, unpaid[owing] - self._to_be_cancelled(owing, day)))
            for owing, cents in overdue.items()
        )

    def _to_be_cancelled(self, owing: Owing, day: Day) -> int:
        if owing.kind is not Kind.PRINCIPAL:
            return self._interest.of(owing.month).overbilled(owing.kind)
        corrections = sorted(self._corrections.get(owing.month, ()))
        return -min(accumulate((cents for when, cents in corrections if when >= day), initial=0))

    def _earn_on_plan(
        self, account: Account, plan: Plan, month: Month, first: Day, stop: Day
    ) -> None:
        invoice, last = plan.invoice, stop - 1
        accrual = self._interest.plans.setdefault(invoice, PlanAccrual())
        principal = sum(i.cents for i in account.items if i.instalment and i.invoice == invoice)
        if principal + accrual.compounded:
            span = Span(first, last, principal + accrual.compounded)
            self._accrued_by_plan[invoice] += span.earning(self._terms.rates).cents
            _add_span(accrual.spans, span)
        falls_due = last in plan.due_days
        if falls_due or (month.closes_quarter and stop == month.stop):
            accrual.compounded += round_half_up(self._accrued_by_plan.pop(invoice, ZERO))
        if falls_due:
            number, count = plan.due_days.index(last) + 1, len(plan.due_days)
            due = InstalmentInterest(
                invoice, number, count, last, accrual.compounded, accrual.spans
            )
            self._interest.of(month.label).instalments.append(due)
            del self._interest.plans[invoice]


def _add_span(spans: list[Span], span: Span) -> None:
    """Days that go on from the last span in the same month, on the same sum, join it."""
    if spans and spans[-1].cents == span.cents:
        previous = spans[-1]
        if previous.last + 1 == span.first and month_of(span.first).first != span.first:
            spans[-1] = previous._replace(last=span.last)
            return
    spans.append(span)
