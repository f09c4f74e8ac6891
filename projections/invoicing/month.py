"""Where the desk's month stands, and what differs from the month before."""

from collections import Counter
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.access.events import AccessGranted, AccessRevoked
from ledger.approval.events import REVIEW, ChangesReviewed, PostingApproved
from ledger.bank.events import BankEvent
from ledger.core.days import Month, date_of, month_named, month_of
from ledger.core.money import dollars
from ledger.crediting.aggregates.stated import providers_lines
from ledger.crediting.events import CreditPaid
from ledger.cutover.old_books import NO_CUTOVER, cutover_day
from ledger.general_ledger.events import BOOKED, EntryBooked
from ledger.interest.aggregates import rates_in
from ledger.interest.events import InterestRateSet
from ledger.invoicing.events.mail import InvoiceReissued, InvoiceSent
from ledger.store.entry import of_type
from ledger.store.view import LogView
from ledger.subledger.aggregates import IssuedAggregate
from ledger.subledger.events.cash import PaymentReceived, PaymentReturned, PaymentSent, PayoutMade
from ledger.subledger.events.close import INVOICES, GapsAnswered, InvoicesIssued, MonthClosed
from ledger.subledger.issued import closed_months
from projections.crediting.credits import Payer, credit_lines
from projections.invoicing.invoices import by_month
from projections.invoicing.resettlement import resettlement
from projections.report.options import today
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market
from projections.subledger.charges import first_charged

# What the month's own steps post. Any other event is an input to the next close.
_OWN_STEPS = (
    ChangesReviewed,
    PostingApproved,
    MonthClosed,
    InvoicesIssued,
    GapsAnswered,
    InvoiceSent,
    EntryBooked,
    InvoiceReissued,
)
_CASH = (PaymentReceived, PaymentReturned, PaymentSent, PayoutMade, CreditPaid)
_NO_INPUT = {kind.type_name for kind in (*_OWN_STEPS, *_CASH)}
_NO_INPUT |= {kind.type_name for kind in BankEvent.__subclasses__()}
_NO_INPUT |= {AccessGranted.type_name, AccessRevoked.type_name}


class Since(NamedTuple):
    events: int
    last_position: int


class OpenMonth(NamedTuple):
    """`inputs` counts the events since the last close, which is at `after`."""

    month: Month
    is_over: bool
    rate_percent: Decimal | None
    after: int
    inputs: int
    last_input: int
    reviewed_by: str | None
    review_is_stale: bool


class ClosedMonth(NamedTuple):
    """Receipts and payouts count from its close on."""

    month: Month
    invoices: int
    sent: int
    receipts: int
    payouts: int
    receipts_since_payout: bool
    last_booked: str | None


class MonthChange(NamedTuple):
    """Each row is one line that differs from the month before, or corrects a closed month.

    Fields:
        what: This says how the line differs.
        for_month: The line is for this month.
        payee: This party is owed the line. It is blank if the provider is.
        before: The line was this much in the month before. For a correction, this much was issued.
        now: The line is this much now.
        change: The line has changed by this much.
    """

    what: str
    for_month: str
    upgrade: str | None
    payer: Payer
    payee: Annotated[str | None, Column(absent="(provider)")]
    before: Dollars
    now: Dollars
    change: Dollars


def open_and_closed(log: LogView, month: str | None = None) -> tuple[OpenMonth, ClosedMonth | None]:
    """The month after the last one closed, or the one named, and the last one closed.

    It settles nothing, and reads no invoice but those of the last close.
    """
    last = max(closed_months(log), default=None)
    after = log.streams([INVOICES.of(last)])[0].position if last else 0
    since = {name: Since(*rest) for name, *rest in log.counts_since(after)}
    since_cutover = cutover_day(log) + 1
    if month is not None:
        opened = month_named(month)
    else:
        opened = month_of(max(month_named(last).stop if last else _first_day(log), since_cutover))
    inputs = {name: one for name, one in since.items() if name not in _NO_INPUT}
    last_input = max((one.last_position for one in inputs.values()), default=after)
    inputs.pop(InterestRateSet.type_name, None)
    reviews = of_type(log.streams([REVIEW.of(opened.label)]), ChangesReviewed)
    review = log.record(reviews[-1][0].position) if reviews else None
    rate = rates_in(log).by_quarter.get(opened.quarter)
    found = OpenMonth(
        month=opened,
        is_over=opened.stop <= today(),
        rate_percent=rate[0] if rate else None,
        after=after,
        inputs=sum(one.events for one in inputs.values()),
        last_input=last_input,
        reviewed_by=review.posted_by if review else None,
        review_is_stale=bool(reviews) and reviews[-1][1].through < last_input,
    )
    return found, _closed(log, last, after, since) if last else None


def month_changes(log: LogView, month: str) -> Table[MonthChange]:
    """The credit lines that differ from the month before, and the corrections to be billed."""
    span = month_named(month)
    earlier = month_of(span.first - 1)
    market = Market(log, date_of(span.stop - 1))
    lines, warnings = credit_lines(market, sorted(market.upgrades), earlier.first)
    was, now = (Counter(by_month(lines).get(label, {})) for label in (earlier.label, month))
    rows = [
        MonthChange(
            what, month, upgrade, payer or None, payee, *map(dollars, (old, new, new - old))
        )
        for flow in sorted({*was, *now})
        for (upgrade, payer, payee), old, new in [(flow, was[flow], now[flow])]
        for what in ["new" if not old else "ended" if not new else "changed"]
        if old != new
    ]
    rows += [
        MonthChange("correction", row.month, row.upgrade or row.part, *row[2:7])
        for row in resettlement(log, to=earlier.label)
    ]
    totals = (
        f"Credits come to {dollars(now.total()):,} in {month}, and came to "
        f"{dollars(was.total()):,} in {earlier.label}."
    )
    if earlier.first <= market.cutover:
        totals = f"Credits come to {dollars(now.total()):,}. The old books have {earlier.label}."
    title = f"What changes from {earlier.label} to {month}"
    table = Table(MonthChange, rows, title, notes=[totals], warnings=warnings)
    table.providers_lines = providers_lines(log)
    return table


def _first_day(log: LogView) -> int:
    """Where a ledger that has closed nothing starts: at the latest, last month."""
    if (cutover := cutover_day(log)) != NO_CUTOVER:
        return cutover + 1
    market = Market(log)
    in_service = [upgrade.in_service for upgrade in market.upgrades.values()]
    return min(*in_service or [first_charged(market)], month_of(today()).first - 1)


def _closed(log: LogView, month: str, after: int, since: dict[str, Since]) -> ClosedMonth:
    issued = log.get(IssuedAggregate, month)
    mailed = [log.entry_of(one) for one in log.records(after, types=[InvoiceSent.type_name])]
    receipts, payouts = (since.get(k.type_name, Since(0, 0)) for k in (PaymentReceived, PayoutMade))
    return ClosedMonth(
        month=month_named(month),
        invoices=len(issued.issue.invoices) if issued.entries else 0,
        sent=len({one.invoice for _, one in of_type(mailed, InvoiceSent) if one.month == month}),
        receipts=receipts.events,
        payouts=payouts.events,
        receipts_since_payout=receipts.last_position > payouts.last_position,
        last_booked=max(log.stream_names(BOOKED), default=None),
    )
