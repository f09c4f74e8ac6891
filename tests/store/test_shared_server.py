"""PostgreSQL as an IT department runs it: shared, with roles, its own defaults and a pooler."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from commands import catalog
from gridledger import Ledger, LedgerError
from tests.support.cli import Cli
from tests.support.events import ROOT, case_events, funded, paid
from tests.support.portal import Portal
from tests.support.postgres import sql
from tests.support.released import STRANGERS, released_events, stranger_rows
from tests.support.stored import has_no_gaps
from tests.support.waiting import wait_until
from tests.support.writers import BATCH_SIZE, batch

pytestmark = pytest.mark.parametrize("db", ["postgresql"], indirect=True)
OBJECTS = (
    "SELECT oid, relname FROM pg_class WHERE relnamespace = 'public'::regnamespace UNION "
    "SELECT oid, proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace"
)


def test_it_makes_only_what_has_its_own_name_and_only_once(db, cli):
    for name in STRANGERS:
        sql(db, f"CREATE TABLE {name} AS SELECT 'theirs' AS owner")
    theirs = set(sql(db, OBJECTS))
    cli("init")
    made = set(sql(db, OBJECTS))
    assert [name for _, name in made - theirs if "gridledger_" not in name] == []

    cli("restore", released_events())
    for command in ("balances", "replay", "verify", "token create me --role desk", "migrate"):
        cli(*command.split())
    assert set(sql(db, OBJECTS)) == made
    assert stranger_rows(db, STRANGERS) == [[("theirs",)]] * len(STRANGERS)


@pytest.fixture
def roles(db, cli, postgres_server):
    """A ledger with the grants that the manual gives. Gives a desk's and an auditor's address."""
    cli("restore", released_events())
    desk, auditor = (postgres_server.as_role(db, role) for role in ("clerk", "auditor"))
    (grants,) = re.findall(
        r"```sql\n(.*?)```", (ROOT / "docs/administration/storage.md").read_text(), re.DOTALL
    )
    sql(db, grants)
    return desk, auditor


def test_the_manuals_grants_outlast_whatever_the_owner_runs(cli, roles):
    desk, auditor = map(Cli, roles)
    expected = cli.rows("balances", "--as-of", "2014-08-17")
    cli("replay")
    for role in (auditor, desk):
        for command in ("balances", "replay"):
            assert role.rows(command, "--as-of", "2014-08-17") == expected
        role("verify")
        role("export", "log")
    roll_in = "post", "roll-in", "--date", "2026-01-01", "--upgrade", "U4"
    assert "lacks the right" in auditor(*roll_in, status=1).stderr
    desk(*roll_in)
    desk("token", "create", "me", "--role", "desk")
    assert "equal to a replay" in auditor("verify").stdout


@pytest.mark.parametrize("cache", ["warm", "empty", "forbidden"])
def test_a_role_with_only_select_gets_every_report(db, cli, roles, cache):
    def every_report(role):
        return {
            name: role(*name.split(), *report.example.split(), status=None).output
            for name, report in catalog.reports().items()
        }

    expected = every_report(cli)
    assert sum("Error" not in text for text in expected.values()) > len(expected) / 2
    if cache == "empty":
        sql(db, "DELETE FROM gridledger_checkpoints; DELETE FROM gridledger_checkpoint_basis")
    elif cache == "forbidden":
        sql(db, "REVOKE ALL ON gridledger_checkpoints, gridledger_checkpoint_basis FROM auditor")
    assert every_report(Cli(roles[1])) == expected
    Cli(roles[1])("verify")


@pytest.mark.parametrize(
    "default",
    [
        "default_transaction_isolation = 'repeatable read'",
        "default_transaction_isolation = 'serializable'",
        "lock_timeout = '50ms'",
        "synchronous_commit = off",
    ],
)
def test_queued_writers_all_land_whatever_the_servers_defaults(db, ledger, default):
    (funding,) = ledger.post([funded()]).positions
    sql(db, f"ALTER DATABASE {db.rpartition('/')[2]} SET {default}")
    waiting = "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
    with Ledger(db) as desk, ThreadPoolExecutor(3) as pool:
        with desk.database.writing() as connection:
            queued = [pool.submit(desk.post, batch(number)) for number in range(3)]
            wait_until(lambda: len(sql(db, waiting)) == 3)
            connection.exec_driver_sql("SELECT pg_sleep(0.1)")
            assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "on"
        positions = sorted(at for job in queued for at in job.result().positions)
    assert len(positions) == 3 * BATCH_SIZE
    assert [row.position for row in ledger.log(after=funding)] == positions
    assert has_no_gaps(ledger)


def test_a_failure_that_is_not_about_signing_in_does_not_blame_the_password(db, ledger):
    (head,) = ledger.post([funded()]).positions
    sql(db, f"ALTER TABLE gridledger_events ADD CHECK (position <= {head})")
    with pytest.raises(LedgerError, match="administrator") as failure:
        ledger.post([paid("1")])
    assert "password" not in str(failure.value)


def test_behind_a_pooler_with_fewer_connections_than_writers(db, postgres_server):
    with postgres_server.pooled(db, connections=2) as pooled, Ledger(pooled) as ledger:
        ledger.post(case_events("example-3"))
        client = Portal(ledger).client("desk")

        def work(number):
            posted = client.post("/api/v1/events", json=batch(number))
            report = client.get("/api/v1/reports/balances?as_of=2009-12-31")
            return posted.status_code, report.status_code

        with ThreadPoolExecutor(6) as pool:
            assert set(pool.map(work, range(20))) == {(201, 200)}
        assert ledger.balances("2009-12-31")[0].credits_received == 20 * BATCH_SIZE
        assert all(check.result == "ok" for check in ledger.verify())
