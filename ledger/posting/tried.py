"""A ledger as it would be if a checked batch were posted."""

import datetime as dt
from typing import Self

from sqlalchemy import Connection

from ledger.posting.application import Checked, LedgerApplication
from ledger.store.overlay import Overlay
from ledger.store.view import LogView


class TriedLedger(LedgerApplication):
    """It starts from the real ledger's checkpoints where they are sound, and stores none."""

    @classmethod
    def over(cls, ledger: LedgerApplication, checked: Checked) -> Self:
        def append(connection: Connection) -> None:
            if checked.record is not None:
                ledger._store(connection, checked.record, checked.entries)

        tried = cls(Overlay(ledger.database, checked.after, append), ledger.posted_by)
        tried.cache_database = ledger.cache_database
        return tried

    def view_at(self, known_at: int | dt.datetime | None = None, cache: str = "use") -> LogView:
        return super().view_at(known_at, "off" if cache == "off" else "read")
