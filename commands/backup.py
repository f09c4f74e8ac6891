"""Backing a ledger up, and restoring it.

A backup is a SQLite ledger like any other. It has the log and all that a desk would miss beside
it: tokens, grants, postings that wait, source files and the outbox. So making one and restoring
one are the same work, which is to fill an empty ledger from another.
"""

import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

from sqlalchemy import select, text

from commands.access import tables
from commands.output.exports.log_file import anchor_in, read_log, unbroken
from commands.output.files import is_database
from ledger.core.errors import LedgerError, Source, StoreError
from ledger.core.wording import Message, Option
from ledger.posting import restoring
from ledger.posting.application import LedgerApplication
from ledger.posting.restoring import Contents
from ledger.store.address import locate
from ledger.store.database import Database
from ledger.store.tables import BESIDE_THE_LOG
from ledger.store.view import LogView
from projections.audit.verification import Anchor

# In the file's header. It tells a backup from a restored ledger, with tokens of its own.
_MARK = int.from_bytes(b"glbk")
_CHECK_DB = Message("Check {}, or choose another file.", Option("db"))


def backup(ledger: LedgerApplication, path: Path) -> Anchor:
    """It replaces only an earlier backup of the same ledger. Gives the last position and hash."""
    target = Path(os.path.realpath(path))
    contents = _contents(ledger, ledger.database.address.label)
    try:
        _check_backups_place(ledger, target, path)
        with restoring.built_beside(target, str(path), contents) as (draft, last):
            _check_backups_place(ledger, target, path, last.position)
            with closing(sqlite3.connect(draft)) as connection:
                connection.execute(f"PRAGMA application_id = {_MARK}")
            draft.replace(target)
    except (OSError, sqlite3.Error) as error:
        raise LedgerError(
            f"{path} cannot be written: {getattr(error, 'strerror', error)}."
        ) from None
    return Anchor(last.position, last.hash)


def restore_file(ledger: LedgerApplication, name: str) -> tuple[Anchor, bool]:
    """From a backup or an exported log. Gives its end, and whether it was a backup."""
    if name == "-":
        return restore_log(ledger, sys.stdin.buffer, "standard input"), False
    try:
        is_backup, opened = is_database(name), Path(name).open("rb")  # noqa: SIM115
    except OSError as error:
        raise LedgerError(f"{name} cannot be read: {error.strerror}. Check its name.") from None
    with opened as stream:
        if is_backup:
            return restore_backup(ledger, Path(name)), True
        return restore_log(ledger, stream, name), False


def restore_backup(ledger: LedgerApplication, path: Path) -> Anchor:
    with _opened(path) as source:
        return _restore(ledger, _contents(source, str(path)), str(path))


def restore_log(ledger: LedgerApplication, file: BinaryIO, name: str) -> Anchor:
    return _restore(ledger, Contents(read_log(file, name)), name)


def check_exports_place(log: LogView, path: Path) -> None:
    if os.access(path, os.R_OK) and path.is_file():
        with path.open("rb") as file:
            if held := anchor_in(file, str(path)):
                _require_its_past(log, held, path)


def _restore(ledger: LedgerApplication, contents: Contents, name: str) -> Anchor:
    try:
        last = restoring.restore(ledger.database, contents)
    except OSError as error:
        where = f"{name} into {ledger.database.address.label}"
        raise StoreError(
            f"Cannot restore {where}: {error.strerror}. Nothing was restored."
        ) from None
    return Anchor(last.position, last.hash)


def _contents(ledger: LedgerApplication, name: str) -> Contents:
    """As of one moment. The log never changes below its head, so it can be read afterwards."""
    database = ledger.database
    database.require_ledger()
    with database.reading():
        log = ledger.view_at()
        beside = {
            table: tables.read(database, select(table)) if since <= database.format_version else []
            for table, since in BESIDE_THE_LOG.items()
        }
    records = ((Source(f"{name}, position {one.position}"), one) for one in unbroken(log))
    return Contents(records, beside)


def _check_backups_place(
    ledger: LedgerApplication, target: Path, path: Path, position: int | None = None
) -> None:
    if not target.exists():
        return
    own = ledger.database.address.path
    if (own and target.samefile(own)) or os.path.lexists(f"{target}-wal"):
        raise LedgerError(f"{path} is a ledger that is in use. Choose another file.")
    if target.is_file() and not target.stat().st_size:
        return
    if not is_database(str(target)):
        raise LedgerError(f"{path} is no backup, and is left as it was. Choose another file.")
    with _opened(path) as earlier:
        held = earlier.view_at()
        _require_its_past(ledger.view_at(position), Anchor(held.position, held.hash), path)
        if earlier.database.rows(text("PRAGMA application_id")) != [(_MARK,)]:
            raise LedgerError(f"{path} is a ledger, and no backup. Choose another file.")


def _require_its_past(log: LogView, held: Anchor, path: Path) -> None:
    """So a copy only ever gives way to one that has all of its events."""
    if held.position > log.position:
        problem = f"{path} holds {held.position:,} events, and this log has {log.position:,}."
    elif log.at(held.position).hash != held.hash:
        problem = f"{path} holds another ledger."
    else:
        return
    raise LedgerError(Message("{} It is left as it was. {}", problem, _CHECK_DB))


@contextmanager
def _opened(path: Path) -> Iterator[LedgerApplication]:
    with closing(LedgerApplication(Database(locate(path)), "a backup")) as ledger:
        yield ledger
