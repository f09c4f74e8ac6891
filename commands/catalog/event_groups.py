"""The event types by subject, in the order in which `post --help` and the manual list them."""

from collections.abc import Iterable

from commands.catalog.topics import (
    ATC,
    CASH,
    COST_ALLOCATION,
    FACTORS,
    IMBALANCE,
    RTO,
    RULES,
    in_words,
)
from ledger.events.base import Event

MAIN_TITLE = "The five main events"
MAIN = "UpgradeFunded", "AggregateStudyClosed", "ServiceCommenced", "CreditPaid", "RollIn"
# By package under `ledger`. Any other goes by its own name.
_TITLES = {
    "crediting": "Other events of crediting",
    "cutover": "Starting from opening balances",
    "events": "Corrections and the log",
    "approval": "Approval",
    "access": "Access",
    "invoicing": CASH.title,
    "subledger": CASH.title,
    "bank": "The bank's statement",
    "general_ledger": "The general ledger",
    "interest": RULES.title,
    "parameters": RULES.title,
    "readings": RULES.title,
    "factors": FACTORS.title,
    "cost_allocation": COST_ALLOCATION.title,
    "imbalance": IMBALANCE.title,
    "atc": ATC.title,
    "rto": RTO.title,
}


def grouped(event_types: Iterable[type[Event]]) -> dict[str, list[type[Event]]]:
    """By title, with the five main events first."""
    by_name = {event_type.type_name: event_type for event_type in event_types}
    groups = {MAIN_TITLE: [by_name.pop(name) for name in MAIN]}
    groups |= {title: [] for title in _TITLES.values()}
    for event_type in by_name.values():
        subject = event_type.__module__.split(".")[1]
        groups.setdefault(_TITLES.get(subject) or in_words(subject), []).append(event_type)
    return {title: members for title, members in groups.items() if members}
