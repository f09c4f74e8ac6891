"""Creating the ledger, in a portal that was started where there is none.

Nobody can sign in to a ledger that does not exist, so the right to create it is a link that `serve`
prints for whoever started it. That person could as well run `init` and `token create`. The link
opens nothing once there is a ledger, however it came.
"""

from typing import Annotated

from fastapi import FastAPI, Form, Request, Response

from commands.access import tokens
from commands.python_api import Ledger
from commands.web.access import link
from commands.web.pages import sign_in
from commands.web.pages.forms import Box
from commands.web.pages.marks import Mark
from commands.web.pages.site import render
from commands.web.problems import Problem
from ledger.core.errors import StoreError
from ledger.events.fields import Invalid, read_name

_NAME = Box("name", "name", "Your name", "name", True, "The log shows it on all that you post.")


def add_routes(app: FastAPI) -> None:
    app.get(link.NEW_LEDGER_PATH)(offer)
    app.post(link.NEW_LEDGER_PATH)(create)


def offer(request: Request, code: str = "") -> Response:
    _require_the_right(request, code)
    return _page(request, code)


def create(
    request: Request, code: Annotated[str, Form()] = "", name: Annotated[str, Form()] = ""
) -> Response:
    _require_the_right(request, code)
    ledger: Ledger = request.app.state.ledger
    try:
        name = read_name(name)
        is_new = ledger.init()
    except Invalid as error:
        return _page(request, code, name, Mark(_NAME.name, _NAME.label, str(error)))
    except StoreError as error:
        # It names the path, which this person gave.
        raise Problem(503, str(error)) from None
    if not is_new:
        raise _exists()
    holder, token = tokens.create(ledger, name, tokens.DESK)
    response = render(request, "new_ledger.html", place=ledger.database.address.label, token=token)
    sign_in.start_session(request, response, holder)
    return response


def _require_the_right(request: Request, code: str) -> None:
    if request.app.state.ledger.database.holds_ledger():
        raise _exists()
    if not request.app.state.new_ledger_code.admits(code):
        told = f"That link is wrong, or is over {link.MINUTES} minutes old."
        raise Problem(403, f"{told} Start the server again for a new one.")


def _exists() -> Problem:
    return Problem(409, "There is a ledger here now, so nothing was created. Sign in to it.")


def _page(request: Request, code: str, name: str = "", *marks: Mark) -> Response:
    place = request.app.state.ledger.database.address
    return render(
        request,
        "new_ledger.html",
        400 if marks else 200,
        place=place.path.absolute() if place.path else place.label,
        token=None,
        code=code,
        box=_NAME,
        values={"name": name},
        marks=marks,
    )
