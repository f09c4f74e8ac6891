import random
from decimal import Decimal

import pytest

from gridledger import LedgerError, Refused
from tests.support.events import case_events, network, paid, point_to_point
from tests.support.rows import picked, summed

LINE = "month payee amount"


def ended(date, service="NITS-A"):
    return {"type": "ServiceEnded", "service": service, "date": date}


def receivable(ledger, as_of):
    return summed(ledger.balances(as_of), "receivable")


@pytest.fixture
def closed(market):
    market.close_month("2007-03", catch_up=True)
    return market


@pytest.mark.both_databases
def test_pay_settles_what_is_invoiced_and_a_second_run_posts_nothing(closed):
    first = closed.pay(date="2007-04-10")
    assert (summed(first.lines), first.warnings) == (120000, [])
    assert receivable(closed, "2007-04-10") == 0
    for date in ("2007-02-10", "2007-04-10", "2007-09-10"):
        assert closed.pay(date=date).entries == []


def test_a_back_dated_payment_covers_only_the_invoices_issued_by_then(closed):
    assert {row.month for row in closed.pay(date="2007-02-15").lines} == {"2007-01"}
    assert {row.month for row in closed.pay(date="2007-05-15", to="2007-02").lines} == {"2007-02"}


def test_a_lump_sum_goes_to_the_oldest_months_and_pro_rata_within_one(closed):
    assert picked(closed.pay(date="2007-04-10", payer="a", amount="40000.01").lines, LINE) == [
        ("2007-01", "PS1", 18000),
        ("2007-01", "PS2", 12000),
        ("2007-02", "PS1", Decimal("6000.01")),
        ("2007-02", "PS2", 4000),
    ]


def test_a_lump_sum_is_posted_once_unless_it_has_an_id_of_its_own(closed):
    wire = {"date": "2007-04-10", "payer": "A", "amount": 5000}
    closed.pay(**wire)
    again = closed.pay(**wire)
    assert (again.entries, len(again.skipped)) == ([], 2)
    assert len(closed.pay(**wire, id="W-2").entries) == 2
    assert closed.pay(**wire, id="W-2").entries == []
    with pytest.raises(LedgerError, match=r"another payment: 5,000\.00 on 2007-04-10"):
        closed.pay(**wire | {"amount": 6000}, id="W-2")
    assert receivable(closed, "2007-04-10") == 120000 - 10000


def test_a_lump_sum_beyond_the_invoices_is_recorded_and_counts_against_the_next(closed):
    receipt = closed.pay(date="2007-04-10", payer="B", amount=31000)
    assert summed(receipt.lines) == 31000
    assert "1,000.00 more than is invoiced" in receipt.warnings[0]
    closed.close_month("2007-04")
    assert summed(closed.pay(date="2007-05-10", payer="B").lines) == 9000


def test_payments_from_a_file_count_against_the_oldest_months(closed):
    closed.post([paid("20000", "2007-04-05", payer="A")])
    assert picked(closed.pay(date="2007-04-10", payer="A", payee="PS1").lines, LINE) == [
        ("2007-02", "PS1", 16000),
        ("2007-03", "PS1", 18000),
    ]


def test_history_that_was_paid_but_never_closed_does_not_settle_the_first_invoice(market):
    market.post(paid("18000", f"2007-0{month}-15", payer="A") for month in (2, 3, 4))
    market.close_month("2007-04")
    only = {"date": "2007-05-15", "payer": "A", "payee": "PS1"}
    assert picked(market.pay(**only).lines, LINE) == [("2007-04", "PS1", 18000)]
    market.close_month("2007-04", catch_up=True)
    assert market.pay(**only).entries == []


def test_history_that_was_never_paid_does_not_swallow_the_first_payment(market):
    market.close_month("2007-04")
    assert summed(market.pay(date="2007-05-15").lines) == 40000
    assert market.pay(date="2007-05-16").entries == []


def test_a_negative_line_cancels_what_is_unpaid_and_refunds_what_was_paid(closed):
    closed.pay(date="2007-03-10")
    closed.post([ended("2007-01-31")])
    closed.close_month("2007-04")
    assert picked(closed.pay(date="2007-05-10", payer="A").lines, "kind payee amount") == [
        ("refund", "PS1", -18000),
        ("refund", "PS2", -12000),
    ]
    for date in ("2007-04-10", "2007-05-01", "2007-06-10"):
        assert closed.pay(date=date, payer="A").entries == []


def test_a_lump_sum_net_of_a_refund_settles_the_whole_invoice(closed):
    closed.pay(date="2007-04-10")
    assigned = {"date": "2007-03-01", "upgrade": "U1", "assignor": "PS2", "assignee": "PS3"}
    closed.post([{"type": "CreditsAssigned", **assigned}])
    closed.close_month("2007-04")
    assert picked(closed.pay(date="2007-05-10", payer="A", amount=30000).lines, LINE) == [
        (None, "PS2", -12000),
        ("2007-03", "PS3", 12000),
        ("2007-04", "PS1", 18000),
        ("2007-04", "PS3", 12000),
    ]


def test_point_to_point_revenue_pays_without_a_payer(market):
    market.post([point_to_point({"U1": "0.2"}, end="2007-01-31")])
    market.close_month("2007-01")
    receipt = market.pay(date="2007-02-10", point_to_point=True, amount=5000)
    assert [(e.data.get("payer"), e.data["amount"]) for e in receipt.entries] == [
        (None, "3000.00"),
        (None, "2000.00"),
    ]


