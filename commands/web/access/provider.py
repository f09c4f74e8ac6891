"""The company's sign-in provider: OpenID Connect's code flow, with PKCE, state and nonce.

An attempt is one random secret in the browser's cookie, from which its state, nonce and PKCE
verifier are derived. So beginning one stores nothing, and any server can finish it.
"""

import logging
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import quote

import requests
from authlib.common.errors import AuthlibBaseError  # type: ignore[import-untyped]
from authlib.integrations.requests_client import OAuth2Session  # type: ignore[import-untyped]
from authlib.oidc.core import CodeIDToken  # type: ignore[import-untyped]
from joserfc import jws, jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet

from commands.access import tables
from commands.access.people import EMAIL, SUBJECT, Identity
from commands.access.settings import ISSUER, Settings
from commands.urls import is_private
from commands.web.problems import Problem

RETURN_PATH = "/sign-in/return"
# A call to the provider holds one of the server's 40 threads.
MOST_AT_ONCE = 8
WAIT_SECONDS = 10
CLOCK_SKEW_SECONDS = 60
_KEEP_SECONDS = 3600
_RETRY_SECONDS = 5
# Public keys only: never "none", and never a shared secret.
_ALGORITHMS = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_ENDPOINTS = "authorization_endpoint", "token_endpoint", "jwks_uri"
# The standard claim that an address is verified, and Entra ID's in its place.
_VERIFIED = "email_verified", "xms_edov"
_log = logging.getLogger("uvicorn.error")


class Attempt(NamedTuple):
    state: str
    nonce: str
    verifier: str

    @classmethod
    def of(cls, secret: str) -> "Attempt":
        return cls(*(tables.digest(f"{use}:{secret}") for use in cls._fields))


class Provider:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._places = threading.Semaphore(MOST_AT_ONCE)
        self._metadata: dict[str, Any] = {}
        self._ask_again_at = 0.0

    def address_for(self, attempt: Attempt) -> str:
        """Where to send the browser."""
        with self._client() as client:
            url, _ = client.create_authorization_url(
                self._described()["authorization_endpoint"],
                state=attempt.state,
                nonce=attempt.nonce,
                code_verifier=attempt.verifier,
            )
        return str(url)

    def identity(self, attempt: Attempt, code: str) -> Identity:
        """Trade the code that the browser brought back for who signed in."""
        metadata = self._described()
        with self._place(), self._client() as client:
            try:
                answer = self._trade(client, metadata, attempt, code)
                # Fetched each time, so that a key which the provider withdraws is dead at once.
                keys = _fetch(metadata["jwks_uri"])
                claims = checked_claims(self.settings, answer, keys, attempt.nonce)
            except requests.RequestException as error:
                raise _unavailable(f"it did not answer as it should ({_kind(error)})") from None
            except (AuthlibBaseError, JoseError, KeyError, TypeError, ValueError) as error:
                raise refused(_kind(error)) from None
            is_whole = "email" in claims and not claims.keys().isdisjoint(_VERIFIED)
            details = claims if is_whole else _user_info(metadata, answer, claims["sub"])
        return Identity(self.settings.issuer, claims["sub"], _verified_email(details))

    def _trade(self, client: Any, metadata: dict[str, Any], attempt: Attempt, code: str) -> Any:
        credentials = self.settings.client_id, self.settings.client_secret
        basic = "client_secret_basic"
        if basic in metadata.get("token_endpoint_auth_methods_supported", [basic]):
            # RFC 6749 wants both escaped, and Authlib leaves them as they are.
            auth = tuple(quote(part, safe="") for part in credentials)
        else:
            auth = client.client_auth("client_secret_post")
        return client.fetch_token(
            metadata["token_endpoint"],
            grant_type="authorization_code",
            code=code,
            code_verifier=attempt.verifier,
            auth=auth,
            timeout=WAIT_SECONDS,
            allow_redirects=False,
        )

    def _client(self) -> Any:
        return OAuth2Session(
            self.settings.client_id,
            self.settings.client_secret,
            scope="openid email",
            redirect_uri=self.settings.portal_url + RETURN_PATH,
            code_challenge_method="S256",
        )

    @contextmanager
    def _place(self) -> Iterator[None]:
        if not self._places.acquire(blocking=False):
            message = "Many people are signing in just now. Try again in a few seconds."
            raise Problem(503, message, {"Retry-After": str(_RETRY_SECONDS)})
        try:
            yield
        finally:
            self._places.release()

    def _described(self) -> dict[str, Any]:
        """The provider's addresses. A failure is remembered too, so a flood is not passed on."""
        if time.monotonic() >= self._ask_again_at:
            with self._place():
                try:
                    self._metadata = _discover(self.settings.issuer)
                    self._ask_again_at = time.monotonic() + _KEEP_SECONDS
                except Problem:
                    self._ask_again_at = time.monotonic() + _RETRY_SECONDS
        if not self._metadata:
            raise _unavailable(None)
        return self._metadata


