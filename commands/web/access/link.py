"""The links that `serve` and `demo --serve` print. Only that process knows one, and as a hash."""

import datetime as dt
import hmac
import secrets
import threading

from commands.access import tables
from commands.access.tokens import Holder

PATH, NEW_LEDGER_PATH = "/sign-in/link", "/new-ledger"
MINUTES = 15


class TimedCode:
    """It admits nobody until it is issued."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._digest = self._expires_at = ""

    def issue(self) -> str:
        """Its path and query. The request log never has a query."""
        secret = secrets.token_hex(32)
        self._digest = tables.digest(secret)
        self._expires_at = tables.now(dt.timedelta(minutes=MINUTES))
        return f"{self._path}?code={secret}"

    def admits(self, secret: str) -> bool:
        is_right = hmac.compare_digest(tables.digest(secret), self._digest)
        return is_right and tables.now() < self._expires_at


class OneTimeLink:
    """It signs one holder in, once. `serve` never issues it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._code = TimedCode(PATH)
        self._holder: Holder | None = None

    def issue(self, holder: Holder) -> str:
        self._holder = holder
        return self._code.issue()

    def spend(self, secret: str) -> Holder | None:
        with self._lock:
            if not self._code.admits(secret):
                return None
            holder, self._holder = self._holder, None
        return holder
