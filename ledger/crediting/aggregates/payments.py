"""The credits paid on one upgrade. A market has a million, so they are read in bulk."""

from collections import Counter
from operator import itemgetter

from ledger.core.days import Day
from ledger.core.errors import RUN_VERIFY, LedgerError
from ledger.crediting.events import PAYMENTS, CreditPaid
from ledger.crediting.rules.model import Payment
from ledger.events.batch import PAY, PAYOUT
from ledger.events.shapes import shape_of
from ledger.store import bulk
from ledger.store.aggregate import Aggregate
from ledger.store.view import LogView, once_a_view


class PaymentsAggregate(Aggregate, kind=PAYMENTS):
    needs_history = False
    introduces_parties = False
    numerous = CreditPaid


@shape_of(CreditPaid)
class _Paid:
    """What settlement needs of a stored CreditPaid. Amounts are stored with two decimals."""

    payee: str
    amount: str
    payer: str | None


def payments_in(log: LogView, upgrade: str, first: Day, last: Day) -> list[Payment]:
    """Those in force from `first` through `last`, in date order."""
    stream = PAYMENTS.of(upgrade)
    rows = bulk.shapes(log, stream, CreditPaid, _Paid, first, last)
    try:
        payments = [
            (day, paid.payee, paid.payer, int(paid.amount.replace(".", "")), position)
            for day, position, paid in rows
        ]
    except ValueError:
        # Checking each in full names the damaged one.
        for entry in log.streams([stream], first, last):
            entry.rechecked()
        raise LedgerError("A payment is damaged. " + RUN_VERIFY) from None
    # By day and then position. Two plain sorts of rows in order are the quickest way.
    payments.sort(key=itemgetter(4))
    payments.sort(key=itemgetter(0))
    return payments


@once_a_view
def paid_by_hand(log: LogView, upgrade: str, first: Day, last: Day) -> Counter[str]:
    """The cents that each payee received in payments that no payout or `pay` posted."""
    from_payout, from_pay = log.batches.has_origin(PAYOUT), log.batches.has_origin(PAY)
    received = Counter[str]()
    for _, payee, _, cents, position in payments_in(log, upgrade, first, last):
        if not from_payout(position) and not from_pay(position):
            received[payee] += cents
    return received
