"""`pay`: the CreditPaid events for invoiced lines that a payer paid straight to its payees.

Without an amount it pays the lines in full. A lump sum is divided by `rules.lump_sum`. One that is
dated before others of its payer takes the oldest months, and those others move on to the next.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from hashlib import sha256
from itertools import count
from typing import Annotated, Any, NamedTuple

from ledger.core.days import date_of, month_end
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import LedgerError, Source, quoted
from ledger.core.money import dollars, split, to_cents
from ledger.core.wording import Message, Option, Run
from ledger.crediting.aggregates.stated import providers_lines
from ledger.crediting.events import CreditPaid
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.payouts.rules.lump_sum import MonthsLines, spread
from ledger.payouts.rules.priority import Priority
from ledger.posting.far_ahead import notice_value_date
from ledger.posting.references import part_id, parts
from ledger.store.view import LogView
from ledger.subledger.events.cash import PaymentReceived
from ledger.subledger.issued import closed_months
from ledger.subledger.rules.lines import Flow, UnpaidLine
from projections.crediting.credits import Payer
from projections.payouts.later_sums import NARROWING, later_lump_sums, moves, without
from projections.payouts.unpaid_lines import (
    dispute_warnings,
    in_order,
    leave_out_disputed,
    leave_out_unpayable,
    payer_name,
    refunds_by_flow,
    unpaid_lines,
)
from projections.report.names import party_named
from projections.report.spellings import speller
from projections.report.table import Column, Dollars, Table
from projections.subledger.subledger import Subledger, subledger_as_of
from projections.subledger.window import Scope, closes

_INVOICE, _REFUND, _EXCESS, _CHARGES = "invoice", "refund", "excess", "charges"
_NOTES = {
    _INVOICE: "Invoiced for {month}",
    _REFUND: "Refund after resettlement",
    _EXCESS: "Beyond what was invoiced",
    _CHARGES: "For the provider's charges",
}
_DIRECTED, _MOVED = ", as directed", "Moved to keep payments in date order"
_MOVED_NOTE = (
    "This sum is dated before others of its payer. It takes the oldest months, and those others "
    "are moved on to the next, on their own dates."
)


class Paid(NamedTuple):
    """Each row is one line that the payment settles.

    Fields:
        month: The line is for this month.
        payee: This party is paid. It is blank if the provider is.
        kind: This says what is paid. A row of kind `charges` is the part of a lump sum that goes
            beyond the credits.
        amount: This much is paid.
    """

    month: Annotated[str | None, Column("For month")]
    upgrade: str | None
    payer: Payer
    payee: Annotated[str | None, Column(absent="(provider)")]
    kind: str
    amount: Dollars

    @property
    def flow(self) -> Flow:
        return Flow(self.upgrade or "", self.payer or "", self.payee or "")


class Order(NamedTuple):
    """`payer` is "" for point-to-point revenue, and None for every payer."""

    date: dt.date
    payer: str | None
    payee: str | None
    upgrade: str | None
    to: str | None
    amount: Decimal | None
    reference: str | None

    @property
    def is_directed(self) -> bool:
        return any(getattr(self, option) for option in NARROWING)

    def covers(self, flow: Flow) -> bool:
        wanted = self.upgrade, self.payer, self.payee
        return all(name in (None, own) for name, own in zip(wanted, flow, strict=True))


def plan_payment(log: LogView, order: Order) -> tuple[Draft, Table[Any]]:
    order = order._replace(
        payer=order.payer and party_named(log, order.payer),
        payee=order.payee and party_named(log, order.payee),
    )
    reference, day = order.reference or _reference(log, order), order.date.toordinal()
    table = Table(Paid, [], f"Payment {reference}, dated {order.date}", group_by="payer")
    table.providers_lines = providers_lines(log)
    if log.with_ids([part_id(reference, 1)]):
        return _repeated(log, order, reference), table

    scope = Scope(party=Scope.of(log, order.upgrade, order.payer or order.payee).party)
    may_move = order.amount is not None and not order.is_directed
    later = later_lump_sums(log, order.payer or "", day) if may_move else []
    subledger = subledger_as_of(without(log, later), day, scope)
    lines = _credits(order, unpaid_lines(subledger, subledger.at_the_end))
    table.warnings += leave_out_unpayable(subledger, lines)
    disputed = leave_out_disputed(subledger, undisputed := dict(lines))
    # A lump sum pays what is in dispute only if it is too large for the rest.
    rest = sum(line.signed(cents) for line, cents in undisputed.items())
    if order.amount is None or to_cents(order.amount) <= rest:
        lines = undisputed
        table.warnings += dispute_warnings(disputed)
    if order.amount is None:
        rows = _in_full(lines, order.to)
    else:
        rows = _lump_sum(subledger, subledger_as_of(log, day, scope), lines, order, table)
    table += sorted(rows, key=lambda row: (row.payer is None, row.payer))

    draft, numbers = Draft(reference=reference), count(1)
    draft.doubts += _paid_twice(subledger_as_of(log, day, scope if order.payer else Scope()), table)
    if table:
        notice_value_date(order.date, Source(reference), draft)
    else:
        draft.notes.append(f"No credit invoiced by {order.date} is left to pay.")
    if funder := _funder_owed(subledger, order):
        draft.notes.append(_roll_in_remedy(order, funder))

    def add(kind: type[Event], fields: dict[str, Any], note: str) -> None:
        own = part_id(reference, next(numbers))
        draft.add_as(kind, Source(own), fields | {"id": own, "note": note})

    credits = [row for row in table if row.kind != _CHARGES]
    for row in credits:
        note = _NOTES[row.kind].format(month=row.month) + (_DIRECTED if order.is_directed else "")
        add(CreditPaid, payment_fields(order.date, row.flow, to_cents(row.amount), row.month), note)
    if later:
        at_the_end = subledger.at_the_end
        still_open = _credits(order, unpaid_lines(at_the_end, at_the_end))
        paid_now = [(row.month, row.flow, to_cents(row.amount)) for row in credits]
        for when, flow, cents in moves(still_open, paid_now, later):
            add(CreditPaid, payment_fields(date_of(when), flow, cents), _MOVED)
            draft.notes[:] = [_MOVED_NOTE]
    for row in (row for row in table if row.kind == _CHARGES):
        fields = {"date": order.date.isoformat(), "party": row.payer, "amount": str(row.amount)}
        add(PaymentReceived, fields, _NOTES[_CHARGES])
    return draft, table


def payment_fields(
    date: dt.date, flow: Flow, cents: int, month: str | None = None
) -> dict[str, Any]:
    named = {"upgrade": flow.item, "payer": flow.payer or None, "payee": flow.payee}
    return {"date": date.isoformat(), "amount": str(dollars(cents)), "for_month": month, **named}


def _credits(order: Order, lines: Mapping[UnpaidLine, int]) -> dict[UnpaidLine, int]:
    return {
        one: cents for one, cents in lines.items() if not one.is_charge and order.covers(one.flow)
    }


def _in_full(lines: Mapping[UnpaidLine, int], last_month: str | None) -> list[Paid]:
    unpaid = [
        line for line in lines if not line.is_refund and line.month <= (last_month or line.month)
    ]
    refunds = {flow: -cents for flow, cents in refunds_by_flow(lines).items()}
    return [
        *_rows(None, _REFUND, refunds),
        *(
            row
            for line in sorted(unpaid)
            for row in _rows(line.month, _INVOICE, {line.flow: lines[line]})
        ),
    ]


def _lump_sum(
    subledger: Subledger,
    with_later_sums: Subledger,
    lines: Mapping[UnpaidLine, int],
    order: Order,
    table: Table[Paid],
) -> list[Paid]:
    """What goes beyond the credit lines meets the rest of the payer's invoices first."""
    cents, for_charges = to_cents(order.amount or 0), 0
    net_unpaid = sum(line.signed(unpaid) for line, unpaid in lines.items())
    if cents > net_unpaid and order.payer in with_later_sums.accounts and not order.is_directed:
        both = with_later_sums, with_later_sums.at_the_end
        owed = min(one.accounts[order.payer].owed for one in both)
        for_charges = max(0, min(cents - net_unpaid, cents, owed - net_unpaid))
    if for_charges and (funder := _funder_owed(subledger, order)):
        raise LedgerError(_roll_in_remedy(order, funder))
    lump = spread(cents - for_charges, _months_in_order(subledger, lines), refunds_by_flow(lines))
    rows = _rows(None, _REFUND, {flow: -part for flow, part in lump.set_off.items()})
    rows += (row for month, paid in lump.paid for row in _rows(month, _INVOICE, paid))
    if for_charges:
        table.warnings.append(
            f"{dollars(for_charges):,} of the sum is for the provider's charges, and is posted "
            "as a PaymentReceived, not as credits."
        )
    if lump.beyond_cents:
        month, latest = _latest_lines(subledger, order)
        rows += _rows(None, _EXCESS, split(lump.beyond_cents, latest))
        table.warnings.append(
            f"The sum is {dollars(lump.beyond_cents):,} more than is invoiced and unpaid. That is "
            f"divided like the lines of {month}, and counts against the next invoice."
        )
    if for_charges:
        rows.append(Paid(None, None, order.payer, None, _CHARGES, dollars(for_charges)))
    return rows


