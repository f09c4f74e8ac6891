"""Whom a posting concerns, and its sum: enough to tell it from the others in a list."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from commands.actions.receipt import Receipt
from ledger.events.base import Event
from ledger.store.view import LogView

_MOST_NAMED = 3
_PARTY_COLUMNS = "party", "payer", "payee", "customer"


class Dealings(NamedTuple):
    """`others` counts the parties that are not named. `amount` is in dollars, if it has one."""

    parties: list[str]
    others: int
    amount: Decimal | None


def dealings_of(receipt: Receipt, log: LogView) -> Dealings:
    """A correction has those of its new events, and a reversal those of what it voids."""
    entries = receipt.entries
    if receipt.lines and not (entries and all(entry.sample.from_desk for entry in entries)):
        # The events of a close or a payout tell of each sum more than once.
        rows = receipt.lines
        parties = (getattr(row, name, None) for row in rows for name in _PARTY_COLUMNS)
        return _dealings(parties, (getattr(row, "amount", None) for row in rows))
    new = [entry for entry in entries if entry.reverses is None]
    voided = [entry.reverses for entry in entries if entry.reverses is not None]
    events = [entry.event for entry in new or log.entries_at(voided)]
    named = (party for event in events for party in _parties_of(event))
    return _dealings(named, (event.at_stake() for event in events))


def _parties_of(event: Event) -> Iterator[str | None]:
    yield from (value for name, value in event if name in event.party_fields)
    yield from (name for kind, name in event.mentions() if kind == "party")


def _dealings(parties: Iterable[str | None], amounts: Iterable[Decimal | None]) -> Dealings:
    named = list(dict.fromkeys(filter(None, parties)))
    sums = [amount for amount in amounts if amount is not None]
    total = sum(sums, Decimal(0)) if sums else None
    return Dealings(named[:_MOST_NAMED], len(named[_MOST_NAMED:]), total)
