"""Putting the cells that were edited in a row into an event that may have been corrected since.

    last upload    amount 2,500    note blank
    this upload    amount 2,500    note "checked"
    the ledger     amount 2,550    note blank
    merged         amount 2,550    note "checked"

The items of a list, such as a service's impacts, are merged one by one in the same way.
"""

from collections.abc import Hashable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from ledger.events import row_marks
from ledger.events.base import Event, Part, row_type

K = TypeVar("K")


def merged(last: Event, row: Event, posted: Event) -> dict[str, Any]:
    """The fields of an event, which are still to be checked together. It has the row's id."""
    fields = _three_way(vars(last), vars(row), vars(posted))
    for name in fields:
        if row_type(type(row), name):
            items = (_by_names(getattr(event, name)) for event in (last, row, posted))
            fields[name] = tuple(_three_way(*items).values())
    return fields | {"id": row.id, row_marks.FIELD: None}


def _three_way(
    last: Mapping[K, Any], now: Mapping[K, Any], posted: Mapping[K, Any]
) -> dict[K, Any]:
    chosen = {
        key: posted.get(key) if last.get(key) == now.get(key) else now.get(key)
        for key in {**posted, **now}
    }
    return {key: value for key, value in chosen.items() if value is not None}


def _by_names(items: tuple[Part, ...]) -> dict[Hashable, Part]:
    """An item is known by all but its figures, and by how many like it come before."""
    by_names: dict[Hashable, Part] = {}
    for item in items:
        key: Hashable = tuple(v for v in vars(item).values() if not isinstance(v, Decimal | None))
        while key in by_names:
            key = (key,)
        by_names[key] = item
    return by_names
