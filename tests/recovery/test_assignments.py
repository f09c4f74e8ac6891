"""A buyer takes only what is left, a right can be sold in part, and no refund is paid twice."""

from decimal import Decimal
from itertools import permutations
from pathlib import Path

import pytest

from gridledger import Ledger
from tests.cost_allocation.inputs import event
from tests.recovery import inputs as i
from tests.recovery.inputs import faults, invoiced, money

HERON, MESA = "Heron Wind", "Mesa Wind"


def assigned(assignor, assignee, date="2025-02-01", upgrade="Elm Creek", **fields):
    named = {"upgrade": upgrade, "assignor": assignor, "assignee": assignee}
    return event("CreditsAssigned", date, **named | fields)


def repaid(amount, date="2021-03-31"):
    return event("CreditPaid", date, upgrade="Tap", payee=HERON, amount=amount)


def refunded(amount, date="2021-04-01", upgrade="Tap", sponsor=HERON):
    return event("UpgradeFunded", date, upgrade=upgrade, sponsor=sponsor, amount=-amount)


def credited(ledger, month="2025-02"):
    rows = ledger.credits(month=month)
    return {row.payee: sum(r.amount for r in rows if r.payee == row.payee) for row in rows}


def accounts(ledger, day):
    return {row.party: row for row in ledger.balances(day)}


@pytest.fixture
def advance(ledger):
    """Heron's 1,000,000 has earned 18,000 by its first instalment, of 135,448.89."""
    ledger.post_files(i.CASES / "advance.jsonl")
    return ledger


@pytest.fixture
def elm(ledger):
    """Mesa Wind is due 24,000 a month, and Bluff Solar 16,000."""
    ledger.post_files(i.CASES / "elm-creek.jsonl")
    return ledger


def test_a_right_that_was_repaid_is_not_paid_again_to_its_buyer(advance):
    advance.post([repaid(1_018_000), assigned(HERON, "Egret", "2021-07-01", "Tap")])
    assert "Egret" not in invoiced(advance.close_month("2021-09", catch_up=True))
    assert not advance.payout(date="2021-10-20").entries
    assert advance.report("repayment", party="Egret") == []
    assert {(row.balance, row.receivable) for row in advance.balances("2021-10-31")} == {(0, 0)}
    assert i.failures(advance) == []


def test_a_buyer_of_half_takes_half_of_what_is_left(advance):
    advance.post([repaid(518_000), assigned(HERON, "Egret", "2021-04-01", "Tap", percent=50)])
    # 500,000 is left, with a day's interest of 100.
    held = accounts(advance, "2021-04-01")
    assert (held[HERON].balance, held["Egret"].balance) == money("250050", "250050")
    advance.close_month("2022-12", catch_up=True)
    advance.payout(date="2022-12-31")
    assert {(row.balance, row.receivable) for row in advance.balances("2022-12-31")} == {(0, 0)}
    assert i.failures(advance) == []


def test_a_schedule_marks_what_was_paid_ahead(advance):
    advance.post([repaid(1_018_000)])
    first, *rest = advance.report("repayment", as_of="2021-04-01")
    assert (first.amount, first.paid_ahead, first.to_pay) == money("135448.89", "0", "0")
    assert {(row.amount, row.to_pay) for row in rest} == {(0, 0)}
    assert sum(row.paid_ahead for row in rest) == 1_018_000 - first.amount


def test_an_instalment_may_be_paid_ahead_in_part(advance):
    advance.post([repaid("145448.89")])
    _, second, third, *_ = advance.report("repayment", as_of="2021-04-01")
    assert (second.paid_ahead, third.paid_ahead) == (10_000, 0)
    assert (second.to_pay, third.to_pay) == (second.amount, third.amount)


@pytest.mark.parametrize("percent", [100, 40])
def test_cash_ahead_on_credits_stays_with_the_seller(elm, percent):
    paid = {"upgrade": "Elm Creek", "payer": "Alder Coop", "payee": MESA, "amount": 1_024_000}
    elm.post([event("CreditPaid", "2025-01-31", **paid)])
    left = accounts(elm, "2025-02-01")[MESA].balance
    elm.post([assigned(MESA, "Buyer", percent=percent)])
    held = accounts(elm, "2025-02-01")
    assert held["Buyer"].balance == round(left * percent / 100, 2)
    assert held[MESA].receivable == (0 if percent == 100 else -1_000_000)
    elm.close_month("2025-06", catch_up=True)
    assert i.failures(elm) == []


