"""Objections that many subjects' checks make."""

from collections.abc import Callable, Hashable, Iterable, Iterator

from ledger.core.doubts import DoubtKind
from ledger.core.errors import a_or_an
from ledger.events.base import Event
from ledger.posting.batch import Batch, Objection
from ledger.store.aggregate import Aggregate
from ledger.store.entry import E, Entry, where

REMOVE_OR_REVERSE = "Remove this row, or reverse the other in the same batch."


def only_one(
    aggregate: Aggregate, event_type: type[Event], field: str, what: str
) -> Iterator[Objection]:
    """Object to every event of a type after the first. `what` says what already happened."""
    found = aggregate.events(event_type)
    for entry, _ in found[1:]:
        yield Objection(entry, field, f"{what} ({where(found[0][0])}).", REMOVE_OR_REVERSE)


def one_for_each(
    found: Iterable[tuple[Entry, E]], field: str, key: Callable[[E], Hashable]
) -> Iterator[Objection]:
    """Object to each event that has the key of an earlier one."""
    first: dict[Hashable, Entry] = {}
    for entry, event in found:
        if (other := first.setdefault(key(event), entry)) is not entry:
            problem = f"There is already such {a_or_an(entry.type)} ({where(other)})."
            yield Objection(entry, field, problem, REMOVE_OR_REVERSE)


def agree_in_batch(
    aggregate: Aggregate, event_type: type[E], field: str, key: Callable[[E], Hashable]
) -> Iterator[Objection]:
    """Where a later event replaces an earlier, one batch may not hold both."""
    first: dict[Hashable, tuple[Entry, E]] = {}
    for entry, event in aggregate.events(event_type):
        if entry.source is not None:
            other_entry, other = first.setdefault(key(event), (entry, event))
            if (theirs := getattr(other, field)) != (ours := getattr(event, field)):
                problem = f"It is {ours} here, but {theirs} at {where(other_entry)}."
                yield Objection(entry, field, problem, "Keep the one that is right.")


def doubt_a_fraction(entry: Entry, field: str, batch: Batch) -> None:
    """A percentage below 1 was probably written as a fraction."""
    percent = getattr(entry.event, field)
    if percent is not None and 0 < percent < 1:
        cause = f"It is {percent}%, which looks like a fraction. For 7.5%, write 7.5."
        batch.doubt(entry, DoubtKind.IMPLAUSIBLE, field, cause)


def newest(*entries: Entry) -> Entry:
    """Of events in conflict, the one to lay the fault at."""
    return max(entries, key=lambda entry: entry.position)
