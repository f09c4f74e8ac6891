"""Access tokens: making, listing, revoking and checking them. Only their hashes are stored.

Each one that is made or revoked is an event in the log too, which has neither token nor hash.
"""

import datetime as dt
import secrets
from typing import Annotated, Any, NamedTuple

from sqlalchemy import Connection, func, or_, select

from commands.access import tables
from commands.access.tables import tokens
from ledger.access.events import ACCESS, AccessGranted, AccessRevoked
from ledger.core.errors import LedgerError, nearest, quoted
from ledger.events.batch import PERSON_GRANT, TOKEN_CREATE, TOKEN_REVOKE
from ledger.events.fields import read_name
from ledger.posting.application import LedgerApplication
from ledger.store.database import Database
from projections.report.names import party_named
from projections.report.table import Column, Table

DESK, AUDITOR, PARTY = ROLES = "desk", "auditor", "party"
# A person's grant has this and its number in place of a digest, so no secret can match it.
_NO_SECRET = "grant:"
_HAS_SECRET = ~tokens.c.digest.startswith(_NO_SECRET)


class Holder(NamedTuple):
    """Whose request this is. `party` is set for the role of that name alone.

    `token` is the number of a token or of a person's grant. No two have the same.
    """

    token: int
    name: str
    role: str
    party: str | None


class Token(NamedTuple):
    id: Annotated[int, Column("#")]
    holder: str
    role: str
    party: Annotated[str | None, Column(optional=True)]
    status: str
    created_at: Annotated[dt.datetime, Column("Created (UTC)")]
    created_by: Annotated[str, Column("By")]
    expires_at: Annotated[dt.datetime | None, Column("Expires", optional=True)]
    revoked_at: Annotated[dt.datetime | None, Column("Revoked", optional=True)]


def create(
    ledger: LedgerApplication,
    name: str,
    role: str,
    party: str | None = None,
    days: int | None = None,
) -> tuple[Holder, str]:
    """The new token's holder, and its secret, which cannot be had again."""
    name, party = read_name(name), party_for(ledger, role, party)
    secret = f"gl_{secrets.token_hex(32)}"
    with tables.writing(ledger.database) as connection:
        return add(ledger, connection, name, role, party, days, secret=secret), secret


def party_for(ledger: LedgerApplication, role: str, party: str | None) -> str | None:
    """The party as the ledger spells it, if the role is one that has a party."""
    if role not in ROLES or (role == PARTY) != (party is not None):
        raise LedgerError("Give --role desk, --role auditor, or --role party with --party.")
    return None if party is None else party_named(ledger.view_at(), party)


def add(
    ledger: LedgerApplication,
    connection: Connection,
    name: str,
    role: str,
    party: str | None,
    days: int | None,
    *,
    secret: str | None = None,
    issuer: str | None = None,
    identity: str | None = None,
) -> Holder:
    """A token has a `secret`, and a person's grant has an `issuer` and an `identity` there."""
    # A ledger that was restored from its log alone has no tokens, and their numbers stay taken.
    logged = map(int, ledger.view_at().stream_names(ACCESS))
    number = max([connection.scalar(select(func.max(tokens.c.id))) or 0, *logged]) + 1
    expires_at = None if days is None else tables.now(dt.timedelta(days))
    connection.execute(
        tokens.insert().values(
            id=number,
            holder=name,
            role=role,
            party=party,
            digest=tables.digest(secret) if secret else f"{_NO_SECRET}{number}",
            created_at=tables.now(),
            created_by=ledger.posted_by,
            expires_at=expires_at,
        )
    )
    granted = AccessGranted(
        number=number,
        means="token" if secret else "person",
        holder=name,
        role=role,
        party=party,
        expires=dt.date.fromisoformat(expires_at[:10]) if expires_at else None,
        issuer=issuer,
        identity=identity,
    )
    ledger.record_fact(connection, TOKEN_CREATE if secret else PERSON_GRANT, [granted])
    return Holder(number, name, role, party)


def listed(database: Database) -> Table[Token]:
    database.require_ledger()
    rows = tables.read(database, select(tokens).where(_HAS_SECRET).order_by(tokens.c.id))
    return Table(Token, map(described, rows), "Access tokens")


def revoke(ledger: LedgerApplication, which: str) -> Token:
    """By number, or by its holder's name. Returns the token as it was before."""
    token = _chosen(listed(ledger.database), which)
    end(ledger, TOKEN_REVOKE, token.id)
    return token


def end(ledger: LedgerApplication, action: str, *numbers: int) -> None:
    with tables.writing(ledger.database) as connection:
        standing = tokens.c.id.in_(numbers), tokens.c.revoked_at.is_(None)
        revoked = [
            AccessRevoked(
                number=row.id,
                means="person" if row.digest.startswith(_NO_SECRET) else "token",
                holder=row.holder,
                role=row.role,
                party=row.party,
            )
            for row in connection.execute(select(tokens).where(*standing).order_by(tokens.c.id))
        ]
        ledger.record_fact(connection, action, revoked)
        connection.execute(tokens.update().where(*standing).values(revoked_at=tables.now()))
        for table in (tables.sessions, tables.uploads):
            connection.execute(table.delete().where(table.c.token.in_(numbers)))


def holder_of(database: Database, secret: str) -> Holder | None:
    return holder_where(database, tokens.c.digest == tables.digest(secret))


def holder_where(database: Database, condition: Any) -> Holder | None:
    query = select(tokens.c.id, tokens.c.holder, tokens.c.role, tokens.c.party)
    rows = tables.read(database, query.where(condition, *_active()))
    return Holder(*rows[0]) if rows else None


def active_digests(database: Database) -> set[str]:
    return {row[0] for row in tables.read(database, select(tokens.c.digest).where(*_active()))}


def _active() -> tuple[Any, ...]:
    expires = tokens.c.expires_at
    return tokens.c.revoked_at.is_(None), or_(expires.is_(None), expires > tables.now())


def described(row: Any) -> Token:
    expired = row.expires_at is not None and row.expires_at <= tables.now()
    status = "revoked" if row.revoked_at else "expired" if expired else "active"
    created, expires, revoked = (
        text and dt.datetime.fromisoformat(text).replace(microsecond=0)
        for text in (row.created_at, row.expires_at, row.revoked_at)
    )
    return Token(
        row.id, row.holder, row.role, row.party, status, created, row.created_by, expires, revoked
    )


def _chosen(known: list[Token], which: str) -> Token:
    held = [token for token in known if token.holder == which]
    found = (
        [token for token in known if str(token.id) == which]
        or [token for token in held if token.status == "active"]
        or held[-1:]
    )
    if not found:
        hint = nearest(which, (token.holder for token in known))
        raise LedgerError(
            f"There is no token {quoted(which)}. {hint}`gridledger token list` shows them."
        )
    if len(found) > 1:
        numbers = ", ".join(str(token.id) for token in found)
        raise LedgerError(f"{quoted(which)} holds the tokens {numbers}. Give one number.")
    return found[0]
