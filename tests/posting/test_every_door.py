"""A doubt stops a program as it stops a person, and its answers can be sent back as they are."""

from functools import partial

import pytest
from freezegun import freeze_time

from gridledger import Refused
from tests.support.elm_creek import MESA, funded_by_mesa, payment
from tests.support.events import advance, funded, roll_in
from tests.support.portal import Portal

AGAIN = MESA | {"amount": "6050000"}
RATE = {"type": "InterestRateSet", "quarter": "2025Q1", "rate_percent": "80.4"}
SECOND_SPONSOR = MESA | {"sponsor": "Mesa Wind LLC", "date": "2024-07-01", "amount": "5"}


def doubt_from(action, *arguments, **options):
    with pytest.raises(Refused) as refusal:
        action(*arguments, **options)
    (doubt,) = refusal.value.faults
    return doubt


@pytest.mark.parametrize(
    ("answer", "total"), [(0, 6_050_000), (1, 6_000_000), (2, 6_000_000 + 6_050_000)]
)
def test_a_funding_posted_again_waits_for_amend_skip_or_accept(ledger, mesa, answer, total):
    doubt = doubt_from(ledger.post, [AGAIN])
    assert (doubt.kind, funded_by_mesa(ledger)) == ("seen-before", 6_000_000)
    ledger.post([AGAIN], **doubt.answers[answer].arguments)
    assert funded_by_mesa(ledger) == total


def test_a_correction_is_stopped_too(ledger, mesa):
    changes = {"sponsor": "Bluff Solar LLC"}
    assert doubt_from(ledger.correct, mesa, changes, reason="Renamed").kind == "near-name"
    assert ledger.correct(mesa, changes, reason="Renamed", accept="near-name").entries


@pytest.mark.parametrize(
    ("event", "kind", "options"),
    [
        (RATE, "implausible", ["--skip implausible", "--accept implausible"]),
        (SECOND_SPONSOR, "near-name", ["--word 'Mesa Wind LLC=Mesa Wind'", "--accept near-name"]),
    ],
)
def test_the_api_answers_422_with_the_doubt_and_its_answers(ledger, mesa, event, kind, options):
    desk, head = Portal(ledger, "Mesa Wind").client("desk"), ledger.view().position
    refusal = desk.post("/api/v1/events", json=[event])
    (doubt,) = refusal.json()["doubts"]
    assert (refusal.status_code, doubt["kind"], ledger.view().position) == (422, kind, head)
    assert [answer["option"] for answer in doubt["answers"]] == options
    accepted = desk.post("/api/v1/events", json=[event], params=doubt["answers"][-1]["arguments"])
    assert accepted.status_code == 201


def test_the_api_takes_the_answers_to_two_doubts_together(ledger, mesa):
    desk, both = (
        Portal(ledger, "Mesa Wind").client("desk"),
        {"accept": ["near-name", "implausible"]},
    )
    assert desk.post("/api/v1/events", json=[RATE, SECOND_SPONSOR], params=both).status_code == 201


def test_a_word_that_is_offered_joins_the_two_names(ledger, mesa):
    ledger.post([SECOND_SPONSOR], **doubt_from(ledger.post, [SECOND_SPONSOR]).answers[0].arguments)
    assert funded_by_mesa(ledger) == 6_000_005


@pytest.mark.parametrize(
    "event",
    [
        advance(repayable_percent="0.8"),
        {"type": "InterestRateSet", "quarter": "1999Q1", "rate_percent": "0.08"},
    ],
    ids=lambda event: event["type"],
)
def test_a_percentage_that_looks_like_a_fraction_is_a_doubt(ledger, event):
    assert "For 7.5%, write 7.5" in doubt_from(ledger.post, [event]).problem


def test_a_close_payout_or_pay_with_a_slipped_year_is_a_doubt(ledger, mesa):
    assert doubt_from(ledger.close_month, "2025-01", due="2125-02-20").kind == "future"
    ledger.close_month("2025-01")
    cash = {"date": "2025-02-10", "party": "Alder Coop", "amount": "30000"}
    ledger.post([{"type": "PaymentReceived", **cash}])
    with freeze_time("2025-02-20"):
        for action in ledger.payout, partial(ledger.pay, payer="Birch City"):
            trial = {"dry_run": True, "accept": "clock"}
            assert doubt_from(action, date="2026-02-20", **trial).kind == "future"
            assert "is in the future" in action(date="2025-02-24", **trial).warnings[0]


@pytest.mark.parametrize(
    "command",
    [
        "correct P1 --set amount=100 --set amount=200 --reason Misread",
        "balances --upgrade A --upgrade B",
        "post credit-paid --amount 1 --amount 2",
        "close 2025-01 --due 2025-02-20 --due 2025-02-21",
        "--user A --user B log",
    ],
)
def test_an_option_that_is_given_twice_is_refused(ledger, cli, mesa, command):
    (head,) = ledger.post([payment("1.00", id="P1")]).positions
    told = cli(*command.split(), status=2).stderr
    assert "given twice" in told or "given more than once" in told
    assert ledger.view().position == head


def test_a_parameter_that_is_given_twice_is_refused(ledger, mesa):
    desk = Portal(ledger, "Mesa Wind").client("desk")
    assert desk.get("/api/v1/reports/balances?upgrade=U1&upgrade=U2").status_code == 400
    assert desk.post("/api/v1/events?reason=a&reason=b", json=[]).status_code == 400


def test_an_invoice_past_the_largest_amount_is_refused_by_name(ledger, cli):
    ledger.post([funded(amount=10**12), roll_in("2008-01-15")])
    told = cli("close", "2008-01", status=1).stderr
    assert "the invoice of PS1 for 2008-01" in told
    assert "over a trillion dollars" in told


@pytest.mark.parametrize("month", ["9999-12-31", "12/31/9999", "0001-01-01"])
def test_a_month_at_the_calendars_end_is_out_of_range(cli, month):
    typed = "--service", "S", "--upgrade", "U1", "--response-factor", "0.1", "--month", month
    assert "out of range" in cli("post", "response-factor-set", *typed, status=1).stderr
