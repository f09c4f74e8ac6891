"""What someone with the database's keys could do to a test's own ledger."""

import re
from contextlib import contextmanager
from hashlib import sha256
from typing import NamedTuple

from sqlalchemy import text

from ledger.store import tables
from projections.settlement import checkpoints
from tests.support.events import case_events, paid, reversal


def small_history():
    """Example 3, four payments, and the reversal of the first."""
    payments = [
        paid("1000.00", "2007-02-15", payer="A", id="PAY-1"),
        paid("2000.00", "2007-03-15", payer="B", payee="PS2"),
        paid("3000.00", "2007-04-15", payee="C"),
        paid("4000.00", "2007-05-15", payer="A"),
    ]
    return [*case_events("example-3"), *payments, reversal("PAY-1")]


class Places(NamedTuple):
    """Where the parts of `small_history` are in a log."""

    example: list[int]
    payments: list[int]
    reversal: int

    @property
    def of_2000(self):
        """The payment of 2,000.00, which most tests damage."""
        return self.payments[1]


def places_in(ledger):
    """In a ledger whose first posting began with `small_history`."""
    at = [row.position for row in ledger.log() if row.type != "InterestRateSet"]
    return Places(at[:10], at[10:14], ledger.log(type="EventReversed")[0].position)


def named(statement):
    """With the tables' full names, which SQLite's connections shorten again."""
    return re.sub(
        r"\b(events|mentions|checkpoints|checkpoint_basis)\b", r"gridledger_\1", statement
    )


def run(ledger, *statements):
    with ledger.database.writing() as connection:
        for statement in statements:
            connection.exec_driver_sql(named(statement))


def tamper(ledger, *statements, rehash=False):
    """Run statements with the triggers out of the way, and put those back afterwards."""
    with ledger.database.writing() as connection:
        if ledger.database.is_sqlite:
            query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"
            triggers = connection.exec_driver_sql(query).all()
            off, on = [f"DROP TRIGGER {name}" for name, _ in triggers], [t[1] for t in triggers]
        else:
            off, on = ([f"ALTER TABLE events {to} TRIGGER USER"] for to in ("DISABLE", "ENABLE"))
        for statement in [*off, *statements]:
            connection.exec_driver_sql(named(statement))
        if rehash:
            _rehash(connection)
        for statement in on:
            connection.exec_driver_sql(named(statement))


@contextmanager
def tampered(ledger, *statements, rehash=False):
    """Undone afterwards, because a new database for each case would be slow."""
    run(ledger, "CREATE TABLE untouched AS SELECT * FROM events")
    tamper(ledger, *statements, rehash=rehash)
    yield
    back = "DELETE FROM events", "INSERT INTO events SELECT * FROM untouched"
    tamper(ledger, *back, "DROP TABLE untouched")


def move_a_million(ledger, day, *, with_digest):
    """As a desk's role can. Gives the true balances."""
    true = ledger.balances(day)
    with ledger.database.writing() as connection:
        row = [*checkpoints.stored(connection)][-1]
        checkpoint = row.checkpoint()
        account = checkpoint.accounts["PS1"]
        checkpoint.accounts["PS1"] = account._replace(funded=account.funded + 100_000_000)
        false = checkpoints.Stored.of(row.upgrade, checkpoint)
        change = tables.checkpoints.update().filter_by(upgrade=row.upgrade, day=row.day)
        connection.execute(
            change.values(accounts=false.accounts, digest=(false if with_digest else row).digest)
        )
    return true


def _rehash(connection):
    columns, digest = "position, type, version, recorded_at, posted_by, data", "0" * 64
    for row in connection.execute(
        text(f"SELECT {columns} FROM gridledger_events ORDER BY position")
    ).all():
        digest = sha256("\n".join(map(str, [digest, *row])).encode()).hexdigest()
        update = text("UPDATE gridledger_events SET hash = :hash WHERE position = :at")
        connection.execute(update, {"hash": digest, "at": row[0]})
