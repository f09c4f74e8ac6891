"""Which names are one party or one path, and which are a doubt. All names are invented."""

from pathlib import Path

import pytest

from gridledger import Refused
from ledger.core.names import NearNames
from tests.support.events import ROOT, network, reversal
from tests.support.paths import LATER, atc_at, limit, rated, service

CASES = ROOT / "tests" / "cases" / "names"
LEGAL = "Alder Electric Cooperative"


@pytest.fixture
def elm(ledger, cli):
    cli("post", CASES.parent / "setup.jsonl")
    return ledger


@pytest.fixture
def studied(ledger, cli):
    cli("post", CASES / "study.csv", CASES / "fund.csv")
    return ledger


def served(customer, name="NITS-9", **fields):
    impacts = [{"upgrade": "Elm Creek", "impact_mw": 5}]
    return network(customer, service=name, date="2025-03-01", impacts=impacts, **fields)


def registered(party, **fields):
    return {"type": "PartyRegistered", "party": party, **fields}


def last_customer(ledger):
    return ledger.log(type="ServiceCommenced")[-1].fields["customer"]


def near_name(ledger, events):
    """The doubt's cause, and the names that it offers."""
    with pytest.raises(Refused) as refusal:
        ledger.post(events)
    (doubt,) = refusal.value.faults
    assert doubt.kind == "near-name"
    return doubt.problem, [answer.option.value[1] for answer in doubt.answers[:-1]]


@pytest.mark.parametrize(
    ("one", "other", "are_near"),
    [
        ("Alder Coop", "Alder Co-op", True),
        ("Alder Coop", "Alder Co-operative", True),
        ("Alder Coop", "Alder Co. Op., Inc.", True),
        ("Alder Coop", "AlderCo-op", True),
        ("Alder Co-op Power", "Alder Coop Power", True),
        ("Alder Cooperative", "Alder Cooperatve", True),
        ("Bluff LLC", "Bluff, L.L.C.", True),
        ("Bluff LLC", "Bluff L. L. C.", True),
        ("Bluff", "Bluff L-P", True),
        ("Pine LLC", "Pike LLC", False),
        ("East Co-op", "West Co-op", False),
        ("Wind 1 LLC", "Wind 2 L.L.C.", False),
        ("Unit C", "Unit O", False),
    ],
)
def test_near_names(one, other, are_near):
    for known, new in ((one, other), (other, one)):
        index = NearNames()
        index.add(known)
        assert list(index.near(new)) == ([known] if are_near else [])


def test_a_hyphen_in_a_suffix_is_a_doubt(elm, cli):
    file = CASES / "near-name-punctuation.csv"
    assert "--word 'Alder Co-op=Alder Coop'" in cli("post", file, status=1).stderr
    cli("post", file, "--word", "Alder Co-op=Alder Coop")
    assert last_customer(elm) == "Alder Coop"


def test_a_legal_name_is_its_party_and_is_posted_once(elm, cli):
    file = CASES / "legal-name-new-party.csv"
    assert f"Read '{LEGAL}' as the party 'Alder Coop'" in cli("post", file).output
    assert last_customer(elm) == "Alder Coop"
    assert "Posted 0 events" in cli("post", file).output


@pytest.mark.parametrize(
    ("written", "party"),
    [
        ("ALDER  ELECTRIC CO-OPERATIVE", "Alder Coop"),
        ("Bluff Solar, L.L.C.", "Bluff Solar"),
        ("city of birch.", "Birch City"),
    ],
)
def test_a_legal_name_may_be_written_in_any_way(elm, written, party):
    elm.post([served(written)])
    assert last_customer(elm) == party


@pytest.mark.parametrize(("party", "spelt"), [("Cedar", "Cedar"), ("MESA WIND", "Mesa Wind")])
def test_a_legal_name_may_be_registered_in_the_same_batch(elm, party, spelt):
    batch = [served("Town of Cedar"), registered(party, legal_name="Town of Cedar")]
    elm.post(batch)
    assert last_customer(elm) == spelt
    assert elm.post(batch).entries == []


@pytest.mark.parametrize(
    ("written", "why"),
    [
        ("Alder Electirc Cooperative", f"very like '{LEGAL}', the legal name of 'Alder Coop'"),
        ("Alder Electric", "the legal name of 'Alder Coop'"),
        ("ALDER ELEC", "is an alias of 'Alder Coop'"),
    ],
)
def test_an_alias_or_a_name_near_a_legal_one_is_a_doubt(elm, written, why):
    cause, offered = near_name(elm, [served(written)])
    assert (why in cause, offered) == (True, ["Alder Coop"])
    elm.post([served(written)], accept="near-name")
    elm.post([served(written, "NITS-10")])
    assert last_customer(elm) == written


