"""Where the desk starts an action: a form, or a file. Each leads to a preview."""

from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, FastAPI, Request, Response

from commands.access.tokens import DESK
from commands.approval import kept_forms, previews
from commands.approval.proposals import Proposal
from commands.catalog.bank import BankImport
from commands.catalog.event_groups import grouped
from commands.catalog.imbalance import ImportHours
from commands.catalog.interest import ImportRates
from commands.catalog.options import WrongOption
from commands.catalog.posting import PostFiles
from commands.catalog.topics import TOPICS, in_words
from commands.intake import preview
from commands.intake.kinds import desk_types
from commands.intake.templates import TASKS, csv_template, template_sheets, xlsx_template
from commands.web.access import gate
from commands.web.access.carried import NOT_TYPED, Carried
from commands.web.access.gate import allow, check_form_key
from commands.web.access.reader import LatestReader, Reader, query_of
from commands.web.batches import Uploaded
from commands.web.pages import downloads, forms
from commands.web.pages.grid import Paging, grid
from commands.web.pages.site import CLOCKS, redirect, render
from commands.web.pages.waiting import is_browser
from commands.web.problems import Problem, as_problem
from ledger.core.descriptions import summary
from ledger.events.reversal import EventReversed

GUARDED = [Depends(check_form_key)]
# The names of a form's buttons, and of the hidden box with what a link had filled in.
_MORE_ROWS, _AFRESH, _BY_LINK = "more", "afresh", "by_link"
# Marks a kept form that had faults.
_REFUSED = "refused"


Sent = Annotated[dict[str, str], Depends(gate.texts_of)]


def _without_keys(sent: Sent) -> dict[str, str]:
    return {name: text for name, text in sent.items() if name not in NOT_TYPED}


Filled = Annotated[dict[str, str], Depends(_without_keys)]


def add_routes(app: FastAPI) -> None:
    app.get("/enter")(choose_event)
    app.get("/template")(template)
    app.get("/cutover")(cutover)
    for path in ("/upload", "/bank"):
        app.get(path)(file_form)
        app.post(path, dependencies=GUARDED)(receive)
    app.get("/do/{action}")(show_form)
    app.post("/do/{action}")(propose)


def start(request: Request, proposal: Proposal) -> Response:
    upload_id = previews.keep(request.app.state.ledger.database, request.state.holder, proposal)
    return redirect(f"/preview/{upload_id}", edited=query_of(request).get("edited"))


@allow(DESK)
def choose_event(request: Request, reader: LatestReader) -> Response:
    used, unused = _event_groups(reader)
    return render(request, "enter.html", used=used, unused=unused)


@allow(DESK)
def cutover(request: Request, reader: LatestReader) -> Response:
    totals = reader.report("opening")
    limit_mb = request.app.state.max_upload_bytes // 2**20
    shown = grid(totals, None, Paging(request, "totals"))
    return render(request, "cutover.html", totals=shown, limit_mb=limit_mb)


@allow(DESK)
def template(request: Request) -> Response:
    query = query_of(request)
    asked = query.get("type", "")
    sheets = template_sheets(asked.split(","))
    name = asked if asked in TASKS else "" if sheets[1:] else in_words(sheets[0].name)
    if downloads.format_in(query, ("xlsx", "csv")) == "csv":
        return downloads.attachment(csv_template(sheets).encode(), f"{name} template", "csv")
    return downloads.attachment(xlsx_template(sheets), f"{name} template", "xlsx")


@allow(DESK)
def file_form(request: Request, reader: LatestReader) -> Response:
    limit_mb = f"{request.app.state.max_upload_bytes / 2**20:g}"
    used, unused = _event_groups(reader)
    imports = {name: one.heading for name, one in forms.declared().items() if one.file_options()}
    return render(request, "upload.html", limit_mb=limit_mb, groups=used | unused, imports=imports)


