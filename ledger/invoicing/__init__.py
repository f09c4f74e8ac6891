"""Who issues the invoices, who gets them, and which were sent.

The provider stands between all parties. A close issues each party one numbered invoice, which
freezes the details that are kept here. What an invoice asks for is `ledger.subledger`'s.
"""
