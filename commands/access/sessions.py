"""Browser sessions. The cookie holds a secret of its own, never the token."""

import datetime as dt
import secrets

from sqlalchemy import select

from commands.access import tables
from commands.access.tables import sessions
from commands.access.tokens import Holder, holder_where
from ledger.store.database import Database

LIFETIME = dt.timedelta(hours=12)
MOST_FOR_A_TOKEN = 20


def start(database: Database, holder: Holder) -> str:
    secret = secrets.token_hex(32)
    own = select(sessions.c.digest).where(sessions.c.token == holder.token)
    oldest = own.order_by(sessions.c.expires_at.desc()).offset(MOST_FOR_A_TOKEN - 1)
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        for table in (sessions, tables.uploads):
            connection.execute(table.delete().where(table.c.expires_at <= tables.now()))
        connection.execute(sessions.delete().where(sessions.c.digest.in_(oldest)))
        connection.execute(
            sessions.insert().values(
                digest=tables.digest(secret), token=holder.token, expires_at=tables.now(LIFETIME)
            )
        )
    return secret


def end(database: Database, secret: str) -> None:
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(sessions.delete().where(sessions.c.digest == tables.digest(secret)))


def holder_of(database: Database, secret: str) -> Holder | None:
    """The token is checked each time, so a session ends when its token does."""
    live = sessions.c.digest == tables.digest(secret), sessions.c.expires_at > tables.now()
    return holder_where(database, tables.tokens.c.id.in_(select(sessions.c.token).where(*live)))


def form_key(secret: str) -> str:
    """What a form must send back. Another site cannot read the cookie, so cannot work it out."""
    return tables.digest(f"form:{secret}")
