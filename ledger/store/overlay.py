"""A batch that is only tried, laid over a log that is left as it is.

Say the log ends at position 120, and two events are tried. They are stored, signed and indexed as
any batch is, but in a database in memory, at 121 to 123 with their record. Every query then goes to
both databases, and gives the rows of the log and then those of the batch. So a report cannot tell a
tried event from a posted one, and no report needs code for scenarios.

Others may post their own 121 meanwhile. Every query of events therefore names its last position as
the parameter `known`, which is cut back to 120 for the log. One that counts or picks a first row
must allow for an answer from each database.
"""

from collections.abc import Callable, Mapping
from typing import Any

from sqlalchemy import Connection, select

from ledger.store import tables
from ledger.store.address import IN_MEMORY
from ledger.store.database import Database
from ledger.store.recorder import KNOWN
from ledger.store.tables import events


class Overlay(Database):
    """The log of `below` through `position`, and then what `append` stores."""

    def __init__(
        self, below: Database, position: int, append: Callable[[Connection], None]
    ) -> None:
        super().__init__(IN_MEMORY)
        self._below, self._position = below, position
        self.tried_after = position if below.tried_after is None else below.tried_after
        last = below.rows(
            select(events).where(events.c.position == position, KNOWN), {"known": position}
        )
        with self.writing() as connection:
            tables.metadata.create_all(connection, checkfirst=False)
            # The chain goes on from the log's last event, which is lent for that alone.
            for row in last:
                connection.execute(events.insert().values(row))
            append(connection)
            connection.execute(events.delete().where(events.c.position == position))
        self.format_version = below.format_version

    def may_post(self) -> bool:
        """Whether the reader may see what only a desk may, such as the words of a bank line."""
        return self._below.may_post()

    def holds_ledger(self, connection: Connection | None = None) -> bool:
        return True

    def rows(self, query: Any, parameters: Mapping[str, Any] | None = None) -> list[Any]:
        below = dict(parameters or {})
        if "known" in below:
            below["known"] = min(below["known"], self._position)
        return self._below.rows(query, below) + super().rows(query, parameters)
