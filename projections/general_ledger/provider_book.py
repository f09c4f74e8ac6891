"""The provider's own book: what it invoiced, received and sent, as double entry.

A party's account is a debit while it owes. Lines between two parties pass through CLEARING, where
each close's two sides cancel, and so do payments made straight from payer to payee. The bank has
each sum on the day that it moved, so what the provider pays ahead of an invoice waits in CLEARING.
"""

from collections import Counter
from collections.abc import Iterator

from ledger.bank.book import has_statements
from ledger.core.days import Day, month_end
from ledger.core.money import to_cents
from ledger.store.view import LogView
from ledger.subledger.cancellations import BAD_DEBT, bad_debts_in
from ledger.subledger.events.cash import CASH
from ledger.subledger.issued import ChargeHead, heads_in, issues_in
from ledger.subledger.rules.entries import DirectCash, Kind, Receipt, Returned, SumSent, cash_in
from projections.bank.reconciliation import other_movements
from projections.general_ledger.transactions import Account, Transaction
from projections.report.spellings import speller
from projections.settlement.tariffs import tariffs
from projections.subledger.charges import ROLL_IN
from projections.subledger.subledger import subledger_as_of
from projections.subledger.window import closes

RECEIVABLE, BANK = "Assets:Receivable", "Assets:Bank"
CLEARING, PROVIDERS_CREDITS = "Liabilities:CreditsClearing", "Expenses:ProviderCredits"
_PARTS = {
    ROLL_IN: "Expenses:RollInPayments",
    BAD_DEBT: "Expenses:BadDebts",
    Kind.LATE_INTEREST: "Income:LateInterest",
    Kind.PLAN_INTEREST: "Income:PlanInterest",
}
_BANKED = {Receipt: "Payment received", SumSent: "Payment sent", Returned: "Payment returned"}


class ProviderBook:
    """It belongs to no upgrade. It is empty until there is an invoice, cash or a statement."""

    upgrade = None

    def __init__(self, log: LogView, day: Day) -> None:
        self._log, self.day, self._subledger = log, day, subledger_as_of(log, day)
        self._has_begun = (
            any(month_end(month) <= day for month in issues_in(log))
            or bool(log.streams([CASH.of(name) for name in log.stream_names(CASH)], last=day))
            or has_statements(log)
        )

    def transactions(self) -> Iterator[Transaction]:
        every = (
            [*self._invoiced(), *self.cash(), *self._from_statements(), *self._bad_debts()]
            if self._has_begun
            else []
        )
        return (one for one in sorted(every, key=lambda one: one.day) if one.cents)

    def closing(self) -> dict[Account, int]:
        """The parties' are those of `accounts`, so that each is a check on the other."""
        sums = Counter[Account]()
        for one in self.transactions():
            sums[one.account] += one.cents
            sums[one.other] -= one.cents
        parties: dict[Account, int] = {
            (RECEIVABLE, party): account.owed
            for party, account in (self._subledger.accounts.items() if sums else ())
            if (RECEIVABLE, party) in sums
        }
        return parties | {key: sums[key] for key in sorted(sums.keys() - parties.keys())}

    def cash(self) -> Iterator[Transaction]:
        for party, entries in sorted(self._subledger.history().items()):
            for entry in entries:
                received, paid_out = cash_in(entry)
                cents, own = paid_out - received, (RECEIVABLE, party)
                if isinstance(entry, DirectCash):
                    told = "Credits paid outside a payout"
                    yield Transaction(entry.day, told, None, own, (CLEARING, None), cents)
                elif isinstance(entry, Receipt | SumSent | Returned):
                    told = _BANKED[type(entry)]
                    yield Transaction(entry.day, told, entry.position, own, (BANK, None), cents)
        for day, _, cents in self._subledger.paid_by_provider():
            told = "The provider's credits paid outside a payout"
            yield Transaction(day, told, None, (CLEARING, None), (BANK, None), cents)

    def _bad_debts(self) -> Iterator[Transaction]:
        """A close bills the credits that the provider takes over as it does its own."""
        for debt in bad_debts_in(self._log):
            if debt.month in issues_in(self._log) and debt.billed_on <= self.day:
                sides = (_PARTS[BAD_DEBT], None), (PROVIDERS_CREDITS, None)
                cents = debt.providers_credits_cents
                yield Transaction(debt.billed_on, "Bad debt", debt.entry.position, *sides, cents)

    def _from_statements(self) -> Iterator[Transaction]:
        for one in other_movements(self._log, self.day) if has_statements(self._log) else ():
            sides = (one.account, None), (BANK, None)
            yield Transaction(one.day, one.description, one.position, *sides, -one.cents)

    def _invoiced(self) -> Iterator[Transaction]:
        log, spelt = self._log, speller(self._log)
        for close in closes(log, last=self.day):
            day, sums, numbers = month_end(close.month), Counter[tuple[str, str]](), {}
            for _, _, payer, payee, cents in close.lines:
                sums[spelt(payee), CLEARING if payer else PROVIDERS_CREDITS] -= cents
                if payer:
                    sums[spelt(payer), CLEARING] += cents
            for invoice in (one for issue in heads_in(log, day, day) for one in issue.invoices):
                numbers[spelt(invoice.party)] = invoice.number
                for line in invoice.charges:
                    sums[spelt(invoice.party), _account_for(line)] += to_cents(line.amount)
            for (party, heading), cents in sorted(sums.items()):
                told = f"Invoiced, {numbers.get(party, close.month)}"
                sides = (RECEIVABLE, party), (heading, None)
                yield Transaction(day, told, close.position, *sides, cents)


def _account_for(line: ChargeHead) -> str:
    if line.payer or line.payee:
        return CLEARING
    return _PARTS.get(line.part) or tariffs()[line.part].income_account
