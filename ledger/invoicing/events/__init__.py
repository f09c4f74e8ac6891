"""Who bills whom, what a close issued, and the cash that followed."""

from ledger.invoicing.events import cash, close, parties
from ledger.invoicing.events.close import INVOICES, MonthClosed

# The streams that record what was issued, to whom and by whom. No line is worked out from them.
PAPERWORK = INVOICES, close.ISSUED, close.MAILED, parties.ISSUER, parties.REGISTER, cash.PAYOUTS

__all__ = ["INVOICES", "PAPERWORK", "MonthClosed", "cash", "close", "parties"]
