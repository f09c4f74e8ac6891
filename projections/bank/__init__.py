"""Recording the bank's statement, explaining its lines, and proving the ledger against it.

recording        a report's statements become lines, each recorded once
matching         what a line probably is, and whether that is certain
explaining       the events that explain a line, or undo its match
deciding         the same, from the desk's own word
reconciliation   statement balance + in transit = ledger balance
payout_doubts    what stops a payout
"""
