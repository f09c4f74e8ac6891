"""Taking an account through its entries in order of date, whenever each was posted.

A day earns interest on what was open the day before. Then come its invoice, the cash that names
an invoice, other cash, and returns. What is left over is applied, and last come
disputes, cancellations and plans.
"""

from bisect import insort
from collections import deque
from collections.abc import Iterable

from ledger.core.days import NEVER, Day
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.entries import (
    AccountEntry,
    Bill,
    Cancelled,
    CashTotals,
    CreditNotesKept,
    DirectCash,
    Disputed,
    DisputeEnded,
    PlanAgreed,
    Receipt,
    Returned,
    SumSent,
)
from ledger.subledger.rules.interest import Interest, InterestMeter, Terms

_ON_WHAT_IS_LEFT = Disputed, Cancelled, DisputeEnded, PlanAgreed
_ORDER_IN_A_DAY = Bill, CreditNotesKept, DirectCash, Receipt, SumSent, Returned, *_ON_WHAT_IS_LEFT


class AccountReplay:
    """`account` and `interest` stand at some day, and `ahead` has the entries still to come.

    Without `terms` it earns no interest, and so needs no rate.
    """

    def __init__(
        self,
        entries: Iterable[AccountEntry] = (),
        terms: Terms | None = None,
        account: Account | None = None,
        interest: Interest | None = None,
    ) -> None:
        self.account, self.interest = account or Account(), interest or Interest()
        self.ahead = deque(sorted(entries, key=_turn))
        self._meter = InterestMeter(self.interest, terms) if terms else None
        for entry in self.ahead if terms else ():
            if isinstance(entry, Bill):
                self.expect(entry)

    def expect(self, bill: Bill) -> None:
        """Tell it of a later bill that is not among its entries, for what that will cancel."""
        if self._meter:
            self._meter.expect(bill)

    def stop_earning(self) -> None:
        self._meter = None

    def through(self, last: Day) -> Account:
        """Go on to the close of a day."""
        while (day := self._next_day()) < last:
            self._earn_through(day)
            self._finish_day()
        if self.account.day <= last:
            self._earn_through(last)
            self._finish_day()
        return self.account

    def up_to_invoicing(self, day: Day) -> Account:
        """Go on until a day has earned its interest, which is when `issue` can add its invoice."""
        if self.account.day < day:
            self.through(day - 1)
            self._earn_through(day)
        return self.account

    def issue(self, bill: Bill) -> None:
        insort(self.ahead, bill, key=_turn)
        self.through(bill.day)

    def _next_day(self) -> Day:
        """The next on which there is an entry, or an instalment falls due."""
        day = self.ahead[0].day if self.ahead else NEVER
        for plan in self.account.plans:
            day = min([day, *(due for due in plan.due_days if due > self.account.day)])
        return day

    def _earn_through(self, day: Day) -> None:
        if self._meter and day > self.account.day:
            # `up_to_invoicing` may have left the day before unsettled.
            self.account.settle(self.account.day)
            self._meter.earn(self.account, day)
        self.account.day = day

    def _finish_day(self) -> None:
        account, day, has_unnumbered_bill = self.account, self.account.day, False
        while self.ahead and self.ahead[0].day == day:
            entry = self.ahead.popleft()
            if isinstance(entry, _ON_WHAT_IS_LEFT):
                account.settle(day)
            elif isinstance(entry, Bill):
                has_unnumbered_bill = entry.stated is None
                if self._meter:
                    self._meter.note_billed(entry)
            elif isinstance(entry, Receipt) and entry.is_brought_forward:
                has_unnumbered_bill = True
            account.enter(entry)
        account.settle(day)
        if has_unnumbered_bill:
            # The party's first invoice with a number carries on from here.
            account.stated = CashTotals(account.received, account.paid_out)


def _turn(entry: AccountEntry) -> tuple[Day, int, bool]:
    if isinstance(entry, Cancelled) and entry.billed_on == entry.day:
        # That day's own invoice has its credit, and must find it made.
        return entry.day, -1, False
    names_no_invoice = not (isinstance(entry, Receipt) and entry.invoices)
    return entry.day, _ORDER_IN_A_DAY.index(type(entry)), names_no_invoice
