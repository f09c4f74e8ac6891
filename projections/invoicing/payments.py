"""Working out which CreditPaid events a payment of invoices comes to."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from hashlib import sha256
from itertools import count
from typing import Annotated, Any, NamedTuple

from ledger.core.days import NEVER, Day, date_of
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import LedgerError, Source, quoted
from ledger.core.money import dollars, to_cents
from ledger.core.wording import Message, Option, Run
from ledger.crediting.checks.payments import obstacles
from ledger.crediting.events import PAYMENTS, CreditPaid
from ledger.events.base import Event
from ledger.events.batch import PAY
from ledger.events.draft import Draft
from ledger.invoicing.events.cash import CASH as CASH_STREAM
from ledger.invoicing.events.cash import PaymentReceived
from ledger.invoicing.rules.open_items import CASH, ByMonth, Flow, divide_excess, spread
from ledger.posting.batch import Batch
from ledger.posting.far_ahead import notice_value_date
from ledger.posting.references import part_id, parts
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from projections.invoicing.accounts import open_accounts
from projections.invoicing.cash import unspent_cash
from projections.invoicing.forward.books import Booked
from projections.invoicing.forward.following import closed_books
from projections.invoicing.invoices import Payer, Scope
from projections.invoicing.open_items import OpenItems, open_items, unpaid_by_month
from projections.report.names import party_named
from projections.report.table import Column, Dollars, Table

_CHARGES = "charges"
# With any of these options, the desk chose the lines.
_NARROWING = "payee", "upgrade", "to"
_NOTES = {
    "invoice": "Invoiced for {month}",
    "refund": "Refund after resettlement",
    "excess": "Beyond what was invoiced",
    _CHARGES: "For the provider's charges",
}
_DIRECTED, _MOVED = ", as directed", "Moved to keep payments in date order"
_MOVED_NOTE = (
    "This sum is dated before others of its payer. It takes the oldest months, and those others "
    "are moved on to the next, on their own dates."
)


class Paid(NamedTuple):
    month: Annotated[str | None, Column("For month")]
    upgrade: str | None
    payer: Payer
    payee: Annotated[str | None, Column(absent="(provider)")]
    kind: str
    amount: Dollars


class Order(NamedTuple):
    """`payer` is "" for point-to-point revenue, and None for every payer."""

    date: dt.date
    payer: str | None
    payee: str | None
    upgrade: str | None
    to: str | None
    amount: Decimal | None
    reference: str | None


def plan_payment(log: LogView, order: Order) -> tuple[Draft, Table[Any]]:
    order = order._replace(
        payer=order.payer and party_named(log, order.payer),
        payee=order.payee and party_named(log, order.payee),
    )
    reference, day = order.reference or _reference(log, order), order.date.toordinal()
    table = Table(Paid, [], f"Payment {reference}, dated {order.date}", group_by="payer")
    if log.with_ids([part_id(reference, 1)]):
        return _repeated(log, order, reference), table

    scope = Scope.of(log, order.upgrade, order.payer or order.payee)
    booked = {
        flow: replace(one, rows=[*one.rows])
        for flow, one in closed_books(log, scope, day).flows()
        if order.payer in (None, flow[1]) and order.payee in (None, flow[2])
    }
    later = _later_lump_sums(log, order, booked) if order.amount and not _directed(order) else {}
    flows = open_items(booked.items(), day)
    table.warnings += drop_unpayable(log, flows, day)
    rows = _in_full(flows, order) if order.amount is None else _lump_sum(log, flows, order, table)
    table += sorted(rows, key=lambda row: (row.payer is None, row.payer))

    draft, numbers = Draft(reference=reference), count(1)
    draft.doubts += _paid_twice(log, table, day)
    if table:
        notice_value_date(order.date, Source(reference), draft)

    def add(kind: type[Event], fields: dict[str, Any], note: str) -> None:
        own = part_id(reference, next(numbers))
        draft.add_as(kind, Source(own), fields | {"id": own, "note": note})

    for row in (row for row in table if row.kind != _CHARGES):
        note = _NOTES[row.kind].format(month=row.month) + _DIRECTED * _directed(order)
        add(CreditPaid, payment_fields(order.date, _flow(row), row.amount), note)
    for when, flow, cents in _moves(booked, day, table, later):
        add(CreditPaid, payment_fields(date_of(when), flow, dollars(cents)), _MOVED)
        draft.notes[:] = [_MOVED_NOTE]
    for row in (row for row in table if row.kind == _CHARGES):
        fields = {"date": order.date.isoformat(), "party": row.payer, "amount": str(row.amount)}
        add(PaymentReceived, fields, _NOTES[_CHARGES])
    if not table:
        draft.notes.append(f"No credit invoiced by {order.date} is left to pay.")
    return draft, table


def _directed(order: Order) -> bool:
    return any(getattr(order, name) for name in _NARROWING)


def _flow(row: Paid) -> Flow:
    return row.upgrade or "", row.payer or "", row.payee or ""


def _later_lump_sums(
    log: LogView, order: Order, booked: dict[Flow, Booked]
) -> dict[Day, Counter[Flow]]:
    """Take out of `booked` what `pay` spread for this payer on later days, and give it by day."""
    found: dict[Day, Counter[Flow]] = defaultdict(Counter)
    streams = {PAYMENTS.of(flow[0]) for flow in booked}
    for entry, paid in of_type(log.streams(streams, order.date.toordinal() + 1), CreditPaid):
        flow = paid.upgrade, paid.payer or "", paid.payee
        if flow in booked and _chose_its_line(log, entry):
            booked[flow].rows.remove((entry.day, CASH, "", to_cents(paid.amount)))
            found[entry.day][flow] += to_cents(paid.amount)
    return found


def _chose_its_line(log: LogView, payment: Entry) -> bool:
    """Whether `pay` did, and so may choose again."""
    posting = log.batches.containing(payment.place)
    if posting is None or posting.action != PAY:
        return False
    return not any(given.option in _NARROWING for given in posting.arguments)


def _moves(
    booked: dict[Flow, Booked], day: Day, rows: list[Paid], later: dict[Day, Counter[Flow]]
) -> Iterator[tuple[Day, Flow, int]]:
    """What brings each later sum to the lines that it would have paid in date order."""
    paid = _by_flow(rows)
    for when, posted in sorted(later.items()):
        for flow, cents in paid.items():
            booked[flow].rows.append((day, CASH, "", cents))
        day, paid = when, posted
        if posted.total() > 0:
            paid = _by_flow(_spread(open_items(booked.items(), when), posted.total()))
        changes = (
            (flow, paid[flow] - posted[flow]) for flow in sorted(paid.keys() | posted.keys())
        )
        yield from ((when, flow, cents) for flow, cents in changes if cents)


def _by_flow(rows: Iterable[Paid]) -> Counter[Flow]:
    found = Counter[Flow]()
    for row in (row for row in rows if row.kind != _CHARGES):
        found[_flow(row)] += to_cents(row.amount)
    return found


def _paid_twice(log: LogView, rows: list[Paid], day: Day) -> Iterator[Doubt]:
    """Cash that the provider holds would pay the same lines, in the next payout."""
    invoiced = Counter[str]()
    for row in rows:
        if row.kind == "invoice" and row.payer:
            invoiced[row.payer] += to_cents(row.amount)
    if invoiced.keys().isdisjoint(log.stream_names(CASH_STREAM)):
        return
    held = unspent_cash(log, day)
    for payer in sorted(name for name in invoiced if held[name] > 0):
        account = open_accounts(log, payer, since=day)[payer].advance(day)
        # Held cash is no second payment if the payer still owes this much besides.
        if (twice := min(held[payer], invoiced[payer] - max(account.owed, 0))) > 0:
            cause = Message(
                "The provider holds {} from {}, with which {} pays these lines.",
                *(f"{dollars(held[payer]):,}", quoted(payer), Run("payout")),
            )
            about = DoubtKind.SEEN_BEFORE, Source("pay"), "", cause, dollars(twice)
            yield Doubt(*about, accepting="records a second payment")


def _reference(log: LogView, order: Order) -> str:
    """Every event gets an id, or a payment like an earlier one would be taken for a repeat."""
    if order.amount is None:
        reference = f"PAY-{log.position + 1}"
        while log.with_ids([part_id(reference, 1)]):
            reference += "A"
        return reference
    named = [order.payer or "point-to-point", order.upgrade, order.payee]
    who = "-".join(filter(None, named)).replace(" ", "_")
    if len(who) > 60:
        who = f"{who[:50]}-{sha256(who.encode()).hexdigest()[:8]}"
    return f"PAY-{order.date}-{who}-{order.amount}"


def _repeated(log: LogView, order: Order, reference: str) -> Draft:
    """The same events again, which posting reports as skipped."""
    posted = parts(log, reference)
    entries = posted or log.with_ids([part_id(reference, 1)])
    payments = [e.event for e in entries if isinstance(e.event, CreditPaid | PaymentReceived)]
    amount, first = sum(event.amount for event in payments), entries[0]
    # Those of other days moved later sums on, and add up to nothing.
    own = [event for event in payments if event.day() == first.day]
    alike = all(_is_ordered(event, order) for event in own) and order.amount in (None, amount)
    if not (posted and alike):
        raise LedgerError(
            Message(
                "The id {} belongs to another payment: {} on {}, from position {}. Give a new {}.",
                *(
                    quoted(reference),
                    f"{amount:,}",
                    date_of(first.day),
                    first.position,
                    Option("id"),
                ),
            )
        )
    draft = Draft(events=[(Source("pay", n), event) for n, event in enumerate(payments, 1)])
    told = "The payment {} was posted before. If this is a second one, give it an {} of its own."
    draft.notes.append(Message(told, quoted(reference), Option("id")))
    return draft


def _is_ordered(event: CreditPaid | PaymentReceived, order: Order) -> bool:
    if isinstance(event, PaymentReceived):
        return (event.date, event.party) == (order.date, order.payer)
    return (
        event.date == order.date
        and order.payer in (None, event.payer or "")
        and order.payee in (None, event.payee)
        and order.upgrade in (None, event.upgrade)
    )


def drop_unpayable(log: LogView, flows: dict[Flow, OpenItems], day: Day) -> Iterator[str]:
    """A party or upgrade that was invoiced and then reversed must not hold up the others."""
    ledger = Batch(log)
    for flow, owed in list(flows.items()):
        upgrade, payer, payee = flow
        parties = (ledger.spelt(payer) or payer or None), ledger.spelt(payee) or payee
        if found := list(obstacles(ledger, upgrade, day, *parties)):
            del flows[flow]
            if owed.unpaid or owed.refund_cents:
                yield Message(
                    "Left out what was invoiced to {} for {} on {}. {} See {}.",
                    *(_name(payer), quoted(payee), quoted(upgrade)),
                    *(found[-1].problem, Run("resettlement")),
                )


def _in_full(flows: dict[Flow, OpenItems], order: Order) -> list[Paid]:
    refunds = {flow: -owed.refund_cents for flow, owed in flows.items()}
    return [*_rows(None, "refund", refunds), *_invoice_rows(unpaid_by_month(flows, order.to))]


def _lump_sum(
    log: LogView, flows: dict[Flow, OpenItems], order: Order, table: Table[Paid]
) -> list[Paid]:
    """What goes beyond the credit lines meets the rest of the payer's invoices first."""
    assert order.amount is not None
    cents, charges, rows = to_cents(order.amount), 0, []
    beyond = cents - sum(sum(owed.unpaid.values()) - owed.refund_cents for owed in flows.values())
    if beyond > 0 and order.payer and not _directed(order):
        account = open_accounts(log, order.payer, since=order.date.toordinal())[order.payer]
        owed = min(account.advance(order.date.toordinal()).owed, account.advance(NEVER).owed)
        charges = max(0, min(beyond, cents, owed - (cents - beyond)))
    if charges:
        rows.append(Paid(None, None, order.payer, None, _CHARGES, dollars(charges)))
        table.warnings.append(
            f"{dollars(charges):,} of the sum is for the provider's charges, and is posted as a "
            "PaymentReceived, not as credits."
        )
    if cents > charges and not any(owed.latest[1] for owed in flows.values()):
        raise LedgerError(
            f"No invoice to {_name(order.payer)} by {order.date} can take this sum. Check the "
            "date, close the month first, or post it as a PaymentReceived or a CreditPaid."
        )
    rows[:0] = _spread(flows, cents - charges)
    if excess := sum(row.amount for row in rows if row.kind == "excess"):
        month = max(owed.latest[0] for owed in flows.values())
        table.warnings.append(
            f"The sum is {excess:,} more than is invoiced and unpaid. That is "
            f"divided like the lines of {month}, and counts against the next invoice."
        )
    return rows


