"""Bank reports that are kept, outside the log, until each of their credits has a party."""

import hashlib

from sqlalchemy import select

from commands.access import tables
from commands.approval.proposals import Proposal
from ledger.store.database import Database
from ledger.store.tables import unmatched


def keep(database: Database, proposal: Proposal) -> None:
    held, content = proposal.written()
    digest = hashlib.sha256(content).hexdigest()
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(unmatched.delete().where(unmatched.c.digest == digest))
        connection.execute(unmatched.insert().values(digest=digest, proposal=held, content=content))


def kept(database: Database) -> dict[str, Proposal]:
    query = select(unmatched).order_by(unmatched.c.digest)
    return {
        row.digest: Proposal.read(row.proposal, row.content)
        for row in (tables.read(database, query) if database.has_every_table else ())
    }


def drop(database: Database, digest: str) -> None:
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(unmatched.delete().where(unmatched.c.digest == digest))
