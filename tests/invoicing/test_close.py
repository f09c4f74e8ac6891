from concurrent.futures import ThreadPoolExecutor

import pytest
from freezegun import freeze_time

from gridledger import Ledger, LedgerError, Refused
from ledger.core.errors import Source
from ledger.events.draft import Draft
from ledger.posting.request import Request
from ledger.subledger.events.close import MonthClosed
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched
from tests.support.events import case_events, case_rows, network, point_to_point
from tests.support.rows import picked, summed

LINE = "month payer payee amount"
A_ENDED = {"type": "ServiceEnded", "service": "NITS-A", "date": "2007-01-31"}


@pytest.mark.both_databases
def test_a_close_issues_the_months_credits_by_payer_and_by_payee(market):
    market.close_month("2007-01")
    assert picked(market.report("invoices"), "payer payee amount") == [
        ("A", "PS1", 18000),
        ("A", "PS2", 12000),
        ("B", "PS1", 6000),
        ("B", "PS2", 4000),
    ]
    by_payee = market.report("invoices", by_payee=True)
    assert picked(by_payee, "payee amount") == [
        ("PS1", 18000),
        ("PS1", 6000),
        ("PS2", 12000),
        ("PS2", 4000),
    ]


def test_a_late_event_changes_no_invoice_and_the_next_close_bills_the_difference_once(market):
    market.close_month("2007-01")
    market.close_month("2007-02")
    issued = market.report("invoices")
    market.post([A_ENDED])
    assert market.report("invoices") == issued
    assert picked(market.report("resettlement"), "month payee issued recomputed difference") == [
        ("2007-02", "PS1", 18000, 0, -18000),
        ("2007-02", "PS2", 12000, 0, -12000),
    ]
    assert len(market.report("resettlement", all_=True)) == 8

    assert picked(market.close_month("2007-03").lines, f"{LINE} kind") == [
        ("2007-02", "A", "PS1", -18000, "resettlement"),
        ("2007-02", "A", "PS2", -12000, "resettlement"),
        ("2007-03", "B", "PS1", 6000, "credit"),
        ("2007-03", "B", "PS2", 4000, "credit"),
    ]
    assert market.report("resettlement") == market.report("resettlement", month="2007-02") == []
    assert len(market.report("resettlement", as_of="2007-03-30")) == 2
    assert summed(market.close_month("2007-04").lines) == 10000


def test_a_party_spelt_anew_after_a_reversal_is_resettled_once(market):
    market.close_month("2007-01")
    market.reverse("svc-B", reason="Misspelt")
    market.post([network("b", "10")])
    market.close_month("2007-02")
    assert market.report("resettlement") == []
    assert summed(row for row in market.report("invoices") if row.payer == "B") == 0


def test_a_month_is_closed_once(market, cli):
    closed, head = market.close_month("2007-01").positions
    assert f"already closed (position {closed})" in cli("close", "2007-01", status=1).stderr
    assert "closed already" in cli("close", "2007-01", "--catch-up").stdout
    draft = Draft()
    draft.add_as(MonthClosed, Source("another close"), {"month": "2007-01", "lines": []})
    with pytest.raises(Refused, match="already closed"):
        market.check(draft, market.view(), Request("close"))
    assert market.view().position == head


@pytest.mark.both_databases
def test_closes_at_the_same_moment_bill_a_difference_once(market, db):
    market.close_month("2007-01")
    market.post([network("C", "5")])

    def close(month):
        with Ledger(db) as own:
            own.close_month(month)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(close, ["2007-02", "2007-03", "2007-04"]))
    assert summed(market.report("invoices")) == 4 * 45000


def test_a_close_can_be_neither_posted_from_a_file_nor_reversed(market):
    with pytest.raises(Refused, match="Only the ledger itself"):
        market.post([{"type": "MonthClosed", **MonthClosed.example}])
    with pytest.raises(Refused, match="never reversed"):
        market.reverse(*market.close_month("2007-01").positions, reason="Too early")


def test_a_month_cannot_be_closed_until_it_is_over(market):
    with freeze_time("2007-01-31 12:00"), pytest.raises(LedgerError, match="from 2007-02-01 on"):
        market.close_month("2007-01")
    with freeze_time("2007-02-01 12:00"):
        assert market.close_month("2007-01", accept="clock").entries


def test_a_close_warns_of_months_left_open_and_catching_up_closes_each(market):
    first = market.close_month("2007-04")
    assert summed(first.lines) == 40000
    assert "120,000.00 in 3 earlier months (2007-01 to 2007-03)" in first.warnings[0]
    assert summed(market.close_month("2007-02").lines) == 40000
    caught_up = market.close_month("2007-05", catch_up=True)
    closed = [entry.data["month"] for entry in caught_up.entries if entry.type == "MonthClosed"]
    assert closed == ["2007-01", "2007-03", "2007-05"]
    assert caught_up.warnings == []
    assert summed(market.report("invoices")) == 5 * 40000


def test_point_to_point_lines_have_no_payer(market, cli):
    market.post([point_to_point({"U1": "0.2"}, end="2007-01-31")])
    rows = cli.rows("close", "2007-01")
    assert [(r["payer"], r["amount"]) for r in rows[4:]] == [(None, "12000.00"), (None, "8000.00")]
    assert rows == cli.rows("invoices")


def test_a_dry_run_shows_the_lines_and_closes_nothing(market, cli):
    assert "Would close 2007-01: 4 invoice lines" in cli("close", "2007-01", "--dry-run").stdout
    assert "2007-01 is not closed" in cli("invoices", "--month", "2007-01").stdout


def test_the_reports_narrow_by_party_date_and_position(market):
    january = market.close_month("2007-01").positions[0]
    february = market.close_month("2007-02").positions[-1]
    market.post([A_ENDED])
    assert summed(market.report("invoices", party="ps2")) == 2 * 16000
    assert summed(market.report("invoices", party="B", from_="2007-02")) == 10000
    assert summed(market.report("invoices", as_of="2007-02-27")) == 40000
    assert summed(market.report("invoices", known_at=january)) == 40000
    assert market.report("resettlement", known_at=february) == []
    assert market.report("resettlement", party="B") == []
    assert summed(market.report("resettlement", party="PS2"), "difference") == -12000
    with pytest.raises(LedgerError, match="Did you mean 'U1'"):
        market.report("invoices", upgrade="U11")


def test_a_close_leaves_the_checkpoints_sound(market):
    before = market.view().position
    market.close_month("2007-01")
    assert touched(Market(market.view()), market.view().changes_since(before)) == {}


def test_closing_a_mistyped_ledger_creates_nothing(cli, tmp_path):
    assert "There is no ledger" in cli("close", "2007-01", status=1).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_history_closed_at_once_gives_the_separately_computed_credits(ledger, cli):
    ledger.post(case_events("history-b"))
    ledger.close_month("2014-07", catch_up=True, accept="no-owner")
    fields = "month", "upgrade", "payer", "payee", "amount"
    issued = [tuple(row[name] or "" for name in fields) for row in cli.rows("invoices")]
    expected = [tuple(row[name] for name in fields) for row in case_rows("history-b", "credits")]
    assert sorted(issued) == sorted(row for row in expected if row[4] != "0.00")
