"""gridledger's public Python API. docs/python-api.md describes it."""

from commands.python_api import Ledger
from ledger.core.errors import LedgerError, Refused

__all__ = ["Ledger", "LedgerError", "Refused"]
