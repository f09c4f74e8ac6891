"""An action that is declared once is a command, a method, a route and a form."""

import inspect
import re
from pathlib import Path

import click
import pytest

from commands import catalog
from commands.catalog.action import API, COMMAND_LINE
from commands.cli.main import cli as program
from gridledger import Ledger
from tests.support import elm_creek
from tests.support.events import ROOT
from tests.support.openapi import check_answer
from tests.support.portal import Portal, hidden_fields, text_of

SAMPLES = ROOT / "docs" / "samples"
REPORT = b"date,payer,amount\n2025-02-10,Alder Coop,30000\n2025-02-11,CITY TREASURER,10000\n"
MODEL = {"model": "grid.m", "branches": "branches.csv", "points": "points.csv"}


@pytest.fixture
def portal(ledger):
    ledger.post(elm_creek.EVENTS)
    return Portal(ledger, "Mesa Wind")


@pytest.fixture
def post(portal):
    """Posts to a route, and holds the answer to the OpenAPI document."""
    desk = portal.client("desk")
    document = desk.get("/api/openapi.json").json()

    def send(route, status, **request):
        answer = desk.post(f"/api/v1/{route}", **request)
        assert answer.status_code == status, answer.text
        check_answer(document, answer)
        return answer.json()

    return send


def test_a_month_goes_through_the_api_from_its_review_to_its_payout(portal, post):
    post("review", 201, json={"month": "2025-01"})
    post("close", 201, json={"month": "2025-01"})
    sent = post("send", 201, json={"month": "2025-01", "party": "Alder Coop"})
    assert [line["party"] for line in sent["lines"]] == ["Alder Coop"]
    asked = {"filename": "bank.csv", "match": "CITY TREASURER=Birch City"}
    received = post("bank/import", 201, params=asked, content=REPORT)
    assert [line["party"] for line in received["lines"]] == ["Alder Coop", "Birch City"]
    assert post("bank/import", 200, params=asked, content=REPORT)["posted"] == []
    # The sponsors paid 60% and 40%.
    paid_out = post("payout", 201, json={"date": "2025-02-20"})["lines"]
    assert {line["party"]: line["amount"] for line in paid_out} == {
        "Mesa Wind": "24000.00",
        "Bluff Solar": "16000.00",
    }


@pytest.mark.parametrize("place", [{"outbox": "out"}, {"smtp": "smtp://mail.example"}])
def test_no_request_names_a_folder_or_a_mail_server(portal, post, place):
    portal.ledger.close_month("2025-01")
    assert "no argument" in post("send", 400, json={"month": "2025-01", **place})["error"]
    assert not Path("out").exists()


def test_rates_meter_hours_and_factors_are_imported(portal, post):
    rates = {"params": {"filename": "r.csv"}, "content": b"quarter,rate\n2026Q4,6.5\n"}
    assert len(post("interest/import", 201, **rates)["posted"]) == 1
    meter = {"path": ("meter.csv", (SAMPLES / "imbalance.csv").read_bytes())}
    whose = {"customer": "Mesa Wind", "timezone": "America/Denver"}
    assert post("imbalance/import", 201, files=meter, data=whose)["posted"]
    files = {box: (name, (SAMPLES / "factors" / name).read_bytes()) for box, name in MODEL.items()}
    assert len(post("factors/import", 201, files=files, data={"month": "2025-01"})["posted"]) == 2
    (record,) = portal.ledger.log(type="BatchPosted")[-1:]
    assert [file["name"] for file in record.fields["files"]] == [*MODEL.values()]


def test_a_path_in_place_of_a_file_is_never_opened(portal, post):
    given = {"path": str(SAMPLES / "imbalance.csv"), "customer": "Mesa Wind"}
    post("imbalance/import", 400, data=given)
    page = portal.client("desk").post("/do/imbalance-import", data=given)
    assert "Fill in" in text_of(page, 400)
    assert portal.ledger.log(type="EnergyMetered") == []


def test_an_imports_form_takes_a_file_and_is_previewed_before_it_posts(portal):
    desk, file = portal.client("desk"), {"path": ("r.csv", b"quarter,rate\n2026Q4,6.5\n")}
    page = desk.post("/do/interest-import", files=file, follow_redirects=True)
    assert "2026Q4 at 6.5%" in text_of(page)
    assert portal.ledger.log()[-1].type == "AccessGranted"
    desk.post(f"{page.url.path}/confirm", data=hidden_fields(page))
    assert portal.ledger.log()[-1].source == "r.csv, line 2"


def test_a_refused_import_offers_its_form_again_and_names_no_flag(portal):
    file = {"path": ("meter.csv", (SAMPLES / "imbalance-restated.csv").read_bytes())}
    given = {"customer": "Mesa Wind", "timezone": "America/Denver"}
    desk = portal.client("desk")
    page = desk.post("/do/imbalance-import", files=file, data=given, follow_redirects=True)
    assert "give “Prices”, or “Index 1” and “Index 2”" in text_of(page, 422)
    assert 'value="America/Denver"' in page.text


def test_a_close_that_is_sent_again_with_its_key_gets_the_first_answer(post):
    asked = {"json": {"month": "2025-01"}, "headers": {"Idempotency-Key": "january"}}
    first, again = post("close", 201, **asked), post("close", 200, **asked)
    assert (again["posted"], again["batch"]) == ([], first["batch"])
    assert "already closed" in post("close", 400, json={"month": "2025-01"})["error"]
    asked["json"] = {"month": "2025-02"}
    assert "another request" in post("close", 400, **asked)["error"]


def keywords_in_python(action):
    """`post` passes its keywords on to one of two actions, so only the stub names them."""
    if action.name == "events":
        stub = (ROOT / "gridledger/__init__.pyi").read_text()
        return set(re.findall(r"(\w+): ", re.search(r"def post\(.*", stub)[0]))
    (method,) = (one for one in vars(Ledger).values() if one.__doc__ is action.__doc__)
    return inspect.signature(method).parameters.keys()


@pytest.mark.parametrize("action", catalog.actions().values(), ids=catalog.actions())
def test_each_front_end_has_every_option_that_is_declared(portal, action):
    offered = [one for one in action.offered() if one.name not in action.idle_answers()]
    if COMMAND_LINE in action.front_ends:
        command = program.get_command(click.Context(program), action.name)
        taken = {parameter.name for parameter in command.params}
        assert {one.name for one in offered} <= taken
    if API in action.front_ends:
        document = portal.client("desk").get("/api/openapi.json").json()
        operation = document["paths"][f"/api/v1/{action.name.replace(' ', '/')}"]["post"]
        body = document["components"]["schemas"].get(action.__name__, {}).get("properties", {})
        named = {one["name"] for one in operation["parameters"]} | body.keys()
        assert {one.key for one in offered} <= named
        assert {one.name for one in offered} <= keywords_in_python(action)
