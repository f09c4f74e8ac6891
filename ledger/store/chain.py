"""The SHA-256 chain. Each hash covers its event and the hash before it."""

import datetime as dt
from collections.abc import Callable, Iterable
from hashlib import sha256
from typing import Any

from sqlalchemy import Connection, select

from ledger.store.tables import events

GENESIS = "0" * 64
# Position, type, version, data, stream, day and id.
Unsigned = tuple[int, str, int, str, str, int, str | None]


def link(
    previous: str,
    position: int,
    type_name: str,
    version: int,
    data: str,
    recorded_at: str,
    posted_by: str,
) -> str:
    """Hash seven lines of UTF-8 joined by line feeds. None of them can hold a line feed."""
    lines = f"{previous}\n{position}\n{type_name}\n{version}\n{recorded_at}\n{posted_by}\n{data}"
    return sha256(lines.encode()).hexdigest()


def timestamp(moment: dt.datetime) -> str:
    """A time as it is stored: UTC, in a form that sorts."""
    return moment.astimezone(dt.UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


class Chain:
    """The end of the chain, while a writer holds the lock. `write` stores rows of `events`.

    Times do not fall when a clock does, unless the poster `resets_clock`.
    """

    def __init__(
        self,
        connection: Connection,
        posted_by: str,
        write: Callable[[list[tuple[Any, ...]]], None],
        now: dt.datetime,
        resets_clock: bool,
    ) -> None:
        self._write = write
        self._posted_by = posted_by
        tail = select(events.c.position, events.c.hash, events.c.recorded_at)
        last = connection.execute(tail.order_by(events.c.position.desc()).limit(1)).first()
        self._position: int = last.position if last else 0
        self._hash: str = last.hash if last else GENESIS
        self._recorded_at = timestamp(now)
        if last and not resets_clock:
            self._recorded_at = max(self._recorded_at, last.recorded_at)

    def append(self, rows: Iterable[Unsigned]) -> None:
        """Sign the next rows of `events`, and write them."""
        at, by, head, signed = self._recorded_at, self._posted_by, self._hash, []
        for due, (position, name, version, data, stream, day, reference) in enumerate(
            rows, self._position + 1
        ):
            if position != due:
                raise AssertionError(f"checked for position {position}, not {due}")
            head = link(head, position, name, version, data, at, by)
            signed.append((position, name, version, data, at, by, head, stream, day, reference))
        self._position, self._hash = self._position + len(signed), head
        self._write(signed)
