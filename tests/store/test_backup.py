"""One backup brings back all that a desk would miss, and never takes another ledger's place."""

import os
import stat
import subprocess
import threading
from pathlib import Path

import pytest
from sqlalchemy import select

from commands.access import people, tokens
from gridledger import Ledger
from ledger.store import tables
from tests.invoicing.inputs import ISSUER, received, registered
from tests.support.cli import PROGRAM, Cli
from tests.support.events import ROOT, funded, network, paid
from tests.support.portal import Portal
from tests.support.released import TOKEN, format_1, put_ledger
from tests.support.waiting import wait_until


def rows_of(ledger, table):
    return sorted(ledger.database.read(lambda connection: connection.execute(select(table)).all()))


@pytest.fixture
def portal(market):
    """With a grant, a revoked token, a failed message, and a file that waits for approval."""
    market.post([ISSUER, registered("A", email="ap@a.example")])
    market.close_month("2007-01")
    Path("taken").touch()
    market.send("2007-01", outbox="taken")
    market.post([{"type": "ApprovalRequired", "required": True}])
    portal = Portal(market)
    people.grant(market, "Desk 2", "desk", issuer="https://login.example", subject="d2")
    tokens.revoke(market, "the party")
    file = b"type,date,party,amount\nPaymentReceived,2007-02-15,A,30000\n"
    portal.client("desk").post("/api/v1/files?filename=cash.csv", content=file)
    return portal


@pytest.mark.both_databases
@pytest.mark.parametrize("into", ["a new file", "an empty ledger"])
def test_a_restored_desk_goes_on_where_it_was(portal, cli, db, request, into):
    cli("backup", "backup.db")
    target = "copy.db"
    if into == "an empty ledger":
        target = (
            target
            if db.endswith(".db")
            else request.getfixturevalue("postgres_server").new_database()
        )
        Cli(target)("init")
        Cli(target)("token", "create", "early", "--role", "desk")
    assert "tokens, grants" in Cli(target)("restore", "backup.db").stderr
    with Ledger(target) as copy, Ledger("backup.db") as backup:
        for table in (tables.events, tables.mentions, *tables.BESIDE_THE_LOG):
            assert rows_of(copy, table) == rows_of(backup, table) == rows_of(portal.ledger, table)
        assert all(rows_of(copy, table) for table in (tables.grants, tables.outbox, tables.pending))
        assert tokens.holder_of(copy.database, portal.tokens["party"]) is None
        restored = Portal(copy)
        assert restored.clerk("second").post("/api/v1/pending/1/approve").status_code < 300
        assert copy.report("accounts", party="A")[0].received == 30000
        assert (
            restored.client("desk").post("/api/v1/events", json=[paid("1")]).json()["pending"] == 2
        )
    Cli(target)("verify")


def test_every_table_is_backed_up_or_can_be_lost():
    rebuilt = {tables.ledger_format, tables.events, tables.mentions, *tables.CACHE, tables.sessions}
    assert {*tables.metadata.tables.values()} == rebuilt | tables.BESIDE_THE_LOG.keys()


@pytest.mark.both_databases
def test_a_backup_is_of_one_moment_while_others_post(market, db):
    stop = threading.Event()

    def post():
        with Ledger(db) as other:
            for number in range(1, 10_000):
                other.post([paid("1", id=f"{number}{part}") for part in "ab"], accept="seen-before")
                if stop.is_set():
                    return

    poster = threading.Thread(target=post)
    poster.start()
    try:
        heads = [market.backup("backup.db").position for _ in range(5)]
    finally:
        stop.set()
        poster.join()
    with Ledger("backup.db") as backup:
        assert heads[0] < heads[-1] == backup.view().position
        assert len(backup.log(type="CreditPaid")) % 2 == 0
        assert {row.result for row in backup.verify()} == {"ok"}


@pytest.mark.both_databases
@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_a_ledger_of_an_earlier_format_is_backed_up_as_it_stands(ledger, db, name):
    format_1(db) if name == "format-1" else put_ledger(name, db)
    head = ledger.backup("backup.db")
    with Ledger("backup.db") as backup:
        assert {row.result for row in backup.verify(f"{head.position}:{ledger.view().hash}")} == {
            "ok"
        }
        assert tokens.listed(backup.database) == tokens.listed(ledger.database) != []
        assert name != "format-1" or tokens.holder_of(backup.database, TOKEN)
    assert not ledger.database.is_current


@pytest.mark.parametrize("copy", [["backup"], ["export", "log", "-o"]])
def test_a_copy_gives_way_only_to_a_longer_log_of_the_same_ledger(market, cli, copy):
    cli(*copy, "copy")
    cli("backup", "shorter.db")
    market.post([paid("1")])
    cli(*copy, "copy")
    kept = Path("copy").read_bytes()
    with Ledger("other.db") as other:
        other.post([funded(upgrade=f"U{number}") for number in range(20)])
    assert "holds another ledger" in Cli("other.db")(*copy, "copy", status=1).stderr
    assert "this log has" in Cli("shorter.db")(*copy, "copy", status=1).stderr
    assert Path("copy").read_bytes() == kept


def test_a_backup_replaces_neither_the_ledger_nor_another_kind_of_file(market, cli, db):
    cli("export", "log", "-o", "log.jsonl")
    assert "is no backup" in cli("backup", "log.jsonl", status=1).stderr
    assert "in use" in cli("backup", db, status=1).stderr
    assert "An exported log lacks tokens" in Cli("copy.db")("restore", "log.jsonl").stderr
    assert "is a ledger, and no backup" in cli("backup", "copy.db", status=1).stderr


@pytest.mark.slow
def test_what_a_killed_restore_left_is_in_sight_and_goes_with_the_next(market, cli):
    cli("export", "log", "-o", "log.jsonl")
    Path("new").mkdir()
    command, environment = (
        [*PROGRAM, "--db", "new/copy.db", "restore", "-"],
        {**os.environ, "PYTHONPATH": str(ROOT)},
    )
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as running:
        wait_until(lambda: any(Path("new").iterdir()))
        running.kill()
    assert all(path.name.startswith("copy.db.partial-") for path in Path("new").iterdir())
    Cli("new/copy.db")("restore", "log.jsonl")
    assert [path.name for path in Path("new").iterdir()] == ["copy.db"]


def test_whatever_is_new_is_readable_by_its_owner_alone(cli, ledger, tmp_path):
    earlier = os.umask(0o022)
    try:
        ledger.post([funded(), ISSUER, registered("PS1", email="ap@ps1.example")])
        ledger.post([network("A", "30")])
        ledger.close_month("2007-01")
        ledger.post([received("A", "30000")])
        for command in (
            "send --month 2007-01",
            "payout -o wires.xlsx",
            "export log -o log.jsonl",
            "backup backup.db",
        ):
            cli(*command.split())
        Cli("copy.db")("restore", "backup.db")
    finally:
        os.umask(earlier)
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) & 0o077 for path in tmp_path.rglob("*")}
    assert {"ledger.db-wal", "INV-000002-PS1.eml", "wires.xlsx", "copy.db"} <= modes.keys()
    assert set(modes.values()) == {0}
