"""What is owed and overdue, with late interest and payment plans. FERC's rate is set to 7.3%."""

from decimal import Decimal

import pytest

from gridledger import Refused
from tests.invoicing.inputs import accounts, received, registered
from tests.support.events import paid, rates
from tests.support.rows import picked, summed

LATE = {"type": "ReadingChosen", "reading": "late_interest", "choice": "ferc"}
ENDED = [{"type": "ServiceEnded", "service": f"NITS-{p}", "date": "2007-01-31"} for p in "AB"]
PLAN = {
    "type": "PaymentPlanAgreed",
    "date": "2007-03-31",
    "invoice": "INV-000001",
    "instalments": 3,
}


@pytest.fixture
def january(market):
    """A owes 30,000.00 on INV-000001 by 20 February, and nothing after. A day earns 0.02%."""
    market.post([*ENDED, *rates("7.3", 2007)])
    market.close_month("2007-01", due="2007-02-20")
    return market


def charged(ledger, part, month):
    rows = ledger.report("invoice", party="A", month=month)
    return picked((row for row in rows if row.part == part), "for_month amount")


def test_an_invoice_is_overdue_from_the_day_after_it_is_due(january):
    january.post([received("A", 10000), received("B", 10500)])
    assert accounts(january, "2007-02-20")["A"] == (20000, 0)
    late = accounts(january, "2007-02-21", "owed overdue overpaid to_pay_out")
    assert (late["A"], late["B"], late["PS1"]) == (
        (20000, 20000, 0, 0),
        (-500, 0, 500, 0),
        (-24000, 0, 0, 24000),
    )


def test_cash_settles_the_invoice_that_it_names_and_else_the_oldest(market):
    market.close_month("2007-01", due="2007-02-20")
    market.close_month("2007-02", due="2007-03-20")
    market.post(
        [received("A", 30000, "2007-03-05", invoice="inv 5"), received("B", 10000, "2007-03-05")]
    )
    late = accounts(market, "2007-03-10")
    assert (late["A"], late["B"]) == ((30000, 30000), (10000, 0))


def test_a_credit_paid_directly_is_cash_for_both_as_far_as_it_is_invoiced(january):
    january.post([paid("25000", payer="A")])
    found = accounts(january, "2007-03-01", "received paid_out owed overdue")
    assert (found["A"], found["PS1"]) == ((18000, 0, 12000, 12000), (0, 18000, -6000, 0))
    january.pay(date="2007-03-01")
    assert set(accounts(january, "2007-03-01").values()) == {(0, 0)}


@pytest.mark.parametrize("dry_run", [True, False])
def test_returning_more_than_was_overpaid_is_warned_of(january, dry_run):
    january.post([received("A", 30500, "2007-02-15")])
    refund = {"type": "PaymentSent", "date": "2007-02-16", "party": "a"}
    assert january.post([refund | {"amount": "500"}], dry_run=True).warnings == []
    (warning,) = january.post([refund | {"amount": "5000"}], dry_run=dry_run).warnings
    assert "'A' is sent 5,000.00, and then owes 4,500.00 on 2007-02-16" in warning


def test_by_default_paying_late_costs_nothing(january):
    assert january.close_month("2007-02").invoices == []


def test_late_interest_runs_from_the_due_date_until_the_cash_comes(january):
    january.post([LATE, received("A", 10000, "2007-02-25"), received("A", 20000, "2007-03-10")])
    before = january.balances("2007-12-31")
    january.close_month("2007-03", catch_up=True)
    # 30,000 for 5 days and 20,000 for 3, and then 20,000 for 10.
    assert charged(january, "late interest", "2007-02") == [("2007-02", 42)]
    assert charged(january, "late interest", "2007-03") == [("2007-03", 40)]
    assert january.balances("2007-12-31") == before
    steps = january.report("explain invoice", party="A", month="2007-02")
    assert "30,000.00 × 5 days × 0.073 ÷ 365" in [step.working for step in steps]


