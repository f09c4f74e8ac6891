"""The upper level of the subledger: reading each party's invoices and cash from the log.

A party's entries are its bills, its cash through the provider's bank, its plans and its disputes.
To those the lines add, through `totals`, the credits that it paid or was paid directly.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from decimal import Decimal

from ledger.core.days import Day, month_end
from ledger.core.money import to_cents
from ledger.core.streams import name_of
from ledger.cutover.old_books import cutover_day
from ledger.events.shapes import shape_of
from ledger.interest.aggregates import rates_in
from ledger.readings.aggregates import choices_in
from ledger.store import bulk
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from ledger.subledger.cancellations import cancellations_in
from ledger.subledger.disputes import disputes_in
from ledger.subledger.events.cash import (
    CASH,
    PLAN,
    PaymentPlanAgreed,
    PaymentReceived,
    invoices_named,
)
from ledger.subledger.issued import (
    InvoiceHead,
    IssueHead,
    heads_in,
    invoice_numbered,
    unnumbered_months,
)
from ledger.subledger.opening_lines import due_after, opening_entries, spelt_number
from ledger.subledger.returns import returns_in
from ledger.subledger.rules.entries import (
    AccountEntry,
    Bill,
    CashTotals,
    DirectCash,
    DisputeEnded,
    Owing,
    PlanAgreed,
    Receipt,
    Returned,
    SumSent,
    kind_of_part,
)
from ledger.subledger.rules.interest import Terms
from ledger.subledger.rules.readings import FERC, LATE_INTEREST
from projections.report.spellings import speller
from projections.subledger.totals import Figure, Total

# The totals that an account is made from.
ACCOUNT_FIGURES = Figure.PAID_DIRECTLY, Figure.RECEIVED_DIRECTLY, Figure.BILLED
TotalsOf = Callable[[Figure, str], Iterable[Total]]


@shape_of(PaymentReceived)
class _Banked:
    """It serves for a PaymentSent too."""

    amount: Decimal
    invoice: str | None


def interest_terms(log: LogView) -> Terms:
    periods = choices_in(log).periods(LATE_INTEREST)
    return Terms(rates_in(log), [(first, stop) for first, stop, how in periods if how == FERC])


def entries_by_party(
    log: LogView, parties: Collection[str], first: Day, last: Day, totals_of: TotalsOf
) -> dict[str, list[AccountEntry]]:
    """From `first` through `last`, which are also the days of the totals. None is empty."""
    entries: dict[str, list[AccountEntry]] = defaultdict(list)
    since = max(first, cutover_day(log) + 1)
    for party, entry in (
        *opening_entries(log, first, last),
        *bills(log, parties, since, last, totals_of),
        *_banked(log, parties, since, last),
        *_plans(log, max(first, since - 1), last),
        *((party, hold) for party, hold in holds(log) if first <= hold.day <= last),
        *((name, cash) for name in parties for cash in _direct_cash(name, totals_of)),
    ):
        if party in parties:
            entries[party].append(entry)
    return entries


def bills(
    log: LogView, parties: Collection[str], first: Day, last: Day, totals_of: TotalsOf
) -> Iterator[tuple[str, Bill]]:
    credit_lines: dict[tuple[str, Day], dict[Owing, int]] = defaultdict(dict)
    for party in parties:
        for day, month, cents in totals_of(Figure.BILLED, party):
            credit_lines[party, day][Owing(month)] = cents
    unnumbered = set(map(month_end, unnumbered_months(log)))
    for (party, day), parts in credit_lines.items():
        if day in unnumbered:
            yield party, Bill(day, None, due_after(log, day), parts)
    spelt = speller(log)
    for issue in heads_in(log, first, last):
        day = issue.day()
        for invoice in issue.invoices:
            if (party := spelt(invoice.party)) in parties:
                yield party, _bill(issue, day, invoice, credit_lines.get((party, day), {}))


def _bill(issue: IssueHead, day: Day, invoice: InvoiceHead, corrected: dict[Owing, int]) -> Bill:
    """Its own month's credits are what its total leaves."""
    parts, own_month = dict(corrected), Owing(issue.month)
    for line in invoice.charges:
        if (owing := Owing(line.month, kind_of_part(line.part))) != own_month:
            parts[owing] = parts.get(owing, 0) + to_cents(line.amount)
    parts[own_month] = to_cents(invoice.amount) - sum(parts.values())
    stated = CashTotals(to_cents(invoice.received_to_date), to_cents(invoice.paid_out_to_date))
    paid_out_by_issue = to_cents(invoice.by_issue.paid_out) if invoice.by_issue else 0
    return Bill(day, invoice.number, issue.due.toordinal(), parts, stated, paid_out_by_issue)


