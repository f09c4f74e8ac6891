"""Every table. `events` is the only truth about money.

They are created once, by `init` or a migration, and never dropped. A PostgreSQL database may be
shared, so there every name begins with "gridledger_". A SQLite file is ours alone and has the
names without that, as format 1 had everywhere: `short_names` takes it out of each statement.
"""

import re

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    text,
)

FORMAT_VERSION = 3
_PREFIX = re.compile(r"gridledger_(?!format\b)")

metadata = MetaData()
# On SQLite, only INTEGER PRIMARY KEY is the row's own number.
Position = BigInteger().with_variant(Integer, "sqlite")
# Ranges over stream names rely on byte order, whatever the server's language.
Key = Text().with_variant(Text(collation="C"), "postgresql")

ledger_format = Table("gridledger_format", metadata, Column("version", Integer, nullable=False))

events = Table(
    "gridledger_events",
    metadata,
    Column("position", Position, primary_key=True, autoincrement=False),
    Column("type", Text, nullable=False),
    Column("version", Integer, nullable=False),
    Column("data", Text, nullable=False),
    Column("recorded_at", Text, nullable=False),
    Column("posted_by", Text, nullable=False),
    Column("hash", Text, nullable=False),
    # These three follow from the columns above, and serve look-ups.
    Column("stream", Key, nullable=False),
    Column("day", Integer, nullable=False),
    Column("id", Key),
    Index("gridledger_events_by_stream", "stream", "day"),
)
_BY_ID = Index("gridledger_events_by_id", events.c.id, unique=True)
# A query uses the index only if it has this very text.
IS_REVERSAL = "type = 'EventReversed'"
_REVERSALS = Index("gridledger_events_reversals", events.c.position)

# Which streams name an upgrade, party or service, and over which days that matters. It only
# grows, so it may point at events since reversed, or posted after a reader's `known_at`.
mentions = Table(
    "gridledger_mentions",
    metadata,
    Column("kind", Key, primary_key=True),
    Column("name", Key, primary_key=True),
    Column("last_day", Integer, primary_key=True),
    Column("first_day", Integer, primary_key=True),
    Column("stream", Key, primary_key=True),
    Index("gridledger_mentions_by_stream", "stream"),
    sqlite_with_rowid=False,
)

# The cache of accounts, and the code and the position of the log that all of it is true of.
checkpoints = Table(
    "gridledger_checkpoints",
    metadata,
    Column("upgrade", Key, primary_key=True),
    Column("day", Integer, primary_key=True),
    Column("accounts", Text, nullable=False),
    Column("digest", Text),
)
checkpoint_basis = Table(
    "gridledger_checkpoint_basis",
    metadata,
    Column("release", Text, nullable=False),
    Column("position", BigInteger, nullable=False),
    Column("hash", Text, nullable=False),
)
# One row: the subledger's snapshot, and the code and the position of the log that made it.
brought_forward = Table(
    "gridledger_brought_forward",
    metadata,
    Column("release", Text, nullable=False),
    Column("position", BigInteger, nullable=False),
    Column("hash", Text, nullable=False),
    Column("state", Text, nullable=False),
)
CACHE = checkpoint_basis, checkpoints, brought_forward

