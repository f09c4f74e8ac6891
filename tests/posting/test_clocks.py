"""Known at a position or a time: no view has half of an action, and a wrong clock is put right."""

import datetime as dt
import re

import pytest
from freezegun import freeze_time

from gridledger import Refused
from tests.support.elm_creek import funded_by_mesa, payment

TODAY = dt.datetime.now(dt.UTC)
TEN_YEARS_ON = TODAY + dt.timedelta(3653)


@pytest.fixture
def corrected(ledger, mesa):
    return ledger.correct(mesa, {"amount": "6100000"}, reason="Final cost")


@pytest.mark.both_databases
def test_a_position_inside_a_correction_counts_as_its_end(ledger, cli, mesa, corrected):
    inside = corrected.positions[0]
    known = [funded_by_mesa(ledger, known_at=at) for at in (corrected.batch, *corrected.positions)]
    assert known == [6_000_000, 6_100_000, 6_100_000]
    moved = cli.rows("diff", corrected.batch - 1, inside, "--as-of", "2024-12-31")
    (funding,) = (row for row in moved if row["figure"] == "funded")
    assert (funding["before"], funding["after"]) == ("6000000.00", "6100000.00")
    steps = cli("steps", "--party", "Mesa Wind", "--as-of", "2024-12-31").stdout
    assert "6,100,000.00" in steps
    assert "12,100,000" not in steps


def test_so_does_one_inside_a_close_or_a_payout(ledger, mesa):
    close = ledger.close_month("2025-02", catch_up=True)
    cash = {"date": "2025-03-10", "party": "Alder Coop", "amount": "60000"}
    ledger.post([{"type": "PaymentReceived", **cash}])
    for receipt in close, ledger.payout(date="2025-03-20"):
        assert {ledger.view(at).position for at in receipt.positions} == {receipt.positions[-1]}


@pytest.mark.both_databases
def test_a_time_that_is_printed_for_an_event_includes_it(ledger, cli, corrected):
    after = "log", "--after", corrected.batch
    printed = re.search(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", cli(*after).stdout)[0]
    exact = cli.rows(*after)[0]["recorded_at"]
    for time in printed, printed[:16], f"{printed[:16]} UTC", printed[:10], exact:
        assert funded_by_mesa(ledger, known_at=time) == 6_100_000, time


def test_a_clock_that_was_ahead_is_put_right_once_and_hides_nothing(ledger, cli, mesa):
    with freeze_time(TEN_YEARS_ON):
        ledger.post([payment("1.00", "2025-02-11")])
    with pytest.raises(Refused) as refusal:
        ledger.post([payment("2.00", "2025-02-12")])
    assert [fault.kind for fault in refusal.value.faults] == ["clock"]
    with pytest.raises(Refused, match="--accept clock"):
        ledger.close_month("2025-01")

    ledger.post([payment("2.00", "2025-02-12")], accept="clock")
    ledger.post([payment("4.00", "2025-02-13")])
    years = [row.recorded_at.year for row in ledger.log(type="CreditPaid")]
    assert years == [TEN_YEARS_ON.year, TODAY.year, TODAY.year]
    now = dt.datetime.now(dt.UTC)
    (row,) = ledger.balances("2025-03-01", party="Mesa Wind", known_at=now)
    assert row.credits_received == 7
    assert ledger.log(known_at=TODAY - dt.timedelta(1)) == []
    cli("verify")
    cli("export", "log", "--output", "log.jsonl")
    type(cli)("copy.db")("restore", "log.jsonl")


@pytest.mark.parametrize("db", ["postgresql"], indirect=True)
def test_on_postgresql_the_time_is_the_servers(ledger, mesa):
    with freeze_time(TEN_YEARS_ON):
        ledger.post([payment("1.00", "2025-02-11")])
    ledger.post([payment("2.00", "2025-02-12")])
    assert {row.recorded_at.year for row in ledger.log(type="CreditPaid")} == {TODAY.year}
