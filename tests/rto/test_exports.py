"""Resale of external access, and its limit to a point."""

import random
from itertools import product

import pytest

from gridledger import Refused
from tests.rto import inputs as i
from tests.support.events import reversal

DAY = "2002-03-04"
# EX has 10 MW for March, bought at Tie at the full price of 1,000.
MARKET = [
    *(*i.system(), i.point("West"), i.agreement("EX", "new_external")),
    *(i.agreement("B", "new_external", "Birch"), i.purchase("2002-03-01", "month", id="bought")),
]


def export(mw, point="Tie", by="EX", date=DAY, end=DAY, **fields):
    return i.event("ExportScheduled", date, end=end, agreement=by, point=point, mw=mw, **fields)


def resale(mw, **fields):
    terms = {"end": DAY, "agreement": "EX", "buyer": "B", "mw": mw}
    return i.event("ExternalAccessResold", DAY, **terms | fields)


def test_full_price_access_is_good_at_any_point_but_only_once(ledger):
    ledger.post([*MARKET, export(6, "West"), export(4)])
    refused = i.refusal(ledger, [export(1, date=f"{DAY}T09:00")])
    assert "'EX' lacks 1 MW of external access for it at 2002-03-04 09:00" in refused


def test_discounted_access_is_limited_to_its_point_for_the_discounts_time(ledger):
    ledger.post([*MARKET, i.discount(DAY, f"{DAY}T12:00", 25)])
    assert "lacks 3 MW" in i.refusal(ledger, [export(3, "West")])
    ledger.post([export(10, end=f"{DAY}T12:00"), export(10, "West", date=f"{DAY}T12:00")])
    steps = ledger.report("explain rto-access", customer="Alder", as_of=DAY)
    assert [step.result for step in steps] == ["10 MW at Tie", "10 MW at any point"]


def test_a_contracts_access_is_limited_to_the_point_that_it_names(ledger):
    ledger.post([*MARKET, *i.converted("PT", 1), i.contract(mw=30, point="West")])
    assert "lacks 1 MW" in i.refusal(ledger, [export(1, by="PT")])
    ledger.post([export(30, "West", "PT")])


def test_a_resale_moves_the_access_and_leaves_the_fee_with_the_first_buyer(ledger):
    ledger.post([*MARKET, resale(4), export(4, "West", "B"), i.usage("B", 0), i.usage("EX", 0)])
    rows = ledger.report("rto access", as_of=DAY)
    assert [(row.agreement, row.mw) for row in rows] == [("EX", 10), ("EX", -4), ("B", 4)]
    assert "lacks 1 MW" in i.refusal(ledger, [export(7)])
    ledger.post([i.usage("B", 96)])
    table = ledger.report("rto charges", month="2002-03")
    assert [(r.customer, r.amount) for r in table if r.amount] == [("Alder", 10_000), ("Birch", 48)]
    assert not table.warnings


def test_resold_access_keeps_its_limit(ledger):
    ledger.post([*MARKET, i.discount(DAY, DAY, 25)])
    assert "'EX' lacks 4 MW" in i.refusal(ledger, [resale(4)])
    ledger.post([resale(4, point="Tie")])
    assert "'B' lacks 4 MW" in i.refusal(ledger, [export(4, "West", "B")])
    ledger.post([export(4, by="B")])


@pytest.mark.both_databases
def test_nothing_may_take_away_access_that_was_resold_or_used(ledger):
    ledger.post([*MARKET, resale(4, id="sold"), export(4, "West", "B", id="used")])
    for message, event in {
        "ExternalAccessResold at position": reversal("bought"),
        "ExportScheduled at position": reversal("sold"),
        "'EX' lacks 4 MW": i.discount(DAY, DAY, 25),
        "'B' runs only from 2002-01-01 through 2002-03-03": i.ended("2002-03-03", "B"),
        "'EX' lacks 1 MW": resale(7),
        "no agreement 'C'": resale(1, buyer="C"),
        "no agreement 'D'": export(1, by="D"),
        "no point 'East'": export(1, "East"),
        "It is the seller": resale(1, buyer="EX"),
    }.items():
        assert message in i.refusal(ledger, [event])
    ledger.post([reversal(name) for name in ("bought", "sold", "used")])
    assert not ledger.report("rto access", as_of=DAY)


@pytest.mark.parametrize("seed", range(2))
def test_refusals_agree_with_a_count_of_every_hour(ledger, seed):
    chance, taken, outcomes = random.Random(seed), [], set()
    cheap = i.discount(f"{DAY}T08:00", f"{DAY}T14:00", 10)
    ledger.post([*MARKET, cheap, i.purchase(DAY, "day", mw=6, point="West")])

    def fits(schedules):
        """Tie's 10 MW stay there from 08:00 to 14:00. West's 6 go anywhere."""
        flow = dict.fromkeys(product(range(24), ("Tie", "West")), 0)
        for hours, point, mw in schedules:
            for hour in hours:
                flow[hour, point] += mw
        return all(flow[h, "Tie"] + flow[h, "West"] <= 16 for h in range(24)) and all(
            flow[h, "West"] <= 6 for h in range(8, 14)
        )

    for number in range(25):
        first, stop = sorted(chance.sample(range(24), 2))
        one = range(first, stop), chance.choice(["Tie", "West"]), chance.randint(1, 6)
        times = {"date": f"{DAY}T{first:02}:00", "end": f"{DAY}T{stop:02}:00"}
        event = export(one[2], one[1], id=f"E{number}", **times)
        outcomes.add(fits([*taken, one]))
        if fits([*taken, one]):
            ledger.post([event])
            taken.append(one)
        else:
            with pytest.raises(Refused, match="lacks"):
                ledger.post([event])
    assert outcomes == {True, False}
