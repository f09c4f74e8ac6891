"""What a close invoiced, and the cash that followed."""

from ledger.subledger.events import cash, close, disputes

__all__ = ["cash", "close", "disputes"]
