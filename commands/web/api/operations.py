"""What a route of the API takes and gives, said once beside the route."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from commands.catalog.options import OptionSpec
from commands.web.access.gate import Endpoint

ROOT = "/api/v1"
JSON = "application/json"


class Object(NamedTuple):
    """A body that holds options, as JSON or as a form."""

    name: str
    options: Sequence[OptionSpec]


class Operation(NamedTuple):
    """`answers` has each status with its meaning, and its JSON's type or else its media types.

    `body` has what each media type holds: an `Object`, a type, or None for any bytes.
    """

    name: str
    about: str
    answers: Mapping[int, tuple[str, Any]]
    parameters: Sequence[OptionSpec] = ()
    body: Mapping[str, Any] = {}
    examples: Mapping[str, str] = {}


def described(operation: Callable[[], Operation]) -> Callable[[Endpoint], Endpoint]:
    """It is worked out only for the OpenAPI document, since that loads every report and event."""

    def mark(endpoint: Endpoint) -> Endpoint:
        vars(endpoint)["operation"] = operation
        return endpoint

    return mark


def parameter(name: str, kind: str, text: str, *choices: str, required: bool = False) -> OptionSpec:
    """One that is no option of a report or an action."""
    return OptionSpec(name, name.replace("_", "-"), name, kind, text, required, choices)
