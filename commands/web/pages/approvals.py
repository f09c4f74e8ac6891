"""The postings that wait for a second person, and the page on which one is decided."""

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK
from commands.approval import pending
from commands.approval.desk import Desk
from commands.approval.errors import Changed
from commands.approval.pending import Pending
from commands.approval.proposals import Proposal
from commands.web.access.gate import allow
from commands.web.access.reader import LatestReader, Reader, query_of
from commands.web.pages import actions, effects
from commands.web.pages.actions import GUARDED, Filled
from commands.web.pages.forms import Box
from commands.web.pages.grid import ROWS_ON_A_PAGE, Paging
from commands.web.pages.marks import Mark
from commands.web.pages.site import redirect, render
from commands.web.pages.waiting import patiently
from commands.web.problems import Problem, as_problem
from ledger.approval.aggregates import approval_required
from ledger.events.fields import Invalid, read_text

_DECIDED_SHOWN = 30
_REASON = Box("reason", "reason", "Reason, if you reject it")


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
    row = pending.find(request.app.state.ledger.database, number)
    if "table" in query_of(request):
        return _page(request, reader, row)
    return patiently(request, "Working out the effect", lambda: _page(request, reader, row))


@allow(DESK)
def approve(request: Request, number: str, form: Filled) -> Response:
    row = pending.find(request.app.state.ledger.database, number)

    def work() -> Response:
        try:
            request.app.state.desk.approve(request.state.holder, row, form.get("shown", ""))
        except Changed:
            return redirect(f"/approvals/{row.number}", changed="yes")
        return redirect(f"/approvals/{row.number}")

    return patiently(request, "Posting", work)


@allow(DESK)
def reject(request: Request, number: str, form: Filled) -> Response:
    """A withdrawal needs no reason."""
    row = pending.find(request.app.state.ledger.database, number)
    try:
        reason = read_text(form.get("reason", ""))
    except Invalid as error:
        raise Problem(400, f"The reason will not do. {error}") from None
    if not (reason or row.is_of(request.state.holder.name)):
        return redirect(f"/approvals/{row.number}", no_reason="yes")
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


def _page(request: Request, reader: Reader, row: Pending) -> Response:
    """One that waits shows its effect now, and one that was turned down the effect that it had."""
    desk: Desk = request.app.state.desk
    review = desk.review(row) if row.state == pending.WAITING else None
    seen = review.seen if review else desk.as_proposed(row)
    if seen and "table" in query_of(request):
        return effects.download(request, seen.receipt)
    empty = f"The reason is empty. Tell {row.proposed_by} why you reject it."
    marks = [Mark(_REASON.name, _REASON.label, empty)] if "no_reason" in query_of(request) else []
    return render(
        request,
        "approval.html",
        400 if marks else 200,
        row=row,
        review=review,
        seen=seen,
        problem=as_problem(review.refusal) if review and review.refusal else None,
        reason=_REASON,
        marks=marks,
        **(effects.effect_of(request, reader.view, seen.receipt) if seen else {}),
    )
