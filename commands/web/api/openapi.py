"""The OpenAPI document, which FastAPI generates from the routes that a role may use.

The routes read their own parameters, to refuse a wrong one in the command line's words. So FastAPI
is shown a typed twin of each. The twins load every report, and are made only when first asked for.
"""

import datetime as dt
from collections.abc import Callable
from functools import cache, reduce
from inspect import Parameter, Signature, getdoc
from operator import or_
from typing import Annotated, Any, Literal, get_args, get_type_hints

from fastapi import Body, Depends, FastAPI, Path, Query
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from pydantic import Field, NonNegativeInt, create_model

from commands import catalog
from commands.catalog import Report
from commands.output.documents import MEDIA_TYPES
from commands.web import batches
from commands.web.access.reader import example_of, query_options
from commands.web.api import answers, bodies
from commands.web.api.rows import row_model
from commands.web.pages import downloads
from commands.web.paging import MOST_PAGE_SIZE, PAGE_SIZE
from ledger.events import fields as f
from ledger.events.base import Event
from ledger.events.registry import event_types

ROOT = "/api/v1"
DOCUMENT = "/api/openapi.json"

_ABOUT = (
    "Send the header Authorization: Bearer TOKEN with every request. Money and other exact "
    "numbers are strings. A report comes in pages: follow each page's next link, and every page "
    "is from the same position of the log, whoever posts meanwhile."
)
_RETRY = (
    "All the events are appended, or none. It is safe to send the same request again: an event "
    "that is already in the log, by its id or else by its content, is skipped."
)
_REFUSALS: dict[int | str, str] = {
    400: "A parameter is wrong.",
    401: "The token is missing, wrong, expired or revoked.",
    403: "The token's role may not do this.",
    404: "A name is not among a party's own.",
    429: "Too many wrong tokens came from this address.",
    503: "The server or the ledger is busy, or the ledger cannot be read. It is safe to try again.",
    "default": "Any other refusal.",
}
_POSTED = "The events are in the log."
_POSTING_REFUSALS = {413: "The body is too large.", 422: "The events have faults. None was posted."}
# By the kinds of `catalog.options.READERS`. Any other is text.
_OPTION_TYPES = {
    "date": dt.date,
    "time": f.Moment,
    "moment": f.Moment,
    "month": f.MonthLabel,
    "quarter": f.QuarterLabel,
    "count": NonNegativeInt,
    "number": f.Number,
    "money": f.Money,
    "flag": bool,
}


def path_of(report: Report) -> str:
    return f"{ROOT}/reports/{report.name.replace(' ', '/')}"


def documents(app: FastAPI) -> Callable[[str], dict[str, Any]]:
    """Gives a role's document. It has no route or schema that only other roles may use."""
    reports = {path_of(report): report for report in catalog.reports().values()}

    def twin(route: APIRoute) -> APIRoute:
        report = reports.get(route.path)
        return _report(route, report) if report else _TWINS[route.name](route)

    @cache
    def document(role: str) -> dict[str, Any]:
        routes = [
            twin(route)
            for route in app.routes
            if isinstance(route, APIRoute)
            and route.path.startswith(ROOT)
            and role in getattr(route.endpoint, "roles", ())
        ]
        return get_openapi(title="gridledger", version="1", description=_ABOUT, routes=routes)

    return document


def _twin(
    route: APIRoute, query: dict[str, Any], responses: Any, body: Any = None, **more: Any
) -> APIRoute:
    def typed() -> None: ...

    hints = {"query": Annotated[create_model("Parameters", **query), Query()], "body": body}
    number = Annotated[int, Path(description="The `pending` of the answer 202.")]
    hints["number"] = number if "{number}" in route.path else None
    vars(typed)["__signature__"] = Signature(
        [Parameter(k, Parameter.KEYWORD_ONLY, annotation=v) for k, v in hints.items() if v]
    )
    summary, _, rest = more.pop("about", route.description).partition("\n\n")
    return APIRoute(
        route.path,
        typed,
        methods=route.methods,
        summary=" ".join(summary.split()),
        description=" ".join(f"{rest} Roles: {', '.join(vars(route.endpoint)['roles'])}.".split()),
        dependencies=[Depends(HTTPBearer(scheme_name="token"))],
        responses=responses | _answers(answers.Problem, _REFUSALS),
        operation_id=more.pop("name", route.name),
        **more,
    )


def _me(route: APIRoute) -> APIRoute:
    return _twin(route, {}, _answers(answers.Me, {200: "The holder."}))


def _statement(route: APIRoute) -> APIRoute:
    query = _options(downloads.STATEMENT)
    query["format"] = Literal[*MEDIA_TYPES], Field("pdf", description="The kind of file.")
    file = {"description": "The file.", "content": {name: {} for name in MEDIA_TYPES.values()}}
    return _twin(route, query, {200: file}, name="statement_file")


