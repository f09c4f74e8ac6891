"""Each party's account with the provider, from a saved standing on, and bringing it forward."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal

from msgspec.structs import replace

from ledger.core.days import ALWAYS, NEVER, Day, month_end
from ledger.core.money import to_cents
from ledger.core.streams import name_of
from ledger.events.shapes import shape_of
from ledger.interest.aggregates import rates_in
from ledger.invoicing.events.cash import CASH, PLAN, PaymentPlanAgreed, PaymentReceived
from ledger.invoicing.events.close import ChargeLine, Invoice
from ledger.invoicing.issued import (
    ChargeHead,
    InvoiceHead,
    closed_months,
    heads_in,
    invoices_by_number,
    issues_in,
)
from ledger.invoicing.rules.account import Account, Billed, Cash
from ledger.invoicing.rules.constants import PAYMENT_DAYS
from ledger.invoicing.rules.readings import FERC, LATE_INTEREST
from ledger.parameters.aggregates import parameters_in
from ledger.readings.aggregates import choices_in
from ledger.store import bulk
from ledger.store.entry import of_type
from ledger.store.view import LogView
from projections.invoicing import charges
from projections.invoicing.forward.books import Books
from projections.invoicing.invoices import Close, Scope, closes
from projections.invoicing.saved_standing import PAID_OUT, RECEIVED, SavedStanding, ToDate
from projections.invoicing.spellings import speller

_SIDES = RECEIVED, PAID_OUT


def due_after(log: LogView, day: Day) -> Day:
    return day + int(parameters_in(log).on(PAYMENT_DAYS, day))


def as_billed(
    number: str, day: Day, due: Day, cents: int, lines: Iterable[ChargeLine | ChargeHead]
) -> Billed:
    late = (line.amount for line in lines if line.part == charges.LATE_INTEREST)
    return Billed(number, day, due, cents, sum(map(to_cents, late)))


def unnumbered_months(log: LogView) -> list[str]:
    """Those closed by the first release, which invoiced credit lines and nothing else."""
    return [month for month in closed_months(log) if month not in issues_in(log)]


def accounts_in(
    books: Books, closing: Sequence[Close] = (), *, earning: bool = False, whole: bool = False
) -> defaultdict[str, Account]:
    """Ready to be advanced. Unless `whole`, one that is carried starts at the saved standing."""
    log, party, saved = books.log, books.scope.party, books.saved
    rates, late = (rates_in(log), late_days(log)) if earning else (None, [])
    plans = [(name, plan) for name, plan in plans_in(log) if party in (None, name)]
    own = {name for name in (*saved.accounts, *saved.whole) if party in (None, name)}
    resumed = set() if whole or late else own - saved.whole - {name for name, _ in plans}
    found: defaultdict[str, Account] = defaultdict(lambda: Account(rates, late))
    for name in resumed:
        found[name].resume(saved.day, saved.accounts[name])
    if older := own - resumed:
        _enter(found, _history(log, party, ALWAYS, saved.day), older.__contains__)
        _enter(found, _carried_cash(saved, older), older.__contains__)
    recent = *_history(log, party, saved.first, NEVER), *_direct_cash(books, closing)
    _enter(found, recent, lambda name: party in (None, name))
    for name, plan in plans:
        found[name].add_plan(plan.day(), plan.invoice, plan.instalments)
    return found


def follow(log: LogView, saved: SavedStanding, stale: set[str] | None) -> SavedStanding:
    """Work these parties' accounts again, or with None, everyone's."""
    new = replace(saved, accounts={}, whole=set(), to_date={}, invoices=0)
    spelt, found = speller(log), defaultdict[str, Account](Account)
    for issue in heads_in(log, last=saved.day):
        new.invoices += len(issue.invoices)
        for one in issue.invoices:
            new.to_date[spelt(one.party)] = to_date(issue.day(), one)

    def wanted(name: str) -> bool:
        return stale is None or name in stale

    parties = {*saved.sums.of(RECEIVED), *saved.sums.of(PAID_OUT)}
    _enter(found, _history(log, None, ALWAYS, saved.day), wanted)
    _enter(found, _carried_cash(saved, filter(wanted, parties)), wanted)
    new.accounts = {name: one for name, one in saved.accounts.items() if not wanted(name)}
    new.whole = {name for name in saved.whole if not wanted(name)}
    for name, account in found.items():
        # A party's first numbered invoice looks back over its cash.
        if name in new.to_date and not saved.left_out:
            new.accounts[name] = account.advance(saved.day).brought()
        else:
            new.whole.add(name)
    return new


def to_date(day: Day, invoice: Invoice | InvoiceHead) -> ToDate:
    return ToDate(day, to_cents(invoice.received_to_date), to_cents(invoice.paid_out_to_date))


def banked_cash(
    log: LogView, party: str | None, first: Day = ALWAYS, last: Day = NEVER
) -> Iterator[tuple[str, Cash]]:
    """What the provider received and sent."""
    spelt = speller(log)
    streams = [CASH.of(name) for name in log.stream_names(CASH) if party in (None, spelt(name))]
    streams += (
        s for s in log.pending_by_stream if CASH.holds(s) and party in (None, spelt(name_of(s)))
    )
    for entry in log.streams({*streams}, first, last):
        name, head = spelt(name_of(entry.stream)), bulk.shaped(entry, _Banked)
        cents = to_cents(head.amount)
        received = entry.type == PaymentReceived.type_name
        amounts = (cents, 0) if received else (0, cents)
        yield name, Cash(entry.day, *amounts, head.invoice, entry.position)


@shape_of(PaymentReceived)
class _Banked:
    """It serves for a PaymentSent too."""

    amount: Decimal
    invoice: str | None


def late_days(log: LogView) -> list[tuple[Day, Day]]:
    periods = choices_in(log).periods(LATE_INTEREST)
    return [(first, stop) for first, stop, choice in periods if choice == FERC]


def plans_in(log: LogView) -> list[tuple[str, PaymentPlanAgreed]]:
    entries = log.streams([PLAN.of(number) for number in log.stream_names(PLAN)])
    return [
        (speller(log)(invoices_by_number(log)[plan.invoice][1].party), plan)
        for _, plan in of_type(entries, PaymentPlanAgreed)
        if plan.invoice in invoices_by_number(log)
    ]


def _enter(
    accounts: dict[str, Account],
    rows: Iterable[tuple[str, Billed | Cash]],
    wanted: Callable[[str], bool],
) -> None:
    for name, row in rows:
        if not (name and wanted(name)):
            continue
        if isinstance(row, Billed):
            accounts[name].add_bill(row)
        else:
            accounts[name].add_cash(row)


def _history(
    log: LogView, party: str | None, first: Day, last: Day
) -> Iterator[tuple[str, Billed | Cash]]:
    """Invoices, and the cash that passed through the provider."""
    spelt = speller(log)
    for day in (d for d in map(month_end, unnumbered_months(log)) if first <= d <= last):
        net = Counter[str]()
        for close in closes(log, Scope(party=party), day, day):
            for _, _, payer, payee, cents in close.lines:
                net[spelt(payer)] += cents
                net[spelt(payee)] -= cents
        yield from ((name, Billed(None, day, due_after(log, day), c)) for name, c in net.items())
    for issue in heads_in(log, first, last):
        days = issue.day(), issue.due.toordinal()
        for one in issue.invoices:
            if party in (None, name := spelt(one.party)):
                yield name, as_billed(one.number, *days, to_cents(one.amount), one.charges)
    yield from banked_cash(log, party, first, last)


def _carried_cash(saved: SavedStanding, parties: Iterable[str]) -> Iterator[tuple[str, Cash]]:
    """With upgrades left out, it is given with theirs by `_direct_cash`."""
    for name in () if saved.left_out else parties:
        yield from _by_day(name, *(saved.sums.of(kind).get(name, {}) for kind in _SIDES))


def _direct_cash(books: Books, closing: Sequence[Close]) -> Iterator[tuple[str, Cash]]:
    """Credits paid outside a payout, as far as they settle invoiced lines, by party and day."""
    if not (closing or closed_months(books.log)):
        return
    received, paid_out = (defaultdict[str, Counter[Day]](Counter) for _ in _SIDES)
    for kind, sums in (
        zip(_SIDES, (received, paid_out), strict=True) if books.saved.left_out else ()
    ):
        sums.update((name, Counter(days)) for name, days in books.saved.sums.of(kind).items())
    for (_, payer, payee), booked in books.flows(closing):
        if booked.paid_directly and booked.rows:
            settled = booked.settled_directly()[1]
            received[payer].update(settled)
            paid_out[payee].update(settled)
    for name in sorted(received.keys() | paid_out.keys()):
        yield from _by_day(name, received[name], paid_out[name])


def _by_day(
    name: str, received: dict[Day, int], paid_out: dict[Day, int]
) -> Iterator[tuple[str, Cash]]:
    for day in sorted(received.keys() | paid_out.keys()):
        if any(amounts := (received.get(day, 0), paid_out.get(day, 0))):
            yield name, Cash(day, *amounts, direct=True)
