"""The auditor's exports: the log, the books for another program, and a period's evidence."""

import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK
from commands.catalog.options import read_known_at, read_value
from commands.export import OPENING_FORMATS, opening_file
from commands.output.exports import plain_text
from commands.output.exports.log_file import whole_batches, write_log
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, query_of
from commands.web.pages import downloads
from commands.web.problems import Problem
from ledger.store.view import LogView
from projections.general_ledger.double_entry import books
from projections.settlement.inputs import Market

_BOOKS = {"journal": plain_text.journal, "beancount": plain_text.beancount}
_Writer = Callable[[LogView, IO[bytes]], object]


def add_routes(app: FastAPI) -> None:
    app.get("/audit/log.jsonl")(export_log)
    app.get("/audit/books")(export_books)
    app.get("/audit/evidence.zip")(export_evidence)
    app.get("/audit/opening")(export_opening)


@allow(DESK, AUDITOR)
def export_log(request: Request) -> Response:
    """It also keeps events that only a later release can read, so it takes no reader."""
    known_at = read_known_at(query_of(request).get("known_at"))
    log = request.app.state.ledger.view_at(known_at)
    log = log if known_at is None else whole_batches(log)
    name = f"log-{log.position}.jsonl"
    return _whole(request, log, _as_text(write_log), name, "application/x-ndjson")


@allow(DESK, AUDITOR)
def export_books(request: Request, reader: CallersReader) -> Response:
    kind = downloads.format_in(query_of(request), _BOOKS)
    as_of, name = reader.as_of, f"books-{reader.day}.{kind}"

    def lines(log: LogView) -> Iterable[str]:
        market = Market(log.with_cache("off"), as_of)
        return _BOOKS[kind](market, books(market, None))

    return _whole(request, reader.view, _as_text(lines), name, "text/plain; charset=utf-8")


@allow(DESK, AUDITOR)
def export_evidence(request: Request, reader: CallersReader) -> Response:
    """A period's reports, documents, source files and log, as one zip for an auditor."""
    from commands.output.exports.evidence import write_evidence

    query = query_of(request)
    first, last = (read_value("date", end, query.get(end)) for end in ("from", "to"))
    if first is None or last is None:
        raise Problem(400, "Give the period's first and last days, as from and to.")
    name = f"evidence-{first}-to-{last}.zip"

    def write(log: LogView, out: IO[bytes]) -> None:
        write_evidence(log, first, last, out)

    return _whole(request, reader.view, write, name, "application/zip")


def _as_text(lines: Callable[[LogView], Iterable[str]]) -> _Writer:
    return lambda log, out: out.writelines(line.encode() for line in lines(log))


@allow(DESK, AUDITOR)
def export_opening(request: Request, reader: CallersReader) -> Response:
    """The events that would start another ledger from a quarter's close."""
    query = query_of(request)
    extension = downloads.format_in(query, OPENING_FORMATS)
    content, exported = downloads.prepared(
        request, reader, lambda there: opening_file(there.view, there.as_of, extension)
    )
    warning = downloads.warned(request, exported.notes)
    return warning or downloads.attachment(content, f"opening {reader.as_of}", extension)


def _whole(
    request: Request,
    log: LogView,
    fill: _Writer,
    name: str,
    media_type: str,
) -> Response:
    """It is made first, so that a failure gives an error and not a short file."""
    state = request.app.state
    with tempfile.TemporaryDirectory() as folder, state.downloads.take():
        path = Path(folder, "export")

        def write(view: LogView) -> None:
            with path.open("wb") as made:
                fill(view, made)

        state.figures.apart(log, write, request.state.holder.token)
        # This copy has no name, so nothing is left behind if the caller leaves.
        file = tempfile.TemporaryFile()  # noqa: SIM115
        with path.open("rb") as made:
            shutil.copyfileobj(made, file)
    headers = {
        "Content-Type": media_type,
        "Content-Disposition": f'attachment; filename="{name}"',
        "Content-Length": str(file.tell()),
    }
    return downloads.from_file(file, headers)
