"""Exhibits G and H. Each expected figure is worked in the comment beside it."""

from decimal import Decimal

import pytest

from gridledger import LedgerError
from tests.rto.inputs import (
    agreement,
    collected,
    converted,
    figures,
    filing,
    owner,
    parameter,
    transfer,
)


def rate(ledger, as_of="2002-06-01", name="North"):
    return ledger.report("rto company-rates", as_of=as_of, owner=name)[0]


def annual(ledger, as_of):
    return {
        r.agreement: r.annual_amount for r in ledger.report("rto transfer-charges", as_of=as_of)
    }


def test_every_term_takes_the_sign_and_the_determinant_that_exhibit_g_gives_it(ledger):
    terms = {
        "non_converted_revenue": 900_000,
        "non_converted_costs": 40_000,
        "facility_sharing": 800_000,
        "merchant_revenue": 48_000,
        "pool_allocation": 320_000,
        "toa_costs": 8_000,
    }
    transfers = [*converted("IN", 500_000), *converted("OUT", 70_000, "north", to="South")]
    ledger.post([owner(), owner("South"), filing(**terms), *transfers])
    row = rate(ledger)
    assert [row.transfer_revenue, row.transfer_costs] == [500_000, 70_000]
    assert {name: getattr(row, name) for name in terms} == terms
    # (12,000,000 + 500,000 − 70,000 − 900,000 + 40,000) ÷ 10,000 = 1,157
    # (800,000 − 48,000 − 320,000 + 8,000) ÷ 16,000 = 27.5
    assert [row.company_part, row.interconnected_part, row.rate] == figures(
        "1157", "27.5", "1184.5"
    )
    # (12,000,000 − 500,000 + 70,000 − 900,000 + 40,000) ÷ 10,000 + 27.5
    assert row.rate_if_reversed == Decimal("1098.5")
    steps = ledger.report("explain company-rate", owner="North", as_of="2002-06-01")
    assert [step.result for step in steps][2:] == ["1,157", "27.5", "1,184.5000 per MW-month"]
    assert "looks reversed" in steps[2].reading
    table = ledger.report("rto company-rates", as_of="2002-06-01")
    assert "looks reversed" in table.notes[0]
    assert table.warnings == ["'South' has no rate. Post its CompanyCostsFiled."]


def test_a_rate_is_published_to_the_decimals_in_force(ledger):
    thirds = filing(costs=20_000, company_mw_months=3)
    ledger.post([owner(), thirds, parameter("rto_rate_decimals", 2, "2003-01-01")])
    assert [str(rate(ledger, day).rate) for day in ("2002-12-31", "2003-01-01")] == [
        "6666.6667",
        "6666.67",
    ]


def test_a_filing_without_a_pool_allocation_takes_the_year_befores(ledger):
    owners = [owner(revenues=[300] * 3), owner("South", [100] * 3)]
    ledger.post([*owners, filing()])
    assert not ledger.report("rto company-rates", as_of="2002-06-01", owner="North").warnings
    waiting = ledger.report("rto company-rates", as_of="2003-06-01", owner="North")
    assert "pool of 2002 is not posted" in waiting.warnings[0]
    ledger.post([collected(2002, 640_000)])
    # Three quarters of 640,000 is 480,000, and 1,200 − 480,000 ÷ 16,000 = 1,170.
    assert [rate(ledger).rate, rate(ledger, "2003-06-01").rate] == [1200, 1170]


def test_a_later_filing_moves_only_the_adjustable_charges_of_an_owner_that_elected_it(ledger):
    owners = [owner(), owner("South", adjusts_transfers=False)]
    later = {"date": "2004-01-01", "company_mw_months": 12_000, "toa_costs": 800_000}
    filings = [filing(), filing("South")]
    filings += [filing(name, 15_600_000, **later) for name in ("North", "South")]
    charges = [
        *converted("MOVES", 100_000),
        *converted("FIXED", 100_000, adjustable=False),
        *converted("UNELECTED", 100_000, to="South"),
    ]
    ledger.post([*owners, *filings, *charges])
    assert set(annual(ledger, "2003-12-31").values()) == {100_000}
    # Unit cost was 12,000,000 ÷ 10,000 = 1,200. It is 15,600,000 ÷ 12,000 + 800,000 ÷ 16,000 =
    # 1,350, which is 12.5% more.
    assert annual(ledger, "2004-01-01") == {
        "MOVES": 112_500,
        "FIXED": 100_000,
        "UNELECTED": 100_000,
    }
    rows = ledger.report("rto transfer-charges", as_of="2004-01-01")
    assert [(r.adjustable, r.adjustment * 1000) for r in rows] == [
        (True, 125),
        (True, 0),
        (False, 0),
    ]
    assert rate(ledger, "2004-01-01").transfer_revenue == 212_500
    steps = ledger.report("explain transfer-charge", agreement="MOVES", as_of="2004-01-01")
    assert [step.result for step in steps] == ["1,200", "1,350", "112,500.00 a year"]


def test_adjustments_compound_from_the_filing_in_force_when_the_charge_was_set(ledger):
    filings = [
        filing(date="2002-03-01"),
        filing(costs=13_200_000, date="2003-01-01"),
        filing(costs=10_560_000, date="2004-01-01"),
    ]
    charges = [*converted("OLD", 1000), *converted("NEW", 1000, date="2003-06-01")]
    ledger.post([owner(), *filings, *charges])
    # The initial filing changes nothing. Then unit cost rises 10%, and then falls 20%.
    assert annual(ledger, "2002-01-01") == annual(ledger, "2002-03-01") == {"OLD": 1000}
    assert annual(ledger, "2003-06-01") == {"OLD": 1100, "NEW": 1000}
    assert annual(ledger, "2004-01-01") == {"OLD": 880, "NEW": 800}


def test_a_charge_follows_load_growth_and_leaves_the_rate_when_its_agreement_ends(ledger):
    grown = transfer("PT", 150_000, date="2003-01-01")
    ended = {"type": "RtoServiceEnded", "date": "2003-12-31", "agreement": "PT"}
    ledger.post([owner(), filing(), *converted("PT", 100_000), grown, ended])
    days = "2002-12-31", "2003-12-31", "2004-01-01"
    assert [rate(ledger, day).rate for day in days] == [1210, 1215, 1200]


def test_a_unit_cost_of_zero_is_refused_rather_than_divided_by(ledger):
    ledger.post([owner(), filing(costs=0), filing(date="2003-01-01"), *converted("PT", 1000)])
    with pytest.raises(LedgerError, match="2002-01-01 has a unit cost of zero"):
        annual(ledger, "2003-01-01")


@pytest.mark.parametrize(
    ("report", "options", "message"),
    [
        ("rto company-rates", {"owner": "Nort"}, "no owner 'Nort'. Did you mean 'North'"),
        ("explain company-rate", {"owner": "North"}, "Post its CompanyCostsFiled"),
        ("explain transfer-charge", {"agreement": "EX"}, "pays no Transfer Charge"),
        ("rto access-fees", {"as_of": "2001-01-01"}, "No owner had joined"),
        ("rto grid-charge", {}, "Post GridBudgetAdopted"),
        ("rto pool", {}, "No year of the pool"),
        ("rto backstop", {"year": 10**17}, "Post PoolRevenueCollected"),
        ("rto charges", {"month": "2002-01", "customer": "Aldr"}, "Did you mean 'Alder'"),
    ],
)
def test_a_report_names_what_it_lacks(ledger, report, options, message):
    ledger.post([owner(), agreement("EX", "new_external")])
    with pytest.raises(LedgerError, match=message):
        ledger.report(report, **options)
