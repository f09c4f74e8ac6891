"""Postings that wait for a second person, and what became of them. Every server shares these."""

import json
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Connection, func, select

from commands.access import tables
from commands.approval.dealings import Dealings
from commands.approval.errors import Decided, NoSuchPosting, TooManyWaiting
from commands.approval.proposals import Preview, Proposal
from ledger.core.names import folded
from ledger.store.database import Database
from ledger.store.tables import pending

WAITING, APPROVED, REJECTED, RETURNED = "waiting", "approved", "rejected", "returned"
MOST_WAITING = 200


class Pending(NamedTuple):
    """`position`, `events` and `effect` are those of the preview that its proposer confirmed.

    One that an earlier release proposed has no `dealings`.
    """

    number: int
    state: str
    title: str
    proposed_by: str
    proposed_at: str
    position: int
    events: str
    effect: str
    decided_by: str | None
    decided_at: str | None
    outcome: dict[str, Any]
    dealings: Dealings | None

    @property
    def is_withdrawn(self) -> bool:
        return self.state == REJECTED and self.is_of(self.decided_by or "")

    @property
    def state_in_words(self) -> str:
        return "withdrawn" if self.is_withdrawn else self.state

    def is_of(self, name: str) -> bool:
        """One person may hold several tokens, and a company sign-in too."""
        return folded(name) == folded(self.proposed_by)


_COLUMNS = [pending.c[name] for name in Pending._fields[:-1]] + [pending.c.proposal]


def add(
    connection: Connection, name: str, proposal: Proposal, seen: Preview, dealings: Dealings
) -> int:
    """A person who proposes the same again, as a program does on a retry, gets the same number."""
    rows = [*map(_pending, connection.execute(select(*_COLUMNS).where(pending.c.state == WAITING)))]
    for row in rows:
        if row.is_of(name) and row.effect == seen.effect:
            return row.number
    if len(rows) >= MOST_WAITING:
        raise TooManyWaiting(
            f"{MOST_WAITING} postings wait for approval. Decide some of them first."
        )
    number = (connection.scalar(select(func.max(pending.c.number))) or 0) + 1
    held, content = proposal.written()
    connection.execute(
        pending.insert().values(
            number=number,
            state=WAITING,
            title=proposal.title,
            proposed_by=name,
            proposed_at=tables.now(),
            position=seen.position,
            events=seen.events,
            effect=seen.effect,
            proposal=json.dumps(json.loads(held) | {"dealings": dealings}, default=str),
            content=content,
        )
    )
    return number


def waiting(database: Database) -> list[Pending]:
    return _select(database, pending.c.state == WAITING)[::-1]


def latest(database: Database, count: int) -> list[Pending]:
    """Those that were decided, newest first."""
    return _select(database, pending.c.state != WAITING, count)


def find(database: Database, number: str | int) -> Pending:
    text = str(number)
    if text.isascii() and text.isdigit() and len(text) < 10:
        for row in _select(database, pending.c.number == int(text)):
            return row
    raise NoSuchPosting("No posting has waited under that number.")


def proposal_of(database: Database, row: Pending) -> Proposal:
    query = select(pending.c.proposal, pending.c.content).where(pending.c.number == row.number)
    ((held, content),) = tables.read(database, query)
    return Proposal.read(held, content)


def decide(
    connection: Connection, row: Pending, state: str, name: str, outcome: dict[str, Any]
) -> None:
    """Only once. The files of an approved posting are dropped."""
    values = {"state": state, "decided_by": name, "decided_at": tables.now()}
    dropped = {"content": b""} if state == APPROVED else {}
    change = pending.update().where(pending.c.number == row.number, pending.c.state == WAITING)
    if not connection.execute(
        change.values(**values, **dropped, outcome=json.dumps(outcome))
    ).rowcount:
        raise Decided


def record(connection: Connection, row: Pending, outcome: dict[str, Any]) -> None:
    change = pending.update().where(pending.c.number == row.number)
    connection.execute(change.values(outcome=json.dumps(outcome)))


def _select(database: Database, condition: Any, count: int | None = None) -> list[Pending]:
    query = select(*_COLUMNS).where(condition).order_by(pending.c.number.desc()).limit(count)
    return [*map(_pending, tables.read(database, query))] if database.has_every_table else []


def _pending(row: Any) -> Pending:
    *columns, outcome, proposal = row
    kept = json.loads(proposal)
    dealings = kept.get("dealings") if isinstance(kept, dict) else None
    return Pending._make(
        [*columns, json.loads(outcome or "{}"), dealings and msgspec.convert(dealings, Dealings)]
    )
