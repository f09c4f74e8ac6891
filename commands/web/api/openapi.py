"""The OpenAPI document, written from the `Operation` of each route that a role may use."""

from collections.abc import Callable
from functools import cache
from typing import Any

from fastapi import FastAPI
from fastapi.routing import APIRoute
from pydantic import TypeAdapter
from pydantic.json_schema import JsonSchemaMode

from commands.catalog import Report
from commands.catalog.options import OptionSpec
from commands.catalog.values import REPEATED
from commands.web.api import answers
from commands.web.api.operations import JSON, ROOT, Object, Operation

DOCUMENT = "/api/openapi.json"
Schema = dict[str, Any]

_ABOUT = (
    "Send the header Authorization: Bearer TOKEN with every request. Money and other exact "
    "numbers are strings. A report comes in pages: follow each page's next link, and every page "
    "is from the same position of the log, whoever posts meanwhile."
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
_REFERENCE = "#/components/schemas/{model}"
_TEXT: Schema = {"type": "string"}
_TEXT_OR_NUMBER: Schema = {"type": ["string", "number"]}
_ID_OR_POSITION: Schema = {"type": ["string", "integer"]}
_NUMBER = {
    "name": "number",
    "in": "path",
    "required": True,
    "description": "The `pending` of the answer 202.",
    "schema": {"type": "integer"},
}
# By the kinds of `catalog.values.READERS`. Any other is text.
_KINDS: dict[str, Schema] = {
    "date": {"type": "string", "format": "date"},
    "month": {"type": "string", "pattern": r"^\d{4}-\d\d$"},
    "quarter": {"type": "string", "pattern": r"^\d{4}[ -]?[Qq][1-4]$"},
    "count": {"type": "integer", "minimum": 0},
    "number": _TEXT_OR_NUMBER,
    "percent": _TEXT_OR_NUMBER,
    "money": _TEXT_OR_NUMBER,
    "flag": {"type": "boolean"},
    "file": {"type": "string", "contentMediaType": "application/octet-stream"},
    "reference": _ID_OR_POSITION,
    "references": {"anyOf": [{"type": "array", "items": _ID_OR_POSITION}, _ID_OR_POSITION]},
}
# In a query or a form these are text. JSON has better ways to write them.
_IN_JSON: dict[str, Schema] = {
    "kinds": {"anyOf": [{"type": "array", "items": _TEXT}, _TEXT]},
    "words": {"type": "object", "additionalProperties": _TEXT},
    "changes": {"type": "object", "minProperties": 1},
}


def path_of(report: Report) -> str:
    return f"{ROOT}/reports/{report.name.replace(' ', '/')}"


def documents(app: FastAPI) -> Callable[[str], Schema]:
    """Gives a role's document. It has no route or schema that only other roles may use."""

    @cache
    def document(role: str) -> Schema:
        schemas, paths = _Schemas(), dict[str, Schema]()
        for route in app.routes:
            if not (isinstance(route, APIRoute) and route.path.startswith(ROOT)):
                continue
            if role in vars(route.endpoint)["roles"]:
                methods = map(str.lower, route.methods or ())
                operations = dict.fromkeys(methods, _operation(route, schemas))
                paths.setdefault(route.path, {}).update(operations)
        return {
            "openapi": "3.1.0",
            "info": {"title": "gridledger", "description": _ABOUT, "version": "1"},
            "paths": paths,
            "components": {
                "schemas": schemas.components(),
                "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            },
        }

    return document


class _Schemas:
    """Pydantic names shared schemas only once it has every type, so each is filled in then."""

    def __init__(self) -> None:
        self._wanted: dict[tuple[Any, JsonSchemaMode], Schema] = {}
        self._objects: dict[str, Schema] = {}

    def of(self, held: Any, mode: JsonSchemaMode) -> Schema:
        return self._wanted.setdefault((held, mode), {})

    def of_object(self, body: Object, media_type: str) -> Schema:
        self._objects[body.name] = {
            "type": "object",
            "properties": {one.key: _value(one, media_type == JSON) for one in body.options},
            "required": [one.key for one in body.options if one.required],
            "additionalProperties": False,
        }
        return {"$ref": _REFERENCE.format(model=body.name)}

    def components(self) -> dict[str, Schema]:
        types = [(held, mode, TypeAdapter(held)) for held, mode in self._wanted]
        schemas, shared = TypeAdapter.json_schemas(types, ref_template=_REFERENCE)
        for key, schema in schemas.items():
            self._wanted[key].update(schema)
        return dict(sorted((shared["$defs"] | self._objects).items()))


def _operation(route: APIRoute, schemas: _Schemas) -> Schema:
    marks = vars(route.endpoint)
    operation: Operation = marks["operation"]()
    summary, _, rest = operation.about.partition("\n\n")
    refusals = {status: (text, answers.Problem) for status, text in _REFUSALS.items()}
    parameters = [_parameter(one, operation.examples.get(one.key)) for one in operation.parameters]
    answered = [*operation.answers.items(), *refusals.items()]
    described = {
        "operationId": operation.name,
        "summary": " ".join(summary.split()),
        "description": " ".join(f"{rest} Roles: {', '.join(marks['roles'])}.".split()),
        "security": [{"token": []}],
        "parameters": [_NUMBER, *parameters] if "{number}" in route.path else parameters,
        "responses": {
            str(status): {"description": text, "content": _answer(held, schemas)}
            for status, (text, held) in answered
        },
    }
    if operation.body:
        described["requestBody"] = _body(operation, schemas)
    return described


def _answer(held: Any, schemas: _Schemas) -> Schema:
    if isinstance(held, tuple):
        return {media_type: {} for media_type in held}
    return {JSON: {"schema": schemas.of(held, "serialization")}}


def _body(operation: Operation, schemas: _Schemas) -> Schema:
    content, required = dict[str, Schema](), True
    for media_type, held in operation.body.items():
        if isinstance(held, Object):
            content[media_type] = {"schema": schemas.of_object(held, media_type)}
            required = any(option.required for option in held.options)
        else:
            content[media_type] = {"schema": schemas.of(held, "validation")} if held else {}
    return {"required": required, "content": content}


def _parameter(option: OptionSpec, example: str | None) -> Schema:
    schema = _value(option, in_json=False)
    if example and option.kind not in ("count", "flag"):
        schema["examples"] = [example]
    named = {"name": option.key, "in": "query", "required": option.required}
    return named | {"description": schema.pop("description"), "schema": schema}


def _value(option: OptionSpec, in_json: bool) -> Schema:
    schema, text = _KINDS.get(option.kind, _TEXT), str(option.help)
    if option.choices:
        schema = {"type": "string", "enum": list(option.choices)}
    elif in_json:
        schema = _IN_JSON.get(option.kind, schema)
    elif option.kind in REPEATED:
        text += f" Give the parameter once for each {REPEATED[option.kind]}."
    return schema | {"description": text}
