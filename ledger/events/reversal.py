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

    If other events depend on that one, post its replacement in the same batch. A reversal cannot be
    reversed: post the first event again with a new id. The log keeps a reversal with the event that
    it reverses, and names that event by its position.

    Fields:
        reverses: This names what is void: an id, a position, or the reference of a whole payment or
            payout. `#12` is position 12.
        reason: This tells the auditor why. No party sees it.
        told: The parties whose figures change read this sentence on their next invoices, such as
            "An impact was restudied".
    """

    example: ClassVar[dict[str, Any]] = {"reverses": "PAY-1001", "reason": "Wrong payee"}

    reverses: EventName
    reason: f.Text
    told: f.Text | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if not self.reason:
            yield Conflict("reason", "It is empty.", "Say why, for the auditor.")
