"""What is open on a day, and what settled it. Start with `subledger`, and ask it.

It folds the log through the pure rules in `ledger.subledger.rules`:

    subledger         the `Subledger` for a day, and `subledger_as_of`
    window            the closes and the credits due in some span of days
    lines             the lower level: each flow's unpaid lines
    totals            what those lines hand up to each party's account
    entries           the upper level: each party's invoices and cash
    charges           the other tariffs' charges, as due and as invoiced
    unbilled          how closed months now differ from what was invoiced

The snapshot only saves time, and nothing outside this package knows of it:

    snapshot          the fold's state at a quarter's end
    snapshot_update   bringing it up to date
    snapshot_store    keeping it in the database, and checking it

The reports are `accounts`, `aging`, `unpaid`, `balances` and `explanation`.
"""
