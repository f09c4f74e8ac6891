"""An invoice that went to the wrong address."""

import pytest

from gridledger import LedgerError
from tests.subledger.desk import Desk, service

MOVED = {"type": "PartyRegistered", "party": "Alder", "address": "2 New Road"}


@pytest.fixture
def desk(ledger):
    desk = Desk(ledger)
    desk.post(service("Alder", 30), MOVED | {"address": "1 Old Road"})
    desk.close(1)
    desk.post(MOVED)
    return desk


def test_it_keeps_its_number_and_lines_and_gets_todays_address(desk):
    ledger = desk.ledger
    first, known = ledger.invoice_file("Alder", "pdf", month="2025-01"), ledger.view().position
    lines = list(ledger.report("invoice", party="Alder", month="2025-01"))
    ledger.reissue("Alder", month="2025-01", dry_run=True)
    assert "1 Old Road" in desk.page_one("Alder", 1)
    assert ledger.reissue("Alder", month="2025-01").entries[0].type == "InvoiceReissued"
    page = desk.page_one("Alder", 1)
    assert all(words in page for words in ("(REISSUED)", "INV-000001", "2 New Road", "30,000.00"))
    assert "Old Road" not in page
    assert "REISSUED" not in desk.page_one("Mesa", 1)
    assert list(ledger.report("invoice", party="Alder", month="2025-01")) == lines
    assert ledger.invoice_file("Alder", "pdf", month="2025-01", known_at=known) == first
    assert ledger.reissue("Alder", month="2025-01").entries == []
    assert desk.flaws() == []


@pytest.mark.parametrize(
    ("party", "month", "message"),
    [("Alder", "2025-02", "is not closed"), ("Bluff", "2025-01", "has no invoice")],
)
def test_only_a_real_invoice_is_reissued(desk, party, month, message):
    with pytest.raises(LedgerError, match=message):
        desk.ledger.reissue(party, month=month)
