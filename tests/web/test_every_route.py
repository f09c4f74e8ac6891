"""Every route, with each role and with none. Reports added to the catalog are walked too."""

import json
import re
import shlex

import pytest
from click.testing import CliRunner

from commands import catalog
from commands.cli.main import cli
from commands.web.access.reader import example_of
from commands.web.app import create_app
from gridledger import Ledger
from tests.invoicing.inputs import received
from tests.support.cli import Cli
from tests.support.events import ROOT, case_events, paid
from tests.support.openapi import check_answer
from tests.support.portal import Portal, hidden_fields, text_of

DESK, STAFF, ALL = {"desk"}, {"desk", "auditor"}, {"desk", "auditor", "party"}
SAMPLES = ROOT / "docs" / "samples"
PUBLIC = {"GET /sign-in", "POST /sign-in", "GET /site.css", "GET /favicon.svg"}
PUBLIC |= {"GET /health", "HEAD /health"}
# Ways in, and what each answers when there is no provider and no link. test_company_sign_in.py
# and test_demo.py take them further.
WAYS_IN = {"GET /sign-in/start": 404, "GET /sign-in/return": 404, "GET /sign-in/link": 401}
STATEMENT = {"party": "PS1", "to": "2007-03-31", "format": "csv"}
INVOICE = {"party": "PS1", "month": "2009-01", "format": "csv"}
VALUE = {"party": "PS1", "as_of": "2009-12-31", "discount_percent": "8", "format": "csv"}
IN_PATHS = {"upload_id": "0" * 32, "digest": "0", "action": "close", "number": 1, "file_id": "0"}
# Who may use each route, a query for it, and the answer to those who may.
ROUTES = {
    "GET /": (ALL, {"as_of": "2009-12-31"}, 200),
    "GET /upgrade": (ALL, {"name": "U1", "as_of": "2009-12-31"}, 200),
    "GET /party": (ALL, {"name": "PS1", "as_of": "2009-12-31"}, 200),
    "GET /statement": (ALL, STATEMENT, 200),
    "GET /value": (ALL, VALUE, 200),
    "GET /api/v1/value": (ALL, VALUE, 200),
    "GET /case": (ALL, {}, 400),
    "POST /case": (STAFF, {}, 400),
    "GET /cutover": (DESK, {}, 200),
    "GET /audit/opening": (STAFF, {"as_of": "2009-03-31"}, 200),
    "POST /api/v1/bad-debt": (DESK, {}, 400),
    "POST /api/v1/reissue": (DESK, {}, 400),
    "GET /reports": (ALL, {}, 200),
    "GET /api-reference": (ALL, {}, 200),
    "GET /log": (STAFF, {}, 200),
    "GET /month": (DESK, {"as_of": "2009-12-31"}, 200),
    "POST /rates/update": (DESK, {}, 400),
    "GET /payout": (STAFF, {"reference": "PAYOUT-2009-02-24"}, 200),
    "GET /audit/reconcile/{file_id}": (STAFF, {}, 404),
    "GET /audit/books": (STAFF, {"as_of": "2009-01-31"}, 200),
    "GET /upload": (DESK, {}, 200),
    "POST /upload": (DESK, {}, 400),
    "GET /bank": (DESK, {}, 200),
    "POST /bank": (DESK, {}, 400),
    "GET /enter": (DESK, {}, 200),
    "GET /template": (DESK, {"type": "CreditPaid"}, 200),
    "GET /do/{action}": (DESK, {}, 200),
    "POST /do/{action}": (DESK, {}, 400),
    "GET /preview/{upload_id}": (DESK, {}, 404),
    "POST /preview/{upload_id}/revise": (DESK, {}, 404),
    "POST /preview/{upload_id}/confirm": (DESK, {}, 404),
    "POST /preview/{upload_id}/discard": (DESK, {}, 404),
    "GET /bank/lines": (DESK, {}, 200),
    "GET /bank/reconciliation": (STAFF, {}, 200),
    "POST /bank/unfinished/{digest}": (DESK, {}, 404),
    "GET /approvals": (STAFF, {}, 200),
    "GET /approvals/{number}": (STAFF, {}, 404),
    "POST /approvals/{number}/approve": (DESK, {}, 404),
    "POST /approvals/{number}/reject": (DESK, {}, 404),
    "POST /approvals/{number}/again": (DESK, {}, 404),
    "GET /overview": (STAFF, {"as_of": "2009-12-31"}, 200),
    "GET /event/{position}": (STAFF, {}, 200),
    "GET /documents": (STAFF, {}, 200),
    "GET /invoice": (ALL, INVOICE, 200),
    "GET /invoices.zip": (ALL, INVOICE, 200),
    "GET /statements.zip": (STAFF, {"to": "2007-03-31", "format": "csv"}, 200),
    "GET /messages.zip": (DESK, {"month": "2009-01"}, 404),
    "GET /payout-file": (STAFF, {"payout": "PAYOUT-2009-02-24"}, 200),
    "GET /audit": (STAFF, {}, 200),
    "GET /audit/verify": (STAFF, {"anchors": "wrong"}, 400),
    "POST /audit/reconcile": (STAFF, {}, 400),
    "GET /audit/sources": (STAFF, {}, 200),
    "GET /audit/source": (STAFF, {"sha256": "none"}, 400),
    "POST /api/v1/sources/erase": (DESK, {}, 400),
    "GET /audit/evidence.zip": (STAFF, {"from": "2009-02-01", "to": "2009-02-28"}, 200),
    "GET /api/v1/evidence": (STAFF, {"from": "2009-02-01"}, 400),
    "GET /audit/log.jsonl": (STAFF, {}, 200),
    "POST /api/v1/close": (DESK, {}, 400),
    "POST /api/v1/pay": (DESK, {"no": "such"}, 400),
    "POST /api/v1/payout": (DESK, {"no": "such"}, 400),
    "POST /api/v1/reverse": (DESK, {}, 400),
    "POST /api/v1/correct": (DESK, {}, 400),
    "POST /api/v1/review": (DESK, {}, 400),
    "POST /api/v1/gl/post": (DESK, {}, 400),
    "POST /api/v1/send": (DESK, {}, 400),
    "POST /api/v1/bank/import": (DESK, {}, 400),
    "POST /api/v1/bank/match": (DESK, {}, 400),
    "POST /api/v1/bank/forget": (DESK, {}, 400),
    "POST /api/v1/interest/import": (DESK, {}, 400),
    "POST /api/v1/imbalance/import": (DESK, {}, 400),
    "POST /api/v1/factors/import": (DESK, {}, 400),
    "GET /api/v1/pending": (STAFF, {}, 200),
    "GET /api/v1/pending/{number}": (STAFF, {}, 404),
    "POST /api/v1/pending/{number}/approve": (DESK, {}, 404),
    "POST /api/v1/pending/{number}/reject": (DESK, {}, 400),
    "GET /api/openapi.json": (ALL, {}, 200),
    "GET /api/v1/me": (ALL, {}, 200),
    "GET /api/v1/statement": (ALL, STATEMENT, 200),
    "POST /api/v1/events": (DESK, {}, 415),
    "POST /api/v1/files": (DESK, {}, 400),
    "POST /sign-out": (ALL, {}, 303),
}
REPORTS = {
    f"GET {root}/reports/{name.replace(' ', '/')}": report
    for name, report in catalog.reports().items()
    for root in ("", "/api/v1")
}
# With no events in the body.
ROUTES |= {route.replace("GET", "POST"): (STAFF, {}, 415) for route in REPORTS if "/api/" in route}


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("walk") / "example.db") as ledger:
        ledger.post([*case_events("example-3"), paid("1000.00", payer="A")])
        ledger.post_files(SAMPLES / "atc.jsonl", *sorted(SAMPLES.glob("rto/*.csv")))
        ledger.post_files(SAMPLES / "factors" / "planner.csv")
        ledger.close_month("2009-01", accept="incomplete")
        ledger.post([received("A", "900.00")])
        ledger.payout(date="2009-02-24")
        meter = SAMPLES / "imbalance.csv", "--customer", "Mesa", "--timezone", "America/Denver"
        Cli(ledger.database.address.label)("imbalance", "import", *meter)
        # It is no address, so nothing is asked of any server.
        yield Portal(ledger, rates_url="nowhere")


