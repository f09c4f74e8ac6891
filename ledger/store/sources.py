"""The kept files, and how each of their tables was read. They stand beside the log.

A table is a sheet's rows of one type of event. Say March's upload had three payments, of which
two were posted in February. Its kept table then says that rows 2, 3 and 4 stand for the events at
positions 112, 113 and 131. April's upload is compared with that.

Erasing a file erases the words and checksums in its tables too. Their positions stay.
"""

import zlib
from array import array
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Self, cast

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection, select

from ledger.core.caching import cached_property
from ledger.events.sources import ReadFile, SourceErased
from ledger.store.database import Database
from ledger.store.entry import Entry, of_type
from ledger.store.tables import source_tables, sources, unmatched


class _Numbers(array):  # type: ignore[type-arg]
    """As a list, a million would take 40 MB."""

    def __new__(cls, packed: bytes = b"") -> Self:
        return cast("Self", super().__new__(cls, "I", packed))


class KeptRows(msgspec.Struct):
    """The first three have an item for each row. `marks` is empty if no row has any."""

    lines: _Numbers = msgspec.field(default_factory=_Numbers)
    positions: _Numbers = msgspec.field(default_factory=_Numbers)
    marks: list[str | None] = []
    # The positions whose rows were edited, and left out.
    left_out: set[int] = set()
    has_unproven_dates: bool = False


_ROWS = msgspec.msgpack.Decoder(KeptRows, dec_hook=lambda kind, packed: kind(packed))


class KeptTable(NamedTuple):
    """`texts` has, by position, what the rows say beyond their events.

    That is a row which differs from its event, stored as events are, or a bank line's words.
    """

    sha256: str
    file: str
    sheet: str
    type: str
    texts: dict[int, str]
    compressed_rows: bytes

    def rows(self) -> KeptRows:
        return _ROWS.decode(zlib.decompress(self.compressed_rows))


class Upload(NamedTuple):
    """What is kept with a batch."""

    files: list[ReadFile]
    tables: list[KeptTable]


def compressed(rows: KeptRows) -> bytes:
    return zlib.compress(msgspec.msgpack.encode(rows, enc_hook=memoryview), level=1)


def keep(connection: Connection, position: int, upload: Upload) -> None:
    """`position` is the last of their batch."""
    for file in upload.files:
        for column in (sources.c.sha256, unmatched.c.digest):
            connection.execute(column.table.delete().where(column == file.sha256))
        row = file.sha256, position, _json(file.answered), file.compressed
        connection.execute(sources.insert().values(row))
    for number, table in enumerate(upload.tables):
        values = table._asdict() | {"texts": _json(table.texts)}
        connection.execute(
            source_tables.insert().values(position=position, number=number, **values)
        )


def erase(connection: Connection, entries: Iterable[Entry]) -> None:
    """The files that any of these events says are erased."""
    for _, erased in of_type(entries, SourceErased):
        if connection.dialect.name == "sqlite":
            # Or the bytes would stay in the file's free pages.
            connection.exec_driver_sql("PRAGMA secure_delete = ON")
        for column in (sources.c.sha256, unmatched.c.digest):
            connection.execute(column.table.delete().where(column == erased.sha256))
        own = select(source_tables).where(source_tables.c.sha256 == erased.sha256)
        for position, number, *table in connection.execute(own).all():
            rows = replace(KeptTable(*table).rows(), marks=[], left_out=set())
            key = source_tables.c.position == position, source_tables.c.number == number
            bare = {"texts": _json({}), "compressed_rows": compressed(rows)}
            connection.execute(source_tables.update().where(*key).values(bare))


class Sources:
    """Those of the batches through `position`. An earlier format kept none."""

    def __init__(self, database: Database, position: int) -> None:
        self._database, self._position = database, position

    def digests(self) -> set[str]:
        return {sha256 for (sha256,) in self._rows(select(sources.c.sha256))}

    def content(self, sha256: str) -> bytes | None:
        query = select(sources.c.compressed).where(sources.c.sha256 == sha256)
        return next((zlib.decompress(content) for (content,) in self._rows(query)), None)

    def answered(self) -> dict[str, str]:
        """The latest answer to each doubted row of any kept file."""
        query = select(sources.c.answered).where(sources.c.position <= self._position)
        answers: dict[str, str] = {}
        for (text,) in self._rows_for_a_desk(query.order_by(sources.c.position)):
            answers |= msgspec.json.decode(text, type=dict[str, str])
        return answers

    def tables(self, type_name: str) -> Iterator[tuple[int, KeptTable]]:
        """Newest first, each with its batch's last position. Each is fetched as it is needed."""
        key = source_tables.c.position, source_tables.c.number
        columns = [source_tables.c[name] for name in KeptTable._fields]
        for position, number in sorted(self._of_type(type_name, *key), reverse=True):
            for row in self._rows(select(*columns).where(key[0] == position, key[1] == number)):
                yield position, KeptTable(*row)._replace(texts=_texts(row[-2]))

    def differing_rows(self, type_name: str) -> dict[str, int]:
        """The `texts` of all tables, each with the position that it stands for."""
        return {text: at for at, text in self._all_texts(type_name)}

    def texts(self, type_name: str) -> dict[int, str]:
        return dict(self._all_texts(type_name))

    def _all_texts(self, type_name: str) -> Iterator[tuple[int, str]]:
        rows = sorted(self._of_type(type_name, source_tables.c.position, source_tables.c.texts))
        return (pair for _, texts in rows for pair in _texts(texts).items())

    @cached_property
    def unfinished(self) -> dict[str, str]:
        """By digest, the names of the bank reports with credits that format 2 left unposted."""
        query = select(unmatched.c.digest, unmatched.c.proposal).order_by(unmatched.c.digest)
        database = self._database
        rows = database.rows(query) if database.format_version > 1 and database.may_post() else []
        return {digest: msgspec.json.decode(held)[1]["files"][0][0] for digest, held in rows}

    def unfinished_content(self, digest: str) -> bytes:
        query = select(unmatched.c.content).where(unmatched.c.digest == digest)
        return b"".join(content for (content,) in self._database.rows(query))

    def _of_type(self, type_name: str, *columns: Any) -> list[Any]:
        known = source_tables.c.type == type_name, source_tables.c.position <= self._position
        return self._rows_for_a_desk(select(*columns).where(*known))

    def _rows_for_a_desk(self, query: Any) -> list[Any]:
        """Whoever may only read can still try a file in a forecast, with no right to these."""
        return self._rows(query) if self._database.may_post() else []

    def _rows(self, query: Any) -> list[Any]:
        return self._database.rows(query) if self._database.is_current else []


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def _texts(text: str) -> dict[int, str]:
    return msgspec.json.decode(text, type=dict[int, str])
