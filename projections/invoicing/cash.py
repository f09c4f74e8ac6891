"""The cash that the provider holds."""

from collections import Counter

from ledger.core.days import NEVER, Day
from ledger.core.money import to_cents
from ledger.invoicing.issued import payouts_in
from ledger.invoicing.rules.clearing import PROVIDER
from ledger.store.view import LogView
from projections.invoicing.forward.accounts import banked_cash
from projections.invoicing.forward.following import closed_books
from projections.invoicing.invoices import EVERYTHING
from projections.invoicing.saved_standing import IN_PAYOUTS
from projections.invoicing.spellings import speller


def unspent_cash(log: LogView, day: Day) -> Counter[str]:
    """For each party: its receipts through a day, and past payouts."""
    spelt, found = speller(log), Counter[str]()
    for party, cash in banked_cash(log, None):
        found[party] += cash.received_cents * (cash.day <= day) - cash.paid_out_cents
    if payouts_in(log):
        books = closed_books(log, EVERYTHING)
        found.update({name: days[NEVER] for name, days in books.saved.sums.of(IN_PAYOUTS).items()})
        for (_, payer, payee), booked in books.flows():
            cents = sum(cents for _, cents in booked.in_payouts)
            found[payer] -= cents
            found[payee] += cents
    for paid in (paid for payout in payouts_in(log) for paid in payout.charges):
        found[spelt(paid.party)] -= to_cents(paid.amount)
    del found[PROVIDER]
    return found
