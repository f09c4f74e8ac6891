"""A month's invoicing through the public Python API."""

import datetime as dt
from pathlib import Path

import pytest

from gridledger import LedgerError
from tests.invoicing.inputs import ISSUER, registered, three_parties

MONTH = "2007-01"


@pytest.fixture
def closed(ledger):
    ledger.post([*three_parties(), ISSUER, registered("Birch", email="ap@birch.example")])
    return ledger.close_month(MONTH, due="2007-02-20")


def test_an_invoice_is_the_file_that_the_command_writes(ledger, closed, cli):
    (issued,) = (row for row in closed.invoices if row.party == "Birch")
    assert (issued.amount, issued.due) == (10_000, dt.date(2007, 2, 20))
    cli("invoice", "Birch", "--month", MONTH, "--output", "birch.html")
    made = ledger.invoice_file("birch", "html", month=MONTH)
    assert made.content == Path("birch.html").read_bytes()
    for party, month in ("", MONTH), ("Nobody", MONTH), ("Birch", "2007-02"), ("Birch", "soon"):
        with pytest.raises(LedgerError):
            ledger.invoice_file(party, "html", month=month)
    before = max(row.position for row in ledger.log() if row.position < closed.positions[0])
    with pytest.raises(LedgerError):
        ledger.invoice_file("Birch", "html", month=MONTH, known_at=before)


def test_an_invoice_is_sent(ledger, closed):
    assert [row.party for row in ledger.send(MONTH, outbox="out", party="Birch")] == ["Birch"]
    (message,) = Path("out").rglob("*.eml")
    assert "ap@birch.example" in message.read_text()


def test_a_banks_report_is_imported(ledger, closed):
    Path("bank.csv").write_text("Date,Description,Amount\n2007-02-15,WIRE BRCH,10000.00\n")
    assert len(ledger.import_bank("bank.csv", match={"BRCH": "Birch"}).lines) == 1
    (row,) = ledger.report("accounts", party="Birch", as_of="2007-02-28")
    assert row.received == 10_000
