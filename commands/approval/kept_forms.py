"""What a person last typed into each form, until its preview is confirmed or discarded.

A form is known by its address, such as `/do/enter?type=CreditPaid`. It is kept among the previews,
with its own preview's id for a title, and only the token that typed it finds it.
"""

import datetime as dt
import json
from collections.abc import Mapping

from commands.access import tables
from commands.access.tables import uploads
from commands.access.tokens import Holder
from commands.approval import previews
from ledger.store.database import Database

LIFETIME = dt.timedelta(hours=12)


def keep(
    database: Database, holder: Holder, address: str, values: Mapping[str, str], preview: str = ""
) -> None:
    kept = previews.Kept(_id(holder, address), preview, json.dumps(values), b"")
    previews.store(database, holder, kept, LIFETIME)


def find(database: Database, holder: Holder, address: str) -> dict[str, str] | None:
    for kept in previews.stored(database, holder, _id(holder, address)):
        values: dict[str, str] = json.loads(kept.how)
        return values
    return None


def forget(database: Database, holder: Holder, address: str) -> None:
    with tables.writing(database, tables.BROWSER_WAIT_SECONDS) as connection:
        connection.execute(uploads.delete().where(uploads.c.id == _id(holder, address)))


def _id(holder: Holder, address: str) -> str:
    return previews.FORM + tables.digest(f"{holder.token} {address}")
