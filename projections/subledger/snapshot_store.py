"""Keeping the one snapshot in the database, with the position of the log that it was made at.

A reader at any other position brings it up to date in memory. So posting never touches it, and dry
runs and `--known-at` can use it too. Only a reader at the log's end stores the result.
"""

from contextlib import nullcontext, suppress
from hashlib import sha256
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, false

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_of, quarter_span
from ledger.core.errors import LedgerError, StoreError
from ledger.core.wording import Option, Run
from ledger.cutover import old_books
from ledger.interest.aggregates import rates_in
from ledger.store.database import Database
from ledger.store.tables import brought_forward
from ledger.store.view import LogView, once_a_view
from ledger.subledger.issued import closed_months, issues_in
from projections.report.options import today
from projections.report.spellings import spellings
from projections.settlement.checkpoints import cache_of, stamp, stamped
from projections.subledger.snapshot import EMPTY, Snapshot
from projections.subledger.snapshot_update import updated

# Events are often posted some weeks after their dates. Those should make nothing stale.
_LAG_DAYS = 59
# A snapshot that is still true is stored again after so many events, so as not to list them again.
_MOST_EVENTS_BEHIND = 20_000


class StoredSnapshot(NamedTuple):
    """`snapshot` is None if the row is damaged."""

    position: int
    snapshot: Snapshot | None


def snapshot_before(log: LogView, day: Day) -> Snapshot:
    """One that is up to date and ends before a day. It is empty if there can be none."""
    quarter_end, cache = _quarter_end(log, NEVER if closed_months(log) else day), cache_of(log)
    if not (quarter_end >= ALWAYS and cache and log.through == NEVER):
        return EMPTY
    # The usual one would end too late, but an earlier one may be stored.
    if quarter_end >= day and (quarter_end := _stored_day(log, cache)) >= day:
        return EMPTY
    snapshot = _up_to_date(log, cache, quarter_end)
    return snapshot if snapshot.day < day else EMPTY


def store_for_reports_from(log: LogView, day: Day) -> None:
    """For a reader with a new cache of its own, who will ask about many days from this one on."""
    if (quarter_end := _quarter_end(log, day)) >= ALWAYS and (cache := cache_of(log)):
        with suppress(LedgerError):
            store(cache, log, updated(EMPTY, log, log, quarter_end))


def _quarter_end(log: LogView, day: Day) -> Day:
    """The snapshot's day: well before this one, and before the last closed month's end."""
    closed = closed_months(log)
    latest = min(day, month_end(closed[-1]) if closed else today())
    quarter_end = quarter_span(month_of(max(ALWAYS, latest - _LAG_DAYS + 1)).quarter)[0] - 1
    return min(quarter_end, rates_in(log).last_day)


@once_a_view
def _stored_day(log: LogView, cache: Database) -> Day:
    with suppress(LedgerError), cache.reading() as connection:
        if (stored := read(connection, log)) and stored.snapshot:
            return stored.snapshot.day
    return NEVER


@once_a_view
def _up_to_date(log: LogView, cache: Database, day: Day) -> Snapshot:
    # Requests that come together wait for one of them to do the work. A writer waits for nobody.
    turn = nullcontext() if log.database.in_transaction else cache.updating_cache
    # Whatever stops this work, such as a missing rate, is for the report itself to meet or not.
    with suppress(LedgerError), turn:
        with cache.reading() as connection:
            position, old = read(connection, log) or (log.position, None)
        then, may_store = log.at(position), _is_at_the_end(log)
        if old is None or not _can_update(old, then, log):
            # Made for one report alone, it would cost more than it saves.
            if not (may_store and _can_write(cache)):
                return EMPTY
            old = EMPTY
        new = updated(old, then, log, max(day, old.day))
        if may_store and (new is not old or position < log.position - _MOST_EVENTS_BEHIND):
            store(cache, log, new)
        return new
    return EMPTY


def _is_at_the_end(log: LogView) -> bool:
    return log.cache == "use" and not log.pending and log.position == log.store.recorder.head()


def _can_update(old: Snapshot, then: LogView, log: LogView) -> bool:
    """Not once an old month is closed, a party spelt anew or the cut-over changed.

    Each changes nearly all of it.
    """
    closed = closed_months(log)
    return (
        old.spellings == spellings(log)
        and _opening(log) == _opening(then)
        and _closed_by(log, old.day) == _closed_by(then, old.day)
        and (not closed or old.day <= month_end(closed[-1]))
    )


def _opening(log: LogView) -> set[tuple[int, str]]:
    return {(entry.position, entry.text) for entry in old_books.brought_forward(log)}


def _closed_by(log: LogView, day: Day) -> list[list[str]]:
    both = closed_months(log), issues_in(log)
    return [[month for month in months if month_end(month) <= day] for months in both]


def read(connection: Connection, log: LogView) -> StoredSnapshot | None:
    """None if this release and this log did not make it."""
    row = stamped(connection, log, brought_forward, brought_forward.c.state)
    if row is None:
        return None
    # The state starts with the digest of the rest.
    digest, _, text = str(row.state).encode().partition(b" ")
    if digest.decode() == sha256(text).hexdigest():
        with suppress(msgspec.DecodeError):
            return StoredSnapshot(row.position, msgspec.json.decode(text, type=Snapshot))
    return StoredSnapshot(row.position, None)


def store(cache: Database, log: LogView, snapshot: Snapshot) -> None:
    """Unless the ledger is busy or read-only, or has a later one."""
    text = msgspec.json.encode(snapshot)
    row = stamp(log) | {"state": f"{sha256(text).hexdigest()} {text.decode()}"}
    with suppress(StoreError), cache.writing(wait_seconds=0.1) as connection:
        earlier = stamped(connection, log, brought_forward)
        if earlier is None or earlier.position <= log.position:
            connection.execute(brought_forward.delete())
            connection.execute(brought_forward.insert().values(row))


def _can_write(cache: Database) -> bool:
    with suppress(StoreError), cache.writing(wait_seconds=0.1) as connection:
        connection.execute(brought_forward.delete().where(false()))
        return True
    return False


def drop(connection: Connection, log: LogView, *, unless_whole: bool = False) -> None:
    if not (unless_whole and (stored := read(connection, log)) and stored.snapshot):
        connection.execute(brought_forward.delete())


class Verdict(NamedTuple):
    is_sound: bool
    text: str


def check(log: LogView, stored: StoredSnapshot) -> Verdict:
    """Against a replay of the log to its position."""
    position, snapshot = stored
    remedy = Run("replay", Option("everything")) + " drops it."
    if snapshot is None or not ALWAYS <= snapshot.day < NEVER:
        return Verdict(False, "The subledger's snapshot is damaged. " + remedy)
    what = f"The subledger's snapshot of {date_of(snapshot.day)}"
    if snapshot.spellings != spellings(log):
        return Verdict(True, f"{what} is out of use.")
    with suppress(LedgerError):
        if updated(EMPTY, log, log.at(position), snapshot.day) == snapshot:
            return Verdict(True, f"{what} equals a replay to position {position}.")
    return Verdict(False, f"{what} differs from a full replay. " + remedy)
