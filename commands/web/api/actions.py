"""A route for each action in the catalog.

An action with no file takes a JSON object of its options. One with a file takes the file as its
body, and its options as parameters. One with several files takes a multipart form.
"""

import inspect
import json
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import cache, reduce
from operator import or_
from typing import Annotated, Any, Literal

from fastapi import Depends, Request, Response
from pydantic import Field, RootModel, create_model

from commands.access.tokens import DESK
from commands.approval.desk import Desk
from commands.approval.proposals import Proposal
from commands.catalog.action import Action, is_shared
from commands.catalog.options import OptionSpec
from commands.catalog.posting import PostEvents, PostFiles
from commands.catalog.values import REPEATED, File
from commands.web.access.gate import allow
from commands.web.access.reader import refuse_repeats
from commands.web.api import answers
from commands.web.api.operations import JSON, ROOT, Object, Operation, described, parameter
from commands.web.batches import Uploaded, by_keyword, plain_filename
from commands.web.pages.actions import Filled
from commands.web.problems import Problem
from ledger.core.descriptions import describe_schema
from ledger.core.errors import quoted
from ledger.events.base import Event
from ledger.events.registry import event_types

_JSON_LINES, _FORM = "application/x-ndjson", "multipart/form-data"
_JSON_NAMES = {JSON: "request.json", _JSON_LINES: "request.jsonl"}
_FIRST_ITEM, _NEXT_ITEM = re.compile(r"\[\s*"), re.compile(r"\s*,\s*")
_FILENAME = parameter("filename", "text", "Such as payments.csv.", required=True)
# What generated clients know two routes by.
_OPERATION_IDS = {PostEvents.name: "post_events", PostFiles.name: "post_file"}


async def _body(request: Request) -> bytes:
    return await request.body()


Body = Annotated[bytes, Depends(_body)]
Route = Callable[..., Response]


def path_of(action: type[Action]) -> str:
    return f"{ROOT}/{action.name.replace(' ', '/')}"


def action_route(action: type[Action]) -> Route:
    files, options = action.file_options(), action.offered()
    # These may be parameters even where the body holds the options.
    shared = [one for one in options if is_shared(one)]

    def from_json(request: Request, body: Body) -> Response:
        given = _once(_query(request, shared), by_keyword(read_object(body), options, "argument"))
        return _submit(request, action, given)

    def from_file(request: Request, body: Body) -> Response:
        given = _query(request, [*options, _FILENAME])
        if not (name := given.pop(_FILENAME.name, "").strip()):
            raise Problem(400, "Give the parameter filename, such as payments.csv.")
        return _submit(request, action, given | {files[0].name: _file(name, body)})

    def from_events(request: Request, body: Body) -> Response:
        events = {files[0].name: events_in(request, body)}
        return _submit(request, action, _query(request, options) | events)

    def from_form(request: Request, form: Filled, uploaded: Uploaded) -> Response:
        if several := [name for name, some in uploaded.items() if len(some) > 1]:
            raise Problem(400, f"Send one file as {quoted(several[0])}.")
        sent = by_keyword({name: some[0] for name, some in uploaded.items()}, files, "file")
        given = _once(_query(request, shared), by_keyword(form, options, "argument"))
        return _submit(request, action, given | sent)

    def operation(
        parameters: list[OptionSpec], body: Callable[[], dict[str, Any]]
    ) -> Callable[[Route], Route]:
        name = _OPERATION_IDS.get(action.name) or action.name.replace(" ", "_")
        about = inspect.getdoc(action) or ""
        return described(lambda: Operation(name, about, answers.OF_POSTING, parameters, body()))

    if action is PostEvents:
        route = operation(options, events_body)(from_events)
    elif len(files) == 1:
        raw = {"application/octet-stream": None}
        route = operation([_FILENAME, *options], raw.copy)(from_file)
    elif files:
        route = operation(shared, {_FORM: Object(action.__name__, [*files, *options])}.copy)(
            from_form
        )
    else:
        route = operation(shared, {JSON: Object(action.__name__, options)}.copy)(from_json)
    return allow(DESK)(route)


