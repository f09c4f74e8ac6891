"""The reports and documents agree on what is owed. See `desk` for the invented market."""

import pytest
from freezegun import freeze_time

from tests.subledger.desk import service
from tests.support.rows import picked


def close_on(desk, month, day):
    with freeze_time(f"2025-{day}"):
        desk.close(month, accept="clock")


def test_a_party_whose_spent_receipt_was_reversed_is_overdue_in_every_report(desk):
    desk.january_paid()
    desk.reverse("WIRE")
    assert desk.account("Alder", "03-01") == (30000, 30000)
    (row,) = desk.report("aging by-party", "03-01")
    assert picked([row], "party overdue cash_held owed") == [("Alder", 30000, -30000, 30000)]


def test_the_bridge_leads_from_a_partys_lines_to_what_it_owes(desk):
    desk.post(service("Alder", 30), service("Birch", 10, 2))
    desk.close(2, catch_up=True)
    desk.receive("Alder", 10000, "03-10")
    (row,) = desk.report("aging by-party", "03-31", party="Alder")
    bridge = "to_pay to_receive not_invoiced other_lines cash_held owed"
    assert picked([row], bridge) == [(96000, 6000, 30000, 0, 10000, 50000)]


def test_a_statement_names_both_what_is_unpaid_and_what_is_overpaid(desk):
    desk.post(service("Alder", 3, last=1), service("Birch", 1, last=1))
    desk.paid_by_hand(1500, "02-10", payer="Birch")
    first, *_, upgrade = desk.statement("Mesa", "02-28")
    assert "Unpaid credits to you 3,000.00" in first
    assert "3,000.00 to you, 0.00 from you. Overpaid to you: 500.00." in upgrade


def test_a_credit_note_tells_of_the_sum_paid_out_since_its_date(desk):
    desk.post(service("Alder", 30))
    desk.close(1)
    desk.receive("Alder", 30000, "03-03")
    desk.payout("03-04")
    close_on(desk, 2, "03-05")
    assert desk.invoice("Mesa", 2).amount_due == -30000
    assert "Paid to you after 2025-02-28 30,000.00" in desk.page_one("Mesa", 2)


def test_after_a_correction_it_asks_a_party_that_owes_to_pay(desk):
    desk.post(service("Alder", 30, last=1))
    desk.close(1)
    desk.receive("Alder", 30000, "03-03")
    desk.payout("03-04")
    desk.correct("Alder-Elm", impact_mw="10")
    close_on(desk, 2, "03-05")
    assert "Pay 20,000.00 by 2025-03-20" in desk.page_one("Mesa", 2)
    assert [desk.account("Mesa", day)[1] for day in ("03-20", "03-21")] == [0, 20000]


def test_an_invoice_has_one_figure_to_pay_as_of_its_issue(desk):
    desk.post(service("Birch", 10))
    desk.close(1)
    desk.receive("Birch", 10000, "03-02")
    desk.receive("Birch", 7, "03-06")
    close_on(desk, 2, "03-05")
    page = desk.page_one("Birch", 2)
    assert ("Amount due 10,000.00" in page, "20,000.00" in page) == (True, False)
    assert "Pay 10,000.00 by 2025-03-20" in page
    desk.close(3)
    assert desk.invoice("Birch", 3).amount_due == 19993


def test_a_catch_ups_earlier_invoice_does_not_ask_for_what_is_paid(desk):
    desk.post(service("Birch", 10))
    desk.receive("Birch", 25000, "04-02")
    invoices = desk.close(3, catch_up=True).invoices
    assert [row.amount_due for row in invoices if row.party == "Birch"] == [0, 0, 5000]


def test_an_invoice_gives_each_sum_with_its_own_day(desk):
    desk.post(service("Alder", 30))
    desk.close(1)
    desk.plan("Alder", 1, "02-15", 20)
    desk.close(2)
    desk.close(3)
    desk.receive("Alder", 55000, "04-15")
    close_on(desk, 4, "05-02")
    page = desk.page_one("Alder", 4)
    for text in (
        "Pay 36,500.00 in all",
        "5,000.00 is overdue, the oldest of it since 2025-04-20",
        "1,500.00 is due by 2025-05-15",
        "30,000.00 is due by 2025-05-20",
    ):
        assert text in page


@pytest.mark.parametrize(
    ("day", "ages"),
    [("03-10", (1, 0, 0)), ("03-20", (1, 0, 0)), ("03-21", (0, 1, 0)), ("04-20", (0, 0, 1))],
)
def test_invoices_are_aged_from_their_due_dates(desk, cli, day, ages):
    desk.post(service("Alder", 30, last=1))
    desk.close(1, due="2025-03-20")
    (row,) = cli.rows("aging", "--by-invoice", "--as-of", f"2025-{day}")
    assert [row[name] for name in ("not_yet_due", "days_1_30", "days_31_60")] == [
        f"{30000 * age}.00" for age in ages
    ]
    assert "since due" not in desk.report("aging", day).title


def test_a_payout_keeps_the_name_that_treasury_was_given(desk):
    desk.post({"type": "PartyRegistered", "party": "Mesa", "legal_name": "Mesa Wind", "id": "R"})
    desk.january_paid()
    desk.correct("R", legal_name="Mesa Wind LLC")
    desk.post({"type": "PartyRegistered", "party": "Mesa", "legal_name": "Sierra Power"})
    desk.event("PaymentSent", "03-01", party="Mesa", amount="1")
    assert [row.name for row in desk.ledger.report("payouts")] == ["Mesa Wind", "Sierra Power"]


def test_a_payouts_explanation_tells_of_a_sum_that_was_corrected(desk):
    desk.january_paid()
    desk.correct("PAYOUT-2025-02-21/2", amount="29000")
    steps = desk.ledger.report("explain payout", party="Mesa", date="2025-02-21")
    assert picked(steps, "step result")[-2:] == [("To send", "30,000.00"), ("Sent", "29,000.00")]
