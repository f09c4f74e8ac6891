"""Signing in and out, and the few files that the sign-in page needs."""

import hmac
import re
import secrets
from typing import Annotated
from urllib.parse import quote, unquote

from fastapi import Depends, FastAPI, Form, Request, Response

from commands.access import people, sessions
from commands.access.tokens import ROLES, Holder
from commands.approval import kept_forms
from commands.web.access import carried, gate, link
from commands.web.access.carried import TYPIST, Carried
from commands.web.access.provider import RETURN_PATH, Attempt, Provider, refused
from commands.web.pages.site import FOLDER, redirect, render
from commands.web.problems import Problem

# A path on this site. Browsers read "//host" and "/\host" as another site.
_OWN_PATH = re.compile(r"/(?:[a-z][\w/.-]*)?(?:\?[!-~]*)?", re.ASCII)
_PAGE_THAT_POSTS = re.compile(r"/(?:preview|approvals)/\w+|/(?:upload|bank|audit)\b", re.ASCII)
_START_PATH = "/sign-in/start"
_ATTEMPT_SECONDS = 600
# Browsers drop a cookie of over 4,096 bytes.
_LONGEST_NEXT = 3000
_FILES = {"/site.css": "text/css", "/favicon.svg": "image/svg+xml"}


def add_routes(app: FastAPI) -> None:
    app.get("/sign-in")(form)
    app.post("/sign-in")(sign_in)
    app.get(_START_PATH)(start)
    app.get(RETURN_PATH)(come_back)
    app.get(link.PATH)(follow_link)
    app.post("/sign-out", dependencies=[Depends(gate.check_form_key)])(sign_out)
    for path in _FILES:
        app.get(path)(static_file)


def ask_for(request: Request) -> Response:
    """Send a browser to sign in, and then back to the page that it asked for or posted from."""
    path, query = request.scope["path"], request.scope["query_string"].decode("latin-1")
    unsent, cookie = request.state.unsent, ""
    if request.method == "GET":
        wanted = f"{path}?{query}".removesuffix("?")
    elif TYPIST in unsent:
        typed = Carried.of(unsent)
        wanted, cookie = typed.address or "/", typed.as_cookie()
    else:
        page = _PAGE_THAT_POSTS.match(path)
        wanted = page[0] if page else "/"
    response = redirect("/sign-in", next=None if wanted == "/" else wanted)
    if cookie:
        _set_cookie(request, response, _carried_cookie(request), cookie, carried.SECONDS)
    return response


def form(request: Request, next: str = "/") -> Response:
    return _page(request, next)


def sign_in(
    request: Request, token: Annotated[str, Form()] = "", next: Annotated[str, Form()] = "/"
) -> Response:
    try:
        holder = gate.holder_of_token(request, token)
    except Problem as problem:
        return _page(request, next, problem)
    return _let_in(request, holder, next)


def start(request: Request, next: str = "/") -> Response:
    """Send the browser to the company's provider, with a cookie that ties its return to it."""
    provider, secret = _provider(request), secrets.token_hex(32)
    try:
        response = redirect(provider.address_for(Attempt.of(secret)))
    except Problem as problem:
        return _page(request, next, problem)
    wanted = quote(next, safe="")
    cookie = f"{secret}.{wanted if len(wanted) <= _LONGEST_NEXT else ''}"
    _set_cookie(request, response, _attempt_cookie(request), cookie, _ATTEMPT_SECONDS)
    return response


def come_back(
    request: Request, state: str = "", code: str = "", iss: str | None = None
) -> Response:
    provider = _provider(request)
    secret, _, wanted = request.cookies.get(_attempt_cookie(request), "").partition(".")
    attempt, next = Attempt.of(secret), unquote(wanted)
    if not (secret and hmac.compare_digest(state.encode(), attempt.state.encode())):
        message = "That sign-in is too old, or was not begun in this window. Sign in again."
        return _page(request, "/", Problem(401, message))
    try:
        response = _let_in(request, _person(request, provider, attempt, code, iss), next)
    except Problem as problem:
        response = _page(request, next, problem)
    _set_cookie(request, response, _attempt_cookie(request), "", 0)
    return response


def follow_link(request: Request, code: str = "") -> Response:
    if holder := request.app.state.link.spend(code):
        return _let_in(request, holder, "/")
    session = request.cookies.get(gate.cookie_name(request))
    if session and sessions.holder_of(request.app.state.ledger.database, session):
        return redirect("/")
    message = f"That link works once, within {link.MINUTES} minutes. Use a token instead."
    return _page(request, "/", Problem(401, message))


@gate.allow(*ROLES)
def sign_out(request: Request) -> Response:
    if request.state.session:
        sessions.end(request.app.state.ledger.database, request.state.session)
    response = redirect("/sign-in")
    _set_cookie(request, response, gate.cookie_name(request), "", 0)
    return response


def static_file(request: Request) -> Response:
    path = request.scope["path"]
    return Response((FOLDER / "static" / path[1:]).read_bytes(), media_type=_FILES[path])


def _provider(request: Request) -> Provider:
    provider: Provider | None = request.app.state.provider
    if provider is None:
        raise Problem(404, "This portal has no company sign-in. Use a token.")
    return provider


def _person(
    request: Request, provider: Provider, attempt: Attempt, code: str, issuer: str | None
) -> Holder:
    if not code:
        raise Problem(401, "Your company's sign-in was cancelled, or turned you away.")
    with request.app.state.limiter.asking_provider(gate.address_of(request)):
        if issuer not in (None, provider.settings.issuer):
            raise refused("another issuer answered")
        identity = provider.identity(attempt, code)
    if holder := people.holder_of(request.app.state.ledger.database, identity):
        return holder
    email = f"the address {identity.email}" if identity.email else "no verified email address"
    raise Problem(
        403,
        "You have no access to this ledger. Ask the settlement desk for it. Your company's "
        f"sign-in gives you {email}, and the subject {identity.subject}",
    )


def _let_in(request: Request, holder: Holder, next: str) -> Response:
    response = redirect(next if _OWN_PATH.fullmatch(next) else "/")
    start_session(request, response, holder)
    return response


def start_session(request: Request, response: Response, holder: Holder) -> None:
    database = request.app.state.ledger.database
    _set_cookie(request, response, gate.cookie_name(request), sessions.start(database, holder))
    if cookie := request.cookies.get(_carried_cookie(request)):
        _set_cookie(request, response, _carried_cookie(request), "", 0)
        if (unsent := Carried.from_cookie(cookie)) and unsent.is_of(holder):
            kept_forms.keep(database, holder, unsent.address, unsent.values)


def _page(request: Request, next: str, problem: Problem | None = None) -> Response:
    provider = request.app.state.provider
    # In full, so that the cookie is set on the host that the provider sends people back to.
    company = provider and provider.settings.portal_url + _START_PATH
    status = problem.status if problem else 200
    context = {"next": next, "problem": problem, "company": company}
    has_a_form = _carried_cookie(request) in request.cookies
    response = render(request, "sign_in.html", status, has_a_form=has_a_form, **context)
    response.headers.update(problem.headers if problem else {})
    return response


def _attempt_cookie(request: Request) -> str:
    return f"{gate.cookie_name(request)}-attempt"


def _carried_cookie(request: Request) -> str:
    return f"{gate.cookie_name(request)}-form"


def _set_cookie(
    request: Request, response: Response, name: str, value: str, seconds: int | None = None
) -> None:
    secure = gate.is_secure(request)
    response.set_cookie(name, value, seconds, secure=secure, httponly=True, samesite="lax")
