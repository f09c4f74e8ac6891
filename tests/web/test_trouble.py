"""The page of an overdue party leads to each remedy. Birch's January is 10,000, and is unpaid."""

import pytest

from tests.subledger.desk import Desk, service
from tests.support.portal import Portal, links_in, text_of


@pytest.fixture
def overdue(ledger):
    desk = Desk(ledger)
    desk.post(service("Birch", 10, last=1))
    desk.close(1)
    return Portal(ledger, party="Birch")


@pytest.mark.parametrize("offer", ["Agree a plan", "Record a dispute", "Record a bad debt"])
def test_the_desk_is_offered_a_form_with_the_invoice_filled_in(overdue, offer):
    desk, own = overdue.browser("desk"), overdue.browser("party")
    form = desk.get(links_in(desk.get("/party?name=Birch"))[offer])
    assert 'value="INV-000001"' in form.text
    page = text_of(own.get("/party?name=Birch", follow_redirects=True))
    assert "10,000.00 is overdue" in page
    assert offer not in page


def test_an_adjustments_form_leaves_out_what_only_the_ledger_writes(overdue):
    form = overdue.browser("desk").get("/do/enter?type=CreditAdjusted").text
    assert 'name="0.told"' in form
    assert 'name="0.arises_from"' not in form
