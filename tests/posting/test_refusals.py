"""What is refused, and that each refusal says where, what and how to mend it."""

from pathlib import Path

import pytest

from gridledger import Refused
from ledger.events.registry import event_types
from tests.support.events import (
    funded,
    network,
    paid,
    point_to_point,
    rates,
    roll_in,
    study,
    write_jsonl,
)

AS1 = study("AS1", "2006-06-01", ("NITS-A", "A", "U1", "50"))
REVISED = {"type": "UpgradeTermsRevised", "date": "2008-01-01", "upgrade": "U1"}
ASSIGNED = {"type": "CreditsAssigned", "date": "2008-01-01", "upgrade": "U1", "assignee": "BANK"}
ENDED = {"type": "ServiceEnded", "service": "NITS-A"}
FACTOR = {"type": "ResponseFactorSet", "upgrade": "U1", "month": "2008-01", "response_factor": "1"}

# What is posted, the row that is then refused, its field, and some words of the message.
CASES = [
    ([funded()], paid("1", upgrade="U11"), "upgrade", "Did you mean 'U1'?"),
    ([funded()], paid("1", payee="PS11"), "payee", "Did you mean 'PS1'?"),
    ([funded()], paid("1", payor="A"), "payor", "Did you mean 'payer'?"),
    ([funded()], paid("1", type="CreditPayed"), "type", "Did you mean 'CreditPaid'?"),
    ([funded()], paid("1.005"), "amount", "fraction of a cent"),
    ([funded()], paid("NaN"), "amount", "not a number"),
    ([funded()], paid("1e400"), "amount", "absurdly large"),
    ([funded()], paid("2000000000000"), "amount", "trillion"),
    ([funded()], paid(1.5), "amount", "float"),
    ([funded()], paid(True), "amount", "not a number"),
    ([funded()], paid("0"), "amount", "zero"),
    ([funded()], paid("1", "9999-01-01"), "date", "out of range"),
    ([funded()], paid("1", "2007-02-30"), "date", "not a date"),
    ([funded()], paid("1", "2006-01-01"), "date", "before the upgrade was first funded"),
    ([funded()], paid("1", payer="PS1"), "payer", "pays itself"),
    ([funded()], paid("1", payee="P\x1b[2J"), "payee", "control character"),
    ([funded()], paid("1", payee="P" * 201), "payee", "Shorten"),
    ([funded()], funded(sponsor="PS2", annual_rr="5"), "annual_rr", "1200000.00 at position"),
    ([funded()], funded(sponsor="PS2", device=True), "device", "ordinary"),
    ([funded()], funded(date="2007-06-01", amount="-1000000.01"), "amount", "0.01 more than"),
    ([funded()], funded(date="2047-01-02"), "date", "after crediting"),
    ([funded(), AS1], funded(study="AS1"), "study", "funded by sponsors"),
    ([], funded(rating_mw=None), "rating_mw", "has no rating_mw"),
    ([], funded(amount=None), "amount", "missing"),
    ([], funded(service_life_years="2.5"), "service_life_years", "whole number"),
    ([AS1], funded(study="AS2"), "study", "Did you mean 'AS1'?"),
    ([AS1], funded(study="AS1", upgrade="U2"), "study", "No request in study 'AS1' loads"),
    ([funded(), roll_in("2010-01-01")], roll_in("2011-01-01"), "upgrade", "already rolled in"),
    ([funded()], roll_in("2047-01-02"), "date", "service life ended"),
    ([funded()], roll_in("2006-01-01"), "date", "after crediting"),
    ([AS1], network(date="2006-05-31"), "date", "before study 'AS1' closed"),
    ([network(date="2006-05-31")], AS1, "date", "before study 'AS1' closed"),
    ([AS1], network("B", service="NITS-A"), "customer", "has it for 'A'"),
    ([AS1], network("A", "5"), "impacts", "impacts of its own"),
    ([AS1], {**AS1, "date": "2006-06-02"}, "study", "already closed"),
    ([AS1], {**AS1, "study": "AS2"}, "impacts", "already in study 'AS1'"),
    ([network()], network(date="2008-01-01"), "service", "already commenced"),
    ([], network(end="2006-12-31"), "end", "before the first day"),
    ([], network(kind="firm"), "kind", "long_term_firm"),
    ([], point_to_point(rate=None), "rate", "missing"),
    ([], point_to_point(rate_per="hour", end="2007-01-02"), "date", "no time of day"),
    ([funded()], point_to_point({"U1": "20"}), "impacts[1].response_factor", "from -1 to 1"),
    ([funded()], point_to_point({"U9": "0.2"}), "impacts", "no upgrade 'U9'"),
    ([funded()], {**FACTOR, "service": "PTP-9"}, "service", "no service"),
    ([network()], {**ENDED, "date": "2006-01-01"}, "date", "before the start"),
    ([funded()], {**REVISED, "in_service": "2009-01-01"}, "in_service", "until it arrives"),
    ([funded()], {**REVISED, "date": "2010-01-01", "service_life_years": 2}, "date", "ended"),
    ([funded()], {**ASSIGNED, "assignor": "PS2"}, "assignor", "The funders then are: PS1"),
]


