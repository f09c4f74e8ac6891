"""The environment variables that turn on sign-in by OpenID Connect."""

import os
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from commands.urls import is_private
from ledger.core.errors import LedgerError

ISSUER = "GRIDLEDGER_OIDC_ISSUER"
CLIENT_ID = "GRIDLEDGER_OIDC_CLIENT_ID"
CLIENT_SECRET = "GRIDLEDGER_OIDC_CLIENT_SECRET"
PORTAL_URL = "GRIDLEDGER_URL"


@dataclass(frozen=True)
class Settings:
    """`portal_url` is given, and never taken from a request, whose Host its sender chooses."""

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    portal_url: str


def portal_url() -> str:
    return os.environ.get(PORTAL_URL, "").strip()


def from_environment() -> Settings | None:
    names = ISSUER, CLIENT_ID, CLIENT_SECRET, PORTAL_URL
    given = {name: os.environ.get(name, "").strip() for name in names}
    if not (given[CLIENT_ID] or given[CLIENT_SECRET] or given[ISSUER]):
        return None
    if missing := [f"${name}" for name in names if not given[name]]:
        raise LedgerError(f"Company sign-in is half set up. Set {' and '.join(missing)} too.")
    issuer = read_url(given[ISSUER], f"${ISSUER}")
    portal = read_url(given[PORTAL_URL], f"${PORTAL_URL}").rstrip("/")
    if urlsplit(portal).path:
        raise LedgerError(f"${PORTAL_URL} has a path. The portal needs a host name of its own.")
    return Settings(issuer, given[CLIENT_ID], given[CLIENT_SECRET], portal)


def read_url(text: str, where: str) -> str:
    """The message does not repeat it, since it may be a secret put in the wrong place."""
    if not is_private(text) or "?" in text:
        raise LedgerError(
            f"{where} must be an address such as https://login.example.com, with no password or "
            "query. Plain http:// will do only on this machine."
        )
    return text
