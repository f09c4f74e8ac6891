"""Section 1 and the monthly charges: who pays what, and what is refused."""

from decimal import Decimal

import pytest

from commands.catalog.rto import ENTRIES
from gridledger import Refused
from tests.rto import inputs as i
from tests.support.events import ROOT, reversal

# Read off sections 1.1 to 1.2.4, in their order.
SECTION_1 = {
    "non_converted": "losses congestion ancillary grid_management",
    "new_internal": "company_rate losses congestion ancillary backstop grid_management",
    "new_external": "losses congestion ancillary access_fee backstop grid_management",
    "converted_point_to_point": "company_rate transfer_charge losses congestion ancillary "
    "access_fee backstop grid_management",
    "converted_network": "company_rate losses congestion ancillary access_fee backstop "
    "grid_management",
}
NETWORK = i.agreement("NT", "converted_network", owner="North")
EXPORTER = i.agreement("EX", "new_external")


def amounts(ledger, month="2002-03", **options):
    return [(r.charge, r.amount) for r in ledger.report("rto charges", month=month, **options)]


@pytest.mark.parametrize("kind", SECTION_1)
def test_a_kind_of_service_is_billed_its_charges_and_refused_the_others(ledger, kind):
    expected = SECTION_1[kind].split()
    fields = {"owner": "North"} if "company_rate" in expected else {}
    begun = i.agreement("EX", kind, "North" if kind == "non_converted" else "Alder", **fields)
    tries = {
        "transfer_charge": i.transfer("EX", 1200),
        "company_rate": i.usage("EX", billing_mw=1),
        "access_fee": i.purchase("2002-03-01", "day"),
        **{c: i.assessed("EX", c, 5) for c in ("losses", "congestion", "ancillary", "backstop")},
    }
    due = [event for charge, event in tries.items() if charge in expected]
    ledger.post([*i.system(), begun, *due, *([] if fields else [i.usage("EX")])])
    assert [charge for charge, _ in amounts(ledger)] == expected
    assert [row.charge for row in ledger.report("rto services") if row.kind == kind] == expected
    for charge in tries.keys() - expected:
        with pytest.raises(Refused, match=f"is {kind}"):
            ledger.post([tries[charge]])


@pytest.mark.both_databases
def test_a_month_is_quantity_times_published_rate_and_keeps_both_clocks(ledger):
    others = [i.agreement("X", "new_external", "Birch"), i.assessed("X", "losses", 9)]
    month = [i.usage("NT", "1234.57", billing_mw="20.5"), i.assessed("NT", "congestion", "-40.25")]
    ledger.post([*i.system(), NETWORK, *others, *month])
    before = ledger.view().position
    # 20.5 × 1,200, and 1,234.57 × 0.50 = 617.285.
    first = [("company_rate", 24_600), ("congestion", Decimal("-40.25"))]
    first.append(("grid_management", Decimal("617.29")))
    table = ledger.report("rto charges", month="2002-03", customer="alder")
    assert amounts(ledger, customer="alder") == first
    assert not table.warnings
    steps = ledger.report("explain rto-charges", customer="Alder", month="2002-03")
    assert [steps[0].working, steps[-1].result] == ["20.5 MW-month × 1,200.0000", "25,177.04"]

    ledger.post([i.usage("NT", 1000, billing_mw=21, id="restated")])
    assert amounts(ledger)[0] == ("company_rate", 25_200)
    assert amounts(ledger, customer="Alder", known_at=before) == first
    ledger.post([reversal("restated")])
    assert amounts(ledger, customer="Alder") == first


def test_a_transfer_charge_is_a_twelfth_a_month_and_goes_by_days_within_one(ledger):
    dearer = i.filing(costs=18_000_000, date="2002-06-21")
    fixed = i.converted("FIXED", 1000, "Birch", adjustable=False)
    ledger.post([*i.system(), *i.converted("PT", 36_000, date="2002-04-16"), *fixed, dearer])
    billed = [[a for _, a in amounts(ledger, f"2002-0{n}", customer="Alder")] for n in range(3, 8)]
    # 3,000 a month, and half as much again from 21 June.
    assert billed == [[], [1500], [3000], [2000, 1500], [4500]]
    assert amounts(ledger, "2002-06", customer="Birch") == [("transfer_charge", Decimal("83.33"))]


def test_gaps_in_a_month_are_billed_with_a_warning_that_names_them(ledger):
    terms = [
        i.owner(revenues=[5, 5, 5]),
        i.filing(),
        i.budget(date="2003-01-01"),
        NETWORK,
        EXPORTER,
    ]
    month = [i.usage("EX", month="2003-03"), i.assessed("EX", "backstop", 10, "2003-03")]
    ledger.post([*terms, *month, i.collected(2002, 5)])
    warnings = ledger.report("rto charges", month="2003-03").warnings
    assert "'EX' scheduled exports in 2003-03, but bought no" in warnings[0]
    assert "'NT' has no RtoUsageMetered for 2003-03" in warnings[1]
    assert "no year before 2003 triggered" in warnings[2]
    ledger.post([i.collected(2002, 4)])
    assert ledger.report("rto charges", month="2003-03").warnings == warnings[:2]


