"""Who owes a party's unpaid credits. One payer's excess never hides another's arrears."""

import json
from pathlib import Path

import pytest

from tests.support.events import case_events, funded, network, paid
from tests.support.portal import Portal

DAY = "2007-03-31"


@pytest.fixture(params=["open", "closed", "corrected"])
def owed(ledger, request):
    """A owes PS1 three months of 30,000. B owed three of 10,000, and paid 130,000."""
    late = request.param == "corrected"
    ledger.post([funded(amount="9000000"), network("B", 10), *[network("A", 30)] * (not late)])
    if request.param != "open":
        ledger.close_month("2007-02", catch_up=True)
    ledger.post([network("A", 30), paid("130000", "2007-03-15", payer="B")])
    assert ledger.balances(DAY, party="PS1")[0].receivable == -10000
    return ledger


def test_a_statement_names_who_owes_and_keeps_an_overpayment_apart(owed, cli):
    text = cli("statement", "PS1", "--from", "2007-03-01", "--to", DAY).stdout
    assert "90,000.00 to receive" in text
    assert "A owes PS1 90,000.00.\n  B has overpaid PS1 100,000.00." in text
    cli("statement", "--all", "--from", "2007-03-01", "--to", DAY, "-o", ".", "--format", "json")
    blocks = json.loads(Path(f"PS1-{DAY}.json").read_text())["sections"][0]["blocks"]
    assert blocks[0]["receivable"] == "90000.00"
    (rows,) = (one["rows"] for one in blocks if one.get("title") == "Who owes the unpaid credits")
    assert [tuple(row.values())[1:] for row in rows] == [
        ("A", "PS1", "90000.00", "0.00"),
        ("B", "PS1", "0.00", "100000.00"),
    ]


@pytest.mark.slow
def test_no_page_shows_the_net_figure(owed):
    portal = Portal(owed)
    for role, path in (("party", "/party?"), ("desk", "/?"), ("desk", "/upgrade?name=U1&")):
        page = portal.client(role).get(f"{path}as_of={DAY}").text
        assert "90,000.00" in page
        # A credit note for one month of B's has the same amount.
        assert "-10,000.00" not in page.replace('"Amount">-10,000.00', "")


@pytest.mark.slow
@pytest.mark.parametrize("day", ["2011-06-30", "2012-02-14", "2014-08-17"])
def test_read_from_invoices_it_is_what_a_replay_gives(ledger, day):
    ledger.post(case_events("history-b"))
    replayed = ledger.report("unpaid", as_of=day)
    ledger.close_month("2012-06", catch_up=True, accept="no-owner")
    credits = [row[:5] for row in ledger.report("unpaid", as_of=day) if row.unpaid or row.overpaid]
    assert credits == [row[:5] for row in replayed] != []
    aged = {row[:3]: row.unpaid for row in ledger.report("aging", as_of=day) if row.unpaid}
    assert {row[:3]: row.unpaid - row.overpaid for row in replayed} == aged


def test_a_statement_names_each_choice_that_is_not_the_default(ledger, cli):
    chosen = {"type": "ReadingChosen", "reading": "late_interest", "choice": "ferc"}
    ledger.post([funded(), chosen])
    cli("statement", "PS1", "--to", DAY, "--output", "s.html")
    for text in (Path("s.html").read_text(), cli("statement", "PS1", "--to", DAY).stdout):
        assert "The Reading late_interest is ferc" in text
