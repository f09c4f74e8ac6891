"""The eventsourcing application: it checks a draft, and appends the batch that results."""

import copy
import datetime as dt
from collections.abc import Callable, Iterable
from pkgutil import resolve_name
from typing import Any, NamedTuple, NoReturn, Self

from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment, EnvType
from sqlalchemy import Connection

from ledger.core.caching import cached_property
from ledger.core.errors import LedgerError, Refused, Source
from ledger.events.base import Event
from ledger.events.batch import INIT, BatchPosted
from ledger.events.draft import MAX_FAULTS, Draft
from ledger.posting.amending import amend
from ledger.posting.batch import Batch
from ledger.posting.changes import Changes, RowDifference, Skipped
from ledger.posting.clock import clock_doubt
from ledger.posting.judging import judge
from ledger.posting.keeping import tell_of_changes, upload_of
from ledger.posting.record import record_of
from ledger.posting.request import Request
from ledger.posting.reversals import add_reversals
from ledger.posting.sorting import drop_repeats
from ledger.posting.spelling import notice_new_names, respell
from ledger.posting.verdict import Verdict
from ledger.store import bulk, sources, tables
from ledger.store.address import IN_MEMORY, Address
from ledger.store.aggregate import StreamRepository
from ledger.store.database import Database
from ledger.store.entry import Entry
from ledger.store.known_at import position_at
from ledger.store.mapper import POST_INSTEAD, EntryMapper
from ledger.store.recorder import ChainRecorder, head_of
from ledger.store.sources import Upload
from ledger.store.view import LogView
from ledger.subjects import OUTSIDE_PAYERS, parts


class Checked(NamedTuple):
    """A batch that may be appended to the log, so long as its head is still `after`.

    With no `entries` it has no `record`, and nothing is appended.
    """

    after: int
    record: Entry | None
    entries: list[Entry]
    skipped: list[Skipped]
    notes: list[str]
    warnings: list[str]
    differences: list[RowDifference]
    upload: Upload


# Called under the write lock, just before a batch is appended. If it raises, nothing is.
Guard = Callable[[Connection, Checked], None]


