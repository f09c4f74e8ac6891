"""The desk's actions through the API, with and without a second person."""

import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import pytest
from freezegun import freeze_time

from commands.approval import proposals
from commands.web.app import create_app
from gridledger import Ledger
from tests.invoicing.inputs import received
from tests.support.events import funded, network, paid
from tests.support.openapi import check_answer
from tests.support.portal import Portal, hidden_fields, text_of

ON, OFF = ({"type": "ApprovalRequired", "required": word} for word in ("yes", "no"))
JANUARY = {"month": "2007-01"}


@pytest.fixture
def portal(ledger):
    """A uses 20% of an upgrade whose RR is 1,200,000, and so owes PS1 20,000 a month."""
    ledger.post([funded(amount="6000000", annual_rr="1200000", rating_mw=100), network("A", 20)])
    return Portal(ledger)


@pytest.fixture
def pair(portal):
    portal.ledger.post([ON])
    return portal.clerk("Ann Lee"), portal.clerk("Bob")


def ask(portal, client, route, body=None, status=200):
    answer = client.post(f"/api/v1/{route}", json=body)
    assert answer.status_code == status, answer.text
    check_answer(portal.app.state.document("desk"), answer)
    return answer.json()


def types_in(portal, count):
    return [row.type for row in portal.ledger.log() if row.type != "AccessGranted"][-count:]


def test_the_api_runs_a_month(portal):
    desk, head = portal.client("desk"), portal.ledger.view().position
    tried = ask(portal, desk, "close", JANUARY | {"dry_run": True})
    assert [line["amount"] for line in tried["lines"]] == ["20000.00"]
    assert ask(portal, desk, "close?dry_run=true", JANUARY)["dry_run"]
    assert portal.ledger.view().position == head
    ask(portal, desk, "close", JANUARY, 201)
    assert "already closed" in ask(portal, desk, "close", JANUARY, 400)["error"]
    ask(
        portal, desk, "pay", {"date": "2007-02-10", "payer": "A", "amount": 5000.25, "id": "W"}, 201
    )
    ask(portal, desk, "events", [received("A", "900.00", date="2007-02-11", id="R")], 201)
    ask(portal, desk, "correct", {"what": "R", "set": {"amount": "1000"}, "reason": "Slip"}, 201)
    (sent,) = ask(portal, desk, "payout", {"date": "2007-02-24"}, 201)["lines"]
    assert (sent["party"], sent["amount"]) == ("PS1", "1000.00")
    ask(portal, desk, "reverse", {"events": ["W"], "reason": "Returned"}, 201)
    (balance,) = portal.ledger.balances("2007-02-28", party="PS1")
    assert str(balance.credits_received) == "1000.00"
    assert portal.ledger.log()[-1].posted_by == "the desk"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "told"),
    [
        (b"[]", "not a JSON object"),
        (b"{", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"{}", "month is missing"),
        (b'{"month": "2007-01", "dryrun": true}', "Did you mean 'dry_run'"),
        (b'{"month": "2007-01", "dry_run": ""}', "neither true nor false"),
        (b'{"month": "2007-01", "posted_by": "Bob"}', "no argument 'posted_by'"),
        (b'{"month": "January"}', "month"),
    ],
    ids=range(8),
)
def test_a_wrong_body_is_explained_and_posts_nothing(portal, body, told):
    answer = portal.client("desk").post("/api/v1/close", content=body)
    assert (answer.status_code, types_in(portal, 1)) == (400, ["ServiceCommenced"])
    assert told in answer.json()["error"]


@pytest.mark.both_databases
def test_a_posting_waits_for_a_different_person_on_any_server(portal, pair, db):
    ann, bob = pair
    # A retry does not queue it twice.
    assert [ask(portal, ann, "close", JANUARY, 202)["pending"] for _ in "12"] == [1, 1]
    assert types_in(portal, 1) == ["ApprovalRequired"]
    for herself in (ann, portal.clerk("ann  LEE")):
        ask(portal, herself, "pending/1/approve", status=403)
    assert bob.get("/api/v1/pending/1").json()["preview"]["lines"][0]["amount"] == "20000.00"
    with Ledger(db) as same:
        elsewhere = portal.client(app=create_app(same))
        elsewhere.headers = bob.headers
        ask(portal, elsewhere, "pending/1/approve", status=201)
    assert ask(portal, bob, "pending/1/approve")["state"] == "approved"
    ask(portal, bob, "pending/1/reject", status=409)
    rows = portal.ledger.log()[-2:]
    assert [(row.type, row.posted_by, row.approval) for row in rows] == [
        (name, "Ann Lee", "approved by Bob") for name in ("MonthClosed", "InvoicesIssued")
    ]
    record = portal.ledger.log(type="BatchPosted")[-1].fields
    assert (record["proposed_by"], record["approved_by"]) == ("Ann Lee", "Bob")
    assert {check.result for check in portal.ledger.verify()} == {"ok"}


