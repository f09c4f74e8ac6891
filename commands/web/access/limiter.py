"""Refusing floods of failed sign-ins."""

import ipaddress
import math
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager

from commands.access import tables, tokens
from commands.web.problems import Problem
from ledger.store.database import Database

MOST_FAILURES = 10
WINDOW_SECONDS = 60
MOST_ADDRESSES = 10_000
_REFRESH_SECONDS = 2


class Limiter:
    """Checks tokens, and turns away an address that has given too many wrong ones.

    Such an address costs the database nothing more. A good token from it still gets in, or one
    broken script could lock out a whole office. That is safe: tokens are too long to guess.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        # By address, oldest first: when its window ends, and its failures in that window.
        self.failures: OrderedDict[str, tuple[float, int]] = OrderedDict()
        self._good: set[str] = set()
        self._good_until = -math.inf

    def admit(self, address: str, secret: str) -> tokens.Holder:
        network, now = _network(address), time.monotonic()
        wait = self._wait_seconds(network, now)
        if wait and tables.digest(secret) not in self._good_digests(now):
            message = f"Too many failed sign-ins. Check the token, and try again in {wait} s."
            raise Problem(429, message, {"Retry-After": str(wait)})
        if holder := tokens.holder_of(self._database, secret):
            return holder
        self._count(network, now)
        raise Problem(401, "That token is wrong, expired or revoked. Ask the desk for a new one.")

    @contextmanager
    def asking_provider(self, address: str) -> Iterator[None]:
        """Counted apart from tokens, so that a broken script keeps no person out."""
        network, now = f"provider {_network(address)}", time.monotonic()
        if wait := self._wait_seconds(network, now):
            message = f"Too many failed sign-ins. Try again in {wait} s."
            raise Problem(429, message, {"Retry-After": str(wait)})
        try:
            yield
        except Problem as problem:
            if problem.status == 401:
                self._count(network, now)
            raise

    def _wait_seconds(self, network: str, now: float) -> int:
        with self._lock:
            ends, count = self.failures.get(network, (now, 0))
        return math.ceil(ends - now) if now < ends and count >= MOST_FAILURES else 0

    def _count(self, network: str, now: float) -> None:
        with self._lock:
            ends, count = self.failures.get(network, (now, 0))
            if ends <= now:
                self.failures.pop(network, None)
                ends, count = now + WINDOW_SECONDS, 0
            self.failures[network] = ends, count + 1
            if len(self.failures) > MOST_ADDRESSES:
                self.failures.popitem(last=False)

    def _good_digests(self, now: float) -> set[str]:
        if now >= self._good_until:
            self._good = tokens.active_digests(self._database)
            self._good_until = now + _REFRESH_SECONDS
        return self._good


def _network(address: str) -> str:
    """One IPv6 client has a whole /64 of addresses to choose from."""
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return address[:64]
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
