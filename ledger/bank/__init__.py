"""The bank's statement, so that a payout sends only cash that really came.

Each line of a statement is recorded once, however many reports show it (`rules.pairing`). Each is
then explained once: as a payment of the subledger, or as the provider's own money. A line with no
explanation is in suspense. `book` is what the log says of all that.
"""
