"""Exhibit I. Each expected figure is worked in the comment beside it."""

import datetime as dt
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import pytest

from gridledger import LedgerError
from tests.rto.inputs import (
    agreement,
    assessed,
    collected,
    discount,
    expiry,
    figures,
    filing,
    owner,
    parameter,
    peaks,
    point,
    purchase,
    system,
)

EXPORTER = agreement("EX", "new_external")
# Together 1,500, 900 and 1,800: an average of 1,400, with limits of −500 and +400.
OWNERS = [owner(revenues=[1000, 700, 1300]), owner("South", [500, 200, 500])]


def prices(row):
    return [row.year, row.month, row.week, row.day, row.hour]


def fees(ledger, month):
    return [row.amount for row in ledger.report("rto charges", month=month)]


def test_ceilings_divide_all_costs_by_12_cp_then_by_12_52_6_and_16_and_never_round_up(ledger):
    ledger.post([owner(), filing(), owner("South"), filing("South", 8_000_000), peaks()])
    # 20,000,000 ÷ (900 + 100) = 20,000. ÷12 = 1,666.66667; ÷52 = 384.615385; that ÷6 = 64.102564;
    # and that ÷16 = 4.006410.
    expected = figures("20000", "1666.6666", "384.6153", "64.1025", "4.0064")
    assert prices(ledger.report("rto access-fees", as_of="2002-01-01")[0]) == expected
    steps = ledger.report("explain access-fee", as_of="2002-01-01")
    assert [Decimal(step.result.replace(",", "")) for step in steps[2:]] == expected


def test_a_divisor_changes_from_its_date(ledger):
    ledger.post([*system(), parameter("access_days", 5, "2003-01-01")])
    days = [ledger.report("rto access-fees", as_of=d)[0].day for d in ("2002-12-31", "2003-01-01")]
    # 12,000 ÷ 52 ÷ 6 = 38.461538, and 12,000 ÷ 52 ÷ 5 = 46.153846.
    assert days == figures("38.4615", "46.1538")


def test_a_discount_holds_only_at_its_point_and_for_its_time(ledger):
    offer = discount("2002-04-01", "2002-04-10", 40)
    bought = [purchase("2002-04-01", "month"), purchase("2002-04-01", "month", point="West")]
    ledger.post([*system(), point("West"), EXPORTER, offer, *bought])
    _, cheap = ledger.report("rto access-fees", as_of="2002-04-10")
    assert [cheap.point, cheap.year, cheap.month] == ["Tie", 7200, 600]
    assert len(ledger.report("rto access-fees", as_of="2002-04-11")) == 1
    # 10 MW: a third of April at 600 and two thirds at 1,000; at the other point, all at 1,000.
    assert fees(ledger, "2002-04") == figures("2000", "6666.67", "10000")


@pytest.mark.parametrize(
    ("bought", "march", "april"),
    [
        (purchase("2002-01-01", "year"), "10000", "10000"),
        # 10 MW × 230.7692, four days in March and three in April.
        (purchase("2002-03-28", "week"), "1318.68", "989.01"),
        # 10 MW × 38.4615 for one day, and for two.
        (purchase("2002-03-31", "day", 3), "384.62", "769.23"),
        # 10 MW × 2.4038 for two hours, and for three.
        (purchase("2002-03-31T22:00", "hour", 5), "48.08", "72.11"),
    ],
)
def test_a_strip_is_billed_as_it_runs_at_the_ceiling_of_its_first_day(ledger, bought, march, april):
    ledger.post([*system(), EXPORTER, bought, filing(costs=99_000_000, date="2002-04-01")])
    assert fees(ledger, "2002-03") + fees(ledger, "2002-04") == figures(march, april)


def test_hourly_fees_match_a_count_of_every_hour(ledger):
    chance, start = random.Random(8), dt.datetime(2002, 3, 1)

    def at(hour):
        return (start + dt.timedelta(hours=hour)).isoformat()

    edges = sorted(chance.sample(range(1400), 40))
    offers = [(a, b, chance.choice([25, 50, 100])) for a, b in pairwise(edges)]
    offers = chance.sample(offers, 25)
    sales = [(chance.randrange(1200), chance.randint(1, 200)) for _ in range(30)]
    # 49,920,000 ÷ 1,000 MW ÷ 52 ÷ 6 ÷ 16 is 10 dollars an hour.
    events = [owner(), filing(costs=49_920_000), peaks(), point(), EXPORTER]
    events += [discount(at(a), at(b), percent) for a, b, percent in offers]
    ledger.post(events + [purchase(at(first), "hour", hours, mw=1) for first, hours in sales])
    expected = Counter()
    for hour in (first + n for first, hours in sales for n in range(hours)):
        off = sum(percent for a, b, percent in offers if a <= hour < b)
        expected[at(hour)[:7]] += Fraction(100 - off, 10)
    assert {month: sum(fees(ledger, month)) for month in ("2002-03", "2002-04")} == expected


