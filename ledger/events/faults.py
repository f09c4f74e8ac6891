"""Why some fields do not make an event, in the user's terms and not pydantic's."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ledger.core.errors import Fault, Refused, Source, nearest, quoted
from ledger.core.wording import Message, Option, Run
from ledger.events import row_marks
from ledger.events.base import Conflicts, Event, Part, row_type
from ledger.events.fields import Invalid
from ledger.events.registry import event_types

LIST_OF_TYPES = Message("{} lists the types.", Run("post", Option("help")))


def row_field(list_field: str, row: int, field: str = "") -> str:
    """A fault's name for a row of a list, from 1, or for a field of that row."""
    return f"{list_field}[{row}].{field}".removesuffix(".")


def unknown_type(source: Source, name: object) -> Fault:
    known = sorted(name for name, event_type in event_types().items() if event_type.from_desk)
    if name is None:
        return Fault(source, "type", "It is missing.", "Name the event, such as CreditPaid.")
    remedy = nearest(str(name), known).strip() or LIST_OF_TYPES
    return Fault(source, "type", f"There is no event type {quoted(name)}.", remedy)


@contextmanager
def refusing(event_type: type[Event], source: Source) -> Iterator[None]:
    """While the ledger makes an event of its own. A sum of sound figures may be past a limit."""
    try:
        yield
    except ValidationError as error:
        faults = [fault for one in error.errors() for fault in faults_of(event_type, source, one)]
        raise Refused(faults) from None


def faults_of(event_type: type[Event], source: Source, detail: ErrorDetails) -> Iterator[Fault]:
    location, value = detail["loc"], detail["input"]
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in location)[1:]
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, Conflicts):
        for name, problem, remedy in cause.conflicts:
            yield Fault(source, f"{path}.{name}".strip("."), problem, remedy)
    elif isinstance(cause, Invalid):
        yield Fault(source, path, cause.problem, cause.remedy)
    elif detail["type"] == "missing":
        yield Fault(source, path, "It is missing.", f"Every {event_type.type_name} needs it.")
    elif detail["type"] == "extra_forbidden":
        known = [
            n for n in _part_at(event_type, location[:-1]).model_fields if n != row_marks.FIELD
        ]
        remedy = nearest(str(location[-1]), known) or f"Its fields are {', '.join(known)}."
        path = path if path.isprintable() and len(path) < 60 else quoted(path)
        yield Fault(source, path, f"{event_type.type_name} has no such field.", remedy.strip())
    else:
        wanted = {
            "tuple_type": "Give a list of rows.",
            "model_type": "Give a row of named fields.",
            "bool_parsing": "Write true or false.",
            "literal_error": f"Use {detail.get('ctx', {}).get('expected')}.",
        }
        remedy = wanted.get(detail["type"], f"{detail['msg']}.")
        yield Fault(source, path, f"{quoted(value)} will not do.", remedy)


def _part_at(part: type[Part], location: tuple[int | str, ...]) -> type[Part]:
    for key in location:
        if isinstance(key, str) and key in part.model_fields:
            part = row_type(part, key) or part
    return part
