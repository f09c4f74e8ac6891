"""From now on each batch has a record, which no earlier release can read.

The events that are there stay as they are. An index finds their reversals, from which
`ledger.store.unrecorded` works out the corrections that they prove. An upgrade's owner is now a
party, so the index of names gains the owners. Checkpoints gain a digest, mail an outbox, and
posted files two tables.
"""

import json

from alembic import op
from sqlalchemy import BigInteger, Column, Integer, LargeBinary, Text, text

from ledger.core.days import ALWAYS, NEVER
from ledger.store.migrations.versions.format_2 import add_table, key, required

revision = "3"
down_revision = "2"


def upgrade() -> None:
    reversals = {f"{op.get_bind().dialect.name}_where": text("type = 'EventReversed'")}
    op.create_index("gridledger_events_reversals", "gridledger_events", ["position"], **reversals)  # type: ignore[arg-type]
    _index_owners()
    op.add_column("gridledger_checkpoints", Column("digest", Text))
    facts = map(required, ("month", "state", "sender", "changed_at", "detail"))
    add_table("outbox", [key("invoice", Text), key("recipient", Text), *facts])
    kept = required("position", BigInteger), required("answered")
    add_table("sources", [key("sha256", Text), *kept, required("compressed", LargeBinary)])
    place = key("position", BigInteger), key("number", Integer)
    facts = map(required, ("sha256", "file", "sheet", "type", "texts"))
    add_table("source_tables", [*place, *facts, required("compressed_rows", LargeBinary)])


def _index_owners() -> None:
    connection = op.get_bind()
    terms = text(
        "SELECT stream, data FROM gridledger_events WHERE stream >= 'upgrade/' "
        "AND stream < 'upgrade0' AND type IN ('UpgradeFunded', 'UpgradeTermsRevised')"
    )
    mention = text(
        "INSERT INTO gridledger_mentions (kind, name, last_day, first_day, stream) "
        "VALUES ('party', :owner, :last, :first, :stream) ON CONFLICT DO NOTHING"
    )
    for stream, data in connection.execute(terms).all():
        if owner := json.loads(data).get("owner"):
            row = {"owner": owner, "last": NEVER, "first": ALWAYS, "stream": stream}
            connection.execute(mention, row)
