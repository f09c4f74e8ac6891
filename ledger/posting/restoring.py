"""Putting another ledger's events into an empty one, whole or not at all."""

import os
import tempfile
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, select

from ledger.core.errors import DamagedExport, LedgerError, Source, UnreadableEvent
from ledger.core.wording import Message, Option, Run
from ledger.events.batch import INIT
from ledger.events.registry import is_readable
from ledger.store import bulk, tables
from ledger.store.address import locate
from ledger.store.batches import Batches
from ledger.store.database import Database
from ledger.store.mapper import EntryMapper, Record
from ledger.store.mentions import Mention, mentions_in
from ledger.store.recorder import ChainRecorder

Records = Iterable[tuple[Source, Record]]
_CHUNK = 5000
_DB = Option("db")


def restore(database: Database, mapper: EntryMapper, records: Records) -> Record:
    """A ledger that has only what `init` posted counts as empty. Gives the last record."""
    path = database.address.path
    if path is None or os.path.lexists(path):
        return _fill(database, mapper, records)
    # A new file is built under another name, so that a failure leaves none behind.
    with tempfile.TemporaryDirectory(prefix=".restoring-", dir=path.parent) as folder:
        draft = Path(folder, path.name)
        address = locate(draft)._replace(label=database.address.label)
        with closing(Database(address)) as building:
            last = _fill(building, mapper, records)
        _put_in_place(draft, path)
    return last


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


def _fill(database: Database, mapper: EntryMapper, records: Records) -> Record:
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
            tables.create(connection)
        return _insert(connection, mapper, records)


def _insert(connection: Connection, mapper: EntryMapper, records: Records) -> Record:
    rows: list[tuple[object, ...]] = []
    mentions: set[Mention] = set()

    def flush() -> None:
        bulk.insert_rows(connection, tables.events, rows)
        rows.clear()

    def earlier(position: int) -> Record | None:
        flush()
        query = select(tables.events).where(tables.events.c.position == position)
        return next(map(Record._make, connection.execute(query)), None)

    for source, record in records:
        try:
            entry = mapper.filed(record, earlier)
        except UnreadableEvent as error:
            if is_readable(record.type, record.version):
                raise DamagedExport(source, "The event's fields are not valid.") from None
            raise LedgerError(f"{source}: {error} Nothing was restored.") from None
        rows.append((*record[:7], entry.stream, entry.day, entry.id))
        mentions |= mentions_in([entry])
        if len(rows) == _CHUNK:
            flush()
    flush()
    bulk.insert_rows(connection, tables.mentions, sorted(mentions))
    return record


def _is_empty(database: Database) -> bool:
    recorder = ChainRecorder(database)
    head = recorder.head()
    posting = Batches(recorder, head).containing(head)
    return posting is not None and posting.action == INIT
