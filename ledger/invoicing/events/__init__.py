"""Who bills whom, and what was sent."""

from ledger.invoicing.events import mail, parties

__all__ = ["mail", "parties"]
