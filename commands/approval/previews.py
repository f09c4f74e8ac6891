"""Files and other actions that the desk has asked for, and not yet confirmed."""

import datetime as dt
import json
import secrets
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from commands.access import tables
from commands.access.tables import uploads
from commands.access.tokens import Holder
from commands.approval.errors import Decided, NoSuchPosting
from commands.approval.proposals import Proposal
from ledger.store.database import Database

LIFETIME = dt.timedelta(hours=1)
MOST_FOR_A_TOKEN = 10


class Upload(NamedTuple):
    """Its bytes never change. Once it is confirmed they are dropped, and `outcome` is set."""

    id: str
    proposal: Proposal
    outcome: dict[str, Any] | None


def keep(database: Database, holder: Holder, proposal: Proposal) -> str:
    upload_id, (how, content) = secrets.token_hex(16), proposal.written()
    own = select(uploads.c.id).where(uploads.c.token == holder.token)
    oldest = own.order_by(uploads.c.expires_at.desc()).offset(MOST_FOR_A_TOKEN - 1)
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(uploads.delete().where(uploads.c.expires_at <= tables.now()))
        connection.execute(uploads.delete().where(uploads.c.id.in_(oldest)))
        connection.execute(
            uploads.insert().values(
                id=upload_id,
                token=holder.token,
                expires_at=tables.now(LIFETIME),
                filename=proposal.title,
                how=how,
                content=content,
            )
        )
    return upload_id


def find(database: Database, holder: Holder, upload_id: str) -> Upload:
    """Only the token that asked for it finds it."""
    own = uploads.c.token == holder.token, uploads.c.expires_at > tables.now()
    query = select(uploads).where(uploads.c.id == upload_id, *own)
    for row in tables.read(database, query) if upload_id.isalnum() else ():
        outcome = json.loads(row.outcome) if row.outcome else None
        return Upload(row.id, Proposal.read(row.how, row.content), outcome)
    raise NoSuchPosting("That preview was discarded, or is over an hour old. Start it again.")


def revise(database: Database, upload: Upload, proposal: Proposal) -> None:
    """Its files stay as they are."""
    how, _ = proposal.written()
    change = uploads.update().where(uploads.c.id == upload.id, uploads.c.outcome.is_(None))
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(change.values(how=how, expires_at=tables.now(LIFETIME)))


def claim(connection: Connection, upload: Upload, outcome: dict[str, Any]) -> None:
    """Of two clicks, only one gets it."""
    change = uploads.update().where(uploads.c.id == upload.id, uploads.c.outcome.is_(None))
    if not connection.execute(change.values(content=b"", outcome=json.dumps(outcome))).rowcount:
        raise Decided


def record(connection: Connection, upload: Upload, outcome: dict[str, Any]) -> None:
    change = uploads.update().where(uploads.c.id == upload.id)
    connection.execute(change.values(outcome=json.dumps(outcome)))


def discard(database: Database, upload: Upload) -> None:
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(uploads.delete().where(uploads.c.id == upload.id))
