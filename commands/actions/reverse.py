"""Voiding events."""

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.posting import Reverse
from ledger.core.errors import Source, quoted
from ledger.events.draft import Draft
from ledger.events.reversal import EventReversed


def reverse(command: Reverse, door: Door) -> Receipt:
    draft = Draft()
    for given in dict.fromkeys(command.events):
        fields = {"reverses": given, "reason": command.reason, "told": command.told or None}
        draft.add_as(EventReversed, Source(f"reverse {quoted(given)}"), fields)
    return door.post(command, lambda _: Plan(draft))
