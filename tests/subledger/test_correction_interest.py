"""Interest on a correction. Alder's January is 30,000 for Mesa, and is due on 20 February."""

from decimal import Decimal

import pytest

from tests.subledger.desk import RESETTLEMENT_INTEREST, service
from tests.support.rows import picked


def corrected(desk, mw, *paid, month=3):
    desk.post(service("Alder", 30, last=1))
    desk.close(1)
    for amount, day in paid:
        desk.receive("Alder", amount, day)
        desk.payout(day)
    desk.close(month - 1, catch_up=True)
    desk.correct("Alder-Elm", impact_mw=str(mw))


@pytest.mark.parametrize(
    ("mw", "paid", "month", "owed"),
    [
        # 20,000 for the 39 days from 21 February.
        (10, [(30000, "02-20")], 3, "-20156.00"),
        (50, [(30000, "02-05")], 3, "20156.00"),
        (10, [], 3, "-20000.00"),
        # 5,000 for those 39 days, and 12,000 for the 20 from 12 March.
        (10, [(15000, "02-20"), (12000, "03-11")], 3, "-20087.00"),
        # April's 30 days earn on 20,156.00.
        (10, [(30000, "02-20")], 4, "-20276.94"),
    ],
)
def test_a_correction_bears_interest_until_the_invoice_that_bills_it(desk, mw, paid, month, owed):
    desk.post(RESETTLEMENT_INTEREST)
    corrected(desk, mw, *paid, month=month)
    desk.close(month)
    amounts = [desk.invoice(party, month).amount for party in ("Alder", "Mesa")]
    assert amounts == [Decimal(owed), -Decimal(owed)]
    assert desk.ledger.report("resettlement") == []
    assert desk.close(month + 1).invoices == []


def test_by_default_it_bears_none_and_the_other_choice_can_be_tried(desk):
    corrected(desk, 10, (30000, "02-20"))
    tried = desk.report("readings compare", "03-31", reading="resettlement_interest", choice="ferc")
    assert picked(tried, "party difference") == [("Alder", -156), ("Mesa", 156)]
    desk.close(3)
    assert desk.invoice("Mesa", 3).amount == 20000


def test_both_parties_are_told_and_the_refund_is_paid_with_its_interest(desk):
    desk.post(RESETTLEMENT_INTEREST)
    corrected(desk, 10, (30000, "02-20"))
    desk.close(3)
    for page in desk.page_one("Mesa", 3), desk.statement("Alder", "03-31")[0]:
        assert "on Elm by 156.00" in page
        assert "20,000.00 too much, paid on 2025-02-20" in page
    desk.receive("Mesa", 20156, "04-10")
    assert desk.payout("04-11") == {"Alder": 20156}


def test_a_sponsor_that_was_corrected_away_owes_its_refund_with_interest(desk):
    desk.post(RESETTLEMENT_INTEREST)
    corrected(desk, 31, (30000, "02-20"))
    desk.correct("Alder-Elm", impact_mw="30")
    desk.correct("U-Elm", sponsor="Dune")
    desk.close(3)
    assert [desk.invoice(party, 3).amount for party in ("Mesa", "Dune")] == [30234, -30234]


@pytest.mark.parametrize(
    ("mw", "refunded", "back_to", "owed"),
    [
        # No cash moved in between, so it is as if neither had been posted.
        (10, False, 30, "20156.00"),
        (50, False, 30, "-20156.00"),
        (50, False, 40, "-10078.00"),
        # Mesa was without its 20,000 for the 20 days from 11 April.
        (10, True, 30, "20236.00"),
        # The other 10,000 has been due since 20 February: 78.00, and 60.47 in April.
        (10, False, 40, "30294.47"),
    ],
)
def test_a_correction_that_is_undone_gives_its_interest_back(desk, mw, refunded, back_to, owed):
    desk.post(RESETTLEMENT_INTEREST)
    corrected(desk, mw, (30000, "02-20"))
    desk.close(3)
    if refunded:
        desk.receive("Mesa", 20156, "04-10")
        desk.payout("04-10")
    desk.correct("Alder-Elm", impact_mw=str(back_to))
    desk.close(4)
    assert desk.invoice("Alder", 4).amount == Decimal(owed)
    page = desk.page_one("Alder", 4)
    assert "An earlier correction of 2025-01 is undone" in page
    assert "adjustment of 2025-03-31" not in page
    assert "credit adjusted" not in page


def test_the_cause_is_found_when_a_catch_up_bills_the_correction(desk):
    corrected(desk, 10, (30000, "02-20"))
    desk.close(5, catch_up=True)
    steps = desk.ledger.report("explain invoice", party="Alder", month="2025-05")
    (cause,) = (step.working for step in steps if step.step == "Correction")
    assert "30 → 10 MW" in cause


def given_up(desk, borne_by):
    """January is a bad debt, which February's invoices bill."""
    desk.post(RESETTLEMENT_INTEREST, service("Alder", 30, last=2))
    desk.close(1)
    desk.ledger.bad_debt("Alder", date="2025-02-25", borne_by=borne_by, reason="Bankrupt")
    desk.close(2)


def test_a_bad_debt_that_is_reversed_is_no_correction(desk):
    given_up(desk, "provider")
    desk.payout("03-01")
    desk.reverse("BAD-DEBT-2025-02-25")
    desk.close(3)
    assert [desk.invoice(party, 3).amount for party in ("Alder", "Mesa")] == [30000, 0]


def test_an_overcharge_earns_though_a_bad_debt_was_billed_with_it(desk):
    given_up(desk, "payees")
    desk.receive("Alder", 30000, "03-11")
    desk.payout("03-11")
    desk.correct("Alder-Elm", impact_mw="10")
    desk.close(3)
    # February's 20,000 comes back with 20 days' interest. January's was never paid.
    assert desk.invoice("Mesa", 3).amount == 20080
