"""A party's account with the provider: its open items, and the cash and credit that settle them.

    owed = invoices − cash received from it + cash paid out to it

An invoice opens an *item* for each month that it asks money for. Cash and credit notes are
*sources*, and an *application* gives cents from a source to an item. Birch skips January, and
pays February by its number:

>>> from ledger.subledger.rules.entries import Bill, Owing, Receipt
>>> account = Account()
>>> account.enter(Bill(day=31, number="INV-1", due=51, parts={Owing("2025-01"): 10_000}))
>>> account.enter(Bill(day=59, number="INV-2", due=79, parts={Owing("2025-02"): 10_000}))
>>> account.enter(Receipt(day=70, cents=12_000, position=9, invoices=("INV-2",)))
>>> account.settle(day=70)
>>> [(item.invoice, item.cents) for item in account.items], account.overdue
([('INV-1', 8000)], 8000)
"""

import datetime as dt
from bisect import insort
from calendar import monthrange
from collections import Counter
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_of, quarter_span
from ledger.core.money import split
from ledger.subledger.rules.entries import (
    AccountEntry,
    Bill,
    Cancelled,
    CashTotals,
    CreditNotesKept,
    DirectCash,
    Disputed,
    DisputeEnded,
    Kind,
    Owing,
    PlanAgreed,
    Receipt,
    Returned,
    SumSent,
)

# The due day of what the party was paid too much, until an invoice asks for it.
WITH_NEXT_INVOICE = NEVER


class OpenItem(msgspec.Struct, array_like=True):
    """What is unpaid of one invoice for one month, or of one instalment of that.

    It earns late interest on the days after `earns_after`. Cash that was paid out and is owed
    back has no month. `dispute` is the position of the last dispute that took it in.
    """

    invoice: str | None
    owing: Owing
    due: Day
    earns_after: Day
    cents: int
    instalment: int = 0
    dispute: int = 0

    @property
    def key(self) -> tuple[str | None, Owing, Day, int, int]:
        return self.invoice, self.owing, self.due, self.instalment, self.dispute

    def is_deferred(self, day: Day) -> bool:
        return bool(self.instalment) and self.due > day


class Source(msgspec.Struct, array_like=True):
    """What is left to apply of some cash, or of the credit on an `invoice`."""

    day: Day
    cents: int
    is_cash: bool
    position: int | None = None
    invoice: str | None = None


class Application(NamedTuple):
    """It is negative where a returned receipt took it back."""

    day: Day
    source: Source
    item: OpenItem
    cents: int


class Plan(NamedTuple):
    """An invoice was spread over instalments that fall due on these days.

    `principals` has the cents of each, less what credit has since cancelled.
    """

    invoice: str
    due_days: tuple[Day, ...]
    principals: list[int]


class Hold(msgspec.Struct, array_like=True):
    """A dispute's sum, paid or not, less what has since been cancelled.

    `late_cents` of it earn late interest: none until it is closed, and then all along, whatever
    was not conceded.
    """

    cents: int
    is_open: bool
    late_cents: int


class LatestBill(msgspec.Struct, array_like=True):
    """It asks back what was paid out on its own day, and `told_cents` more. See `Bill`."""

    day: Day = ALWAYS
    number: str | None = None
    due: Day = WITH_NEXT_INVOICE
    told_cents: int = 0


