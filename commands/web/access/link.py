"""The link that `demo --serve` prints. Only that one process knows it, and only as a hash."""

import datetime as dt
import hmac
import secrets
import threading

from commands.access import tables
from commands.access.tokens import Holder

PATH = "/sign-in/link"
MINUTES = 15


class OneTimeLink:
    """It admits nobody until it is issued, which `serve` never does."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holder: Holder | None = None
        self._digest = self._expires_at = ""

    def issue(self, holder: Holder) -> str:
        """Its path and query. The request log never has a query."""
        secret = secrets.token_hex(32)
        self._holder, self._digest = holder, tables.digest(secret)
        self._expires_at = tables.now(dt.timedelta(minutes=MINUTES))
        return f"{PATH}?code={secret}"

    def spend(self, secret: str) -> Holder | None:
        with self._lock:
            if not hmac.compare_digest(tables.digest(secret), self._digest):
                return None
            holder, self._holder = self._holder, None
        return holder if tables.now() < self._expires_at else None
