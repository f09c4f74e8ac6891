"""Reading and writing who may come in, and what awaits confirmation.

No secret is in the log or in an export. All this is kept in the ledger's database, so that several
servers can share it.
"""

import datetime as dt
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, inspect

from ledger.store.chain import timestamp
from ledger.store.database import LOCK_WAIT_SECONDS, Database
from ledger.store.tables import grants, sessions, short_names, tokens, uploads

__all__ = ["grants", "sessions", "tokens", "uploads"]

# A browser should hear "busy" rather than hang behind a long posting.
BROWSER_WAIT_SECONDS = 20


def digest(secret: str) -> str:
    """Secrets here are 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode("utf-8", "replace")).hexdigest()


def now(ahead: dt.timedelta = dt.timedelta()) -> str:
    return timestamp(dt.datetime.now(dt.UTC) + ahead)


def read(database: Database, query: Any) -> list[Any]:
    def rows(connection: Connection) -> list[Any]:
        # Another server may have migrated it since this one last looked.
        if not database.has_every_table:
            database.holds_ledger(connection)
        if not database.has_every_table and not _has_tokens_of_format_1(connection):
            return []
        return list(connection.execute(query))

    return database.read(rows)


@contextmanager
def writing(database: Database, wait_seconds: float = LOCK_WAIT_SECONDS) -> Iterator[Connection]:
    database.require_ledger()
    with database.writing(wait_seconds) as connection:
        yield connection


def _has_tokens_of_format_1(connection: Connection) -> bool:
    """It made the table on first use, so one of that name may be missing or another program's."""
    inspector, name = inspect(connection), short_names(tokens.name)
    columns = inspector.get_columns(name) if inspector.has_table(name) else []
    return [column["name"] for column in columns] == tokens.columns.keys()
