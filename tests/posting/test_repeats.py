"""Posting twice is safe, and one party has one account."""

import pytest

from gridledger import Refused
from tests.support.events import funded, network, paid, write_jsonl

pytestmark = pytest.mark.both_databases


def received(ledger):
    return ledger.balances("2007-12-31", party="PS1")[0].credits_received


def test_the_same_id_and_content_is_skipped_however_the_numbers_are_written(ledger):
    ledger.post([funded(), paid("100", id="P1")])
    receipt = ledger.post([paid("100.00", id="P1"), paid("1e2", id="P1")])
    assert (receipt.positions, len(receipt.skipped), received(ledger)) == ([], 2, 100)


def test_the_same_id_with_other_content_refuses_the_batch_and_shows_both(ledger):
    ledger.post([funded(), paid("100", id="P1")])
    with pytest.raises(Refused, match=r"its amount was 100\.00 and is 101\.00"):
        ledger.post([paid("5"), paid("101", id="P1")])
    assert received(ledger) == 100


def test_rows_without_ids_are_known_by_content_and_occurrence(cli, ledger):
    first = write_jsonl("first.jsonl", [funded(), paid("100"), paid("100")])
    cli("post", first)
    assert received(ledger) == 200
    assert "Skipped 3 events already posted" in cli("post", first).stdout
    cli("post", write_jsonl("overlap.jsonl", [paid("100"), paid("7"), paid("100"), paid("100")]))
    assert received(ledger) == 307


def test_overlapping_files_in_one_batch_post_what_they_would_one_after_the_other(cli, ledger):
    first = write_jsonl("first.jsonl", [funded(), paid("100")])
    second = write_jsonl("second.jsonl", [paid("100"), paid("100")])
    cli("post", first, second, first)
    assert received(ledger) == 200


def test_a_name_in_another_case_or_spacing_opens_no_second_account(ledger):
    ledger.post([funded(sponsor="Acme Wind")])
    receipt = ledger.post(
        [funded(sponsor="ACME  WIND", amount="5", date="2007-01-02"), paid("1", payee="acmewind")]
    )
    assert [row.party for row in ledger.balances("2007-12-31")] == ["Acme Wind"]
    assert "Read 'acmewind' as the party 'Acme Wind'." in receipt.notes
    assert ledger.post([paid("1", payee="Acme Wind")]).positions == []


def test_a_dry_run_shows_what_would_move_and_posts_nothing(ledger):
    ledger.post([funded(), network("A", "50")])
    before = list(ledger.balances())
    receipt = ledger.post([paid("100", payer="A")], dry_run=True)
    changes = {(move.party, move.figure): move.change for move in receipt.moves}
    assert changes["PS1", "credits_received"] == changes["A", "credits_paid"] == 100
    assert ledger.balances() == before
    ledger.post([paid("100", payer="A")])
    assert ledger.balances()[0].balance - before[0].balance == changes["PS1", "balance"]
