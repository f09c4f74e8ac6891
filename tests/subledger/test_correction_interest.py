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
