"""The one row of the cache that holds the saved standing, true of the log at one position."""

from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, false

from ledger.core.errors import StoreError
from ledger.store.tables import brought_forward
from ledger.store.view import LogView
from projections.invoicing.saved_standing import SavedStanding
from projections.settlement.checkpoints import stamp, stamped


class Kept(NamedTuple):
    """`saved` is None if the row is damaged."""

    position: int
    saved: SavedStanding | None


def read(connection: Connection) -> Kept | None:
    """None if this release and this log did not make it."""
    row = connection.execute(stamped(brought_forward, brought_forward.c.state)).first()
    if row is None:
        return None
    if text := _checked(row.state):
        with suppress(msgspec.DecodeError):
            return Kept(row.position, msgspec.json.decode(text, type=SavedStanding))
    return Kept(row.position, None)


def is_whole(connection: Connection) -> bool:
    row = connection.execute(stamped(brought_forward, brought_forward.c.state)).first()
    return bool(row and _checked(row.state))


def clear(connection: Connection) -> None:
    connection.execute(brought_forward.delete())


def can_keep(log: LogView) -> bool:
    with suppress(StoreError), log.database.writing(wait_seconds=0.1) as connection:
        connection.execute(brought_forward.delete().where(false()))
        return True
    return False


def keep(log: LogView, saved: SavedStanding) -> None:
    """Store it, unless the ledger is busy or read-only, or has a later one."""
    text = msgspec.json.encode(saved)
    row = stamp(log) | {"state": f"{sha256(text).hexdigest()} {text.decode()}"}
    with suppress(StoreError), log.database.writing(wait_seconds=0.1) as connection:
        if (connection.scalar(stamped(brought_forward)) or 0) <= log.position:
            clear(connection)
            connection.execute(brought_forward.insert().values(row))


def _checked(state: object) -> bytes | None:
    """The state starts with the digest of the rest."""
    digest, _, text = str(state).encode().partition(b" ")
    return text if digest.decode() == sha256(text).hexdigest() else None
