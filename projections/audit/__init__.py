"""What an auditor runs. It trusts the events alone, and checks all that was derived from them.

log, changes                 the events, and what each did to the figures
replay, index                dropping what was derived, and making it again
verification                 `verify`, which runs the next three rows
walk, chain, cash_book       the auditor's own passes down the log: hashes, times and cash
books, cache_check           whether the upgrades' accounts and the cache agree with those
invoice_check, cash_check    whether the invoices, the payouts and the parties' accounts do
reconciliation               someone else's figures against ours
"""
