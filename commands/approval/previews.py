"""Files and other actions that the desk has asked for, and not yet confirmed."""

import datetime as dt
import json
import secrets
from collections.abc import Mapping
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from commands.access import tables
from commands.access.tables import uploads
from commands.access.tokens import Holder
from commands.approval.errors import Decided, NoSuchPosting
from commands.approval.proposals import Proposal
from commands.catalog.values import File
from ledger.store.database import Database

LIFETIME = dt.timedelta(hours=1)
MOST_FOR_A_TOKEN = 10
_FILE, FORM = "file-", "form-"
_IS_FORM = uploads.c.id.startswith(FORM)


class Upload(NamedTuple):
    """Its bytes never change. Once it is confirmed they are dropped, and `outcome` is set."""

    id: str
    proposal: Proposal
    outcome: dict[str, Any] | None


class Kept(NamedTuple):
    """A row of the table: a preview, a file that is only read, or a form."""

    id: str
    title: str
    how: str
    content: bytes
    outcome: str | None = None


def keep(database: Database, holder: Holder, proposal: Proposal) -> str:
    return store(database, holder, Kept(secrets.token_hex(16), proposal.title, *proposal.written()))


def keep_file(database: Database, holder: Holder, file: File, form: Mapping[str, str]) -> str:
    """One that is only read, with the form that says how. Its id is never a preview's."""
    file_id = _FILE + secrets.token_hex(16)
    return store(database, holder, Kept(file_id, file.name, json.dumps(form), file.content or b""))


def store(database: Database, holder: Holder, kept: Kept, lifetime: dt.timedelta = LIFETIME) -> str:
    """In place of one with its id. Forms are counted apart, so they push no preview out."""
    alike = _IS_FORM if kept.id.startswith(FORM) else ~_IS_FORM
    own = select(uploads.c.id).where(uploads.c.token == holder.token, alike)
    oldest = own.order_by(uploads.c.expires_at.desc()).offset(MOST_FOR_A_TOKEN - 1)
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(uploads.delete().where(uploads.c.expires_at <= tables.now()))
        connection.execute(uploads.delete().where(uploads.c.id == kept.id))
        connection.execute(uploads.delete().where(uploads.c.id.in_(oldest)))
        connection.execute(
            uploads.insert().values(
                id=kept.id,
                token=holder.token,
                expires_at=tables.now(lifetime),
                filename=kept.title,
                how=kept.how,
                content=kept.content,
            )
        )
    return kept.id


def find(database: Database, holder: Holder, upload_id: str) -> Upload:
    for row in stored(database, holder, upload_id) if upload_id.isalnum() else ():
        outcome = json.loads(row.outcome) if row.outcome else None
        return Upload(row.id, Proposal.read(row.how, row.content), outcome)
    raise NoSuchPosting("That preview was discarded, or is over an hour old. Start it again.")


def find_file(database: Database, holder: Holder, file_id: str) -> tuple[File, dict[str, str]]:
    is_an_id = file_id.startswith(_FILE) and file_id.removeprefix(_FILE).isalnum()
    for row in stored(database, holder, file_id) if is_an_id else ():
        return File(row.title, row.content), json.loads(row.how)
    raise NoSuchPosting("That file was sent over an hour ago. Choose it again.")


def stored(database: Database, holder: Holder, kept_id: str) -> list[Kept]:
    """Only the token that sent it finds it."""
    own = uploads.c.token == holder.token, uploads.c.expires_at > tables.now()
    rows = tables.read(database, select(uploads).where(uploads.c.id == kept_id, *own))
    return [Kept(row.id, row.filename, row.how, row.content, row.outcome) for row in rows]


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
    _forget_its_form(connection, upload)


def record(connection: Connection, upload: Upload, outcome: dict[str, Any]) -> None:
    change = uploads.update().where(uploads.c.id == upload.id)
    connection.execute(change.values(outcome=json.dumps(outcome)))


def discard(database: Database, upload: Upload) -> None:
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(uploads.delete().where(uploads.c.id == upload.id))
        _forget_its_form(connection, upload)


def _forget_its_form(connection: Connection, upload: Upload) -> None:
    connection.execute(uploads.delete().where(_IS_FORM, uploads.c.filename == upload.id))
