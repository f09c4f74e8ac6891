"""Where the desk starts an action: a form, or a file. Each leads to a preview."""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import Depends, FastAPI, Request, Response

from commands.access.tokens import DESK
from commands.approval import previews
from commands.approval.proposals import Proposal
from commands.catalog.imbalance import ImportHours
from commands.catalog.interest import ImportRates
from commands.catalog.month import BankImport
from commands.catalog.options import WrongOption
from commands.catalog.posting import PostFiles
from commands.catalog.topics import TOPICS, in_words
from commands.intake import preview
from commands.intake.kinds import desk_type_named, desk_types
from commands.intake.templates import csv_template, xlsx_template
from commands.web.access.gate import allow, check_form_key
from commands.web.access.reader import LatestReader, Reader, query_of
from commands.web.batches import Uploaded
from commands.web.pages import downloads, forms
from commands.web.pages.site import redirect, render
from commands.web.problems import Problem, as_problem

GUARDED = [Depends(check_form_key)]
_GROUPS = {
    "crediting": "Upgrades, service and credits",
    "invoicing": "Parties and cash",
    **{topic.subject: topic.title for topic in TOPICS if topic.subject},
}
_SETTINGS = "Rates and rules"


async def _filled(request: Request) -> dict[str, str]:
    """Browsers end a line of a text box with a carriage return too."""
    form = await request.form(max_fields=5000)
    texts = {k: v for k, v in form.items() if isinstance(v, str) and k != "key"}
    return {name: text.replace("\r\n", "\n").strip() for name, text in texts.items()}


Filled = Annotated[dict[str, str], Depends(_filled)]


def add_routes(app: FastAPI) -> None:
    app.get("/enter")(choose_event)
    app.get("/template")(template)
    for path in ("/upload", "/bank"):
        app.get(path)(file_form)
        app.post(path, dependencies=GUARDED)(receive)
    app.get("/do/{action}")(show_form)
    app.post("/do/{action}", dependencies=GUARDED)(propose)


def start(request: Request, proposal: Proposal) -> Response:
    upload_id = previews.keep(request.app.state.ledger.database, request.state.holder, proposal)
    return redirect(f"/preview/{upload_id}", edited=query_of(request).get("edited"))


@allow(DESK)
def choose_event(request: Request, reader: LatestReader) -> Response:
    used, unused = _event_groups(reader)
    return render(request, "enter.html", used=used, unused=unused)


@allow(DESK)
def template(request: Request) -> Response:
    query = query_of(request)
    kinds = [desk_type_named(name) for name in dict.fromkeys(query.get("type", "").split(","))]
    kinds, name = list(dict.fromkeys(kinds)), in_words(kinds[0].type_name) if len(kinds) < 2 else ""
    if downloads.format_in(query, ("xlsx", "csv")) == "csv":
        return downloads.attachment(csv_template(kinds).encode(), f"{name} template", "csv")
    return downloads.attachment(xlsx_template(kinds), f"{name} template", "xlsx")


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
    return _form_page(request, reader, action, query_of(request))


@allow(DESK)
def propose(
    request: Request, reader: LatestReader, action: str, form: Filled, uploaded: Uploaded
) -> Response:
    if form.pop("more", None):
        return _form_page(request, reader, action, form, more_rows=5)
    try:
        command = forms.command_of(reader.view, action, form, uploaded)
    except WrongOption as error:
        return _form_page(request, reader, action, form, problem=as_problem(error))
    return start(request, Proposal.of(command, form))


def _form_page(
    request: Request,
    reader: Reader,
    action: str,
    given: Mapping[str, str],
    more_rows: int = 0,
    problem: Problem | None = None,
) -> Response:
    form = forms.form_of(reader.view, action, given, more_rows)
    context = {"form": form, "known": form.known_names(reader.view), "problem": problem}
    return render(request, "form.html", problem.status if problem else 200, **context)


def _event_groups(reader: Reader) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each event's name and meaning, by group: those of the tariffs in use, and the rest."""
    groups: dict[str, Any] = {title: [] for title in (*_GROUPS.values(), _SETTINGS)}
    for kind in desk_types().values():
        subject = kind.__module__.split(".")[1]
        # A reversal starts from its event's page, and a layout from an upload.
        if subject != "events":
            about = forms.about_event(kind.__doc__)
            groups[_GROUPS.get(subject, _SETTINGS)].append((kind.type_name, about))
    idle = {topic.title for topic in TOPICS if not reader.uses(topic)}
    return (
        {title: kinds for title, kinds in groups.items() if title not in idle},
        {title: kinds for title, kinds in groups.items() if title in idle},
    )
