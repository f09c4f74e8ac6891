"""Invoices, statements and messages as files, one by one or as a zip."""

import io
import zipfile

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK, ROLES
from commands.catalog.options import read_value
from commands.output.documents import Rendered, render
from commands.output.documents.naming import file_stems
from commands.output.mailing import Folder
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, Reader, query_of
from commands.web.pages import downloads, site
from commands.web.pages.grid import ROWS_ON_A_PAGE, Paging
from commands.web.pages.party import last_quarter
from commands.web.problems import Problem
from ledger.core.days import NEVER, month_end
from ledger.core.progress import tracked
from ledger.invoicing.aggregates import sent_for
from ledger.subledger.issued import issues_in
from projections.invoicing.invoice import WholeInvoice, whole_invoices
from projections.statements.detail import every_statement_detail

MOST_IN_A_ZIP = 1000
# Each has its name, without the extension.
_Files = list[tuple[str, Rendered]]


def add_routes(app: FastAPI) -> None:
    app.get("/documents")(index)
    app.get("/statement")(downloads.statement)
    app.get("/statements.zip")(statements_zip)
    app.get("/invoice")(invoice)
    app.get("/invoices.zip")(invoices_zip)
    app.get("/messages.zip")(messages_zip)


@allow(DESK, AUDITOR)
def index(request: Request, reader: CallersReader) -> Response:
    last = reader.as_of.toordinal() if reader.as_of else NEVER
    months = sorted((m for m in issues_in(reader.view) if month_end(m) <= last), reverse=True)
    month = query_of(request).get("month", max(months, default=None))
    register = reader.report("invoices register", month=month) if month else []
    sent = sent_for(reader.view, month).values() if month in months else ()
    first_day, last_day = last_quarter(reader.day)
    return site.render(
        request,
        "documents.html",
        reader=reader,
        months=months,
        month=month,
        invoices=Paging(request).cut(register, ROWS_ON_A_PAGE),
        parties=sorted(reader.view.names("party")),
        first=first_day,
        last=last_day,
        prepared=any(one.by == Folder.kind for some in sent for one in some),
    )


@allow(*ROLES)
def invoice(request: Request, reader: CallersReader) -> Response:
    query = query_of(request)
    party, extension = query.get("party", reader.holder.party), downloads.format_in(query)
    if party is None or "month" not in query:
        raise Problem(400, "Give a party and a month.")

    def make(there: Reader) -> tuple[str, Rendered]:
        (whole,) = _invoices(there, query["month"], there.party_named(party))
        return _invoice_file(whole, extension)

    name, rendered = downloads.prepared(request, reader, make)
    return downloads.warned(request, rendered.warnings) or downloads.attachment(
        rendered.content, name, extension
    )


@allow(*ROLES)
def invoices_zip(request: Request, reader: CallersReader) -> Response:
    """Those of a month, of a party, or both."""
    query = query_of(request)
    options = {
        name: query[name] for name in ("month", "from", "to", "party", "as_of") if name in query
    }
    party, extension = query.get("party", reader.holder.party), downloads.format_in(query)

    def make(there: Reader) -> _Files:
        register = there.report("invoices register", **options)
        if len(register) > MOST_IN_A_ZIP:
            raise Problem(
                400, f"A zip holds {MOST_IN_A_ZIP:,} invoices. Choose a month or a party."
            )
        wholes = [
            whole
            for month in dict.fromkeys(f"{row.date:%Y-%m}" for row in register)
            for whole in _invoices(there, month, party and there.party_named(party))
        ]
        return [_invoice_file(whole, extension) for whole in tracked("Making invoices", wholes)]

    files = downloads.prepared(request, reader, make)
    return _zip(request, f"invoices {party or ''} {query.get('month', '')}", files, extension)


@allow(DESK, AUDITOR)
def statements_zip(request: Request, reader: CallersReader) -> Response:
    from commands.output.documents.statement import statement_document

    query = query_of(request)
    options = {
        name: text for name, text in query.items() if name in ("from", "to", "upgrade", "as_of")
    }
    extension = downloads.format_in(query)

    def make(there: Reader) -> _Files:
        details = there.call(downloads.as_file(every_statement_detail, extension), None, options)
        stems = file_stems([detail.statement.party for detail in details])
        return [
            (f"{stems[made.party]}-{made.last}", render(statement_document(detail), extension))
            for detail in tracked("Making statements", details)
            for made in [detail.statement]
        ]

    files = downloads.prepared(request, reader, make)
    return _zip(request, f"statements {query.get('to', '')}", files, extension)


@allow(DESK)
def messages_zip(request: Request, reader: CallersReader) -> Response:
    """The messages that were prepared for a mail program: a month's, or one run's."""
    from commands.actions.send import prepared_messages

    query = query_of(request)
    month = read_value("month", "month", query.get("month", ""))
    first, last = (read_value("count", name, query.get(name)) for name in ("first", "last"))

    def make(there: Reader) -> _Files:
        mails = prepared_messages(there.view, month, first or 0, last)
        return [(mail.name, Rendered(mail.as_draft(), [])) for mail in mails]

    files = downloads.prepared(request, reader, make)
    return _zip(request, f"messages {month}", files, "eml")


def _invoices(reader: Reader, month: str, party: str | None) -> list[WholeInvoice]:
    return whole_invoices(reader.view, read_value("month", "month", month), party)


def _invoice_file(whole: WholeInvoice, extension: str) -> tuple[str, Rendered]:
    from commands.output.documents.invoice import render_invoice

    number, party = whole.invoice.number, whole.invoice.party
    return f"{number}-{file_stems([party])[party]}", render_invoice(whole, extension)


def _zip(request: Request, name: str, files: _Files, extension: str) -> Response:
    out, warnings = io.BytesIO(), dict[str, None]()
    with zipfile.ZipFile(out, "w") as archive:
        for stem, (content, told) in files:
            archive.writestr(zipfile.ZipInfo(f"{stem}.{extension}"), content, zipfile.ZIP_DEFLATED)
            warnings |= dict.fromkeys(told)
        if not archive.namelist():
            raise Problem(404, "There is nothing to download for that choice.")
    return downloads.warned(request, [*warnings]) or downloads.attachment(
        out.getvalue(), name, "zip"
    )
