"""The ledger as double entry, for a trial balance and for other accounting programs.

Each upgrade has a book (`double_entry`), and so does the provider (`provider_book`). Both are made
of `transactions`.
"""
