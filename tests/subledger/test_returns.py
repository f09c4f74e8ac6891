"""Payments that the bank gave back. See `desk` for the invented market."""

import pytest

from gridledger import Refused
from tests.subledger.desk import LATE_INTEREST, service
from tests.support.rows import picked, summed

SUM = "PAYOUT-2025-02-21/2"


def test_the_two_levels_through_a_short_payment_and_its_return(desk):
    """Birch owes Mesa 7,000 and Alder 3,000, and Alder owes Mesa 33,000."""

    def standing(day):
        lines = [row.unpaid for row in desk.report("unpaid", day)]
        held = {row.party: row.cash_held for row in desk.report("aging by-party", day)}
        owed = (desk.account(party, day)[0] for party in ("Birch", "Mesa"))
        return sorted(lines), held.get("Birch", 0), *owed, desk.bank(day)

    desk.post(service("Alder", 30, last=2), service("Birch", 10, 2, 2))
    desk.paid_by_hand(30000, "02-01")
    desk.close(2)
    assert standing("03-01") == ([3000, 7000, 33000], 0, 10000, -40000, 0)
    desk.receive("Birch", 5000, "03-02", id="CHECK")
    desk.receive("Alder", 30000, "03-02")
    assert standing("03-02") == ([3000, 7000, 33000], 5000, 5000, -40000, 35000)
    assert desk.payout("03-03") == {"Mesa": 35000}
    assert standing("03-03") == ([1500, 1500, 3500], 0, 5000, -5000, 0)
    desk.event("PaymentReturned", "03-04", payment="CHECK")
    assert standing("03-03") == ([1500, 1500, 3500], 0, 5000, -5000, 0)
    assert standing("03-04") == ([1500, 1500, 3500], -5000, 10000, -5000, -5000)
    desk.receive("Birch", 10000, "03-05")
    assert standing("03-05") == ([1500, 1500, 3500], 5000, 0, -5000, 5000)
    assert desk.payout("03-06") == {"Mesa": 5000}
    assert standing("03-06") == ([], 0, 0, 0, 0)


def test_a_returned_receipt_is_overdue_and_bears_interest_from_its_return(desk):
    desk.post(LATE_INTEREST)
    desk.january_paid()
    desk.event("PaymentReturned", "02-25", payment="WIRE")
    assert [desk.account("Alder", day) for day in ("02-24", "02-25")] == [(0, 0), (30000, 30000)]
    desk.close(2)
    assert summed(desk.lines("Alder", 2, "late interest")) == 18
    assert desk.balance("Mesa", "03-31").credits_received == 30000
    steps = desk.report("explain accounts", "02-26", party="Alder")
    assert picked(steps, "step result")[1:4] == [
        ("Received", "-30,000.00"),
        ("Returned", "30,000.00"),
        ("Owed", "30,000.00"),
    ]


def test_a_payout_does_not_spend_a_receipt_that_is_known_to_come_back(desk):
    desk.post(service("Alder", 30))
    desk.close(1)
    (position,) = desk.receive("Alder", 30000, "02-10").positions
    desk.event("PaymentReturned", "02-25", payment=position)
    receipt = desk.ledger.payout(date="2025-02-21")
    assert receipt.entries == []
    assert "30,000.00 of the cash held for 'Alder' is left out" in receipt.warnings[0]


def test_a_payout_stands_though_a_return_is_later_dated_before_it(desk):
    desk.january_paid()
    desk.event("PaymentReturned", "02-15", payment="WIRE")
    assert (desk.account("Mesa", "02-21"), desk.bank("02-21")) == ((0, 0), -30000)


@pytest.mark.both_databases
def test_a_returned_sum_takes_its_lines_back_and_is_sent_again_with_a_word(desk):
    desk.january_paid()
    paid = desk.balance("Mesa", "03-31").interest
    known = desk.ledger.view().position
    desk.event("PaymentReturned", "02-26", payment=SUM, id="BACK")
    assert desk.balance("Mesa", "02-25").credits_received == 30000
    after = desk.balance("Mesa", "03-31")
    # 30,000 earns again for the 33 days from 27 February.
    assert (after.credits_received, after.interest - paid) == (0, 198)
    assert (desk.account("Alder", "02-26"), desk.account("Mesa", "02-26")) == ((0, 0), (-30000, 0))
    assert desk.report("balances", "03-31", party="Mesa", known_at=known)[0].interest == paid

    (again,) = desk.ledger.payout(date="2025-03-03").lines
    assert again.amount == 30000
    assert again.returned == "The sum of 30,000.00 was returned on 2025-02-26. Check the account."
    first, second = desk.ledger.report("payouts")
    assert (second, "was returned on 2025-02-26" in first.returned) == (again, True)
    assert (desk.bank("03-02"), desk.bank("03-03")) == (30000, 0)


