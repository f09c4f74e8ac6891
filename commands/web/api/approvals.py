"""The API's routes for postings that wait for approval."""

from collections.abc import Callable
from typing import Any

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK
from commands.approval import pending
from commands.web.access.gate import Endpoint, allow
from commands.web.api import answers
from commands.web.api.actions import Body, read_object
from commands.web.api.answers import as_json, receipt_of
from commands.web.api.operations import JSON, ROOT, Object, Operation, described, parameter
from commands.web.batches import by_keyword
from commands.web.problems import Problem

_AS_IT_STANDS = "As it stands now."
_ONE: dict[int, tuple[str, Any]] = {200: (_AS_IT_STANDS, answers.Pending)}
_DECIDED = _ONE | {409: ("It went back, or was decided otherwise.", answers.Problem)}
_REASON = parameter("reason", "text", "Why, for its proposer.")


def add_routes(app: FastAPI) -> None:
    app.get(f"{ROOT}/pending")(list_pending)
    app.get(f"{ROOT}/pending/{{number}}")(show_pending)
    app.post(f"{ROOT}/pending/{{number}}/approve")(approve)
    app.post(f"{ROOT}/pending/{{number}}/reject")(reject)


def _answering(given: dict[int, tuple[str, Any]], **more: Any) -> Callable[[Endpoint], Endpoint]:
    def mark(route: Endpoint) -> Endpoint:
        operation = Operation(route.__name__, route.__doc__ or "", given, **more)
        return described(lambda: operation)(route)

    return mark


@allow(DESK, AUDITOR)
@_answering({200: (_AS_IT_STANDS, list[answers.Pending])})
def list_pending(request: Request) -> Response:
    """The postings that wait for approval, oldest first."""
    return as_json([*map(_told, pending.waiting(request.app.state.ledger.database))])


@allow(DESK, AUDITOR)
@_answering(_ONE)
def show_pending(request: Request, number: str) -> Response:
    """One of them. While it waits, `preview` is what it would do, or null if that has changed."""
    database = request.app.state.ledger.database
    row = pending.find(database, number)
    told = _told(row)
    if row.state == pending.WAITING:
        review = request.app.state.desk.review(row)
        told.preview = receipt_of(review.seen.receipt) if review.has_same_effect else None
    return as_json(told)


@allow(DESK)
@_answering(_DECIDED | {201: answers.OF_POSTING[201]})
def approve(request: Request, number: str) -> Response:
    """Post what another person proposed. If its effect has changed, it goes back instead."""
    _refuse_parameters(request)
    database = request.app.state.ledger.database
    receipt = request.app.state.desk.approve(request.state.holder, pending.find(database, number))
    if receipt is not None:
        return as_json(receipt_of(receipt), 201)
    return _decided(pending.find(database, number), pending.APPROVED)


@allow(DESK)
@_answering(_DECIDED, body={JSON: Object("Reject", [_REASON])})
def reject(request: Request, number: str, body: Body) -> Response:
    """Turn down a posting that waits, or withdraw your own. The body may give a `reason`."""
    _refuse_parameters(request)
    database = request.app.state.ledger.database
    reason = _REASON.read(by_keyword(read_object(body), [_REASON], "argument").get("reason") or "")
    request.app.state.desk.reject(request.state.holder, pending.find(database, number), reason)
    return _decided(pending.find(database, number), pending.REJECTED)


def _refuse_parameters(request: Request) -> None:
    if request.query_params:
        raise Problem(400, "This route takes no parameters. A GET of the posting shows its effect.")


def _decided(row: pending.Pending, wanted: str) -> Response:
    """Asking again for what has been done is no error, so a retry is safe."""
    if row.state == pending.RETURNED:
        problem = "Its effect has changed since it was proposed, so it went back unposted."
        raise Problem(409, f"{problem} Propose it again.")
    if row.state != wanted:
        raise Problem(409, f"It was {row.state_in_words} already, by {row.decided_by}.")
    return as_json(_told(row))


def _told(row: pending.Pending) -> answers.Pending:
    people = row.proposed_by, row.proposed_at, row.decided_by, row.decided_at
    return answers.Pending(row.number, row.state, row.title, *people, row.outcome.get("reason"))
