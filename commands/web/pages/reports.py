"""The list of reports, a page for any of them, and the API's reference."""

import inspect
from collections.abc import Callable
from typing import Any

from fastapi import FastAPI, Request, Response

from commands import catalog
from commands.access.tokens import ROLES
from commands.catalog import Report
from commands.catalog.topics import TOPICS, plain_name
from commands.web.access.gate import allow
from commands.web.access.reader import (
    NOT_FOR_A_PARTY,
    CallersReader,
    Reader,
    query_of,
    query_options,
    roles_for,
)
from commands.web.pages import downloads, forecasts, forms
from commands.web.pages.grid import ROWS_ON_A_PAGE, Paging, grid
from commands.web.pages.links import Links, page_of
from commands.web.pages.site import clocks, render, url
from commands.web.pages.waiting import patiently
from commands.web.paging import page_of_report
from commands.web.problems import Problem, as_problem, refuse_unreadable
from ledger.core.errors import LedgerError
from projections.forecast.value import valuation
from projections.report.steps import Step

_OF_THE_PAGE = ("page", "page_size", "sort", "format", "known_at")


def add_routes(app: FastAPI) -> None:
    app.get("/reports")(index)
    app.get("/api-reference")(api_reference)
    for report in catalog.reports().values():
        app.get(page_of(report))(_report_route(report))


@allow(*ROLES)
def index(request: Request, reader: CallersReader) -> Response:
    """A tariff that the ledger does not use is left out, with its explanations."""
    links, left = Links(request, reader), reader.reports()
    groups: dict[str, list[str]] = {}
    for topic in TOPICS:
        own = [name for name in topic.reports if left.pop(name, None)]
        if reader.uses(topic):
            groups[topic.title] = own
        else:
            prefix = f"projections.{topic.subject}."
            left = {name: one for name, one in left.items() if not one.function.startswith(prefix)}
    explanations = [name for name in left if name.startswith("explain ")]
    groups["Other reports"] = [name for name in left if name not in explanations]

    def listed(names: list[str]) -> list[tuple[str, str, str]]:
        return [(plain_name(n), links.report(n), _summary(catalog.report_named(n))) for n in names]

    topics = {title: listed(names) for title, names in groups.items() if names}
    return render(request, "reports.html", topics=topics, explanations=listed(explanations))


@allow(*ROLES)
def api_reference(request: Request, reader: CallersReader) -> Response:
    document = request.app.state.document(reader.holder.role)
    source = request.app.url_path_for("document")
    return render(request, "api_reference.html", document=document, source=source)


def _report_route(report: Report) -> Callable[..., Response]:
    @allow(*roles_for(report))
    def show(request: Request, reader: CallersReader) -> Response:
        query = query_of(request)
        options = {name: value for name, value in query.items() if name not in _OF_THE_PAGE}
        # A report that has no day only hands the view on.
        if "as_of" not in query_options(report.load()):
            options.pop("as_of", None)
        if "format" in query:
            return downloads.table_file(
                request, lambda: reader.report(report.name, **options), report.name
            )
        name = plain_name(report.name)
        return patiently(request, name, lambda: _page(request, reader, report, options))

    return show


def _page(request: Request, reader: Reader, report: Report, options: dict[str, str]) -> Response:
    boxes = [
        forms.box(name, option.kind, option.required, option.help)
        for name, option in query_options(report.load()).items()
        if not (reader.holder.party and option.name in (report.own_rows, NOT_FOR_A_PARTY))
    ]
    boxes = forms.with_readings(boxes, options.get("reading", ""))
    context: dict[str, Any] = {"table": None, "problem": None, "cases": None}
    if any(box.name == "case" for box in boxes):
        boxes = [box for box in boxes if box.name != "case"]
        context |= forecasts.cases_of(reader, options) | {"asked": clocks(request) | options}
    if all(box.name in options for box in boxes if box.required):
        try:
            asked = (one for name, one in query_options(report.load()).items() if name in options)
            refuse_unreadable(asked, options)
            context |= _results(request, reader, report, options)
        except (LedgerError, Problem) as error:
            # Shown beside the form, where it can be mended.
            context["problem"] = as_problem(error)
    kinds = {box.names for box in boxes if box.names and reader.holder.party is None}
    return render(
        request,
        "report.html",
        context["problem"].status if context["problem"] else 200,
        report=report.name,
        name=plain_name(report.name),
        summary=_summary(report),
        form=forms.Form(report.name, "", "", boxes, query_of(request)),
        known={kind: forms.known_names(reader.view, kind) for kind in sorted(kinds)},
        **context,
    )


def _results(
    request: Request, reader: Reader, report: Report, options: dict[str, str]
) -> dict[str, Any]:
    path, onward = page_of(report), None
    paging: Paging | None = Paging(request)
    more: dict[str, Any] = {}
    if report.name == "log" and "limit" not in options:
        page = page_of_report(reader, "log", options, ROWS_ON_A_PAGE)
        table, paging = page.table, None
        onward = page.next and url(path, **page.next | {"known_at": None} | clocks(request))
    elif report.name == forecasts.VALUE:
        valued = reader.call(valuation, report.own_rows, options)
        table, more = valued.table, forecasts.value_parts(valued)
    else:
        table = reader.report(report.name, **options)
    links, explains = Links(request, reader, report.name), table.row_type is Step
    return more | {
        "reader": reader,
        "table": table,
        "links": links,
        "steps": paging.cut(table, ROWS_ON_A_PAGE) if paging and explains else None,
        "grid": None if explains else grid(table, links, paging, size=ROWS_ON_A_PAGE),
        "onward": onward,
        "file": url(path, **clocks(request) | options | {"known_at": reader.position}),
    }


def _summary(report: Report) -> str:
    return " ".join((inspect.getdoc(report.load()) or "").partition("\n\n")[0].split())
