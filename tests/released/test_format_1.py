"""Ledgers of format 1, and an export, which every later release must open. Never remake them.

They hold invented data with all of the first release's event types: history-a, WAPA's hours and
the manual's samples. `format-1.figures.json` records what that release reported from them.

It leaves out the rate and amount of PT-1's Transfer Charge, which that release adjusted by figures
that the owner had not filed, and of NT-1's Company Rate, which depends on that charge.
"""

import subprocess
import sys
from pathlib import Path

import pytest

from commands import catalog
from commands.access import tokens
from gridledger import Ledger
from tests.released.checks import (
    SAMPLES,
    check_posts_nothing,
    check_recorded_figures,
    check_tables_are_a_new_ledgers,
)
from tests.support.cli import Cli
from tests.support.events import CASES, ROOT, case_rows
from tests.support.postgres import sql
from tests.support.released import ANCHOR, REVOKED, TOKEN, format_1, released_events, stranger_rows

ROLL_IN = "post", "roll-in", "--date", "2026-01-01", "--upgrade", "U4"
POSTED_SAMPLES = """
    desk/upgrades.csv desk/services.csv desk/receipts.csv desk/late.csv desk/correction.csv
    desk/changes.csv allocation/base-plan-format-1.csv allocation/other.jsonl
    allocation/resource.csv allocation/services.csv allocation/waiver.csv atc.jsonl
"""
on_postgresql = pytest.mark.parametrize("db", ["postgresql"], indirect=True)


def check_figures(cli):
    cli("verify", "--anchor", ANCHOR)
    assert len({row["type"] for row in cli.rows("log")}) == 60

    # Figures from outside the product: a separate implementation's, and WAPA's bill.
    balances = {
        (r["upgrade"], r["party"]): r for r in cli.rows("balances", "--as-of", "2014-08-17")
    }
    for row in case_rows("history-a", "balances"):
        assert row.items() <= balances[row["upgrade"], row["party"]].items()
    assert cli.rows("imbalance", "bill", "--month", "2008-01")[0]["total"] == "2331.03"

    check_recorded_figures(cli, "format-1")


def state(db):
    """Its format, every stored row of its log, and whom its two tokens admit."""
    with Ledger(db) as ledger:
        records = list(ledger.view().records())
        holders = [tokens.holder_of(ledger.database, secret) for secret in (TOKEN, REVOKED)]
        return ledger.database.format_version, records, [h and h.name for h in holders]


@pytest.mark.both_databases
def test_reports_leave_it_in_format_1_and_a_posting_migrates_it(cli, db):
    format_1(db)
    check_figures(cli)
    cli("replay")
    version, records, holders = state(db)
    assert (version, len(records), holders) == (1, 524, ["audit", None])

    cli(*ROLL_IN)
    version, after, still = state(db)
    assert (version, after[: len(records)], still) == (3, records, holders)
    assert [row["type"] for row in cli.rows("log", "--after", len(records))] == ["RollIn"]
    cli("balances")
    assert "equal to a replay" in cli("verify", "--anchor", ANCHOR).stdout


@pytest.mark.both_databases
def test_migrated_it_has_its_figures_and_the_tables_of_a_new_ledger(cli, db, ledger):
    format_1(db)
    assert "from format 1 to format 3" in cli("migrate").stdout
    assert "already" in cli("migrate").stdout
    check_figures(cli)
    check_tables_are_a_new_ledgers(ledger.database)


@pytest.mark.both_databases
def test_its_export_restores_with_the_same_hashes_and_figures(cli):
    cli("restore", released_events())
    check_figures(cli)


@pytest.mark.both_databases
def test_each_file_that_it_was_made_from_posts_nothing_again(cli, db):
    format_1(db)
    files = [CASES / "history-a" / "events.jsonl", *sorted(SAMPLES.glob("rto/*.csv"))]
    files += [SAMPLES / name for name in POSTED_SAMPLES.split()]
    # The manual's study was posted under another name, since history-a has an AS1.
    for name in ("study.csv", "impacts.csv", "upgrades.csv"):
        Path(name).write_text((SAMPLES / "allocation" / name).read_text().replace("AS1", "Z-2006"))
        files.append(name)
    for file in files:
        check_posts_nothing(cli, "post", file)
    hours = CASES / "wapa-hours.csv"
    check_posts_nothing(cli, "imbalance", "import", hours, "--customer", "WAPA-SAMPLE")


@pytest.mark.slow
@pytest.mark.both_databases
def test_a_migration_killed_at_any_statement_leaves_format_1_whole(db):
    format_1(db)
    with Ledger(db) as ledger, ledger.database.engine.begin() as connection:
        # As in a ledger that never had a report or an upload, so that there are tables to make.
        for table in ("checkpoints", "checkpoint_basis", "access_sessions", "access_uploads"):
            connection.exec_driver_sql(f"DROP TABLE {table}")
    before = state(db)
    command = [sys.executable, "-m", "tests.support.dying_migration", db]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    kills = done.stdout.split()
    assert len(kills) > 5
    assert set(kills) == {"1"}
    assert state(db) == (3, *before[1:])


@on_postgresql
def test_a_role_with_only_select_gets_every_report_of_format_1(db, postgres_server):
    format_1(db)
    auditor = Cli(postgres_server.as_role(db, "auditor"))
    sql(db, "GRANT SELECT ON events, mentions, gridledger_format TO auditor")
    check_figures(auditor)
    for name, report in catalog.reports().items():
        told = auditor(*name.split(), *report.example.split(), status=None).output
        assert "Cannot" not in told, name
    assert "could not be migrated" in auditor(*ROLL_IN, status=1).stderr
    assert state(db)[0] == 1


@on_postgresql
def test_migrating_keeps_grants_and_leaves_other_programs_tables(cli, db, postgres_server):
    format_1(db)
    names = ("checkpoints", "checkpoint_basis", "access_tokens", "access_sessions")
    for name in names:
        sql(db, f"DROP TABLE {name}; CREATE TABLE {name} AS SELECT 'theirs' AS owner")
    clerk = Cli(postgres_server.as_role(db, "clerk"))
    sql(db, "GRANT SELECT, INSERT ON events, mentions, gridledger_format TO clerk")
    assert cli.rows("token", "list") == []
    assert "`gridledger migrate`" in clerk(*ROLL_IN, status=1).stderr

    cli("migrate")
    clerk(*ROLL_IN)
    clerk("balances")
    assert "equal to a replay" in clerk("verify", "--anchor", ANCHOR).stdout
    assert stranger_rows(db, names) == [[("theirs",)]] * len(names)
