"""Disputes. Birch's January is 10,000 on Elm, for Mesa, and 5,000 on Yew, for Bluff."""

import pytest

from gridledger import Refused
from tests.subledger.desk import LATE_INTEREST, service
from tests.support.rows import picked, summed

BIRCH, BLUFF = "INV-000001", "INV-000002"


@pytest.fixture(autouse=True)
def january(desk):
    desk.post(service("Birch", 10), service("Birch", 5, upgrade="Yew"))
    desk.close(1)


def dispute(desk, day="02-10", **fields):
    usual = {"id": "D", "invoice": BIRCH, "item": "Yew", "reason": "SECRET"}
    return desk.event("InvoiceDisputed", day, **usual | fields)


def close_it(desk, day, **fields):
    return desk.event("DisputeClosed", day, **{"dispute": "D", "outcome": "SECRET"} | fields)


def standing(desk, day, party="Birch"):
    return desk.account(party, day, "owed overdue disputed")


@pytest.mark.both_databases
def test_the_undisputed_line_is_paid_in_full_and_nothing_is_overdue(desk):
    assert "no payout pays 5,000.00 to Bluff" in dispute(desk).notes[0]
    desk.receive("Birch", 10000, "02-15")
    assert desk.payout("02-21") == {"Mesa": 10000}
    assert standing(desk, "02-25") == (5000, 0, 5000)
    assert picked(desk.report("aging by-invoice", "02-25"), "days_1_30 disputed") == [(0, 5000)]
    assert "Birch still owes 5,000.00 of it" in close_it(desk, "02-26").notes[0]
    assert [standing(desk, day) for day in ("02-25", "02-26")] == [(5000, 0, 5000), (5000, 5000, 0)]
    assert picked(desk.report("disputes", "02-26"), "disputed held_back") == [(5000, 0)]


def test_two_items_are_disputed_on_one_day_and_a_payout_says_what_is_left(desk):
    dispute(desk, id=None)
    dispute(desk, id=None, item="Elm", amount="1000")
    desk.receive("Birch", 9000, "02-15")
    assert standing(desk, "02-25") == (6000, 0, 6000)
    assert "No undisputed line stays unpaid" in desk.ledger.payout(date="2025-02-25").notes[0]


def test_later_cash_pays_the_later_month_and_each_party_is_told(desk):
    dispute(desk)
    desk.receive("Birch", 10000, "02-15")
    desk.close(2)
    assert desk.invoice("Birch", 2).amount_due == 15000
    desk.receive("Birch", 15000, "03-15")
    assert desk.payout("03-21") == {"Mesa": 20000, "Bluff": 5000}
    assert standing(desk, "03-31") == (5000, 0, 5000)
    own, payee = desk.page_one("Birch", 2), desk.statement("Bluff", "02-28")[0]
    assert f"You dispute 5,000.00 of {BIRCH} (Yew), since 2025-02-10" in own
    assert "Birch disputes 5,000.00 that it owes you on Yew for 2025-01" in payee
    assert ("SECRET" in own + payee, BIRCH in payee) == (False, False)
    assert "dispute" not in desk.page_one("Mesa", 2)


def test_a_sum_paid_under_protest_waits_and_pays_no_other_line(desk):
    dispute(desk)
    desk.receive("Birch", 15000, "02-15")
    desk.close(2)
    assert desk.payout("03-01") == {"Mesa": 10000}
    close_it(desk, "03-02")
    assert desk.payout("03-02") == {"Bluff": 5000}


def test_late_interest_waits_for_the_end_and_then_runs_from_the_first_due_date(desk):
    desk.post(LATE_INTEREST)
    dispute(desk)
    desk.receive("Birch", 10000, "02-15")
    desk.close(2)
    assert desk.lines("Birch", 2, "late interest") == []
    desk.receive("Birch", 15000, "03-15")
    close_it(desk, "03-20")
    desk.receive("Birch", 5000, "03-22")
    desk.close(3)
    # 5,000 for the 30 days from 21 February.
    assert summed(desk.lines("Birch", 3, "late interest")) == 30
    assert "The end of a dispute was posted" in desk.page_one("Birch", 3)


def test_a_correction_cancels_the_sum_in_dispute(desk):
    desk.post(LATE_INTEREST)
    dispute(desk)
    desk.receive("Birch", 10000, "02-15")
    desk.reverse("Birch-Yew")
    desk.close(2)
    assert standing(desk, "02-28") == (10000, 0, 0)
    close_it(desk, "03-05")
    assert desk.ledger.report("resettlement") == []


def test_an_invoice_tells_what_is_in_dispute_once_its_own_correction_is_billed(desk):
    dispute(desk)
    desk.correct("Birch-Yew", impact_mw="2")
    desk.close(2)
    assert "You dispute 2,000.00 of" in desk.page_one("Birch", 2)
    assert "Birch disputes 2,000.00 that it owes you" in desk.page_one("Bluff", 2)
    desk.ledger.bad_debt("Birch", date="2025-03-25", borne_by="payees", reason="Bankrupt")
    desk.close(3)
    assert "dispute" not in desk.page_one("Birch", 3)