class Account(msgspec.Struct):
    """`enter` each day's entries, and then `settle`. `items` are in order of their due days."""

    day: Day = ALWAYS
    items: list[OpenItem] = []
    sources: list[Source] = []
    plans: list[Plan] = []
    # By position.
    disputes: dict[int, Hold] = {}
    # By the day of the invoice that will have their credit: the cents that were cancelled.
    cancelled: dict[Day, int] = {}
    applications: list[Application] = []
    # The invoices and the credit notes, each in total, and all cash each way.
    charged: int = 0
    credited: int = 0
    received: int = 0
    paid_out: int = 0
    # The part of `received` less `paid_out` that went through the provider's bank.
    banked: int = 0
    # By month: the cash that named its invoice.
    named: dict[str, int] = {}
    # By position: what each receipt that will be returned has settled.
    returnable: dict[int, list[OpenItem]] = {}
    # What the latest invoice told the party of its cash. See `Bill`.
    stated: CashTotals = CashTotals()
    latest: LatestBill = msgspec.field(default_factory=LatestBill)
    # What was paid out today beyond the sources so far.
    _uncovered: int = 0

    @property
    def invoiced(self) -> int:
        return self.charged - self.credited

    @property
    def owed(self) -> int:
        return self.invoiced - self.received + self.paid_out

    @property
    def overdue(self) -> int:
        return sum(item.cents for item in self.undisputed if item.due < self.day)

    @property
    def disputed(self) -> int:
        return sum(hold.cents for hold in self.disputes.values() if hold.is_open)

    @property
    def to_cancel(self) -> int:
        """The part of `owed` that is asked for no longer, and that an invoice is to take off."""
        return sum(self.cancelled.values())

    @property
    def undisputed(self) -> list[OpenItem]:
        return [i for i in self.items if not self.is_held(i)] if self.disputes else self.items

    def is_held(self, item: OpenItem) -> bool:
        return bool(item.dispute) and self.disputes[item.dispute].is_open

    def items_of(self, dispute: int) -> list[OpenItem]:
        return [item for item in self.items if item.dispute == dispute]

    def held_back_by(self, dispute: int) -> int:
        return sum(item.cents for item in self.items_of(dispute) if self.is_held(item))

    @property
    def in_its_favour(self) -> int:
        return sum(source.cents for source in self.sources)

    @property
    def overpaid(self) -> int:
        """Cash beyond all its invoices. What is paid out goes to its credit notes first."""
        charged = self.charged - self.to_cancel
        return max(0, self.received - charged - max(0, self.paid_out - self.credited))

    def plan_of(self, invoice: str | None) -> Plan:
        return next(plan for plan in self.plans if plan.invoice == invoice)

    def unpaid_of(self, plan: Plan) -> Counter[int]:
        """The cents of each of its instalments that is open, by number."""
        unpaid = Counter[int]()
        for item in self.items:
            if item.instalment and item.invoice == plan.invoice:
                unpaid[item.instalment] += item.cents
        return unpaid

    def enter(self, entry: AccountEntry) -> None:
        self.day = entry.day
        match entry:
            case Bill():
                self._issue(entry)
            case CreditNotesKept():
                # It moves nothing that is owed, and only tells what counts as `overpaid`.
                change = entry.cents - (self.credited - self.paid_out)
                self.charged += change
                self.credited += change
            case Receipt():
                self._receive(entry)
            case SumSent():
                self.banked -= entry.cents
                self._pay_out(entry.cents)
            case DirectCash():
                self._take_direct_cash(entry)
            case Returned():
                self._take_back(entry)
            case PlanAgreed():
                self._spread(entry)
            case Disputed():
                self._hold(entry)
            case Cancelled():
                self._cancel(entry)
            case DisputeEnded():
                self.disputes[entry.dispute].is_open = False

    def settle(self, day: Day) -> None:
        """Apply each source to what falls due first, and last to what is in dispute.

        No credit goes to a future instalment, or to what is in dispute.
        """
        self.day = day
        if self._uncovered:
            self._cover_what_was_paid_out()
        for source in self.sources if self.items else ():
            if source.is_cash:
                self._apply(source, self._disputed_last(self.items))
            else:
                self._apply(source, (i for i in self.undisputed if not i.is_deferred(day)))
        self.sources = [source for source in self.sources if source.cents]

    def _issue(self, bill: Bill) -> None:
        """A correction downwards cancels what is unpaid of its own month, before anything else."""
        # The credit for what was cancelled has been applied already.
        cancelled, parts = self.cancelled.pop(bill.day, 0), Counter(bill.parts)
        parts[Owing(month_of(bill.day).label)] += cancelled
        cents = bill.cents + cancelled
        self.charged += max(cents, 0) - cancelled
        self.credited += max(-cents, 0)
        self.stated = bill.stated or self.stated
        for item in [item for item in self.items if item.due == WITH_NEXT_INVOICE]:
            self.items.remove(item)
            self._open(replace(item, invoice=bill.number, due=bill.due, earns_after=bill.due))
        self.latest = LatestBill(bill.day, bill.number, bill.due, bill.paid_out_by_issue)

        credit, opened = Source(bill.day, 0, False, invoice=bill.number), []
        for owing, cents in sorted(parts.items(), key=_principal_first):
            if cents > 0:
                opened.append(_item_of(bill, owing, cents))
            elif cents < 0:
                correction = replace(credit, cents=-cents)
                same_month = [item for item in self.items if item.owing == owing]
                # What was disputed goes first, and then the latest correction upwards. A plan loses
                # its first instalments.
                same_month.sort(key=lambda i: (bool(i.dispute), i.invoice or ""), reverse=True)
                self._apply(correction, same_month)
                credit.cents += correction.cents
        for item in opened:
            self._open(item)
        if credit.cents:
            self._apply(credit, opened)
            self.sources.append(credit)

    def _receive(self, receipt: Receipt) -> None:
        self.received += receipt.cents
        self.banked += receipt.cents
        if receipt.is_returned:
            self.returnable[receipt.position] = []
        cash = Source(receipt.day, receipt.cents, True, receipt.position)
        for item in self._disputed_last(i for i in self.items if i.invoice in receipt.invoices):
            month, before = item.owing.month, cash.cents
            self._apply(cash, [item])
            self.named[month] = self.named.get(month, 0) + before - cash.cents
        self.sources.append(cash)

    def _take_direct_cash(self, direct: DirectCash) -> None:
        self.received += direct.received_cents
        left = direct.received_cents
        for month, cents in direct.months.items():
            cash = Source(direct.day, min(cents, left), True)
            left -= cash.cents
            self._apply(cash, self._disputed_last(i for i in self.items if i.owing == Owing(month)))
            left += cash.cents
        if left:
            self.sources.append(Source(direct.day, left, True))
        self._pay_out(direct.paid_out_cents)

    def _pay_out(self, cents: int) -> None:
        self.paid_out += cents
        self._uncovered += cents

    def _cover_what_was_paid_out(self) -> None:
        """What no source covers had been set off on an invoice already, and so is owed again."""
        cents, self._uncovered = self._uncovered, 0
        for source in sorted(self.sources, key=attrgetter("is_cash")):
            covered = min(cents, source.cents)
            source.cents -= covered
            cents -= covered
        latest = self.latest
        if asked := cents if self.day == latest.day else min(cents, latest.told_cents):
            self._open(OpenItem(latest.number, Owing(""), latest.due, latest.due, asked))
            latest.told_cents -= asked if self.day > latest.day else 0
            cents -= asked
        if cents:
            self._open(OpenItem(None, Owing(""), WITH_NEXT_INVOICE, WITH_NEXT_INVOICE, cents))

    def _take_back(self, returned: Returned) -> None:
        """A receipt's items open again, with their own due days. A sum sent is a credit again."""
        day, payment, position = returned
        cents = payment.cents
        if isinstance(payment, SumSent):
            self.paid_out -= cents
            self.banked += cents
            self.sources.append(Source(day, cents, False, position))
            return
        self.received -= cents
        self.banked -= cents
        cash = Source(payment.day, 0, True, payment.position)
        # A receipt from before the cut-over has settled nothing here.
        for item in self.returnable.pop(payment.position, ()):
            self.applications.append(Application(day, cash, item, -item.cents))
            cents -= item.cents
            self._open(item)
        for source in self.sources:
            if source.position == payment.position:
                cents, source.cents = cents - source.cents, 0
        if cents:
            # That much of it had been sent back to the party.
            self._open(OpenItem(None, Owing(""), day, day, cents))

    def _spread(self, agreed: PlanAgreed) -> None:
        spread = [item for item in self.undisputed if item.invoice == agreed.invoice]
        if not spread:
            return
        numbers = range(1, agreed.instalments + 1)
        due_days = tuple(quarters_after(agreed.day, number) for number in numbers)
        self.items = [item for item in self.items if item not in spread]
        principals = split(sum(item.cents for item in spread), dict.fromkeys(numbers, 1))
        self.plans.append(Plan(agreed.invoice, due_days, [*principals.values()]))
        for number, cents in principals.items():
            for item in spread:
                if part := min(cents, item.cents):
                    item.cents -= part
                    cents -= part
                    # While the plan runs, a missed instalment earns its interest and no other.
                    days = due_days[number - 1], due_days[-1]
                    self._open(OpenItem(item.invoice, item.owing, *days, part, number))

    def _hold(self, disputed: Disputed) -> None:
        """It parts the sum in dispute from the rest of each item."""
        left = disputed.cents
        items = [i for i in self.undisputed if disputed.owings and i.invoice == disputed.invoice]
        for item in sorted(items, key=lambda item: item.owing not in disputed.owings):
            if cents := min(left, item.cents):
                left, item.cents = left - cents, item.cents - cents
                self._open(replace(item, cents=cents, dispute=disputed.position))
        self.items = [item for item in self.items if item.cents]
        cents = disputed.cents - left if disputed.owings else disputed.cents
        late_cents = max(0, cents - disputed.conceded_cents) if disputed.closed_on <= NEVER else 0
        self.disputes[disputed.position] = Hold(cents, True, late_cents)

    def _cancel(self, cancelled: Cancelled) -> None:
        """What has been paid after all is in the party's favour."""
        for invoice, owing, cents, dispute in cancelled.parts:
            self.cancelled[cancelled.billed_on] = self.cancelled.get(cancelled.billed_on, 0) + cents
            credit = Source(cancelled.day, cents, False, cancelled.position)
            same = [item for item in self.items if item.owing == owing]
            same.sort(key=lambda i: (i.invoice != invoice, i.dispute != dispute, self.is_held(i)))
            self._apply(credit, same)
            self.sources.append(credit)

    def _disputed_last(self, items: Iterable[OpenItem]) -> list[OpenItem]:
        return sorted(items, key=self.is_held) if self.disputes else list(items)

    def _open(self, new: OpenItem) -> None:
        for item in reversed(self.items):
            if item.due < new.due:
                break
            if item.key == new.key:
                item.cents += new.cents
                return
        insort(self.items, new, key=attrgetter("due"))

    def _apply(self, source: Source, items: Iterable[OpenItem]) -> None:
        paid_off = []
        for item in items:
            if not (cents := min(source.cents, item.cents)):
                break
            source.cents -= cents
            item.cents -= cents
            self.applications.append(Application(self.day, source, item, cents))
            if source.position in self.returnable:
                self.returnable[source.position].append(replace(item, cents=cents))
            if item.instalment and not source.is_cash:
                self.plan_of(item.invoice).principals[item.instalment - 1] -= cents
            if self.is_held(item) and not source.is_cash:
                self.disputes[item.dispute].cents -= cents
            if not item.cents:
                paid_off.append(item)
        for item in paid_off:
            self.items.remove(item)


def quarters_after(day: Day, quarters: int) -> Day:
    """The same day of the month, or that month's last. A month's last day stays the last."""
    when = date_of(day)
    year, month = divmod(when.year * 12 + when.month - 1 + 3 * quarters, 12)
    length = monthrange(year, month + 1)[1]
    is_last = month_of(day).stop == day + 1
    return dt.date(year, month + 1, length if is_last else min(when.day, length)).toordinal()


def _item_of(bill: Bill, owing: Owing, cents: int) -> OpenItem:
    earns_after = bill.due
    if owing.kind is Kind.LATE_INTEREST:
        # Interest earns interest only from its quarter's close (rule 8).
        earns_after = max(bill.due, quarter_span(month_of(bill.day).quarter)[1] - 1)
    return OpenItem(bill.number, owing, bill.due, earns_after, cents)


def _principal_first(part: tuple[Owing, int]) -> tuple[bool, Owing]:
    owing, _ = part
    return owing.kind is Kind.LATE_INTEREST, owing
