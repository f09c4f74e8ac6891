import pytest

from tests.support import elm_creek


@pytest.fixture
def mesa(ledger):
    """The position of Mesa Wind's funding, once Elm Creek's events are posted."""
    return ledger.post(elm_creek.EVENTS).positions[0]
