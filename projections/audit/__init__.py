"""What an auditor runs. It trusts the events alone, and checks all that was derived from them.

log, changes                 the events, and what each did to the figures
replay, index                dropping what was derived, and making it again
verification                 `verify`, which runs the next two rows
walk, chain                  one pass down the log: its hashes, its times and its cash
books, invoice_check,        whether accounts, invoices and the cache agree with that pass
  cache_check
double_entry, provider_book  the parties' and the provider's books, made of `transactions`
reconciliation               someone else's figures against ours
"""
