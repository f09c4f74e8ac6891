"""The log as it stood at one position. Every check and projection reads through this."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast

from eventsourcing.application import LocalNotificationLog, Repository
from sqlalchemy import Select, bindparam, func, select

from ledger.core.caching import cached_property
from ledger.core.days import ALWAYS, NEVER, Day
from ledger.core.errors import Source
from ledger.core.progress import tell, tracked
from ledger.core.streams import StreamKind, kind_of, name_of
from ledger.events.base import Event
from ledger.store import chain
from ledger.store.aggregate import Aggregate, aggregate_type
from ledger.store.batches import Batches
from ledger.store.database import Database
from ledger.store.entry import RECORD, Entry, in_force
from ledger.store.mapper import EntryMapper, Record
from ledger.store.mentions import Mention, mentions_of, samples_in
from ledger.store.recorder import KNOWN, UP_TO_KNOWN, ChainRecorder, of_kind
from ledger.store.sources import Sources
from ledger.store.tables import Position, events, mentions

A = TypeVar("A", bound=Aggregate)
P = ParamSpec("P")
T = TypeVar("T")
_IS_EVENT = events.c.type != RECORD
_RECORDS_AT_ONCE = 500
_MENTIONS = select(mentions.c.kind, mentions.c.name, mentions.c.stream)
_MATTERING = select(mentions.c.name, mentions.c.stream).where(
    mentions.c.kind == bindparam("kind"),
    mentions.c.last_day >= bindparam("first"),
    mentions.c.first_day <= bindparam("last"),
)
# The concatenation keeps SQLite from walking the whole stream index to do the grouping.
_STREAM = events.c.stream.concat("")
_CHANGES = (
    select(_STREAM, events.c.type, func.min(events.c.day))
    .where(events.c.position > bindparam("after", type_=Position), UP_TO_KNOWN, _IS_EVENT)
    .group_by(_STREAM, events.c.type)
)


class Store(Protocol):
    """The parts of the eventsourcing application that a view reads through."""

    database: Database
    recorder: ChainRecorder
    mapper: EntryMapper

    @property
    def cache_database(self) -> Database | None: ...

    @property
    def repository(self) -> Repository[str]: ...

    @property
    def notification_log(self) -> LocalNotificationLog: ...


@dataclass(frozen=True, eq=False)
class LogView:
    """Events up to `position`, and then any `pending` ones that are only being tried.

    The log never changes below its head, so a view needs no transaction of its own.
    """

    store: Store
    position: int
    pending: Sequence[Entry] = ()
    # "use", "read" (store no checkpoint) or "off".
    cache: str = "use"
    # Streams are read without the events dated after this day.
    through: Day = NEVER

    def trying(self, pending: Sequence[Entry]) -> "LogView":
        return replace(self, pending=[*self.pending, *pending])

    def trying_events(self, events: Sequence[Event], source: Source) -> "LogView":
        """For events that the ledger makes itself, and so need no check."""
        entries = [Entry.of(event, source) for event in events]
        for position, entry in enumerate(entries, self.position + len(self.pending) + 1):
            entry.position = position
        return self.trying(entries) if entries else self

    def at(self, position: int) -> "LogView":
        return replace(self, position=position, pending=())

    def as_posted(self) -> "LogView":
        """Without the events that are only tried, whether pending or in a scenario."""
        tried_after = self.database.tried_after
        return self.at(self.position if tried_after is None else min(self.position, tried_after))

    def tried(self) -> list[Entry]:
        """What `as_posted` leaves out."""
        return [*map(self.entry_of, self.events(self.as_posted().position + 1)), *self.pending]

    def with_cache(self, cache: str) -> "LogView":
        return self if cache == self.cache else _with_cache(self, cache)

    def dated_through(self, day: Day) -> "LogView":
        return replace(self, through=day, cache="off" if self.cache == "off" else "read")

    @property
    def database(self) -> Database:
        return self.store.database

    @property
    def hash(self) -> str:
        record = self.record(self.position)
        return record.hash if record else chain.GENESIS

    @cached_property
    def batches(self) -> Batches:
        return Batches(self.store.recorder, self.position, self.pending)

    @cached_property
    def sources(self) -> Sources:
        return Sources(self.database, self.as_posted().position)

    # In the order posted, from the notification log.

    def records(
        self, first: int = 1, last: int | None = None, types: Sequence[str] = ()
    ) -> Iterator[Record]:
        """Stored rows, read a section at a time."""
        log = self.store.notification_log
        last = self.position if last is None else min(last, self.position)
        while first <= last:
            section = cast("Sequence[Record]", log.select(first, log.section_size, last, types))
            yield from section
            if len(section) == log.section_size:
                tell("Reading the log", section[-1].position, last)
            first = section[-1].position + 1 if len(section) == log.section_size else last + 1

    def events(self, first: int = 1) -> Iterator[Record]:
        """Like `records`, without the records of batches."""
        return (record for record in self.records(first) if record.type != RECORD)

    def records_in(self, streams: Collection[str], first: int = 1) -> Iterator[Record]:
        """Like `records`, of some streams. No other stream is read."""
        query = select(events.c.position).where(events.c.position + 0 >= first, KNOWN)
        rows = self.database.rows_among(query, events.c.stream, streams, {"known": self.position})
        positions = sorted(position for (position,) in rows)
        for start in tracked("Reading the log", range(0, len(positions), _RECORDS_AT_ONCE)):
            yield from sorted(
                self.store.recorder.select_at(positions[start : start + _RECORDS_AT_ONCE])
            )

    def record(self, position: int) -> Record | None:
        return next(self.records(position, position), None)

    def entry_of(self, record: Record) -> Entry:
        return self.store.mapper.to_domain_event(record)

    def entry(self, position: int | None) -> Entry | None:
        record = None if position is None else self.record(position)
        return record and self.entry_of(record)

    def entries_at(self, positions: Iterable[int]) -> list[Entry]:
        """Stored events, reversed or not, oldest first."""
        known = (position for position in positions if position <= self.position)
        return self._entries(sorted(self.store.recorder.select_at(known)))

    # As state, from the repository. `last` leaves out the events dated later.

    def get(self, aggregate: type[A], name: str, last: Day = NEVER) -> A:
        """It is empty if no event is in force in its stream."""
        return self._get(aggregate, aggregate.kind.of(name), min(last, self.through))

    def aggregate(self, stream: str) -> Aggregate:
        """Like `get`, for a stream of any kind."""
        return self._get(aggregate_type(kind_of(stream)), stream, self.through)

    def get_each(self, aggregate: type[A], names: Iterable[str], last: Day = NEVER) -> dict[str, A]:
        """Like `get`, in one query. By name, without those that are empty."""
        streams = {aggregate.kind.of(name) for name in names}
        return _by_name(aggregate, self.history(streams, last=last))

    def get_all(self, aggregate: type[A], last: Day = NEVER) -> dict[str, A]:
        kind, last = aggregate.kind, min(last, self.through)
        stored = self.store.recorder.select_kind(kind, self.position, last)
        tried = filter(kind.holds, self.pending_by_stream)
        return _by_name(aggregate, self._entries(stored, tried, ALWAYS, last))

    # As events, where no stream is wanted whole.

    def streams(
        self, streams: Collection[str], first: Day = ALWAYS, last: Day = NEVER
    ) -> list[Entry]:
        """The events in force in these streams that took effect from `first` through `last`."""
        return in_force(self.history(streams, first, last))

    def history(
        self, streams: Collection[str], first: Day = ALWAYS, last: Day = NEVER
    ) -> list[Entry]:
        """Like `streams`, with reversed events and their reversals too, in no order."""
        last = min(last, self.through)
        stored = self.store.recorder.select_streams(streams, self.position, first, last)
        return self._entries(stored, self.pending_by_stream.keys() & streams, first, last)

    def with_ids(self, ids: Collection[str]) -> list[Entry]:
        """Stored events by the desk's own references, reversed or not."""
        return self._entries(self.store.recorder.select_references(ids, self.position))

    # What there is, and what names what.

    def existing(self, streams: Collection[str]) -> set[str]:
        query, known = select(events.c.stream).distinct().where(KNOWN), {"known": self.position}
        if len(streams) == 1:
            # The database would otherwise go on through all of a long stream.
            query = query.limit(1)
        return {row[0] for row in self.database.rows_among(query, events.c.stream, streams, known)}

    def stream_names(self, kind: StreamKind) -> list[str]:
        """The names, without their kind, of the stored streams of a kind."""
        query = select(events.c.stream).distinct().where(*of_kind(kind), KNOWN)
        rows = self.database.rows(query, {"known": self.position})
        return sorted({name_of(row[0]) for row in rows})

    def first_positions(self, kind: StreamKind) -> dict[str, int]:
        """Where each stored stream of a kind starts, by name."""
        query = select(events.c.stream, func.min(events.c.position)).where(*of_kind(kind), KNOWN)
        rows = self.database.rows(query.group_by(events.c.stream), {"known": self.position})
        firsts: dict[str, int] = {}
        for stream, position in sorted(rows):
            firsts.setdefault(name_of(stream), position)
        return firsts

    def more_streams_than(self, kind: StreamKind, count: int) -> bool:
        """It stops counting there."""
        query = select(events.c.stream).distinct().where(*of_kind(kind), KNOWN)
        return bool(self.database.rows(query.offset(count).limit(1), {"known": self.position}))

    def names(self, kind: str) -> set[str]:
        """Every name of a kind that the index has ever seen."""
        return _indexed_names(self, kind) | set(self._pending_mentions(kind))

    def naming(
        self, kind: str, names: Collection[str], first: Day = ALWAYS, last: Day = NEVER
    ) -> set[tuple[str, str]]:
        """Name and stream of the streams that may name any of these and matter in the period."""
        wanted, pending = {"kind": kind, "first": first, "last": last}, self._pending_mentions(kind)
        return set(self.database.rows_among(_MATTERING, mentions.c.name, names, wanted)) | {
            (name, stream)
            for name in pending.keys() & names
            for _, _, last_day, first_day, stream in pending[name]
            if last_day >= first and first_day <= last
        }

    def streams_naming(
        self, kind: str, names: Collection[str], first: Day = ALWAYS, last: Day = NEVER
    ) -> set[str]:
        return {stream for _, stream in self.naming(kind, names, first, last)}

    def named_in(self, kind: str, streams: Collection[str]) -> set[tuple[str, str]]:
        """Name and stream of everything of a kind that these streams may name."""
        rows = [*self.database.rows_among(_MENTIONS, mentions.c.stream, streams)]
        pending = self._pending_mentions(kind).values()
        rows += [(m[0], m[1], m[4]) for some in pending for m in some if m[4] in streams]
        return {(name, stream) for of, name, stream in rows if of == kind}

    def spelling_in_force(self, spellings: Collection[str]) -> str | None:
        """The one of a party's spellings that an event in force has.

        Earlier releases left an owner's name as it was typed, so an account's spelling comes first.
        """
        as_owner = None
        # Upgrades sort last and have the fewest events to read.
        for stream in sorted(self.streams_naming("party", spellings), reverse=True):
            for entry in self.streams([stream]):
                for kind, name in entry.event.mentions():
                    if kind == "party" and name in spellings:
                        if name != getattr(entry.event, "owner", None):
                            return name
                        as_owner = name
        return as_owner

    def changes_since(self, position: int) -> list[tuple[str, str, Day]]:
        """Stream, type and earliest day of what differs between `position` and this view."""
        low, high = sorted((position, self.position))
        rows = self.database.rows(_CHANGES, {"after": low, "known": high})
        return [*rows, *{(entry.stream, entry.type, entry.day) for entry in self.pending}]

    def counts_since(self, position: int) -> list[tuple[str, int, int]]:
        """Each type stored after `position`, with its count and its last position."""
        query = select(events.c.type, func.count(), func.max(events.c.position))
        query = query.where(events.c.position > position, UP_TO_KNOWN, _IS_EVENT)
        rows = self.database.rows(query.group_by(events.c.type), {"known": self.position})
        counts: dict[str, tuple[str, int, int]] = {}
        for name, count, last in rows:
            counts[name] = name, count + (counts[name][1] if name in counts else 0), last
        return sorted(counts.values())

    @cached_property
    def pending_by_stream(self) -> dict[str, list[Entry]]:
        return by_stream(self.pending)

    @cached_property
    def _pending_samples(self) -> list[Event]:
        return list(samples_in(self.pending))

    def _pending_mentions(self, kind: str) -> dict[str, list[Mention]]:
        """By name."""
        if (key := (LogView._pending_mentions, kind)) not in self.remembered:
            found: dict[str, list[Mention]] = {}
            for mention in mentions_of(self._pending_samples, kind):
                found.setdefault(mention[1], []).append(mention)
            self.remembered[key] = found
        return cast("dict[str, list[Mention]]", self.remembered[key])

    @cached_property
    def remembered(self) -> dict[Hashable, Any]:
        """What `once_a_view` has worked out."""
        return {}

    def _get(self, aggregate: type[A], stream: str, last: Day) -> A:
        def project(_: object, stored: Iterable[Any]) -> Any:
            history = [*self._placed(list(stored)), *self.pending_by_stream.get(stream, ())]
            return aggregate.of(stream, (entry for entry in history if entry.day <= last))

        found: A = self.store.repository.get(stream, version=self.position, projector_func=project)
        return found

    def _entries(
        self,
        stored: list[Record],
        tried: Iterable[str] = (),
        first: Day = ALWAYS,
        last: Day = NEVER,
    ) -> list[Entry]:
        pending = (entry for stream in tried for entry in self.pending_by_stream[stream])
        read = self._placed(list(map(self.store.mapper.to_domain_event, stored)))
        return [*read, *(entry for entry in pending if first <= entry.day <= last)]

    def _placed(self, stored: list[Entry]) -> list[Entry]:
        if stored:
            self.batches.place(stored)
        return stored