def test_a_payees_dispute_is_shown_and_holds_nothing_back(desk):
    with pytest.raises(Refused, match=r"comes to only 5,000\.00"):
        dispute(desk, invoice=BLUFF, amount="5000.01")
    assert "nothing is held back" in dispute(desk, invoice=BLUFF, amount="4000").notes[0]
    desk.receive("Birch", 15000, "02-15")
    assert desk.payout("02-21") == {"Mesa": 10000, "Bluff": 5000}
    assert standing(desk, "02-21", "Bluff") == (0, 0, 4000)


def test_part_of_a_whole_invoice_is_held_pro_rata_and_pay_leaves_it_alone(desk):
    dispute(desk, item=None, amount="3000")
    assert picked(desk.pay("02-15").lines, "payee amount") == [("Mesa", 8000), ("Bluff", 4000)]
    assert standing(desk, "02-25") == (3000, 0, 3000)


def test_a_dispute_follows_its_correction_and_reversal_behind_the_snapshot(desk):
    dispute(desk)
    for month in range(2, 8):
        desk.close(month)
    assert standing(desk, "08-31") == (105000, 100000, 5000)
    desk.correct("D", amount="2000")
    assert standing(desk, "08-31") == (105000, 103000, 2000)
    close_it(desk, "03-01", id="END")
    assert standing(desk, "08-31") == (105000, 105000, 0)
    with pytest.raises(Refused, match="the DisputeClosed at position"):
        desk.reverse("D")
    desk.reverse("END")
    assert standing(desk, "08-31") == (105000, 103000, 2000)
    desk.reverse("D")
    assert standing(desk, "08-31") == (105000, 105000, 0)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"invoice": "INV-000099"}, "There is no invoice INV-000099"),
        ({"day": "01-30"}, "before the invoice's date"),
        ({"item": "Oak"}, "has no line for 'Oak'"),
        ({"amount": "4000.01"}, "Only 4,000.00 is unpaid of Yew"),
        ({"item": None, "amount": "9000", "day": "02-15"}, "Only 7,000.00 is unpaid"),
        ({"day": "02-20"}, "Nothing is unpaid of Yew"),
        ({"amount": "0"}, "not above zero"),
    ],
)
def test_a_dispute_that_cannot_be_is_refused(desk, fields, message):
    dispute(desk, "02-05", id="FIRST", amount="1000")
    desk.receive("Birch", 7000, "02-15")
    desk.receive("Birch", 7000, "02-20")
    with pytest.raises(Refused, match=message):
        dispute(desk, **fields)


@pytest.mark.parametrize("later", [{"amount": "4000"}, {"item": None, "amount": "14000"}])
def test_a_back_dated_dispute_cannot_take_what_a_later_one_has(desk, later):
    dispute(desk, "02-15", id="LATER", **later)
    with pytest.raises(Refused, match=r"2,000\.00 of this is in the dispute of 2025-02-15"):
        dispute(desk, amount="3000")
    dispute(desk, amount="1000")
    assert standing(desk, "02-25")[2] == 1000 + int(later["amount"])


def test_a_dispute_that_opens_again_leaves_a_later_one_only_the_rest_of_its_item(desk):
    dispute(desk, amount="3000")
    close_it(desk, "02-12", id="END")
    dispute(desk, "02-15", id="LATER", amount="4000")
    desk.reverse("END")
    assert standing(desk, "02-25") == (15000, 10000, 5000)


@pytest.mark.parametrize(
    ("day", "name", "message"),
    [
        ("03-02", "U-Elm", "No dispute has the id or position 'U-Elm'"),
        ("02-09", "D", "would end before it began"),
        ("03-02", "D", "closed already"),
    ],
)
def test_a_closing_that_cannot_be_is_refused(desk, day, name, message):
    (position,) = dispute(desk).positions
    close_it(desk, "03-01", dispute=position)
    with pytest.raises(Refused, match=message):
        close_it(desk, day, dispute=name)


def test_an_adjustment_settles_the_sum_in_dispute_and_not_its_own_month(desk):
    desk.post(LATE_INTEREST)
    dispute(desk)
    desk.receive("Birch", 10000, "02-15")
    flow = {"upgrade": "Yew", "payer": "Birch", "payee": "Bluff"}
    desk.event("CreditAdjusted", "02-26", amount="-5000", reason="SECRET", told="As agreed", **flow)
    close_it(desk, "02-26")
    assert (standing(desk, "02-27"), desk.payout("02-27")) == ((5000, 0, 0), {"Mesa": 10000})
    desk.close(2)
    assert standing(desk, "03-05") == (15000, 0, 0)
    own, payee = desk.page_one("Birch", 2), desk.page_one("Bluff", 2)
    assert "lowers what you owe Bluff on Yew by 5,000.00. As agreed." in own
    assert ("lowers what Birch owes you" in payee, "SECRET" in own + payee) == (True, False)
    assert "adjustment" not in desk.page_one("Mesa", 2)
