"""The auditor's tools: verify the ledger, reconcile a file with it, and export its log."""

import tempfile
from collections.abc import Iterator
from typing import IO, Any

from fastapi import FastAPI, Request, Response, UploadFile
from fastapi.responses import StreamingResponse

from commands.access.tokens import AUDITOR, DESK
from commands.actions import reconcile as reconciling
from commands.catalog.action import TableReading
from commands.output.exports.log_file import write_log
from commands.web import batches
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, Reader, query_of, query_options
from commands.web.pages import downloads, forms
from commands.web.pages.actions import GUARDED, Filled
from commands.web.pages.grid import ROWS_ON_A_PAGE, grid
from commands.web.pages.links import Links
from commands.web.pages.site import render
from commands.web.pages.waiting import patiently
from commands.web.problems import as_problem
from ledger.core.errors import LedgerError
from projections.audit.verification import passed
from projections.report.table import Table

_READING = [
    forms.Box("columns", "Your own headings", "lines", help="One on each line: amount=Paid USD"),
    forms.Box("ignore", "Leave out", "lines", help="Headings of columns, one on each line."),
    forms.box("sheet", "text"),
    forms.box("decimal", "choice")._replace(choices={"point": "Point", "comma": "Comma"}),
    forms.box("day_first", "flag"),
    forms.Box("accept", "Doubts to take as read", help="Their kinds, with commas between."),
]


def add_routes(app: FastAPI) -> None:
    app.get("/audit")(index)
    app.get("/audit/verify")(verify)
    app.post("/audit/reconcile", dependencies=GUARDED)(reconcile)
    app.get("/audit/log.jsonl")(export)


@allow(DESK, AUDITOR)
def index(request: Request, reader: CallersReader) -> Response:
    return render(request, "audit.html", reader=reader, **_reconcile_form(reader, {}))


@allow(DESK, AUDITOR)
def verify(request: Request) -> Response:
    """It reads the log itself, so that it can report on a ledger that no other page can read."""
    anchors = query_of(request).get("anchors", "").split()

    def work() -> Response:
        with request.app.state.downloads.take():
            checks = request.app.state.ledger.verify(*anchors)
        head = checks[-1] if passed(checks) else None
        # Its own title has the database's address.
        table = Table(checks.row_type, checks[:-1] if head else checks, "Checks")
        return render(request, "verified.html", head=head, grid=grid(table, None, None, size=99))

    return patiently(request, "Verifying the ledger", work)


@allow(DESK, AUDITOR)
def reconcile(request: Request, reader: CallersReader, file: UploadFile, form: Filled) -> Response:
    name, content = batches.plain_filename(file.filename or ""), file.file.read()

    def compare() -> Table[Any]:
        reading = TableReading.of(
            {box.name: form.get(box.name) or None for box in _READING}
        ).values()
        options = query_options(reconciling.options)
        return reconciling.reconcile(
            request.app.state.ledger,
            name,
            known_at=reader.position,
            file_options=reading | {"content": content},
            **{option.name: form.get(key) or None for key, option in options.items()},
        )

    def work() -> Response:
        context = {"name": name, "grid": None, "problem": None, **_reconcile_form(reader, form)}
        try:
            context["grid"] = grid(compare(), Links(request, reader), None, size=ROWS_ON_A_PAGE)
        except LedgerError as error:
            problem = as_problem(error)
            return render(
                request, "reconciled.html", problem.status, **context | {"problem": problem}
            )
        return render(request, "reconciled.html", reader=reader, **context)

    if form.get("format"):
        return downloads.table_file(request, compare, "differences", form)
    return patiently(request, "Comparing", work)


@allow(DESK, AUDITOR)
def export(request: Request) -> Response:
    """It is made whole first, so that a broken chain gives an error and not a short file."""
    view = request.app.state.ledger.view_at()
    file = tempfile.TemporaryFile()  # noqa: SIM115
    try:
        with request.app.state.downloads.take():
            file.writelines(line.encode() for line in write_log(view))
    except BaseException:
        file.close()
        raise
    headers = {
        "Content-Disposition": f'attachment; filename="log-{view.position}.jsonl"',
        "Content-Length": str(file.tell()),
    }
    return StreamingResponse(_emptied(file), 200, headers, "application/x-ndjson")


def _emptied(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(lambda: file.read(2**20), b"")


def _reconcile_form(reader: Reader, values: dict[str, str]) -> dict[str, Any]:
    options = query_options(reconciling.options).items()
    return {
        "boxes": [forms.box(name, one.kind, help=one.help) for name, one in options] + _READING,
        "values": values,
        "known": {kind: forms.known_names(reader.view, kind) for kind in ("party", "upgrade")},
    }
