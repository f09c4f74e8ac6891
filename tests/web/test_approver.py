"""What an approver sees when the log has moved, and what the list of approvals says."""

import re

import pytest

from tests.invoicing.inputs import received
from tests.support.events import funded, network, paid
from tests.support.portal import Portal, hidden_fields, text_of


@pytest.fixture
def portal(ledger):
    """A uses 20% of an upgrade whose RR is 1,200,000, and so owes PS1 20,000 a month."""
    ledger.post([funded(amount="6000000", annual_rr="1200000", rating_mw=100), network("A", 20)])
    ledger.post([{"type": "ApprovalRequired", "required": "yes"}])
    return Portal(ledger)


@pytest.fixture
def ann(portal):
    return portal.clerk("Ann")


@pytest.fixture
def bob(portal):
    return portal.clerk("Bob")


def propose(client, route, body):
    assert client.post(f"/api/v1/{route}", json=body).status_code == 202


def press(client, page, step, **form):
    sent = hidden_fields(page) | form
    return client.post(f"{page.url.path}/{step}", data=sent, follow_redirects=True)


def payments(portal):
    return [row.fields["amount"] for row in portal.ledger.log(type="CreditPaid")]


@pytest.mark.parametrize("date", ["2007-02-15", "2007-03-15"], ids=["same day", "later"])
def test_the_second_of_two_payments_is_approved_on_its_effect_now(portal, ann, bob, date):
    propose(ann, "events", [paid("100.00", "2007-02-15", payer="A")])
    propose(ann, "events?request_key=K", [paid("250.00", date, payer="A")])
    press(bob, bob.get("/approvals/1"), "approve")
    page = bob.get("/approvals/2")
    assert "below is its effect now" in text_of(page)
    assert "100.00 350.00 250.00" in text_of(page)
    assert ("A new doubt" in page.text) == (date == "2007-02-15")
    assert "Posted 1 event" in text_of(press(bob, page, "approve"))
    assert payments(portal) == ["100.00", "250.00"]
    retry = ann.post("/api/v1/events?request_key=K", json=[paid("250.00", date, payer="A")])
    assert retry.status_code == 200


def test_only_what_the_approver_was_shown_is_approved(portal, ann, bob):
    propose(ann, "events", [paid("250.00", "2007-03-15", payer="A")])
    page = bob.get("/approvals/1")
    portal.ledger.post([paid("100.00", "2007-02-15", payer="A")])
    again = press(bob, page, "approve")
    assert "while you looked at it" in text_of(again)
    assert payments(portal) == ["100.00"]
    assert "Posted 1 event" in text_of(press(bob, again, "approve"))


def test_other_events_than_were_confirmed_are_shown_but_can_only_be_rejected(portal, ann, bob):
    propose(ann, "close", {"month": "2007-01"})
    before = bob.get("/approvals/1")
    portal.ledger.post([network("B", 10)])
    page = press(bob, before, "approve")
    assert "$30,000.00 of credits" in text_of(page)
    assert ("Approve and post" in page.text, portal.ledger.log(type="MonthClosed")) == (False, [])
    assert "$20,000.00 of credits" in text_of(press(bob, page, "reject", reason="B is new"))


def test_one_that_the_ledger_would_now_refuse_says_why(portal, ann, bob):
    propose(ann, "close", {"month": "2007-01"})
    portal.ledger.close_month("2007-01")
    page = bob.get("/approvals/1")
    assert "2007-01 is already closed" in text_of(page)
    assert "Bob rejected it" in text_of(press(bob, page, "reject", reason="Done"))


@pytest.mark.both_databases
def test_the_list_has_party_sum_and_outcome(portal, ann, bob):
    for amount, day in (("100.00", 11), ("2500.00", 12), ("30.00", 13), ("4.00", 14)):
        propose(ann, "events", [paid(amount, f"2007-02-{day}", payer="A")])
    press(bob, bob.get("/approvals/1"), "approve")
    blank = press(bob, bob.get("/approvals/2"), "reject", reason="  ")
    assert "The reason is empty" in text_of(blank, 400)
    assert 'aria-invalid="true"' in blank.text
    rejected = press(bob, bob.get("/approvals/2"), "reject", reason="Not <ours>")
    assert "Amount 2,500.00" in text_of(rejected)
    press(ann, ann.get("/approvals/3"), "reject")
    assert re.search(
        r"PS1, A · \$4.00 .*Waiting .*PS1, A · \$30.00 .*Withdrawn by Ann "
        r".*\$2,500.00 .*Not <ours> Rejected by Bob .*\$100.00 .*Approved by Bob",
        text_of(bob.get("/approvals")),
    )
    assert bob.get("/api/v1/pending/3").json()["state"] == "rejected"


def test_each_kind_of_posting_is_listed_with_its_own_sum(portal, ann):
    portal.ledger.close_month("2007-01")
    portal.ledger.post([received("A", "900.00", date="2007-02-11", id="R")])
    propose(ann, "close", {"month": "2007-02"})
    propose(ann, "payout", {"date": "2007-02-24"})
    propose(ann, "correct", {"what": "R", "set": {"amount": "950"}, "reason": "Slip"})
    propose(ann, "reverse", {"events": ["R"], "reason": "Slip"})
    assert re.search(
        r"A, PS1 · \$20,000.00 .* PS1 · \$900.00 .* A · \$950.00 .* A · \$900.00",
        text_of(ann.get("/approvals")),
    )
