"""What each close issued, how that differs from what the log now gives, and what is unpaid.

Invoices are read from the log and never change. `bill` is a month as it is now known.

    charges, closing           what a close is to issue
    invoices, invoice          what it issued: the credit lines, and each party's invoice
    resettlement, corrections  what has changed since, and which events changed it
    causes, viewer             which events bear on a line, and what a party may be told of them
    cash, accounts             each party's account with the provider
    open_items, aging, unpaid  what is left of each credit line
    payments, payout           paying those lines: straight to the payee, or through the provider
    receipts                   whose the credits on a bank's report are
    saved_standing, forward    what old months left unpaid, so that they need not be read again
    month                      which step of its month the desk is at
"""
