"""Sharing figures between requests, and the workers that work them out. No test here is timed."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import httpx
import psutil
import pytest
from playwright.sync_api import expect

from commands.access import tokens
from commands.web.figures import pool, sharing
from commands.web.pages import downloads, waiting
from tests.support import held
from tests.support.events import case_events, paid
from tests.support.portal import Portal, serving, serving_here
from tests.support.waiting import wait_until

BALANCES = "/api/v1/reports/balances?as_of=2009-12-31"
OF_PS1 = f"{BALANCES}&party=PS1"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def received_by_ps1(response):
    (row,) = response.json()["rows"]
    return row["credits_received"]


class Site:
    def __init__(self, portal, client, clients, folder):
        self.portal, self.client, self._clients, self._folder = portal, client, clients, folder
        self.reports = []

    def held(self):
        self.reports.append(held.Held(self._folder / f"held-{len(self.reports)}"))
        return self.reports[-1]

    def token(self, role, party=None):
        return tokens.create(self.portal.ledger, os.urandom(4).hex(), role, party)[1]

    def ask(self, path, token):
        return self._clients.submit(self.client.get, path, headers=bearer(token))

    def call(self, path, token):
        """A bare connection, which the test can drop."""
        caller = socket.create_connection(("127.0.0.1", self.client.base_url.port))
        request = f"GET {path} HTTP/1.1\r\nHost: portal\r\nAuthorization: Bearer {token}\r\n\r\n"
        caller.sendall(request.encode())
        return caller


@contextmanager
def site_of(ledger, folder, cores):
    ledger.post(case_events("example-3"))
    portal = Portal(ledger, cores=cores)
    held.add_route(portal.app)
    with serving_here(portal.app) as (_, client), ThreadPoolExecutor(60) as clients:
        site = Site(portal, client, clients, folder)
        try:
            yield site
        finally:
            for report in site.reports:
                report.release()
    portal.app.state.figures.workers.stop()


@pytest.fixture
def in_threads(ledger, tmp_path):
    with site_of(ledger, tmp_path, cores=0) as site:
        yield site


@pytest.fixture
def on_one_core(ledger, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "SLOW_SECONDS", 0.1)
    with site_of(ledger, tmp_path, cores=1) as site:
        yield site


def test_those_who_ask_together_share_one_job_and_keep_nobody_else_waiting(in_threads):
    site, report = in_threads, in_threads.held()
    first, second = site.token("party", "PS1"), site.token("party", "PS1")
    # More than the server has threads for requests.
    answers = [site.ask(report.path, token) for token in (first, second) * 25]
    wait_until(lambda: report.runs() and all(one.running() for one in answers))
    assert site.ask(OF_PS1, site.portal.tokens["desk"]).result().status_code == 200
    assert not any(one.done() for one in answers)
    report.release()
    answers = [one.result().json() for one in answers] + [
        site.ask(report.path, first).result().json()
    ]
    assert answers == [["PS1", site.portal.ledger.view().position]] * 51
    assert len(report.runs()) == 1


def test_nothing_is_shared_between_parties_roles_or_positions(in_threads):
    site, report = in_threads, in_threads.held()
    report.release()
    askers = [site.token("party", "PS1"), site.token("party", "A"), site.token("auditor")]
    askers.append(site.token("desk"))
    before = site.portal.ledger.view().position
    whose = [site.ask(report.path, token).result().json() for token in askers]
    assert whose == [["PS1", before], ["A", before], [None, before], [None, before]]
    assert len(report.runs()) == 4
    assert site.ask(f"{report.path}&party=PS1", askers[1]).result().status_code == 403

    site.portal.ledger.post([paid("1.00", payer="A")])
    assert site.ask(report.path, askers[0]).result().json() == ["PS1", before + 2]


def test_a_scenario_neither_takes_a_shared_figure_nor_leaves_one(portal):
    desk = portal.client("desk")
    posted = received_by_ps1(desk.get(OF_PS1))
    for cents in (1, 2):
        tried = desk.post(OF_PS1, json=[paid(f"0.0{cents}", payer="A")])
        assert float(received_by_ps1(tried)) == pytest.approx(float(posted) + cents / 100, abs=1e-3)
    assert received_by_ps1(desk.get(OF_PS1)) == posted


def test_a_page_that_reworks_a_table_leaves_the_shared_one_alone(portal):
    portal.ledger.post([paid("900000.00", payer="A")])
    desk = portal.client("desk")
    before = desk.get(BALANCES).json()
    assert desk.get("/overview?as_of=2009-12-31").status_code == 200
    assert desk.get(BALANCES).json() == before


def test_what_is_kept_stays_within_its_bound_and_the_least_used_goes_first(in_threads, monkeypatch):
    site, figures = in_threads, in_threads.portal.app.state.figures
    token, reports = site.portal.tokens["desk"], [site.held() for _ in range(3)]
    for report in reports:
        report.release()
    site.ask(reports[0].path, token).result()
    monkeypatch.setattr(sharing, "MOST_KEPT_BYTES", 2.5 * figures.kept_bytes)
    for number in (1, 0, 2, 0, 1):
        site.ask(reports[number].path, token).result()
    assert [len(report.runs()) for report in reports] == [1, 2, 1]
    assert figures.kept_bytes <= sharing.MOST_KEPT_BYTES


@pytest.mark.slow
def test_a_job_goes_on_for_whoever_stays_and_stops_once_all_have_left(in_threads, monkeypatch):
    monkeypatch.setattr(pool, "UNWANTED_SECONDS", 1)
    site, token = in_threads, in_threads.portal.tokens["party"]
    shared, left = site.held(), site.held()
    with site.call(shared.path, token), site.call(left.path, token):
        wait_until(lambda: shared.runs() and left.runs())
        staying = site.ask(shared.path, token)
    wait_until(lambda: left.runs("stopped"))
    shared.release()
    assert staying.result().json()[0] == "PS1"
    assert len(shared.runs()) == 1


@pytest.mark.slow
def test_slow_jobs_run_in_other_processes_and_quick_ones_pass_them(on_one_core, monkeypatch):
    site, slow = on_one_core, [on_one_core.held() for _ in range(3)]
    desk, party = site.portal.tokens["desk"], site.portal.tokens["party"]
    with ExitStack() as callers:
        for report in slow:
            callers.enter_context(site.call(report.path, desk))
        wait_until(lambda: sum(len(report.runs()) for report in slow) == 2)
        assert "Left to recover" in site.ask("/party", party).result().text
        # One asker has only so many workers, so the third job has not begun.
        workers = {pid for report in slow for pid in report.runs()}
        assert len(workers - {os.getpid()}) == 2
    wait_until(lambda: not any(map(psutil.pid_exists, workers)))

    monkeypatch.setattr(pool, "LONG_SECONDS", -1)
    killed = site.held()
    answer = site.ask(killed.path, party)
    worker = psutil.Process(*wait_until(killed.runs))
    wait_until(lambda: worker.nice() == 19)
    worker.kill()
    assert answer.result().status_code == 503
    killed.release()
    assert site.ask(killed.path, party).result().json()[0] == "PS1"


@pytest.mark.slow
def test_spare_workers_outlast_a_rush_and_are_then_ended(on_one_core, monkeypatch):
    site, slow = on_one_core, [on_one_core.held() for _ in range(2)]
    workers = site.portal.app.state.figures.workers
    answers = [site.ask(report.path, site.portal.tokens["desk"]) for report in slow]
    wait_until(lambda: all(report.runs() for report in slow))
    for report in slow:
        report.release()
    assert [one.result().status_code for one in answers] == [200, 200]
    assert len(workers.idle) == 3

    monkeypatch.setattr(pool, "SPARE_SECONDS", 0.1)
    workers.start()
    wait_until(lambda: len(workers.idle) == 2)


@pytest.mark.slow
@pytest.mark.parametrize("db", ["postgresql"], indirect=True)
def test_two_servers_agree_at_once_and_keep_their_guards(db, ledger, tmp_path):
    ledger.post([*case_events("example-3"), {"type": "ApprovalRequired", "required": True}])
    ann, bob = (bearer(tokens.create(ledger, name, "desk")[1]) for name in ("ann", "bob"))
    with (
        serving(db, tmp_path / "one.log", "--cores", "1") as one,
        serving(db, tmp_path / "other.log", "--cores", "1") as other,
        httpx.Client(trust_env=False, timeout=60) as client,
    ):

        def figures():
            return {received_by_ps1(client.get(url + OF_PS1, headers=ann)) for url in (one, other)}

        (before,) = figures()
        client.post(f"{one}/api/v1/events", json=[paid("100.00", payer="A")], headers=ann)
        assert figures() == {before}
        assert client.post(f"{other}/api/v1/pending/1/approve", headers=bob).status_code == 201
        assert figures() == {f"{float(before) + 100:.2f}"}
        wrong = [client.get(one + OF_PS1, headers=bearer("gl_no")).status_code for _ in range(11)]
        assert wrong == [401] * 10 + [429]


def test_a_slow_file_shows_progress_and_then_is_saved(chromium, in_threads, monkeypatch):
    site, report, made = in_threads, in_threads.held(), []
    prepared = downloads.prepared

    def slowly(request, reader, make):
        made.append(reader.call(held.held, "party", {"folder": str(report.folder)}))
        return prepared(request, reader, make)

    monkeypatch.setattr(downloads, "prepared", slowly)
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 0)
    path, desk = "/statement?party=PS1&to=2007-03-31&format=csv", bearer(site.portal.tokens["desk"])
    with chromium.new_context(
        base_url=str(site.client.base_url), extra_http_headers=desk
    ) as context:
        page = context.new_page()
        page.goto(path, wait_until="commit")
        expect(page.get_by_text("Holding: 25%")).to_be_visible(timeout=30_000)
        with page.expect_download() as download:
            report.release()
        expect(page.get_by_role("heading", name="Your file is ready")).to_be_visible()
        assert len(made) == 1
        assert download.value.path().read_bytes() == site.client.get(path, headers=desk).content