class LedgerApplication(Application[str]):
    """`repository` gives any stream's state, and `notification_log` every event in order."""

    log_section_size = 5000
    recorder: ChainRecorder
    mapper: EntryMapper

    def __init__(self, database: Database, posted_by: str) -> None:
        if hasattr(self, "lead"):
            raise LedgerError(
                "A ledger cannot lead a System, whose followers cannot read its events. Follow it "
                "with a Projection and a ProjectionRunner."
            )
        self.database = database
        self.posted_by = posted_by
        super().__init__()

    @cached_property
    def cache_database(self) -> Database | None:
        """Where the cache is. Whoever may only read does not rest on what a desk can write."""
        return self.database if self.database.may_post() else None

    def with_own_cache(self, address: Address = IN_MEMORY) -> Self:
        """The same ledger, for a reader who trusts only a new cache of its own."""
        reader = copy.copy(self)
        reader.cache_database = own = Database(address)
        with own.writing() as connection:
            tables.metadata.create_all(connection, tables.CACHE, checkfirst=False)
        return reader

    def check(self, draft: Draft, log: LogView, request: Request) -> Checked:
        """Raise Refused with every fault and doubt, or give the batch. Nothing is posted."""
        if draft.too_many_faults or draft.misread:
            raise Refused(draft.faults[:MAX_FAULTS])
        draft, mentioned = respell(resolve_name(OUTSIDE_PAYERS)(draft, log), log)
        changes = drop_repeats(draft, log, request)
        amend(changes, draft, log, request)
        add_reversals(changes, log)
        tell_of_changes(changes, log)

        entries = changes.entries()
        batch = Batch(log, entries, changes.reversals, frozenset(draft.faulty_names))
        judge(batch)
        notice_new_names(batch, mentioned)
        clock = clock_doubt(log) if entries else None

        verdict = Verdict.of(draft, changes, batch, clock, request.answers)
        if verdict.left_out:
            return self.check(draft.without(verdict.left_out), log, request)
        if verdict.faults:
            raise Refused(verdict.faults[:MAX_FAULTS])
        wrong_time = clock.wrong_time if clock else None
        record = record_of(entries, request, draft, changes, wrong_time) if entries else None
        told = verdict.notes, verdict.warnings, changes.differences
        upload = upload_of(draft, changes)
        return Checked(log.position, record, entries, changes.skipped(), *told, upload)

    def append(
        self,
        checked: Checked,
        check_again: Callable[[LogView], Checked],
        posted_by: str | None = None,
        guard: Guard | None = None,
    ) -> Checked:
        """Append a batch. If the log has moved since it was checked, `check_again` at its head.

        Checking takes the longest, so it is done before the write lock, and seldom again.
        """
        with self.database.writing() as connection:
            if (head := head_of(connection)) != checked.after:
                checked = check_again(LogView(self, head, cache="read"))
            if checked.record is not None:
                if guard is not None:
                    guard(connection, checked)
                sources.keep(connection, checked.entries[-1].position, checked.upload)
                self._store(connection, checked.record, checked.entries, posted_by)
                sources.erase(connection, checked.entries)
        return checked

    def init(self) -> bool:
        """Create the ledger with the shipped interest rates. False if it is there already."""
        if self.database.holds_ledger():
            return False
        opening = (event for part in parts("ledger.{}.opening") for event in part.opening_events())
        with self.database.writing() as connection:
            if self.database.holds_ledger(connection):
                return False
            self.database.create_tables(connection)
            self.record_fact(connection, INIT, opening)
        return True

    def record_fact(self, connection: Connection, action: str, events: Iterable[Event]) -> None:
        """Append what the ledger itself has just done, in that same transaction and unchecked.

        No doubt can stop it. So a token can always be revoked, even while a clock is wrong.
        """
        entries = [Entry.of(event, Source(action)) for event in events]
        for position, entry in enumerate(entries, head_of(connection) + 2):
            entry.position = position
        if entries:
            record = record_of(entries, Request(action), Draft(), Changes())
            self._store(connection, record, entries)

    def view_at(self, known_at: int | dt.datetime | None = None, cache: str = "use") -> LogView:
        """The log at a position or a time, or else at its head."""
        self.database.require_ledger()
        return LogView(self, position_at(self.recorder, known_at), cache=cache)

    def present_or_new(self) -> LogView:
        """The log's head, or that of a ledger in memory like the one that `init` would make."""
        if self.database.holds_ledger():
            return LogView(self, self.recorder.head())
        new = LedgerApplication(Database(IN_MEMORY), self.posted_by)
        new.init()
        return new.view_at(cache="off")

    def _store(
        self, connection: Connection, record: Entry, entries: list[Entry], by: str | None = None
    ) -> None:
        assert isinstance(record.event, BatchPosted)
        resets_clock = record.event.wrong_time is not None
        now = self.database.now()
        bulk.append(connection, [record, *entries], by or self.posted_by, now, resets_clock)

    # The library's own ways to write would pass the checks by, so they refuse.

    def save(self, *objs: Any, **kwargs: Any) -> NoReturn:
        raise LedgerError(POST_INSTEAD)

    def take_snapshot(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise LedgerError(
            "A ledger keeps no snapshots of aggregates, since a reversal changes their past. "
            "`repository.get` works each out from its events."
        )

    # How the library builds an application.

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # The library would take settings such as PERSISTENCE_MODULE from the user's shell.
        return Environment(name, {})

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        # Only its event store is used, over the recorder and mapper below.
        return POPOFactory(env)

    def construct_mapper(self) -> EntryMapper:
        return EntryMapper()

    def construct_recorder(self) -> ChainRecorder:
        return ChainRecorder(self.database)

    def construct_repository(self) -> StreamRepository:
        return StreamRepository(self.events)

    def close(self) -> None:
        """Let go of the database. A ledger in memory is then gone."""
        super().close()
        self.database.close()