def test_a_reversed_payment_is_unpaid_again_and_can_be_posted_anew(closed, cli):
    closed.pay(date="2007-04-10", payer="B", id="CHECK 7")
    cli("reverse", "CHECK 7/1", "--reason", "Wrong")
    assert "Would post 5" in cli("reverse", "CHECK 7", "--reason", "Bounced", "--dry-run").stdout
    assert "5 EventReversed" in cli("reverse", "CHECK 7", "--reason", "Bounced").stdout
    assert receivable(closed, "2007-04-10") == 120000
    assert summed(closed.pay(date="2007-04-10", payer="B").lines) == 30000


def test_a_customer_reversed_since_its_invoice_does_not_hold_up_the_others(closed):
    closed.reverse("svc-B", reason="Never took service")
    receipt = closed.pay(date="2007-04-10")
    assert summed(receipt.lines) == 90000
    assert "Left out what was invoiced to 'B'" in receipt.warnings[0]


def test_a_dry_run_pays_nothing(closed, cli):
    assert len(cli.rows("pay", "--date", "2007-04-10", "--dry-run")) == 12
    assert receivable(closed, "2007-04-10") == 120000


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("pay --amount 5", 2, "needs --payer"),
        ("pay --payer A --point-to-point", 2, "either"),
        ("pay --payer A --amount 5 --to 2007-01", 2, "either"),
        ("pay --payer A --amount 5.001", 2, "fraction of a cent"),
        ("pay --payer A --amount -5", 1, "above zero"),
        ("pay --payer PS22", 1, "Did you mean 'PS2'"),
        ("pay --payer PS1 --amount 5", 1, "No invoice to 'PS1'"),
        ("pay --payer A --amount 5 --date 2007-01-15", 1, "No invoice to 'A' by 2007-01-15"),
        (f"pay --id {'x' * 200}", 1, "too long"),
        ("close 2007-13", 2, "not a month"),
        ("reverse svc-B", 2, "--reason"),
        ("reverse svc-B --reason=", 1, "Say why"),
        ("reverse svc-B svc-Z --reason Wrong", 1, "No event has the id or position 'svc-Z'"),
    ],
)
def test_a_bad_request_is_explained_and_posts_nothing(closed, cli, arguments, status, message):
    head = closed.view().position
    assert message in cli(*arguments.split(), status=status).stderr
    assert closed.view().position == head


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_whatever_the_order_of_work_closing_and_paying_leave_nothing_owed(market, seed):
    chance = random.Random(seed)
    for number in range(1, 9):
        month, day = f"2007-{number:02}", f"2007-{number + 1:02}-10"
        if chance.random() < 0.6:
            start = f"2007-{chance.randint(1, number):02}-{chance.randint(1, 28):02}"
            market.post([network(f"N{number}", str(chance.randint(1, 40)), date=start)])
        if chance.random() < 0.8:
            market.close_month(month)
            market.pay(date=day, payer="B", amount=chance.randint(1, 5000))
        if chance.random() < 0.5:
            market.pay(date=day)
            assert market.pay(date=day).entries == []
        unpaid = summed(market.report("aging", as_of=day), "unpaid")
        assert unpaid == receivable(market, day)
    market.close_month("2007-09", catch_up=True)
    market.pay(date="2007-10-10")
    assert summed(market.report("invoices")) == summed(market.credits(to="2007-09"))
    assert {(row.receivable, row.payable) for row in market.balances("2007-10-10")} == {(0, 0)}


@pytest.mark.parametrize("dates", [("2007-03-16", "2007-03-30"), ("2007-03-30", "2007-03-16")])
def test_lump_sums_give_the_same_interest_in_any_order(ledger, dates):
    assigned = {"date": "2007-02-01", "upgrade": "U1", "assignor": "PS1", "assignee": "NEW"}
    ledger.post([*case_events("example-3"), {"type": "CreditsAssigned", **assigned}])
    ledger.close_month("2007-02", catch_up=True)
    for date in dates:
        assert summed(ledger.pay(date=date, payer="A", amount="41666.66").lines) == Decimal(
            "41666.66"
        )
    assert ledger.pay(date=dates[1], payer="A", amount="41666.66").entries == []
    assert ledger.balances("2007-03-31", party="NEW")[0].interest == Decimal("89367.37")


def test_a_back_dated_sum_leaves_a_payment_that_named_its_payee_where_it_is(closed):
    closed.pay(date="2007-04-20", payer="A", payee="PS2", amount=12000)
    closed.pay(date="2007-04-10", payer="A", amount=18000)
    assert picked(closed.balances("2007-04-30")[:2], "party credits_received") == [
        ("PS1", 18000),
        ("PS2", 12000),
    ]


def test_pay_is_doubted_when_the_provider_already_holds_the_payers_cash(closed):
    closed.post(
        [{"type": "PaymentReceived", "date": "2007-04-05", "party": "B", "amount": "30000"}]
    )
    with pytest.raises(Refused, match=r"holds 30,000\.00 from 'B'"):
        closed.pay(date="2007-04-10", payer="B")
    assert closed.pay(date="2007-04-10", payer="B", accept="seen-before").entries
