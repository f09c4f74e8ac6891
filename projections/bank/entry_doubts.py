"""A receipt that is entered by hand may be one that the bank's statement has posted already."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ledger.bank.book import DAYS_TO_CLEAR, bank_book, has_statements
from ledger.core.doubts import Doubt, DoubtKind, skipping
from ledger.core.money import to_cents
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from ledger.subledger.events.cash import PaymentReceived


def entry_doubts(log: LogView, entries: Sequence[Entry]) -> Iterator[Doubt]:
    """`entries` are about to be posted. A correction's replacement is no second receipt."""
    receipts = [pair for pair in of_type(entries, PaymentReceived) if not pair[0].kept_place]
    if not (receipts and has_statements(log)):
        return
    posted = defaultdict(list)
    for explained in bank_book(log).lines.values():
        for payment in explained.posted:
            posted[payment.party, payment.cents].append(explained.line)
    kind = DoubtKind.LOOK_ALIKE
    for entry, receipt in receipts:
        equal = posted[receipt.party, to_cents(receipt.amount)]
        if near := [line for line in equal if abs(line.day - entry.day) <= DAYS_TO_CLEAR]:
            cause = f"The bank's {near[0]} has posted such a receipt already."
            about = kind, entry.row, "", cause, receipt.amount, [skipping(kind)]
            yield Doubt(*about, accepting="posts it as a second receipt")