def test_a_returned_sum_takes_back_only_that_much_and_pro_rata(desk):
    """Mesa is paid 30,000 by Alder and 10,000 by Birch, and owes Bluff 20,000."""
    mesa = service("Mesa", 20, last=1, upgrade="Yew")
    desk.post(service("Alder", 30, last=1), service("Birch", 10, last=1), mesa)
    desk.close(1)
    desk.receive("Alder", 30000, "02-10")
    desk.receive("Birch", 10000, "02-10")
    sums = desk.ledger.payout(date="2025-02-21").lines
    desk.event("PaymentReturned", "02-26", payment=sums[1].reference)
    assert picked(desk.report("unpaid", "02-26"), "payer payee unpaid") == [
        ("Alder", "Mesa", 15000),
        ("Birch", "Mesa", 5000),
    ]
    assert desk.payout("02-27") == {"Mesa": 20000}


def test_a_return_follows_corrections_and_its_own_reversal(desk):
    desk.january_paid()
    for month in range(2, 9):
        desk.close(month)
    paid = desk.balance("Mesa", "09-30")
    desk.event("PaymentReturned", "02-26", payment=SUM, id="BACK")
    desk.correct(SUM, amount="20000")
    assert desk.balance("Mesa", "09-30").credits_received == 10000
    desk.correct("BACK", date="2025-03-05")
    assert [summed(desk.report("unpaid", day), "unpaid") for day in ("03-04", "09-30")] == [
        0,
        20000,
    ]
    desk.reverse("BACK")
    assert desk.balance("Mesa", "09-30") == paid


def test_a_dry_run_of_a_returned_sum_shows_the_balance_that_it_moves(desk):
    desk.january_paid()
    returned = {"type": "PaymentReturned", "date": "2025-02-26", "payment": SUM}
    moves = picked(desk.post(returned, dry_run=True).moves, "party figure change")
    assert ("Mesa", "credits_received", -30000) in moves


@pytest.mark.parametrize(
    ("day", "payment", "message"),
    [
        ("02-26", "NOTHING", "No event has the id or position 'NOTHING'"),
        ("02-26", "PAYOUT-2025-02-21/1", "is a CreditPaid"),
        ("02-26", "PAYOUT-2025-02-21", "Name the one sum that came back"),
        ("02-20", SUM, "before the payment's own date, 2025-02-21"),
        ("02-27", "WIRE", "returned already"),
        ("02-26", "SLIP", "is reversed"),
    ],
)
def test_a_return_that_cannot_be_is_refused(desk, day, payment, message):
    desk.january_paid()
    desk.receive("Alder", 5, "02-11", id="SLIP")
    desk.reverse("SLIP")
    desk.event("PaymentReturned", "02-25", payment="WIRE")
    with pytest.raises(Refused, match=message):
        desk.event("PaymentReturned", day, payment=payment)


def test_a_payment_that_came_back_is_not_reversed_or_redated_from_under_its_return(desk):
    desk.january_paid()
    desk.event("PaymentReturned", "02-25", payment="WIRE", id="BACK")
    with pytest.raises(Refused, match="the PaymentReturned at position"):
        desk.reverse("WIRE")
    with pytest.raises(Refused, match="date: It is after the payment's return, on 2025-02-25"):
        desk.correct("WIRE", date="2025-02-26")
    desk.reverse("WIRE", "BACK")
    assert desk.account("Alder", "02-22") == (30000, 30000)


def test_a_receipt_and_its_return_can_come_in_one_batch(desk):
    desk.post(service("Alder", 30))
    receipt = {"type": "PaymentReceived", "date": "2025-02-10", "party": "Alder", "amount": "5"}
    returned = {"type": "PaymentReturned", "date": "2025-02-12", "payment": "R"}
    desk.post(returned, receipt | {"id": "R"})
    assert [desk.bank(day) for day in ("02-11", "02-12")] == [5, 0]