@allow(DESK)
def receive(request: Request, reader: LatestReader, uploaded: Uploaded, form: Filled) -> Response:
    files = uploaded.get("file", [])
    if request.scope["path"] == "/bank":
        if len(files) != 1:
            raise Problem(400, "Choose one bank report.")
        return start(request, Proposal.of(BankImport(path=files[0])))
    if not files:
        raise Problem(400, "Choose a file to upload.")
    holds = preview.holds(files[0], reader.view) if len(files) == 1 else None
    if holds is not None:
        importing = ImportHours if holds is preview.METER else ImportRates
        return start(request, Proposal.of(importing.of({"path": files[0]})))
    offered = (one for one in PostFiles.options() if one.name not in ("files", "dry_run"))
    given = {one.name: form[one.key] for one in offered if form.get(one.key)}
    return start(request, Proposal.of(PostFiles.of(given | {"files": files})))


@allow(DESK)
def show_form(request: Request, reader: LatestReader, action: str) -> Response:
    """With what was last typed into it, unless a link has filled it in for something else."""
    query = query_of(request)
    form = forms.form_of(reader.view, action, query)
    by_link = urlencode({k: v for k, v in query.items() if k not in (*form.fixed, *CLOCKS)})
    kept = kept_forms.find(reader.view.database, reader.holder, form.address)
    if kept is None or by_link not in ("", kept.get(_BY_LINK)):
        return _form_page(request, reader, action, query | {_BY_LINK: by_link})
    if kept.pop(_REFUSED, None):
        try:
            forms.command_of(reader.view, action, kept, {})
        except (Problem, WrongOption) as error:
            return _form_page(request, reader, action, kept, problem=as_problem(error))
    return _form_page(request, reader, action, kept, is_kept=_MORE_ROWS not in kept)


@allow(DESK)
def propose(
    request: Request, reader: LatestReader, action: str, sent: Sent, uploaded: Uploaded
) -> Response:
    """It checks the form's key itself, so that a form of an earlier sign-in is not lost."""
    database, holder = reader.view.database, reader.holder
    given = forms.closed_up(_without_keys(sent))
    if not gate.has_form_key(request, sent.get("key", "")):
        if not Carried.of(sent).is_of(holder):
            raise gate.out_of_date()
        told = "You have signed in again since this form was opened. Check it, and send it again."
        return _form_page(request, reader, action, given, problem=Problem(403, told))
    address = forms.form_of(reader.view, action, given).address
    if _AFRESH in given:
        kept_forms.forget(database, holder, address)
        return redirect(address)
    if _MORE_ROWS in given:
        kept_forms.keep(database, holder, address, given)
        return redirect(address)
    try:
        command = forms.command_of(reader.view, action, given, uploaded)
    except (Problem, WrongOption) as error:
        if is_browser(request) and not uploaded:
            # Back cannot return to the answer to a POST.
            kept_forms.keep(database, holder, address, given | {_REFUSED: "yes"})
            return redirect(address)
        kept_forms.keep(database, holder, address, given)
        return _form_page(request, reader, action, given, problem=as_problem(error))
    preview = previews.keep(database, holder, Proposal.of(command, given))
    kept_forms.keep(database, holder, address, given, preview)
    return redirect(f"/preview/{preview}", edited=query_of(request).get("edited"))


def _form_page(
    request: Request,
    reader: Reader,
    action: str,
    given: Mapping[str, str],
    *,
    is_kept: bool = False,
    problem: Problem | None = None,
) -> Response:
    form = forms.form_of(reader.view, action, given, 5 if _MORE_ROWS in given else 0)
    context = {"form": form, "known": form.known_names(reader.view), "problem": problem}
    status = problem.status if problem else 200
    return render(request, "form.html", status, is_kept=is_kept, **context)


def _event_groups(reader: Reader) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each event's name and meaning, by group: those of the tariffs in use, and the rest."""
    # A reversal starts from its event's page.
    kinds = (kind for kind in desk_types().values() if kind is not EventReversed)
    groups = {
        title: [(kind.type_name, summary(kind)) for kind in members]
        for title, members in grouped(kinds).items()
    }
    idle = {topic.title for topic in TOPICS if not reader.uses(topic)}
    return (
        {title: kinds for title, kinds in groups.items() if title not in idle},
        {title: kinds for title, kinds in groups.items() if title in idle},
    )
