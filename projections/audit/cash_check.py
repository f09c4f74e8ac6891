"""The five things that always hold of the cash: the reports, against the auditor's `cash_book`.

1. The bank account is cash in less cash out, each on the day that it moved.
2. A payout spent no more than was held, and the provider's own lines, when it was posted.
3. Cash received from a party never falls without a return or a reversal.
4. Every receivable in `balances` is a line that somebody owes, invoiced or not.
5. The reports agree on what a party owes and has overdue.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ledger.bank.book import bank_book, has_statements
from ledger.core.days import NEVER, Day, date_of
from ledger.core.errors import quoted
from ledger.core.money import dollars, to_cents
from ledger.core.wording import Message, Run
from ledger.store.view import LogView
from ledger.subledger.rules.entries import Returned, cash_in
from projections.audit.cash_book import CashBook
from projections.audit.chain import Flaw
from projections.bank.reconciliation import opening_balance, proof
from projections.general_ledger.provider_book import BANK, CLEARING, RECEIVABLE, ProviderBook
from projections.subledger.accounts import accounts
from projections.subledger.aging import aging_by_party
from projections.subledger.bridge import net_by_party
from projections.subledger.invoice_aging import aging_by_invoice
from projections.subledger.subledger import subledger_as_of


class Receivable(NamedTuple):
    """An account's cents in `balances`, and the cash ahead that was counted as due."""

    cents: int = 0
    counted_as_due: int = 0
    given_back: bool = False


class Facts(NamedTuple):
    """What the auditor has from the log and from a replay, apart from the cash book.

    `receivables`, by upgrade and payee, are at the close of `day`.
    """

    day: Day
    receivables: Mapping[tuple[str, str], Receivable]
    invoiced: Counter[str]
    paid_by_provider: Counter[Day]


def cash_flaws(log: LogView, book: CashBook, facts: Facts) -> Iterator[Flaw]:
    """In the order of the five."""
    banked, by_party, in_all = Counter[Day](), Counter[str](), 0
    for one in ProviderBook(log, NEVER).transactions():
        is_payment = one.other[0] == BANK and one.account[0] in (RECEIVABLE, CLEARING)
        banked[one.day] -= one.cents if is_payment else 0
        in_all -= one.cents if one.other[0] == BANK else 0
        by_party[one.account[1] or ""] += one.cents if one.account[0] == RECEIVABLE else 0
    yield from _bank(book, facts, banked)
    yield from _statements(log, in_all)
    yield from _payouts(book)
    yield from _received(log, book)
    yield from _receivables(log, facts)
    yield from _owed(log, book, facts, by_party)


def _bank(book: CashBook, facts: Facts, banked: Counter[Day]) -> Iterator[Flaw]:
    moved = Counter[Day]()
    for day, _, cents_in, cents_out in book.payments():
        moved[day] += cents_in - cents_out
    # The provider's credits leave its bank by themselves, unless a payout sent them in a sum.
    moved.subtract(facts.paid_by_provider)
    for line in book.credits_paid_out():
        moved[line.day] += 0 if line.payer else line.cents
    for day in sorted(moved.keys() | banked.keys()):
        if moved[day] != banked[day]:
            amounts = (
                f"{dollars(banked[day]):,} on {date_of(day)}, and the log {dollars(moved[day]):,}"
            )
            yield Flaw(None, f"The trial balance moves the bank account by {amounts}.")


def _statements(log: LogView, in_journal: int) -> Iterator[Flaw]:
    """Each line counts once. Days that the desk has still to import are no flaw of the ledger's."""
    if not has_statements(log):
        return
    accounts, proved = bank_book(log).bank.accounts, proof(log, NEVER)
    lines = sum(line.cents for account in accounts for line in account.lines.values())
    if (cents := opening_balance(log).stated + lines + proved.in_transit) != in_journal:
        yield Flaw(
            None,
            f"The trial balance has {dollars(in_journal):,} in the bank. The opening balance, the "
            f"statements' lines and what is in transit come to {dollars(cents):,}.",
        )


def _payouts(book: CashBook) -> Iterator[Flaw]:
    for position, reference, party, cents in book.overspent():
        yield Flaw(
            position,
            Message(
                "{} spent {} more than was held for {}. {} voids it. Then run the payout again, "
                "and post anything more that treasury really sent as a PaymentSent.",
                *(reference, f"{dollars(cents):,}", quoted(party), Run("reverse", reference)),
            ),
        )


