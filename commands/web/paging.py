"""Cutting a report into pages that stay true while others post."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from commands.catalog.values import READERS
from commands.web.access.reader import Reader
from commands.web.problems import Problem
from ledger.events.fields import Invalid
from projections.report.options import today
from projections.report.table import Table

PAGE_SIZE = 1000
MOST_PAGE_SIZE = 10_000
_MOST_KEPT_ROWS = 1_000_000
_MOST_KEPT_TABLES = 12
_SHORT = 50


class Page(NamedTuple):
    """`table` has this page's rows. `next` and `previous` are queries, fixed at one position."""

    table: Table[Any]
    total: int | None
    first: int
    next: dict[str, Any] | None
    previous: dict[str, Any] | None


class Pager:
    """Keeps the latest long reports, so that reading all their pages works each out once."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Hashable, Table[Any]] = OrderedDict()
        self._lock = threading.Lock()
        self._working = WeakValueDictionary[Hashable, threading.Semaphore]()

    def page(
        self, reader: Reader, name: str, query: Mapping[str, str], size: int = PAGE_SIZE
    ) -> Page:
        options = {k: v for k, v in query.items() if k not in ("known_at", "page", "page_size")}
        number = count_in(query, "page", 1, 10**9)
        size = count_in(query, "page_size", size, MOST_PAGE_SIZE)
        pinned = {**query, "known_at": reader.position}
        if name == "log" and not query.keys() & {"limit", "page"}:
            # The log can be too long to hold, so it is read on from the last position given.
            table = reader.report(name, **options, limit=size + 1)
            after = {**pinned, "after": table[size - 1].position} if len(table) > size else None
            return Page(_cut(table, 0, size), None, 0, after, None)
        table = self.whole(reader, name, options, size=size)
        first = (number - 1) * size
        return Page(
            _cut(table, first, size),
            len(table),
            first,
            {**pinned, "page": number + 1} if first + size < len(table) else None,
            {**pinned, "page": number - 1} if number > 1 else None,
        )

    def whole(
        self,
        reader: Reader,
        name: str,
        options: Mapping[str, str],
        *,
        size: int = _SHORT,
        keep: bool = False,
    ) -> Table[Any]:
        """Every row. It is kept if it has more than `size`, or if asked."""
        whose = reader.holder.role, reader.holder.party
        key = whose, reader.hash, today(), name, frozenset(options.items())
        # Reloading a slow page then waits for the work that is under way, and does not repeat it.
        with self._lock:
            turn = self._working.setdefault(key, threading.Semaphore())
        with turn:
            if (table := self._kept.get(key)) is None:
                table = reader.report(name, **options)
            if keep or len(table) > size:
                self._keep(key, table)
        return table

    def _keep(self, key: Hashable, table: Table[Any]) -> None:
        with self._lock:
            kept = self._kept
            kept[key] = table
            kept.move_to_end(key)
            while len(kept) > 1 and (
                len(kept) > _MOST_KEPT_TABLES or sum(map(len, kept.values())) > _MOST_KEPT_ROWS
            ):
                kept.popitem(last=False)


def _cut(table: Table[Any], first: int, size: int) -> Table[Any]:
    return Table(
        table.row_type,
        table[first : first + size],
        table.title,
        group_by=table.group_by,
        notes=table.notes,
        warnings=table.warnings,
    )


def count_in(query: Mapping[str, str], name: str, default: int, most: int) -> int:
    try:
        number: int = READERS["count"](query.get(name, default))
    except Invalid:
        number = 0
    if not 1 <= number <= most:
        raise Problem(400, f"Give {name} as a whole number from 1 to {most:,}.")
    return number
