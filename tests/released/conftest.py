import pytest
from freezegun import freeze_time

from commands import catalog
from commands.web.app import create_app


@pytest.fixture
def app(ledger):
    return create_app(ledger)


@pytest.fixture
def _at_the_desks_time(app, request):
    """That is the module's NOW.

    The portal and the reports are loaded first, or they would keep freezegun's date class.
    """
    for report in catalog.reports().values():
        report.load()
    with freeze_time(request.module.NOW, real_asyncio=True, ignore=["_pytest.timing"]):
        yield
