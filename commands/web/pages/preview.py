"""The page that shows an action's effect, takes answers about its file, and confirms it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.responses import RedirectResponse

from commands.access.tokens import DESK
from commands.actions import stored
from commands.actions.receipt import Receipt
from commands.approval import previews
from commands.approval.desk import Desk
from commands.approval.errors import Changed, Decided
from commands.approval.previews import Upload
from commands.approval.proposals import Proposal
from commands.catalog.bank import BankImport
from commands.catalog.posting import PostFiles
from commands.intake.kinds import desk_types
from commands.web.access.gate import allow
from commands.web.access.reader import LatestReader, Reader, query_of
from commands.web.batches import Uploaded
from commands.web.pages import effects, forms, questions, reading
from commands.web.pages.actions import GUARDED, Filled
from commands.web.pages.site import redirect, render
from commands.web.pages.waiting import patiently
from commands.web.problems import as_problem
from ledger.approval.aggregates import approval_required
from ledger.core.errors import LedgerError, Refused, StoreError
from projections.bank.recording import UNMATCHED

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
        previews.revise(reader.view.database, upload, _revised(request, reader, upload, form))
    return redirect(f"/preview/{upload.id}")


@allow(DESK)
def confirm(
    request: Request, reader: LatestReader, upload_id: str, form: Filled, uploaded: Uploaded
) -> Response:
    """Do it, if it would still do what the desk was shown, and nothing on the page was changed."""
    upload = _find(request, upload_id)
    shown = form.get("shown", "")
    if upload.outcome is None and (response := _if_edited(request, reader, upload, form, uploaded)):
        return response

    def work() -> Response:
        try:
            with suppress(Decided):
                desk: Desk = request.app.state.desk
                desk.submit(request.state.holder, upload.proposal, upload, shown)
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


def _if_edited(
    request: Request, reader: Reader, upload: Upload, form: Mapping[str, str], uploaded: object
) -> Response | None:
    """Confirm sends every control of the page. If one was changed, this leads to a new preview."""
    command = upload.proposal.command
    if reading.has_tables(command):
        if not any(name in form for name in ("words", "column.0.0")):
            return None
        revised = _revised(request, reader, upload, form)
        if stored.store(revised.command).arguments == stored.store(command).arguments:
            return None
        previews.revise(reader.view.database, upload, revised)
        return redirect(f"/preview/{upload.id}", edited="yes")
    details = forms.filled_in(reader.view, upload.proposal)
    if details and (uploaded or _differs(details, form)):
        # The same request goes on to the form's own address.
        return RedirectResponse(f"/do/{details.action}?edited=yes", status_code=307)
    return None


def _differs(details: forms.Form, form: Mapping[str, str]) -> bool:
    """A check box that is clear is not sent, and neither is any box of a form that is not."""
    boxes = [box for boxes in (details.boxes, *details.rows) for box in boxes if box.kind != "file"]
    for box in boxes if any(box.name in form for box in boxes) else ():
        was = details.values.get(box.name, "").strip()
        if box.kind == "flag" and (was.lower() in ("true", "1", "on")) != (box.name in form):
            return True
        if box.kind != "flag" and was != form.get(box.name, was):
            return True
    return False


def _revised(request: Request, reader: Reader, upload: Upload, form: Mapping[str, str]) -> Proposal:
    """With all that the preview's form says."""
    proposal, log = upload.proposal, reader.view
    command, values = proposal.command, proposal.command.values()
    if reading.has_tables(command):
        if "afresh" in form:
            files = {option.name: values[option.name] for option in command.file_options()}
            return proposal._replace(command=command.of(files))
        values = reading.as_read(command, form, log)
    if any(name.startswith(questions.FIELD) for name in form):
        try:
            request.app.state.desk.preview(proposal)
        except Refused as refusal:
            questions.add_answers(values, questions.questions(command, refusal.faults), form)
    if isinstance(command, BankImport):
        lines = {k[6:]: v for k, v in form.items() if k.startswith("match.") and k[6:].isdecimal()}
        values["match"] = {
            line: party for line, party in {**command.match, **lines}.items() if party
        }
        values["remember"] = bool(form.get("remember"))
    if isinstance(command, PostFiles):
        keeps = form.get("keep") and reading.says_how_to_read(command.of(values))
        name = form.get("layout_name") or reading.layout_name(command, log)
        values["save_layout"] = name if keeps else None
        proposal = proposal._replace(form={} if form.get("keep") else {"forget": "true"})
    return proposal._replace(command=command.of(values))


def _to_match(proposal: Proposal, receipt: Receipt | None) -> list[Any]:
    """A bank's credits that are unexplained, and those that the desk gave a party."""
    if receipt is None or not isinstance(proposal.command, BankImport):
        return []
    rows, chosen = receipt.lines or (), proposal.command.match
    found = [row for row in rows if row.result == UNMATCHED or str(row.line) in chosen]
    return sorted(found, key=lambda row: row.party is not None)[:_MOST_TO_MATCH]


def _page(request: Request, reader: Reader, upload: Upload) -> Response:
    proposal, log, changed = upload.proposal, reader.view, "changed" in query_of(request)
    context: dict[str, Any] = {"seen": None, "problem": None, "form": None, "tables": None}
    status, receipt = 409 if changed else 200, None
    try:
        seen = request.app.state.desk.preview(proposal, log.position)
        context |= {"seen": seen, **effects.effect_of(request, log, receipt := seen.receipt)}
    except LedgerError as error:
        context["problem"] = problem = as_problem(error)
        status = problem.status
    if reading.has_tables(command := proposal.command):
        context["tables"] = picks = reading.picks_of(command, log)
        context["settings"], context["values"] = reading.settings(command, picks)
        if isinstance(command, PostFiles):
            context["layout_name"] = reading.layout_name(command, log)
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
        is_answered=bool(command.answer) or reading.says_how_to_read(command),
        changed=changed,
        needs_approval=approval_required(log),
        edited="edited" in query_of(request),
        questions=questions.questions(command, faults),
        missing=questions.missing_values(faults) if isinstance(command, PostFiles) else (),
        to_match=_to_match(proposal, receipt),
        parties=forms.known_names(log, "party"),
        event_types=[kind.type_name for kind in desk_types().values()],
        **context,
    )
