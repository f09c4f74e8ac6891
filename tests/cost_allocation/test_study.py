"""Attachment Z1: the calendar, the sharing of cost, levelizing, and the monthly bill."""

import datetime as dt
import random
from decimal import Decimal

import numpy_financial as npf
import pytest

from ledger.core.days import day_of, month_of
from ledger.core.discounting import monthly_factor
from ledger.core.money import Exact
from tests.cost_allocation.inputs import (
    allocated,
    cents,
    closed,
    commenced,
    estimated,
    facility,
    funded_by_study,
    in_study,
    parameter,
    requested,
)
from tests.support.events import funded, roll_in, study


def shares(ledger, value, **options):
    return allocated(ledger, "study", "service", value, **options)


def bill(ledger, month, **options):
    return allocated(ledger, "monthly-bill", "item", "total", month=month, **options)


def calendar(
    closes="2006-04-30",
    made="2006-04-30",
    start="2006-10-30",
    impact="2006-05-15",
    last="2006-07-16",
):
    """Every step on its last day."""
    return [
        in_study("OpenSeasonOpened", "2006-01-01", closes=closes),
        requested("A", start, date=made),
        in_study("StudyAgreementExecuted", impact, "A", agreement="system_impact"),
        in_study("ImpactStudyDelivered", "2006-07-01"),
        in_study("StudyAgreementExecuted", last, "A", agreement="facilities"),
    ]


@pytest.mark.parametrize(
    ("fields", "breaches"),
    [
        ({}, {}),
        ({"closes": "2006-05-01", "start": "2007-01-01"}, {"season's close": "late"}),
        (
            {"closes": "2006-04-29", "made": "2006-01-01", "impact": "2006-05-01"},
            {"season's close": "early"},
        ),
        ({"made": "2006-05-01"}, {"request": "late"}),
        ({"made": "2005-12-31"}, {"request": "early"}),
        ({"start": "2006-10-29"}, {"start of service": "early"}),
        ({"impact": "2006-05-16"}, {"impact study agreement": "late"}),
        ({"last": "2006-07-17"}, {"facilities agreement": "late"}),
    ],
)
def test_a_breach_of_the_calendar_is_warned_of_and_posted(ledger, fields, breaches):
    receipt = ledger.post(calendar(**fields))
    table = ledger.report("allocate calendar")
    assert {row.step: row.status for row in table if row.status != "met"} == breaches
    assert len(table) == 5
    assert len(receipt.warnings) == len(table.warnings) == len(breaches)


def test_an_agreement_not_executed_is_overdue_until_the_request_is_withdrawn(ledger):
    ledger.post(calendar()[:2])
    assert "is overdue" in ledger.post([calendar()[3]]).warnings[0]
    ledger.post([in_study("RequestWithdrawn", "2006-07-02", "A")])
    for day, status in (("2006-05-15", "open"), ("2006-05-16", "overdue"), ("2006-07-02", None)):
        steps = allocated(ledger, "calendar", "step", "status", as_of=day)
        assert steps.get("impact study agreement") == status


def test_a_clock_follows_its_parameter(ledger):
    ledger.post([parameter("study_agreement_days", 30, "2006-01-01")])
    assert ledger.post(calendar(impact="2006-05-30")).warnings == []


def test_cost_is_shared_by_average_positive_impact_after_the_commitment_date(ledger):
    first = {
        "A": {2007: 99, 2008: 50, 2011: 70},
        "B": {2008: 60, 2011: -80},
        "C": {2008: 0, 2011: -1},
    }
    second = {"A": {2008: -5, 2011: -5}, "B": {2008: 1, 2011: 2}}
    estimates = estimated(), estimated(upgrade="U2")
    ledger.post([*map(requested, "ABC"), *estimates, closed(U1=first, U2=second)])
    assert shares(ledger, "average_mw", upgrade="U1") == {"A": 60, "B": 30}
    assert shares(ledger, "share", upgrade="U2") == {"B": 1}
    assert shares(ledger, "share", as_of="2006-08-31") == {}


@pytest.mark.parametrize(("ready", "average_mw"), [("2008-06-01", 20), ("2008-06-02", 30)])
def test_a_summer_counts_if_it_opens_on_or_after_the_commitment_date(ledger, ready, average_mw):
    ledger.post(
        [requested("A"), estimated(in_service=ready), closed(U1={"A": {2008: 10, 2009: 30}})]
    )
    assert shares(ledger, "average_mw") == {"A": average_mw}


