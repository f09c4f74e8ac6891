"""The ledger as double entry, for a controller and for other accounting programs.

Every book is made of `transactions`:

    double_entry     each upgrade's book, and the trial balance
    provider_book    the provider's book: its invoices and its cash
    accruals         that book with what is due and has no invoice

The controller's reports are all sums of those:

    entries          the month's journal entry
    changes          what events did to the provider's accounts, and which entry will carry that
    roll_forward     from a period's opening balances to its closing ones
    explanation      the transactions behind a figure of either
"""
