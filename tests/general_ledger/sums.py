"""Adding up the rows of entries, trial balances and roll-forwards. A debit is positive."""

from collections import Counter

RECEIVABLE, PAYABLE, BANK = "Assets:Receivable", "Liabilities:Payable", "Assets:Bank"
EXPENSE = "Expenses:ProviderCredits"


def net(rows):
    sums = Counter()
    for row in rows:
        sums[row.account, row.party] += row.debit - row.credit
    return {account: amount for account, amount in sums.items() if amount}


def accrued(ledger, day, **options):
    return net(ledger.report("trial-balance", as_of=day, accrued=True, **options))


def book(desk, month, **options):
    return desk.ledger.book_entry(f"2025-{month:02}", **options).lines


def by_month(rows):
    return {
        month: net(r for r in rows if r.for_month == month) for month in {r.for_month for r in rows}
    }


def assert_rolls_forward(ledger, first, last, before):
    """Both roll-forwards foot, and each end is that of another report. Gives the provider's."""
    upgrades = ledger.report("roll-forward", from_=first, to=last)
    provider = ledger.report("roll-forward", from_=first, to=last, provider=True)
    for row in (*upgrades, *provider):
        assert sum(row[2:-1]) == row.closing, row
    for end, day in (("opening", before), ("closing", last)):
        balances = {row[:2]: row.balance for row in ledger.balances(day) if row.balance}
        assert {row[:2]: getattr(row, end) for row in upgrades if getattr(row, end)} == balances
        own = {k: v for k, v in accrued(ledger, day).items() if k[0] in (RECEIVABLE, PAYABLE, BANK)}
        assert {row[:2]: getattr(row, end) for row in provider if getattr(row, end)} == own
    return {row[:2]: row for row in provider}
