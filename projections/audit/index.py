"""Checking the `mentions` index against the log, and making it again."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection, func, select

from ledger.core.progress import tracked
from ledger.core.streams import kind_of
from ledger.crediting.events import UPGRADE
from ledger.store import bulk
from ledger.store.aggregate import aggregate_type
from ledger.store.mentions import Mention, mentions_in
from ledger.store.recorder import head_of
from ledger.store.tables import events, mentions
from ledger.store.view import LogView
from projections.settlement import parallel

_PAGE = 1000


def stored_mentions(connection: Connection) -> set[Mention]:
    return set(connection.execute(select(mentions)).cursor.fetchall())


def lacking(log: LogView, wanted: set[Mention], stored: set[Mention]) -> set[Mention]:
    """An earlier format's index has no upgrade's owner, until it is migrated."""
    missing = wanted - stored
    if log.database.is_current:
        return missing
    upgrades = log.history({stream for *_, stream in missing if UPGRADE.holds(stream)})
    owners = {(getattr(entry.event, "owner", None), entry.stream) for entry in upgrades}
    return {mention for mention in missing if (mention[1], mention[4]) not in owners}


def is_sound(log: LogView) -> bool:
    """Whether the index is just what this view gives. Few streams are in memory at a time."""

    def matching_rows(streams: list[str]) -> int | None:
        count = 0
        for page in tracked("Checking the index", list(_pages(streams))):
            stored = set(log.database.rows_among(select(mentions), mentions.c.stream, page))
            wanted = _of_streams(log, page)
            if stored - wanted or lacking(log, wanted, stored):
                return None
            count += len(stored)
        return count

    counts = parallel.spread(log, matching_rows, _streams(log))
    ((total,),) = log.database.rows(select(func.count()).select_from(mentions))
    return None not in counts and sum(filter(None, counts)) == total


def mentions_of(log: LogView) -> set[Mention]:
    """What the index should hold for this view."""
    return {mention for page in _pages(_streams(log)) for mention in _of_streams(log, page)}


def replace(log: LogView, connection: Connection, wanted: set[Mention]) -> bool:
    """Store `wanted`, and what has been posted since the view. True if the index was wrong."""
    since = log.at(head_of(connection)).records(log.position + 1)
    wanted = wanted | mentions_in(map(log.entry_of, since))
    if stored_mentions(connection) == wanted:
        return False
    connection.execute(mentions.delete())
    bulk.insert_rows(connection, mentions, sorted(wanted))
    return True


def _streams(log: LogView) -> list[str]:
    return sorted(row[0] for row in log.database.rows(select(events.c.stream).distinct()))


def _pages(streams: list[str]) -> Iterator[list[str]]:
    return (streams[start : start + _PAGE] for start in range(0, len(streams), _PAGE))


def _of_streams(log: LogView, streams: Sequence[str]) -> set[Mention]:
    """It meets every event on the way, and stops at one of an unknown type or version."""
    numerous = {s: of for s in streams if (of := aggregate_type(kind_of(s)).numerous)}
    found = mentions_in(log.history({*streams} - numerous.keys()))
    return found.union(*(bulk.index_rows(log, *pair) for pair in numerous.items()))
