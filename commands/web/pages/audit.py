"""The auditor's tools: verify the ledger, and reconcile a file with it."""

from typing import Any, cast

from fastapi import FastAPI, Request, Response, UploadFile

from commands.access.tokens import AUDITOR, DESK
from commands.actions import reconcile as reconciling
from commands.actions.sources import source_file
from commands.approval import previews
from commands.catalog.action import TableReading
from commands.catalog.values import File
from commands.python_api import Ledger
from commands.web import batches
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, Reader, query_of, query_options
from commands.web.pages import downloads, forms
from commands.web.pages.actions import GUARDED, Filled
from commands.web.pages.grid import ROWS_ON_A_PAGE, Paging, grid
from commands.web.pages.links import Links
from commands.web.pages.site import clocks, render
from commands.web.pages.waiting import patiently
from commands.web.problems import Problem, as_problem, refuse_unreadable
from ledger.core.errors import LedgerError
from ledger.store.view import LogView
from projections.audit.sources import posted_files
from projections.audit.verification import passed
from projections.report.table import Table

_READING = [
    forms.Box(
        "columns", "columns", "Your own headings", "lines", help="One on each line: amount=Paid USD"
    ),
    forms.Box(
        "ignore", "ignore", "Leave out", "lines", help="Headings of columns, one on each line."
    ),
    forms.box("sheet", "text"),
    forms.box("decimal", "choice")._replace(choices={"point": "Point", "comma": "Comma"}),
    forms.box("day_first", "flag"),
    forms.Box(
        "accept", "accept", "Doubts to take as read", help="Their kinds, with commas between."
    ),
]


def add_routes(app: FastAPI) -> None:
    app.get("/audit")(index)
    app.get("/audit/verify")(verify)
    app.get("/audit/sources")(sources)
    app.get("/audit/source")(source)
    app.post("/audit/reconcile", dependencies=GUARDED)(reconcile)
    app.get("/audit/reconcile/{file_id}")(reconcile_again)


@allow(DESK, AUDITOR)
def index(request: Request, reader: CallersReader) -> Response:
    return render(request, "audit.html", reader=reader, **_reconcile_form(reader, clocks(request)))


@allow(DESK, AUDITOR)
def verify(request: Request) -> Response:
    """It reads the log itself, so that it can report on a ledger that no other page can read."""
    anchors = [*filter(None, [query_of(request).get("anchors")])]
    state, asker = request.app.state, request.state.holder.token

    def check(log: LogView) -> Table[Any]:
        return cast("Ledger", log.store).verify(*anchors)

    def work() -> Response:
        with state.downloads.take():
            checks = state.figures.apart(state.ledger.view_at(), check, asker)
        head = checks[-1] if passed(checks) else None
        # Its own title has the database's address.
        table = Table(checks.row_type, checks[:-1] if head else checks, "Checks")
        return render(request, "verified.html", head=head, grid=grid(table, None, None, size=99))

    return patiently(request, "Verifying the ledger", work)


@allow(DESK, AUDITOR)
def sources(request: Request, reader: CallersReader) -> Response:
    files = Paging(request).cut(posted_files(reader.view)[::-1], ROWS_ON_A_PAGE)
    return render(request, "sources.html", reader=reader, files=files)


@allow(DESK, AUDITOR)
def source(request: Request, reader: CallersReader) -> Response:
    name, content = source_file(reader.view, query_of(request).get("sha256", ""))
    stem, _, extension = name.rpartition(".")
    is_plain = extension.isascii() and extension.isalnum() and stem
    response = downloads.attachment(content or b"", stem or name, extension if is_plain else "txt")
    # A user's file may hold a page of its own, which no browser must take for ours.
    response.headers["Content-Type"] = "application/octet-stream"
    return response


@allow(DESK, AUDITOR)
def reconcile(request: Request, reader: CallersReader, file: UploadFile, form: Filled) -> Response:
    given = File(batches.plain_filename(file.filename or ""), file.file.read())
    return _compared(request, reader, given, form, None)


@allow(DESK, AUDITOR)
def reconcile_again(request: Request, reader: CallersReader, file_id: str) -> Response:
    file, form = previews.find_file(reader.ledger.database, reader.holder, file_id)
    return _compared(
        request, reader, file, form | {"format": query_of(request).get("format", "")}, file_id
    )


def _compared(
    request: Request, reader: Reader, file: File, form: dict[str, str], file_id: str | None
) -> Response:
    """A file whose differences fill more than a page is kept for the pages that follow."""

    def differences(there: Reader) -> Table[Any]:
        reading = TableReading.of({box.name: form.get(box.name) or None for box in _READING})
        options = query_options(reconciling.options)
        return reconciling.reconcile(
            there.ledger,
            file.name,
            known_at=there.position,
            file_options=reading.values() | {"content": file.content},
            **{option.name: form.get(key) or None for key, option in options.items()},
        )

    def work() -> Response:
        context = {"name": file.name, **_reconcile_form(reader, form)}
        try:
            refuse_unreadable(query_options(reconciling.options).values(), form)
            table = reader.apart(differences)
        except (LedgerError, Problem) as error:
            context["problem"] = problem = as_problem(error)
            return render(request, "reconciled.html", problem.status, **context)
        kept = file_id
        if kept is None and len(table) > ROWS_ON_A_PAGE:
            kept = previews.keep_file(reader.ledger.database, reader.holder, file, form)
        paging = Paging(request, path=f"/audit/reconcile/{kept}") if kept else None
        shown = grid(table, Links(request, reader), paging, size=ROWS_ON_A_PAGE)
        return render(request, "reconciled.html", reader=reader, grid=shown, kept=kept, **context)

    if form.get("format"):
        return downloads.table_file(request, lambda: reader.apart(differences), "differences", form)
    return patiently(request, "Comparing", work)


def _reconcile_form(reader: Reader, values: dict[str, str]) -> dict[str, Any]:
    options = query_options(reconciling.options).items()
    boxes = [forms.box(name, one.kind, help=one.help) for name, one in options] + _READING
    return {
        "form": forms.Form("reconcile", "", "", boxes, values),
        "problem": None,
        "known": {kind: forms.known_names(reader.view, kind) for kind in ("party", "upgrade")},
    }
