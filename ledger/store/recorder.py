"""The library's recorder, on this ledger's tables.

It is our own because eventsourcing-sqlalchemy replays at a third of the speed, holds SQLAlchemy
below 2.1, and leaves gaps in positions on PostgreSQL.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NoReturn, cast
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent
from sqlalchemy import Connection, bindparam, func, select, text

from ledger.core.days import ALWAYS, NEVER, Day
from ledger.core.errors import LedgerError
from ledger.core.streams import StreamKind
from ledger.store.database import Database
from ledger.store.mapper import POST_INSTEAD, Record
from ledger.store.subscription import PollingSubscription
from ledger.store.tables import IS_REVERSAL, Position, events

# "+ 0" keeps the planners on the stream and id indexes.
KNOWN = events.c.position + 0 <= bindparam("known", type_=Position)
DATED = events.c.day.between(bindparam("first"), bindparam("last"))
_NO_LIMIT = 2**63 - 1
# Like KNOWN, for a query that goes by position.
UP_TO_KNOWN = events.c.position <= bindparam("known", type_=Position)
_HEAD = select(func.max(events.c.position)).where(UP_TO_KNOWN)
_OF_STREAM = select(events).where(events.c.stream == bindparam("stream"), KNOWN)
_OF_DAYS = select(events).where(DATED, KNOWN)


class ChainRecorder(ApplicationRecorder):
    """It only reads. A batch is appended by `ledger.store.bulk.append`, once it is checked."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> NoReturn:
        raise LedgerError(POST_INSTEAD)

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        wanted = {"stream": originator_id, "known": _NO_LIMIT if lte is None else lte}
        rows = [row for row in self.database.rows(_OF_STREAM, wanted) if row[0] > (gt or 0)]
        return cast("list[StoredEvent]", _records(sorted(rows, reverse=desc)[:limit]))

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        first = 1 if start is None else start + (not inclusive_of_start)
        last = _NO_LIMIT if stop is None else stop
        query = select(events).where(events.c.position >= first, UP_TO_KNOWN)
        if topics:
            query = query.where(events.c.type.in_(topics))
        rows = self.database.rows(query.order_by(events.c.position).limit(limit), {"known": last})
        return cast("list[Notification]", _records(rows[:limit]))

    def max_notification_id(self) -> int | None:
        return self.head() or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> PollingSubscription:
        self.database.require_ledger()
        return PollingSubscription(self, gt, topics)

    def head(self) -> int:
        """The last position."""
        return max(last or 0 for (last,) in self.database.rows(_HEAD, {"known": _NO_LIMIT}))

    def select_at(self, positions: Iterable[int]) -> list[Record]:
        """In no order."""
        query, known = select(events).where(KNOWN), {"known": _NO_LIMIT}
        return _records(self.database.rows_among(query, events.c.position, positions, known))

    def select_reversals(self, lte: int) -> list[Record]:
        """Oldest first."""
        query = select(events).where(text(IS_REVERSAL), KNOWN).order_by(events.c.position)
        return _records(self.database.rows(query, {"known": lte}))

    def select_streams(
        self, streams: Collection[str], lte: int, first: Day = ALWAYS, last: Day = NEVER
    ) -> list[Record]:
        """Many streams at once, in no order."""
        wanted = {"known": lte, "first": first, "last": last}
        return _records(self.database.rows_among(_OF_DAYS, events.c.stream, streams, wanted))

    def select_kind(self, kind: StreamKind, lte: int, last: Day) -> list[Record]:
        query = select(events).where(*of_kind(kind), events.c.day <= last, KNOWN)
        return _records(self.database.rows(query, {"known": lte}))

    def select_references(self, references: Collection[str], lte: int) -> list[Record]:
        query = select(events).where(events.c.id.is_not(None), KNOWN)
        return _records(self.database.rows_among(query, events.c.id, references, {"known": lte}))


def head_of(connection: Connection) -> int:
    return connection.scalar(select(func.max(events.c.position))) or 0


def of_kind(kind: StreamKind) -> tuple[Any, Any]:
    """The conditions that a row is in a stream of this kind."""
    first, stop = kind.span
    return events.c.stream >= first, events.c.stream < stop


def _records(rows: Iterable[tuple[Any, ...]]) -> list[Record]:
    return [tuple.__new__(Record, row) for row in rows]
