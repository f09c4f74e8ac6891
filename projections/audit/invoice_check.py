"""Whether the invoices and the parties' accounts hold together."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from ledger.core.days import NEVER
from ledger.core.errors import counted, quoted
from ledger.core.money import dollars, to_cents
from ledger.crediting.events import CreditPaid
from ledger.events.batch import PAYOUT
from ledger.invoicing.events.cash import PaymentReceived, PaymentSent, PayoutMade
from ledger.invoicing.events.close import InvoicesIssued
from ledger.invoicing.issued import issues_in
from ledger.invoicing.rules.numbers import invoice_number
from ledger.store.entry import REVERSAL, of_type
from ledger.store.view import LogView
from projections.audit.chain import Flaw
from projections.invoicing.accounts import open_accounts
from projections.invoicing.cash import unspent_cash
from projections.invoicing.forward.books import Books
from projections.invoicing.forward.charges import charge_flows
from projections.invoicing.invoices import closes
from projections.invoicing.spellings import speller


def check_invoices(log: LogView) -> Flaw | str:
    """The text is empty if the ledger has no numbered invoice and no cash of the provider's."""
    issues, banked = issues_in(log), _banked_in_log(log)
    if not issues and not banked:
        return ""
    for check in (_invoice_flaws(log), _payout_flaws(log), _account_flaws(log, banked)):
        if flaw := next(check, None):
            return flaw
    invoices = counted(sum(len(issue.invoices) for issue in issues.values()), "invoice")
    return (
        f" {invoices}, numbered with no gap: each is the sum of its lines, and each party owes its "
        "unpaid lines less its unspent cash."
    )


def _invoice_flaws(log: LogView) -> Iterator[Flaw]:
    spelt, serial = speller(log), 0
    entries = map(log.entry_of, log.records(types=[InvoicesIssued.type_name]))
    for entry, issue in of_type(entries, InvoicesIssued):
        cents = Counter[str]()
        for close in closes(log, first=entry.day, last=entry.day):
            for _, _, payer, payee, amount in close.lines:
                cents[spelt(payer)] += amount
                cents[spelt(payee)] -= amount
        for invoice in issue.invoices:
            if invoice.number != invoice_number(serial := serial + 1):
                yield Flaw(entry.position, f"{invoice.number} should be {invoice_number(serial)}.")
            lines = dollars(cents.pop(spelt(invoice.party), 0))
            lines += sum(line.amount for line in invoice.charges)
            if lines != invoice.amount:
                problem = f"is for {invoice.amount:,}, and its lines add up to {lines:,}."
                yield Flaw(entry.position, f"{invoice.number} {problem}")
        for party in filter(None, cents):
            yield Flaw(
                entry.position, f"{quoted(party)} has lines in {issue.month}, and no invoice."
            )


def _payout_flaws(log: LogView) -> Iterator[Flaw]:
    for payout in log.batches.of_action(PAYOUT):
        made, *payments = log.entries_at(payout.positions)
        credits = [
            one for one in payments if (one.type, one.day) == (CreditPaid.type_name, made.day)
        ]
        if not isinstance(made.event, PayoutMade) or len(credits) != made.event.credits:
            yield Flaw(made.position, "The payout's batch lacks some of its CreditPaid events.")


def _account_flaws(log: LogView, banked: Counter[str]) -> Iterator[Flaw]:
    """Invoices less cash, against the same thing worked line by line."""
    by_line = Counter({party: -cents for party, cents in unspent_cash(log, NEVER).items()})
    for (_, payer, payee), booked in chain(Books(log).flows(), charge_flows(log).items()):
        left = booked.standing()
        by_line[payer] += (cents := sum(left.invoiced.values()) - left.refund_cents)
        by_line[payee] -= cents
    accounts = open_accounts(log)
    for party in sorted(filter(None, accounts.keys() | by_line.keys() | banked.keys())):
        account = accounts[party].advance(NEVER)
        cash = sum(c.received_cents - c.paid_out_cents for c in account.cash if not c.direct)
        for ours, theirs, figure, source in (
            (cash, banked[party], "has paid a net", "the log"),
            (account.owed, by_line[party], "owes", "its lines"),
        ):
            if ours != theirs:
                against = f"against {dollars(theirs):,} in {source}"
                yield Flaw(None, f"{quoted(party)} {figure} {dollars(ours):,}, {against}.")


def _banked_in_log(log: LogView) -> Counter[str]:
    """Received less sent, read straight down the log."""
    found = Counter[str]()
    for record in log.records(types=(PaymentReceived.type_name, PaymentSent.type_name, REVERSAL)):
        entry = log.entry_of(record)
        target = log.entry(entry.reverses)
        if isinstance(event := (target or entry).event, PaymentReceived | PaymentSent):
            sign = (1 if isinstance(event, PaymentReceived) else -1) * (-1 if target else 1)
            found[speller(log)(event.party)] += sign * to_cents(event.amount)
    return found
