"""What the desk has handed to the company's general ledger: one journal entry a month.

An entry's rows are written into the log when it is booked, and are never worked out again. So
neither a correction nor a later release can change them. `projections.general_ledger` drafts them.
"""