def once_a_view(
    read: Callable[Concatenate[LogView, P], T],
) -> Callable[Concatenate[LogView, P], T]:
    """For what many streams ask of the whole ledger. A view never changes, so nor does that."""

    @wraps(read)
    def answer(log: LogView, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = read, args, *kwargs.items()
        if key not in log.remembered:
            log.remembered[key] = read(log, *args, **kwargs)
        return cast("T", log.remembered[key])

    return answer


@once_a_view
def _with_cache(log: LogView, cache: str) -> LogView:
    return replace(log, cache=cache)


@once_a_view
def _indexed_names(log: LogView, kind: str) -> set[str]:
    return {name for (name,) in log.database.rows(_each_name(), {"kind": kind}) if name is not None}


@cache
def _each_name() -> Select[str]:
    """A hundred parties have a hundred thousand rows, so it jumps from each name to the next."""
    first = select(func.min(mentions.c.name).label("name"))
    first = first.where(mentions.c.kind == bindparam("kind"))
    found = first.cte(recursive=True)
    following = first.where(mentions.c.name > found.c.name).scalar_subquery()
    return select(found.union_all(select(following).where(found.c.name.is_not(None))).c.name)


def by_stream(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    grouped: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        grouped[entry.stream].append(entry)
    return dict(grouped)


def _by_name(aggregate: type[A], history: Iterable[Entry]) -> dict[str, A]:
    found = (aggregate.of(*pair) for pair in sorted(by_stream(history).items()))
    return {one.name: one for one in found if one.entries}
