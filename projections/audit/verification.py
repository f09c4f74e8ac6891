"""Every check that `verify` makes, on the ledger as it stood at one moment."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Annotated, NamedTuple

from sqlalchemy import Connection, func, select, text

from ledger.core.days import ALWAYS
from ledger.core.errors import LedgerError, counted, quoted
from ledger.core.wording import Message, Run
from ledger.interest.aggregates import rates_in
from ledger.store import tables
from ledger.store.database import Database
from ledger.store.mentions import Mention
from ledger.store.recorder import head_of
from ledger.store.view import LogView, Store
from projections.audit.books import ReplayedBooks, check_books, replay_books
from projections.audit.cache_check import CacheCopy, check_checkpoints, copy_cache
from projections.audit.cash_book import CashBook
from projections.audit.chain import Flaw
from projections.audit.index import lacking, stored_mentions
from projections.audit.invoice_check import check_invoices
from projections.audit.recovery_check import check_recovery
from projections.audit.walk import Walk, walk
from projections.report.table import Column, Prose, Table
from projections.settlement.parallel import meanwhile
from projections.subledger import snapshot_store

FAILED = "FAILED"
_SQLITE_TRIGGERS = text("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
# 58 is BEFORE (2), DELETE (8), UPDATE (16) and TRUNCATE (32), once for each statement.
_POSTGRESQL_TRIGGERS = text(
    "SELECT prosrc FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid "
    "WHERE tgrelid = 'gridledger_events'::regclass AND tgenabled IN ('O', 'A') "
    "AND tgtype = 58 AND tgqual IS NULL AND tgattr::text = ''"
)


class Check(NamedTuple):
    """`result` is "ok", "FAILED" or "not run". The row "head" gives the last position and hash."""

    check: str
    result: str
    position: Annotated[int | None, Column("Event", optional=True)]
    detail: Prose


class Anchor(NamedTuple):
    position: int
    hash: str


def read_anchors(written: str) -> list[Anchor]:
    """Each POSITION:HASH in a text, and each footer's "Log position 120, hash HASH"."""
    found = re.findall(r"(\d[\d,]{0,22})(?::|,\s+hash\s+)(\w*)", written.lower(), re.ASCII)
    hashes = re.findall(r"\b[0-9a-f]{64}\b", written.lower(), re.ASCII)
    if not found or [digest for _, digest in found] != hashes:
        raise LedgerError(
            Message(
                "{} is not an anchor. Write POSITION:HASH, with all 64 characters of the hash, "
                "as an earlier {} gave them, or paste a statement's footer.",
                quoted(written),
                Run("verify"),
            )
        )
    return [Anchor(int(position.replace(",", "")[:18]), digest) for position, digest in found]


def passed(checks: Sequence[Check]) -> bool:
    return all(check.result == "ok" for check in checks)


def verify(ledger: Store, anchors: Sequence[Anchor] = ()) -> Table[Check]:
    """Reads only. Others may post meanwhile: their events are left for the next run."""
    database = ledger.database
    database.require_ledger()
    with database.reading() as connection:
        log, lowest, index = _as_stored(ledger, connection)
        cache, protection = copy_cache(log), _check_protection(database, connection)
    walked = _walk(log, lowest)
    found = _walk_results(log, walked)
    whole = all(isinstance(result, str) for result in found.values())
    found["index"] = _check_index(log, index, walked.mentions) if whole else None
    # A replay finds services through the index, so it means nothing if that is wrong.
    sound = isinstance(found["index"], str)
    found["cache"], found["books"] = _check_figures(log, walked, cache) if sound else (None, None)
    found["protection"] = protection
    rows = [*(_row(name, result) for name, result in found.items()), *_anchored(log, anchors)]
    if passed(rows):
        rows.append(Check("head", "ok", log.position, log.hash))
    return Table(Check, rows, f"Verification of {database.address.label}")


def require_sound_log(ledger: Store) -> None:
    """A replay finds events by their stream, their day and the index, and no hash covers those."""
    with ledger.database.reading() as connection:
        log, lowest, index = _as_stored(ledger, connection)
    walked = _walk(log, lowest)
    flaw = walked.chain or walked.misfiled or _check_index(log, index, walked.mentions)
    if isinstance(flaw, Flaw):
        told = "The ledger is damaged, so its figures cannot be trusted. {} {} checks all of it."
        raise LedgerError(Message(told, flaw.detail, Run("verify")))


def _as_stored(ledger: Store, connection: Connection) -> tuple[LogView, int | None, set[Mention]]:
    """The log, its lowest position and its index, at one moment."""
    log = LogView(ledger, head_of(connection), cache="off")
    lowest = connection.scalar(select(func.min(tables.events.c.position)))
    return log, lowest, stored_mentions(connection)


