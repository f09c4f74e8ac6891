"""The account on page one of an invoice, which gives one figure to pay on the day of issue.

    amount due = brought forward − received + paid out + this invoice
                 − instalments not yet due − sums in dispute or cancelled

February's invoice is dated the 28th, and is issued on 5 March. Birch paid January's 10,000 on
2 March. So 10,000 is brought forward, February adds 10,000, and the amount due is 10,000.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from ledger.core.days import ALWAYS, Day, date_of
from ledger.core.money import dollars
from ledger.subledger.events.close import Instalment, LaterCash, SumDue
from ledger.subledger.rules.account import WITH_NEXT_INVOICE, Account
from ledger.subledger.rules.entries import AccountEntry, Bill, CashTotals, cash_in
from ledger.subledger.rules.replay import AccountReplay


class AccountFigures(NamedTuple):
    """The fields of an `Invoice` that tell of its party's account."""

    brought_forward: Decimal
    received: Decimal
    paid_out: Decimal
    received_to_date: Decimal
    paid_out_to_date: Decimal
    by_issue: LaterCash | None
    deferred: Decimal | None
    disputed: Decimal | None
    to_cancel: Decimal | None
    instalments: tuple[Instalment, ...]
    sums_due: tuple[SumDue, ...]


class InvoicedAccount:
    """A party's account, while a close that is run on the day `issued` adds its invoices."""

    def __init__(self, replay: AccountReplay, issued: Day) -> None:
        self.replay, self._issued = replay, issued
        self._cash_by_issue = _cash_through(replay.account, replay.ahead, issued)

    def was_paid_too_much(self) -> bool:
        """By the day of issue, and no invoice has asked for it back."""
        account, by_issue = self.replay.account, self._cash_by_issue
        if account.items and account.items[-1].due == WITH_NEXT_INVOICE:
            return True
        covered = account.in_its_favour + max(0, by_issue.received - account.received)
        return by_issue.paid_out - account.paid_out > covered

    def issue(self, bill: Bill, *, is_latest: bool) -> AccountFigures:
        """Later cash may be for later invoices, so only the latest invoice counts it all."""
        account = self.replay.up_to_invoicing(bill.day)
        before, to_date = account.stated, _cash_through(account, self.replay.ahead, bill.day)
        brought_forward = account.invoiced - before.received + before.paid_out
        later = CashTotals(*(a - b for a, b in zip(self._cash_by_issue, to_date, strict=True)))
        balance = account.invoiced + bill.cents - to_date.received + to_date.paid_out
        if not is_latest:
            later = _as_far_as_it_settles(
                later, balance - _deferred(account, bill.due) - _disputed(account)
            )
        self.replay.issue(bill._replace(stated=to_date, paid_out_by_issue=later.paid_out))
        if is_latest:
            self.replay.stop_earning()
            self.replay.through(self._issued)
        deferred, disputed = _deferred(account, bill.due), _disputed(account)
        amount_due = balance - later.received + later.paid_out - deferred - disputed
        amount_due -= account.to_cancel
        return AccountFigures(
            brought_forward=dollars(brought_forward),
            received=dollars(to_date.received - before.received),
            paid_out=dollars(to_date.paid_out - before.paid_out),
            received_to_date=dollars(to_date.received),
            paid_out_to_date=dollars(to_date.paid_out),
            by_issue=_later_cash(later),
            deferred=dollars(deferred) if deferred else None,
            disputed=dollars(disputed) if disputed else None,
            to_cancel=dollars(account.to_cancel) if account.to_cancel else None,
            instalments=tuple(_instalments(account)),
            sums_due=_sums_due(account, bill, amount_due),
        )


def _cash_through(account: Account, ahead: Iterable[AccountEntry], day: Day) -> CashTotals:
    cash = [cash_in(entry) for entry in takewhile(lambda entry: entry.day <= day, ahead)]
    return CashTotals(
        account.received + sum(one.received for one in cash),
        account.paid_out + sum(one.paid_out for one in cash),
    )


def _as_far_as_it_settles(later: CashTotals, balance: int) -> CashTotals:
    net = later.received - later.paid_out
    return CashTotals(max(0, min(net, balance)), max(0, min(-net, -balance)))


def _later_cash(later: CashTotals) -> LaterCash | None:
    if not any(later):
        return None
    return LaterCash(received=dollars(later.received), paid_out=dollars(later.paid_out))


def _deferred(account: Account, due: Day) -> int:
    return sum(i.cents for i in account.undisputed if i.is_deferred(due)) if account.plans else 0


def _disputed(account: Account) -> int:
    return sum(map(account.held_back_by, account.disputes))


def _instalments(account: Account) -> Iterator[Instalment]:
    for plan in account.plans:
        for number, cents in account.unpaid_of(plan).items():
            yield Instalment(
                invoice=plan.invoice,
                number=number,
                of=len(plan.due_days),
                due=date_of(plan.due_days[number - 1]),
                amount=dollars(cents),
            )


def _sums_due(account: Account, bill: Bill, amount_due: int) -> tuple[SumDue, ...]:
    """The amount due by its days, unless all of it is due with the invoice.

    All that fell due by the invoice's date is one sum, with the earliest of its days.
    """
    by_day, overdue_since = Counter[Day](), None
    for item in reversed(account.undisputed):
        if amount_due <= 0:
            break
        if not item.is_deferred(bill.due):
            due = bill.due if item.due == WITH_NEXT_INVOICE else item.due
            if due <= bill.day and due != bill.due:
                overdue_since, due = due, ALWAYS
            by_day[due] += min(item.cents, amount_due)
            amount_due -= item.cents
    if overdue_since:
        by_day[overdue_since] = by_day.pop(ALWAYS)
    if by_day.keys() <= {bill.due}:
        return ()
    return tuple(SumDue(due=date_of(day), amount=dollars(by_day[day])) for day in sorted(by_day))
