"""A ledger in a SQLite file: opening it, with or without the right to write, and locking it."""

import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from sqlalchemy import Connection, Engine, create_engine
from sqlalchemy.pool import QueuePool

from ledger.store.address import Address

_OPTIONS: dict[str, Any] = {"isolation_level": None, "timeout": 60, "check_same_thread": False}
# What SQLite says when it cannot make the files that a reader of a WAL database needs.
_NO_SIDE_FILES = ("SQLITE_CANTOPEN", "SQLITE_READONLY")


class FileChanged(sqlite3.OperationalError):
    """Another program wrote to a read-only file while it was being read."""


class _Opened(sqlite3.Connection):
    read_only = False
    # For a file that is read without locks: its size and time when it was opened.
    unlocked_at: tuple[int, int] | None = None


def engine_for(address: Address) -> Engine:
    path = address.path
    if path is None:
        # A database in memory lives in its one connection, so threads take turns with that.
        one = {"poolclass": QueuePool, "pool_size": 1, "max_overflow": 0}
        return create_engine(address.url, connect_args=_OPTIONS, **one)
    return create_engine(address.url, creator=lambda: _connect(path), max_overflow=-1)


def uri_of(path: PurePath) -> str:
    """With every slash escaped, since SQLite refuses the host in the usual URI of a UNC path."""
    return "file:" + quote(os.fsencode(path), safe="")


@contextmanager
def reading(connection: Connection, path: Path | None, *, snapshot: bool) -> Iterator[None]:
    """A read-only connection is used once: a kept one would never see what others write."""
    opened = connection.connection.driver_connection
    if path is None or not isinstance(opened, _Opened):
        yield
        return
    try:
        if snapshot:
            connection.exec_driver_sql("BEGIN")
        yield
    finally:
        if opened.read_only:
            connection.invalidate()
        if opened.unlocked_at and opened.unlocked_at != _stamp(path):
            raise FileChanged("it was written to meanwhile")


def lock(connection: Connection, wait_ms: int) -> None:
    deadline = time.monotonic() + wait_ms / 1000
    driver: Any = connection.connection.driver_connection
    if getattr(driver, "read_only", False):
        connection.connection.detach()
    # Short waits in a loop, because SQLite's own wait cannot be interrupted with Ctrl-C,
    # and the switch to WAL does not wait at all.
    driver.execute(f"PRAGMA busy_timeout = {min(wait_ms, 250)}")
    try:
        while True:
            try:
                driver.execute("PRAGMA page_size = 16384")
                driver.execute("PRAGMA journal_mode = WAL").fetchall()
                driver.execute("BEGIN IMMEDIATE")
                driver.execute("PRAGMA cache_size = -16384")
                return
            except sqlite3.OperationalError as error:
                busy = error.sqlite_errorname.startswith("SQLITE_BUSY")
                if not busy or time.monotonic() >= deadline:
                    raise
                time.sleep(0.005)
    finally:
        driver.execute("PRAGMA busy_timeout = 60000")


def _connect(path: Path) -> _Opened:
    if not path.is_file():
        # Its side files take this mode too. SQLite has the better words for a failure.
        with suppress(OSError):
            path.resolve().touch(0o600, exist_ok=False)
        return _open(path, "")
    if may_write(path):
        try:
            return _open(path, "")
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith(_NO_SIDE_FILES):
                raise
    # While anyone has it open for writing, its side files are there to be shared. Otherwise
    # they cannot or must not be made, so it is read without locks and watched for a change.
    stamp = _stamp(path)
    shared = os.path.lexists(f"{path}-wal")
    try:
        opened = _open(path, "?mode=ro" if shared else "?immutable=1&mode=ro")
    except sqlite3.DatabaseError:
        if stamp != _stamp(path) or shared != os.path.lexists(f"{path}-wal"):
            raise FileChanged("it was written to meanwhile") from None
        raise
    opened.read_only, opened.unlocked_at = True, None if shared else stamp
    return opened


def _open(path: Path, query: str) -> _Opened:
    opened = sqlite3.connect(uri_of(path) + query, uri=True, factory=_Opened, **_OPTIONS)
    try:
        # The first of these reads the file, so a failure to do that shows here.
        opened.execute("PRAGMA synchronous = FULL")
        opened.execute("PRAGMA temp_store = MEMORY")
    except sqlite3.Error:
        opened.close()
        raise
    assert isinstance(opened, _Opened)
    return opened


def may_write(path: Path) -> bool:
    if not path.exists():
        return True
    if sys.platform != "win32":
        # Opening it to find out would give up this process's locks on it.
        return os.access(path.parent, os.W_OK) and os.access(path, os.W_OK)
    # There, os.access knows nothing of a share's or a folder's permissions.
    try:
        path.open("r+b").close()
    except PermissionError:
        return False
    return True


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
