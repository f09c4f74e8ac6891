import pytest

from tests.bank.reports import BANK_CASES


@pytest.fixture
def invoiced(ledger):
    """Alder Coop owes 30,000 on INV-000001, and Birch City 10,000 on INV-000002.

    Of each, 60% is for Mesa Wind and 40% for Bluff Solar.
    """
    ledger.post_files(BANK_CASES / "setup.jsonl")
    ledger.close_month("2025-01", due="2025-02-20")
    return ledger
