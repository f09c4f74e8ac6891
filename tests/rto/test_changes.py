"""Each event that ends or changes something, against every report that it may move."""

import pytest

from tests.rto import inputs as i
from tests.support.events import reversal

DAY, MONTH = "2004-03-01", "2004-03"
REPORTS = {
    "company-rates": {"as_of": DAY},
    "transfer-charges": {"as_of": DAY},
    "access-fees": {"as_of": DAY},
    "grid-charge": {"as_of": DAY},
    "access": {"as_of": DAY},
    "charges": {"month": MONTH},
    "distribution": {"month": MONTH},
    "pool": {"year": 2003},
    "backstop": {"year": 2003},
}
BILLED = "charges distribution"
TRANSFERS = f"transfer-charges company-rates {BILLED}"
POOL = f"pool backstop company-rates {BILLED}"
HISTORY = [
    *(i.owner(revenues=[900] * 3), i.filing(), i.peaks(), i.budget(), i.point()),
    *(*i.converted("PT", 120_000), i.contract(mw=10, point="Tie", flexible_demand=True)),
    *(
        i.agreement("NT", "converted_network", owner="North"),
        i.usage("NT", month=MONTH, billing_mw=5),
    ),
    *(i.agreement("EX", "new_external"), i.purchase(DAY, "month")),
    *(i.collected(2002, 16_000), i.collected(2003, 32_000)),
]
RESALE = i.event("ExternalAccessResold", DAY, end=DAY, agreement="EX", buyer="NT", mw=1)
CHANGES = {
    "the same filing again": (i.filing(date="2004-01-01"), ""),
    "dearer costs": (i.filing(costs=13_000_000, date="2004-01-01"), f"access-fees {TRANSFERS}"),
    "costs filed for later": (i.filing(costs=13_000_000, date="2004-04-01"), ""),
    "the first filing restated": (i.filing(toa_costs=16_000), f"company-rates {BILLED}"),
    "an early end": (i.ended("2004-02-29"), f"access {TRANSFERS}"),
    "an end after the month": (i.ended("2004-03-31"), ""),
    "a new amount": (i.transfer("PT", 60_000, date="2004-01-01"), TRANSFERS),
    "load growth": (i.event("LoadGrowthReported", DAY, agreement="PT", mw=11), TRANSFERS),
    "the pool restated": (i.collected(2003, 48_000), POOL),
    "an expired contract": (i.expiry("2002-12-31", reference_revenue=100), "pool backstop"),
    "a new budget": (i.budget(date=DAY, load_mwh=600_000), f"grid-charge {BILLED}"),
    "new peaks": (
        i.peaks(date=DAY, peaks=[p | {"load_mw": 1900} for p in i.peaks()["peaks"]]),
        f"access-fees {BILLED}",
    ),
    "a discount": (i.discount(DAY, DAY, 50), f"access-fees access {BILLED}"),
    "a resale": (RESALE, "access"),
    "a meter restated": (i.usage("NT", month=MONTH, billing_mw=6), BILLED),
    "the period's end": (i.period("2010-12-31"), ""),
}


def reports(ledger, **options):
    return {name: ledger.report(f"rto {name}", **own, **options) for name, own in REPORTS.items()}


@pytest.mark.slow
@pytest.mark.parametrize(("change", "moved"), CHANGES.values(), ids=CHANGES)
def test_a_change_moves_its_reports_alone_and_its_reversal_moves_them_back(ledger, change, moved):
    position = ledger.post(HISTORY).positions[-1]
    before = reports(ledger)
    ledger.post([change | {"id": "change"}])
    after = reports(ledger)
    assert {name for name in REPORTS if after[name] != before[name]} == set(moved.split())
    assert reports(ledger, known_at=position) == before
    ledger.post([reversal("change")])
    assert reports(ledger) == before


def refiled(costs):
    """Unit cost is 1,000 in 2003, and the pool of that year is worth 100 of it."""
    loads = {"company_mw_months": 12_000, "interconnected_mw_months": 12_000}
    return [
        i.owner(revenues=[250_000] * 4, date="2003-01-01"),
        i.filing(date="2003-01-01", **loads),
        i.filing(costs=costs, date="2004-01-01", **loads),
        *i.converted("PT", 1_200_000, date="2003-01-01"),
    ]


def test_an_identical_filing_moves_no_transfer_charge_when_the_pool_is_posted(ledger):
    for events in (refiled(12_000_000), [i.collected(2003, 1_200_000)]):
        ledger.post(events)
        assert i.billed(ledger, "2004-01") == [100_000]
    (step,) = ledger.report("explain transfer-charge", agreement="PT", as_of="2004-01-01")
    assert "no change of costs" in step.working


def test_a_change_of_costs_moves_a_transfer_charge_by_the_filed_figures_alone(ledger):
    ledger.post([*refiled(14_400_000), i.collected(2003, 1_200_000)])
    # 1,200 ÷ 1,000. The pool's 100 is in no filing.
    assert i.billed(ledger, "2004-01") == [120_000]


def test_an_identical_filing_within_a_month_does_not_split_its_line(ledger):
    ledger.post([*i.system(), *i.converted("PT", 1000), i.filing(date="2002-03-16")])
    assert i.billed(ledger, "2002-03") == i.figures("83.33")


def test_a_customer_that_becomes_an_owner_pays_the_company_rate_until_then(ledger):
    begun = i.agreement("PT", "converted_point_to_point", "South", owner="North")
    ledger.post([*i.system(), begun, i.transfer("PT", 0), i.usage("PT", 0, billing_mw=2)])
    ledger.post([i.owner("South", date="2003-01-01")])
    assert i.billed(ledger, "2002-03")[0] == 2400
    assert "held by an owner" in i.refusal(ledger, [i.usage("PT", month="2003-01", billing_mw=2)])
