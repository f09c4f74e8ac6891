"""A SQLite ledger that may be read and not written: an archive, or a live one behind a portal."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote, urlsplit

import pytest

from commands import catalog
from gridledger import Ledger, LedgerError
from ledger.store.sqlite import uri_of
from tests.support.cli import PROGRAM, Cli
from tests.support.events import ROOT, funded, paid
from tests.support.portal import Portal
from tests.support.released import ANCHOR, format_1


@pytest.fixture
def without_write_rights():
    """Yields a folder, and a function that takes away the right to write anything in it."""
    with tempfile.TemporaryDirectory() as name:

        def lock():
            for path in [*Path(name).iterdir(), Path(name)]:
                path.chmod(0o555)
            if os.getuid() == 0:
                # Root may write anything, so become an unprivileged user for a while.
                os.setresuid(65534, 65534, 0)

        user = os.getuid()
        try:
            yield Path(name), lock
        finally:
            os.setresuid(user, user, user)
            Path(name).chmod(0o755)


def test_a_read_only_file_gives_reports_and_refuses_postings(without_write_rights):
    folder, lock = without_write_rights
    with Ledger(folder / "archive.db") as ledger:
        ledger.post([funded(), paid("7")])
        expected = ledger.balances("2008-12-31")
    before = (folder / "archive.db").read_bytes()
    lock()
    with Ledger(folder / "archive.db") as ledger:
        assert ledger.balances("2008-12-31") == expected
        assert ledger.balances("2020-01-01")[0].credits_received == 7
        with pytest.raises(LedgerError, match="It is read-only"):
            ledger.post([paid("8", "2007-02-16")])
    assert (folder / "archive.db").read_bytes() == before


@contextmanager
def with_write_rights(folder):
    """As the desk, for a moment."""
    user = os.getuid()
    if user == 65534:
        os.setresuid(0, 0, 0)
    for path in [folder, *folder.iterdir()]:
        path.chmod(0o755)
    yield
    for path in [*folder.iterdir(), folder]:
        path.chmod(0o555)
    if user == 65534:
        os.setresuid(user, user, 0)


@pytest.mark.slow
def test_an_archive_of_format_1_gives_every_report_unchanged(without_write_rights, tmp_path):
    folder, lock = without_write_rights
    for db in (folder / "archive.db", tmp_path / "own.db"):
        format_1(db)
    commands = [f"{name} {report.example}".split() for name, report in catalog.reports().items()]
    commands += [["replay"], ["export", "log"]]
    expected = [Cli(tmp_path / "own.db")(*words, status=None).output for words in commands]
    Cli(tmp_path / "own.db")("verify")
    before, archive = (folder / "archive.db").read_bytes(), Cli(folder / "archive.db")
    lock()
    assert [archive(*words, status=None).output for words in commands] == expected
    archive("verify", "--anchor", ANCHOR)
    assert (folder / "archive.db").read_bytes() == before


@pytest.mark.slow
@pytest.mark.parametrize("desk_stays_open", [False, True])
def test_a_portal_that_cannot_write_sees_postings_and_revocations(
    without_write_rights, desk_stays_open
):
    folder, lock = without_write_rights
    db, url = folder / "live.db", "/api/v1/reports/balances?as_of=2008-12-31"
    with Ledger(db) as served:
        served.post([funded()])
        auditor = Portal(served).client("auditor")
        auditor.get(url)

    def at_the_desk(*arguments):
        with with_write_rights(folder):
            environment = {**os.environ, "PYTHONPATH": str(ROOT)}
            subprocess.run([*PROGRAM, "--db", db, *arguments], env=environment, check=True)

    holding = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); "
    holding += "print(c.execute('SELECT 1 FROM events').fetchone(), flush=True); sys.stdin.read()"
    command = [sys.executable, "-c", holding if desk_stays_open else "print()", db]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as desk:
        desk.stdout.readline()
        lock()
        assert Path(f"{db}-wal").exists() == desk_stays_open
        assert auditor.get(url).json()["rows"][0]["credits_received"] == "0.00"
        payment = "--date 2007-02-15 --upgrade U1 --payee PS1 --amount 7"
        at_the_desk("post", "credit-paid", *payment.split())
        assert auditor.get(url).json()["rows"][0]["credits_received"] == "7.00"
        at_the_desk("token", "revoke", "the auditor")
        assert auditor.get(url).status_code == 401
    served.close()


def test_a_read_starts_again_if_the_file_is_written_to_under_it(without_write_rights):
    folder, lock = without_write_rights
    with Ledger(folder / "live.db") as desk:
        (funding,) = desk.post([funded()]).positions
    lock()
    heads, payments = [], []

    def read_while_the_desk_posts(connection):
        heads.append(connection.exec_driver_sql("SELECT max(position) FROM events").scalar())
        if len(heads) == 1:
            with with_write_rights(folder), Ledger(folder / "live.db") as desk:
                payments.extend(desk.post([paid(str(n)) for n in range(1, 400)]).positions)
        return heads[-1]

    with Ledger(folder / "live.db") as reader:
        assert reader.database.read(read_while_the_desk_posts) == payments[-1]
    assert (heads[0], len(payments)) == (funding, 399)


def test_a_share_that_claims_to_be_writable_and_is_not_still_opens(
    without_write_rights, monkeypatch
):
    """Windows answers so for a share, which Linux can only be told to imitate."""
    folder, lock = without_write_rights
    with Ledger(folder / "archive #1 100%.db") as ledger:
        ledger.post([funded(), paid("7")])
        ledger.balances("2007-01-01")
    lock()
    monkeypatch.setattr(os, "access", lambda path, mode: True)
    with Ledger(f"/{folder}/archive #1 100%.db") as ledger:
        assert ledger.balances("2008-12-31")[0].credits_received == 7


def test_the_uri_of_a_unc_path_names_no_host():
    path = PureWindowsPath(r"\\files\archive 2024\ledger#1.db")
    parts = urlsplit(uri_of(path))
    assert (parts.netloc, unquote(parts.path), parts.fragment) == ("", str(path), "")


def test_an_output_file_that_cannot_be_replaced_says_to_close_it(without_write_rights):
    """A file that is open in Excel fails with the same error as this one."""
    folder, lock = without_write_rights
    with Ledger(folder / "archive.db") as ledger:
        ledger.post([funded()])
    cli, output = Cli(folder / "archive.db"), folder / "balances.csv"
    cli("export", "trial-balance", "--output", output)
    before = output.read_bytes()
    lock()
    refused = cli("export", "trial-balance", "--output", output, status=1)
    assert "open in Excel" in refused.stderr
    assert output.read_bytes() == before
