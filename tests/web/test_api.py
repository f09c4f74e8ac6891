"""Posting and reading through the JSON API."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.events import funded, paid

EVENTS, REPORTS = "/api/v1/events", "/api/v1/reports"


@pytest.mark.both_databases
def test_a_post_is_recorded_under_its_tokens_holder_and_is_safe_to_retry(portal):
    desk, head = portal.client("desk"), portal.ledger.view().position
    batch = [paid("10.00", payer="A", id="wire-1"), paid("20.00", payer="B")]
    first, again = (desk.post(EVENTS, json=batch) for _ in range(2))
    assert (first.status_code, again.status_code) == (201, 200)
    logged = [row.position for row in portal.ledger.log(after=head)]
    assert [row["position"] for row in first.json()["posted"]] == logged
    assert again.json()["posted"] == []
    assert [row["position"] for row in again.json()["skipped"]] == logged
    assert [row.posted_by for row in portal.ledger.log(after=head)] == ["the desk"] * 2


@pytest.mark.both_databases
def test_the_same_request_sent_at_once_posts_once(portal):
    def send(_):
        return portal.client("desk").post(EVENTS, json=[paid("10.00", payer="A")]).status_code

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(send, range(4))) == [200, 200, 200, 201]
    assert len(portal.ledger.log(type="CreditPaid")) == 1


def test_a_json_number_is_read_exactly(portal):
    text = json.dumps([funded(upgrade="U2", amount="#")]).replace('"#"', "999999999999.99")
    headers = {"Content-Type": "application/json"}
    assert portal.client("desk").post(EVENTS, content=text, headers=headers).status_code == 201
    assert portal.ledger.log(upgrade="U2")[0].fields["amount"] == "999999999999.99"


def test_a_dry_run_shows_what_would_move_and_posts_nothing(portal):
    desk, batch = portal.client("desk"), [paid("10.00", payer="A")]
    moves = desk.post(f"{EVENTS}?dry_run=true", json=batch).json()["moves"]
    changes = {(row["party"], row["figure"]): row["change"] for row in moves}
    assert changes["PS1", "credits_received"] == "10.00"
    for mistake in ("dry-run=true", "dry_run", "dry_run=maybe", "dryrun="):
        assert desk.post(f"{EVENTS}?{mistake}", json=batch).status_code == 400
    assert portal.ledger.log(type="CreditPaid") == []


def test_one_faulty_event_refuses_the_batch_and_is_located(portal):
    lines = "\n".join(map(json.dumps, [paid("10.00", payer="A"), paid("1.005", payer="A")]))
    headers = {"Content-Type": "application/x-ndjson"}
    refused = portal.client("desk").post(EVENTS, content=lines, headers=headers)
    assert refused.status_code == 422
    assert [(fault["line"], fault["field"]) for fault in refused.json()["faults"]] == [
        (2, "amount")
    ]
    assert portal.ledger.log(type="CreditPaid") == []


def test_a_fault_in_a_one_line_list_says_which_event_has_it(portal):
    batch = [paid("10.00", payer="A"), paid("1.005", payer="A")]
    assert portal.client("desk").post(EVENTS, json=batch).json()["faults"][0]["line"] == 2


@pytest.mark.parametrize("body", [b"[", b"[1]", b"\xff\x00", b"[" * 50_000, b'{"type": []}'])
def test_a_body_that_is_not_events_is_refused(portal, body):
    headers = {"Content-Type": "application/json"}
    assert portal.client("desk").post(EVENTS, content=body, headers=headers).status_code == 422


def test_a_request_without_a_body_is_a_mistake_but_an_empty_list_is_not(portal):
    desk = portal.client("desk")
    assert desk.post(EVENTS, headers={"Content-Type": "application/json"}).status_code == 400
    assert desk.post(EVENTS, json=[]).json()["posted"] == []


def test_a_file_is_posted_with_the_reading_options_of_the_command(portal):
    text = "date;upgrade;payee;payer;Betrag\n01/02/2007;U1;PS1;A;1.234,50\n"
    file_options = {
        "type": "CreditPaid",
        "day_first": "true",
        "decimal": "comma",
        "columns": "amount=Betrag",
    }
    query = {"filename": "../in/february.csv", **file_options}
    assert (
        portal.client("desk").post("/api/v1/files", params=query, content=text).status_code == 201
    )
    (row,) = portal.ledger.log(type="CreditPaid")
    assert (row.fields["date"], row.fields["amount"]) == ("2007-02-01", "1234.50")


def test_net_rr_is_the_drafts_figure_as_a_string(portal):
    query = {"as_of": "2009-06-30", "party": "A"}
    page = portal.client("auditor").get(f"{REPORTS}/net-rr", params=query).json()
    assert [row["net_rr"] for row in page["rows"]] == ["500000.00"]
    assert (page["position"], page["hash"]) == portal.ledger.log()[-1][:5:4]


@pytest.mark.both_databases
@pytest.mark.parametrize(
    "command", ["statement --party PS1 --to 2009-12-31", "log --type InterestRateSet", "log"]
)
def test_pages_stay_true_while_others_post(portal, cli, command):
    name, *words = command.split()
    query = "&".join(f"{k[2:]}={v}" for k, v in zip(words[::2], words[1::2], strict=True))
    expected = cli.rows(name, *(word for word in words if word != "--party"))
    rows, pages, path = [], 0, f"{REPORTS}/{name}?{query}&page_size={len(expected) // 3}"
    while path:
        page = portal.client("auditor").get(path).json()
        rows, pages, path = rows + page["rows"], pages + 1, page["next"]
        portal.ledger.post([paid(f"{pages}.00", payer="A", id=f"P{pages}")])
    assert pages >= 3
    assert rows == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("as_of=2009-13-01", "is not a date"),
        ("asof=2009-01-01", "Did you mean 'as_of'"),
        ("name=x&reader=y", "There is no parameter"),
        ("party=PS9", "There is no party 'PS9'"),
        ("party=%00", "control character"),
        ("known_at=99999", "There is no position"),
        ("known_at=soon", "neither a position nor a time"),
        ("page=0", "Give page"),
        ("page_size=10001", "from 1 to 10,000"),
        ("as_of=2199-01-01", "No interest rate is posted"),
    ],
)
def test_a_wrong_parameter_is_explained(portal, query, message):
    refused = portal.client("auditor").get(f"{REPORTS}/balances?{query}")
    assert refused.status_code == 400
    assert message in refused.json()["error"]
