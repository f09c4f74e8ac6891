"""What a close invoiced, and the cash that followed."""

from ledger.subledger.events import bad_debts, cash, close, disputes

__all__ = ["bad_debts", "cash", "close", "disputes"]
