"""The provider's own book: what it invoiced, received and sent, as double entry.

A party's account is a debit while it owes. Lines between two parties pass through CLEARING, where
each close's two sides cancel, and so do payments made straight from payer to payee. The bank has
each sum on the day that it moved, so what the provider pays ahead of an invoice waits in CLEARING.
"""

from collections import Counter
from collections.abc import Iterator

from ledger.bank.book import has_statements
from ledger.core.days import ALWAYS, Day, month_end
from ledger.core.money import to_cents
from ledger.crediting.aggregates.stated import adjustments_in
from ledger.cutover.old_books import cutover_day
from ledger.store.view import LogView
from ledger.subledger.cancellations import BAD_DEBT, bad_debts_in
from ledger.subledger.events.cash import CASH
from ledger.subledger.issued import ChargeHead, heads_in, issues_in
from ledger.subledger.opening_lines import opening_lines
from ledger.subledger.rules import entries as on_account
from ledger.subledger.rules.entries import DirectCash, Receipt, Returned, SumSent, cash_in
from projections.bank.reconciliation import cash_from_the_old_books, other_movements
from projections.general_ledger.transactions import Account, Kind, Transaction, balances_of
from projections.report.spellings import speller
from projections.settlement.tariffs import ChargeKey, tariffs
from projections.subledger.charges import ROLL_IN
from projections.subledger.subledger import subledger_as_of
from projections.subledger.window import closes

RECEIVABLE, BANK = "Assets:Receivable", "Assets:Bank"
CLEARING, PROVIDERS_CREDITS = "Liabilities:CreditsClearing", "Expenses:ProviderCredits"
OPENING_BALANCES = "Equity:OpeningBalances"
_PARTS = {
    ROLL_IN: "Expenses:RollInPayments",
    BAD_DEBT: "Expenses:BadDebts",
    on_account.Kind.LATE_INTEREST: "Income:LateInterest",
    on_account.Kind.PLAN_INTEREST: "Income:PlanInterest",
}
_BANKED = {
    Receipt: ("Payment received", Kind.RECEIVED),
    SumSent: ("Payment sent", Kind.PAID_OUT),
    Returned: ("Payment returned", Kind.RETURNED),
}


