"""The postings that wait for a second person, and the page on which one is decided."""

from typing import Any

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK
from commands.approval import pending
from commands.approval.proposals import Proposal
from commands.web.access.gate import allow
from commands.web.access.reader import LatestReader, query_of
from commands.web.pages import actions, effects
from commands.web.pages.actions import GUARDED, Filled
from commands.web.pages.grid import ROWS_ON_A_PAGE, Paging
from commands.web.pages.site import redirect, render
from commands.web.pages.waiting import patiently
from commands.web.problems import Problem
from ledger.approval.aggregates import approval_required
from ledger.events.fields import Invalid, read_text

_DECIDED_SHOWN = 30


def add_routes(app: FastAPI) -> None:
    app.get("/approvals")(index)
    app.get("/approvals/{number}")(show)
    for step in (approve, reject, again):
        app.post(f"/approvals/{{number}}/{step.__name__}", dependencies=GUARDED)(step)


@allow(DESK, AUDITOR)
def index(request: Request, reader: LatestReader) -> Response:
    database = request.app.state.ledger.database
    return render(
        request,
        "approvals.html",
        required=approval_required(reader.view),
        waiting=Paging(request).cut(pending.waiting(database), ROWS_ON_A_PAGE),
        decided=pending.latest(database, _DECIDED_SHOWN),
    )


@allow(DESK, AUDITOR)
def show(request: Request, reader: LatestReader, number: str) -> Response:
    database = request.app.state.ledger.database
    row = pending.find(database, number)

    def work() -> Response:
        context: dict[str, Any] = {"row": row, "seen": None}
        if row.state == pending.WAITING:
            proposal = pending.proposal_of(database, row)
            if seen := request.app.state.desk.unchanged(row, proposal):
                if "table" in query_of(request):
                    return effects.download(request, seen.receipt)
                context |= {"seen": seen, **effects.effect_of(request, reader.view, seen.receipt)}
        return render(request, "approval.html", **context)

    if "table" in query_of(request):
        return work()
    return patiently(request, "Working out the effect", work)


@allow(DESK)
def approve(request: Request, number: str) -> Response:
    row = pending.find(request.app.state.ledger.database, number)

    def work() -> Response:
        request.app.state.desk.approve(request.state.holder, row)
        return redirect(f"/approvals/{row.number}")

    return patiently(request, "Posting", work)


@allow(DESK)
def reject(request: Request, number: str, form: Filled) -> Response:
    row = pending.find(request.app.state.ledger.database, number)
    try:
        reason = read_text(form.get("reason", ""))
    except Invalid as error:
        raise Problem(400, f"The reason will not do. {error}") from None
    request.app.state.desk.reject(request.state.holder, row, reason)
    return redirect(f"/approvals/{row.number}")


@allow(DESK)
def again(request: Request, number: str) -> Response:
    """A new preview of what went back or was rejected. Whoever confirms it is its proposer."""
    database = request.app.state.ledger.database
    row = pending.find(database, number)
    if row.state not in (pending.RETURNED, pending.REJECTED):
        return redirect(f"/approvals/{row.number}")
    proposal: Proposal = pending.proposal_of(database, row)
    return actions.start(request, proposal)
