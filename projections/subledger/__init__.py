"""What is open on a day, and what settled it. Start with `subledger`, and ask it.

It folds the log through the pure rules in `ledger.subledger.rules`:

    subledger         the `Subledger` for a day, and `subledger_as_of`
    fold, window      where the fold starts, and the closes and credits that it reads from there
    lines             the lower level: each flow's unpaid lines
    totals            what those lines hand up to each party's account
    entries           the upper level: each party's invoices and cash
    charges           the other tariffs' charges, as due and as invoiced
    unbilled          what is due and has no invoice, with the `differences` on closed months

The snapshot only saves time, and nothing outside this package knows of it:

    snapshot          the fold's state at a quarter's end
    snapshot_update   bringing it up to date
    snapshot_store    keeping it in the database, and checking it

The reports are `accounts`, `aging`, `invoice_aging`, `unpaid`, `balances`, `plans`, `disputes` and
`explanation`. They share `roll_ins`, and the `bridge` from lines to what is owed.
"""
