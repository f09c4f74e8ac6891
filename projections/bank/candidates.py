"""The payments that a line of the statement may be about.

A receipt of 30,000 that was entered by hand is in transit, and a credit of 30,000 may confirm it.
Confirmed or not, it could still come back, as a debit of 30,000.
"""

from collections import defaultdict
from collections.abc import Iterable

from ledger.bank.book import DAYS_AT_MOST, Payment, PaymentName, bank_book
from ledger.bank.rules.clues import Kind
from ledger.bank.rules.statements import Line
from ledger.store.view import LogView
from projections.report.spellings import speller

# An ACH debit can be disputed for 60 days.
_DAYS_TO_COME_BACK = 60


class Candidates:
    def __init__(self, log: LogView) -> None:
        self._book, self._spelt = bank_book(log), speller(log)
        # In transit, by party and by amount. Then all that could still come back, by amount.
        self._of_party: dict[str, dict[PaymentName, Payment]] = defaultdict(dict)
        self._of_cents: dict[int, dict[PaymentName, Payment]] = defaultdict(dict)
        self._unreturned: dict[int, dict[PaymentName, Payment]] = defaultdict(dict)
        self.references = {name: line.reference for name, line in self._book.line_of.items()}
        for payment in self._book.payments.values():
            self.add(payment, self.references.get(payment.name))

    def add(self, payment: Payment, reference: str | None = None) -> None:
        """With no `reference`, which is that of its line, it is in transit."""
        payment = payment._replace(party=self._spelt(payment.party))
        if reference is None:
            self._of_party[payment.party][payment.name] = payment
            self._of_cents[payment.cents][payment.name] = payment
        else:
            self.references[payment.name] = reference
        if payment.returns is None:
            self._unreturned[payment.cents][payment.name] = payment
        else:
            self._unreturned[-payment.cents].pop(payment.returns, None)

    def free(self, payment: Payment) -> None:
        """It is in transit again."""
        self._of_party[payment.party][payment.name] = payment
        self._of_cents[payment.cents][payment.name] = payment

    def take(self, payment: Payment) -> None:
        self._of_party[payment.party].pop(payment.name, None)
        self._of_cents[payment.cents].pop(payment.name, None)

    def void(self, payment: Payment) -> None:
        self._unreturned[payment.cents].pop(payment.name, None)
        if payment.returns and (was := self._book.payment_named(payment.returns)):
            self._unreturned[was.cents][was.name] = was

    def in_transit(self, line: Line, party: str, days: int = DAYS_AT_MOST) -> list[Payment]:
        """A party's payments that went the line's way, the nearest to its day first."""
        own = (one for one in self._of_party[party].values() if one.cents * line.cents > 0)
        return near_in_time(line, own, days)

    def could_come_back(self, line: Line, days: int = _DAYS_TO_COME_BACK) -> list[Payment]:
        """The payments that this line would undo to the cent, the latest first."""
        equal = self._unreturned[-line.cents].values()
        return sorted(
            (one for one in equal if 0 <= line.day - one.day <= days), key=lambda one: -one.day
        )

    def is_in_transit(self, payment: Payment) -> bool:
        return payment.name in self._of_cents[payment.cents]

    def of_its_amount(self, line: Line, days: int) -> list[Payment]:
        """Those in transit, the nearest to the line's day first."""
        return near_in_time(line, self._of_cents[line.cents].values(), days)

    def sums_in_transit(self) -> list[Payment]:
        every = (one for own in self._of_party.values() for one in own.values())
        return [one for one in every if one.kind is Kind.PAYOUT]


def near_in_time(line: Line, payments: Iterable[Payment], days: int) -> list[Payment]:
    near = (one for one in payments if abs(one.day - line.day) <= days)
    return sorted(near, key=lambda one: abs(one.day - line.day))