def _funder_owed(subledger: Subledger, order: Order) -> str | None:
    """A party that the payer owes for a roll-in. That is no credit, so no CreditPaid can pay it."""
    flows = subledger.charge_lines.items() if order.payer else ()
    return next(
        (f.payee for f, own in flows if f.payer == order.payer and f.payee and own.unpaid), None
    )


def _roll_in_remedy(order: Order, funder: str) -> str:
    return Message(
        "{} owes {} for a roll-in, which {} does not record. Post a PaymentReceived for what it "
        "paid of that. If it paid the funder directly, post a PaymentSent to the funder too.",
        *(quoted(order.payer), quoted(funder), Run("pay")),
    )


def _months_in_order(subledger: Subledger, lines: Mapping[UnpaidLine, int]) -> list[MonthsLines]:
    """The oldest first, and the instalments that are not yet due last."""
    months: dict[tuple[bool, str], Counter[Flow]] = defaultdict(Counter)
    for rank, part in in_order(
        subledger, {one: c for one, c in lines.items() if not one.is_refund}
    ):
        is_deferred = rank.priority is Priority.DEFERRED
        months[is_deferred, rank.month].update({line.flow: cents for line, cents in part.items()})
    return [(month, months[is_deferred, month]) for is_deferred, month in sorted(months)]


