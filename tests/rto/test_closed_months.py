"""Each event that can move an RTO charge, posted or reversed after its month was invoiced."""

import pytest

from tests.rto import inputs as i
from tests.support.back_dating import WAYS, check_back_dated
from tests.support.events import ROOT

MONTH, FIRST, LAST = "2003-03", "2003-03-01", "2003-03-31"


def converted(name, customer, date):
    """It pays North 31,000 a month, which is 1,000 a day, through 15 March."""
    begun = i.agreement(name, "converted_point_to_point", customer, date=date, end="2003-03-15")
    return [begun, i.transfer(name, 372_000, date=date)]


def open_access(date, rate):
    return i.event("OpenAccessRateSet", date, owner="North", rate_per_mw_month=rate)


def extended(date):
    return i.event("RtoServiceExtended", date, agreement="PT", end=LAST)


def on_the_first(type_, **fields):
    return i.event(type_, FIRST, end=FIRST, agreement="EX", mw=1, **fields)


HISTORY = [
    *(i.owner(name, [900] * 3) for name in ("North", "South")),
    *(i.filing(), i.filing("South", 0), i.peaks(), i.budget(), i.point()),
    *(i.collected(2002, 320_000), i.period("2003-03-20"), open_access(FIRST, 6200)),
    *converted("PT", "Alder", FIRST),
    i.contract(mw=10, flexible_demand=True, rollover="keeps_prices"),
    *converted("PS", "South", "2003-03-02"),
    i.contract("PS", mw=10, rollover="repriced", serves_load=True),
    i.agreement("NT", "converted_network", "Birch", date=FIRST, end=LAST, owner="North"),
    i.usage("NT", month=MONTH, billing_mw=10),
    i.agreement("EX", "new_external", "Cedar", date=FIRST, end=LAST),
    i.purchase(FIRST, "month"),
]


def birch(costs=12_000_000, transfers=372_000, pool=160_000, mw=10, grid=500):
    """Exhibit G on 1 March, when North has half of last year's pool, and 1,000 MWh at 0.50."""
    return mw * (costs + transfers) // 10_000 - mw * pool // 16_000 + grid