# The portal's: who may come in, and what awaits confirmation.
tokens = Table(
    "gridledger_access_tokens",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("holder", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("party", Text),
    Column("digest", Text, nullable=False, unique=True),
    Column("created_at", Text, nullable=False),
    Column("created_by", Text, nullable=False),
    Column("expires_at", Text),
    Column("revoked_at", Text),
)

# Who a person is at the company's sign-in provider. The row of `tokens` with the same number has
# the name and role. A grant by email has no subject until its first use.
grants = Table(
    "gridledger_access_grants",
    metadata,
    Column("token", Integer, primary_key=True, autoincrement=False),
    Column("issuer", Text, nullable=False),
    Column("subject", Text),
    Column("email", Text),
)

sessions = Table(
    "gridledger_access_sessions",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("token", Integer, nullable=False, index=True),
    Column("expires_at", Text, nullable=False),
)

uploads = Table(
    "gridledger_access_uploads",
    metadata,
    Column("id", Text, primary_key=True),
    Column("token", Integer, nullable=False),
    Column("expires_at", Text, nullable=False),
    Column("filename", Text, nullable=False),
    Column("how", Text, nullable=False),
    Column("outcome", Text),
    Column("content", LargeBinary, nullable=False),
)

# Postings that wait for a second person, and what became of them.
pending = Table(
    "gridledger_access_pending",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("state", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("proposed_by", Text, nullable=False),
    Column("proposed_at", Text, nullable=False),
    Column("position", BigInteger, nullable=False),
    Column("events", Text, nullable=False),
    Column("effect", Text, nullable=False),
    Column("decided_by", Text),
    Column("decided_at", Text),
    Column("outcome", Text),
    Column("proposal", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

# Bank reports with credits that format 2 left unposted. Each goes once it is imported again.
unmatched = Table(
    "gridledger_access_unmatched",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("proposal", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

# Each recipient of an invoice whose message is claimed, has failed or may have been sent. The log
# alone says what was sent.
outbox = Table(
    "gridledger_outbox",
    metadata,
    Column("invoice", Text, primary_key=True),
    Column("recipient", Text, primary_key=True),
    Column("month", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("sender", Text, nullable=False),
    Column("changed_at", Text, nullable=False),
    Column("detail", Text, nullable=False),
)

# Each posted file, and how its tables were read. `position` is the last of its batch.
sources = Table(
    "gridledger_sources",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("answered", Text, nullable=False),
    Column("compressed", LargeBinary, nullable=False),
)
source_tables = Table(
    "gridledger_source_tables",
    metadata,
    Column("position", BigInteger, primary_key=True, autoincrement=False),
    Column("number", Integer, primary_key=True, autoincrement=False),
    *(Column(name, Text, nullable=False) for name in ("sha256", "file", "sheet", "type", "texts")),
    Column("compressed_rows", LargeBinary, nullable=False),
)
# What a desk would miss beside the log, by the format that first had it. A backup holds these.
BESIDE_THE_LOG = {tokens: 1, grants: 2, uploads: 2, pending: 2, unmatched: 2}
BESIDE_THE_LOG |= {outbox: 3, sources: 3, source_tables: 3}

_REFUSAL = "events are never changed or deleted: post an EventReversed"
_SQLITE_TRIGGERS = {
    "events_no_update": "BEFORE UPDATE ON events",
    "events_no_delete": "BEFORE DELETE ON events",
    # INSERT OR REPLACE deletes without firing the trigger above.
    "events_no_replace": "BEFORE INSERT ON events "
    "WHEN NEW.position <= (SELECT max(position) FROM events) "
    "OR (NEW.id IS NOT NULL AND EXISTS (SELECT 1 FROM events WHERE id = NEW.id))",
}
APPEND_ONLY = {
    "sqlite": [
        f"CREATE TRIGGER {name} {when} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        for name, when in _SQLITE_TRIGGERS.items()
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION gridledger_events_refuse_change() RETURNS trigger "
        f"LANGUAGE plpgsql AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$",
        "CREATE TRIGGER events_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON gridledger_events "
        "FOR EACH STATEMENT EXECUTE FUNCTION gridledger_events_refuse_change()",
    ],
}


def short_names(statement: str) -> str:
    """Users' text is always bound, and so is never part of a statement."""
    return _PREFIX.sub("", statement)


def create(connection: Connection) -> None:
    # Naming a dialect loads it, so that is left until one is in use.
    _BY_ID.dialect_options[connection.dialect.name]["where"] = text("id IS NOT NULL")
    _REVERSALS.dialect_options[connection.dialect.name]["where"] = text(IS_REVERSAL)
    metadata.create_all(connection, checkfirst=False)
    for statement in APPEND_ONLY[connection.dialect.name]:
        connection.exec_driver_sql(statement)
    connection.execute(ledger_format.insert().values(version=FORMAT_VERSION))


def empty(connection: Connection) -> None:
    """Take out every event, for `restore`. The tables stay, and so do the grants on them."""
    if connection.dialect.name == "sqlite":
        off = [f"DROP TRIGGER IF EXISTS {name}" for name in _SQLITE_TRIGGERS]
        on = APPEND_ONLY["sqlite"]
    else:
        switch = "ALTER TABLE gridledger_events {} TRIGGER events_no_change"
        off, on = [switch.format("DISABLE")], [switch.format("ENABLE")]
    deletions = [f"DELETE FROM {table.name}" for table in (events, mentions, *CACHE)]
    for statement in (*off, *deletions, *on):
        connection.exec_driver_sql(statement)
