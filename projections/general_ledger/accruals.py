"""The provider's accounts on the accrual basis: each sum counts in the month that it is for.

January was invoiced at 30,000, and a correction makes it 33,000. The provider's book gets the
3,000 with February's invoice. Here it belongs to January, whether or not it has been invoiced, so
a close moves no balance.

Invoices are net, and so a party has one balance. It is a receivable while the party owes, and a
payable while the provider does:

>>> classified({(RECEIVABLE, "Alder"): 300, (RECEIVABLE, "Mesa"): -300, ("Assets:Bank", None): 0})
{('Assets:Receivable', 'Alder'): 300, ('Liabilities:Payable', 'Mesa'): -300}
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ledger.core.days import Day, date_of, month_end, month_of, months
from ledger.store.view import LogView, once_a_view
from ledger.subledger.issued import closed_months
from projections.general_ledger.provider_book import (
    CLEARING,
    PROVIDERS_CREDITS,
    RECEIVABLE,
    ProviderBook,
    account_for,
    credit_sides,
)
from projections.general_ledger.transactions import Account, Kind, Transaction, balances_of
from projections.invoicing.bad_debts import one_off_charges
from projections.invoicing.gaps import still_held
from projections.invoicing.interest import interest_now
from projections.invoicing.resettlement import charges_resettled
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.settlement.tariffs import ChargeKey
from projections.subledger.charges import charges_by_month, first_charged, waiting_warnings
from projections.subledger.subledger import Subledger, subledger_as_of
from projections.subledger.totals import Figure

PAYABLE = "Liabilities:Payable"


class AccruedBook(NamedTuple):
    """The transactions through a day. `warnings` tell of charges that could not be accrued."""

    transactions: list[Transaction]
    warnings: list[str]

    def balances(self) -> dict[Account, int]:
        return classified(balances_of(self.transactions))


@once_a_view
def accrued_book(log: LogView, day: Day) -> AccruedBook:
    """Callers share it, and change nothing."""
    subledger, warnings = subledger_as_of(log, day), list[str]()
    due = Counter[tuple[str, str, str]]()
    for month, party, heading, cents in _credits(subledger):
        due[month, party, heading] += cents
    for key, cents in _charges(subledger, warnings):
        due[key.month, speller(log)(key.party), account_for(key)] += cents
    accruals = (
        Transaction(
            min(day, month_end(month)),
            "Due, and not yet invoiced",
            None,
            (RECEIVABLE, party),
            (heading, None),
            cents,
            Kind.ACCRUED,
            is_accrual=True,
        )
        for (month, party, heading), cents in sorted(due.items())
    )
    book = ProviderBook(log, day)
    every = (
        *book.recorded(),
        *book.bad_debts(billed=False),
        *accruals,
        *_paid_with_no_invoice(subledger),
    )
    return AccruedBook(sorted((t for t in every if t.cents), key=lambda t: t.day), warnings)


def classified(balances: Mapping[Account, int]) -> dict[Account, int]:
    """In the order of a chart of accounts, and without those that are at zero."""
    placed = {
        (PAYABLE if heading == RECEIVABLE and cents < 0 else heading, party): cents
        for (heading, party), cents in balances.items()
        if cents
    }
    return {account: placed[account] for account in in_chart_order(placed)}


def in_chart_order(accounts: Iterable[Account]) -> list[Account]:
    order = "Assets", "Liabilities", "Equity", "Income", "Expenses"
    return sorted(
        accounts, key=lambda one: (order.index(one[0].split(":")[0]), one[0], one[1] or "")
    )


def _credits(subledger: Subledger) -> Iterator[tuple[str, str, str, int]]:
    """Month, party, the other account, and the cents that the party owes."""
    unbilled = subledger.unbilled
    for month, flow, cents in unbilled.for_the_next_close:
        yield from ((month, *side) for side in credit_sides(flow.payer, flow.payee, cents))
    others = {Figure.UNINVOICED_NET: CLEARING, Figure.UNINVOICED_BY_PROVIDER: PROVIDERS_CREDITS}
    for figure, heading in others.items():
        for party, total in unbilled.in_months_left_open(figure):
            yield total.month, party, heading, total.cents


def _paid_with_no_invoice(subledger: Subledger) -> Iterator[Transaction]:
    """The provider's book leaves this cash out, as it does the credits that the cash paid."""
    paid = Counter[tuple[Day, str]]()
    for party, total in subledger.unbilled.in_months_left_open(Figure.PAID_UNINVOICED):
        paid[total.day, party] += total.cents
    for flow, lines in subledger.credit_lines.items():
        if lines.advance > 0:
            left = subledger.accrued_lines.get(flow)
            cents = lines.advance - (left.advance if left else 0)
            paid[subledger.day, flow.payer] += cents
            paid[subledger.day, flow.payee] -= cents
    told = "Credits paid outside a payout, with no invoice"
    for (day, party), cents in sorted(paid.items()):
        if party:
            sides = (RECEIVABLE, party), (CLEARING, None)
            yield Transaction(day, told, None, *sides, -cents, Kind.PAID_DIRECTLY, is_accrual=True)


def _charges(subledger: Subledger, warnings: list[str]) -> Iterator[tuple[ChargeKey, int]]:
    """The differences on closed months, and the whole of each open month that is over.

    A charge that a close holds back is known to be wrong, so it waits here too.
    """
    log, day = subledger.log, subledger.day
    closed, last = closed_months(log), month_of(day + 1).first - 1
    by_then = [month for month in closed if month_end(month) <= day]
    differences, waiting = charges_resettled(log, by_then, None, day, agreeing=False)
    held = still_held(log, [row.key for row in differences])
    yield from ((row.key, row.cents) for row in differences if not held.holds(row.key))
    warnings += (*waiting, *held.warnings)

    first = first_charged(Market(log, date_of(last)))
    if left_open := [one.label for one in months(first, last + 1) if one.label not in closed]:
        charges = [one for one in one_off_charges(log, last) if one.key.month in left_open]
        charges += interest_now(log, left_open, None)
        for of_month in charges_by_month(log, left_open).values():
            charges += of_month.charges
            warnings += waiting_warnings(of_month.waiting)
        yield from ((charge.key, charge.cents) for charge in charges)