@pytest.mark.parametrize(("end", "bearing"), [("2007-12-31", ["A"]), ("2008-01-01", ["A", "B"])])
def test_a_request_that_ends_before_the_commitment_date_bears_no_cost(ledger, end, bearing):
    both = requested("A"), requested("B", "2007-01-01", end)
    ledger.post([*both, estimated(), closed(U1={"A": 10, "B": 10})])
    assert list(shares(ledger, "share")) == bearing


@pytest.mark.parametrize(("day", "funders"), [("2006-09-01", ["A"]), ("2006-09-02", ["A", "B"])])
def test_a_request_withdrawn_by_the_close_is_left_out(ledger, day, funders):
    table = closed(U1={"A": 10, "B": 10})
    ledger.post([*map(requested, "AB"), estimated(), table, funded_by_study()])
    receipt = ledger.post([in_study("RequestWithdrawn", day, "B")], accept="withdrawn")
    assert list(shares(ledger, "share")) == [row.party for row in ledger.net_rr()] == funders
    assert sum("Accepted" in note for note in receipt.notes) == len(funders) - 1


@pytest.mark.parametrize(
    ("needed", "ready", "redispatch", "commitment", "start", "status"),
    [
        ("2008-01-01", "2008-01-01", False, "2008-01-01", "2008-01-01", "as_requested"),
        ("2008-01-01", "2008-01-02", False, "2008-01-02", "2008-01-02", "deferred"),
        ("2008-01-01", "2009-01-01", True, "2009-01-01", "2008-01-01", "redispatched"),
        ("2010-01-01", "2009-01-01", False, "2010-01-01", "2008-01-01", "as_requested"),
        ("2007-01-01", "2007-06-01", False, "2007-06-01", "2008-01-01", "as_requested"),
    ],
)
def test_service_waits_for_a_late_upgrade_unless_it_is_redispatched(
    ledger, needed, ready, redispatch, commitment, start, status
):
    chosen = [in_study("RedispatchChosen", "2006-08-20", "A")] * redispatch
    estimate = estimated(needed=needed, in_service=ready)
    ledger.post([*map(requested, "AB"), *chosen, estimate, closed(U1={"A": 10, "B": -10})])
    loading, relieving = ledger.report("allocate requests")
    assert str(ledger.report("allocate commitments")[0].commitment_date) == commitment
    assert (str(loading.start), loading.status, relieving.status) == (start, status, "as_requested")


@pytest.mark.parametrize("percent", ["6", "8.35", "0"])
def test_the_last_request_sets_the_period_and_each_pays_over_its_own_term(ledger, percent):
    terms = requested("A", end="2017-12-31"), requested("B", "2009-01-01", "2011-12-31")
    longer = requested("C", end="2030-12-31")
    table = closed(U1={"A": 75, "B": 25, "C": -5})
    ledger.post([*terms, longer, estimated(discount_rate_percent=percent), table])
    rate = float(percent) / 1200
    worth = cents(npf.npv(rate, [0] + [100_000] * 120))
    (row,) = ledger.report("allocate commitments")
    assert (row.amortized_through, row.present_worth) == (dt.date(2017, 12, 31), worth)
    assert sum(shares(ledger, "present_worth").values()) == worth
    owed_by_2009 = float(worth) / 4 * (1 + rate) ** 12
    assert shares(ledger, "monthly") == {"A": 75_000, "B": cents(npf.pmt(rate, 36, -owed_by_2009))}


def test_a_present_worth_is_amortized_over_the_period(ledger):
    estimate = estimated(annual_rr=None, present_worth="1000000")
    table = closed(U1=dict.fromkeys("ABC", 1))
    ledger.post([*map(requested, "ABC"), estimate, table, funded_by_study()])
    assert [*map(str, shares(ledger, "present_worth").values())] == [
        "333333.34",
        *["333333.33"] * 2,
    ]
    assert sum(row.net_rr for row in ledger.net_rr()) == cents(12 * npf.pmt(0.005, 60, -1e6))


