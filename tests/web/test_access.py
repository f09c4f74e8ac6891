"""Tokens, sessions, and the guards in front of every route."""

import asyncio
import datetime as dt
from pathlib import Path

import pytest
from freezegun import freeze_time
from sqlalchemy import select

from commands.access import sessions, tables, tokens
from commands.web.access import limiter
from commands.web.app import create_app
from commands.web.problems import Problem
from gridledger import Ledger
from tests.support.events import paid
from tests.support.portal import Portal, hidden_fields

ME = "/api/v1/me"


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def later(**time):
    return freeze_time(dt.datetime.now(dt.UTC) + dt.timedelta(**time), real_asyncio=True)


@pytest.mark.both_databases
def test_a_token_is_printed_once_and_works_until_it_is_revoked(portal, cli):
    secret = cli(
        "token", "create", "ps1 finance", "--role", "party", "--party", "ps1"
    ).stdout.strip()
    assert portal.client().get(ME, headers=bearer(secret)).json()["party"] == "PS1"
    browser = portal.client()
    browser.post("/sign-in", data={"token": f" {secret}\n"})
    assert browser.get(ME).json()["holder"] == "ps1 finance"

    assert "Token 4 for ps1 finance is revoked" in cli("token", "revoke", "ps1 finance").stdout
    assert portal.client().get(ME, headers=bearer(secret)).status_code == 401
    assert browser.get(ME).status_code == 401
    assert [row["status"] for row in cli.rows("token", "list")] == ["active"] * 3 + ["revoked"]
    assert "revoked already" in cli("token", "revoke", "4").stdout


def test_no_secret_is_stored_and_no_hash_is_exported(portal, cli):
    cookie = portal.browser("desk").cookies["gridledger"]
    stored = b"".join(path.read_bytes() for path in Path().glob("ledger.db*"))
    assert tables.digest(cookie).encode() in stored
    cli("export", "log", "--output", "log.jsonl")
    told = Path("log.jsonl").read_text() + cli("token", "list", "--format", "json").stdout
    for secret in (cookie, *portal.tokens.values()):
        assert secret.encode() not in stored
        assert tables.digest(secret) not in told


def test_tokens_outlive_a_replay_and_do_not_trouble_verify(portal, cli):
    cli("replay", "--as-of", "2007-06-30")
    cli("verify")
    assert portal.client("desk").get(ME).status_code == 200


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("create x --role party", 2, "go together"),
        ("create x --role auditor --party PS1", 2, "go together"),
        ("create x --role party --party PS9", 1, "There is no party 'PS9'"),
        ("revoke 99", 1, "There is no token '99'"),
    ],
)
def test_a_wrong_token_command_changes_nothing(portal, cli, arguments, status, message):
    assert message in cli("token", *arguments.split(), status=status).stderr
    assert [row["status"] for row in cli.rows("token", "list")] == ["active"] * 3


def test_a_name_with_two_tokens_must_be_revoked_by_number(portal, cli):
    cli("token", "create", "the desk", "--role", "desk")
    assert "holds the tokens 1, 4" in cli("token", "revoke", "the desk", status=1).stderr


@pytest.mark.parametrize("command", ["token create x --role desk", "token list"])
def test_a_mistyped_path_creates_nothing(cli, command):
    assert "There is no ledger" in cli(*command.split(), status=1).stderr
    assert not list(Path().iterdir())


@pytest.mark.both_databases
def test_a_ledger_without_tokens_admits_nobody(portal):
    with portal.ledger.database.writing() as connection:
        connection.execute(tables.tokens.delete())
    assert portal.client("desk").get(ME).status_code == 401
    assert tokens.listed(portal.ledger.database) == []


def test_tokens_and_sessions_expire(portal):
    _, secret = tokens.create(portal.ledger, "visitor", "auditor", days=2)
    database = portal.ledger.database
    session = sessions.start(database, tokens.holder_of(database, secret))
    with later(hours=11):
        assert sessions.holder_of(database, session).name == "visitor"
    with later(hours=13):
        assert sessions.holder_of(database, session) is None
        assert tokens.holder_of(database, secret).name == "visitor"
    with later(hours=49):
        assert tokens.holder_of(database, secret) is None
        assert tokens.listed(database)[-1].status == "expired"


@pytest.mark.both_databases
def test_a_token_has_a_bounded_number_of_sessions(portal, monkeypatch):
    monkeypatch.setattr(sessions, "MOST_FOR_A_TOKEN", 2)
    browsers = [portal.browser("desk") for _ in range(3)]
    assert [browser.get(ME).status_code for browser in browsers] == [401, 200, 200]
    assert len(tables.read(portal.ledger.database, select(tables.sessions))) == 2


