"""TLS, schemas and encodings on PostgreSQL, and figures that do not rest on the stored cache."""

import shutil

import pytest
from sqlalchemy import make_url

from gridledger import Ledger, LedgerError
from ledger.store import postgresql
from ledger.store.postgresql import needs_verified_tls
from projections.settlement import checkpoints
from tests.audit.tampering import move_a_million
from tests.support import postgres
from tests.support.cli import Cli
from tests.support.events import funded
from tests.support.portal import Portal
from tests.support.postgres import sql
from tests.support.servers import made_certificate

on_postgresql = pytest.mark.parametrize("db", ["postgresql"], indirect=True)
DAY = "2008-12-31"


@pytest.mark.parametrize(
    ("address", "environment", "verified"),
    [
        ("db.example/l", {}, True),
        ("192.0.2.7/l", {}, True),
        ("/l?host=db.example", {}, True),
        ("/l?host=localhost&host=db.example", {}, True),
        ("localhost/l?hostaddr=192.0.2.7", {}, True),
        ("/l", {"PGHOST": "db.example"}, True),
        ("/l?service=ledger", {}, True),
        ("db.example/l?sslmode=require", {}, False),
        ("db.example/l", {"PGSSLMODE": "disable"}, False),
        ("localhost/l", {"PGHOST": "db.example"}, False),
        ("127.0.0.1/l", {}, False),
        ("[::1]/l", {}, False),
        ("/l?host=/var/run/postgresql", {}, False),
        ("/l", {}, False),
    ],
)
def test_another_machine_is_reached_by_verified_tls(address, environment, verified, monkeypatch):
    for name in ("PGHOST", "PGHOSTADDR", "PGSSLMODE", "PGSERVICE"):
        monkeypatch.setenv(name, environment.get(name, ""))
    assert needs_verified_tls(make_url(f"postgresql://{address}")) is verified


@pytest.mark.slow
@pytest.mark.postgresql
def test_the_connection_itself_checks_the_certificate(monkeypatch, tmp_path):
    """Loopback stands for another machine here."""
    monkeypatch.setattr(postgresql, "is_loopback", lambda host: False)
    with postgres.running() as server:
        db = server.new_database()
        assert "$PGSSLROOTCERT" in Cli(db)("init", status=1).stderr
        data = server.folder / "data"
        certificate, key = made_certificate(tmp_path)
        for path, name in ((certificate, "server.crt"), (key, "server.key")):
            shutil.chown(shutil.copy(path, data / name), data.owner())
        sql(db, "ALTER SYSTEM SET ssl = on")
        server.stop()
        server.start()
        (tmp_path / "other").mkdir()
        monkeypatch.setenv("PGSSLROOTCERT", str(made_certificate(tmp_path / "other")[0]))
        assert "certificate verify failed" in Cli(db)("init", status=1).stderr
        monkeypatch.setenv("PGSSLROOTCERT", str(certificate))
        with Ledger(db) as ledger, ledger.database.reading() as connection:
            own = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()"
            assert connection.exec_driver_sql(own).scalar() is True


@on_postgresql
def test_a_ledger_in_its_owners_schema_is_named_and_no_second_is_started(db, cli, postgres_server):
    sql(db, "CREATE SCHEMA desk")
    cli("init")
    clerk = postgres_server.as_role(db, "clerk")
    sql(
        db,
        "GRANT ALL ON ALL TABLES IN SCHEMA desk TO clerk; GRANT CREATE ON SCHEMA public TO clerk",
    )
    rate = "post interest-rate-set --quarter 2001Q1 --rate-percent 9"
    in_desk = f"{clerk}?options=-csearch_path%3Ddesk,public"
    for address, command in (
        (clerk, "balances"),
        (clerk, rate),
        (clerk, "init"),
        (in_desk, "init"),
    ):
        assert "is in the schema desk" in Cli(address)(*command.split(), status=1).stderr
    sql(db, "GRANT USAGE ON SCHEMA desk TO clerk")
    assert "Posted 1 event" in Cli(in_desk)(*rate.split()).stdout
    assert "Created the ledger" in Cli(f"{clerk}?options=-csearch_path%3Dpublic")("init").stdout


def test_a_database_that_cannot_hold_every_name_is_refused_at_the_start(postgres_server):
    sql(
        postgres_server.url("postgres"),
        "CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0",
    )
    with Ledger(postgres_server.url("latin")) as ledger:
        with pytest.raises(LedgerError, match="has the encoding LATIN1"):
            ledger.post([funded()])
        assert not ledger.database.holds_ledger()


@on_postgresql
@pytest.mark.slow
def test_a_full_pool_is_told_as_that(db, cli, postgres_server):
    import psycopg

    cli("init")
    with postgres_server.pooled(db, 1, wait_seconds=1) as url, psycopg.connect(url) as holding:
        holding.execute("SELECT 1")
        told = Cli(url)("balances", status=1).stderr
    assert ("no connection free" in told, "password" in told) == (True, False)


@pytest.mark.both_databases
def test_an_edited_checkpoint_is_noticed_for_anyone(market, cli):
    true = move_a_million(market, DAY, with_digest=False)
    assert market.balances(DAY) == true
    assert "checkpoint of 'U1'" in cli("verify", status=1).stderr


@pytest.mark.both_databases
def test_an_auditor_does_not_rest_on_a_cache_that_was_forged_whole(market, db, request):
    portal, true = Portal(market), move_a_million(market, DAY, with_digest=True)[0].balance
    query = {"as_of": DAY, "party": "PS1"}

    def balance(role):
        return (
            portal.client(role)
            .get("/api/v1/reports/balances", params=query)
            .json()["rows"][0]["balance"]
        )

    assert [balance(role) for role in ("desk", "auditor", "auditor")] == [
        str(true + 1_000_000),
        str(true),
        str(true),
    ]
    with portal.app.state.auditors_figures.ledger.cache_database.reading() as connection:
        assert len([*checkpoints.stored(connection)]) == 9
    if db.startswith("postgresql"):
        reader = request.getfixturevalue("postgres_server").as_role(db, "auditor")
        sql(db, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO auditor")
        with Ledger(reader) as auditor:
            assert auditor.statement("PS1", from_="2008-12-31", to=DAY).closing_balance == true