def _received(log: LogView, book: CashBook) -> Iterator[Flaw]:
    subledger, banked = subledger_as_of(log), Counter[str]()
    for _, party, cents_in, _ in book.payments():
        banked[party] += cents_in
    for party, entries in sorted(subledger.history().items()):
        for entry in entries:
            if cash_in(entry).received < 0 and not isinstance(entry, Returned):
                when = date_of(entry.day)
                yield Flaw(None, f"What was received from {quoted(party)} falls on {when}.")
        if (received := subledger.accounts[party].received) < banked[party]:
            amounts = f"{dollars(received):,} received, and receipts of {dollars(banked[party]):,}"
            yield Flaw(None, f"{quoted(party)} has {amounts}.")


def _receivables(log: LogView, facts: Facts) -> Iterator[Flaw]:
    owed = Counter[tuple[str, str]]()
    for flow, lines in subledger_as_of(log, facts.day).accrued_lines.items():
        owed[flow.item, flow.payee] += lines.owed_cents
    for upgrade, payee in sorted(owed.keys() | facts.receivables.keys()):
        cents, counted_as_due, given_back = facts.receivables.get((upgrade, payee), Receivable())
        lines_cents = owed[upgrade, payee]
        problem = (
            f"On {quoted(upgrade)}, {quoted(payee)} has {dollars(cents):,} receivable, and its "
            f"unpaid lines come to {dollars(lines_cents):,}."
        )
        if cents - counted_as_due != lines_cents:
            yield Flaw(None, problem)
        elif counted_as_due and given_back:
            remedy = Message(
                " It gave back cash that was paid by hand, and so had counted as due at the "
                "upgrade's end or at an assignment. Reverse that CreditPaid, and record it with {} "
                "on its own date.",
                Run("pay"),
            )
            yield Flaw(None, problem + remedy)


def _owed(log: LogView, book: CashBook, facts: Facts, in_journal: Counter[str]) -> Iterator[Flaw]:
    subledger, held = subledger_as_of(log), book.held()
    by_lines = net_by_party(subledger.credit_lines)
    by_lines.update(net_by_party(subledger.charge_lines))
    for party in sorted(filter(None, {*subledger.accounts, *held, *by_lines, *facts.invoiced})):
        account = subledger.accounts.get(party)
        invoiced, owed = (account.invoiced, account.owed) if account else (0, 0)
        yield from _unless_equal(party, "was invoiced", invoiced, facts.invoiced[party], "the log")
        by_its_lines = by_lines[party] - held[party]
        yield from _unless_equal(party, "owes", owed, by_its_lines, "its lines less its cash")
        yield from _unless_equal(party, "owes", owed, in_journal[party], "the trial balance")

    as_of = date_of(facts.day)
    aged = {row.party: row for row in aging_by_party(log, as_of=as_of)}
    unpaid, overdue = Counter[str](), Counter[str]()
    for invoice in aging_by_invoice(log, as_of=as_of):
        unpaid[invoice.party] += to_cents(invoice.unpaid)
        overdue[invoice.party] += to_cents(invoice.unpaid - invoice.not_yet_due - invoice.disputed)
    for row in accounts(log, as_of=as_of):
        party, owed, bridged = row.party, to_cents(row.owed), 0
        if own := aged.get(party):
            parts = own.to_pay, -own.to_receive, own.other_lines or 0
            bridged = to_cents(sum(parts) - (own.not_invoiced or 0) - (own.cash_held or 0))
        by_invoices = unpaid[party] - to_cents(row.overpaid + row.to_pay_out - row.to_cancel)
        yield from _unless_equal(party, "owes", owed, bridged, "its aged lines")
        yield from _unless_equal(party, "owes", owed, by_invoices, "its aged invoices")
        late = to_cents(row.overdue)
        yield from _unless_equal(party, "has overdue", late, overdue[party], "its aged invoices")


def _unless_equal(party: str, verb: str, cents: int, other: int, source: str) -> Iterator[Flaw]:
    if cents != other:
        against = f"against {dollars(other):,} in {source}"
        yield Flaw(None, f"{quoted(party)} {verb} {dollars(cents):,}, {against}.")