@pytest.mark.both_databases
def test_two_servers_share_sessions_and_sign_outs(portal, db):
    here = portal.browser("auditor")
    with Ledger(db) as same:
        there = portal.client(app=create_app(same), cookies=dict(here.cookies))
        assert there.get(ME).status_code == 200
        here.post("/sign-out", data=hidden_fields(here.get("/reports")))
        assert there.get(ME).status_code == 401


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_cookie_is_hidden_from_scripts_and_secure_over_tls(portal, scheme):
    client = portal.client(base_url=f"{scheme}://testserver")
    cookie = client.post("/sign-in", data={"token": portal.tokens["desk"]}).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=lax" in cookie
    assert portal.tokens["desk"] not in cookie
    assert ("Secure" in cookie, cookie.startswith("__Host-")) == (scheme == "https",) * 2
    assert client.get(ME).status_code == 200


def test_signing_in_leads_back_to_this_site_only(portal):
    def landing(wanted):
        form = {"token": portal.tokens["desk"], "next": wanted}
        return portal.client().post("/sign-in", data=form).headers["location"]

    assert landing("/party?name=A%2FB") == "/party?name=A%2FB"
    for wanted in ("//x.invalid", "/\\x.invalid", "https://x.invalid", "/\t/x.invalid", "/a\r\nb"):
        assert landing(wanted) == "/"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://x.invalid"},
        {"Origin": "null"},
        {"Origin": "http://[testserver"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_post_from_another_site_is_refused(portal, headers):
    browser = portal.browser("desk")
    form = hidden_fields(browser.get("/upload")) | {"token": portal.tokens["desk"]}
    for path in ("/sign-in", "/sign-out", "/upload"):
        assert browser.post(path, data=form, headers=headers).status_code == 403
    own = {"Origin": "http://testserver"}
    assert browser.post("/sign-out", data=form, headers=own).status_code == 303


def test_a_form_needs_its_own_sessions_key(portal):
    browser, other = portal.browser("desk"), portal.browser("desk")
    for form in ({}, {"key": "é"}, hidden_fields(other.get("/upload"))):
        for path in ("/sign-out", "/upload", "/preview/0/confirm", "/preview/0/discard"):
            assert browser.post(path, data=form, files={"file": ("a", b"")}).status_code == 403


def test_a_flood_of_wrong_tokens_is_refused_but_locks_nobody_out(portal):
    client = portal.client(client=("127.0.0.2", 1))
    statuses = [client.post("/sign-in", data={"token": "wrong"}).status_code for _ in range(12)]
    assert statuses == [401] * 10 + [429] * 2
    refused = client.get(ME, headers=bearer("wrong"))
    assert refused.status_code == 429
    assert 0 < int(refused.headers["retry-after"]) <= 60
    assert client.get(ME, headers=bearer(portal.tokens["desk"])).status_code == 200
    assert portal.client().get(ME, headers=bearer("wrong")).status_code == 401


def test_the_limiter_forgets_and_its_memory_is_bounded(portal, monkeypatch):
    monkeypatch.setattr(limiter, "MOST_ADDRESSES", 5)

    def status(address):
        with pytest.raises(Problem) as refusal:
            portal.app.state.limiter.admit(address, "wrong")
        return refusal.value.status

    with later() as clock:
        assert [status(f"2001:db8::{n}") for n in range(11)] == [401] * 10 + [429]
        clock.tick(61)
        assert status("2001:db8::1") == 401
    assert {status(f"192.0.2.{n}") for n in range(20)} == {401}
    assert len(portal.app.state.limiter.failures) == 5


def send_endlessly(portal, path, headers):
    """The status, and the kilobytes that the app read of a body that never ends."""
    read, sent = [], []

    async def receive():
        read.append(1)
        assert len(read) < 1000
        return {"type": "http.request", "body": b"x" * 1024, "more_body": True}

    async def send(message):
        sent.append(message)

    raw = [(name.lower().encode(), value.encode()) for name, value in headers.items()]
    request = {"method": "POST", "path": path, "query_string": b"", "headers": raw}
    asyncio.run(portal.app({"type": "http", "scheme": "http", **request}, receive, send))
    return sent[0]["status"], len(read)


def test_a_body_is_read_only_as_far_as_its_sender_may_go(portal):
    small = Portal(portal.ledger, max_upload_bytes=20 * 1024)
    desk, events = bearer(small.tokens["desk"]), "/api/v1/events"
    assert send_endlessly(small, events, {}) == (401, 0)
    assert send_endlessly(small, events, bearer(small.tokens["auditor"])) == (403, 0)
    assert send_endlessly(small, events, desk) == (413, 21)
    assert send_endlessly(small, events, desk | {"Content-Length": "20481"}) == (413, 0)
    assert send_endlessly(small, "/upload", desk | {"Content-Length": "5"}) == (413, 21)
    assert send_endlessly(small, "/sign-in", {}) == (413, 5)


def test_a_store_error_names_its_path_only_in_the_servers_log(portal, db, caplog):
    desk = portal.client("desk")
    with portal.ledger.database.writing() as connection:
        connection.exec_driver_sql("DROP TABLE mentions")
    for response in (
        desk.get("/party?name=PS1"),
        desk.get("/reports/balances?party=PS1"),
        desk.post("/api/v1/events", json=[paid("1.00")]),
    ):
        assert response.status_code == 503
        assert "ledger.db" not in response.text
    assert db in caplog.text