def _latest_lines(subledger: Subledger, order: Order) -> MonthsLines:
    """Of the last month that was invoiced to the payer by the day of its payment."""
    log, spelt = subledger.log, speller(subledger.log)
    for day in (
        day for day in map(month_end, reversed(closed_months(log))) if day <= subledger.day
    ):
        (close,) = closes(log, subledger.scope, day, day)
        lines = {
            UnpaidLine(month, flow): cents
            for month, upgrade, payer, payee, cents in close.lines
            if cents > 0 and order.covers(flow := Flow(upgrade, spelt(payer), spelt(payee)))
        }
        leave_out_unpayable(subledger, lines)
        if lines:
            month = max(lines).month
            return month, {line.flow: cents for line, cents in lines.items() if line.month == month}
    raise LedgerError(
        f"No invoice to {payer_name(order.payer)} by {order.date} can take this sum. Check the "
        "date, close the month first, or post it as a PaymentReceived or a CreditPaid."
    )


def _rows(month: str | None, kind: str, cents: Mapping[Flow, int]) -> list[Paid]:
    return [
        Paid(month, upgrade, payer or None, payee, kind, dollars(part))
        for (upgrade, payer, payee), part in cents.items()
        if part
    ]


def _paid_twice(subledger: Subledger, rows: Iterable[Paid]) -> Iterator[Doubt]:
    """Cash that the provider holds would pay the same lines, in the next payout."""
    paying = Counter[str]()
    for row in rows:
        if row.kind == _INVOICE and row.payer:
            paying[row.payer] += to_cents(row.amount)
    for payer, cents in sorted(paying.items()):
        if (held := subledger.held[payer]) <= 0:
            continue
        # Held cash is no second payment if the payer still owes this much besides.
        if (twice := min(held, cents - max(subledger.accounts[payer].owed, 0))) > 0:
            cause = Message(
                "The provider holds {} from {}, with which {} pays these lines.",
                *(f"{dollars(held):,}", quoted(payer), Run("payout")),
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