@pytest.mark.parametrize(("before", "row", "field", "words"), CASES)
def test_a_bad_row_is_refused_by_field_with_a_remedy(ledger, before, row, field, words):
    ledger.post(before)
    head = len(ledger.log())
    with pytest.raises(Refused) as refusal:
        ledger.post([rates("5", 2030)[0], row])
    assert {(fault.source.line, fault.field) for fault in refusal.value.faults} == {(2, field)}
    assert words in str(refusal.value)
    assert all(fault.remedy for fault in refusal.value.faults)
    assert len(ledger.log()) == head


def test_every_fault_is_listed_at_once_and_a_refused_first_batch_creates_nothing(cli, db):
    rows = [funded(), paid("1.001", "2007-13-01"), paid("5"), roll_in("2010-01-01", "U2")]
    message = cli("post", write_jsonl("batch.jsonl", rows), status=1).stderr
    for place in ("line 2, field date", "line 2, field amount", "line 4, field upgrade"):
        assert f"batch.jsonl, {place}: " in message
    assert "3 faults" in message
    assert not Path(db).exists()


def test_rows_that_rely_on_a_faulty_row_are_not_faulted_too(ledger):
    with pytest.raises(Refused) as refusal:
        ledger.post([funded(amount="ten"), paid("5"), roll_in("2010-01-01")])
    assert [fault.source.line for fault in refusal.value.faults] == [1]


def test_two_rates_for_a_quarter_conflict_in_one_batch_and_replace_across_two(ledger):
    first, second = rates("3.65", 2007)[0], rates("7.3", 2007)[0]
    with pytest.raises(Refused, match=r"7\.3 here, but 3\.65"):
        ledger.post([first, second])
    ledger.post([funded(), first])
    ledger.post([second])
    assert ledger.balances("2007-01-01")[0].interest == 200


def test_json_numbers_are_read_exactly(cli):
    line = '{"type": "CreditPaid", "date": "2007-02-01", "upgrade": "U1", "payee": "PS1", '
    cli("post", write_jsonl("first.jsonl", [funded()]))
    cli("post", "-", stdin=line + '"amount": 900719925474.09}')
    assert cli.rows("log")[-1]["amount"] == "900719925474.09"
    refused = cli("post", "-", stdin=line + '"amount": 1.0000000000000000001}', status=1)
    assert "fraction" in refused.stderr


@pytest.mark.parametrize("name", [name for name, kind in event_types().items() if kind.from_desk])
def test_each_event_types_example_is_valid_and_frozen(name):
    event = event_types()[name].model_validate(event_types()[name].example)
    with pytest.raises(ValueError, match="frozen"):
        event.note = "changed"
