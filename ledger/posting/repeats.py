"""Posting twice is safe: tell the rows that the ledger already has from the new ones.

An event with an id is known by it. Any other is known by its content, and by how many times that
content has come before in the same file: two equal payments in one file are both posted, once.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from ledger.core.progress import tracked
from ledger.events.row_marks import unmarked
from ledger.posting.changes import Clash, Repeat
from ledger.posting.differences import said
from ledger.posting.references import versions
from ledger.store.entry import Entry, type_of, voided
from ledger.store.view import LogView, by_stream


class Deduplicated(NamedTuple):
    new: list[Entry]
    repeats: list[Repeat]
    clashes: list[Clash]
    # The new rows that are settings. Their content alone does not say whether they are repeats.
    settings: list[Entry]
    # The repeats that say more than their events, in fields that were `once_unread`.
    fuller: list[Entry]


def history_around(log: LogView, rows: Sequence[Entry]) -> list[Entry]:
    """The log's events in the rows' streams and days."""
    days = set(map(attrgetter("day"), rows))
    return log.history(set(map(attrgetter("stream"), rows)), min(days), max(days)) if rows else []


def deduplicate(
    log: LogView, rows: Sequence[Entry], stored: list[Entry], *, as_before: bool = False
) -> Deduplicated:
    """With `as_before`, a row also repeats the event that an earlier release made of it."""
    streams, void = by_stream(rows), set(voided(stored))
    # A row that was reversed and then put back repeats the event that is in force.
    posted = by_stream(sorted(stored, key=lambda entry: (entry.position in void, entry.position)))
    types = {name: type_of(name) for name in set(map(attrgetter("type"), rows))}
    settings = {name for name, kind in types.items() if kind.setting_for is not None}
    # What the ledger itself posts may well be like what it posted before.
    by_content = {name for name, kind in types.items() if kind.from_desk} - settings

    fuller = _as_posted_before(rows, posted) if as_before and stored else {}
    twins: dict[Entry, Entry] = {}
    for stream, own in tracked("Looking for repeats", streams.items()):
        unnamed = [row for row in own if row.id is None and row.type in by_content]
        twins |= _twins([row for row in unnamed if row not in fuller], posted.get(stream, []))
    twins |= fuller
    clashes = _by_id(log, [row for row in rows if row.id and row not in fuller], twins)

    not_new = twins.keys() | {clash.row for clash in clashes}
    new = [row for row in rows if row not in not_new] if not_new else list(rows)
    return Deduplicated(
        new=new,
        repeats=[Repeat(row, twins[row]) for row in rows if row in twins] if twins else [],
        clashes=clashes,
        settings=[row for row in new if row.type in settings] if settings else [],
        fuller=list(fuller),
    )


def _by_id(log: LogView, rows: Sequence[Entry], twins: dict[Entry, Entry]) -> list[Clash]:
    """Add to `twins` the rows that repeat some version of their id's event. Others clash."""
    known, clashes = versions(log, {str(row.id) for row in rows}), []
    for row in rows:
        chain = known.setdefault(str(row.id), [row])
        if chain[0] is row:
            continue
        if twin := _same_version(row, chain):
            twins[row] = twin
        else:
            clashes.append(Clash(row, chain[-1]))
    return clashes


def _same_version(row: Entry, chain: list[Entry]) -> Entry | None:
    first, *corrections = chain
    for other in reversed(corrections):
        if other.type == row.type and said(other, "id") == said(row, "id"):
            return other
    same = (first.type, unmarked(first.text)) == (row.type, unmarked(row.text))
    return first if same else None


def _as_posted_before(
    rows: Sequence[Entry], posted: Mapping[str, list[Entry]]
) -> dict[Entry, Entry]:
    """The rows that the log has only without their `once_unread` fields, each with that event."""
    twins: dict[Entry, Entry] = {}
    for row in (row for row in rows if row.sample.once_unread):
        if said(row) != (bare := said(row, *row.event.once_unread)):
            alike = [old for old in posted.get(row.stream, ()) if old.type == row.type]
            if not any(said(old, "id") == said(row, "id") for old in alike):
                twins.update((row, old) for old in alike[::-1] if said(old) == bare)
    return twins


def _twins(rows: Sequence[Entry], posted: Sequence[Entry]) -> dict[Entry, Entry]:
    """The rows of one stream that repeat an event, or an earlier row of another file."""
    if not rows or len({unmarked(one.text) for one in (*posted, *rows)}) == len(posted) + len(rows):
        return {}
    by_content = _ByContent(posted)
    return {row: twin for row in rows if (twin := by_content.twin(row)) is not row}


class _ByContent:
    """Events without ids. Most contents occur once, so only the others get a list."""

    def __init__(self, stored: Iterable[Entry]) -> None:
        self._first: dict[str, dict[str, Entry]] = defaultdict(dict)
        self._later: dict[Entry, list[Entry]] = defaultdict(list)
        self._met: Counter[tuple[Entry, str]] = Counter()
        for entry in stored:
            first = self._first[entry.type].setdefault(unmarked(entry.text), entry)
            if first is not entry:
                self._later[first].append(entry)

    def twin(self, entry: Entry) -> Entry:
        """The event that this row repeats, or the row itself if it is new."""
        first, file = self._first[entry.type].setdefault(entry.text, entry), entry.row.file
        if first is entry:
            return entry
        before = self._met[first, file] + (first.source is not None and first.source.file == file)
        self._met[first, file] += 1
        if before == 0:
            return first
        later = self._later[first]
        if before > len(later):
            later.append(entry)
        return later[before - 1]