def _banked(
    log: LogView, parties: Collection[str], first: Day, last: Day
) -> Iterator[tuple[str, AccountEntry]]:
    spelt, returns = speller(log), returns_in(log)
    returned = {one.payment.position for one in returns}
    names = {*log.stream_names(CASH), *CASH.names_in(log.pending_by_stream)}
    streams = [CASH.of(name) for name in names if spelt(name) in parties]
    for entry in log.streams(streams, first, last):
        yield spelt(name_of(entry.stream)), _payment(log, entry, entry.position in returned)
    for entry, payment in returns:
        if first <= entry.day <= last:
            came_back = Returned(entry.day, _payment(log, payment, True), entry.position)
            yield spelt(name_of(payment.stream)), came_back


def _payment(log: LogView, entry: Entry, is_returned: bool) -> Receipt | SumSent:
    paid = bulk.shaped(entry, _Banked)
    cents = to_cents(paid.amount)
    if entry.type == PaymentReceived.type_name:
        named = tuple(spelt_number(log, number) for number in invoices_named(paid.invoice))
        return Receipt(entry.day, cents, entry.position, named, is_returned)
    return SumSent(entry.day, cents, entry.position)


def _plans(log: LogView, first: Day, last: Day) -> Iterator[tuple[str, PlanAgreed]]:
    streams = {*map(PLAN.of, log.stream_names(PLAN)), *filter(PLAN.holds, log.pending_by_stream)}
    for entry, plan in of_type(log.streams(streams, first, last), PaymentPlanAgreed):
        if issued := invoice_numbered(log, plan.invoice):
            agreed = PlanAgreed(entry.day, issued.invoice.number, plan.instalments)
            yield speller(log)(issued.invoice.party), agreed


def holds(log: LogView) -> Iterator[tuple[str, AccountEntry]]:
    """The disputes and the cancellations, of any date. They are few."""
    for dispute in disputes_in(log):
        party, opened = speller(log)(dispute.party), dispute.entry
        yield party, dispute.as_entry()
        if closing := dispute.closing:
            yield party, DisputeEnded(closing.day, opened.position, closing.position)
    yield from ((speller(log)(one.party), one.as_entry()) for one in cancellations_in(log))


def _direct_cash(party: str, totals_of: TotalsOf) -> Iterator[DirectCash]:
    """A refund that it pays is cash received from it, so what was received never falls."""
    paid: dict[Day, dict[str, int]] = defaultdict(dict)
    for day, month, cents in totals_of(Figure.PAID_DIRECTLY, party):
        paid[day][month] = cents
    got = Counter({day: cents for day, _, cents in totals_of(Figure.RECEIVED_DIRECTLY, party)})
    for day in paid.keys() | got.keys():
        as_payer, as_payee = sum(paid[day].values()), got[day]
        if as_payer or as_payee:
            received = max(as_payer, 0) + max(-as_payee, 0)
            paid_out = max(as_payee, 0) + max(-as_payer, 0)
            months = {month: cents for month, cents in sorted(paid[day].items()) if month}
            yield DirectCash(day, received, paid_out, months)
