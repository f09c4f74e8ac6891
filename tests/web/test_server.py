"""A real server on loopback: its sockets, its limits, its health and its logs."""

import json
import logging
import socket
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice

import httpx
import pytest

from commands.web import logs
from commands.web.access.gate import allow
from commands.web.turns import Turns
from ledger.store import tables
from tests.support.events import funded
from tests.support.portal import Portal, serving, serving_here

STATEMENT = "/api/v1/statement?party=PS1&to=2007-03-31"


def bearer(portal, role="auditor"):
    return {"Authorization": f"Bearer {portal.tokens[role]}"}


def test_an_accepted_connection_sends_without_delay(portal):
    with serving_here(portal.app) as (server, client):
        client.get("/health")
        (connection,) = server.server_state.connections
        accepted = connection.transport.get_extra_info("socket")
        assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_downloads_past_a_short_queue_are_refused_and_those_in_it_are_made(portal):
    turns = portal.app.state.downloads
    with serving_here(portal.app) as (_, client), ThreadPoolExecutor(11) as pool:
        client.headers.update(bearer(portal))
        with turns.take(), turns.take():
            asked = [pool.submit(client.get, STATEMENT) for _ in range(11)]
            for done in islice(as_completed(asked), 3):
                refused = done.result()
                assert (refused.status_code, refused.headers["retry-after"]) == (503, "10")
                assert "busy making other downloads" in refused.json()["error"]
            assert client.get("/api/v1/reports/balances").status_code == 200
            assert sum(future.done() for future in asked) == 3
        assert sum(future.result().content.startswith(b"%PDF") for future in asked) == 8


def test_every_kind_of_download_takes_a_turn_and_gives_it_back(portal):
    turns = portal.app.state.downloads = Turns(1, wait_seconds=0.01)
    paths = [f"{STATEMENT}&format={kind}" for kind in ("pdf", "xlsx", "html", "csv", "json")]
    paths += [STATEMENT.removeprefix("/api/v1"), "/reports/log?format=csv"]
    with serving_here(portal.app) as (_, client):
        client.headers.update(bearer(portal))
        with turns.take():
            refused = [client.get(path) for path in paths]
        assert {(it.status_code, it.headers["retry-after"]) for it in refused} == {(503, "10")}
        assert client.get("/api/v1/statement?party=Nobody").status_code == 400
        assert {client.get(path).status_code for path in paths} == {200}


def test_the_warnings_header_is_bounded_and_counts_what_it_leaves_out(ledger):
    ledger.post(
        [funded(upgrade=f"U {chr(0xF0001 + number)}") for number in range(40)], accept="near-name"
    )
    portal = Portal(ledger)
    with serving_here(portal.app) as (_, client):
        header = client.get(STATEMENT, headers=bearer(portal)).headers["gridledger-warnings"]
    *shown, rest = json.loads(header)
    assert 1500 < len(header) <= 2000
    assert all("cannot draw" in warning for warning in shown)
    assert rest == f"Not shown: {40 - len(shown)} warnings."


@pytest.mark.both_databases
def test_health_needs_no_token_and_follows_the_database(portal):
    def rename(old, new):
        with portal.ledger.database.writing() as connection:
            connection.exec_driver_sql(f"ALTER TABLE {old} RENAME TO {new}")

    name = tables.ledger_format.name
    with serving_here(portal.app) as (_, client):
        well = client.get("/health")
        rename(name, "elsewhere")
        ill = client.get("/health")
        rename("elsewhere", name)
        assert client.head("/health").status_code == 200
    assert (well.status_code, well.json()) == (200, {"status": "ok"})
    assert (ill.status_code, ill.json()) == (503, {"status": "unavailable"})


@pytest.mark.slow
def test_the_request_log_has_a_line_for_each_request_and_no_secret(portal, tmp_path):
    token, log = portal.tokens["desk"], tmp_path / "log"
    with (
        serving(portal.ledger.database.address.label, log) as url,
        httpx.Client(base_url=url, trust_env=False) as client,
    ):
        client.get(f"/api/v1/me?token={token}&password=hunter2", headers=bearer(portal, "desk"))
        client.get(f"/api/{token}%0A%7B%22status%22:200%7D")
        client.request("HUNTER2", "/health", headers={"X-Forwarded-For": "::1%hunter2"})
        client.post("/sign-in", data={"token": token}, headers={"X-Forwarded-For": "hunter2"})
        client.get("/preview/hunter2")
        cookie = client.cookies["gridledger"]
    text = log.read_text()
    assert not [secret for secret in (token, cookie, "hunter2", "HUNTER2") if secret in text]
    lines = [json.loads(line) for line in text.splitlines() if line.startswith("{")]
    fields = "address", "holder", "method", "route", "status"
    assert [tuple(line[field] for field in fields) for line in lines] == [
        ("127.0.0.1", None, "GET", "/sign-in", 200),
        ("127.0.0.1", "the desk", "GET", "/api/v1/me", 200),
        ("127.0.0.1", None, "GET", None, 401),
        ("::1", None, None, "/health", 405),
        (None, None, "POST", "/sign-in", 303),
        ("127.0.0.1", "the desk", "GET", "/preview/{upload_id}", 404),
    ]


def test_text_in_a_failure_cannot_pass_for_a_log_line(portal, capsys, monkeypatch):
    @allow("auditor")
    def fail(name: str):
        raise ValueError(name)

    for name in ("uvicorn", "gridledger.requests"):
        for setting in ("handlers", "propagate", "level"):
            logger = logging.getLogger(name)
            monkeypatch.setattr(logger, setting, getattr(logger, setting))
    logs.start()
    portal.app.get("/fail")(fail)
    with serving_here(portal.app) as (_, client):
        forged = {"name": 'x\r\n{"forged": 1}\u2028ERROR: forged\x1b[1G'}
        assert client.get("/fail", params=forged, headers=bearer(portal)).status_code == 500
    out, err = capsys.readouterr()
    assert json.loads(out)["status"] == 500
    quoting = [line for line in err.splitlines() if "forged" in line]
    assert quoting == ['    {"forged": 1}', "    ERROR: forged[1G"]