@pytest.fixture(scope="module")
def ask(portal):
    in_paths = IN_PATHS | {"position": portal.ledger.log(type="UpgradeFunded")[0].position}

    def request(client, route, query=None, **file_options):
        method, path = route.split()
        return client.request(method, path.format(**in_paths), params=query, **file_options)

    return request


def test_no_route_is_left_out_of_this_walk(portal):
    served = {f"{method} {route.path}" for route in portal.app.routes for method in route.methods}
    assert served == PUBLIC | WAYS_IN.keys() | ROUTES.keys() | REPORTS.keys()


def test_without_a_token_only_the_public_routes_answer(portal, ask):
    nobody = portal.client()
    for route in [*ROUTES, *REPORTS, "GET /docs", "GET /api/nothing", "DELETE /log"]:
        response = ask(nobody, route)
        if " /api/" in route:
            assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")
        else:
            assert (response.status_code, response.text) == (303, ""), route
            assert response.headers["location"].startswith("/sign-in")
    assert {ask(nobody, route).status_code for route in PUBLIC - {"POST /sign-in"}} == {200}
    assert {route: ask(nobody, route).status_code for route in WAYS_IN} == WAYS_IN
    assert not nobody.cookies


@pytest.mark.slow
def test_a_worker_that_keeps_its_view_answers_as_a_new_view_does(portal, ask):
    """Each job has to be sent to the worker too, so none may hold a request or a ledger."""
    app = create_app(portal.ledger, cores=1)
    routes = {route: query for route, (_, query, _) in ROUTES.items() if route.startswith("GET")}
    routes |= {route: example_of(report) for route, report in REPORTS.items() if "/api/" in route}
    del routes["GET /api/openapi.json"], routes["GET /api-reference"]
    try:
        for role in ("party", "desk"):
            here, apart = portal.client(role), portal.client(role, app)
            for route, query in routes.items():
                ours, theirs = ask(here, route, query), ask(apart, route, query)
                assert ours.status_code == theirs.status_code, route
                if ours.headers.get("content-type", "").startswith(("text/", "application/json")):
                    assert ours.text == theirs.text, route
    finally:
        app.state.figures.workers.stop()


