"""The cache: each upgrade's accounts at each quarter's close. It can be emptied at any time.

All its rows are true of the log at one position. A reader at another position asks what lies
between the two, and trusts only the checkpoints from before the days that those events touch.
So posting never has to touch the cache, and `--known-at` can use it too.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Column, Connection, Table, bindparam, select

from ledger import subjects
from ledger.core.days import NEVER, Day
from ledger.core.errors import StoreError
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.settlement import Checkpoint
from ledger.store import bulk
from ledger.store.database import Database
from ledger.store.tables import checkpoint_basis, checkpoints
from ledger.store.view import LogView
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched_since


class Stored(NamedTuple):
    """The digest shows a row that was damaged, or edited by hand."""

    upgrade: str
    day: Day
    accounts: str
    digest: str | None

    @classmethod
    def of(cls, upgrade: str, checkpoint: Checkpoint) -> "Stored":
        text = msgspec.json.encode(checkpoint.accounts, order="sorted").decode()
        return cls(upgrade, checkpoint.day, text, _digest(upgrade, checkpoint.day, text))

    def checkpoint(self) -> Checkpoint:
        if self.digest != _digest(self.upgrade, self.day, self.accounts):
            raise ValueError("The checkpoint is damaged.")
        accounts = msgspec.json.decode(self.accounts).items()
        return Checkpoint(self.day, {party: Totals._make(totals) for party, totals in accounts})


def _digest(upgrade: str, day: Day, accounts: str) -> str:
    return sha256(f"{upgrade} {day} {accounts}".encode()).hexdigest()[:32]


class Cache:
    """The cache as one report sees it."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._log = market.log
        self._position: int | None = None
        self._stale: Mapping[str, Day] = {}

    @property
    def _database(self) -> Database | None:
        """It is not held, since a job that is sent to a worker may take this object along."""
        return cache_of(self._log)

    def latest(self, upgrades: Sequence[str], day: Day) -> dict[str, Checkpoint]:
        """Each upgrade's last sound checkpoint on or before `day`."""
        found: dict[str, Checkpoint] = {}
        if self._database is None:
            return found
        query = select(checkpoints).where(checkpoints.c.upgrade == bindparam("name"))
        query = query.where(checkpoints.c.day <= bindparam("last"))
        query = query.order_by(checkpoints.c.day.desc()).limit(1)
        # A role that may not read the cache does without it.
        with suppress(StoreError), self._database.reading() as connection:
            self._position = basis(connection, self._log)
            if self._position is None:
                return found
            self._stale = touched_since(self._market, self._position)
            for name in upgrades:
                last = min(day, self._log.through, self._stale.get(name, NEVER) - 1)
                if row := connection.execute(query, {"name": name, "last": last}).first():
                    # A damaged checkpoint is passed over, and `verify` reports it.
                    with suppress(ValueError, TypeError, AttributeError):
                        found[name] = Stored(*row).checkpoint()
        return found

    def every(self, upgrades: Sequence[str], stop: Day) -> Iterator[tuple[str, list[Checkpoint]]]:
        """Each upgrade's sound checkpoints before `stop`, unless one of them is damaged."""
        if not upgrades or self._database is None:
            return
        with suppress(StoreError), self._database.reading() as connection:
            if (position := basis(connection, self._log)) is None:
                return
            stale = touched_since(self._market, position)
            for name in upgrades:
                sound = checkpoints.c.day < min(stop, stale.get(name, NEVER))
                query = select(checkpoints).where(checkpoints.c.upgrade == name, sound)
                try:
                    found = [Stored(*row).checkpoint() for row in connection.execute(query).all()]
                except (ValueError, TypeError, AttributeError):
                    continue
                yield name, found

    def rows_of(self, upgrade: str, passed: Sequence[Checkpoint]) -> list[Stored]:
        """For `keep`. There are none where the view stores nothing."""
        is_kept = self._log.cache == "use" and self._database is not None
        return [Stored.of(upgrade, checkpoint) for checkpoint in passed] if is_kept else []

    def keep(self, rows: Sequence[Stored]) -> None:
        """Store new checkpoints, unless the ledger is busy or read-only: a report never waits."""
        log = self._log
        if log.cache != "use" or self._database is None:
            return
        if log.pending or log.position < (self._position or 0):
            return
        if not rows and self._position in (None, log.position):
            return
        with suppress(StoreError), self._database.writing(wait_seconds=0.1) as connection:
            current = basis(connection, log)
            if current is None:
                connection.execute(checkpoints.delete())
            elif current == self._position:
                self._drop_stale(connection)
            elif current != log.position:
                return
            connection.execute(checkpoint_basis.delete())
            connection.execute(checkpoint_basis.insert().values(stamp(log)))
            bulk.insert_absent(connection, checkpoints, rows)

    def _drop_stale(self, connection: Connection) -> None:
        if self._stale:
            stale = (
                checkpoints.c.upgrade == bindparam("name"),
                checkpoints.c.day >= bindparam("first"),
            )
            rows = [{"name": name, "first": day} for name, day in self._stale.items()]
            connection.execute(checkpoints.delete().where(*stale), rows)


def basis(connection: Connection, log: LogView) -> int | None:
    """The position that the cache is true of. None if this release and log did not make it."""
    row = stamped(connection, log, checkpoint_basis)
    return None if row is None else int(row.position)


def stamp(log: LogView) -> dict[str, object]:
    """The columns that say what a row of the cache is true of."""
    return {"release": rules_version(), "position": log.position, "hash": log.hash}


def stamped(connection: Connection, log: LogView, table: Table, *more: Column[Any]) -> Any:
    """A row's position, and `more` of it, if this release and this log made it. Else None."""
    query = select(table.c.position, table.c.hash, *more).where(table.c.release == rules_version())
    row = connection.execute(query).first()
    return (
        row if row and type(row.position) is int and log.at(row.position).hash == row.hash else None
    )


def check_readable(log: LogView) -> None:
    """Stop at an event of unknown type. Those up to the cache's position were seen before."""
    seen = None
    if database := cache_of(log):
        with suppress(StoreError), database.reading() as connection:
            seen = basis(connection, log)
    bulk.check_readable(log, seen or 0)


def stored(connection: Connection) -> Iterator[Stored]:
    """Every checkpoint. Call `basis` on the same connection first."""
    query = select(checkpoints).order_by(checkpoints.c.upgrade, checkpoints.c.day)
    return (Stored(*row) for row in connection.execute(query))


def clear(connection: Connection) -> None:
    for table in (checkpoint_basis, checkpoints):
        connection.execute(table.delete())


def cache_of(log: LogView) -> Database | None:
    """A report never migrates a ledger, so one of an earlier format goes without."""
    return log.store.cache_database if log.cache != "off" and log.database.is_current else None


@cache
def rules_version() -> str:
    """A digest of the code behind the cache, so that no change to a rule can keep an old one."""
    digest = sha256()
    for folder in (Path(subjects.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()[:32]
