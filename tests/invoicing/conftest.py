import pytest

from tests.invoicing.inputs import ISSUER, registered, three_parties
from tests.invoicing.mail import MONTH
from tests.support.servers import made_certificate


@pytest.fixture
def invoiced(ledger):
    names = "Alder", "Birch", "Mesa"
    known = [registered(name, email=f"ap@{name.lower()}.example") for name in names]
    ledger.post([*three_parties(), ISSUER, *known])
    ledger.close_month(MONTH, due="2007-02-20")
    return ledger


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    return made_certificate(tmp_path_factory.mktemp("tls"))


@pytest.fixture
def trusted(certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    monkeypatch.setenv("GRIDLEDGER_SMTP_PASSWORD", "secret")
    return certificate
