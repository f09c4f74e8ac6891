"""A ledger on a PostgreSQL server, which may be shared and may be behind a pooler.

Nothing is set for longer than a transaction, since a pooler may give the next one to another
client. And whatever a ledger's promises rest on is set, whatever the server's defaults are.
"""

import os

from sqlalchemy import URL, Connection, Engine, create_engine, text

from ledger.core.errors import StoreError
from ledger.store.address import Address, is_loopback

# Any number will do, so long as every writer takes the same one.
_ADVISORY_LOCK = 0x67726964
MAY_POST = text(
    "SELECT has_table_privilege(to_regclass('gridledger_events'), 'INSERT') IS NOT FALSE"
)
# A search path that someone chose for this role or connection leaves other ledgers out on purpose.
_SCHEMAS_OUT_OF_SIGHT = text(
    "SELECT quote_ident(nspname) FROM pg_class, pg_namespace, pg_settings "
    "WHERE relname = 'gridledger_format' AND pg_namespace.oid = relnamespace "
    "AND NOT pg_table_is_visible(pg_class.oid) AND name = 'search_path' "
    "AND (source NOT IN ('client', 'session', 'user', 'database user') "
    "OR quote_ident(nspname) = ANY(regexp_split_to_array(setting, ' *, *'))) ORDER BY 1"
)


def driver_error() -> type[Exception]:
    try:
        import psycopg
    except ImportError:
        raise StoreError(
            "PostgreSQL needs the postgres extra. In gridledger's folder, run: "
            'pip install ".[postgres]"'
        ) from None
    return psycopg.Error


def engine_for(address: Address) -> Engine:
    options: dict[str, object] = {"client_encoding": "utf8", "prepare_threshold": None}
    if "connect_timeout" not in address.url.query:
        options["connect_timeout"] = "10"
    if needs_verified_tls(address.url):
        options["sslmode"] = "verify-full"
    return create_engine(
        address.url,
        connect_args=options,
        # A writer that has waited for the lock must see what was posted meanwhile.
        isolation_level="READ COMMITTED",
        pool_pre_ping=True,
        max_overflow=-1,
    )


def needs_verified_tls(url: URL) -> bool:
    """On the way to another machine, unless the user has chosen a mode."""

    def given(name: str, otherwise: str | None = None) -> list[str]:
        values = url.normalized_query.get(name) or [otherwise or os.getenv(f"PG{name.upper()}", "")]
        return [one for value in values for one in value.split(",") if one]

    # A host that is a folder has a socket in it. A service names its host in a file.
    hosts = [host for host in given("host", url.host) if not host.startswith(("/", "@"))]
    is_local = all(map(is_loopback, given("hostaddr") or hosts)) and not given("service")
    return not (is_local or given("sslmode"))


def refuse_a_ledger_out_of_sight(connection: Connection, label: str) -> None:
    """Or the first posting would start a second ledger beside it."""
    if schema := connection.scalar(_SCHEMAS_OUT_OF_SIGHT):
        raise StoreError(
            f"The ledger of {label} is in the schema {schema}, where this role does not look. Ask "
            f"the database's administrator for: GRANT USAGE ON SCHEMA {schema} TO NAME; ALTER ROLE "
            f"NAME SET search_path = {schema}. "
            "For a separate ledger, set search_path to its own schema."
        )


def require_unicode(connection: Connection, label: str) -> None:
    """SQL_ASCII stores any bytes, and so loses nothing either."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding not in ("UTF8", "SQL_ASCII"):
        raise StoreError(
            f"{label} has the encoding {encoding}, which cannot hold every name. Ask the "
            "database's administrator for one that is created with ENCODING 'UTF8'."
        )


def lock(connection: Connection, wait_ms: int) -> None:
    """An advisory lock also covers creating the tables, when there is none to lock."""
    connection.exec_driver_sql(
        f"SET LOCAL lock_timeout = {wait_ms}; SET LOCAL statement_timeout = 0; "
        "SET LOCAL idle_in_transaction_session_timeout = 0; "
        "SELECT set_config('synchronous_commit', 'on', true) "
        "WHERE current_setting('synchronous_commit') = 'off'"
    )
    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