def _spread(flows: dict[Flow, OpenItems], cents: int) -> list[Paid]:
    refunds = {flow: owed.refund_cents for flow, owed in flows.items()}
    lump = spread(cents, unpaid_by_month(flows, None), refunds)
    set_off = {flow: -part for flow, part in lump.set_off.items()}
    rows = [*_rows(None, "refund", set_off), *_invoice_rows(lump.paid)]
    if lump.beyond_cents:
        latest = {flow: owed.latest for flow, owed in flows.items()}
        rows += _rows(None, "excess", divide_excess(lump.beyond_cents, latest))
    return rows


def _invoice_rows(paid: ByMonth) -> list[Paid]:
    return [row for month in sorted(paid) for row in _rows(month, "invoice", paid[month])]


def _rows(month: str | None, kind: str, cents: dict[Flow, int]) -> Iterable[Paid]:
    return (
        Paid(month, upgrade, payer or None, payee, kind, dollars(part))
        for (upgrade, payer, payee), part in cents.items()
        if part
    )


def payment_fields(date: dt.date, flow: Flow, amount: Decimal) -> dict[str, Any]:
    named = {"upgrade": flow[0], "payer": flow[1] or None, "payee": flow[2]}
    return {"date": date.isoformat(), "amount": f"{amount:.2f}", **named}


def _name(payer: str | None) -> str:
    return quoted(payer) if payer else "point-to-point revenue"
