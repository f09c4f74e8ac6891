"""A payout's own page, and its file for treasury."""

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK
from commands.output.documents.transfers import transfers_file
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, Reader, query_of
from commands.web.pages import downloads
from commands.web.pages.grid import ROWS_ON_A_PAGE, Paging, grid
from commands.web.pages.links import Links
from commands.web.pages.site import render
from commands.web.problems import Problem
from ledger.core.errors import quoted
from projections.payouts.register import REVERSED, ListedPayout, payouts_register, word_on
from projections.payouts.transfers import sums_as_listed


def add_routes(app: FastAPI) -> None:
    app.get("/payout")(show)
    app.get("/payout-file")(file)


@allow(DESK, AUDITOR)
def show(request: Request, reader: CallersReader) -> Response:
    payout = _listed(reader, query_of(request).get("reference", ""))
    sums, links = sums_as_listed(reader.view, payout.payout), Links(request, reader, "payouts")
    return render(
        request,
        "payout.html",
        reader=reader,
        payout=payout,
        warnings=word_on(payout),
        may_reverse=reader.holder.role == DESK and payout.status != REVERSED,
        grid=grid(sums, links, Paging(request), omit={"date"}, size=ROWS_ON_A_PAGE),
    )


@allow(DESK, AUDITOR)
def file(request: Request, reader: CallersReader) -> Response:
    query = query_of(request)
    payout, extension = (
        _listed(reader, query.get("payout", "")),
        downloads.format_in(query, ("xlsx", "csv")),
    )
    if not payout.sums:
        raise Problem(404, "That payout has nothing to send.")
    content = transfers_file(sums_as_listed(reader.view, payout.payout), extension)
    return downloads.warned(request, word_on(payout)) or downloads.attachment(
        content, payout.payout, extension
    )


def _listed(reader: Reader, reference: str) -> ListedPayout:
    for payout in payouts_register(reader.view):
        if payout.payout == reference:
            return payout
    raise Problem(404, f"There is no payout {quoted(reference)}.")
