"""Signing in to a mail server: by password, or by an OAuth 2 token for the ledger's own client."""

import smtplib
from collections.abc import Mapping
from contextlib import suppress

from commands.urls import is_private
from ledger.core.errors import LedgerError
from ledger.core.wording import Message, Option

PASSWORD = "GRIDLEDGER_SMTP_PASSWORD"
TOKEN_URL = "GRIDLEDGER_SMTP_TOKEN_URL"
CLIENT_ID = "GRIDLEDGER_SMTP_CLIENT_ID"
CLIENT_SECRET = "GRIDLEDGER_SMTP_CLIENT_SECRET"
SCOPE = "GRIDLEDGER_SMTP_SCOPE"
_MICROSOFT_365_SCOPE = "https://outlook.office365.com/.default"
_BY_PASSWORD = "PLAIN", "LOGIN", "CRAM-MD5"
_WAIT_SECONDS = 30
_SMTP = Option("smtp")


class CannotSignIn(Exception):
    """The mail server itself has refused nothing."""


class SignIn:
    """With no user, the server takes mail without a sign-in."""

    def __init__(self, user: str, environment: Mapping[str, str]) -> None:
        self._user, self._password = user, environment.get(PASSWORD, "")
        self._client = {
            name: environment.get(name, "").strip()
            for name in (TOKEN_URL, CLIENT_ID, CLIENT_SECRET)
        }
        self._scope = environment.get(SCOPE, _MICROSOFT_365_SCOPE)
        self._by_token = any(self._client.values())
        if self._by_token:
            self._check_client()
        elif user and not self._password:
            raise LedgerError(
                _SMTP + f" names a user. Put the password in ${PASSWORD}, or for OAuth 2 set "
                f"${TOKEN_URL}, ${CLIENT_ID} and ${CLIENT_SECRET}."
            )
        if not (user + self._password).isascii():
            raise LedgerError("The mail server's user and password must be in ASCII.")

    def to(self, server: smtplib.SMTP) -> None:
        """One way is tried, so that the server's first refusal is the one that is told."""
        offered = server.esmtp_features.get("auth", "").upper().split()
        if self._by_token:
            response = f"user={self._user}\1auth=Bearer {self._token()}\1\1"
            # A server that refuses may first send a challenge, and wants an empty line for it.
            server.auth("XOAUTH2", lambda challenge=None: response if challenge is None else "")
        elif way := next((way for way in _BY_PASSWORD if self._user and way in offered), None):
            server.user, server.password = self._user, self._password
            server.auth(way, getattr(server, f"auth_{way.lower().replace('-', '_')}"))
        elif "XOAUTH2" in offered and self._user:
            raise CannotSignIn(
                f"The server takes no password, and offers XOAUTH2. Set ${TOKEN_URL}, ${CLIENT_ID} "
                f"and ${CLIENT_SECRET}."
            )
        elif self._user:
            raise CannotSignIn("The server takes no password. Leave the user out of its address.")

    def _check_client(self) -> None:
        if missing := [f"${name}" for name, value in self._client.items() if not value]:
            raise LedgerError(f"OAuth 2 for mail is half set up. Set {' and '.join(missing)} too.")
        if not is_private(self._client[TOKEN_URL]):
            raise LedgerError(
                f"${TOKEN_URL} must be an https address, unless it is on this machine."
            )
        if not self._user:
            raise LedgerError(Message("Name the mailbox in {}, as smtp://USER@HOST.", _SMTP))

    def _token(self) -> str:
        """By the grant of client credentials (RFC 6749, 4.4)."""
        import requests
        from authlib.common.errors import AuthlibBaseError  # type: ignore[import-untyped]
        from authlib.integrations.requests_client import (  # type: ignore[import-untyped]
            OAuth2Session,
        )

        url, client_id, secret = self._client.values()
        how = {"scope": self._scope or None, "token_endpoint_auth_method": "client_secret_post"}
        why = "its answer has none"
        with (
            OAuth2Session(client_id, secret, **how) as client,
            suppress(KeyError, TypeError, ValueError),
        ):
            try:
                answer = client.fetch_token(
                    url,
                    grant_type="client_credentials",
                    timeout=_WAIT_SECONDS,
                    allow_redirects=False,
                )
                if (token := str(answer["access_token"])).isascii():
                    return token
            except AuthlibBaseError as error:
                why = " ".join(str(error).split())[:300].replace(secret, "***")
            except requests.RequestException as error:
                why = f"it did not answer as it should ({type(error).__name__})"
        raise CannotSignIn(f"{url} gave no token for the mail server: {why}")
