"""`demo --serve`: its invented market, and its link."""

import datetime as dt
import os
import re
import signal
import socket
import subprocess
from decimal import Decimal

import httpx
import pytest
from freezegun import freeze_time

from commands.access import tokens
from commands.cli import sample_market
from tests.support.cli import PROGRAM
from tests.support.events import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("today", "waiting", "invented"),
    [("2026-03-31", "2026-02", []), ("2027-01-01", "2026-12", ["2026Q4", "2027Q1"])],
)
def test_the_market_has_a_month_to_close_a_debtor_and_a_correction(
    ledger, today, waiting, invented
):
    with freeze_time(today):
        assert sample_market.build(ledger) == invented
        # Two months of 18 MW of 150, on 780,000 a year.
        overdue = {row.party: row.overdue for row in ledger.report("accounts") if row.overdue}
        assert overdue == {"Quillwort Mills": 2 * Decimal(780_000) * 18 / 150 / 12}
        lines = ledger.close_month(waiting).lines
        # Three closed months were billed for 21 MW of 120, on 465,000 a year, in place of 12.
        city = [row for row in lines if row.payer == "City of Marlow Bend"]
        corrected = sum(row.amount for row in city if row.kind == "resettlement")
        assert abs(corrected + 3 * Decimal(465_000) * 9 / 120 / 12) <= Decimal("0.05")
        assert {row.result for row in ledger.verify()} == {"ok"}


def test_the_link_signs_in_once_and_is_written_nowhere_else(tmp_path):
    with subprocess.Popen(
        [*PROGRAM, "demo", "--serve"],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as demo:
        try:
            link = next(found[0] for line in demo.stdout if (found := re.search("http:.*", line)))
            with httpx.Client(follow_redirects=True, trust_env=False, timeout=60) as browser:
                assert browser.get(f"{link}0").status_code == 401
                assert "Sign out" in browser.get(link).text
                assert "Sign out" in browser.get(link).text
                browser.cookies.clear()
                assert "works once" in browser.get(link).text
        finally:
            demo.send_signal(signal.SIGINT)
        secret = link.partition("=")[2]
        assert secret not in demo.stdout.read()
    assert demo.returncode == 0
    assert secret.encode() not in (tmp_path / "gridledger-demo.db").read_bytes()


@pytest.mark.parametrize(("minutes", "status"), [(14, 303), (16, 401)])
def test_the_link_expires(portal, minutes, status):
    holder, _ = tokens.create(portal.ledger, "demo", "desk")
    with freeze_time(dt.datetime.now(dt.UTC) - dt.timedelta(minutes=minutes)):
        link = portal.app.state.link.issue(holder)
    assert portal.client().get(link).status_code == status


def test_a_port_in_use_leaves_no_ledger(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = cli("demo", "--serve", "--port", taken.getsockname()[1], status=1).stderr
    assert "Cannot listen" in said
    assert list(tmp_path.iterdir()) == []
