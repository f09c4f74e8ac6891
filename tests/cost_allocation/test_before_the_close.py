"""Z1 II and III: renewals stay out, contractual limits go by the queue, estimates come early."""

import pytest

from tests.cost_allocation import inputs as z1
from tests.cost_allocation.inputs import allocated, delivered, in_study, limited, refusal, requested
from tests.support.events import reversal
from tests.support.paths import rated, service

DAY = {"as_of": "2006-12-31"}
RENEWAL = [rated(), service("S", 50, end="2009-12-31"), service("R-C", 50, date="2010-01-01")]
EXERCISED = z1.event("RolloverExercised", "2009-06-01", service="S", renewal="R-C")
ASKED = requested("R-C", "2010-01-01")


@pytest.mark.parametrize(
    ("stored", "new", "field"),
    [
        ([EXERCISED], [ASKED], "service"),
        ([EXERCISED], [z1.closed(U1={"R-C": 5})], "impacts"),
        ([ASKED], [EXERCISED], "renewal"),
        ([], [EXERCISED, ASKED], "service"),
    ],
)
def test_a_renewal_may_not_be_in_a_study(ledger, stored, new, field):
    ledger.post([*RENEWAL, *stored])
    assert f"{field}: 'R-C' renews 'S'" in refusal(ledger, new)


def test_a_withdrawn_renewal_stays_withdrawn_and_the_renewed_service_may_be_studied(ledger):
    withdrawn = in_study("RequestWithdrawn", "2006-03-01", "R-C", id="out")
    ledger.post([*RENEWAL, ASKED, withdrawn, requested("S") | {"customer": "C"}])
    ledger.post([EXERCISED | {"id": "renewed"}])
    assert "renews 'S'" in refusal(ledger, [reversal("out")])
    assert len(ledger.post([reversal("out"), reversal("renewed")]).positions) == 2


def test_a_renewal_that_a_stored_study_already_has_stands(ledger, monkeypatch):
    with monkeypatch.context() as as_released:
        as_released.setattr("ledger.cost_allocation.checks.rollover._renewal", lambda _: set())
        ledger.post([*RENEWAL, ASKED, EXERCISED])
    assert len(ledger.post([requested("B")]).positions) == 1


def granted(ledger, **options):
    rows = ledger.report("allocate contract-limits", **DAY | options)
    steps = ledger.report("explain contract-limits", study="AS1", **DAY | options)
    assert [step.result for step in steps] == [f"{row.allocated_mw} MW" for row in rows]
    return {row.service: row.allocated_mw for row in rows}


def test_a_contractual_limit_goes_to_the_earliest_requests(ledger):
    queue = [requested(name, date=f"2006-02-0{n}") for n, name in enumerate("CBA", 1)]
    ledger.post([*queue[::-1], limited(60, A=10, B=25, C=45)])
    assert granted(ledger) == {"C": 45, "B": 15, "A": 0}
    assert granted(ledger, party="B") == {"B": 15}
    ledger.post([in_study("RequestWithdrawn", "2006-08-10", "C")])
    assert granted(ledger) == {"B": 25, "A": 10}
    assert granted(ledger, as_of="2006-08-09")["B"] == 15
    ledger.post([limited(30, "2006-08-20", A=10, B=25)])
    assert granted(ledger) == {"B": 25, "A": 5}


def test_capacity_is_free_again_after_a_term_and_one_days_requests_share(ledger):
    first = requested("A", "2009-01-01", "2009-12-31", date="2006-01-10")
    same_day = [requested("B"), requested("C"), requested("D", "2013-01-01", "2014-12-31")]
    ledger.post([first, *same_day, limited(60, A=40, B=30, C=10, D=55)])
    assert granted(ledger) == {"A": 40, "B": 15, "C": 5, "D": 55}


def monthly(ledger, report="estimates", **options):
    return allocated(ledger, report, "service", "monthly", **DAY | options)


def test_each_request_has_an_estimate_that_follows_withdrawals_and_bills_nothing(ledger):
    ledger.post([*map(requested, "ABC"), delivered(U1={"A": 30, "B": 10, "C": 20})])
    assert "no UpgradeEstimated for U1" in ledger.report("allocate estimates", **DAY).notes[-1]
    ledger.post([z1.estimated(), in_study("RequestWithdrawn", "2006-08-10", "C")])
    assert monthly(ledger, as_of="2006-07-31") == {}
    assert monthly(ledger, as_of="2006-08-09")["A"] == 50_000
    assert monthly(ledger) == {"A": 75_000, "B": 25_000}
    assert monthly(ledger, "study") == {}
    late = in_study("RequestWithdrawn", "2006-10-01", "B")
    ledger.post([z1.closed(U1={"A": 10, "B": 10}), late], accept="withdrawn")
    assert monthly(ledger, "study") == {"A": 50_000, "B": 50_000}
    assert monthly(ledger, party="B") == {"B": 25_000}


@pytest.mark.parametrize(
    ("event", "told"),
    [
        (limited(60, X=5), "impacts: Study 'AS1' has no request 'X'"),
        (limited(60), "impacts"),
        (delivered(U1={"X": 5}), "impacts: Service 'X' has no term"),
        (delivered(U1={"A": {2008: 5, 2009: 5}, "B": {2008: 5}}), "for summer 2009"),
        (delivered(U1={"A": {2008: 5}, "B": 5}), "Only some impacts"),
    ],
)
def test_a_table_that_does_not_fit_the_requests_is_refused(ledger, event, told):
    assert told in refusal(ledger, [*map(requested, "AB"), z1.estimated(), event])
