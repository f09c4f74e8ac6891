"""Where a ledger is: a SQLite file or a PostgreSQL URL."""

import ipaddress
import re
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ledger.core.errors import StoreError

MEMORY = ":memory:"
_USAGE = "Give a file's path, or postgresql://user:password@host:port/database."


class Address(NamedTuple):
    url: URL
    # Safe to print: it holds no password.
    label: str
    path: Path | None


def locate(target: str | Path) -> Address:
    text = str(target)
    if not text.strip():
        raise StoreError(f"The ledger's address is empty. {_USAGE}")
    if isinstance(target, Path) or not re.match(r"[A-Za-z][\w+.-]+:/", text):
        if re.search(r"\bpassword\s*=", text):
            raise StoreError(f"That address is a connection string, not a URL. {_USAGE}")
        return _file(text)
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise StoreError(f"The ledger's URL cannot be read. {_USAGE}") from None
    backend = url.drivername.split("+")[0]
    if backend == "sqlite" and url.database:
        return _file(url.database)
    if backend not in ("postgresql", "postgres"):
        raise StoreError(f"A ledger cannot be kept in {backend}. {_USAGE}")
    if "@" in f"{url.host}{url.database}" or (url.password is None and "@" in str(url.query)):
        raise StoreError("The URL has a stray @. In a password, write @ as %40 and / as %2F.")
    public = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
    return Address(url.set(drivername="postgresql+psycopg"), public.render_as_string(), None)


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _file(name: str) -> Address:
    if name == MEMORY:
        return IN_MEMORY
    path = Path(name).expanduser().absolute()
    return Address(URL.create("sqlite", database=str(path)), name, path)


IN_MEMORY = Address(URL.create("sqlite"), "a new ledger", None)
