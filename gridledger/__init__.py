"""gridledger's public Python API, which docs/reference/python-api.md describes.

__init__.pyi gives its types.
"""

from importlib.metadata import version as _version

from gridledger import _packages  # noqa: F401

# isort: split
from commands.python_api import Ledger
from ledger.core.errors import LedgerError, Refused

__all__ = ["Ledger", "LedgerError", "Refused"]
__version__ = _version("gridledger")
