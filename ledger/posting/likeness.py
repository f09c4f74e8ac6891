"""Which new row is an edit of which old one.

Two rows are *like* if they have the same service or study, the same upgrade and parties, or the
same date and amount. They pair off one to one, nearest dates first. So if the payment of 15 March
is gone, and those of 16 March and 15 May are new, the first is its edit and the second is new.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache, partial

from ledger.events.base import PARTY_FIELDS, Event
from ledger.events.fields import Kind
from ledger.posting.differences import said
from ledger.store.entry import Entry

# Rows with equal keys are like. None is like nothing.
Key = Callable[[Entry], Hashable]
MayPair = Callable[[Entry, Entry], bool]
_FIGURES = frozenset(map(Kind, ("money", "number", "factor", "percent", "text")))
_NAMES = frozenset(map(Kind, ("name", "party")))


def but_for_labels(entry: Entry) -> Hashable:
    return _but_for("note", entry)


def but_for_its_date(entry: Entry) -> Hashable:
    return _but_for("date", entry)


def but_for_figures(entry: Entry) -> Hashable:
    """Who, what and when."""
    event = entry.event
    return entry.type, entry.stream, entry.day, *(getattr(event, n) for n in _facts(type(event)))


def subject(entry: Entry) -> Hashable:
    """Its service or study, or its upgrade and parties."""
    event = entry.sample
    names = () if event.once_in_its_stream else _names(type(event))
    about = (*names, *(event.setting_for or ()))
    return entry.type, entry.stream, *(getattr(event, name) for name in about)


def keys_of_likeness(event_type: type[Event]) -> list[Key]:
    """The strongest evidence first. All but the last are of rows on one day."""
    renamed = [partial(_but_for, name) for name in _names(event_type)]
    keys: list[Key] = [but_for_labels, but_for_figures, day_and_amount, *renamed, subject]
    return [subject, *keys[:-1]] if event_type.once_in_its_stream else keys


def pair_off(
    new: Iterable[Entry], old: Iterable[Entry], keys: Iterable[Key], may_pair: MayPair
) -> dict[Entry, Entry]:
    """Each new row that has a like old one, with that one. `may_pair` takes them in that order."""
    pairs: dict[Entry, Entry] = {}
    new, old = list(new), list(old)
    for key in keys:
        like: dict[Hashable, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
        for entry in old if new else ():
            like[key(entry)][1].append(entry)
        like.pop(None, None)
        for entry in new if like else ():
            if (own := key(entry)) in like:
                like[own][0].append(entry)
        for some, others in like.values():
            pairs.update(_nearest_first(some, others, may_pair) if some else ())
        taken = set(pairs.values())
        new, old = [e for e in new if e not in pairs], [e for e in old if e not in taken]
    return pairs


def _nearest_first(
    new: Sequence[Entry], old: Sequence[Entry], may_pair: MayPair
) -> Iterator[tuple[Entry, Entry]]:
    """In order of date, the nearest pair is always two neighbours. Taking it makes two more so."""
    # On one day, old and new alternate, so that they pair off in the order of their files.
    line = sorted(
        (entry.day, rank, is_new, entry)
        for is_new, entries in enumerate((old, new))
        for rank, entry in _ranked(entries)
    )
    count, taken = len(line), set[int]()
    before, after = list(range(-1, count)), list(range(1, count + 2))
    gaps = [(line[at + 1][0] - line[at][0], at, at + 1) for at in range(count - 1)]
    heapq.heapify(gaps)
    while gaps:
        _, left, right = heapq.heappop(gaps)
        if line[left][2] == line[right][2] or not taken.isdisjoint((left, right)):
            continue
        newer, older = (left, right) if line[left][2] else (right, left)
        if may_pair(line[newer][3], line[older][3]):
            yield line[newer][3], line[older][3]
            taken.update((left, right))
            left, right = before[left], after[right]
            after[left], before[right] = right, left
            if left >= 0 and right < count:
                heapq.heappush(gaps, (line[right][0] - line[left][0], left, right))


def _ranked(entries: Sequence[Entry]) -> Iterator[tuple[int, Entry]]:
    """Each with the number of those before it on its day."""
    seen: dict[int, int] = defaultdict(int)
    for entry in entries:
        yield seen[entry.day], entry
        seen[entry.day] += 1


def _but_for(name: str, entry: Entry) -> Hashable:
    return entry.type, str(said(entry, "id", "note", name))


def day_and_amount(entry: Entry) -> Hashable:
    amount = entry.event.at_stake()
    return amount and (entry.type, entry.day, amount)


@cache
def _facts(event_type: type[Event]) -> list[str]:
    """The fields that say which event it is."""
    return [
        name
        for name, field in event_type.model_fields.items()
        if name in (*PARTY_FIELDS, *event_type.told_apart_by)
        or (
            field.is_required()
            and not any(isinstance(hint, Kind) and hint in _FIGURES for hint in field.metadata)
            and not str(field.annotation).startswith("tuple")
        )
    ]


@cache
def _names(event_type: type[Event]) -> list[str]:
    fields = event_type.model_fields
    return [
        name
        for name in _facts(event_type)
        if name in PARTY_FIELDS
        or any(isinstance(hint, Kind) and hint in _NAMES for hint in fields[name].metadata)
    ]
