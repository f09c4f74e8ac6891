"""Putting another ledger's events into an empty one, whole or not at all."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from glob import escape
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, select

from ledger.core.errors import DamagedExport, LedgerError, Source, UnreadableEvent
from ledger.core.wording import Message, Option, Run
from ledger.events.batch import ACCESS_ACTIONS, INIT
from ledger.events.registry import is_readable
from ledger.store import bulk, tables
from ledger.store.address import locate
from ledger.store.batches import Batches
from ledger.store.database import Database
from ledger.store.mapper import EntryMapper, Record
from ledger.store.mentions import Mention, Samples
from ledger.store.recorder import ChainRecorder

Records = Iterable[tuple[Source, Record]]
_CHUNK = 2500
_DB = Option("db")


class Contents(NamedTuple):
    """A ledger's events, and the rows of the tables beside its log. An exported log has none."""

    records: Records
    beside: Mapping[Table, Sequence[Any]] = {}


def restore(database: Database, contents: Contents) -> Record:
    """A ledger that has only what `init` posted, and tokens, is empty. Gives the last record."""
    path = database.address.path
    if path is None or os.path.lexists(path):
        return _fill(database, contents)
    with built_beside(path, database.address.label, contents) as (draft, last):
        _put_in_place(draft, path)
    return last


@contextmanager
def built_beside(path: Path, label: str, contents: Contents) -> Iterator[tuple[Path, Record]]:
    """A new SQLite ledger, whole, under the name NAME.partial-PID, for the caller to put in place.

    What a killed run left under such a name goes with the next run.
    """
    _remove_drafts(path)
    draft = path.with_name(f"{path.name}.partial-{os.getpid()}")
    try:
        with closing(Database(locate(draft)._replace(label=label))) as building:
            last = _fill(building, contents)
        yield draft, last
    finally:
        _remove_drafts(path)


def _remove_drafts(path: Path) -> None:
    """This process's own, and those of a process that is gone."""
    import psutil

    prefix = f"{path.name}.partial-"
    for draft in path.parent.glob(f"{escape(prefix)}*"):
        with suppress(OSError, ValueError):
            owner = int(draft.name.removeprefix(prefix).partition("-")[0])
            if owner == os.getpid() or not psutil.pid_exists(owner):
                draft.unlink()


def _put_in_place(draft: Path, path: Path) -> None:
    """Never over a ledger that someone has started meanwhile, nor beside a lost one's journal."""
    if os.path.lexists(leftover := f"{path}-wal"):
        raise LedgerError(
            f"{leftover} belongs to another ledger. Move it, or choose a new " + _DB + "."
        )
    try:
        os.link(draft, path)
    except OSError:
        if os.path.lexists(path):
            raise
        # Some shared drives have no links.
        draft.rename(path)


def _fill(database: Database, contents: Contents) -> Record:
    # Asked before the write lock too, because taking that alters a file that is no ledger.
    database.holds_ledger()
    with database.writing() as connection:
        if database.holds_ledger(connection):
            if not _is_empty(database):
                raise LedgerError(
                    Message(
                        "{} is not empty: events have been posted to it, and restore never "
                        "replaces those. Give {} a new file or database, or a ledger that holds "
                        "only the interest rates from {}.",
                        *(database.address.label, _DB, Run("init")),
                    )
                )
            tables.empty(connection)
        else:
            database.create_tables(connection)
        if contents.beside:
            # A session names its token by a number, which is about to be another's.
            connection.execute(tables.sessions.delete())
        for table, rows in contents.beside.items():
            connection.execute(table.delete())
            for row in rows:
                connection.execute(table.insert().values(tuple(row)))
        return _insert(connection, EntryMapper(), contents.records)


def _insert(connection: Connection, mapper: EntryMapper, records: Records) -> Record:
    rows: list[tuple[object, ...]] = []
    samples, mentions = Samples(), set[Mention]()

    def flush() -> None:
        writer.write(rows.copy())
        rows.clear()
        mentions.update(samples.take_mentions())

    def earlier(position: int) -> Record | None:
        flush()
        writer.wait()
        query = select(tables.events).where(tables.events.c.position == position)
        return next(map(Record._make, connection.execute(query)), None)

    with bulk.PageWriter(connection) as writer:
        for source, record in records:
            try:
                entry = mapper.filed(record, earlier)
            except UnreadableEvent as error:
                if is_readable(record.type, record.version):
                    raise DamagedExport(source, "The event's fields are not valid.") from None
                raise LedgerError(f"{source}: {error} Nothing was restored.") from None
            rows.append((*record[:7], entry.stream, entry.day, entry.id))
            samples.add(entry.event)
            if len(rows) == _CHUNK:
                flush()
        flush()
    bulk.insert_rows(connection, tables.mentions, sorted(mentions))
    return record


def _is_empty(database: Database) -> bool:
    recorder = ChainRecorder(database)
    batches = Batches(recorder, head := recorder.head())
    posting = batches.containing(head)
    while posting is not None and posting.action in ACCESS_ACTIONS:
        posting = batches.containing(posting.first - 2)
    return posting is not None and posting.action == INIT