def _check_figures(log: LogView, walked: Walk, copy: CacheCopy) -> tuple[Flaw | str, Flaw | str]:
    """The cache, and the books. The replay and the snapshot's check each use every core."""
    check_the_rest = partial(_check_all_but_snapshot, log, walked, replay_books(log, walked), copy)
    if (snapshot := copy.snapshot) is None:
        return check_the_rest()
    with meanwhile(log, check_the_rest) as result:
        is_sound, told = snapshot_store.check(log, snapshot)
        cache, books = result() if is_sound else check_the_rest(snapshot_is_sound=False)
    if isinstance(cache, Flaw):
        return cache, books
    told = f"{cache} {told}" if copy.digests and is_sound else told
    return told if is_sound else Flaw(None, told), books


def _check_all_but_snapshot(
    log: LogView,
    walked: Walk,
    settled: ReplayedBooks,
    copy: CacheCopy,
    *,
    snapshot_is_sound: bool = True,
) -> tuple[Flaw | str, Flaw | str]:
    """The cash is checked in the reports as their readers get them, if the cache is sound."""
    cash_book = CashBook(log)
    books, replayed, facts = check_books(log, walked, settled, cash_book)
    cache = check_checkpoints(log, copy, replayed)
    if isinstance(books, Flaw):
        return cache, books
    as_read = log.with_cache("read") if snapshot_is_sound and isinstance(cache, str) else log
    invoices = check_invoices(as_read, cash_book, facts)
    if isinstance(invoices, Flaw):
        return cache, invoices
    recovery = check_recovery(log)
    return cache, recovery if isinstance(recovery, Flaw) else books + invoices + recovery


def _row(name: str, result: Flaw | str | None) -> Check:
    if result is None:
        return Check(name, "not run", None, "It depends on a check that failed.")
    return (
        Check(name, FAILED, *result)
        if isinstance(result, Flaw)
        else Check(name, "ok", None, result)
    )


def _walk(log: LogView, lowest: int | None) -> Walk:
    if lowest is None or lowest < 1:
        problem = "Every event was removed." if lowest is None else "An event was put in before 1."
        return Walk(ALWAYS, Flaw(1 if lowest is None else lowest, problem))
    rated = ALWAYS
    # A damaged rate is for the walk to name.
    with suppress(Exception):
        rated = rates_in(log).last_day
    return walk(log, rated)


def _walk_results(log: LogView, found: Walk) -> dict[str, Flaw | str | None]:
    if found.chain:
        return {"chain": found.chain, "times": found.times, "events": found.misfiled}
    put_right = ", but where a wrong clock was put right" if log.batches.clock_resets() else ""
    return {
        "chain": f"{counted(log.position, 'event')}, with no gap. Each matches its hash.",
        "times": found.times or f"Recorded times never fall{put_right}.",
        "events": found.misfiled
        or "Each can be read, and is filed under its own stream, day and id.",
    }


def _check_index(log: LogView, stored: set[Mention], wanted: set[Mention]) -> Flaw | str:
    missing = lacking(log, wanted, stored)
    for problem, rows in (("lacks", missing), ("has, beyond the log,", stored - wanted)):
        if rows:
            kind, name, *_ = min(rows, key=str)
            which = f"{counted(len(rows), 'row')}, such as one for {kind} {quoted(name)}"
            return Flaw(None, f"The index {problem} {which}. " + Run("replay") + " rebuilds it.")
    return "The index of names is the one that the log gives."


def _check_protection(database: Database, connection: Connection) -> Flaw | str:
    if database.is_sqlite:
        intact = set(tables.APPEND_ONLY["sqlite"]) <= set(connection.scalars(_SQLITE_TRIGGERS))
    else:
        bodies = connection.scalars(_POSTGRESQL_TRIGGERS)
        intact = any(re.fullmatch(r"\s*BEGIN RAISE EXCEPTION '[^']*'; END\s*", b) for b in bodies)
    if intact:
        return "The database refuses to change or delete an event."
    return Flaw(
        None,
        "A trigger that refuses changes to events was dropped, altered or switched off. "
        "Find out why, then export the log and restore it into a new ledger.",
    )


def _anchored(log: LogView, anchors: Sequence[Anchor]) -> Iterator[Check]:
    for position, digest in anchors:
        result, detail = FAILED, f"The log ends at {log.position}: it was cut short."
        if position <= log.position and log.at(position).hash == digest:
            result, detail = "ok", "The log has this hash at this position."
        elif position <= log.position:
            detail = (
                f"The log has another hash at position {position}. It was rewritten there or "
                "earlier, or the anchor is of another ledger."
            )
        yield Check("anchor", result, position, detail)
