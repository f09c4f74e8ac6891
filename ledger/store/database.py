"""Connections, transactions and the write lock, on SQLite and PostgreSQL."""

import datetime as dt
import os
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import lru_cache
from typing import Any, ClassVar, TypeVar
from weakref import WeakSet

from sqlalchemy import Connection, bindparam, event, func, inspect, select
from sqlalchemy.exc import SQLAlchemyError

from ledger.core.errors import NoLedger, StoreError
from ledger.core.wording import Message, Option, Run
from ledger.store import failures, postgresql, sqlite, tables
from ledger.store.address import Address

T = TypeVar("T")
LOCK_WAIT_SECONDS = 600
_VALUES_A_QUERY = 5000
_READS_OF_A_CHANGING_FILE = 20


@lru_cache(maxsize=64)
def _among(query: Any, column: Any) -> Any:
    """Building a statement takes longer than running a small one, so the common ones are kept."""
    return query.where(column.in_(bindparam("among", expanding=True)))


class _InUse(threading.local):
    connection: Connection | None = None


class Database:
    """Nothing is created on disk until `writing` is used.

    A thread never holds two connections: a read inside a transaction joins it. Otherwise, writers
    queuing for the lock could take all of a pooler's, and leave none for the one that holds it.
    """

    every: ClassVar[WeakSet["Database"]] = WeakSet()
    # In an `Overlay`, the position after which events are only tried.
    tried_after: int | None = None

    def __init__(self, address: Address) -> None:
        self.address = address
        self.is_sqlite = address.url.drivername == "sqlite"
        # As `holds_ledger` last found it.
        self.format_version = tables.FORMAT_VERSION
        self._driver_error = sqlite3.Error if self.is_sqlite else postgresql.driver_error()
        self._in_use = _InUse()
        # Held by the thread that brings the cache here up to date.
        self.updating_cache: AbstractContextManager[Any] = threading.Lock()
        self.engine = (sqlite if self.is_sqlite else postgresql).engine_for(address)
        self.every.add(self)

        @event.listens_for(self.engine, "before_cursor_execute", retval=True)
        def name_tables(_: Any, __: Any, statement: str, values: Any, *___: Any) -> tuple[str, Any]:
            short = self.is_sqlite or self.format_version == 1
            return tables.short_names(statement) if short else statement, values

    def close(self) -> None:
        self.engine.dispose()

    @property
    def is_current(self) -> bool:
        """False for an earlier format, which can be read, and is migrated before any writing."""
        return self.format_version == tables.FORMAT_VERSION

    @property
    def has_every_table(self) -> bool:
        """Format 1 made most of its tables on first use, and lacks the rest."""
        return self.format_version > 1

    @property
    def in_transaction(self) -> bool:
        return self._in_use.connection is not None

    def may_post(self) -> bool:
        if self.is_sqlite:
            return self.address.path is None or sqlite.may_write(self.address.path)
        return bool(self.rows(postgresql.MAY_POST)[0][0])

    def holds_ledger(self, connection: Connection | None = None) -> bool:
        """False for a missing file or an empty database; an error for anything else."""
        label, path = self.address.label, self.address.path
        if connection is None:
            if path is not None and not os.path.lexists(path):
                return False
            if path is not None and path.is_dir():
                raise StoreError(f"{label} is a folder, not a gridledger ledger.")
            return self.read(self.holds_ledger)
        present = inspect(connection).get_table_names()
        if tables.ledger_format.name not in present:
            if present if self.is_sqlite else set(present) & tables.metadata.tables.keys():
                raise StoreError(f"{label} is not a gridledger ledger. " + failures.CHECK_DB)
            if not self.is_sqlite:
                postgresql.refuse_a_ledger_out_of_sight(connection, label)
            return False
        version = connection.scalar(select(tables.ledger_format.c.version))
        if version not in range(1, tables.FORMAT_VERSION + 1):
            raise StoreError(
                f"{label} has format version {version}, and this release reads up to "
                f"version {tables.FORMAT_VERSION}. Install a newer gridledger."
            )
        self.format_version = version
        return True

    def require_ledger(self) -> None:
        if not self.holds_ledger():
            raise NoLedger(
                Message(
                    "There is no ledger at {}. Check {} and GRIDLEDGER_DB, or start one with {}.",
                    *(self.address.label, Option("db"), Run("init")),
                )
            )

    def create_tables(self, connection: Connection) -> None:
        if not self.is_sqlite:
            postgresql.require_unicode(connection, self.address.label)
        tables.create(connection)

    def migrate(self, wait_seconds: float = LOCK_WAIT_SECONDS) -> int:
        """Bring the ledger to the present format in one transaction. Gives the format it had."""
        from ledger.store.migrations import upgrade

        self.require_ledger()
        if self.is_current:
            return self.format_version
        found = self.format_version
        try:
            with self._locked(wait_seconds) as connection:
                self.holds_ledger(connection)
                # A migration names each table as it stands.
                found, self.format_version = self.format_version, tables.FORMAT_VERSION
                upgrade(connection, found)
        except StoreError as error:
            self.format_version = found
            raise StoreError(
                Message(
                    "{} has format {}, and could not be migrated. It is as it was, and gives "
                    "every report. Its owner can run {}.\n{}",
                    *(self.address.label, found, Run("migrate"), error),
                )
            ) from None
        return found

    @contextmanager
    def reading(self, *, snapshot: bool = True) -> Iterator[Connection]:
        """A connection whose queries all see one moment. A single query needs no `snapshot`."""
        with self._explained(writing=False):
            if connection := self._in_use.connection:
                # On PostgreSQL a failed query would spoil the transaction around it.
                with (
                    connection.begin_nested() if snapshot and not self.is_sqlite else nullcontext()
                ):
                    yield connection
                return
            with self.engine.connect() as connection, self._using(connection):
                if snapshot and not self.is_sqlite:
                    connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                with sqlite.reading(connection, self.address.path, snapshot=snapshot):
                    yield connection

    @contextmanager
    def writing(self, wait_seconds: float = LOCK_WAIT_SECONDS) -> Iterator[Connection]:
        """One transaction under the ledger's only write lock. Readers go on meanwhile."""
        if not self.is_current:
            self.migrate(wait_seconds)
        with self._locked(wait_seconds) as connection:
            yield connection

    def read(self, query: Callable[[Connection], T], *, snapshot: bool = True) -> T:
        """Like `reading`, but it starts again if a read-only file changes under it."""
        for _ in range(_READS_OF_A_CHANGING_FILE):
            with suppress(failures.ChangedMeanwhile), self.reading(snapshot=snapshot) as connection:
                return query(connection)
        with self.reading(snapshot=snapshot) as connection:
            return query(connection)

    def now(self) -> dt.datetime:
        """A server's own time, so that all who post to it go by one clock."""
        if self.is_sqlite:
            return dt.datetime.now(dt.UTC)
        now: dt.datetime = self.rows(select(func.clock_timestamp()))[0][0]
        return now

    def rows(self, query: Any, parameters: Mapping[str, Any] | None = None) -> list[Any]:
        def fetch(connection: Connection) -> list[Any]:
            # The driver's own tuples: no column needs converting, and Row objects cost time.
            return list(connection.execute(query, parameters).cursor.fetchall())

        return self.read(fetch, snapshot=False)

    def rows_among(
        self,
        query: Any,
        column: Any,
        values: Iterable[str] | Iterable[int],
        parameters: Mapping[str, Any] | None = None,
    ) -> Iterator[Any]:
        """The rows whose `column` holds one of `values`, however many those are."""
        query, ordered = _among(query, column), sorted(values)
        for start in range(0, len(ordered), _VALUES_A_QUERY):
            among = ordered[start : start + _VALUES_A_QUERY]
            yield from self.rows(query, {**(parameters or {}), "among": among})

    @contextmanager
    def _locked(self, wait_seconds: float) -> Iterator[Connection]:
        lock = sqlite.lock if self.is_sqlite else postgresql.lock
        with self._explained(writing=True), self.engine.begin() as connection:
            lock(connection, max(1, int(wait_seconds * 1000)))
            with self._using(connection):
                yield connection

    @contextmanager
    def _using(self, connection: Connection) -> Iterator[None]:
        outer, self._in_use.connection = self._in_use.connection, connection
        try:
            yield
        finally:
            self._in_use.connection = outer

    @contextmanager
    def _explained(self, *, writing: bool) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, self._driver_error) as error:
            raise failures.describe(self.address, error, writing=writing) from None
