"""A ledger in which commit d236e79 took each spelling for another name. Never remake it.

`spellings-d236e79.posted.jsonl` is the invented file that was posted. One path is rated as
WEST-EAST and as west-east, and has a service as West-East. Ridge Power LLC is a sponsor, and also
the legal name of the customer Ridge.
"""

import pytest

from gridledger import Ledger, Refused
from tests.support.events import funded
from tests.support.released import RELEASED, put_ledger

POSTED = RELEASED / "spellings-d236e79.posted.jsonl"
NOW = "2025-07-01T09:00"


@pytest.fixture
def old(db, cli):
    put_ledger("spellings-d236e79", db)
    cli("migrate")
    with Ledger(db) as ledger:
        yield ledger


def firm_atc(ledger, at, **options):
    return [(row.path, row.firm_atc) for row in ledger.report("atc", at=at, now=NOW, **options)]


def test_every_spelling_counts_on_one_path(old):
    assert firm_atc(old, "2025-08-01T12:00") == [("WEST-EAST", 100 - 60)]
    assert firm_atc(old, "2025-10-01T12:00", path="West-east") == [("WEST-EAST", 150 - 60 - 20)]


@pytest.mark.parametrize("path", ["WEST-EAST", "West-East", "west-east", "West-east"])
def test_new_events_may_have_any_spelling(old, path):
    august = {"path": path, "date": "2025-08-01", "end": "2025-08-02"}
    limit = {"type": "PathLimited", "cause": "outage", "limit_mw": 90}
    schedule = {"type": "CapacityScheduled", "service": "LTF-1", "mw": 10}
    old.post([limit | august, schedule | august])
    (row,) = old.report("atc", at="2025-08-01T12:00", now="2025-08-01T12:00")
    assert (row.firm_atc, row.non_firm_atc) == (90 - 60, 90 - 10)


def test_the_old_file_posts_nothing_again(old, cli):
    assert "Posted 0 events" in cli("post", POSTED).output


def test_a_party_that_has_anothers_legal_name_stays_a_party(old):
    more = funded(upgrade="Yew Tap", amount="5")
    old.post([more | {"sponsor": "RIDGE POWER LLC"}])
    assert {row.party for row in old.balances("2025-01-01") if row.funded} == {"Ridge Power LLC"}
    with pytest.raises(Refused, match="near-name"):
        old.post([more | {"sponsor": "Ridge Power, L.L.C."}])
