"""The fast paths, for the million rows of a large market. Nothing here knows an event's name.

Going through the mapper and the repository costs some microseconds an event, which is more than
settling it does. So many rows go to one statement on the way in, and on the way out the database
joins their JSON for one parse. Whatever is unusual, such as an old version, takes the usual way.
"""

import datetime as dt
import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from types import GenericAlias
from typing import Any, Self

import msgspec
from sqlalchemy import (
    Connection,
    Table,
    Text,
    and_,
    bindparam,
    cast,
    false,
    func,
    not_,
    or_,
    select,
)

from ledger.core.days import ALWAYS, NEVER, Day
from ledger.core.progress import tell
from ledger.events.base import DEFINED, Event
from ledger.events.shapes import Shape
from ledger.events.stored import maker_of
from ledger.store import mapper
from ledger.store.chain import Chain
from ledger.store.entry import Entry, damaged, in_force, voided
from ledger.store.mentions import Mention, mentions_in, mentions_of, samples_in
from ledger.store.recorder import DATED, KNOWN
from ledger.store.tables import events, mentions
from ledger.store.view import LogView

# SQLite allows 32,766 values in a statement.
_ROWS_A_STATEMENT = 2500
_PAGE_KILOBYTES = 4000
_USUAL = and_(events.c.type == bindparam("type"), events.c.version == bindparam("version"))
_CHOSEN = events.c.stream == bindparam("stream"), DATED, KNOWN
_UNUSUAL = select(events).where(*_CHOSEN, not_(_USUAL))