def _report(route: APIRoute, report: Report) -> APIRoute:
    returned = get_type_hints(report.load())["return"]
    tables = get_args(returned) if get_args(get_args(returned)[0]) else [returned]
    row = reduce(or_, [row_model(get_args(table)[0]) for table in tables])
    query = _options(report) | {
        "page": (int, Field(1, ge=1, description="Which page.")),
        "page_size": (
            int,
            Field(PAGE_SIZE, ge=1, le=MOST_PAGE_SIZE, description="Rows on a page."),
        ),
    }
    page = _answers(answers.Page[row], {200: "One page of rows."})  # type: ignore[valid-type]
    name = report.name.replace(" ", "_").replace("-", "_")
    return _twin(route, query, page, name=name, about=getdoc(report.load()) or "")


def _options(report: Report) -> dict[str, Any]:
    example, found = example_of(report), dict[str, Any]()
    for name, option in query_options(report.load()).items():
        own = option.name == report.own_rows
        text = option.help + (" A party's token may give only its own name, or none." * own)
        shown = (
            [example[name]] if name in example and option.kind not in ("count", "flag") else None
        )
        field = Field(... if option.required else None, description=text, examples=shown)
        found[name] = _OPTION_TYPES.get(option.kind, str), field
    known_at = "As the ledger knew it at this position, or at this time (UTC without an offset)."
    return found | {"known_at": (str, Field(None, description=known_at))}


def _post_events(route: APIRoute) -> APIRoute:
    event = reduce(or_, [_event(kind) for kind in event_types().values() if kind.from_desk])
    events = list[Annotated[event, Field(discriminator="type")]]  # type: ignore[valid-type]
    return _posting(route, {}, "application/x-ndjson", Annotated[events, Body()])


def _post_file(route: APIRoute) -> APIRoute:
    query: dict[str, Any] = {"filename": (str, Field(description="Such as payments.csv."))}
    for name, (text, choices, _) in batches.offered_options().items():
        query[name] = Literal[choices] if choices else str, Field(None, description=text)
    return _posting(route, query, "application/octet-stream")


def _posting(route: APIRoute, query: dict[str, Any], raw: str, body: Any = None) -> APIRoute:
    text = "Post nothing, and say what would be posted and which balances would move."
    return _twin(
        route,
        query | {"dry_run": (bool, Field(False, description=text))},
        _posting_answers(),
        body,
        about=f"{route.description}\n\n{_RETRY}",
        openapi_extra={
            "requestBody": {
                "required": True,
                "content": {raw: {"schema": {"type": "string"}} if body else {}},
            }
        },
    )


def _posting_answers() -> dict[Any, Any]:
    return (
        _answers(answers.Receipt, {200: "A dry run, or nothing was new.", 201: _POSTED})
        | _answers(answers.Waiting, {202: "Nothing is posted yet: it waits for approval."})
        | _answers(answers.Doubted | answers.Problem, _POSTING_REFUSALS)
    )


def _action(route: APIRoute) -> APIRoute:
    return _twin(route, {}, _posting_answers(), bodies.ACTIONS[route.name])


def _pending(route: APIRoute) -> APIRoute:
    model = list[answers.Pending] if route.name == "list_pending" else answers.Pending
    found = _answers(model, {200: "As it stands now."})
    found |= _answers(answers.Receipt, {201: _POSTED}) if route.name == "approve" else {}
    if "POST" in (route.methods or ()):
        found |= _answers(answers.Problem, {409: "It went back, or was decided otherwise."})
    if route.name != "reject":
        return _twin(route, {}, found)
    optional = {"requestBody": {"required": False}}
    return _twin(route, {}, found, bodies.Reject, openapi_extra=optional)


def _event(kind: type[Event]) -> Any:
    """An event as it is posted, with its name in the field `type`."""
    name = kind.type_name
    tag: Any = Literal[name]
    return create_model(
        name,
        __base__=kind,
        __doc__=(kind.__doc__ or "").partition("\n")[0],
        __cls_kwargs__={"json_schema_extra": {"examples": [{"type": name, **kind.example}]}},
        type=tag,
    )


def _answers(model: Any, meanings: dict[Any, str]) -> dict[Any, Any]:
    return {status: {"description": text, "model": model} for status, text in meanings.items()}


_TWINS = {"me": _me, "statement": _statement, "post_events": _post_events, "post_file": _post_file}
_TWINS |= dict.fromkeys(bodies.ACTIONS, _action)
_TWINS |= dict.fromkeys(("list_pending", "show_pending", "approve", "reject"), _pending)
