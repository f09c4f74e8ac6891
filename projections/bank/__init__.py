"""Recording the bank's statement, explaining its lines, and proving the ledger against it.

`recording` adds a report's new lines. `matching` finds what each probably is, among the
`candidates`, or in `deciding` the desk says so, and `explaining` makes the events. `reconciliation`
is the proof, and `payout_doubts` is what stops a payout.
"""