class ProviderBook:
    """It belongs to no upgrade. It is empty until there is an invoice, cash or a statement."""

    upgrade = None

    def __init__(self, log: LogView, day: Day) -> None:
        self._log, self.day, self._subledger = log, day, subledger_as_of(log, day)
        self.has_begun = (
            any(month_end(month) <= day for month in issues_in(log))
            or bool(log.streams([CASH.of(name) for name in log.stream_names(CASH)], last=day))
            or has_statements(log)
            or ALWAYS <= cutover_day(log) <= day
        )

    def transactions(self) -> Iterator[Transaction]:
        every = self.recorded() if self.has_begun else []
        return (one for one in sorted(every, key=lambda one: one.day) if one.cents)

    def recorded(self) -> list[Transaction]:
        """Whether or not it has begun, and in no order."""
        return [
            *self._brought_forward(),
            *self._invoiced(),
            *self.cash(),
            *self._from_statements(),
            *self.bad_debts(billed=True),
        ]

    def closing(self) -> dict[Account, int]:
        """The parties' are those of `accounts`, so that each is a check on the other."""
        sums = balances_of(self.transactions())
        parties: dict[Account, int] = {
            (RECEIVABLE, party): account.owed
            for party, account in (self._subledger.accounts.items() if sums else ())
            if (RECEIVABLE, party) in sums
        }
        return parties | {key: sums[key] for key in sorted(sums.keys() - parties.keys())}

    def cash(self) -> Iterator[Transaction]:
        cutover = cutover_day(self._log)
        for party, entries in sorted(self._subledger.history().items()):
            for entry in (one for one in entries if one.day > cutover or type(one) is DirectCash):
                received, paid_out = cash_in(entry)
                cents, own = paid_out - received, (RECEIVABLE, party)
                if isinstance(entry, DirectCash):
                    told = "Credits paid outside a payout"
                    sides = own, (CLEARING, None)
                    yield Transaction(entry.day, told, None, *sides, cents, Kind.PAID_DIRECTLY)
                elif isinstance(entry, Receipt | SumSent | Returned):
                    told, kind = _BANKED[type(entry)]
                    yield Transaction(
                        entry.day, told, entry.position, own, (BANK, None), cents, kind
                    )
        for day, _, cents in self._subledger.paid_by_provider():
            told = "The provider's credits paid outside a payout"
            yield Transaction(
                day, told, None, (CLEARING, None), (BANK, None), cents, Kind.PAID_DIRECTLY
            )

    def _brought_forward(self) -> Iterator[Transaction]:
        day, opening, kind = cutover_day(self._log), (OPENING_BALANCES, None), Kind.BROUGHT_FORWARD
        for line in opening_lines(self._log, ALWAYS, self.day):
            told = ", ".join(filter(None, ["Brought forward", line.invoice]))
            for party, cents in line.owed_by_party():
                yield Transaction(
                    day, told, line.position, (RECEIVABLE, party), opening, cents, kind
                )
        for one in cash_from_the_old_books(self._log, self.day):
            yield Transaction(
                one.day, one.description, one.position, (BANK, None), opening, one.cents, kind
            )

    def bad_debts(self, *, billed: bool) -> Iterator[Transaction]:
        """The credits that the provider takes over are billed as its own, and are moved here."""
        sides = (_PARTS[BAD_DEBT], None), (PROVIDERS_CREDITS, None)
        for debt in bad_debts_in(self._log):
            is_billed = debt.is_billed(self._log, self.day)
            if is_billed == billed and debt.adjusted_on <= self.day:
                about = min(self.day, debt.billed_on), "Bad debt", debt.entry.position
                cents = debt.providers_credits_cents
                yield Transaction(*about, *sides, cents, is_accrual=not billed)
        for entry, one in adjustments_in(self._log) if billed else ():
            is_providers = one.arises_from == "corrected_bad_debt" and one.payer is None
            if is_providers and cutover_day(self._log) < entry.day <= self.day:
                about = entry.day, "Bad debt corrected", entry.position
                yield Transaction(*about, *sides, to_cents(one.amount))

    def _from_statements(self) -> Iterator[Transaction]:
        for one in other_movements(self._log, self.day) if has_statements(self._log) else ():
            sides = (one.account, None), (BANK, None)
            yield Transaction(one.day, one.description, one.position, *sides, -one.cents)

    def _invoiced(self) -> Iterator[Transaction]:
        log, spelt = self._log, speller(self._log)
        for close in closes(log, first=cutover_day(log) + 1, last=self.day):
            day, sums, numbers = month_end(close.month), Counter[tuple[str, str, str]](), {}
            for month, _, payer, payee, cents in close.lines:
                for party, heading, owed in credit_sides(payer, payee, cents):
                    sums[spelt(party), heading, month] += owed
            for invoice in (one for issue in heads_in(log, day, day) for one in issue.invoices):
                numbers[spelt(invoice.party)] = invoice.number
                for line in invoice.charges:
                    sums[spelt(invoice.party), account_for(line), line.month] += to_cents(
                        line.amount
                    )
            for (party, heading, month), cents in sorted(sums.items()):
                earlier = "" if month == close.month else month
                told = f"Invoiced, {numbers.get(party, close.month)}{earlier and f', for {month}'}"
                sides = (RECEIVABLE, party), (heading, None)
                yield Transaction(day, told, close.position, *sides, cents, Kind.INVOICED, earlier)


def credit_sides(payer: str, payee: str, cents: int) -> list[tuple[str, str, int]]:
    """Each party to a credit line, the account on its other side, and the cents that it owes."""
    if not payer:
        return [(payee, PROVIDERS_CREDITS, -cents)]
    return [(payer, CLEARING, cents), (payee, CLEARING, -cents)]


def account_for(line: ChargeHead | ChargeKey) -> str:
    if line.payer or line.payee:
        return CLEARING
    return _PARTS.get(line.part) or tariffs()[line.part].income_account
