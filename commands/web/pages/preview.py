"""The page that shows an action's effect, takes answers about its file, and confirms it."""

from contextlib import suppress
from typing import Annotated, Any

from fastapi import FastAPI, Form, Request, Response

from commands.access.tokens import DESK
from commands.actions.receipt import Receipt
from commands.approval import previews, unmatched
from commands.approval.desk import Desk
from commands.approval.errors import Changed, Decided
from commands.approval.previews import Upload
from commands.approval.proposals import Proposal
from commands.catalog.month import BankImport
from commands.catalog.posting import PostFiles
from commands.intake.kinds import desk_types
from commands.web.access.gate import allow
from commands.web.access.reader import LatestReader, Reader, query_of
from commands.web.pages import answers, effects, forms
from commands.web.pages.actions import GUARDED, Filled
from commands.web.pages.site import redirect, render
from commands.web.pages.waiting import patiently
from commands.web.problems import as_problem
from ledger.approval.aggregates import approval_required
from ledger.core.errors import LedgerError, Refused, StoreError
from ledger.posting.layouts import layouts_in

_MOST_TO_MATCH = 40


def add_routes(app: FastAPI) -> None:
    app.get("/preview/{upload_id}")(show)
    for step in (revise, confirm, discard):
        app.post(f"/preview/{{upload_id}}/{step.__name__}", dependencies=GUARDED)(step)


@allow(DESK)
def show(request: Request, reader: LatestReader, upload_id: str) -> Response:
    upload = _find(request, upload_id)
    if upload.outcome is not None:
        if "pending" in upload.outcome:
            return redirect(f"/approvals/{upload.outcome['pending']}")
        return render(request, "posted.html", title=upload.proposal.title, outcome=upload.outcome)
    if "table" in query_of(request):
        return effects.download(request, request.app.state.desk.preview(upload.proposal).receipt)
    return patiently(request, "Working out the effect", lambda: _page(request, reader, upload))


@allow(DESK)
def revise(request: Request, reader: LatestReader, upload_id: str, form: Filled) -> Response:
    upload = _find(request, upload_id)
    if upload.outcome is None:
        proposal, asked = upload.proposal, []
        if any(name.startswith("answer.") for name in form):
            try:
                request.app.state.desk.preview(proposal)
            except Refused as refusal:
                asked = answers.questions(proposal.command, refusal.faults)
        proposal = answers.revised(proposal, form, layouts_in(reader.view), asked)
        previews.revise(reader.view.database, upload, proposal)
    return redirect(f"/preview/{upload.id}")


@allow(DESK)
def confirm(request: Request, upload_id: str, shown: Annotated[str, Form()]) -> Response:
    """Do it, if it would still do what the desk was shown."""
    database, upload = request.app.state.ledger.database, _find(request, upload_id)

    def work() -> Response:
        try:
            with suppress(Decided):
                desk: Desk = request.app.state.desk
                receipt, _ = desk.submit(request.state.holder, upload.proposal, upload, shown)
                if _to_match(upload.proposal, receipt, anew=True):
                    unmatched.keep(database, upload.proposal)
        except StoreError:
            raise
        except (Changed, LedgerError):
            # The page says why, or that another click has done it.
            return redirect(f"/preview/{upload.id}", changed="yes")
        return redirect(f"/preview/{upload.id}")

    if upload.outcome is not None:
        return redirect(f"/preview/{upload.id}")
    return patiently(request, "Posting", work)


@allow(DESK)
def discard(request: Request, upload_id: str) -> Response:
    upload = _find(request, upload_id)
    if upload.outcome is not None:
        # It is too late, and the page must say so.
        return redirect(f"/preview/{upload.id}")
    previews.discard(request.app.state.ledger.database, upload)
    return redirect("/")


def _find(request: Request, upload_id: str) -> Upload:
    return previews.find(request.app.state.ledger.database, request.state.holder, upload_id)


def _to_match(proposal: Proposal, receipt: Receipt | None, *, anew: bool = False) -> list[Any]:
    """A bank's credits that have no party, and unless `anew` those that the desk gave one."""
    if receipt is None or not isinstance(proposal.command, BankImport):
        return []
    rows, chosen = receipt.lines or (), {} if anew else proposal.command.match
    found = [row for row in rows if row.party is None or str(row.line) in chosen]
    return sorted(found, key=lambda row: row.party is not None)[:_MOST_TO_MATCH]


def _page(request: Request, reader: Reader, upload: Upload) -> Response:
    proposal, log, changed = upload.proposal, reader.view, "changed" in query_of(request)
    context: dict[str, Any] = {"seen": None, "problem": None, "form": None, "glimpses": None}
    status, receipt = 409 if changed else 200, None
    try:
        seen = request.app.state.desk.preview(proposal, log.position)
        context |= {"seen": seen, **effects.effect_of(request, log, receipt := seen.receipt)}
    except LedgerError as error:
        context["problem"] = problem = as_problem(error)
        status = problem.status
    if answers.has_tables(command := proposal.command):
        saved = layouts_in(log)
        context["glimpses"] = answers.glimpses(command, saved)
        context["settings"], context["values"] = answers.settings(command)
        if isinstance(command, PostFiles):
            context["layout_name"] = answers.layout_name(command, saved)
    elif form := forms.filled_in(log, proposal):
        context |= {"form": form, "known": form.known_names(log)}
    faults = context["problem"].faults if context["problem"] else ()
    return render(
        request,
        "preview.html",
        status,
        title=proposal.title,
        upload=upload,
        action=command.name,
        options=command.values(),
        forgets_layout="forget" in proposal.form,
        is_answered=answers.is_answered(command),
        changed=changed,
        needs_approval=approval_required(log),
        questions=answers.questions(command, faults),
        to_match=_to_match(proposal, receipt),
        parties=forms.known_names(log, "party"),
        event_types=[kind.type_name for kind in desk_types().values()],
        picked=answers.picked,
        **context,
    )
