"""Putting an event right without editing it."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

from pydantic import PlainValidator

from ledger.events import fields as f
from ledger.events.base import Conflict, Event


def _reference(value: object) -> int | str:
    return value if type(value) is int and 0 < value < 2**63 else f.read_name(value)


# An event's position, or its id.
EventName = Annotated[int | str, PlainValidator(_reference, int | str), f.Kind("name")]


class EventReversed(Event, name="EventReversed"):
    """An earlier event is void, as if it had never been posted.

    `reason` is the desk's own. `told` is a sentence for the parties whose figures change.
    It is stored in the stream of the event that it reverses, with that event's position.
    """

    example: ClassVar[dict[str, Any]] = {"reverses": "PAY-1001", "reason": "Wrong payee"}

    reverses: EventName
    reason: f.Text
    told: f.Text | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if not self.reason:
            yield Conflict("reason", "It is empty.", "Say why, for the auditor.")
