"""A reversed event is as if it had never been posted, and nothing is left without support."""

import pytest

from gridledger import Refused
from tests.support.events import funded, network, paid, reversal, roll_in, study

pytestmark = pytest.mark.both_databases
DAY = "2008-12-31"


def test_a_reversal_undoes_an_event_and_known_at_still_shows_it(ledger):
    ledger.post([funded(), network("A", "50")])
    before = ledger.balances(DAY)
    *_, position = ledger.post([paid("100", id="P1"), roll_in("2008-01-01")]).positions
    with_both = ledger.balances(DAY)
    ledger.post([reversal("P1"), reversal(position)])
    assert ledger.balances(DAY) == before != with_both
    assert ledger.balances(DAY, known_at=position) == with_both


def test_an_event_that_others_depend_on_needs_its_replacement_in_the_same_batch(ledger):
    ledger.post([funded(id="F1"), paid("100")])
    with pytest.raises(Refused, match=r"(?s)CreditPaid at position.*replacement"):
        ledger.post([reversal("F1")])
    with pytest.raises(Refused, match="no party 'PS1'"):
        ledger.post([reversal("F1"), funded(sponsor="PS2")])
    ledger.post([reversal("F1"), funded(amount="500", annual_rr="9")])
    assert ledger.balances(DAY)[0].funded == 500


def test_a_founding_study_cannot_go_while_its_upgrade_stands(ledger):
    closed = {**study("AS1", "2006-06-01", ("NITS-A", "A", "U1", "50")), "id": "S"}
    ledger.post([closed, funded(study="AS1", id="F")])
    with pytest.raises(Refused, match="no study 'AS1'"):
        ledger.post([reversal("S")])
    ledger.post([reversal("S"), reversal("F")])
    assert ledger.net_rr(DAY) == []


def test_a_study_cannot_go_while_a_service_has_its_impacts_from_it(ledger):
    closed = {**study("AS1", "2007-01-01", ("NITS-A", "A", "U1", "50")), "id": "S"}
    ledger.post([funded(), closed, network("A")])
    with pytest.raises(Refused, match="from this study alone"):
        ledger.post([reversal("S")])
    ledger.post([reversal("S"), study("AS2", "2007-01-01", ("NITS-A", "A", "U1", "25"))])
    assert ledger.net_rr(DAY, party="A")[0].net_rr == 300_000


def test_a_file_with_an_event_and_its_reversal_posts_once(ledger):
    rows = [reversal("P1"), paid("100", id="P1"), funded()]
    assert len(ledger.post(rows).positions) == 3
    again = ledger.post(rows)
    assert (again.positions, sum(row.reversed for row in again.skipped)) == ([], 1)
    assert ledger.balances(DAY)[0].credits_received == 0


def test_a_spelling_is_free_once_every_event_with_it_is_reversed(ledger):
    ledger.post([funded(sponsor="acme", id="F1")])
    ledger.post([reversal("F1")])
    ledger.post([funded(sponsor="ACME")])
    assert [row.party for row in ledger.balances(DAY, party="acme")] == ["ACME"]


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ("P9", "No event has"),
        ("P1", "already reversed"),
        ("R1", "itself a reversal"),
        ("7", "both"),
    ],
)
def test_a_reversal_needs_one_event_in_force(ledger, reference, words):
    ledger.post([funded(), paid("1", id="P1"), paid("2", id="7"), {**reversal("P1"), "id": "R1"}])
    with pytest.raises(Refused, match=words):
        ledger.post([reversal(reference, "Another reason")])