def test_the_monthly_factor_equals_a_sum_over_days():
    chance, valued = random.Random(11), day_of("2008-03-17")
    for _ in range(40):
        first = valued + chance.randint(-400, 400)
        stop = first + chance.choice([1, 20, 45, 700])
        by_days = Exact(0)
        for day in range(first, stop):
            when = dt.date.fromordinal(day)
            waited = (when.year - 2008) * 12 + when.month - 3 + 1
            by_days += Exact(1, month_of(day).days) / Exact(201, 200) ** waited
        assert monthly_factor(Exact(6, 100), first, stop, valued) == by_days


def test_summer_impacts_on_an_earlier_upgrade_are_averaged_for_its_credits(ledger):
    table = closed("2007-02-01", U1={"A": {2008: 10, 2009: 20, 2010: 45}})
    ledger.post([funded(), table, commenced("A")])
    assert ledger.net_rr("2008-01-01", party="A")[0].net_rr == 300_000


@pytest.mark.parametrize(
    ("rate", "total", "recoverable"),
    [
        (None, "100000", "100000"),
        ("1999.9998", "100000", "0.01"),
        ("2000", "100000", "0"),
        ("2000.0002", "100000.01", "0"),
    ],
)
@pytest.mark.parametrize("levelized", [True, False])
def test_point_to_point_pays_the_higher_charge_and_recovers_the_excess(
    ledger, levelized, rate, total, recoverable
):
    inputs = [requested("A"), estimated(), funded_by_study()]
    plain = [funded(study="AS1", in_service="2008-01-01")]
    ledger.post(
        [*(inputs if levelized else plain), closed(U1={"A": 10}), commenced("A", rate=rate)]
    )
    (line,) = ledger.report("allocate monthly-bill", month="2008-01", customer="a")
    assert (line.total, line.amount) == (Decimal(total), Decimal(recoverable))
    assert ledger.balances("2008-01-31")[0].funded == Decimal(recoverable)


def test_network_service_pays_the_sum_and_one_test_covers_all_of_a_services_upgrades(ledger):
    table = {"A": 10, "B": 10}
    two = [estimated(), estimated(upgrade="U2"), funded_by_study(), funded_by_study("U2")]
    services = commenced("A", rate=1500, kind="network"), commenced("B", rate=1500)
    ledger.post([*map(requested, "AB"), *two, closed(U1=table, U2=table), *services])
    assert bill(ledger, "2008-02") == {"A": 175_000, "B": 100_000}
    assert [row.funded for row in ledger.balances("2008-01-31", party="B")] == [12_500, 12_500]


def test_the_levelized_amount_is_rule_6s_charge_for_the_whole_term_and_no_longer(ledger):
    # With no discounting, four years of RR are spread over the five years of service.
    late = estimated(in_service="2009-01-01", discount_rate_percent=0)
    chosen = in_study("RedispatchChosen", "2006-08-20", "A")
    ledger.post(
        [requested("A"), late, chosen, closed(U1={"A": 1}), funded_by_study(), commenced("A")]
    )
    months = "2007-12", "2008-01", "2012-12", "2013-01"
    assert [bill(ledger, month).get("A") for month in months] == [None, 80_000, 80_000, None]
    assert ledger.balances("2008-12-31")[0].funded == 960_000
    assert ledger.balances("2014-12-31")[0].funded == 4_800_000


def test_the_bill_outlasts_a_roll_in(ledger):
    table = study("AS1", "2006-06-01", ("A", "A", "U1", "10"))
    ledger.post([table, funded(study="AS1"), commenced("A"), roll_in("2008-03-01")])
    assert bill(ledger, "2008-04") == {"A": 100_000}


def test_a_facility_costs_a_twelfth_of_its_fixed_charges_and_earns_no_credits(ledger):
    lower = facility("2008-06-16", fixed_charge_rate_percent=8, end="2008-07-31")
    ledger.post([facility("2008-04-16"), lower, facility(facility="Other", customer="B")])
    months = "2008-03", "2008-04", "2008-05", "2008-06", "2008-07", "2008-08"
    charges = [bill(ledger, month, customer="A") for month in months]
    assert charges == [{}, *({"Tap": n} for n in (6_000, 12_000, 9_000, 6_000)), {}]
    assert ledger.balances("2008-12-31") == []
