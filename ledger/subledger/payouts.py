"""Which payouts stand, and what each applied to the charges.

What a payout applied to credit lines is in its CreditPaid events, which can each be reversed. What
it applied to charges is in its PayoutMade, and stands until the whole payout is reversed.
"""

from decimal import Decimal
from typing import NamedTuple

from ledger.core.days import Day
from ledger.core.money import to_cents
from ledger.events.batch import PAYOUT
from ledger.events.shapes import shape_of
from ledger.store import bulk
from ledger.store.entry import voided
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.cash import ALL, PAYOUTS, ChargePaid, PayoutMade
from ledger.subledger.rules.lines import PROVIDER, Flow


class PaidOut(NamedTuple):
    """Cents that a payout applied to a line. Earlier releases recorded no `month`."""

    day: Day
    flow: Flow
    month: str
    cents: int


class Payout(NamedTuple):
    position: int
    day: Day
    charges: list[PaidOut]


@shape_of(ChargePaid)
class _ChargePaid:
    party: str
    charge: str
    amount: Decimal
    payee: str = PROVIDER
    for_month: str = ""


@shape_of(PayoutMade)
class _Made:
    charges: tuple[_ChargePaid, ...]


@once_a_view
def payouts_in(log: LogView) -> list[Payout]:
    """In the order posted, without those whose every payment was reversed."""
    return [
        Payout(made.position, made.day, [_paid_out(made.day, paid) for paid in charges])
        for made in log.streams([PAYOUTS.of(ALL)])
        if not _is_void(log, made.position)
        for charges in [bulk.shaped(made, _Made).charges]
    ]


def _paid_out(day: Day, paid: _ChargePaid) -> PaidOut:
    flow = Flow(paid.charge, paid.party, paid.payee)
    return PaidOut(day, flow, paid.for_month, to_cents(paid.amount))


def _is_void(log: LogView, made: int) -> bool:
    """Its payments follow it in its batch, so the first that stands gives the answer."""
    reversals = _withdrawn(log)
    if made + 1 not in reversals or not (posting := log.batches.containing(made)):
        return False
    payments = range(made + 1, posting.last + 1)
    if not payments or not all(payment in reversals for payment in payments):
        return False
    # Earlier releases let a reversed payout's charges stand, and their later payouts built on that.
    voided_at = max(reversals[payment] for payment in payments)
    later = (one.first for one in log.batches.of_action(PAYOUT) if one.first > voided_at)
    return all(map(log.batches.is_recorded, later))


@once_a_view
def _withdrawn(log: LogView) -> dict[int, int]:
    """By the place of each event that was reversed and not replaced: its reversal's position."""
    stored = map(log.entry_of, log.store.recorder.select_reversals(log.position))
    replaced = {entry.kept_place for entry in log.pending}
    return {
        place: reversal.position
        for position, reversal in voided([*stored, *log.pending]).items()
        if position and position not in log.batches.replaced_by
        if (place := log.batches.place_of(position)) not in replaced
    }
