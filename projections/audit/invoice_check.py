"""Whether the invoices and the payouts are whole, and then whether the cash holds together."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from ledger.core.days import month_end
from ledger.core.errors import counted, quoted
from ledger.core.money import dollars, to_cents
from ledger.crediting.events import CreditPaid
from ledger.cutover.events import UnpaidBroughtForward
from ledger.cutover.old_books import brought_forward, cutover_day, opening_streams
from ledger.events.batch import PAYOUT
from ledger.store.entry import of_type
from ledger.store.view import LogView
from ledger.subledger.events.cash import PayoutMade
from ledger.subledger.events.close import INVOICES, ISSUED
from ledger.subledger.issued import heads_in, issues_in, lines_of
from ledger.subledger.rules.numbers import invoice_number, number_key, serial_in
from projections.audit.cash_book import CashBook
from projections.audit.cash_check import Facts, cash_flaws
from projections.audit.chain import Flaw
from projections.report.spellings import speller


def check_invoices(log: LogView, book: CashBook, facts: Facts) -> Flaw | str:
    """The text is empty if the ledger has no numbered invoice and no cash of the provider's."""
    if not (issues_in(log) or any(book.payments()) or brought_forward(log)):
        return ""
    flaws = chain(
        _invoice_flaws(log, facts.invoiced), _payout_flaws(log), cash_flaws(log, book, facts)
    )
    if flaw := next(flaws, None):
        return flaw
    invoices = counted(sum(len(issue.invoices) for issue in heads_in(log)), "invoice")
    return (
        f" {invoices}, numbered with no gap: each is the sum of its lines, each party owes its "
        "unpaid lines less its unspent cash, and no payout spent more than was held."
    )


def _invoice_flaws(log: LogView, invoiced: Counter[str]) -> Iterator[Flaw]:
    """It adds up what each party was invoiced on the way."""
    spelt, serial, issued_at = speller(log), 0, log.first_positions(ISSUED)
    cutover, old_numbers = cutover_day(log), set[str]()
    for _, row in of_type(log.history(opening_streams(log)), UnpaidBroughtForward):
        old_numbers.add(number_key(row.invoice or ""))
    for _, row in of_type(brought_forward(log), UnpaidBroughtForward):
        amount = 0 if row.is_paid_ahead else to_cents(row.amount)
        invoiced.update({row.payer or "": amount, row.payee or "": -amount})
    for month, position in sorted(log.first_positions(INVOICES).items(), key=lambda pair: pair[1]):
        cents, at = Counter[str](), issued_at.get(month)
        for _, _, payer, payee, amount in lines_of(log.entries_at([position])[0]):
            cents[spelt(payer)] += amount
            cents[spelt(payee)] -= amount
        # What an earlier close left unpaid is among the rows brought forward.
        counted_in = invoiced if month_end(month) > cutover else Counter[str]()
        counted_in.update(cents)
        for issue in heads_in(log, month_end(month), month_end(month)):
            for invoice in issue.invoices:
                if invoice_number(before := (serial_in(invoice.number) or 0) - 1) in old_numbers:
                    serial = max(serial, before)
                if invoice.number != invoice_number(serial := serial + 1):
                    yield Flaw(at, f"{invoice.number} should be {invoice_number(serial)}.")
                charges = sum(to_cents(line.amount) for line in invoice.charges)
                counted_in[spelt(invoice.party)] += charges
                if (
                    lines := dollars(cents.pop(spelt(invoice.party), 0) + charges)
                ) != invoice.amount:
                    problem = f"is for {invoice.amount:,}, and its lines add up to {lines:,}."
                    yield Flaw(at, f"{invoice.number} {problem}")
            for party in filter(None, cents):
                yield Flaw(at, f"{quoted(party)} has lines in {month}, and no invoice.")


def _payout_flaws(log: LogView) -> Iterator[Flaw]:
    for payout in log.batches.of_action(PAYOUT):
        made, *payments = log.entries_at(payout.positions)
        credits = [
            one for one in payments if (one.type, one.day) == (CreditPaid.type_name, made.day)
        ]
        if not isinstance(made.event, PayoutMade) or len(credits) != made.event.credits:
            yield Flaw(made.position, "The payout's batch lacks some of its CreditPaid events.")
