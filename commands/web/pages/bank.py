"""The bank's lines, each beside its suggestion, and the reconciliation as an auditor reads it."""

from typing import Any

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK
from commands.approval.proposals import Proposal
from commands.catalog.bank import BankImport
from commands.catalog.options import read_value
from commands.catalog.values import File
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, LatestReader, Reader, query_of
from commands.web.pages import actions, forms
from commands.web.pages.grid import Paging
from commands.web.pages.site import render
from commands.web.problems import Problem
from ledger.bank.book import bank_book
from ledger.core.days import NEVER, date_of
from projections.bank.reconciliation import opening_balance
from projections.report.options import today

_LINES_ON_A_PAGE, _ITEMS_ON_A_PAGE = 20, 200


def add_routes(app: FastAPI) -> None:
    app.get("/bank/lines")(lines)
    app.get("/bank/reconciliation")(reconciliation)
    app.post("/bank/unfinished/{digest}", dependencies=actions.GUARDED)(import_again)


@allow(DESK)
def lines(request: Request, reader: LatestReader) -> Response:
    rows: list[Any] = reader.report("bank lines")
    waiting, explained = [row for row in rows if row.unexplained], rows[::-1]
    explained = [row for row in explained if not row.unexplained]
    return render(
        request,
        "bank_lines.html",
        reader=reader,
        waiting=Paging(request, "waiting").cut(waiting, _LINES_ON_A_PAGE),
        explained=Paging(request, "explained").cut(explained, _LINES_ON_A_PAGE),
        **reader.apart(_for_the_forms, "bank forms"),
    )


def _for_the_forms(reader: Reader) -> dict[str, Any]:
    log, book = reader.view, bank_book(reader.view)
    return {
        "opening": opening_balance(log, NEVER),
        "has_payer": {one.line.id for one in book.unexplained() if book.with_words(one.line).payer},
        "parties": forms.known_names(log, "party"),
    }


@allow(DESK, AUDITOR)
def reconciliation(request: Request, reader: CallersReader) -> Response:
    as_of = read_value("date", "as-of", query_of(request).get("as_of")) or date_of(today())
    in_suspense = reader.report("bank lines", unexplained=True, as_of=as_of)
    steps = reader.report("explain bank", as_of=as_of)
    return render(
        request,
        "bank_reconciliation.html",
        reader=reader,
        as_of=as_of,
        table=reader.report("bank reconcile", as_of=as_of),
        steps=Paging(request, "steps").cut(steps, _ITEMS_ON_A_PAGE),
        in_suspense=Paging(request, "suspense").cut(in_suspense, _ITEMS_ON_A_PAGE),
    )


@allow(DESK)
def import_again(request: Request, reader: LatestReader, digest: str) -> Response:
    sources = reader.view.sources
    if digest not in sources.unfinished:
        raise Problem(404, "That report has been imported since.")
    report = File(sources.unfinished[digest], sources.unfinished_content(digest))
    return actions.start(request, Proposal.of(BankImport(path=report)))
