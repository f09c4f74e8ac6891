"""The page that shows an action's effect, takes answers about its file, and confirms it."""

from contextlib import suppress
from typing import Annotated, Any

from fastapi import FastAPI, Form, Request, Response

from commands.actions.post import Receipt, saved_layouts
from commands.actions.proposals import Proposal
from commands.intake.kinds import desk_types
from commands.web.access import unmatched, uploads
from commands.web.access.gate import allow
from commands.web.access.pending import Decided
from commands.web.access.reader import CallersReader, Reader, query_of
from commands.web.access.tokens import DESK
from commands.web.access.uploads import Upload
from commands.web.desk import Changed, Desk, title_of
from commands.web.pages import answers, effects, forms
from commands.web.pages.actions import GUARDED, Filled
from commands.web.pages.site import redirect, render
from commands.web.pages.waiting import patiently
from commands.web.problems import as_problem
from ledger.approval.aggregates import approval_required
from ledger.core.errors import LedgerError, StoreError

_MOST_TO_MATCH = 40


def add_routes(app: FastAPI) -> None:
    app.get("/preview/{upload_id}")(show)
    for step in (revise, confirm, discard):
        app.post(f"/preview/{{upload_id}}/{step.__name__}", dependencies=GUARDED)(step)


@allow(DESK)
def show(request: Request, reader: CallersReader, upload_id: str) -> Response:
    upload = _find(request, upload_id)
    if upload.outcome is not None:
        if "pending" in upload.outcome:
            return redirect(f"/approvals/{upload.outcome['pending']}")
        title = title_of(upload.proposal)
        return render(request, "posted.html", title=title, outcome=upload.outcome)
    if "table" in query_of(request):
        return effects.download(request, request.app.state.desk.preview(upload.proposal).receipt)
    return patiently(request, "Working out the effect", lambda: _page(request, reader, upload))


@allow(DESK)
def revise(request: Request, upload_id: str, form: Filled) -> Response:
    ledger, upload = request.app.state.ledger, _find(request, upload_id)
    if upload.outcome is None and upload.proposal.action in ("post", "bank", "enter", "correct"):
        arguments = answers.revised(upload.proposal, form, saved_layouts(ledger))
        uploads.revise(ledger.database, upload, arguments)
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
    uploads.discard(request.app.state.ledger.database, upload)
    return redirect("/")


def _find(request: Request, upload_id: str) -> Upload:
    return uploads.find(request.app.state.ledger.database, request.state.holder, upload_id)


def _to_match(proposal: Proposal, receipt: Receipt | None, *, anew: bool = False) -> list[Any]:
    """A bank's credits that have no party, and unless `anew` those that the desk gave one."""
    rows = receipt.lines or () if receipt and proposal.action == "bank" else ()
    chosen = {} if anew else proposal.arguments.get("match", {})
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
    if "files" in proposal.arguments:
        saved = saved_layouts(request.app.state.ledger)
        context["glimpses"] = answers.glimpses(proposal, saved)
        context["settings"], context["values"] = answers.settings(proposal)
        context["layout_name"] = answers.layout_name(proposal, saved)
    else:
        context["form"] = form = forms.filled_in(log, proposal)
        context["known"] = form.known_names(log)
    faults = context["problem"].faults if context["problem"] else ()
    return render(
        request,
        "preview.html",
        status,
        title=title_of(proposal),
        upload=upload,
        proposal=proposal,
        changed=changed,
        needs_approval=approval_required(log),
        questions=answers.questions(proposal.action, faults),
        to_match=_to_match(proposal, receipt),
        parties=forms.known_names(log, "party"),
        event_types=[kind.type_name for kind in desk_types().values()],
        picked=answers.picked,
        **context,
    )
