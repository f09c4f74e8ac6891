"""A copy of the cache, and its checkpoints against a replay that uses none of them."""

from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

from sqlalchemy import Connection, select

from ledger.core.days import ALWAYS, NEVER, Day, date_of
from ledger.core.errors import CannotSettle, StoreError, counted, quoted
from ledger.core.wording import Run
from ledger.crediting.rules.settlement import Checkpoint, Settlement
from ledger.store.tables import checkpoint_basis
from ledger.store.view import LogView
from projections.audit.chain import Flaw
from projections.settlement import checkpoints
from projections.settlement.inputs import Market
from projections.settlement.settle import settle
from projections.settlement.staleness import touched_since
from projections.subledger import snapshot_store

# By upgrade and day.
Digests = dict[str, dict[Day, bytes]]
_MEND = Run("replay") + " rebuilds the cache."


class CacheCopy(NamedTuple):
    """The cache at one moment. `made_at` is the position and hash of any release's cache."""

    position: int | None
    made_at: list[tuple[int, str]]
    digests: Digests
    snapshot: snapshot_store.StoredSnapshot | None = None


def copy_cache(log: LogView) -> CacheCopy:
    """Empty where reports do without it: in an earlier format, or for want of the right to it."""
    if log.database.is_current:
        with suppress(StoreError), log.database.reading() as connection:
            return _copy(connection, log)
    return CacheCopy(None, [], {})


def _copy(connection: Connection, log: LogView) -> CacheCopy:
    rows = connection.execute(select(checkpoint_basis.c.position, checkpoint_basis.c.hash))
    made_at = [(at, digest) for at, digest in rows]
    snapshot = snapshot_store.read(connection, log)
    copy = CacheCopy(checkpoints.basis(connection, log), made_at, {}, snapshot)
    if copy.position is not None:
        for row in checkpoints.stored(connection):
            digests = copy.digests.setdefault(row.upgrade, {})
            digests[row.day] = b"unreadable"
            with suppress(ValueError, TypeError, AttributeError):
                digests[row.day] = _digest(row.checkpoint())
    return copy


def take_digests(settlement: Settlement) -> dict[Day, bytes]:
    """Of the checkpoints that it has passed, which it then no longer holds."""
    digests = {made.day: _digest(made) for made in settlement.checkpoints}
    settlement.checkpoints.clear()
    return digests


def check_checkpoints(log: LogView, copy: CacheCopy, replayed: Digests) -> Flaw | str:
    """`replayed` are of the whole log. An upgrade that they do not bear out is replayed again."""
    for position, digest in copy.made_at:
        if type(position) is not int or log.at(position).hash != digest:
            return Flaw(
                None,
                f"The cache was made from a log whose position {position} is gone or has another "
                "hash. The log was cut short or rewritten, or the cache was altered.",
            )
    if copy.position is None or not copy.digests:
        return "There is none to check."
    days = [day for digests in copy.digests.values() for day in digests]
    if not all(type(day) is int and ALWAYS <= day < NEVER for day in days):
        return Flaw(None, "A checkpoint has no real date. " + _MEND)

    def wrong_days(settlement: Settlement) -> list[Day]:
        stored = copy.digests[settlement.upgrade.name]
        # A checkpoint beyond what can be settled is one that no replay can have made.
        with suppress(CannotSettle):
            settlement.advance(max(stored))
        made = take_digests(settlement)
        return [day for day, digest in stored.items() if made.get(day) != digest]

    market = Market(log.at(copy.position), date_of(max(days)))
    since = touched_since(Market(log, date_of(max(days))), copy.position)
    wrong: dict[str, list[Day]] = {
        name: []
        for name, stored in copy.digests.items()
        if max(stored) < since.get(name, NEVER) and stored.items() <= replayed.get(name, {}).items()
    }
    doubted = (copy.digests.keys() & market.upgrades.keys()) - wrong.keys()
    wrong |= settle(market, sorted(doubted), 0, wrong_days)
    found = [(day, name) for name, every in copy.digests.items() for day in wrong.get(name, every)]
    if found:
        day, name = min(found)
        more = f", and so do {len(found) - 1:,} more" if found[1:] else ""
        which = f"The checkpoint of {quoted(name)} at {date_of(day)}"
        return Flaw(None, f"{which} differs from a full replay{more}. " + _MEND)
    return f"{counted(len(days), 'checkpoint')}, equal to a replay to position {copy.position}."


def _digest(checkpoint: Checkpoint) -> bytes:
    used = sorted((party, totals) for party, totals in checkpoint.accounts.items() if any(totals))
    stored = checkpoints.Stored.of("", Checkpoint(checkpoint.day, dict(used)))
    return sha256(stored.accounts.encode()).digest()