# South rolls over for five days, repriced at 10 MW × 6,200 ÷ 31. Cedar has 10 MW at 1,000.
BILLS = {"Alder": 15_000, "South": 14_000 + 5 * 2000, "Birch": birch(), "Cedar": 10_000, "Elm": 0}
CHANGES = {
    "an early end": ([i.ended("2003-03-10")], {"Alder": 10_000}),
    "an extension": ([extended("2003-03-10")], {"Alder": 31_000}),
    "an extension with late notice": ([extended("2003-04-10")], {"Alder": 31_000}),
    "load growth": (
        [i.event("LoadGrowthReported", "2003-03-06", agreement="PT", mw=12)],
        {"Alder": 5000 + 10 * 1200},
    ),
    "a longer period": ([i.period(LAST)], {"South": 14_000 + 16 * 2000}),
    "terms with no rollover": ([i.contract("PS", mw=10)], {"South": 14_000}),
    "an open access rate": (
        [open_access("2003-03-18", 9300)],
        {"South": 14_000 + 2 * 2000 + 3 * 3000},
    ),
    "a Transfer Charge": (
        [i.transfer("PT", 744_000, date=FIRST)],
        {"Alder": 30_000, "Birch": birch(transfers=744_000)},
    ),
    "a new agreement": (converted("PE", "Elm", "2003-03-11"), {"Elm": 5000}),
    "a filing on the 1st": (
        [i.filing(costs=13_200_000, date=FIRST)],
        {"Birch": birch(costs=13_200_000), "Cedar": 11_000},
    ),
    # Unit cost goes from 1,200 to 1,320, which is a tenth more.
    "a filing on the 6th": (
        [i.filing(costs=13_200_000, date="2003-03-06")],
        {"Alder": 5000 + 10 * 1100, "South": 4000 + 10 * 1100 + 5 * 2000},
    ),
    "last year's pool": ([i.collected(2002, 640_000)], {"Birch": birch(pool=320_000)}),
    # A fifth of a year at 9,000 makes North's target 2,700 of 3,600.
    "an expired contract": (
        [i.expiry("2002-10-19", reference_revenue=9000)],
        {"Birch": birch(pool=240_000)},
    ),
    "a third owner": (
        [i.owner("East", [1800] * 3), i.filing("East", 0)],
        {"Birch": birch(pool=80_000)},
    ),
    "a budget": ([i.budget(date=FIRST, load_mwh=600_000)], {"Birch": birch(grid=1000)}),
    "twice the peaks": (
        [i.peaks(date=FIRST, peaks=[p | {"load_mw": 1900} for p in i.peaks()["peaks"]])],
        {"Cedar": 5000},
    ),
    "a discount": ([i.discount(FIRST, LAST, 25)], {"Cedar": 7500}),
    "a purchase": ([i.purchase(FIRST, "month", mw=5)], {"Cedar": 15_000}),
    "a meter": ([i.usage("NT", month=MONTH, billing_mw=20)], {"Birch": birch(mw=20)}),
    "losses and a backstop fee": (
        [i.assessed("NT", "losses", 700, MONTH), i.assessed("EX", "backstop", 300, MONTH)],
        {"Birch": birch() + 700, "Cedar": 10_300},
    ),
    "a resale and an export": (
        [
            on_the_first("ExternalAccessResold", buyer="NT"),
            on_the_first("ExportScheduled", point="Tie"),
        ],
        {},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("change", "moved"), CHANGES.values(), ids=CHANGES)
def test_a_change_to_an_invoiced_month_is_billed_once_with_its_cause(ledger, change, moved, way):
    bills = {(party, MONTH): (BILLS[party], amount) for party, amount in moved.items()}
    ledger.post(HISTORY)
    # Only NT has any usage.
    check_back_dated(ledger, change, way, "2003-06", bills, accept="incomplete")


def cause_told_to(ledger, party):
    steps = ledger.report("explain invoice", party=party, month=MONTH)
    (told,) = {step.working for step in steps if step.step == "Correction"}
    return told


def test_a_transfer_charge_is_told_to_its_own_customer_and_no_other(ledger):
    charge = i.transfer("PT", 372_000, date=FIRST)
    ledger.post([event | {"id": "T"} if event == charge else event for event in HISTORY])
    ledger.close_month(MONTH, accept="incomplete")
    ledger.correct("T", {"annual_amount": 744_000}, reason="PT was misread")
    assert ":" not in cause_told_to(ledger, "Birch")
    own = "annual amount 372,000.00 → 744,000.00."
    assert cause_told_to(ledger, "Alder").endswith(own)


def test_two_corrections_of_one_agreement_are_each_told_with_their_own_charge(ledger):
    """The manual's Basin pays a Transfer Charge of 1,500,000 a year, and for what it schedules."""
    ledger.post_files(*sorted((ROOT / "docs/samples/rto").glob("*.csv")))
    ledger.close_month("2009-11")
    rows = {
        row.type: row for row in reversed(ledger.log()) if row.fields.get("agreement") == "PT-2"
    }
    ledger.correct(rows["RtoUsageMetered"].position, {"scheduled_mwh": "41777"}, reason="Meter")
    ledger.correct(
        rows["TransferChargeSet"].position,
        {"annual_amount": "1577700"},
        reason="Secret",
        told="Repriced",
    )
    ledger.close_month("2009-12", accept="incomplete")
    causes = " ".join(ledger.report("invoice", party="Basin", month="2009-12").notes)
    assert ("41,777 MWh" in causes, "1,577,700.00. Repriced." in causes) == (True, True)
    steps = ledger.report("explain invoice", party="Basin", month="2009-11")
    (issued,) = (step for step in steps if step.working.startswith("Transfer Charge"))
    assert (issued.result, "125,000" in issued.working) == ("125,000.00", True)
