"""Signing in at a real OpenID Connect provider, and each way that it is refused."""

import socket
from contextlib import ExitStack
from dataclasses import replace
from urllib.parse import quote

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright
from starlette.testclient import TestClient

from commands.access import people, settings
from commands.web.access import provider
from commands.web.app import create_app
from gridledger import Ledger
from tests.support.cli import require_tool
from tests.support.events import paid
from tests.support.portal import hidden_fields, serving
from tests.support.provider import CLIENT_SECRET, providing

pytestmark = pytest.mark.slow
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def company():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with providing(f"http://127.0.0.1:{port}") as made:
        yield made


@pytest.fixture
def app(portal, company):
    people.grant(portal.ledger, "Desk 1", "desk", issuer=company.issuer, subject="d1")
    return create_app(portal.ledger, company=company)


def browser_of(app, **options):
    url = app.state.provider.settings.portal_url
    return TestClient(app, **{"base_url": url, "follow_redirects": False} | options)


def way_back(browser, login, next="/", **changed):
    """Begin, and sign in at the provider. Gives the address that it sends the browser back to."""
    there = httpx.URL(browser.get("/sign-in/start", params={"next": next}).headers["location"])
    with httpx.Client(trust_env=False) as visit:
        form = visit.get(there.copy_merge_params(changed), follow_redirects=True)
        resume = visit.post(form.url, data={"login": login}).headers["location"]
        return httpx.URL(visit.get(resume).headers["location"])


def sign_in(app, login, **changed):
    browser = browser_of(app)
    return browser, browser.get(way_back(browser, login, **changed))


def name_in(browser):
    return browser.get("/api/v1/me").json().get("holder")


@pytest.mark.browser
def test_in_chromium_from_no_grant_to_a_grant_to_its_end(portal, company, cli, tmp_path):
    chromium, log = require_tool("chromium"), tmp_path / "log"
    with ExitStack() as stack:
        environment = stack.enter_context(pytest.MonkeyPatch.context())
        environment.setenv(settings.ISSUER, company.issuer)
        environment.setenv(settings.CLIENT_ID, company.client_id)
        environment.setenv(settings.CLIENT_SECRET, CLIENT_SECRET)
        environment.setenv(settings.PORTAL_URL, company.portal_url)
        port = company.portal_url.rpartition(":")[2]
        url = stack.enter_context(serving(cli.db, log, port=port))
        playwright = stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        stack.callback(browser.close)
        page, asked = browser.new_page(base_url=url), []
        page.on("request", lambda request: asked.append(httpx.URL(request.url)))
        button = page.get_by_role("link", name="Use your company account")

        page.goto("/upgrade?name=U1&as_of=2009-06-30")
        button.click()
        page.get_by_role("textbox").fill("77~finance")
        page.get_by_role("button", name="Continue").click()
        expect(page.get_by_role("alert")).to_contain_text("the subject 77~finance")

        role = "--role", "party", "--party", "ps1"
        cli("person", "grant", "PS1 finance", "--email", "Finance@prairie.example", *role)
        button.click()
        expect(page.get_by_role("heading", level=1)).to_have_text("U1")
        expect(page.get_by_role("banner")).to_contain_text("PS1 finance")
        assert page.goto("/party?name=PS2").status == 403
        assert page.goto("/log").status == 403
        secrets = [cookie["value"] for cookie in page.context.cookies()]

        cli("person", "revoke", "PS1 finance")
        page.goto("/reports")
        button.click()
        expect(page.get_by_role("alert")).to_contain_text("You have no access")
    assert {each.host for each in asked} == {"127.0.0.1"}
    sent = [
        each.params[k] for each in asked for k in ("code", "state", "nonce") if k in each.params
    ]
    assert len(sent) >= 12
    written = log.read_text()
    assert '"holder": "PS1 finance"' in written
    assert [text for text in [*secrets, *sent, CLIENT_SECRET, "eyJ"] if text in written] == []


