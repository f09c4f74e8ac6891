"""The receipts that storage format 2 posted from a bank's report, of which it kept no lines.

Each got an id such as BANK-2025-02-14-X-3fa9c2d1-1, with its day and a digest of its row. Only that
digest tells which receipt a line of the same report became.
"""

import re
from collections import defaultdict
from hashlib import sha256
from typing import NamedTuple

from ledger.bank.book import BankBook, Payment
from ledger.bank.rules.clues import words_of
from ledger.bank.rules.statements import Line
from ledger.core.days import date_of
from ledger.store.entry import of_type
from ledger.subledger.events.cash import PaymentReceived

# The day, then digests of the reference and of the row.
_ID = re.compile(r"BANK-([\d-]{10})-(?:X|[0-9a-f]{8})-([0-9a-f]{8})-\d+")


class Format2Receipt(NamedTuple):
    """`standing` is None if it was reversed since."""

    party: str
    standing: Payment | None


class Format2Receipts:
    def __init__(self, book: BankBook) -> None:
        self._by_day_and_digest: dict[tuple[str, str], list[Format2Receipt]] = defaultdict(list)
        for entry, event in of_type(book.cash_history, PaymentReceived):
            if match := _ID.fullmatch(entry.id or ""):
                receipt = Format2Receipt(event.party, book.payment_named(entry.position))
                self._by_day_and_digest[match[1], match[2]].append(receipt)

    def posted_from(self, line: Line) -> list[Format2Receipt]:
        if not self._by_day_and_digest:
            return []
        texts = str(line.cents), line.payer, line.text
        row = sha256("\n".join(" ".join(words_of(text)) for text in texts).encode())
        return self._by_day_and_digest.get((str(date_of(line.day)), row.hexdigest()[:8]), [])


def is_from_a_report(payment: Payment) -> bool:
    return bool(_ID.match(payment.id))
