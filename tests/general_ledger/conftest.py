import pytest

from tests.subledger.desk import Desk


@pytest.fixture
def desk(ledger):
    """Whatever a test does with it, the ledger must verify afterwards."""
    desk = Desk(ledger)
    yield desk
    assert desk.flaws() == []
