"""The OpenAPI document. The walk of every route holds each report's answer to it too."""

import json
import re

import pytest
from jsonschema import ValidationError

from commands import catalog
from commands.web.access.reader import example_of, query_options
from commands.web.api.openapi import path_of
from gridledger import Ledger
from ledger.events.registry import event_types
from tests.support.events import ROOT, case_events, paid
from tests.support.openapi import check, check_answer
from tests.support.portal import Portal

EVENTS = "/api/v1/events"


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("openapi") / "example.db") as ledger:
        ledger.post(case_events("example-3"))
        yield Portal(ledger)


def document_for(portal, role="desk"):
    return portal.client(role).get("/api/openapi.json").json()


def check_events(document, events):
    body = document["paths"][EVENTS]["post"]["requestBody"]
    check(document, body["content"]["application/json"]["schema"], events)


@pytest.mark.slow
@pytest.mark.parametrize("role", ["desk", "auditor", "party"])
def test_it_has_the_routes_that_a_role_may_use_and_only_their_schemas(portal, role):
    document, client = document_for(portal, role), portal.client(role)
    allowed = {
        route.path
        for route in portal.app.routes
        if route.path.startswith("/api/v1/")
        and client.request(*route.methods, f"{route.path}?no_such=1").status_code != 403
    }
    assert document["paths"].keys() == allowed
    names = [it["operationId"] for methods in document["paths"].values() for it in methods.values()]
    assert len(set(names)) == len(names)
    referred = set(re.findall(r'#/components/schemas/([^"]+)', json.dumps(document)))
    assert referred == document["components"]["schemas"].keys()
    assert ("CreditPaid" in referred) == (role != "party")
    assert ("Receipt" in referred) == (role != "party")
    # Two schemas of one name would each be named for their module.
    assert [name for name in referred if "commands_" in name] == []


@pytest.mark.slow
def test_a_report_has_its_commands_options(portal):
    paths = document_for(portal)["paths"]
    for report in catalog.reports().values():
        parameters = paths[path_of(report)]["get"]["parameters"]
        options = query_options(report.load())
        assert [it["name"] for it in parameters] == [*options, "known_at", "page", "page_size"]
        required = [name for name, option in options.items() if option.required]
        assert [it["name"] for it in parameters if it["required"]] == required
    as_of = paths["/api/v1/reports/balances"]["get"]["parameters"][0]["schema"]
    assert (as_of["type"], as_of["format"]) == ("string", "date")


def test_every_events_example_and_a_whole_history_fit(portal):
    document, kinds = document_for(portal), event_types()
    schemas = document["components"]["schemas"]
    examples = [schemas[name]["examples"][0] for name in kinds if kinds[name].from_desk]
    assert len(examples) > 50
    check_events(document, examples + case_events("example-3"))


@pytest.mark.parametrize(
    "change", [{"type": "MonthClosed"}, {"amount": None}, {"date": "soon"}, {"amonut": "1"}]
)
def test_a_wrong_event_does_not_fit(portal, change):
    with pytest.raises(ValidationError):
        check_events(document_for(portal), [paid("1.00") | change])


def test_receipts_and_refusals_fit(portal):
    desk, batch = portal.client("desk"), [paid("10.00", payer="A")]
    answers = [
        desk.get("/api/v1/me"),
        desk.post(f"{EVENTS}?dry_run=true", json=batch),
        desk.post(EVENTS, json=batch),
        desk.post(EVENTS, json=batch),
        desk.post(EVENTS, json=[paid("1.005")]),
        desk.post("/api/v1/files"),
        portal.client().get("/api/v1/me"),
    ]
    assert [answer.status_code for answer in answers] == [200, 200, 201, 200, 422, 400, 401]
    assert answers[1].json()["moves"]
    document = document_for(portal)
    for answer in answers:
        check_answer(document, answer)


@pytest.mark.slow
def test_the_rows_of_cost_allocation_fit(ledger):
    """The ledger of the walk has none."""
    ledger.post_files(*sorted((ROOT / "docs" / "samples" / "allocation").iterdir()))
    portal, with_rows = Portal(ledger), 0
    document = document_for(portal, "auditor")
    for name, report in catalog.reports().items():
        if name.startswith("allocate "):
            query = {k: v for k, v in example_of(report).items() if k != "upgrade"}
            answer = portal.client("auditor").get(path_of(report), params=query)
            check_answer(document, answer)
            with_rows += bool(answer.json().get("rows"))
    assert with_rows >= 10


def test_a_row_with_a_field_missing_or_money_as_a_number_does_not_fit(portal):
    document, schema = document_for(portal), {"$ref": "#/components/schemas/BalanceRow"}
    row = portal.client("desk").get("/api/v1/reports/balances?as_of=2007-06-30").json()["rows"][0]
    check(document, schema, row)
    for wrong in (row | {"funded": 1000000.0}, {k: v for k, v in row.items() if k != "funded"}):
        with pytest.raises(ValidationError):
            check(document, schema, wrong)


def test_the_reference_page_shows_parameters_rows_and_events(portal):
    page = portal.client("desk").get("/api-reference").text
    assert "Example: <code>2009-12-31</code>" in page
    assert "Each row has <code>upgrade, party, " in page
    assert "<code><b>CreditPaid</b></code>" in page
