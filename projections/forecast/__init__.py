"""Estimates of what is still to come.

A forecast runs the real settlement on into the future. `assumptions` fills in what nobody has
posted yet, such as next year's interest rate. A `Run` takes one upgrade forward and pays its
credits. An `Outlook` gives each report its runs, for the ledger as posted and for each case that
is tried beside it. Nothing that a forecast works out is stored.
"""
