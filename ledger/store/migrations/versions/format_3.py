"""From now on each batch has a record, which no earlier release can read.

The events that are there stay as they are. An index finds their reversals, from which
`ledger.store.unrecorded` works out the corrections that they prove.
"""

from alembic import op
from sqlalchemy import text

revision = "3"
down_revision = "2"


def upgrade() -> None:
    reversals = {f"{op.get_bind().dialect.name}_where": text("type = 'EventReversed'")}
    op.create_index("gridledger_events_reversals", "gridledger_events", ["position"], **reversals)  # type: ignore[arg-type]
