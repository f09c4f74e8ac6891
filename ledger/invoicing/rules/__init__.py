"""Setting payments against invoices, as pure arithmetic.

`account` is what one party owes the provider. `open_items` is what is unpaid on one flow, from a
payer to a payee. `clearing` decides how far the cash that came in pays each line.
"""