@pytest.mark.both_databases
def test_one_server_begins_another_finishes_and_revoking_ends_it_on_both(app, company, db, cli):
    with Ledger(db) as again:
        first, second = browser_of(app), browser_of(create_app(again, company=company))
        back = way_back(first, "d1")
        second.cookies = first.cookies
        assert second.get(back).status_code == 303
        first.cookies = second.cookies
        assert [name_in(first), name_in(second)] == ["Desk 1", "Desk 1"]
        cli("person", "revoke", "Desk 1")
        assert [name_in(first), name_in(second)] == [None, None]
        assert sign_in(app, "d1")[1].status_code == 403


@pytest.mark.parametrize(
    ("login", "changed", "status", "said", "logged"),
    [
        ("stranger", {}, 403, "You have no access", ""),
        ("", {}, 401, "was cancelled", ""),
        ("d1", {"state": "0" * 64}, 401, "not begun in this window", ""),
        ("d1", {"nonce": "0" * 64}, 401, "could not be confirmed", "invalid_claim nonce"),
        # The portal's verifier is then not the one that the provider expects.
        ("d1", {"code_challenge": "A" * 43}, 401, "could not be confirmed", "invalid_grant"),
    ],
    ids=["no grant", "cancelled", "state", "nonce", "PKCE"],
)
def test_refusals(app, caplog, login, changed, status, said, logged):
    browser, answer = sign_in(app, login, **changed)
    assert (answer.status_code, name_in(browser)) == (status, None)
    assert said in answer.text
    assert logged in " ".join(r.getMessage() for r in caplog.records if r.name == "uvicorn.error")


def test_a_code_works_once_and_only_in_the_browser_that_began(app):
    browser, copy, other = browser_of(app), browser_of(app), browser_of(app)
    back = way_back(browser, "d1")
    copy.cookies = dict(browser.cookies)
    assert other.get(back.copy_set_param("state", provider.Attempt.of("").state)).status_code == 401
    others_state = way_back(other, "stranger").params["state"]
    assert other.get(back.copy_set_param("state", others_state)).status_code == 401
    assert browser.get(back).status_code == 303
    assert list(browser.cookies) == ["gridledger"]
    assert name_in(browser) == "Desk 1"
    assert "could not be confirmed" in copy.get(back).text
    assert [name_in(copy), name_in(other)] == [None, None]


def test_an_answer_in_another_issuers_name_is_refused(app):
    browser = browser_of(app)
    back = way_back(browser, "d1").copy_set_param("iss", "https://other.example")
    assert browser.get(back).status_code == 401


def test_an_email_counts_only_if_verified_and_then_binds_to_one_subject(app, portal, company):
    people.grant(
        portal.ledger, "Audit", "auditor", issuer=company.issuer, email="a@prairie.example"
    )
    logins = "unverified~a", "1~a", "2~a", "1~a"
    assert [name_in(sign_in(app, login)[0]) for login in logins] == [None, "Audit", None, "Audit"]


@pytest.mark.parametrize(
    ("next", "lands"),
    [
        ("/party?name=A%26B;c", "/party?name=A%26B;c"),
        *((text, "/") for text in ("//a.example", "https://a.example", "/\\a.example", "/a\r\nb")),
        ("/log?type=" + "x" * 5000, "/"),
    ],
    ids=lambda text: quote(text[:20]),
)
def test_it_leads_back_to_this_site_only(app, next, lands):
    browser = browser_of(app)
    assert browser.get(way_back(browser, "d1", next)).headers["location"] == lands


def test_the_redirect_uri_ignores_the_host_header_and_the_cookie_is_guarded(app, company):
    answer = browser_of(app, base_url="https://other.example").get("/sign-in/start")
    asked = httpx.URL(answer.headers["location"]).params
    assert asked["redirect_uri"] == f"{company.portal_url}/sign-in/return"
    assert asked["code_challenge_method"] == "S256"
    cookie = answer.headers["set-cookie"]
    assert cookie.startswith("__Host-")
    assert {"HttpOnly", "Secure", "Max-Age=600", "SameSite=lax"} <= set(cookie.split("; "))


