"""Cutting a report into pages that stay true while others post."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from commands.catalog.values import READERS
from commands.web.access.reader import Reader
from commands.web.problems import Problem
from ledger.events.fields import Invalid
from projections.report.table import Table

PAGE_SIZE = 1000
MOST_PAGE_SIZE = 10_000


class Page(NamedTuple):
    """`table` has this page's rows. `next` and `previous` are queries, fixed at one position."""

    table: Table[Any]
    total: int | None
    first: int
    next: dict[str, Any] | None
    previous: dict[str, Any] | None


def page_of_report(
    reader: Reader, name: str, query: Mapping[str, str], size: int = PAGE_SIZE
) -> Page:
    """The reader keeps the whole report, so reading all its pages works it out once."""
    options = {k: v for k, v in query.items() if k not in ("known_at", "page", "page_size")}
    number = count_in(query, "page", 1, 10**9)
    size = count_in(query, "page_size", size, MOST_PAGE_SIZE)
    pinned = {**query, "known_at": reader.position}
    if name == "log" and not query.keys() & {"limit", "page"}:
        # The log can be too long to hold, so it is read on from the last position given.
        table = reader.report(name, **options, limit=size + 1)
        after = {**pinned, "after": table[size - 1].position} if len(table) > size else None
        return Page(table.part(0, size), None, 0, after, None)
    table, first = reader.report(name, **options), (number - 1) * size
    return Page(
        table.part(first, first + size),
        len(table),
        first,
        {**pinned, "page": number + 1} if first + size < len(table) else None,
        {**pinned, "page": number - 1} if number > 1 else None,
    )


def count_in(query: Mapping[str, str], name: str, default: int, most: int) -> int:
    try:
        number: int = READERS["count"](query.get(name, default))
    except Invalid:
        number = 0
    if not 1 <= number <= most:
        raise Problem(400, f"Give {name} as a whole number from 1 to {most:,}.")
    return number
