"""Fixtures for every test. Under CI, a skip is a failure."""

import gc
import os

import pytest

from gridledger import Ledger
from ledger.events.registry import event_types
from tests.support import postgres
from tests.support.cli import Cli
from tests.support.events import FROZEN_RATES, funded, network


def pytest_configure():
    """Set before any module is collected or any fixture is made. Subprocesses inherit it."""
    os.environ["GRIDLEDGER_TEST_RATES"] = str(FROZEN_RATES)


def pytest_itemcollected(item):
    """The markers `browser` and `postgresql` follow from what a test uses."""
    db = item.callspec.params.get("db") if hasattr(item, "callspec") else None
    if db == "postgresql" or "postgres_server" in item.fixturenames:
        item.add_marker("postgresql")
    if "chromium" in item.fixturenames:
        item.add_marker("browser")


def pytest_collection_finish():
    """Or each full collection of garbage would walk every loaded module and test again."""
    gc.collect()
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _models_built():
    """Pydantic must not meet freezegun's date class while it builds a model."""
    for event_type in event_types().values():
        event_type.model_rebuild()


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GRIDLEDGER_DB", raising=False)
    monkeypatch.setenv("GRIDLEDGER_USER", "desk")


@pytest.fixture(scope="session")
def postgres_server():
    with postgres.running() as server:
        yield server


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases"):
        metafunc.parametrize("db", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture
def db(request, tmp_path):
    """The address of a ledger that does not exist yet."""
    if getattr(request, "param", "sqlite") == "sqlite":
        return str(tmp_path / "ledger.db")
    return request.getfixturevalue("postgres_server").new_database()


@pytest.fixture
def ledger(db):
    with Ledger(db) as opened:
        yield opened


@pytest.fixture
def cli(db):
    return Cli(db)


@pytest.fixture
def market(ledger):
    """An invented upgrade with an RR of 100,000 a month, funded 60/40, and rated 100 MW.

    From January 2007, A's 30 MW owe 18,000 and 12,000 a month, and B's 10 MW 6,000 and 4,000.
    """
    ledger.post(
        [
            funded(amount="6000000"),
            funded(sponsor="PS2", amount="4000000"),
            network("A", "30"),
            network("B", "10", id="svc-B"),
        ]
    )
    return ledger
