"""Every table exists from the start, and on PostgreSQL has a name that is plainly ours.

Format 1 made its cache and the portal's tables on first use. So in a shared database a table of
such a name may be another program's, and is ours only if it has just our columns.
"""

from collections.abc import Iterator
from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Column, Integer, LargeBinary, Text, inspect, text

from ledger.store.tables import Key

revision = "2"
down_revision = None

_INDEX_ENDINGS = ("pkey", "by_stream", "by_id", "digest_key", "token")
_INDEXES = text(
    "SELECT relname FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid "
    "WHERE indrelid = CAST(:table AS regclass)"
)
_OWNS = text(
    "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = CAST(:table AS regclass)"
)
# Each role that may read the log, and whether it may post too.
_GRANTEES = text(
    "SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE CAST(CAST(grantee AS regrole) AS text) END, "
    "bool_or(privilege_type = 'INSERT') FROM pg_class, aclexplode(relacl) "
    "WHERE pg_class.oid = CAST('gridledger_events' AS regclass) AND grantee <> relowner "
    "AND privilege_type IN ('SELECT', 'INSERT') GROUP BY grantee"
)


def required(name: str, kind: Any = Text, **more: Any) -> Column[Any]:
    return Column(name, kind, nullable=False, **more)


def key(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _new_tables() -> Iterator[tuple[str, list[Column[Any]]]]:
    basis = required("release"), required("position", BigInteger), required("hash")
    yield "brought_forward", [*basis, required("state")]
    identity = required("issuer"), Column("subject", Text), Column("email", Text)
    yield "access_grants", [key("token", Integer), *identity]
    held = required("proposal"), required("content", LargeBinary)
    yield "access_unmatched", [key("digest", Text), *held]
    yield (
        "access_pending",
        [
            *(key("number", Integer), required("state"), required("title")),
            *(required("proposed_by"), required("proposed_at"), required("position", BigInteger)),
            *(required("events"), required("effect"), Column("decided_by", Text)),
            *(Column("decided_at", Text), Column("outcome", Text), required("proposal")),
            required("content", LargeBinary),
        ],
    )


def _optional_tables() -> Iterator[tuple[str, list[Column[Any]]]]:
    """Those that a ledger of format 1 may have."""
    yield "checkpoints", [key("upgrade", Key), key("day", Integer), required("accounts")]
    yield (
        "checkpoint_basis",
        [required("release"), required("position", BigInteger), required("hash")],
    )
    yield (
        "access_tokens",
        [
            *(key("id", Integer), required("holder"), required("role"), Column("party", Text)),
            *(required("digest", unique=True), required("created_at"), required("created_by")),
            *(Column("expires_at", Text), Column("revoked_at", Text)),
        ],
    )
    yield (
        "access_sessions",
        [key("digest", Text), required("token", Integer, index=True), required("expires_at")],
    )
    yield (
        "access_uploads",
        [
            *(key("id", Text), required("token", Integer), required("expires_at")),
            *(required("filename"), required("how"), Column("outcome", Text)),
            required("content", LargeBinary),
        ],
    )


def upgrade() -> None:
    shared = op.get_bind().dialect.name == "postgresql"
    if shared:
        _rename("events")
        _rename("mentions")
        op.execute("ALTER FUNCTION events_refuse_change RENAME TO gridledger_events_refuse_change")
    for name, columns in _optional_tables():
        if _columns_of(name) != [column.name for column in columns]:
            add_table(name, columns)
        elif name.startswith("checkpoint"):
            if shared:
                _replace_cache(name, columns)
        elif shared:
            _rename(name)
    for name, columns in _new_tables():
        add_table(name, columns)


def add_table(table: str, columns: list[Column[Any]]) -> None:
    op.create_table(f"gridledger_{table}", *columns)
    if op.get_bind().dialect.name == "postgresql":
        _grant_as_for_the_log(f"gridledger_{table}")


def _replace_cache(table: str, columns: list[Column[Any]]) -> None:
    """Format 1's cache belongs to whichever role made it last. Another role's is left behind."""
    if op.get_bind().scalar(_OWNS, {"table": table}):
        op.drop_table(table)
    add_table(table, columns)


def _columns_of(table: str) -> list[str]:
    inspector = inspect(op.get_bind())
    present = inspector.has_table(table)
    return [column["name"] for column in inspector.get_columns(table)] if present else []


def _rename(table: str) -> None:
    """Grants go with the table. An index that an administrator added keeps its name."""
    for index in op.get_bind().scalars(_INDEXES, {"table": table}).all():
        if index.removeprefix("ix_") in {f"{table}_{end}" for end in _INDEX_ENDINGS}:
            op.execute(
                f"ALTER INDEX {index} RENAME TO {index.replace(table, 'gridledger_' + table)}"
            )
    op.rename_table(table, f"gridledger_{table}")


def _grant_as_for_the_log(table: str) -> None:
    """So that a desk or an auditor who could work before can work after."""
    for role, posts in op.get_bind().execute(_GRANTEES).all():
        rights = "SELECT, INSERT, UPDATE, DELETE" if posts else "SELECT"
        op.get_bind().exec_driver_sql(f"GRANT {rights} ON {table} TO {role}".replace("%", "%%"))
