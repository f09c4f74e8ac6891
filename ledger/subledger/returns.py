"""Payments that the bank gave back, and the lines that a returned sum takes back.

A payout pays Mesa 3,000 on Elm and 1,000 on Oak, of which 2,000 goes to Mesa's own lines and 2,000
is sent. If that sum comes back, it takes back 1,500 on Elm and 500 on Oak, from the day of its
return. Those lines are then unpaid and bear interest, and their payers' cash is held again.

Nothing more than the PaymentReturned is stored, so correcting or reversing it needs nothing else.
"""

from collections.abc import Container, Iterator
from typing import NamedTuple

from ledger.core.money import split, to_cents
from ledger.core.streams import StreamKind
from ledger.crediting.events import CreditPaid
from ledger.events.batch import PAYOUT
from ledger.store.entry import Entry, of_type, voided
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.cash import ALL, CASH, RETURNS, PaymentReturned, PaymentSent
from ledger.subledger.issued import closed_months
from ledger.subledger.payouts import PaidOut, payouts_in
from ledger.subledger.rules.lines import PROVIDER, Flow


class Return(NamedTuple):
    """`payment` is the receipt or the sum sent, as it has since been corrected."""

    entry: Entry
    payment: Entry


class TakenBack(NamedTuple):
    """`line` undoes part of what a payout applied. `position` is the return's."""

    line: PaidOut
    is_charge: bool
    position: int


@once_a_view
def returns_in(log: LogView) -> list[Return]:
    """Those in force, in the order posted."""
    return [
        Return(entry, payment)
        for entry, _ in of_type(log.streams([RETURNS.of(ALL)]), PaymentReturned)
        for named in events_named_by(log, entry)[:1]
        if CASH.holds(named.stream) and (payment := as_corrected(log, named))
    ]


def events_named_by(log: LogView, returned: Entry) -> list[Entry]:
    assert isinstance(returned.event, PaymentReturned)
    return named_in(log, CASH, returned.event.payment, returned)


def named_in(log: LogView, kind: StreamKind, reference: int | str, by: Entry) -> list[Entry]:
    """The event with that id, and the one at that position. Earlier ones of the kind come first."""
    name = str(reference)
    digits = name.removeprefix("#")
    named = [*log.with_ids([name]), *_pending(log).by_id.get(name, ())]
    if digits.isascii() and digits.isdigit() and len(digits) < 19:
        named += [one for one in log.entries_at([int(digits)]) if one.id != name]
    return sorted(named, key=lambda one: (not kind.holds(one.stream), one.position > by.place))


def as_corrected(log: LogView, entry: Entry) -> Entry | None:
    """The event in force that stands in its place. None if it was reversed and not replaced."""
    position, place = entry.position, log.batches.place_of(entry.position)
    while position in log.batches.replaced_by:
        position = log.batches.replaced_by[position]
    versions = [entry, *log.entries_at([position]), *_pending(log).by_place.get(place, ())]
    latest = versions[-1]
    if latest.position > log.position:
        return None if latest.position in _pending(log).void or latest.day > log.through else latest
    standing = log.streams([latest.stream], latest.day, latest.day)
    return next((one for one in standing if one.position == latest.position), None)


class _Pending(NamedTuple):
    """A bank's report may bring many returns in one batch, and each looks for its payment."""

    by_id: dict[str | None, list[Entry]]
    by_place: dict[int, list[Entry]]
    void: Container[int | None]


@once_a_view
def _pending(log: LogView) -> _Pending:
    found = _Pending({}, {}, voided(log.pending))
    for entry in log.pending:
        if entry.id:
            found.by_id.setdefault(entry.id, []).append(entry)
        if entry.id or entry.kept_place:
            found.by_place.setdefault(entry.place, []).append(entry)
    return found


@once_a_view
def taken_back(log: LogView) -> list[TakenBack]:
    sums = (one for one in returns_in(log) if one.payment.type == PaymentSent.type_name)
    return [line for returned in sums for line in _lines_of(log, returned)]


def _lines_of(log: LogView, returned: Return) -> Iterator[TakenBack]:
    """Shares go by the payout as it was posted. A sum that no payout listed takes nothing back."""
    sent, posting = returned.payment.event, log.batches.containing(returned.payment.place)
    if not isinstance(sent, PaymentSent) or posting is None or posting.action != PAYOUT:
        return
    payout = next(one for one in payouts_in(log) if one.position in posting.positions)
    credits = [entry for entry, _ in of_type(log.entries_at(posting.positions), CreditPaid)]
    lines = [*map(_credit_line, credits), *payout.charges]
    weights = {at: abs(one.cents) for at, one in enumerate(lines) if _paid_to(one) == sent.party}
    whole = min(to_cents(sent.amount), sum(weights.values()))
    for at, share in split(whole, weights).items() if whole else ():
        line, is_charge = lines[at], at >= len(credits)
        if not is_charge:
            if (corrected := as_corrected(log, credits[at])) is None:
                continue
            line = _credit_line(corrected)
        cents = min(share, abs(line.cents)) * (-1 if line.cents > 0 else 1)
        month = line.month or closed_months(log.at(payout.position))[-1]
        back = PaidOut(returned.entry.day, line.flow, month, cents)
        if cents:
            yield TakenBack(back, is_charge, returned.entry.position)


def _credit_line(entry: Entry) -> PaidOut:
    paid = entry.event
    assert isinstance(paid, CreditPaid)
    flow = Flow(paid.upgrade, paid.payer or PROVIDER, paid.payee)
    return PaidOut(entry.day, flow, paid.for_month or "", to_cents(paid.amount))


def _paid_to(line: PaidOut) -> str:
    """A refund goes to the line's payer."""
    return line.flow.payee if line.cents > 0 else line.flow.payer
