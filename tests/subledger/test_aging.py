from collections import Counter
from decimal import Decimal

import pytest
from freezegun import freeze_time

from tests.support.events import case_events, case_rows, network, paid, roll_in
from tests.support.rows import picked

AGES = "days_0_30 days_31_60 days_61_90 days_91_365 over_365"


def of_b_to_ps2(ledger, as_of, fields=AGES):
    return picked(ledger.report("aging", as_of=as_of, party="PS2"), fields)[1]


@pytest.mark.parametrize(
    ("as_of", "months"),
    [
        ("2007-03-02", (2, 0, 0, 0, 0)),
        ("2007-03-03", (1, 1, 0, 0, 0)),
        ("2007-05-01", (1, 1, 2, 0, 0)),
        ("2007-05-02", (1, 1, 1, 1, 0)),
        ("2008-01-31", (1, 1, 1, 10, 0)),
        ("2008-02-01", (1, 1, 1, 9, 1)),
    ],
)
def test_age_counts_from_the_months_last_day(market, as_of, months):
    assert of_b_to_ps2(market, as_of) == tuple(4000 * count for count in months)


def test_the_last_month_ages_from_the_end_date(market):
    market.post([roll_in("2007-01-11")])
    assert of_b_to_ps2(market, "2007-02-11", "days_0_30 days_31_60") == (0, Decimal("1290.32"))


def test_a_refund_reopens_the_month_paid_last(market):
    to_ps2 = {"payer": "B", "payee": "PS2"}
    market.post([paid("8000", "2007-03-05", **to_ps2), paid("-1000", "2007-03-06", **to_ps2)])
    assert of_b_to_ps2(market, "2007-03-10") == (1000, 0, 0, 0, 0)


def test_an_overpayment_shows_as_negative(market):
    market.post([paid("4500", payer="B", payee="PS2")])
    assert of_b_to_ps2(market, "2007-02-20", "overpaid unpaid") == (-500, -500)


def test_a_month_without_an_invoice_is_warned_of_for_its_last_90_days_and_after(market):
    assert market.report("aging", as_of="2007-11-01").warnings == []
    assert market.report("aging", as_of="2007-11-02").warnings == [
        "2007-01 will be a year old on 2008-01-31, with 40,000.00 not invoiced."
    ]
    late = market.report("aging", as_of="2008-03-01").warnings[0]
    assert late.startswith("2 months (2007-01 to 2007-02) passed a year with 80,000.00 not")
    market.close_month("2008-02", catch_up=True)
    assert market.report("aging", as_of="2008-03-01").warnings == []


def test_the_warning_says_how_much_is_unpaid_and_keeps_to_a_partys_own(market):
    market.post([paid("6000", payer="B")])
    (warning,) = market.report("aging", as_of="2007-11-15", party="B").warnings
    assert warning.endswith("10,000.00 not invoiced (4,000.00 of it unpaid).")


def test_a_late_event_in_an_old_closed_month_is_warned_of_until_it_is_billed(market):
    market.close_month("2007-10", catch_up=True)
    market.pay(date="2007-11-10")
    market.post([network("C", "5", end="2007-01-31")])
    aged = market.report("aging", as_of="2007-11-15")
    assert picked(aged, "payer days_91_365 not_invoiced") == [("C", 3000, 3000), ("C", 2000, 2000)]
    assert "2008-01-31, with 5,000.00 not invoiced" in aged.warnings[0]
    market.close_month("2007-11")
    assert market.report("aging", as_of="2007-11-30").warnings == []


def test_the_year_runs_on_while_interest_rates_are_missing(market):
    with freeze_time("2150-01-01"):
        aged = market.report("aging")
    assert "due through 2026-09-30, the last day with an interest rate" in aged.title
    (warning,) = aged.warnings
    assert "passed a year" in warning


@pytest.mark.parametrize("closed_through", [None, "2011-06"])
def test_the_totals_are_the_separately_computed_receivables(ledger, closed_through):
    ledger.post(case_events("history-b"))
    if closed_through:
        ledger.close_month(closed_through, catch_up=True, accept="no-owner")
    found = Counter()
    for row in ledger.report("aging", as_of="2014-08-17"):
        found[row.upgrade, row.payee] += row.unpaid
    rows = case_rows("history-b", "balances")
    assert found == Counter({(r["upgrade"], r["party"]): Decimal(r["receivable"]) for r in rows})
