"""The ledgers that released versions left, as `tests/released` keeps them."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.support.events import ROOT
from tests.support.postgres import sql

RELEASED = ROOT / "tests" / "released"
ANCHOR = "524:547e6a5ada0d2ff14d98a9287773038c9247cdd09d6ef0376e739a8235694e3f"
# Invented secrets of an auditor's token, and of a desk's that was revoked.
TOKEN, REVOKED = "gl_" + "1" * 64, "gl_" + "2" * 64
# Names that format 1 used, and that another program may use too.
STRANGERS = ("checkpoints", "checkpoint_basis", "access_tokens", "access_sessions", "events")


def unpacked(name):
    return gzip.decompress((RELEASED / f"{name}.gz").read_bytes())


def released_events():
    Path("backup.jsonl").write_bytes(unpacked("format-1.jsonl"))
    return "backup.jsonl"


def put_ledger(name, db):
    """Put a released ledger at an empty address."""
    if str(db).startswith("postgresql:"):
        sql(db, unpacked(f"{name}.postgresql.sql").decode())
    else:
        Path(db).write_bytes(unpacked(f"{name}.db"))


def format_1(db):
    """Put the ledger of format 1, with its cache and two tokens, at an empty address."""
    put_ledger("format-1", db)
    if not str(db).startswith("postgresql:"):
        with closing(sqlite3.connect(db)) as connection:
            connection.executescript(unpacked("format-1.tokens.sql").decode())


def stranger_rows(db, names):
    return [sql(db, f"SELECT * FROM {name}") for name in names]
