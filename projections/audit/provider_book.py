"""The provider's own book: what it invoiced, received and sent, as double entry.

A party's account is a debit while it owes. Credit lines between two parties pass through CLEARING,
where each close's two sides cancel, and so do payments made straight from payer to payee.
"""

from collections import Counter
from collections.abc import Iterator

from ledger.core.days import Day, month_end
from ledger.core.money import to_cents
from ledger.invoicing.events.cash import CASH
from ledger.invoicing.issued import issues_in
from ledger.store.view import LogView
from projections.audit.transactions import Account, Transaction
from projections.invoicing import charges
from projections.invoicing.accounts import open_accounts
from projections.invoicing.invoices import closes
from projections.invoicing.spellings import speller

RECEIVABLE, BANK = "Assets:Receivable", "Assets:Bank"
CLEARING, PROVIDERS_CREDITS = "Liabilities:CreditsClearing", "Expenses:ProviderCredits"
_PARTS = {
    charges.UPGRADES: "Income:UpgradeCharges",
    charges.IMBALANCE: "Income:EnergyImbalance",
    charges.RTO: "Income:RtoCharges",
    charges.ROLL_IN: "Expenses:RollInPayments",
    charges.LATE_INTEREST: "Income:LateInterest",
    charges.INSTALMENTS: "Income:PlanInterest",
}


class ProviderBook:
    """It belongs to no upgrade. It is empty until there is a numbered invoice or a receipt."""

    upgrade = None

    def __init__(self, log: LogView, day: Day) -> None:
        self._log, self.day = log, day
        begun = any(month_end(month) <= day for month in issues_in(log)) or log.streams(
            [CASH.of(name) for name in log.stream_names(CASH)], last=day
        )
        self._accounts = dict(open_accounts(log)) if begun else {}

    def transactions(self) -> Iterator[Transaction]:
        found = [*self._invoiced(), *self._cash()] if self._accounts else []
        return (one for one in sorted(found, key=lambda one: one.day) if one.cents)

    def closing(self) -> dict[Account, int]:
        """The parties' are those of `accounts`, so that each is a check on the other."""
        sums = Counter[Account]()
        for one in self.transactions():
            sums[one.account] += one.cents
            sums[one.other] -= one.cents
        parties: dict[Account, int] = {
            (RECEIVABLE, party): account.advance(self.day).owed
            for party, account in sorted(self._accounts.items())
            if (RECEIVABLE, party) in sums
        }
        return parties | {key: sums[key] for key in sorted(sums.keys() - parties.keys())}

    def _invoiced(self) -> Iterator[Transaction]:
        log, spelt = self._log, speller(self._log)
        for close in closes(log, last=self.day):
            sums = Counter[tuple[str, str]]()
            for _, _, payer, payee, cents in close.lines:
                sums[spelt(payee), CLEARING if payer else PROVIDERS_CREDITS] -= cents
                if payer:
                    sums[spelt(payer), CLEARING] += cents
            issue = issues_in(log).get(close.month)
            numbers = {spelt(one.party): one.number for one in issue.invoices} if issue else {}
            for invoice in issue.invoices if issue else ():
                for line in invoice.charges:
                    sums[spelt(invoice.party), _PARTS[line.part]] += to_cents(line.amount)
            for (party, heading), cents in sorted(sums.items()):
                told = f"Invoiced, {numbers.get(party, close.month)}"
                sides = (RECEIVABLE, party), (heading, None)
                yield Transaction(month_end(close.month), told, close.position, *sides, cents)

    def _cash(self) -> Iterator[Transaction]:
        direct = Counter[Day]()
        for party, account in sorted(self._accounts.items()):
            for cash in (cash for cash in account.cash if cash.day <= self.day):
                cents = cash.paid_out_cents - cash.received_cents
                told = "Payment sent" if cents > 0 else "Payment received"
                if cash.direct:
                    told = "Credits paid outside a payout"
                    direct[cash.day] += cents
                sides = (RECEIVABLE, party), (CLEARING if cash.direct else BANK, None)
                yield Transaction(cash.day, told, cash.position, *sides, cents)
        # What the parties got beyond what they paid came from the provider.
        for day, cents in direct.items():
            told = "The provider's credits paid outside a payout"
            yield Transaction(day, told, None, (CLEARING, None), (BANK, None), cents)
