"""A portal that is started where there is no ledger."""

import datetime as dt
import re
from pathlib import Path

import httpx
import pytest
from freezegun import freeze_time
from starlette.testclient import TestClient

from commands.access import tokens
from commands.web.app import create_app
from gridledger import Ledger
from tests.support.portal import hidden_fields, serving, text_of


@pytest.fixture
def empty(db):
    with Ledger(db) as ledger:
        yield ledger


@pytest.fixture
def visitor(empty):
    return TestClient(create_app(empty))


@pytest.fixture
def link(visitor):
    return visitor.app.state.new_ledger_code.issue()


def create(visitor, link, name="Ann"):
    return visitor.post("/new-ledger", data={"code": link.partition("=")[2], "name": name})


@pytest.mark.both_databases
def test_the_printed_link_creates_it_and_signs_its_person_in(empty, visitor, link):
    assert "Create a ledger?" in text_of(visitor.get(link))
    assert "It is empty" in text_of(create(visitor, link, " "), 400)
    assert not empty.database.holds_ledger()
    token = re.search(r"gl_\w+", create(visitor, link).text)[0]
    assert "Ann · desk" in text_of(visitor.get("/"))
    assert tokens.holder_of(empty.database, token).name == "Ann"
    assert create(visitor, link, "Bob").status_code == 409


def test_nobody_else_can_create_it_or_learn_its_path(empty, visitor, link):
    pages = [visitor.get(path) for path in ("/", "/sign-in", "/health", "/api/v1/me")]
    pages += [visitor.post("/sign-in", data={"token": "x"}), visitor.get("/new-ledger")]
    pages.append(create(visitor, "?code=guess"))
    with freeze_time(dt.datetime.now(dt.UTC) + dt.timedelta(minutes=16)):
        pages.append(create(visitor, link))
    assert [page.status_code for page in pages] == [503] * 5 + [403] * 3
    assert not any(empty.database.address.path.name in page.text for page in pages)
    assert not empty.database.address.path.exists()


def test_the_link_gives_no_way_into_a_ledger_that_came_otherwise(empty, visitor, link):
    empty.init()
    assert create(visitor, link).status_code == 409
    assert tokens.listed(empty.database) == []
    assert visitor.get("/sign-in").status_code == 200


def test_a_portal_with_a_ledger_has_no_such_page(portal):
    assert portal.client().get("/new-ledger").status_code == 404


@pytest.mark.slow
def test_serve_prints_the_link_and_creates_nothing_by_itself(tmp_path):
    log, path = tmp_path / "log", Path(tmp_path, "mistyped.db")
    with serving(path, log, status=503), httpx.Client(trust_env=False) as browser:
        link = re.search(r"http://\S+/new-ledger\S+", log.read_text())[0]
        page = browser.get(link)
        assert (str(path) in page.text, list(tmp_path.glob("mistyped*"))) == (True, [])
        browser.post(link.partition("?")[0], data=hidden_fields(page) | {"name": "Ann"})
        assert path.exists()
    assert "gl_" not in log.read_text()
