"""The two ends of a cut-over: `export` writes a ledger's opening events, and `totals` adds up
those that a ledger was given. `ledger.cutover` teaches the idea.
"""