def test_a_late_interest_line_gives_each_sum_with_its_own_days(january):
    january.post([LATE, received("A", 10000, "2007-02-25")])
    january.close_month("2007-02")
    (line,) = january.report("invoice", party="A", month="2007-02")
    assert line.description == (
        "On 30,000.00 overdue, 2007-02-21 to 2007-02-25; "
        "on 20,000.00 overdue, 2007-02-26 to 2007-02-28, at 7.3% a year"
    )


def test_a_month_with_a_receipt_every_day_still_closes(january):
    days = [received("A", 100, f"2007-03-{day:02}") for day in range(1, 32)]
    january.post([LATE, *days])
    january.close_month("2007-03", catch_up=True)
    # 30,000 on the first day and 100 less on each of the next 30: 883,500 × 0.02%.
    assert charged(january, "late interest", "2007-03") == [("2007-03", Decimal("176.70"))]


def test_late_interest_compounds_quarterly_though_it_is_billed_monthly(january):
    january.post([LATE])
    for month in ("02", "03", "04"):
        january.close_month(
            f"2007-{month}",
            due=f"2007-{month}-{28 if month == '02' else 30 + (month == '03')}",
        )
    assert charged(january, "late interest", "2007-03") == [("2007-03", 186)]
    # (30,000 + 48 + 186) × 30 days
    assert charged(january, "late interest", "2007-04") == [("2007-04", Decimal("181.40"))]


def test_a_receipt_learnt_of_late_takes_its_interest_back(january):
    january.post([LATE | {"date": "2007-02-24"}])
    january.close_month("2007-02")
    assert charged(january, "late interest", "2007-02") == [("2007-02", 30)]
    january.post([received("A", 30000, "2007-02-20")])
    assert summed(january.report("resettlement", party="A"), "difference") == -30
    january.close_month("2007-03")
    assert charged(january, "late interest", "2007-03") == [("2007-02", -30)]
    assert accounts(january, "2007-04-30")["A"] == (0, 0)


def test_a_plan_makes_only_its_instalments_overdue_and_bills_their_interest(january):
    january.post([PLAN, received("A", 3000), received("A", 9000, "2007-06-30")])
    overdue = [
        accounts(january, f"2007-{day}")["A"][1]
        for day in ("03-30", "03-31", "07-01", "09-30", "10-01")
    ]
    assert overdue == [27000, 0, 0, 0, 9000]
    closed = january.close_month("2007-09", catch_up=True, due="2007-10-20")
    # 27,000 for 91 days, and 18,000 for 92.
    assert charged(january, "instalments", "2007-06") == [("2007-06", Decimal("491.40"))]
    assert charged(january, "instalments", "2007-09") == [("2007-09", Decimal("331.20"))]
    assert closed.invoices[-1].amount_due == 9000 + Decimal("491.40") + Decimal("331.20")


def test_a_plans_interest_compounds_at_a_quarters_close_and_bars_late_interest(january):
    january.post([LATE, PLAN | {"date": "2007-02-20", "instalments": 2}])
    january.close_month("2007-06", catch_up=True, due="2007-07-20")
    # 30,000 for 39 days is 234.00, and 30,234 for 50 days is 302.34.
    assert charged(january, "instalments", "2007-05") == [("2007-05", Decimal("536.34"))]
    assert charged(january, "late interest", "2007-06") == []


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (received("Z", 5), "There is no party 'Z'"),
        (received("A", -5), "reverse it"),
        (received("A", 5, invoice="INV-000009"), "There is no invoice INV-000009"),
        (received("A", 5, invoice="INV-000002"), "was issued to 'B'"),
        (received("A", 5, invoice="2007-01"), "not an invoice number"),
        (PLAN | {"invoice": "INV-000003"}, "asks for nothing"),
        (PLAN | {"invoice": "INV-000002", "date": "2007-01-30"}, "before the invoice's date"),
        (PLAN | {"instalments": 2}, "has a plan already"),
        (registered("A", email="a@a.example\nBcc: b@b.example"), "not an email address"),
        (registered("A", aliases=["ALDER 123456789"]), "bank account number"),
    ],
)
def test_bad_cash_plans_and_details_are_refused(january, event, message):
    january.post([PLAN])
    with pytest.raises(Refused, match=message):
        january.post([event])