@pytest.mark.slow
@pytest.mark.parametrize("role", sorted(ALL))
@pytest.mark.parametrize("by", ["token", "cookie"])
def test_each_role_has_its_own_routes_and_no_others(portal, ask, role, by):
    client = portal.client(role) if by == "token" else portal.browser(role)
    key = hidden_fields(client.get("/reports"))
    for route, (roles, query, status) in ROUTES.items():
        if by == "cookie" and route.startswith("POST /api/"):
            status = 401
        elif role not in roles:
            status = 403
        elif (role, route) == ("party", "GET /"):
            status = 303
        response = ask(client, route, query, data=key if route.startswith("POST") else None)
        assert response.status_code == status, route
        assert response.headers["content-security-policy"].startswith("default-src 'none'")
        assert response.headers["cache-control"] == "no-store"


@pytest.mark.slow
@pytest.mark.parametrize("name", catalog.reports())
def test_a_report_answers_as_its_command_does_and_only_to_its_roles(portal, name):
    report, db = catalog.reports()[name], portal.ledger.database.address.label
    query, path = example_of(report), f"/reports/{name.replace(' ', '/')}"
    answer = portal.client("auditor").get(f"/api/v1{path}", params=query | {"page_size": 10_000})
    words = ["--db", db, *name.split(), *shlex.split(report.example), "--format", "json"]
    printed = CliRunner().invoke(cli, words, catch_exceptions=False)
    if answer.status_code == 200:
        assert answer.json()["rows"] == json.loads(printed.stdout)
    else:
        # The example names something that this ledger lacks.
        assert answer.status_code == 400
        assert answer.json()["error"] in printed.stderr
    check_answer(portal.app.state.document("auditor"), answer)
    assert (
        portal.client("desk").get(f"/api/v1{path}", params=query).status_code == answer.status_code
    )
    own = {key: value for key, value in query.items() if key != report.own_rows}
    for role in STAFF:
        page = portal.client(role).get(path, params=query)
        # No page advises the command line.
        assert not re.search(
            r"\s--[a-z]|`|gridledger [a-z]+ [-A-Z]", text_of(page, answer.status_code)
        )
    for route in (path, f"/api/v1{path}"):
        status = portal.client("party").get(route, params=own).status_code
        assert status in (200, 400, 404) if report.own_rows else status == 403
        if report.own_rows:
            other = query | {report.own_rows: "PS2"}
            assert portal.client("party").get(route, params=other).status_code == 403


def test_a_route_that_names_no_role_serves_nobody(ledger):
    ledger.post(case_events("example-3"))
    portal = Portal(ledger)
    portal.app.get("/forgotten")(lambda: "secret")
    assert {portal.client(role).get("/forgotten").status_code for role in ALL} == {403}
