"""What a caller is told when a request fails."""

import logging
from collections.abc import Iterable, Mapping, Sequence

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from commands.approval.errors import LedgerBusy, NoSuchPosting, OwnProposal, TooManyWaiting
from commands.catalog.options import OptionSpec
from ledger.core.errors import (
    Fault,
    LedgerError,
    MissingRate,
    Refused,
    Source,
    StoreError,
    UnreadableEvent,
    tally,
)
from ledger.events.fields import Invalid

THE_FORM = Source("The form")
_log = logging.getLogger("uvicorn.error")
_OF_APPROVAL = {NoSuchPosting: 404, OwnProposal: 403, TooManyWaiting: 409}
_ROUTING = {404: "There is no such page.", 405: "This address does not take that method."}


class Problem(Exception):
    """A refusal whose message is fit for the caller."""

    def __init__(
        self,
        status: int,
        message: str,
        headers: Mapping[str, str] | None = None,
        faults: Sequence[Fault] = (),
        missing_rates: Sequence[str] = (),
    ) -> None:
        super().__init__(message)
        self.status = status
        self.message = message
        self.headers = dict(headers or {})
        self.faults = faults
        self.missing_rates = missing_rates


def refuse_unreadable(options: Iterable[OptionSpec], given: Mapping[str, object]) -> None:
    """Raise a fault for every box that is wrong, where a command would stop at the first."""
    faults = []
    for option in options:
        if value := given.get(option.key):
            try:
                option.parse(value)
            except Invalid as error:
                faults.append(Fault(THE_FORM, option.key, error.problem, error.remedy))
        elif option.required:
            faults.append(Fault(THE_FORM, option.key, "It is empty.", "Fill in this box."))
    if faults:
        raise Problem(400, f"The form has {tally(faults)}.", faults=faults)


def as_problem(error: Exception) -> Problem:
    """The store's messages name paths and hosts, so only the server's own log gets them."""
    match error:
        case Problem():
            return error
        case Refused(faults=faults):
            message = f"Nothing was posted: {tally(faults)}."
            return Problem(422, message, faults=faults)
        case StoreError() | UnreadableEvent():
            _log.error("%s", error)
            message = (
                "The ledger is busy or cannot be read. It is safe to try again. "
                "The server's log says why."
            )
            return Problem(503, message, {"Retry-After": "10"})
        case LedgerBusy():
            return Problem(503, str(error), {"Retry-After": "10"})
        case NoSuchPosting() | OwnProposal() | TooManyWaiting():
            return Problem(_OF_APPROVAL[type(error)], str(error))
        case MissingRate():
            return Problem(400, str(error), missing_rates=[error.quarter])
        case LedgerError():
            return Problem(400, str(error))
        case ClientDisconnect():
            return Problem(400, "The connection was closed.")
        case HTTPException(status_code=status):
            return Problem(status, _ROUTING.get(status, error.detail), error.headers)
        case RequestValidationError():
            return Problem(400, "The form is incomplete. Open the page again and fill it in.")
    _log.error("A request failed.", exc_info=error)
    return Problem(500, "Something went wrong. The server's log says what.")
