"""Kills, full disks, read-only files, strange files and a stopped server lose nothing."""

import os
import resource
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import event

from gridledger import Ledger, LedgerError
from ledger.core.progress import watched
from tests.support import postgres
from tests.support.cli import PROGRAM, Cli
from tests.support.events import ROOT, funded, paid, write_jsonl
from tests.support.writers import BATCH_SIZE, KILLS, batch


def many_payments():
    return [row for number in range(200) for row in batch(number)]


def received(ledger):
    return ledger.balances("2007-12-31")[0].credits_received


@pytest.mark.slow
@pytest.mark.both_databases
def test_a_writer_killed_again_and_again_leaves_whole_batches_and_every_acknowledged_one(
    ledger, db, cli
):
    ledger.post([funded()])
    command = [sys.executable, "-m", "tests.support.killer", db, str(KILLS)]
    acknowledged = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    stored = Counter(row.fields["note"] for row in ledger.log(type="CreditPaid"))
    assert set(stored.values()) == {BATCH_SIZE}
    assert KILLS < len(acknowledged.stdout.split()) <= len(stored)
    assert set(acknowledged.stdout.split()) <= stored.keys()
    assert received(ledger) == stored.total()
    print(f"{KILLS} kills: {len(stored)} batches, {len(acknowledged.stdout.split())} acknowledged")
    cli("verify")


@pytest.mark.slow
def test_a_disk_that_takes_no_more_bytes_refuses_the_batch_whole(cli, ledger, db):
    cli("post", write_jsonl("first.jsonl", [funded(), paid("7", "2007-02-14")]))
    limit = Path(db).stat().st_size + 100_000
    refused = subprocess.run(
        [*PROGRAM, "--db", db, "post", write_jsonl("many.jsonl", many_payments())],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert (refused.returncode, "Traceback" in refused.stderr) == (1, False)
    assert "space" in refused.stderr
    assert received(ledger) == 7
    cli("verify")


def test_a_full_sqlite_database_says_so_and_takes_the_batch_once_there_is_room(ledger, db):
    ledger.post([funded(), paid("7", "2007-02-14")])
    with Ledger(db) as cramped:
        event.listen(
            cramped.database.engine, "connect", lambda c, _: c.execute("PRAGMA max_page_count=30")
        )
        with pytest.raises(LedgerError, match="The disk is full"):
            cramped.post(many_payments())
    assert received(ledger) == 7
    ledger.post(many_payments())
    assert received(ledger) == 5007


@pytest.mark.parametrize("db", ["postgresql"], indirect=True)
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE disk_full; END $$; CREATE TRIGGER no_room BEFORE INSERT "
            "ON gridledger_events "
            "FOR EACH ROW WHEN (NEW.position > 4000) EXECUTE FUNCTION no_room()",
            "disk is full",
        ),
        ("ALTER DATABASE {name} SET default_transaction_read_only = on", "read-only"),
    ],
    ids=["disk_full", "read_only"],
)
def test_a_server_that_cannot_write_says_why_and_still_reports(db, cli, fault, words):
    cli("post", write_jsonl("first.jsonl", [funded(), paid("7", "2007-02-14")]))
    with Ledger(db) as ledger, ledger.database.writing() as connection:
        connection.exec_driver_sql(fault.format(name=db.rpartition("/")[2]))
    assert words in cli("post", write_jsonl("many.jsonl", many_payments()), status=1).stderr
    assert cli.rows("balances")[0]["credits_received"] == "7.00"
    cli("verify")


@pytest.mark.parametrize("kind", ["text", "database", "folder"])
def test_a_file_that_is_no_ledger_is_named_and_left_as_it_was(cli, db, kind):
    path = Path(db)
    if kind == "text":
        path.write_text("date,amount\n" * 100)
    elif kind == "folder":
        path.mkdir()
    else:
        with closing(sqlite3.connect(db)) as connection:
            connection.execute("CREATE TABLE recipes (name TEXT)")
    before = path.is_file() and path.read_bytes()
    for command in (["balances"], ["init"], ["post", write_jsonl("first.jsonl", [funded()])]):
        assert "not a gridledger ledger" in cli(*command, status=1).stderr
    assert (path.is_file() and path.read_bytes()) == before


@pytest.mark.postgresql
def test_a_server_stopped_in_mid_post_loses_nothing_and_shows_no_password():
    many = [row | {"id": str(line)} for line, row in enumerate(many_payments(), 1)]
    with postgres.running() as server, Ledger(db := server.new_database()) as ledger:
        ledger.post([funded(), paid("7", "2007-02-14")])
        # This is told after rows are written, and before they are committed.
        stopping = watched(lambda label, *_: label == "Storing" and server.stop())
        with pytest.raises(LedgerError, match="server is running") as failure, stopping:
            ledger.post(many)
        down = Cli(db)("balances", status=1).output
        assert postgres.PASSWORD not in str(failure.value) + down
        server.start()
        assert received(ledger) == 7
        ledger.post(many)
        assert received(ledger) == 5007
        Cli(db)("verify")


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://desk:wrong-Secret@127.0.0.1:{port}/postgres",
        "postgresql://desk@127.0.0.1:{port}/postgres?password=wrong-Secret",
        "postgresql://desk:wrong@Secret@127.0.0.1:{port}/postgres",
        "postgresql://desk:wrong-Secret@127.0.0.1:port/postgres",
        "postgresql:/desk:wrong-Secret@127.0.0.1:{port}/postgres",
        "mysql://desk:wrong-Secret@127.0.0.1:{port}/postgres",
        "host=127.0.0.1 port={port} password=wrong-Secret",
    ],
)
def test_a_wrong_address_never_shows_its_password(postgres_server, address):
    for command in ("init", "balances", "demo"):
        assert (
            "Secret" not in Cli(address.format(port=postgres_server.port))(command, status=1).output
        )


def test_postgresql_without_its_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert ".[postgres]" in Cli("postgresql://127.0.0.1:1/none")("init", status=1).stderr
