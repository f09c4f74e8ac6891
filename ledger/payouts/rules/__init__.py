"""Which lines some cash pays, as pure arithmetic in cents.

priority   the order in which one party's cash pays its lines
clearing   how far all parties' cash goes, when they also owe each other
lump_sum   dividing a sum that a payer paid straight to its payees
"""