def events_in(request: Request, body: bytes) -> File:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type not in _JSON_NAMES:
        raise Problem(415, f"Send the Content-Type {' or '.join(_JSON_NAMES)}.")
    return _file(_JSON_NAMES[media_type], _one_on_each_line(body) if media_type == JSON else body)


@cache
def events_body() -> dict[str, Any]:
    """Many routes take it, so its schema has a name."""
    events = create_model("Events", __base__=RootModel, root=(_events(), ...))
    return {JSON: events, _JSON_LINES: None}


def read_object(body: bytes) -> dict[str, Any]:
    try:
        given = json.loads(
            body or b"{}", parse_float=lambda text: str(Decimal(text)), object_pairs_hook=_object
        )
    except (ValueError, ArithmeticError, RecursionError):
        raise Problem(400, 'The body is not JSON. Send an object, such as {"a": "b"}.') from None
    if not isinstance(given, dict):
        raise Problem(400, "The body is not a JSON object of arguments.")
    return given


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise Problem(400, f"{quoted(name)} is in the body twice. Give it once.")
    return dict(pairs)


def _query(request: Request, options: list[OptionSpec]) -> dict[str, Any]:
    query, lists = request.query_params, {one.key for one in options if one.kind in REPEATED}
    refuse_repeats(request, but_for=lists)
    given = by_keyword({key: "\n".join(query.getlist(key)) for key in query}, options)
    if key := request.headers.get("idempotency-key"):
        return _once(given, {"request_key": key.strip('"')})
    return given


def _once(one: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    for name in one.keys() & other.keys():
        if str(one[name]).lower() != str(other[name]).lower():
            raise Problem(400, f"{quoted(name)} is given twice. Give it once.")
    return one | other


def _file(name: str, content: bytes) -> File:
    if not content:
        raise Problem(400, "The request has no body. Send the file or the events in it.")
    return File(plain_filename(name), content)


def _submit(request: Request, action: type[Action], given: dict[str, Any]) -> Response:
    # An empty or misspelt dry_run must not pass for "no": that would post what was to be tried.
    if given.get("dry_run", False) is None:
        raise Problem(400, "Give dry_run as true or false.")
    desk: Desk = request.app.state.desk
    proposal = Proposal.of(action.of(given))
    if proposal.command.dry_run:
        return answers.as_json(answers.receipt_of(desk.preview(proposal).receipt))
    receipt, number = desk.submit(request.state.holder, proposal)
    if number is not None:
        return answers.as_json(answers.Waiting(number, answers.receipt_of(receipt)), 202)
    return answers.as_json(answers.receipt_of(receipt), 201 if receipt.entries else 200)


def _one_on_each_line(body: bytes) -> bytes:
    """Programs send a list on one line. Spread out, a fault's line is its place in the list.

    Each event keeps its own characters. What is no list is left for the reader to explain.
    """
    decoder, lines, at = json.JSONDecoder(), list[str](), 0
    with suppress(ValueError, RecursionError):
        text = body.decode().strip()
        while before := (_NEXT_ITEM if lines else _FIRST_ITEM).match(text, at):
            _, at = decoder.raw_decode(text, before.end())
            lines.append(text[before.end() : at].replace("\n", " ").replace("\r", " "))
        if lines and text[at:].strip() == "]":
            return ("[" + ",\n".join(lines) + "]\n").encode()
    return body


def _events() -> Any:
    event = reduce(or_, [_event(kind) for kind in event_types().values() if kind.from_desk])
    return list[Annotated[event, Field(discriminator="type")]]  # type: ignore[valid-type]


def _event(kind: type[Event]) -> Any:
    """An event as it is posted, with its name in the field `type`."""
    name = kind.type_name
    tag: Any = Literal[name]

    def describe(schema: dict[str, Any]) -> None:
        describe_schema(schema, kind)
        schema["examples"] = [{"type": name, **kind.example}]

    config = {"json_schema_extra": describe}
    return create_model(name, __base__=kind, __cls_kwargs__=config, type=tag)
