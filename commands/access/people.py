"""People who sign in at the company's provider, and the grants that give them a role.

A grant is a token that has no secret: its holder proves who they are to the provider instead. So
it has a token's number, sessions and uploads, and ends as a token does.

It is bound to an issuer and a subject, the provider's lasting id for a person. An email address
can pass to somebody else, so it only finds the subject, at the first sign-in. A subject keeps one
name for good, or one person could propose under one name and approve under another.
"""

import datetime as dt
import re
from typing import Annotated, Any, NamedTuple

from sqlalchemy import select

from commands.access import tables, tokens
from commands.access.tables import grants
from commands.access.tokens import Holder, Token
from ledger.core.errors import LedgerError, nearest, quoted
from ledger.core.names import folded
from ledger.events.batch import PERSON_REVOKE
from ledger.events.fields import read_name
from ledger.posting.application import LedgerApplication
from ledger.store.database import Database
from projections.report.table import Column, Table

# Both are ASCII. Beyond it, unlike addresses can have the same lower case.
SUBJECT = re.compile(r"[ -~]{1,255}")
EMAIL = re.compile(r"[!-?A-~]{1,64}@[A-Za-z0-9.-]{1,255}")


class Identity(NamedTuple):
    """Who the provider says that somebody is. `email` is set only if it has verified that."""

    issuer: str
    subject: str
    email: str | None = None


class Grant(NamedTuple):
    id: Annotated[int, Column("#")]
    name: str
    role: str
    party: Annotated[str | None, Column(optional=True)]
    status: str
    email: Annotated[str | None, Column(optional=True)]
    subject: Annotated[str | None, Column(optional=True)]
    issuer: str
    created_at: Annotated[dt.datetime, Column("Granted (UTC)")]
    created_by: Annotated[str, Column("By")]
    expires_at: Annotated[dt.datetime | None, Column("Expires", optional=True)]
    revoked_at: Annotated[dt.datetime | None, Column("Revoked", optional=True)]


def grant(
    ledger: LedgerApplication,
    name: str,
    role: str,
    party: str | None = None,
    days: int | None = None,
    *,
    issuer: str,
    subject: str | None = None,
    email: str | None = None,
) -> Holder:
    if (subject is None) == (email is None):
        raise LedgerError("Say who it is at the provider, with either --email or --subject.")
    if email is not None and not EMAIL.fullmatch(email):
        raise LedgerError(
            f"{quoted(email)} is not a plain email address. Mend it, or use --subject."
        )
    if subject is not None and not SUBJECT.fullmatch(subject):
        raise LedgerError(f"{quoted(subject)} is no subject. One has 1 to 255 ASCII characters.")
    name, email = read_name(name), email and email.lower()
    party = tokens.party_for(ledger, role, party)
    with tables.writing(ledger.database) as connection:
        for earlier in _grants(ledger.database):
            _check_against(earlier, name, issuer, subject, email)
        known_as = {"issuer": issuer, "identity": email or subject}
        holder = tokens.add(ledger, connection, name, role, party, days, **known_as)
        connection.execute(
            grants.insert().values(token=holder.token, issuer=issuer, subject=subject, email=email)
        )
    return holder


def listed(database: Database) -> Table[Grant]:
    database.require_ledger()
    return Table(Grant, _grants(database), "People who may sign in")


def revoke(ledger: LedgerApplication, which: str) -> tuple[Grant, list[Token]]:
    """By name, number or email address. Gives the grant and that name's tokens, as they were."""
    known = listed(ledger.database)
    found = [each for each in known if str(each.id) == which] or [
        each for each in known if which.casefold() in (each.name.casefold(), each.email)
    ]
    if not found:
        hint = nearest(which, (each.name for each in known))
        raise LedgerError(
            f"There is no grant for {quoted(which)}. {hint}`gridledger person list` shows them."
        )
    active = [each for each in found if each.status == "active"]
    if len(active) > 1:
        numbers = ", ".join(str(each.id) for each in active)
        raise LedgerError(f"{quoted(which)} has the grants {numbers}. Give one number.")
    chosen = (active or found)[-1]
    held = [
        token
        for token in tokens.listed(ledger.database)
        if token.status == "active" and folded(token.holder) == folded(chosen.name)
    ]
    tokens.end(ledger, PERSON_REVOKE, chosen.id, *(token.id for token in held))
    return chosen, held


def holder_of(database: Database, identity: Identity) -> Holder | None:
    """Somebody who has no grant takes no lock, and leaves nothing in the database."""
    database.require_ledger()
    found = _grant_for(database, identity)
    if found and found.subject is None:
        with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
            # Another server may have bound it meanwhile.
            if found := _grant_for(database, identity):
                bind = grants.update().where(grants.c.token == found.id)
                connection.execute(bind.values(subject=identity.subject))
    return Holder(found.id, found.name, found.role, found.party) if found else None


def _grant_for(database: Database, identity: Identity) -> Grant | None:
    known = _grants(database, grants.c.issuer == identity.issuer)
    own = [each for each in known if each.subject == identity.subject]
    by_email = [
        each
        for each in known
        if (each.subject, each.email) == (None, identity.email)
        and all(earlier.name == each.name for earlier in own)
    ]
    return next((each for each in own + by_email if each.status == "active"), None)


def _check_against(
    earlier: Grant, name: str, issuer: str, subject: str | None, email: str | None
) -> None:
    same_name = earlier.name.casefold() == name.casefold()
    same_subject = earlier.issuer == issuer and subject is not None and earlier.subject == subject
    same_email = earlier.issuer == issuer and email is not None and earlier.email == email
    if earlier.status == "active" and (same_name or same_subject or same_email):
        raise LedgerError(
            f"{quoted(earlier.name)} has grant {earlier.id} already. To change it, first run "
            f"`gridledger person revoke {earlier.id}`. Another person needs another name."
        )
    if (same_name or same_subject) and earlier.name != name:
        raise LedgerError(
            f"Grant {earlier.id} named this person {quoted(earlier.name)}. Give that name, "
            "since the log and approvals know a person by it."
        )


def _grants(database: Database, *conditions: Any) -> list[Grant]:
    if not database.has_every_table:
        return []
    columns = tables.tokens, grants.c.issuer, grants.c.subject, grants.c.email
    query = select(*columns).where(grants.c.token == tables.tokens.c.id, *conditions)
    return [_grant(row) for row in tables.read(database, query.order_by(grants.c.token))]


def _grant(row: Any) -> Grant:
    token = tokens.described(row)._asdict()
    name = token.pop("holder")
    return Grant(name=name, email=row.email, subject=row.subject, issuer=row.issuer, **token)