def test_a_flood_of_made_up_codes_is_cut_off_and_keeps_no_other_address_out(app, portal):
    flooder = browser_of(app, client=("192.0.2.7", 1))

    def guess():
        state = httpx.URL(flooder.get("/sign-in/start").headers["location"]).params["state"]
        return flooder.get("/sign-in/return", params={"state": state, "code": "x"}).status_code

    assert [guess() for _ in range(12)] == [401] * 10 + [429] * 2
    assert flooder.post("/sign-in", data={"token": portal.tokens["desk"]}).status_code == 303
    assert name_in(sign_in(app, "d1")[0]) == "Desk 1"


def test_when_every_place_is_taken_a_caller_is_told_at_once(portal, company, monkeypatch):
    monkeypatch.setattr(provider, "MOST_AT_ONCE", 0)
    answer = browser_of(create_app(portal.ledger, company=company)).get("/sign-in/start")
    assert (answer.status_code, answer.headers["retry-after"]) == (503, "5")


def test_a_wrong_client_secret_is_named_in_the_log_and_not_quoted(app, portal, company, caplog):
    wrong = create_app(portal.ledger, company=replace(company, client_secret="mistyped"))
    answer = sign_in(wrong, "d1")[1]
    assert answer.status_code == 401
    assert "invalid_client" in caplog.text
    assert "mistyped" not in caplog.text + answer.text + repr(wrong.state.provider.settings)


@pytest.mark.parametrize(("ending", "logged"), [("/", "calls itself"), ("/no", "not be read")])
def test_a_wrong_issuer_is_logged_once_and_tokens_go_on(portal, company, caplog, ending, logged):
    wrong = replace(company, issuer=company.issuer + ending)
    browser = browser_of(create_app(portal.ledger, company=wrong))
    assert {browser.get("/sign-in/start").status_code for _ in range(3)} == {503}
    assert caplog.text.count(logged) == 1
    assert browser.post("/sign-in", data={"token": portal.tokens["desk"]}).status_code == 303


@pytest.mark.both_databases
@pytest.mark.parametrize("flavour", ["okta", "entra"])
def test_an_approver_signs_in_by_a_verified_email(portal, flavour):
    portal.ledger.post([{"type": "ApprovalRequired", "required": True}])
    number = portal.client("desk").post("/api/v1/events", json=[paid("7.00")]).json()["pending"]
    with providing("http://127.0.0.1:9", flavour) as company:
        people.grant(
            portal.ledger, "Desk 2", "desk", issuer=company.issuer, email="d2@prairie.example"
        )
        app = create_app(portal.ledger, company=company)
        assert sign_in(app, "unverified~d2")[1].status_code == 403
        browser, _ = sign_in(app, "77~d2")
    page = browser.get(f"/approvals/{number}")
    browser.post(f"/approvals/{number}/approve", data=hidden_fields(page))
    (payment,) = portal.ledger.log(type="CreditPaid")
    assert (payment.posted_by, "Desk 2" in payment.approval) == ("the desk", True)


@pytest.mark.parametrize(("address", "secure"), [("https://ledger.example", True), ("", False)])
def test_the_cookie_is_secure_if_the_portals_address_is_https(portal, monkeypatch, address, secure):
    """The request itself is plain, as from a proxy that sets no X-Forwarded-Proto."""
    monkeypatch.setenv(settings.PORTAL_URL, address)
    browser = portal.client(app=create_app(portal.ledger))
    answer = browser.post("/sign-in", data={"token": portal.tokens["desk"]})
    assert ("Secure" in answer.headers["set-cookie"]) is secure