def insert_rows(connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Insert tuples in the table's column order, by the driver's fastest route."""
    if connection.dialect.name == "sqlite":
        _insert_values(connection, table, rows)
    elif rows:
        cursor: Any = connection.connection.cursor()
        columns = ", ".join(table.columns.keys())
        with cursor.copy(f"COPY {table.name} ({columns}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def insert_absent(connection: Connection, table: Table, rows: Iterable[tuple[Any, ...]]) -> None:
    """Like `insert_rows`, but pass over rows whose key is already there."""
    _insert_values(connection, table, sorted(rows), " ON CONFLICT DO NOTHING")


def _insert_values(
    connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]], end: str = ""
) -> None:
    """Many rows to a statement, during which other threads may run.

    The rest go one to a statement, since SQLite keeps each length that it has seen in memory.
    """
    mark = "?" if connection.dialect.name == "sqlite" else "%s"
    marks = f"({', '.join([mark] * len(table.columns))})"
    for start in range(0, len(rows), _ROWS_A_STATEMENT):
        page = rows[start : start + _ROWS_A_STATEMENT]
        if len(page) < _ROWS_A_STATEMENT:
            connection.exec_driver_sql(f"INSERT INTO {table.name} VALUES {marks}{end}", [*page])
        else:
            statement = f"INSERT INTO {table.name} VALUES {', '.join([marks] * len(page))}{end}"
            connection.exec_driver_sql(statement, tuple(itertools.chain.from_iterable(page)))


class PageWriter:
    """A thread stores one page of events while the next is hashed. Leaving the block waits."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._thread = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.shutdown()
        self.wait()

    def write(self, rows: list[tuple[Any, ...]]) -> None:
        self.wait()
        self._writing = self._thread.submit(insert_rows, self._connection, events, rows)

    def wait(self) -> None:
        if self._writing is not None:
            self._writing.result()


def append(
    connection: Connection,
    entries: Sequence[Entry],
    posted_by: str,
    now: dt.datetime,
    resets_clock: bool = False,
) -> None:
    """Sign and store a batch, with no Record between. The caller holds the write lock."""
    samples = iter(samples_in(entries))
    while some := list(itertools.islice(samples, _ROWS_A_STATEMENT)):
        insert_absent(connection, mentions, mentions_of(some))
    versions, done = mapper.present_versions(), 0
    with PageWriter(connection) as writer:
        chain = Chain(connection, posted_by, writer.write, now, resets_clock)
        for page in _pages(entries):
            chain.append(
                [
                    (e.position, e.type, versions[e.type], e.text, e.stream, e.day, e.id)
                    for e in page
                ]
            )
            tell("Storing", done := done + len(page), len(entries))


def _pages(entries: Sequence[Entry]) -> Iterator[Sequence[Entry]]:
    """A close's text is long and is copied as it is stored, so a short batch goes by size."""
    if len(entries) >= _ROWS_A_STATEMENT:
        for start in range(0, len(entries), _ROWS_A_STATEMENT):
            yield entries[start : start + _ROWS_A_STATEMENT]
        return
    sizes = itertools.accumulate(len(entry.text) // 1000 for entry in entries)
    numbered = zip((size // _PAGE_KILOBYTES for size in sizes), entries, strict=True)
    for _, page in itertools.groupby(numbered, key=lambda pair: pair[0]):
        yield [entry for _, entry in page]


def shaped(entry: Entry, shape: type[Shape]) -> Shape:
    """Just the fields that `shape` has, with numbers and dates left as their stored text."""
    try:
        return msgspec.json.decode(entry.text, type=shape)
    except msgspec.DecodeError:
        raise damaged(entry.position) from None


def shapes(
    log: LogView, stream: str, event_type: type[Event], shape: type[Shape], first: Day, last: Day
) -> Iterable[tuple[Day, int, Shape]]:
    """Day, position and `shaped` of a stream's events in force, all of one type, in no order."""
    columns = "day", "position", "data"
    (days, positions, fields), others = _joined(log, stream, event_type, columns, first, last)
    if stream not in log.pending_by_stream and not in_force(others):
        with suppress(msgspec.DecodeError):
            rows = msgspec.json.decode(fields, type=GenericAlias(list, shape))
            places = msgspec.json.decode(days), msgspec.json.decode(positions)
            if len(rows) == len(places[0]):
                found, void = zip(*places, rows, strict=True), voided(others)
                return (row for row in found if row[1] not in void) if void else found
    return [(e.day, e.position, shaped(e, shape)) for e in log.streams([stream], first, last)]


def streams_with(log: LogView, streams: Collection[str], first: Day, text: str) -> set[str]:
    """At least those in which an event dated from `first` on has this in its stored JSON."""
    holding = events.c.data.contains(text, autoescape=True)
    query = select(events.c.stream).where(events.c.day >= first, KNOWN, holding)
    rows = log.database.rows_among(query, events.c.stream, streams, {"known": log.position})
    return {row[0] for row in rows} | (log.pending_by_stream.keys() & streams)


def index_rows(log: LogView, stream: str, event_type: type[Event]) -> set[Mention]:
    """What the index should hold for a stream. Only the fields `indexed_by` are read."""
    (fields,), others = _joined(log, stream, event_type, ("data",), ALWAYS, NEVER)
    try:
        distinct = set(_index_reader(event_type).decode(fields))
    except msgspec.DecodeError:
        # Reading each event names the damaged one.
        return mentions_in(log.history([stream]))
    samples = map(maker_of(event_type), map(msgspec.structs.asdict, distinct))
    return mentions_of(samples) | mentions_in(others)


def check_readable(log: LogView, after: int = 0) -> None:
    """Stop at the first event of a type or version that this release does not know."""
    commonest = (
        and_(events.c.type == known.type_name, events.c.version == known.class_version)
        for known in DEFINED
        if known.indexed_by
    )
    query = select(func.min(events.c.position), events.c.type, events.c.version)
    query = query.where(events.c.position > after, KNOWN, not_(or_(false(), *commonest)))
    grouped = query.group_by(events.c.type, events.c.version)
    for row in sorted(log.database.rows(grouped, {"known": log.position})):
        mapper.check_readable(*row)


def _joined(
    log: LogView, stream: str, usual: type[Event], columns: tuple[str, ...], first: Day, last: Day
) -> tuple[Iterator[str], list[Entry]]:
    """Each column of the usual events as a JSON list, and the stream's other events."""
    wanted = {"stream": stream, "first": first, "last": min(last, log.through)}
    wanted |= {"known": log.position, "type": usual.type_name, "version": usual.class_version}
    unusual, *joined = zip(*log.database.rows(_joining(columns), wanted), strict=True)
    rows = log.database.rows(_UNUSUAL, wanted) if any(unusual) else []
    others = [log.entry_of(mapper.Record(*row)) for row in rows]
    return (f"[{','.join(filter(None, texts))}]" for texts in joined), others


@cache
def _joining(columns: tuple[str, ...]) -> Any:
    """The stream's index alone counts all its rows, and so says whether any are unusual."""
    joined = (func.aggregate_strings(cast(events.c[c], Text), ",") for c in columns)
    every = select(func.count()).where(*_CHOSEN).correlate(None).scalar_subquery()
    return select(every - func.count(), *joined).where(*_CHOSEN, _USUAL)


@cache
def _index_reader(event_type: type[Event]) -> msgspec.json.Decoder[Any]:
    fields: Any = [
        (name, str) if event_type.model_fields[name].is_required() else (name, str | None, None)
        for name in event_type.indexed_by
    ]
    indexed = msgspec.defstruct("Indexed", fields, frozen=True, kw_only=True, gc=False)
    return msgspec.json.Decoder(GenericAlias(list, indexed))
