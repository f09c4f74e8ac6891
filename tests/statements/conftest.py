"""Ledgers that many tests read and none changes."""

import pytest

from gridledger import Ledger
from tests.support.events import case_events


@pytest.fixture(scope="package")
def history(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("history") / "a.db", posted_by="desk") as ledger:
        ledger.post(case_events("history-a"))
        yield ledger