def test_a_refund_beyond_what_is_left_is_a_doubt_and_then_a_debt(advance):
    advance.close_month("2021-03")
    advance.pay(date="2021-03-31")
    excess = Decimal("117272.38")
    (doubt,) = faults(advance.post, [refunded(1_000_000)])
    assert (doubt.kind, doubt.at_stake) == ("implausible", excess)
    assert not advance.post([refunded(1_000_000)], skip="implausible").entries
    assert advance.post([refunded(1_000_000 - excess)], dry_run=True).entries
    advance.post([refunded(1_000_000)], accept="implausible")
    assert i.failures(advance) == []
    assert [row.to_pay for row in advance.report("repayment")] == [0, -excess]
    assert invoiced(advance.close_month("2021-04")) == {HERON: excess}
    assert advance.report("accounts")[0].owed == excess
    steps = advance.report("explain credit", upgrade="Tap", month="2021-04", payee=HERON)
    assert steps[0].working.endswith("135,448.89 − (0.00 + 18,176.51 + 0.00) = 117,272.38")
    advance.post([event("PaymentReceived", "2021-05-10", party=HERON, amount=excess)])
    advance.payout(date="2021-05-11")
    assert [(row.balance, row.receivable) for row in advance.balances("2021-06-30")] == [(0, 0)]
    assert [row.to_pay for row in advance.report("repayment")] == [0, 0]
    assert i.failures(advance) == []


def test_a_refund_of_what_was_paid_ahead_is_a_doubt_too(advance):
    advance.post([repaid(1_018_000)])
    assert faults(advance.post, [refunded(500_000)])[0].at_stake == 500_000


def test_a_doubt_names_the_part_of_an_excess_that_no_invoice_will_ask_for(advance):
    advance.post([repaid(500_000)])
    # 518,000 is left at the quarter's close, and earns 1,036 in ten days.
    refund, excess = refunded(700_000, "2021-04-10"), 700_000 - 519_036
    (doubt,) = faults(advance.post, [refund])
    assert doubt.at_stake == excess
    assert "180,964.00 was paid ahead" in doubt.problem
    advance.post([refund], accept="implausible")
    assert [row.overpaid for row in advance.report("unpaid", as_of="2022-12-31")] == [excess]
    advance.post([repaid(-excess, "2021-05-10")])
    assert [(row.balance, row.receivable) for row in advance.balances("2022-12-31")] == [(0, 0)]
    assert i.failures(advance) == []


@pytest.mark.parametrize("is_abandoned", [False, True])
def test_a_sponsor_owes_back_an_excess_refund_of_credits(elm, is_abandoned):
    zero = [f"{year}Q{quarter}" for year in (2024, 2025) for quarter in (1, 2, 3, 4)]
    rates = [{"type": "InterestRateSet", "quarter": one, "rate_percent": 0} for one in zero]
    given_up = event("UpgradeAbandoned", "2025-03-01", upgrade="Elm Creek", owner="G", studies=1)
    elm.post([*rates, given_up] if is_abandoned else rates, accept="implausible")
    elm.close_month("2025-02", catch_up=True)
    elm.pay(date="2025-03-01")
    refund = refunded(
        6_000_000, "2025-03-01" if not is_abandoned else "2025-04-10", "Elm Creek", MESA
    )
    assert faults(elm.post, [refund])[0].at_stake == 48_000
    elm.post([refund], accept="implausible")
    assert invoiced(elm.close_month("2025-04", catch_up=True))[MESA] == 48_000
    assert i.failures(elm) == []


def test_a_column_of_percents_sells_a_part(elm):
    Path("sale.csv").write_text(
        "type,date,upgrade,assignor,assignee,percent\n"
        "CreditsAssigned,2025-02-01,Elm Creek,Mesa Wind,Buyer,40%\n"
    )
    elm.post_files("sale.csv")
    assert credited(elm) == {"Buyer": 9600, MESA: 14_400, "Bluff Solar": 16_000}
    assert "Assigned 40% of its account to Buyer" in [row.what for row in elm.report("timeline")]


def test_a_founder_that_sells_a_part_shares_its_later_charges(ledger):
    i.post_study(ledger)
    ledger.post([assigned("Alder", "Buyer", "2021-01-01", "Line", percent=40)])
    held = accounts(ledger, "2021-01-31")
    assert (held["Alder"].funded, held["Buyer"].funded) == (45_000, 30_000)
    assert invoiced(ledger.close_month("2021-01")) == {"Alder": 75_000, "Birch": 25_000}


def test_a_right_passes_through_several_hands_in_a_day_in_any_order_of_rows(tmp_path):
    sales = assigned(MESA, "Z"), assigned("Z", "B", percent=25), assigned("Z", "C", percent=75)
    figures = []
    for number, rows in enumerate(permutations(sales)):
        with Ledger(tmp_path / f"{number}.db") as ledger:
            ledger.post_files(i.CASES / "elm-creek.jsonl")
            ledger.post(rows)
            assert credited(ledger) == {"B": 6000, "C": 18_000, "Bluff Solar": 16_000}
            figures.append(ledger.balances("2025-02-28"))
    assert all(one == figures[0] for one in figures)


@pytest.mark.parametrize(
    ("sales", "words"),
    [
        ([assigned(MESA, "B", percent=60), assigned(MESA, "C", percent=60)], "120% in all"),
        ([assigned(MESA, "B"), assigned("B", MESA)], "come back"),
        ([assigned(MESA, "B", percent=0)], "zero"),
        ([assigned(MESA, "B", percent="0.4")], "fraction"),
        ([assigned(MESA, "B"), assigned(MESA, "C", "2025-02-02")], "holds no funder's right"),
    ],
)
def test_a_sale_that_cannot_be_is_stopped(elm, sales, words):
    assert words in faults(elm.post, sales)[0].problem
