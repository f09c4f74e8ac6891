"""Months that are corrected after they were invoiced. See `desk` for the invented market."""

from decimal import Decimal

import pytest

from tests.subledger.desk import LATE_INTEREST, service
from tests.support.rows import picked, summed


def test_a_sponsor_that_was_paid_can_be_corrected_and_owes_a_refund(desk):
    desk.january_paid()
    desk.correct("U-Elm", sponsor="Bluff")
    desk.close(2)
    assert (desk.account("Mesa", "03-01"), desk.account("Bluff", "03-01")) == (
        (30000, 0),
        (-30000, 0),
    )
    assert desk.payout("03-05") == {}
    desk.receive("Mesa", 30000, "03-10")
    assert (desk.payout("03-21"), desk.bank("03-21")) == ({"Bluff": 30000}, 0)


def test_a_customer_that_paid_can_be_corrected_and_gets_its_cash_back(desk):
    desk.january_paid()
    desk.correct("Alder-Elm", customer="Birch")
    desk.close(2)
    assert desk.payout("03-05") == {}
    desk.receive("Birch", 30000, "03-10")
    assert (desk.payout("03-21"), desk.bank("03-21")) == ({"Alder": 30000}, 0)


def test_a_party_with_payments_keeps_its_spelling_when_it_comes_back(desk):
    desk.january_paid()
    desk.reverse("Alder-Elm")
    desk.post(service("ALDER", 30, last=1))
    assert desk.ledger.report("resettlement") == []
    assert desk.balance("Alder", "03-31").payable == 0


def test_a_correction_cancels_its_own_month_and_that_months_late_interest(desk):
    desk.post(LATE_INTEREST, service("Alder", 30, last=1), service("Alder", 30, 2, upgrade="Yew"))
    desk.close(1)
    desk.correct("Alder-Elm", impact_mw="10")
    desk.close(2)
    assert desk.account("Alder", "03-01")[1] == 10000
    # 10,000 for the 8 days from 21 February.
    assert summed(desk.lines("Alder", 2, "late interest")) == 16
    assert desk.ledger.report("resettlement") == []


@pytest.mark.parametrize("paid_late", [False, True])
def test_a_cancelled_bill_takes_back_the_late_interest_that_was_billed(desk, paid_late):
    desk.post(LATE_INTEREST, service("Alder", 30, last=1))
    for month in range(1, 8):
        desk.close(month)
        if month == 3 and paid_late:
            desk.receive("Alder", 30000, "04-02")
    assert desk.account("Alder", "08-01", "invoiced")[0] > 30200
    desk.reverse("Alder-Elm")
    desk.close(8)
    assert desk.account("Alder", "09-01", "invoiced overdue") == (0, 0)
    assert desk.ledger.report("resettlement") == []


def test_a_correction_up_and_then_down_leaves_the_interest_on_the_first_bill(desk):
    desk.post(LATE_INTEREST, service("Alder", 30, last=1))
    desk.close(1)
    desk.correct("Alder-Elm", impact_mw="35")
    desk.close(2)
    desk.correct("Alder-Elm", impact_mw="30")
    desk.close(3)
    # 30,000 for 8 days, and for 31.
    assert [summed(desk.lines("Alder", month, "late interest")) for month in (2, 3)] == [48, 186]


@pytest.mark.parametrize("due", [None, "2025-04-20"])
def test_a_catch_ups_invoices_have_one_due_date_and_no_late_interest(desk, due):
    desk.post(LATE_INTEREST, service("Alder", 30))
    invoices = desk.close(3, catch_up=True, due=due).invoices
    assert len({row.due for row in invoices}) == 1
    assert desk.account("Alder", "04-20", "invoiced overdue") == (90000, 0)


def test_an_instalments_line_gives_what_is_left_of_its_principal(desk):
    desk.post(service("Alder", 30, last=1))
    desk.close(1)
    desk.plan("Alder", 1, "02-15", 3)
    desk.correct("Alder-Elm", impact_mw="26")
    desk.close(5, catch_up=True)
    (line,) = desk.lines("Alder", 5, "instalments")
    assert "Its principal of 6,000.00, due on 2025-05-15" in line.description
    assert picked(desk.report("aging by-invoice", "06-01"), "instalment unpaid") == [
        (1, 6000),
        (None, line.amount),
        (2, 10000),
        (3, 10000),
    ]


def test_a_roll_in_is_resettled_with_the_credits_before_it(desk):
    desk.january_paid()
    desk.event("RollIn", "03-01", upgrade="Elm")
    desk.close(3, catch_up=True, accept="no-owner")
    # 6,000,000 for 60 days, less 30,000 for the 8 from 22 February, and less that 30,000.
    assert desk.payout("04-21") == {"Mesa": 6_041_952}
    desk.correct("Alder-Elm", impact_mw="10")
    desk.close(4)
    assert desk.balance("Mesa", "04-30").rolled_in == 6_061_952
    assert desk.payout("05-21") == {"Alder": 20000}
    after = desk.balance("Mesa", "05-21")
    assert (after.receivable, after.balance, after.roll_in_unpaid) == (0, 0, 0)


def test_so_is_a_write_off_at_the_end_of_a_service_life(desk):
    desk.correct("U-Elm", date="2024-03-01", in_service="2024-03-01", service_life_years="1")
    desk.january_paid()
    before = desk.balance("Mesa", "03-31").written_off
    desk.correct("Alder-Elm", impact_mw="10")
    desk.close(3, catch_up=True)
    desk.receive("Mesa", 20000, "04-10")
    assert desk.payout("04-21") == {"Alder": 20000}
    after = desk.balance("Mesa", "04-21")
    assert (after.written_off - before, after.receivable, after.balance) == (20000, 0, 0)


def test_cash_that_was_paid_by_hand_beyond_the_credits_still_counts_as_due_at_the_end(desk):
    desk.post(service("Alder", 10, last=1))
    desk.paid_by_hand(30000, "02-21")
    desk.event("RollIn", "03-01", upgrade="Elm")
    after = desk.balance("Mesa", "03-31")
    assert (after.rolled_in, after.receivable) == (Decimal(6_041_952), 0)