def checked_claims(settings: Settings, answer: Any, keys: Any, nonce: str) -> dict[str, Any]:
    """The ID token's claims, if it is signed, current, and made for this portal and attempt."""
    registry = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
    token = jwt.decode(answer["id_token"], KeySet.import_key_set(keys), registry=registry)
    wanted = {
        "iss": {"essential": True, "value": settings.issuer},
        "aud": {"essential": True, "value": settings.client_id},
        "sub": {"validate": lambda _, text: isinstance(text, str) and SUBJECT.fullmatch(text)},
    }
    known = {"nonce": nonce, "client_id": settings.client_id}
    known["access_token"] = answer["access_token"]
    CodeIDToken(token.claims, token.header, wanted, known).validate(leeway=CLOCK_SKEW_SECONDS)
    return token.claims


def refused(reason: str) -> Problem:
    _log.warning("A company sign-in was refused: %s.", reason)
    return Problem(401, "That sign-in could not be confirmed. Sign in again.")


def _unavailable(reason: str | None) -> Problem:
    if reason:
        _log.error("The sign-in provider cannot be used: %s.", reason)
    message = "Company sign-in is not available just now. The server's log says why."
    return Problem(503, message, {"Retry-After": str(_RETRY_SECONDS)})


def _discover(issuer: str) -> dict[str, Any]:
    url = f"{issuer.rstrip('/')}/.well-known/openid-configuration"
    try:
        metadata = _fetch(url)
    except requests.RequestException as error:
        raise _unavailable(f"{url} could not be read ({_kind(error)})") from None
    if metadata.get("issuer") != issuer:
        raise _unavailable(f"it calls itself {metadata.get('issuer')!r:.200}. Check ${ISSUER}")
    for name in (*_ENDPOINTS, *metadata.keys() & {"userinfo_endpoint"}):
        if not is_private(str(metadata.get(name))):
            raise _unavailable(f"its {name} is no https address")
    return metadata


def _fetch(url: str, headers: dict[str, str] | None = None) -> dict[str, Any]:
    response = requests.get(url, headers=headers, timeout=WAIT_SECONDS, allow_redirects=False)
    response.raise_for_status()
    if not isinstance(found := response.json(), dict):
        raise requests.exceptions.InvalidJSONError
    return found


def _user_info(metadata: dict[str, Any], answer: Any, subject: str) -> dict[str, Any]:
    """Okta says only here that the email is verified. A grant by subject works without it."""
    if "userinfo_endpoint" not in metadata:
        return {}
    try:
        bearer = {"Authorization": f"Bearer {answer['access_token']}"}
        details = _fetch(metadata["userinfo_endpoint"], bearer)
    except requests.RequestException as error:
        _log.warning("The sign-in provider gave no email address (%s).", _kind(error))
        return {}
    return details if details.get("sub") == subject else {}


def _verified_email(details: dict[str, Any]) -> str | None:
    email = details.get("email")
    usable = isinstance(email, str) and EMAIL.fullmatch(email)
    # Some providers write it as text.
    said = next((details[claim] for claim in _VERIFIED if claim in details), None)
    verified = said is True or said in ("true", "True", "1")
    return str(email).lower() if usable and verified else None


def _kind(error: Exception) -> str:
    """Only its code and the claim at fault, since its text may quote a token or a code."""
    words = (getattr(error, name, None) for name in ("error", "claim"))
    plain = [word for word in words if isinstance(word, str) and re.fullmatch("[a-z_]{1,32}", word)]
    return " ".join(plain) or type(error).__name__