@pytest.mark.slow
def test_every_way_of_posting_waits_and_so_does_turning_approval_off(portal, pair):
    ann, bob = pair
    portal.ledger.close_month("2007-01")
    portal.ledger.post([received("A", "900.00", date="2007-02-11", id="R")])
    head, rule = portal.ledger.view().position, portal.ledger.log(type="ApprovalRequired")[0]
    for route, body in {
        "events": [OFF],
        "files?filename=f.json": [paid("1.00")],
        "close": {"month": "2007-02"},
        "pay": {"accept": "seen-before"},
        "payout": {},
        "reverse": {"events": rule.position, "reason": "Off"},
        "correct": {"what": rule.position, "set": {"required": False}, "reason": "Off"},
    }.items():
        ask(portal, ann, route, body, 202)
    assert (portal.ledger.view().position, len(bob.get("/api/v1/pending").json())) == (head, 7)
    ask(portal, bob, "pending/1/approve", status=201)
    ask(portal, ann, "events", [paid("1.00")], 201)


@pytest.mark.slow
def test_it_goes_back_if_its_effect_has_changed(portal, pair):
    ann, bob = pair
    ask(portal, ann, "close", JANUARY, 202)
    ask(portal, ann, "events", [paid("10.00", payer="A")], 202)
    portal.ledger.post([network("B", 10)])
    assert "has changed since it was proposed" in text_of(bob.get("/approvals/1"))
    # The second would post the same event, but would move other figures.
    portal.ledger.post([paid("5.00", "2007-02-01", payer="A")])
    for number in (1, 2):
        assert "went back" in ask(portal, bob, f"pending/{number}/approve", status=409)["error"]
    assert types_in(portal, 2) == ["ServiceCommenced", "CreditPaid"]
    assert "Close 2007-01 Returned" in text_of(ann.get("/"))
    again = ann.post("/approvals/1/again", follow_redirects=True)
    assert "$30,000.00 of credits" in text_of(again)


@pytest.mark.slow
def test_a_night_and_an_unrelated_posting_change_no_effect(portal, pair):
    ann, bob = pair
    day = dt.datetime(2024, 3, 4, 17)
    with freeze_time(day):
        portal.ledger.post([funded(upgrade="Far away", sponsor="PS8")], accept="clock")
        ask(portal, ann, "events", [paid("10.00", "2007-03-15", payer="A")], 202)
        ask(portal, ann, "close", JANUARY, 202)
        portal.ledger.post([funded(upgrade="Elsewhere", sponsor="PS7")])
    with freeze_time(day + dt.timedelta(1)):
        ask(portal, bob, "pending/2/approve", status=201)
        ask(portal, bob, "pending/1/approve", status=201)
    assert portal.ledger.log(type="InvoicesIssued")[0].fields["issued"] == "2024-03-05"


@pytest.mark.slow
def test_a_rejected_posting_stays_out(portal, pair):
    ann, bob = pair
    ask(portal, ann, "close", JANUARY, 202)
    assert ask(portal, bob, "pending/1/reject", {"reason": "Too soon"})["reason"] == "Too soon"
    ask(portal, bob, "pending/1/approve", status=409)
    assert "Bob rejected it" in text_of(ann.get("/approvals/1"))
    assert types_in(portal, 1) == ["ApprovalRequired"]


@pytest.mark.slow
@pytest.mark.both_databases
def test_clicks_at_the_same_time_post_once(portal):
    desk, bob = portal.clerk("Ann"), portal.clerk("Bob")

    def at_once(click):
        with ThreadPoolExecutor(3) as pool:
            return list(pool.map(lambda _: click(), range(3)))

    page = desk.post("/do/close", data=JANUARY, follow_redirects=True)
    form, where = hidden_fields(page), f"{page.url.path}/confirm"
    for answer in at_once(lambda: desk.post(where, data=form, follow_redirects=True)):
        assert "Posted 2 events" in text_of(answer)
    portal.ledger.post([ON])
    ask(portal, desk, "pay", {"date": "2007-02-10"}, 202)
    answers = at_once(lambda: bob.post("/api/v1/pending/1/approve"))
    assert sorted(answer.status_code for answer in answers) == [200, 200, 201]
    assert types_in(portal, 3) == ["InvoicesIssued", "ApprovalRequired", "CreditPaid"]


@pytest.mark.parametrize("between", [ON, network("B", 10)], ids=["approval", "service"])
def test_a_posting_between_the_last_check_and_the_lock_is_noticed(portal, monkeypatch, between):
    desk, carry_out = portal.clerk("Ann"), proposals.carry_out
    page = desk.post("/do/close", data=JANUARY, follow_redirects=True)

    def overtaken(*arguments):
        portal.ledger.post([between])
        return carry_out(*arguments)

    monkeypatch.setattr(proposals, "carry_out", overtaken)
    answer = desk.post(f"{page.url.path}/confirm", data=hidden_fields(page), follow_redirects=True)
    assert types_in(portal, 1) == [between["type"]]
    assert ("waits for approval" if between is ON else "$30,000.00 of credits") in answer.text