def test_a_legal_name_that_two_share_is_a_doubt_that_offers_both(elm):
    elm.post([registered("Alder North", legal_name=LEGAL)])
    assert near_name(elm, [served(LEGAL)])[1] == ["Alder Coop", "Alder North"]


def test_a_file_with_a_former_legal_name_does_not_open_a_second_party(elm):
    elm.post([served(LEGAL)])
    elm.post([registered("Alder Coop", legal_name="Prairie Light")])
    assert "a former legal name" in near_name(elm, [served(LEGAL, "NITS-10")])[0]


def test_a_registration_under_a_legal_name_never_replaces_that_name(elm):
    elm.post([registered(LEGAL, email="new@alder.example")])
    assert elm.log()[-1].fields["party"] == "Alder Coop"
    assert near_name(elm, [registered(LEGAL, legal_name="Other Inc")])[1] == ["Alder Coop"]


def test_a_party_that_was_reversed_stays_reversed_and_comes_back_only_by_an_answer(elm):
    elm.post([served("Town of Cedar", id="S")])
    elm.post([reversal("S"), registered("Cedar", legal_name="Town of Cedar")])
    assert elm.post([served("Town of Cedar", id="S")]).entries == []
    assert near_name(elm, [served("Town of Cedar", "NITS-10")])[1] == ["Cedar"]


def test_a_slip_for_a_studied_request_is_a_doubt(studied, cli):
    Path("s.csv").write_text((CASES / "services.csv").read_text().replace("N1", "N 1"))
    assert "--word 'N 1=N1'" in cli("post", "s.csv", status=1).stderr
    cli("post", "s.csv", "--word", "N 1=N1")
    assert {row.fields["service"] for row in studied.log(type="ServiceCommenced")} == {"N1", "N2"}


@pytest.mark.parametrize("slip", ["nits-7", "NITS 07", "NIST-7", "NIT-7"])
def test_a_request_in_the_same_batch_counts(elm, slip):
    term = {"date": "2024-02-01", "start": "2025-03-01", "end": "2030-12-31"}
    request = {"type": "ServiceRequested", "study": "AG2", "service": "NITS-7", **term}
    batch = [served("Birch City", slip), request | {"customer": "Birch City"}]
    assert near_name(elm, batch)[1] == ["NITS-7"]


def test_another_number_or_a_request_that_has_commenced_is_no_doubt(studied, cli):
    other = {"date": "2021-01-01", "impacts": [{"upgrade": "Line", "impact_mw": 1}]}
    studied.post([network("Alder", service=name, **other) for name in ("N3", "N11", "P1")])
    cli("post", CASES / "services.csv")
    assert studied.post([network("Alder", service="N-1", **other)]).entries


def test_a_paths_case_does_not_matter(ledger, cli):
    file = CASES / "atc-path-case.jsonl"
    assert "Read 'West-East' as the path 'WEST-EAST'." in cli("post", file).output
    august = {"from_": "2025-08-01", "to": "2025-08-31", "now": "2025-07-01T09:00"}
    (row,) = ledger.report("atc check", path="west-east", mw=100, **august)
    assert row.short_mw == 100
    assert "Posted 0 events" in cli("post", file).output


def test_a_path_takes_its_first_spelling_in_every_event(ledger):
    ledger.post([service("S", 100) | {"path": "p"}])
    ledger.post([rated(), limit("outage", 700)])
    assert (atc_at(ledger, LATER).path, atc_at(ledger, LATER).firm_atc) == ("p", 600)


RATING, SERVICE = rated() | {"path": "WEST-EAST"}, service("S", 100) | {"path": "WEST-EST"}


@pytest.mark.parametrize(
    ("posted", "batch", "meant"),
    [
        ([], [SERVICE, RATING], "WEST-EAST"),
        ([RATING], [SERVICE], "WEST-EAST"),
        ([RATING], [rated(5, "2010-01-01") | {"path": "WEST EAST"}], "WEST-EAST"),
        ([SERVICE], [RATING], "WEST-EST"),
    ],
)
def test_a_slip_for_a_path_is_a_doubt(ledger, posted, batch, meant):
    if posted:
        ledger.post(posted)
    assert near_name(ledger, batch)[1] == [meant]


def test_a_paths_doubt_is_answered_by_a_word(ledger):
    ledger.post([RATING, SERVICE], words={"WEST-EST": "WEST-EAST"})
    (row,) = ledger.report("atc", at=LATER, now=LATER)
    assert row.firm_atc == 900


def test_other_paths_are_no_doubt(ledger):
    paths = "WEST-EAST", "EAST-WEST", "WEST-EAST 2", "Path 15", "Path 16", "A-B", "A-C"
    assert len(ledger.post([rated() | {"path": path} for path in paths]).entries) == len(paths)
