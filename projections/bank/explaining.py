"""The events that explain a line: its payments, if they are new, and the match that names them.

The events of one batch share a reference, such as BANK-2025-02-28. Reversing that voids them all.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

from ledger.bank.book import Explained, Payment, bank_book
from ledger.bank.events import BankLineMatched
from ledger.bank.rules.clues import Kind
from ledger.bank.rules.statements import Line
from ledger.core.days import Day, date_of
from ledger.core.errors import Source
from ledger.core.money import dollars
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.events.reversal import EventReversed
from ledger.invoicing.events.parties import PartyRegistered
from ledger.posting.references import part_id
from ledger.store.view import LogView
from ledger.subledger.events.cash import PaymentReceived, PaymentReturned, PaymentSent
from projections.bank.matching import Explanation, Matcher, Share


class Explainer:
    """Fills a draft. `day` dates its reference."""

    def __init__(self, log: LogView, day: Day, draft: Draft) -> None:
        self.book, self.matcher, self.draft = bank_book(log), Matcher(log), draft
        self.reference = draft.reference = _reference(log, day)
        self._numbers = count(1)

    def add(self, kind: type[Event], source: Source, fields: dict[str, Any]) -> str:
        """It gives the event's id."""
        own_id = part_id(self.reference, next(self._numbers))
        given = {name: value for name, value in fields.items() if value not in (None, "")}
        self.draft.add_as(kind, source, given | {"id": own_id})
        return own_id

    def explain(self, line: Line, explanation: Explanation | None, source: Source) -> None:
        """With no explanation, the line goes back to suspense."""
        shares = explanation.shares if explanation else ()
        payments = [
            {"payment": self.payment_for(line, share, source), "posted": not share.confirms}
            for share in shares
        ]
        fields = {"date": date_of(line.day), "line": line.id, "payments": payments}
        self.add(BankLineMatched, source, fields | {"kind": explanation and explanation.kind.value})

    def payment_for(self, line: Line, share: Share, source: Source) -> int | str:
        if share.confirms:
            self.matcher.payments.take(share.confirms)
            return share.confirms.name
        fields: dict[str, Any] = {"date": date_of(line.day)}
        back = share.returns.name if share.returns else None
        if back is not None:
            named = f"#{back}" if isinstance(back, int) else back
            kind, own_id = (
                Kind.RETURN,
                self.add(PaymentReturned, source, fields | {"payment": named}),
            )
        else:
            fields |= {"party": share.party, "amount": dollars(abs(share.cents))}
            if share.cents > 0:
                fields["invoice"] = ", ".join(share.invoices)
                kind, own_id = Kind.RECEIPT, self.add(PaymentReceived, source, fields)
            else:
                kind, own_id = Kind.PAYOUT, self.add(PaymentSent, source, fields)
        about = kind, line.day, share.cents, share.party, own_id, share.invoices, back
        self.matcher.payments.add(Payment(own_id, *about), line.reference)
        return own_id

    def release(self, was: Explained, source: Source, reason: str) -> None:
        """Reverse what its match posted. What that only confirmed is in transit again."""
        for payment in was.payments:
            if payment in was.posted:
                self.reverse(payment, source, reason)
            else:
                self.matcher.payments.free(payment)

    def reverse(self, payment: Payment, source: Source, reason: str) -> None:
        self.draft.add_as(EventReversed, source, {"reverses": payment.name, "reason": reason})
        self.matcher.payments.void(payment)

    def remember(self, aliases: dict[str, list[str]]) -> None:
        for party, names in aliases.items():
            fields = {"party": party, "aliases": names}
            self.draft.add_as(PartyRegistered, Source("the names to remember"), fields)


def _reference(log: LogView, day: Day) -> str:
    def references() -> Iterator[str]:
        yield f"BANK-{date_of(day)}"
        yield from (f"BANK-{date_of(day)}-{number}" for number in count(2))

    return next(
        reference
        for reference in references()
        if not (log.batches.with_reference(reference) or log.with_ids([part_id(reference, 1)]))
    )
