"""The outbox, by which any number of senders mail a message once.

A message has a state for each recipient. Alder has two addresses, and the server refuses one:

    step                        ap@alder.example   cfo@alder.example
    the month is closed         waiting            waiting
    a sender claims it          being sent         being sent
    the server answers          sent               failed
    a second run                sent               being sent, and then sent

The log alone says what is sent, and what it does not name is waiting. The table has the rest. A
claim whose sender is gone may have been sent, so only a person can have it sent again.
"""

import datetime as dt
import os
import socket
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import psutil
from sqlalchemy import Connection, false, select

from commands.output.mailing import FAILED, MAYBE_SENT, SENT, Outcome
from ledger.store.chain import timestamp
from ledger.store.database import Database
from ledger.store.tables import events, outbox

WAITING, CLAIMED = "waiting", "being sent"
# Longer than a mail server and the write lock together can keep a sender waiting.
LEASE = dt.timedelta(minutes=20)
_ABANDONED = "Its sender stopped before the server's answer was recorded."


class Attempt(NamedTuple):
    """A row of the table, as it stands for a reader."""

    month: str
    outcome: Outcome
    changed_at: str


# By recipient.
Attempts = dict[str, Attempt]


def attempts_in(database: Database, invoice: str | None = None) -> dict[str, Attempts]:
    """By invoice. A ledger that is not migrated yet has none."""
    found: dict[str, Attempts] = defaultdict(dict)
    if database.is_current:
        query = select(outbox) if invoice is None else outbox.select().filter_by(invoice=invoice)
        for row in database.read(lambda connection: connection.execute(query).all()):
            outcome = Outcome(row.state, row.detail)
            if row.state == CLAIMED and _is_abandoned(row, database):
                outcome = Outcome(MAYBE_SENT, _ABANDONED)
            found[row.invoice][row.recipient] = Attempt(row.month, outcome, row.changed_at)
    return found


def states(
    addresses: Sequence[str], sent: Collection[str], attempts: Attempts
) -> dict[str, Outcome]:
    """Of each recipient. `addresses` are those now registered, and `sent` those in the log.

    An address that was registered after the message went is a recipient only if another failed,
    since it is then that one mended.
    """
    tried = {address: attempt.outcome for address, attempt in attempts.items()}
    failed = {address for address, outcome in tried.items() if outcome.state == FAILED}
    waiting = addresses if failed or not (sent or tried) else ()
    found = dict.fromkeys(waiting, Outcome(WAITING)) | dict.fromkeys(sent, Outcome(SENT))
    return found | {a: one for a, one in tried.items() if a not in failed or a in addresses}


def claim(
    database: Database, connection: Connection, month: str, invoice: str, recipients: Sequence[str]
) -> None:
    """Under the write lock. It fails for whoever could not record the message in the log."""
    connection.execute(events.insert().from_select(events.c.keys(), select(events).where(false())))
    own = outbox.c.invoice == invoice
    replaced = (outbox.c.state == FAILED) | outbox.c.recipient.in_(recipients)
    connection.execute(outbox.delete().where(own, replaced))
    row = {"invoice": invoice, "month": month, "state": CLAIMED, "detail": ""}
    row |= {
        "sender": f"{os.getpid()}@{socket.gethostname()}",
        "changed_at": timestamp(database.now()),
    }
    connection.execute(outbox.insert(), [row | {"recipient": one} for one in recipients])


def settle(connection: Connection, invoice: str, outcomes: Mapping[str, Outcome]) -> None:
    """End a claim. What was sent must go into the log in the same transaction."""
    for recipient, (state, detail) in outcomes.items():
        own = outbox.c.invoice == invoice, outbox.c.recipient == recipient
        change = (
            outbox.delete() if state == SENT else outbox.update().values(state=state, detail=detail)
        )
        connection.execute(change.where(*own))


def _is_abandoned(row: Any, database: Database) -> bool:
    """On its own machine, a sender is known to be gone at once."""
    process, _, machine = row.sender.partition("@")
    if machine == socket.gethostname() and not psutil.pid_exists(int(process)):
        return True
    return bool(row.changed_at < timestamp(database.now() - LEASE))
