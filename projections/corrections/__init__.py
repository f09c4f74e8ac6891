"""Telling why a figure changed after it was issued.

corrections      one correction in words: "80 → 78 MW", with who, when and why
causes           which corrections bear on a line
viewer           the same correction, as a party is told it
invoice_causes   all three together, for an invoice
notices          what a party is told of a dispute, an adjustment or a bad debt
"""
