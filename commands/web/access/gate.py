"""What every request passes first: who is asking, may they, and is the body small enough."""

import hmac
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any, TypeVar
from urllib.parse import urlsplit

from fastapi import Form, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from commands.access import sessions
from commands.access.tokens import AUDITOR, DESK, Holder
from commands.web.access.link import NEW_LEDGER_PATH
from commands.web.problems import Problem, as_problem

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])

API = "/api/"
# Where a form is sent: to be previewed, or with its preview's Confirm.
_FORMS = "/do/", "/preview/"
_SIGN_IN_PATHS = "/sign-in", "/sign-in/start", "/sign-in/return", "/sign-in/link"
_WITHOUT_A_LEDGER = "/site.css", "/favicon.svg", "/health", NEW_LEDGER_PATH
PUBLIC_PATHS = frozenset({*_SIGN_IN_PATHS, *_WITHOUT_A_LEDGER})
SMALL_BODY_BYTES = 4096
_UNSENT_FORM_BYTES = 2**17
_READING = ("GET", "HEAD")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
        "frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Gate:
    """ASGI middleware. No route gets a body until its sender is known, nor one past the limit."""

    def __init__(self, app: ASGIApp, refuse: Callable[[Request, Problem], Response]) -> None:
        self._app = app
        self._refuse = refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope, receive)
        request.state.holder = request.state.session = None
        request.state.unsent = {}
        try:
            limit_bytes = await run_in_threadpool(_admit, request)
            body = await _body(request, limit_bytes)
            await self._app(scope, _replaying(body, receive), send_guarded)
        except ClientDisconnect:
            return
        except Exception as error:
            problem = as_problem(error)
            if problem.status == 401 and request.method == "POST":
                request.state.unsent = await _unsent_form(request)
            await self._refuse(request, problem)(scope, receive, send_guarded)


def allow(*roles: str) -> Callable[[Endpoint], Endpoint]:
    """Name the roles that may use a route. A route that names none serves nobody."""

    def mark(endpoint: Endpoint) -> Endpoint:
        vars(endpoint)["roles"] = roles
        return endpoint

    return mark


async def check_role(request: Request) -> None:
    if request.scope["path"] not in PUBLIC_PATHS:
        holder: Holder = request.state.holder
        if holder.role not in getattr(request.scope["endpoint"], "roles", ()):
            raise _not_for(holder)


async def check_form_key(request: Request, key: Annotated[str, Form()] = "") -> None:
    if not has_form_key(request, key):
        raise out_of_date()


def has_form_key(request: Request, key: str) -> bool:
    """A bearer token needs none: no browser sends one of its own accord."""
    session = request.state.session
    return not session or hmac.compare_digest(key.encode(), sessions.form_key(session).encode())


def out_of_date() -> Problem:
    return Problem(403, "That form is out of date. Open the page again.")


async def texts_of(request: Request) -> dict[str, str]:
    """A form's boxes. Browsers end a line of a text box with a carriage return too."""
    form = await request.form(max_fields=5000)
    texts = {name: text for name, text in form.items() if isinstance(text, str)}
    return {name: text.replace("\r\n", "\n").strip() for name, text in texts.items()}


def cookie_name(request: Request) -> str:
    # Browsers take a cookie with this prefix only over TLS, and only from this very host.
    return "__Host-gridledger" if is_secure(request) else "gridledger"


def is_secure(request: Request) -> bool:
    """A proxy may not say that it has taken TLS off, so the portal's own address counts too."""
    return bool(request.app.state.is_https or request.scope["scheme"] == "https")


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def holder_of_token(request: Request, secret: str) -> Holder:
    holder: Holder = request.app.state.limiter.admit(address_of(request), secret.strip())
    return holder


def _admit(request: Request) -> int:
    """Note who is asking, or raise. Returns how many bytes they may send."""
    path, writes = request.scope["path"], request.method not in _READING
    if writes and _is_cross_site(request):
        raise Problem(403, "That request came from another site, so it was refused.")
    if request.app.state.awaits_a_ledger and path not in _WITHOUT_A_LEDGER:
        _require_a_ledger(request)
    if path in PUBLIC_PATHS:
        return SMALL_BODY_BYTES
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    cookie = request.cookies.get(cookie_name(request))
    holder = None
    if scheme.lower() == "bearer":
        holder = holder_of_token(request, secret)
    elif cookie and not (writes and path.startswith(API)):
        holder = sessions.holder_of(request.app.state.ledger.database, cookie)
        request.state.session = cookie if holder else None
    if holder is None:
        raise Problem(401, "Sign in, or send the header Authorization: Bearer TOKEN.")
    request.state.holder = holder
    if not writes or path == "/sign-out":
        return SMALL_BODY_BYTES
    # A file to reconcile is only read, and so are the events of a scenario or a case.
    only_reads = path in ("/audit/reconcile", "/case") or path.startswith("/api/v1/reports/")
    if holder.role != DESK and not (holder.role == AUDITOR and only_reads):
        raise _not_for(holder)
    return int(request.app.state.max_upload_bytes)


def _require_a_ledger(request: Request) -> None:
    """The caller may be anyone, and so is not told the path."""
    if not request.app.state.ledger.database.holds_ledger():
        raise Problem(
            503,
            "There is no ledger here yet. Whoever started this portal can create one, with the "
            "link that the server printed.",
        )
    request.app.state.awaits_a_ledger = False


def _not_for(holder: Holder) -> Problem:
    return Problem(403, f"The role {holder.role} may not do this.")


def _is_cross_site(request: Request) -> bool:
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("origin")
    try:
        return origin is not None and urlsplit(origin).netloc != request.headers.get("host")
    except ValueError:
        return True


async def _body(request: Request, limit_bytes: int) -> bytes:
    size = f"{limit_bytes / 2**20:g} MB" if limit_bytes >= 2**20 else f"{limit_bytes:,} bytes"
    advice = " Split the file into smaller ones." if limit_bytes > SMALL_BODY_BYTES else ""
    too_large = Problem(413, f"That is over the limit of {size}.{advice}")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and (len(declared) > 18 or int(declared) > limit_bytes):
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit_bytes:
            raise too_large
    return bytes(body)


async def _unsent_form(request: Request) -> dict[str, str]:
    """What was typed into a form whose sign-in has ended, to hand back to its browser."""
    if request.scope["path"].startswith(_FORMS) and "authorization" not in request.headers:
        with suppress(Problem, HTTPException, ClientDisconnect, ValueError):
            body = await _body(request, _UNSENT_FORM_BYTES)
            resent = Request(request.scope, _replaying(body, request.receive))
            async with resent.form(max_fields=5000):
                return await texts_of(resent)
    return {}


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread = [body]

    async def replay() -> Message:
        return {"type": "http.request", "body": unread.pop()} if unread else await receive()

    return replay
