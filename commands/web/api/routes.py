"""The JSON API: a route for each report and each action in the catalog."""

from collections.abc import Callable
from functools import reduce
from inspect import getdoc
from operator import or_
from typing import get_args, get_type_hints
from urllib.parse import urlencode

from fastapi import FastAPI, Request, Response

from commands import catalog
from commands.access.tokens import AUDITOR, DESK, ROLES
from commands.catalog import Report
from commands.catalog.action import API
from commands.catalog.options import OptionSpec
from commands.output.documents import MEDIA_TYPES
from commands.output.tables.data import json_row
from commands.web.access.gate import allow
from commands.web.access.reader import (
    CallersReader,
    Reader,
    example_of,
    query_of,
    query_options,
    roles_for,
)
from commands.web.api import actions, answers, approvals, openapi
from commands.web.api.answers import as_json
from commands.web.api.operations import ROOT, Operation, described, parameter
from commands.web.api.rows import row_model
from commands.web.api.scenarios import ScenarioReader, page_with
from commands.web.pages import downloads, exports, forecasts
from commands.web.paging import MOST_PAGE_SIZE, PAGE_SIZE, Page, page_of_report

_KNOWN_AT = parameter(
    "known_at",
    "text",
    "As the ledger knew it at this position, or at this time (UTC without an offset).",
)
_PAGES = [
    parameter("page", "count", "Which page. The first is 1."),
    parameter(
        "page_size", "count", f"Rows on a page: {PAGE_SIZE:,}, or at most {MOST_PAGE_SIZE:,}."
    ),
]
_FORMAT = parameter("format", "text", "The kind of file. Default: pdf.", *MEDIA_TYPES)


def add_routes(app: FastAPI) -> None:
    app.state.document = openapi.documents(app)
    app.get(openapi.DOCUMENT)(document)
    app.get(f"{ROOT}/me")(me)
    app.get(f"{ROOT}/statement")(described(_statement)(downloads.statement))
    app.get(f"{ROOT}/value")(described(_value)(forecasts.value_file))
    app.get(f"{ROOT}/evidence")(described(_evidence)(exports.export_evidence))
    for action in catalog.actions().values():
        if API in action.front_ends:
            app.post(actions.path_of(action))(actions.action_route(action))
    approvals.add_routes(app)
    for report in catalog.reports().values():
        app.get(openapi.path_of(report))(_report_route(report))
        app.post(openapi.path_of(report))(_scenario_route(report))


_ABOUT_ME = "Whose token this is, and the log's last position."


@allow(*ROLES)
def document(request: Request, reader: CallersReader) -> Response:
    return as_json(request.app.state.document(reader.holder.role))


@allow(*ROLES)
@described(lambda: Operation("me", _ABOUT_ME, {200: ("The holder.", answers.Me)}))
def me(reader: CallersReader) -> Response:
    _, name, role, party = reader.holder
    return as_json(answers.Me(name, role, party, reader.position))


def _statement() -> Operation:
    return Operation(
        name="statement_file",
        about=getdoc(downloads.statement) or "",
        answers={200: ("The file.", tuple(MEDIA_TYPES.values()))},
        parameters=[*_parameters(downloads.STATEMENT), _FORMAT],
        examples=example_of(downloads.STATEMENT),
    )


def _value() -> Operation:
    report = catalog.report_named(forecasts.VALUE)
    format_ = _FORMAT._replace(help="The kind of file. Default: xlsx.")
    return _statement()._replace(
        name="value_file",
        about=getdoc(forecasts.value_file) or "",
        parameters=[*_parameters(report), format_],
        examples=example_of(report),
    )


def _evidence() -> Operation:
    ends = {"from": "The period's first day.", "to": "The period's last day."}
    return Operation(
        name="evidence_file",
        about=getdoc(exports.export_evidence) or "",
        answers={200: ("The zip.", ("application/zip",))},
        parameters=[
            *(parameter(e, "date", text, required=True) for e, text in ends.items()),
            _KNOWN_AT,
        ],
        examples={"from": "2009-01-01", "to": "2009-03-31"},
    )


def _report_route(report: Report) -> Callable[..., Response]:
    @allow(*roles_for(report))
    @described(lambda: _report_operation(report))
    def read(request: Request, reader: CallersReader) -> Response:
        query = query_of(request)
        return _answer(report, reader, page_of_report(reader, report.name, query))

    return read


def _scenario_route(report: Report) -> Callable[..., Response]:
    """No party may try events. Whether they are refused would tell of others' dealings."""

    def operation() -> Operation:
        plain = _report_operation(report)
        return plain._replace(
            name=f"try_{plain.name}",
            about="The same report, as it would be with these events. Nothing is posted.",
            answers={**plain.answers, 422: answers.OF_POSTING[422]},
            parameters=[*plain.parameters, *ScenarioReader.ANSWERS],
            body=actions.events_body(),
        )

    @allow(DESK, AUDITOR)
    @described(operation)
    def read(request: Request, body: actions.Body) -> Response:
        events, keys = actions.events_in(request, body), ScenarioReader.not_for_the_report
        answers = {k: request.query_params.getlist(k) for k in keys if k in request.query_params}
        reader, query = ScenarioReader(request), query_of(request, keys)
        page = reader.apart(lambda there: page_with(events, answers, there, report.name, query))
        return _answer(report, reader, page)

    return read


def _report_operation(report: Report) -> Operation:
    returned = get_type_hints(report.load())["return"]
    tables = get_args(returned) if get_args(get_args(returned)[0]) else [returned]
    row = reduce(or_, [row_model(get_args(table)[0]) for table in tables])
    return Operation(
        name=report.name.replace(" ", "_").replace("-", "_"),
        about=getdoc(report.load()) or "",
        answers={200: ("One page of rows.", answers.Page[row])},  # type: ignore[valid-type]
        parameters=[*_parameters(report), *_PAGES],
        examples=example_of(report),
    )


def _answer(report: Report, reader: Reader, page: Page) -> Response:
    following = urlencode(page.next or {}, doseq=True)
    return as_json(
        answers.Page(
            title=page.table.title,
            position=reader.position,
            hash=reader.hash,
            total=page.total,
            next=f"{openapi.path_of(report)}?{following}" if following else None,
            notes=page.table.notes,
            warnings=page.table.warnings,
            rows=[json_row(row) for row in page.table],
        )
    )


def _parameters(report: Report) -> list[OptionSpec]:
    own = " A party's token may give only its own name, or none."
    options = query_options(report.load()).values()
    return [
        *(
            one._replace(help=one.help + own) if one.name == report.own_rows else one
            for one in options
        ),
        _KNOWN_AT,
    ]
