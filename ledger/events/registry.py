"""Every event type by its stored name."""

from functools import cache

from ledger.events.base import DEFINED, Event
from ledger.events.batch import BatchPosted
from ledger.events.layouts import LayoutSaved
from ledger.events.reversal import EventReversed
from ledger.events.sources import SourceErased
from ledger.subjects import parts


@cache
def event_types() -> dict[str, type[Event]]:
    """By subject. Those that belong to none come first."""
    parts("ledger.{}.events")
    shared: list[type[Event]] = [EventReversed, LayoutSaved, SourceErased, BatchPosted]
    order = shared + sorted(DEFINED, key=lambda defined: defined.__module__)
    return {defined.type_name: defined for defined in order}


@cache
def type_named(name: str) -> type[Event] | None:
    """It loads every subject's events only if it must, since that slows a command's start."""
    loaded = (defined for defined in DEFINED if defined.type_name == name)
    return next(loaded, None) or event_types().get(name)


def is_readable(name: str, version: object) -> bool:
    known = type_named(name)
    return known is not None and version in range(1, known.class_version + 1)
