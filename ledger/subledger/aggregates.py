"""What each close issued, and each party's cash."""

from ledger.store.aggregate import Aggregate
from ledger.subledger.events.cash import CASH
from ledger.subledger.events.close import GAPS, ISSUED, InvoicesIssued


class IssuedAggregate(Aggregate, kind=ISSUED):
    @property
    def issue(self) -> InvoicesIssued:
        return self.events(InvoicesIssued)[0][1]


class GapsAggregate(Aggregate, kind=GAPS):
    introduces_parties = False


class CashAggregate(Aggregate, kind=CASH):
    introduces_parties = False
