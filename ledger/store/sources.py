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
    """`texts` has the rows that differ from their events, by position, stored as events are."""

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
        connection.execute(sources.delete().where(sources.c.sha256 == file.sha256))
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
        rows = sorted(self._of_type(type_name, source_tables.c.position, source_tables.c.texts))
        return {text: at for _, texts in rows for at, text in _texts(texts).items()}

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