def test_the_pool_is_shared_by_each_owners_part_of_the_target_to_the_cent(ledger):
    ledger.post([*OWNERS, collected(2002, 700, -100, access_fees=350, backstop_fees=50)])
    rows = ledger.report("rto pool", year=2002)
    # 1,000 × 1,000 ÷ 1,400 = 714.2857, and 1,000 × 400 ÷ 1,400 = 285.7143.
    assert [(row.owner, row.target, str(row.allocation)) for row in rows] == [
        ("North", 1000, "714.29"),
        ("South", 400, "285.71"),
    ]
    results = {step.step: step.result for step in ledger.report("explain pool")}
    assert results["Reference Period"] == "1999 to 2001"
    assert results["Allocation to North"] == "714.29"


@pytest.mark.parametrize(
    ("commenced", "annual"), [("2001-01-01", 365), ("2001-01-02", 730), ("2002-02-01", 730)]
)
def test_an_expired_contract_raises_the_target_by_a_complete_years_revenue(
    ledger, commenced, annual
):
    gone = expiry("2003-12-21", commenced, reference_revenue=365, full_year_revenue=730)
    ledger.post([*OWNERS, gone, *(collected(year, 1) for year in (2002, 2003, 2004))])
    # It is lost for the last ten days of 2003.
    targets = [row.target for row in ledger.report("rto backstop")]
    assert targets == [1400, 1400 + annual * 10 // 365, 1400 + annual]
    assert ledger.report("rto pool", year=2004)[0].expired_contracts == annual


def test_a_merchants_fees_at_its_own_owners_points_bypass_the_pool(ledger):
    merchant = agreement("M", "new_external", "North Trading", merchant_of="North")
    sales = [
        purchase("2002-02-01", "month", mw=1),
        purchase("2002-02-01", "month", mw=2, agreement="M", point="West"),
        purchase("2002-12-01", "month", 2, mw=16, agreement="M"),
    ]
    terms = [*OWNERS, filing(pool_allocation=0), filing("South", 0), peaks()]
    rest = [point(), point("West", "South"), assessed("EX", "backstop", 70), collected(2002, 0)]
    ledger.post([*terms, *rest, EXPORTER, merchant, *sales])
    (year,) = ledger.report("rto backstop")
    assert [year.access_fees, year.backstop_fees, year.collected] == [3000, 70, 3070]
    # Only December's 16,000 falls in 2002, and 1,200 − 16,000 ÷ 16,000 = 1,199.
    north = ledger.report("rto company-rates", as_of="2003-01-01", owner="North")[0]
    assert [north.merchant_revenue, north.rate] == [16_000, 1199]
    ledger.post([collected(2002, 0, access_fees=2900)])
    assert "2,900.00, but the ledger billed 3,000.00" in ledger.report("rto pool").warnings[0]


@pytest.mark.parametrize(
    ("second_year", "cumulative", "status"),
    [
        ("1200.00", "-500.00", "within_limits"),
        ("1199.99", "-500.01", "under_recovery"),
        ("2100.00", "400.00", "within_limits"),
        ("2100.01", "400.01", "over_recovery"),
    ],
)
def test_the_backstop_triggers_only_when_the_running_sum_passes_a_limit(
    ledger, second_year, cumulative, status
):
    ledger.post([*OWNERS, collected(2002, 1100), collected(2003, second_year)])
    first, second = ledger.report("rto backstop")
    assert [first.differential, first.status] == [-300, "within_limits"]
    assert [second.lower_limit, second.upper_limit] == [-500, 400]
    assert [str(second.cumulative), second.status] == [cumulative, status]
    verdict = ledger.report("explain backstop")[-1].result
    assert (verdict == "not triggered") == (status == "within_limits")


def test_the_limits_come_from_the_owners_yearly_totals_not_from_each_owners_extremes(ledger):
    ledger.post([owner(revenues=[0, 30, 60]), owner("South", [90, 0, 30]), collected(2002, 70)])
    # Totals of 90, 30 and 90 average 70.
    (year,) = ledger.report("rto backstop")
    assert [year.lower_limit, year.upper_limit] == [-40, 20]


def test_a_missing_year_stops_the_running_sum(ledger):
    ledger.post([*OWNERS, collected(2002, 1), collected(2004, 1)])
    with pytest.raises(LedgerError, match="collections for 2003 are not posted"):
        ledger.report("rto backstop")


def test_an_owner_shares_from_the_year_in_which_it_joins(ledger):
    late = owner("West", [600] * 3, date="2003-05-01")
    ledger.post([*OWNERS, late, collected(2002, 1400), collected(2003, 1000)])
    shares = [[row.allocation for row in ledger.report("rto pool", year=y)] for y in (2002, 2003)]
    assert shares == [[1000, 400], [500, 200, 300]]
