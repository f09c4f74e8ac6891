"""Ids that the ledger makes from the desk's own.

One reference may stand for several events, "WIRE-7/1" and "WIRE-7/2". No two events share an id,
so the correction of "PAY-1" is "PAY-1 (v2)", and the desk's id goes on finding the latest.
"""

import re
from collections.abc import Collection
from itertools import count, takewhile

from ledger.store.entry import Entry
from ledger.store.view import LogView

_PAGE = 1000
_VERSION = re.compile(r"(.*) \(v(\d{1,6})\)")


def part_id(reference: str, number: int) -> str:
    return f"{reference}/{number}"


def reference_of(event_id: str | None) -> str | None:
    """The reverse of `part_id`. None for an id of another form."""
    found = re.fullmatch(r"(.+)/[0-9]+", event_id or "")
    return found[1] if found else None


def parts(log: LogView, reference: str) -> list[Entry]:
    """A reference's events, reversed or not. They are numbered without gaps."""
    pages = (
        log.with_ids([part_id(reference, start + n) for n in range(_PAGE)])
        for start in count(1, _PAGE)
    )
    found = (entry for page in takewhile(bool, pages) for entry in page)
    return sorted(found, key=lambda entry: entry.position)


def next_version(event_id: str) -> str:
    match = _VERSION.fullmatch(event_id)
    return f"{match[1]} (v{int(match[2]) + 1})" if match else f"{event_id} (v2)"


def versions(log: LogView, ids: Collection[str]) -> dict[str, list[Entry]]:
    """For each id that the log has: its event, and then the corrections of that."""
    found: dict[str, list[Entry]] = {}
    asked = {event_id: [event_id] for event_id in ids}
    while asked:
        following = {}
        for entry in log.with_ids(asked):
            assert entry.id is not None
            for event_id in asked[entry.id]:
                found.setdefault(event_id, []).append(entry)
            following[next_version(entry.id)] = asked[entry.id]
        asked = following
    return found
