"""What each close issued, and each party's cash."""

from ledger.store.aggregate import Aggregate
from ledger.subledger.events.bad_debts import BAD_DEBTS
from ledger.subledger.events.cash import CASH
from ledger.subledger.events.close import GAPS, ISSUED, InvoicesIssued
from ledger.subledger.events.disputes import DISPUTES


class IssuedAggregate(Aggregate, kind=ISSUED):
    @property
    def issue(self) -> InvoicesIssued:
        return self.events(InvoicesIssued)[0][1]


class GapsAggregate(Aggregate, kind=GAPS):
    introduces_parties = False


class DisputesAggregate(Aggregate, kind=DISPUTES):
    introduces_parties = False


class BadDebtsAggregate(Aggregate, kind=BAD_DEBTS):
    introduces_parties = False


class CashAggregate(Aggregate, kind=CASH):
    introduces_parties = False