REFUSALS = {
    "field owner: The RTO has no owner 'Norht'.\n    Did you mean 'North'?": [i.filing("Norht")],
    "'NORTH' has already joined": [i.owner("NORTH")],
    "'NT' has already commenced": [NETWORK | {"customer": "Birch"}],
    "'South' has no revenue for 2001": [i.owner("South", [1, 2])],
    "field company_mw_months: It is above": [i.filing(company_mw_months=16_001)],
    "field interconnected_mw_months: '0' is out": [i.filing(interconnected_mw_months=0)],
    "field company_costs: It is 2.00 here, but 1.00": [i.filing(costs=1), i.filing(costs=2)],
    "another list for that date": [i.budget(("560", n), ("128", 0)) for n in (1, 2)],
    "It lacks 2001-12": [i.peaks(peaks=i.peaks()["peaks"][:11])],
    "Account 128 is missing": [i.budget(("560", 1))],
    "It has no operating expenses": [i.budget(("128", 1))],
    "'rent' is not an account": [i.budget(("rent", 1))],
    "more than one row for 560": [i.budget(("560", 1), ("560", 2), ("128", 0))],
    "not a part of the account's amount": [i.budget(("560", 1, 2), ("128", 0))],
    "field owner: It is missing": [i.agreement("N", "new_internal")],
    "new_external service pays no Company Rate": [i.agreement("N", "new_external", owner="North")],
    "'Alder' is not an owner": [i.agreement("N", "non_converted")],
    "before 'North' joined": [NETWORK | {"agreement": "N", "date": "2001-01-01"}],
    "'PT' has no Transfer Charge from 2002-01-01": i.converted("PT", 1)[:1],
    "'North' would pay itself": i.converted("PT", 1, "North"),
    "held by an owner, which pays no Company Rate": [
        i.owner("South"),
        i.agreement("PT", "converted_point_to_point", "South", owner="North"),
        i.transfer("PT", 1),
        i.usage("PT", billing_mw=1),
    ],
    "'PT' names no owner": [*i.converted("PT", 1), i.usage("PT", billing_mw=1)],
    "field billing_mw: It is missing": [i.usage("NT")],
    "field scheduled_mwh: It is 2 here, but 1": [i.usage("EX", 1), i.usage("EX", 2)],
    "'EX' runs only from 2002-01-01": [i.usage("EX", month="2001-12")],
    "no agreement 'E'": [i.usage("E")],
    "no point 'Tye'": [i.purchase("2002-03-01", "day", point="Tye")],
    "No Grid Management Charge is in force on 2001-06-01": [
        i.agreement("OLD", "new_external", date="2001-01-01"),
        i.usage("OLD", month="2001-06"),
    ],
    "'South' has no Company Costs in force": [i.owner("South"), i.purchase("2002-03-01", "day")],
    "runs by calendar months": [i.purchase("2002-03-02", "month")],
    "A day starts at midnight": [i.purchase("2002-03-02T06:00", "day")],
    "Give a whole hour": [i.purchase("2002-03-02T06:30", "hour")],
    "over 100 years": [i.purchase("2002-03-01", "year", 10_000)],
    "overlaps another discount": [
        i.discount("2002-03-01", "2002-03-31", 10),
        i.discount("2002-03-31T23:00", "2002-04-02", 20),
    ],
    "Give full_year_revenue": [i.expiry("2003-01-01", "2001-06-01", reference_revenue=1)],
    "Give reference_revenue": [i.expiry("2003-01-01", full_year_revenue=1)],
    "Target for 2002 is zero": [i.collected(2002, 1)],
}


def test_a_missing_or_contradictory_input_is_refused_by_name(ledger):
    ledger.post([*i.system(), NETWORK, EXPORTER])
    position = ledger.view().position
    for message, events in REFUSALS.items():
        assert message in i.refusal(ledger, events)
    assert ledger.view().position == position


def test_what_a_billed_month_rests_on_can_be_replaced_but_not_removed(ledger):
    terms = [i.owner(), i.filing(id="filed"), i.budget(), NETWORK]
    ledger.post([*terms, i.usage("NT", billing_mw=1)])
    assert "RtoUsageMetered at position" in i.refusal(ledger, [reversal("filed")])
    ended = {"type": "RtoServiceEnded", "date": "2002-02-28", "agreement": "NT"}
    assert "runs only from 2002-01-01 through 2002-02-28" in i.refusal(ledger, [ended])
    ledger.post([reversal("filed"), i.filing(costs=9_000_000)])
    assert amounts(ledger)[0] == ("company_rate", 900)


def test_the_sample_spreadsheets_post_and_every_report_fits_the_page(cli):
    cli("post", *sorted((ROOT / "docs" / "samples" / "rto").glob("*.csv")))
    for report in ENTRIES:
        result = cli(*report.name.split(), *report.example.split())
        assert not result.stderr
        assert "Nothing to show" not in result.stdout
        assert max(map(len, result.stdout.splitlines())) <= 100
