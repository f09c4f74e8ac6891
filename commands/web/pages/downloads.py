"""Statements and reports as files."""

import io
import json
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, wraps
from typing import IO, Any, TypeVar

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from commands.access.tokens import ROLES
from commands.catalog import Report
from commands.output.documents import DRAWN, MEDIA_TYPES, Rendered, render
from commands.output.documents.naming import file_stems
from commands.output.exports.table_workbook import table_workbook
from commands.output.tables.data import write_csv
from commands.web.access.gate import API, allow
from commands.web.access.reader import CallersReader, Reader, query_of
from commands.web.pages import site
from commands.web.problems import Problem
from ledger.core.errors import counted
from ledger.store.view import LogView
from projections.report.table import Table

T = TypeVar("T")
# A proxy refuses an answer whose headers do not fit its buffer, which in nginx is 4,096 bytes.
MOST_WARNINGS_BYTES = 2000
STATEMENT = Report(
    "statement",
    "projections.statements.detail:statement_detail",
    "--party PS1 --from 2009-01-01 --to 2009-03-31",
    "party",
)


@cache
def as_file(details: Callable[..., Any], extension: str) -> Callable[..., Any]:
    """Statements with just the detail that this kind of file shows."""

    @wraps(details)
    def call(log: LogView, /, **options: Any) -> Any:
        return details(log, extension in DRAWN, **options)

    return call


@allow(*ROLES)
def statement(request: Request, reader: CallersReader) -> Response:
    """A party's statement as a file."""
    from commands.output.documents.statement import statement_document

    query: dict[str, Any] = query_of(request)
    extension = format_in(query)
    options = {k: v for k, v in query.items() if k not in ("format", "known_at", "warned")}

    def make(there: Reader) -> tuple[str, Rendered]:
        detail = there.call(as_file(STATEMENT.load(), extension), STATEMENT.own_rows, options)
        made = detail.statement
        return f"statement {made.party} {made.last}", render(statement_document(detail), extension)

    name, (content, warnings) = prepared(request, reader, make)
    if warning := warned(request, warnings):
        return warning
    response = attachment(content, name, extension)
    if warnings:
        response.headers["Gridledger-Warnings"] = _warnings_header(warnings)
    return response


def prepared(request: Request, reader: Reader, make: Callable[[Reader], T]) -> T:
    """A worker makes the file, once it is this request's turn."""
    with request.app.state.downloads.take():
        return reader.apart(make)


def format_in(query: Mapping[str, str], known: Collection[str] = tuple(MEDIA_TYPES)) -> str:
    """The first that is known is the default."""
    if (extension := query.get("format", next(iter(known)))) not in known:
        raise Problem(400, f"Give format as one of {', '.join(known)}.")
    return extension


def warned(request: Request, warnings: list[str]) -> Response | None:
    """The page that a person sees once before a file with warnings."""
    path, query = request.scope["path"], query_of(request)
    if not warnings or "warned" in query or path.startswith(API):
        return None
    anyway = site.url(path, **query, warned="yes")
    return site.render(request, "download_warning.html", warnings=warnings, anyway=anyway)


def table_file(
    request: Request,
    make: Callable[[], Table[Any]],
    name: str,
    query: Mapping[str, str] | None = None,
) -> Response:
    extension = format_in(query or query_of(request), ("xlsx", "csv"))
    with request.app.state.downloads.take():
        table, reader = make(), Reader(request)
        return attachment(reader.apart(lambda _: _table_bytes(table, extension)), name, extension)


def _table_bytes(table: Table[Any], extension: str) -> bytes:
    if extension == "xlsx":
        return table_workbook(table)
    text = io.StringIO()
    write_csv(table, text)
    # Without the byte-order mark, Excel reads UTF-8 as its own code page.
    return text.getvalue().encode("utf-8-sig")


def from_file(file: IO[bytes], headers: Mapping[str, str]) -> Response:
    """It closes the file once that is sent."""

    def parts() -> Iterator[bytes]:
        with file:
            file.seek(0)
            yield from iter(lambda: file.read(2**20), b"")

    return StreamingResponse(parts(), 200, headers)


def _warnings_header(warnings: list[str]) -> str:
    """A JSON list of the first warnings. If some do not fit, its last item counts them."""
    header = json.dumps(warnings)
    if len(header) <= MOST_WARNINGS_BYTES:
        return header
    for kept in range(len(warnings)):
        rest = f"Not shown: {counted(len(warnings) - kept, 'warning')}."
        longer = json.dumps([*warnings[:kept], rest])
        if len(longer) > MOST_WARNINGS_BYTES:
            break
        header = longer
    return header


def attachment(content: bytes, name: str, extension: str) -> Response:
    """Never shown in the portal's own origin, and named with letters, digits and hyphens only."""
    disposition = f'attachment; filename="{file_stems([name])[name]}.{extension}"'
    media_type = MEDIA_TYPES.get(extension, "application/zip")
    return Response(content, 200, {"Content-Disposition": disposition}, media_type)
